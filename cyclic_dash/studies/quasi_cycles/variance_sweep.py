"""The stationary variance of one share against N, or against ε through the Hopf point."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.quasi_cycles import quasi_cycles
from cyclic_dash.studies.quasi_cycles.moran import Replicas
from cyclic_dash.studies.quasi_cycles.quasi_cycles import QuasiCycleParams, Records
from cyclic_dash.studies.study import Answer, Study


class Variances(QuasiCycleParams):
    """A variance needs far less simulation than a spectrum."""

    replicas: Replicas = 64
    records: Records = 2


class VarianceParams(Variances):
    vary: Annotated[str, Choice("Vary", {"N": "N", "epsilon": "ε"})] = "N"
    low: Annotated[float, Number("Lowest value", 0, 1e6)] = 30
    high: Annotated[float, Number("Highest value", 0, 1e6)] = 1000
    points: Annotated[int, Number("Values", 2, 64, whole=True)] = 8

    def check(self) -> None:
        for name in ("low", "high"):
            try:
                self.fields()[self.vary].read(getattr(self, name))
            except ValueError as error:
                raise Refusal(name, f"as a value of {self.vary}, {error}.") from None
        if self.low >= self.high:
            raise Refusal("low", f"it must be below high, which is {self.high:g}.")
        self.check_work(self.grid())

    def grid(self) -> list[QuasiCycleParams]:
        if self.vary == "N":
            values = np.unique(np.geomspace(self.low, self.high, self.points).round().astype(int))
        else:
            values = np.linspace(self.low, self.high, self.points)
        return [self.model_copy(update={self.vary: value}) for value in values.tolist()]


def run(params: VarianceParams) -> Iterator[Answer]:
    """The variance of one share in the Moran process, at a range of N or of ε."""
    grid = params.grid()
    variances, errors = np.full((2, len(grid)), np.nan)
    places = {
        "N": np.array([each.N for each in grid]),
        "epsilon": np.array([each.epsilon for each in grid]),
        "growth rate": np.array([each.eigenvalue().real for each in grid]),
    }
    notes: dict[str, None] = {}

    def snapshot() -> dict[str, np.ndarray]:
        return {**places, "variance": variances.copy(), "stderr": errors.copy()}

    for k, point in enumerate(grid):
        for answer in _variance(point):
            variances[k], errors[k] = answer.summary["variance"], answer.summary["stderr"]
            # One reason is enough: the next ones differ only in their numbers.
            if answer.status == "done" or (answer.final and not notes):
                notes |= dict.fromkeys(answer.notes)
            if params.method != "lna":
                progress = (k + answer.progress) / len(grid)
                yield Answer({}, {"points": snapshot()}, "running", tuple(notes), progress)
    table = snapshot()
    summary = {name: table[name].tolist() for name in (params.vary, "variance", "stderr")}
    status = "done" if np.isfinite(variances).any() else answer.status
    yield Answer(summary, {"points": table}, status, tuple(notes))


def _variance(point: QuasiCycleParams) -> Iterator[Answer]:
    """The quasi-cycles study, without the work for a spectrum where that can be left out."""
    if reason := quasi_cycles.no_answer(point):
        yield reason
    elif point.method == "ssa":
        yield from quasi_cycles.simulate(point)
    elif point.method == "lna":
        variance = quasi_cycles.linear_theory(point).covariance[0, 0]
        yield Answer({"variance": variance, "stderr": None})
    else:
        yield Answer({"variance": None, "stderr": None}, status="running", progress=0)
        chain, probabilities, notes = quasi_cycles.stationary_state(point)
        variance = probabilities @ (chain.states[0] / point.N - 1 / 3) ** 2
        yield Answer({"variance": variance, "stderr": None}, notes=notes)


STUDY = Study("variance-sweep", VarianceParams, run)
