"""The period against μ: Yang et al. (2017), figs. 2, 3 and 5."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np

from cyclic_dash.solvers.stochastic.lanes import rounds
from cyclic_dash.solvers.stochastic.passages import Passages
from cyclic_dash.studies.common import POPULATION, Beta, Population, Scheme
from cyclic_dash.studies.fields import Number, Numbers
from cyclic_dash.studies.limits import EVENTS
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.period.cycle_timing import Timed, Timing, ode_timing, simulated_timing
from cyclic_dash.studies.study import Answer, Status, Study, Table
from cyclic_dash.theory.period_laws import hopf_mutation_rate

Point = tuple[int, float]


class Sweep(Params):
    """The axes of a sweep, which its simulations and its theories share."""

    beta: Beta = 0.5
    N: Population = 2**17
    scheme: Scheme = "minimal"
    compare: Annotated[
        tuple[int, ...],
        Numbers(
            "More populations",
            POPULATION,
            0,
            3,
            help="Up to three more values of N on the same axes, such as 2^8, 2^12.",
        ),
    ] = ()
    mu_min: Annotated[float, Number("Smallest μ", 1e-12, 10)] = 1e-9
    mu_max: Annotated[float, Number("Largest μ", 1e-12, 10)] = 1e-2

    def check(self) -> None:
        if self.mu_min >= self.mu_max:
            raise Refusal("mu_min", f"it must be below mu_max, which is {self.mu_max:g}.")

    def sizes(self) -> list[int]:
        return list(dict.fromkeys((self.N, *self.compare)))


class SweepParams(Sweep, Timed):
    points: Annotated[int, Number("Values of μ", 2, 64, whole=True)] = 16

    def check(self) -> None:
        super().check()
        self.check_work(self.grid())

    def grid(self) -> list[Point]:
        # Six digits, so that a point's μ can be typed into the period study.
        rates = [float(f"{mu:.6g}") for mu in np.geomspace(self.mu_min, self.mu_max, self.points)]
        return [(size, mu) for size in self.sizes() for mu in rates]


def run(params: SweepParams) -> Iterator[Answer]:
    """The mean period at evenly spaced values of ln μ, for one or several N."""
    curve = _ode_curve(params)
    timings = dict.fromkeys(params.grid(), Timing(None, status="running"))
    yield _answer(params, curve, timings, "running", 0)

    simulations: dict[Point, Passages] = {}
    for done, point in enumerate(timings, 1):
        if timing := params.without_simulation(*point):
            timings[point] = timing
            if params.method in ("master", "phase"):
                yield _answer(params, curve, timings, "running", done / len(timings))
        else:
            simulations[point] = params.simulation(*point)

    for progress in rounds(list(simulations.values()), urgent=Passages.warming_up):
        timings |= {point: simulated_timing(each) for point, each in simulations.items()}
        if progress < 1 and sum(each.steps for each in simulations.values()) > EVENTS.value:
            yield _answer(params, curve, timings, "budget", progress)
            return
        yield _answer(params, curve, timings, "running", progress)
    answered = any(timing.period for timing in timings.values())
    yield _answer(params, curve, timings, "done" if answered else timings[point].status, 1)


def _ode_curve(params: SweepParams) -> Table:
    highest = min(params.mu_max, hopf_mutation_rate(params.beta) * 0.999)
    rates = np.geomspace(params.mu_min, highest, 32) if highest > params.mu_min else np.empty(0)
    periods = [ode_timing(params.beta, float(mu)).period for mu in rates]
    return {"mu": rates, "period": np.array(periods, dtype=float)}


def _answer(
    params: SweepParams, curve: Table, timings: dict[Point, Timing], status: Status, progress: float
) -> Answer:
    def series(size: int) -> dict[str, Any]:
        points = [point for point in params.grid() if point[0] == size]
        return {
            "mu": [mu for _, mu in points],
            "period": [timings[point].period for point in points],
            "stderr": [timings[point].stderr for point in points],
        }

    others = [{"N": size, **series(size)} for size in params.sizes()[1:]]
    points = {
        "N": np.array([size for size, _ in timings]),
        "mu": np.array([mu for _, mu in timings]),
        "period": np.array([timing.period for timing in timings.values()], dtype=float),
        "stderr": np.array([timing.stderr for timing in timings.values()], dtype=float),
    }
    notes = list(dict.fromkeys(timing.note for timing in timings.values() if timing.note))
    if status == "budget":
        notes.append("The sweep reached its budget of events. The points are of the cycles so far.")
    summary = {**series(params.N), "compare": others}
    return Answer(summary, {"points": points, "ode": curve}, status, tuple(notes), progress)


STUDY = Study("period-sweep", SweepParams, run)
