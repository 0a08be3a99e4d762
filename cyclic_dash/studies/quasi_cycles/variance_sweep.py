"""The stationary variance of one share against N, or against ε through the Hopf point."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.model.recording import Records, Replicas
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.quasi_cycles import quasi_cycles
from cyclic_dash.studies.quasi_cycles.quasi_cycles import QuasiCycleParams
from cyclic_dash.studies.study import PENDING, Answer, Estimate, Study
from cyclic_dash.studies.sweep import answer_of, as_table, measured, sweep


class VarianceSampling(QuasiCycleParams):
    """A variance needs far less simulation than a spectrum."""

    replicas: Replicas = 64
    records: Records = 2


class VarianceSweepParams(VarianceSampling):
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
        self.check_order("low", "high")
        self.check_work(self.grid())

    def grid(self) -> list[QuasiCycleParams]:
        if self.vary == "N":
            values = np.unique(np.geomspace(self.low, self.high, self.points).round().astype(int))
        else:
            values = np.linspace(self.low, self.high, self.points)
        return [self.model_copy(update={self.vary: value}) for value in values.tolist()]


def run(params: VarianceSweepParams) -> Iterator[Answer]:
    """The variance of one share in the Moran process, at a range of N or of ε."""
    grid = params.grid()
    places = {
        "N": np.array([each.N for each in grid]),
        "epsilon": np.array([each.epsilon for each in grid]),
        "growth rate": np.array([each.eigenvalue().real for each in grid]),
    }
    for found in sweep(grid, _variance):
        table = {**places, **as_table(measured(found, "variance"))}
        summary = {name: table[name].tolist() for name in (params.vary, "variance", "stderr")}
        notes: list[str] = []
        for each in found:
            # One reason is enough: the next ones differ only in their numbers.
            if each.status == "done" or (each.status != "running" and not notes):
                notes += each.notes
        yield answer_of(found, summary, {"points": table}, notes)


def _variance(point: QuasiCycleParams) -> Iterator[Estimate]:
    """The quasi-cycles study, without the work for a spectrum where that can be left out."""
    if reason := quasi_cycles.no_answer(point):
        yield Estimate(status=reason.status, notes=reason.notes)
    elif point.method == "ssa":
        for each in quasi_cycles.simulate(point):
            known = each.summary["variance"], each.summary["stderr"]
            yield Estimate(*known, status=each.status, notes=each.notes, progress=each.progress)
    elif point.method == "lna":
        yield Estimate(quasi_cycles.linear_theory(point).covariance[0, 0])
    else:
        yield PENDING
        chain, probabilities, notes = quasi_cycles.stationary_state(point)
        yield Estimate(probabilities @ (chain.states[0] / point.N - 1 / 3) ** 2, notes=notes)


STUDY = Study("variance-sweep", VarianceSweepParams, run)
