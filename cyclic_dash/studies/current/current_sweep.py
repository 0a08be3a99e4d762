"""The ring's angular velocity against p₂ − p₁: Russell and Blythe (2013), fig. 7."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies.current import current, simulation
from cyclic_dash.studies.current.params import (
    SIMULATIONS,
    Capacity,
    Radius,
    SimulationEffort,
    method_among,
    ring_of,
)
from cyclic_dash.studies.current.systems import Ring
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.study import Answer, Estimate, Study
from cyclic_dash.studies.sweep import answer_of, as_table, measured, sweep


class RingSweepRange(SimulationEffort):
    q: Radius = 0.5
    K: Capacity = 5000
    p_max: Annotated[
        float,
        Number(
            "Most extra noise",
            0.1,
            100,
            slider=(2, 40),
            help="At each point one of p₁ and p₂ is zero, and the other is at most this.",
        ),
    ] = 20
    points: Annotated[int, Number("Values of p₂ − p₁", 2, 41, whole=True)] = 9


class CurrentSweepParams(RingSweepRange):
    method: Annotated[str, method_among(Ring.methods)] = "fokker-planck"

    def differences(self) -> Array:
        return self.p_max * np.arange(1 - self.points, self.points, 2) / (self.points - 1)

    def systems(self) -> list[Ring]:
        return [
            ring_of(self.q, max(-d, 0.0), max(d, 0.0), self.K) for d in self.differences().tolist()
        ]

    def plans(self) -> list[simulation.Plan]:
        """Together they cost about as much as one run of the current study."""
        share = 1 / self.points
        return [simulation.plan_of(each, self.method, self, share=share) for each in self.systems()]

    def unused(self) -> Collection[str]:
        return () if self.method in SIMULATIONS else SimulationEffort.fields()

    def check(self) -> None:
        if self.method in SIMULATIONS:
            simulation.check_plans(*self.plans())
        elif self.method in current.CHECKS:
            for system in self.systems():
                current.CHECKS[self.method](system)


def run(params: CurrentSweepParams) -> Iterator[Answer]:
    """The ring's mean angular velocity at evenly spaced values of p₂ − p₁."""
    if params.method in SIMULATIONS:
        lists = sweep(params.plans(), lambda plan: simulation.start(plan, *plan.system.constants))
    else:
        lists = sweep(params.systems(), partial(current.calculation, params.method))
    for found in lists:
        summary = {"difference": params.differences().tolist(), **measured(found, "omega")}
        yield answer_of(found, summary, {"points": as_table(summary)}, _notes(params, found))


def _notes(params: CurrentSweepParams, found: list[Estimate]) -> list[str] | None:
    """One note for all the points, where theirs differ only in a number."""
    if params.method == "kramers":
        return ["Kramers' formula is only a rough guide for barriers as low as these."]
    if params.method not in SIMULATIONS:
        return None
    died, replicas = (
        sum(each.summary.get(name, 0) for each in found) for name in ("died_out", "replicas")
    )
    notes = [simulation.deaths(died, replicas)] if died else []
    if any(each.status == "extinction" for each in found):
        notes.append("A point is left out where all of its replicas did.")
    if any(each.status == "budget" for each in found):
        notes.append(simulation.OUT_OF_BUDGET)
    return notes


STUDY = Study("current-sweep", CurrentSweepParams, run)
