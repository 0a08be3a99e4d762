"""The period against μ: Yang et al. (2017), figs. 2, 3 and 5."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.solvers.stochastic.passages import Passages
from cyclic_dash.studies.common import POPULATION, Beta, Population, Scheme
from cyclic_dash.studies.fields import Number, Numbers
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.period.cycle_timing import CycleTiming, ode_timing
from cyclic_dash.studies.study import PENDING, Answer, Estimate, Study, Table
from cyclic_dash.studies.sweep import Work, answer_of, as_table, measured, sweep
from cyclic_dash.theory.period_laws import hopf_mutation_rate

Point = tuple[int, float]
OUT_OF_BUDGET = "The sweep reached its budget of events. The points are of the cycles so far."


class MutationRange(Params):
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
        self.check_order("mu_min", "mu_max")

    def sizes(self) -> list[int]:
        return list(dict.fromkeys((self.N, *self.compare)))


class PeriodSweepParams(MutationRange, CycleTiming):
    points: Annotated[int, Number("Values of μ", 2, 64, whole=True)] = 16

    def check(self) -> None:
        super().check()
        self.check_work(self.grid())

    def grid(self) -> list[Point]:
        # Six digits, so that a point's μ can be typed into the period study.
        rates = [float(f"{mu:.6g}") for mu in np.geomspace(self.mu_min, self.mu_max, self.points)]
        return [(size, mu) for size in self.sizes() for mu in rates]

    def work(self, point: Point) -> Work:
        if self.simulates(*point):
            return self.simulation(*point, OUT_OF_BUDGET)
        return self.calculation(*point)


def run(params: PeriodSweepParams) -> Iterator[Answer]:
    """The mean period at evenly spaced values of ln μ, for one or several N."""
    curve = _ode_curve(params)
    yield _answer(params, curve, [PENDING] * len(params.grid()))
    for found in sweep(params.grid(), params.work, urgent=Passages.warming_up):
        yield _answer(params, curve, found)


def _ode_curve(params: PeriodSweepParams) -> Table:
    highest = min(params.mu_max, hopf_mutation_rate(params.beta) * 0.999)
    rates = np.geomspace(params.mu_min, highest, 32) if highest > params.mu_min else np.empty(0)
    periods = [ode_timing(params.beta, float(mu)).value for mu in rates]
    return {"mu": rates, "period": np.array(periods, dtype=float)}


def _answer(params: PeriodSweepParams, curve: Table, found: list[Estimate]) -> Answer:
    sizes, rates = zip(*params.grid(), strict=True)
    lists = {"mu": list(rates), **measured(found, "period")}
    first, *others = (
        {name: column[start : start + params.points] for name, column in lists.items()}
        for start in range(0, len(found), params.points)
    )
    compare = [{"N": size, **each} for size, each in zip(params.sizes()[1:], others, strict=True)]
    points = {"N": np.array(sizes), **as_table(lists)}
    return answer_of(found, {**first, "compare": compare}, {"points": points, "ode": curve})


STUDY = Study("period-sweep", PeriodSweepParams, run)
