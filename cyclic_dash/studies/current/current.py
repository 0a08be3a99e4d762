"""The mean angular velocity of a stationary probability current (Russell and Blythe 2013)."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Annotated

from cyclic_dash.studies.current import simulation, stationary, theories
from cyclic_dash.studies.current.params import (
    METHODS,
    SIMULATIONS,
    AnyModel,
    SimulationEffort,
    method_among,
)
from cyclic_dash.studies.current.systems import System
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Answer, Estimate, Study

THEORIES = {
    "lna": theories.by_linear_noise,
    "conserved": theories.by_conserved_angle,
    "polar": theories.by_polar_angle,
    "kramers": theories.by_kramers,
}
SOLVERS = {"master": stationary.by_master_equation, "fokker-planck": stationary.by_fokker_planck}
CHECKS = {
    "lna": theories.check_linear_noise,
    "master": stationary.check_master,
    "fokker-planck": stationary.check_fokker_planck,
}


class CurrentParams(SimulationEffort, AnyModel):
    method: Annotated[
        str | None,
        replace(method_among(METHODS, "Left empty, it is the most accurate."), optional=True),
    ] = None

    def spelled_out(self) -> dict[str, str]:
        return {**self.as_text(), "method": self.chosen_method(self.system())}

    def chosen_method(self, system: System) -> str:
        return self.method or system.methods[0]

    def check(self) -> None:
        system = self.system()
        method = self.chosen_method(system)
        if method not in system.methods:
            reason = system.objections.get(method, "it reduces the ring model to one angle")
            raise Refusal(
                "method",
                f"{method} does not apply to model={self.model}, because {reason}. "
                f"Try {', '.join(system.methods)}.",
            )
        if method in SIMULATIONS:
            simulation.check_plans(simulation.plan_of(system, method, self))
        elif method in CHECKS:
            CHECKS[method](system)

    def unused(self) -> Collection[str]:
        return {
            *super().unused(),
            *(() if self.method in SIMULATIONS else SimulationEffort.fields()),
        }


def calculation(method: str, system: System) -> Iterator[Estimate]:
    return iter([THEORIES[method](system)]) if method in THEORIES else SOLVERS[method](system)


def run(params: CurrentParams) -> Iterator[Answer]:
    """How fast a stationary population circulates, with its density and probability current."""
    system = params.system()
    method = params.chosen_method(system)
    if method in SIMULATIONS:
        estimates = simulation.start(simulation.plan_of(system, method, params)).estimates()
    else:
        estimates = calculation(method, system)
    for found in estimates:
        summary = {
            "omega": found.value,
            "stderr": found.stderr,
            "method": method,
            "centre": system.centre[:2].tolist(),
            **found.summary,
        }
        yield Answer(summary, found.tables, found.status, found.notes, found.progress)


STUDY = Study("current", CurrentParams, run)
