"""The period of any model's cycle, with noise and without."""

from collections.abc import Collection, Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Model
from cyclic_dash.solvers.deterministic.attractors import Attractor, seeking_attractor
from cyclic_dash.solvers.deterministic.ode import Sliced, State
from cyclic_dash.solvers.needs import Declined, require, steady_rates
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.solvers.stochastic.oscillator import Oscillator
from cyclic_dash.studies.common import by_species, idle_with
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.limits import SAMPLES, enforce_work
from cyclic_dash.studies.model import timing
from cyclic_dash.studies.model.failures import FAILURES, failed, guarded
from cyclic_dash.studies.model.population import Simulated
from cyclic_dash.studies.model.portrait import POINTS_ON_A_CYCLE, meanwhile
from cyclic_dash.studies.model.timing import METHODS, Cycles, Stopwatch
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import PENDING, Answer, Estimate, Study, Table
from cyclic_dash.studies.sweep import Simulation, Work, sweep

OUT_OF_BUDGET = "The run reached its budget of events. The period is of the cycles so far."


class PeriodParams(Simulated):
    method: Annotated[str, Choice("Method", METHODS)] = "ode"
    cycles: Cycles = 500

    def check(self) -> None:
        if self.method != "ode":
            self.require(self.method)
            SAMPLES.enforce(3 * self.cycles, "cycles", "Time fewer cycles.")
        try:
            require(self.network(), "A period", steady_rates)
        except Declined as declined:
            raise Refusal("model", str(declined)) from None

    def unused(self) -> Collection[str]:
        return idle_with(self.method, "cycles")

    def stopwatch(self, oscillator: Oscillator, size: float, method: str = "") -> Stopwatch:
        return Stopwatch(oscillator, size, method or self.method, self.cycles, self.tolerance)

    def work(self, model: Model, attractor: Attractor, size: float, share: int = 1) -> Work:
        """It is one of `share` points that have to keep within the limit together."""
        if self.method == "ode":
            return [ode_timing(attractor)]
        try:
            oscillator = Oscillator.on(model, model.p, attractor)
            if self.method == "master":
                return guarded(timing.master_timing(oscillator, size))
            if self.method not in SIMULATIONS:
                return guarded(_by_phase(oscillator, size))
            watch = self.stopwatch(oscillator, size)
            enforce_work(share * watch.expected_work, self.method, "cycles")
            SAMPLES.enforce(watch.expected_passages, "N", "It settles too slowly. Lower N.")
            return Simulation(watch.passages(self.seed), watch.reading, out_of_budget=OUT_OF_BUDGET)
        except FAILURES as failure:
            return [failed(failure)]


def attractor_from_start(model: Model) -> Sliced[Attractor]:
    return seeking_attractor(model, model.p, State.of(model.start))


def ode_timing(attractor: Attractor) -> Estimate:
    if attractor.period:
        note = "The orbit is neutral, so another start has another period."
        return Estimate(attractor.period, notes=(note,) * (attractor.kind == "neutral orbit"))
    if attractor.kind == "undecided":
        return Estimate(status="no convergence", notes=(attractor.note,))
    return Estimate(status="no cycle", notes=(f"The ODE has no cycle: {_FATES[attractor.kind]}.",))


_FATES = {
    "fixed point": "it comes to rest",
    "heteroclinic cycle": "each turn takes longer than the last",
    "neutral orbit": "it wanders without repeating itself",
    "chaotic": "it is chaotic",
    "unbounded": "it grows without bound",
}


def _by_phase(oscillator: Oscillator, size: float) -> Iterator[Estimate]:
    if not oscillator.cycles:
        yield ode_timing(oscillator.attractor)
        return
    yield PENDING
    yield timing.phase_timing(oscillator, size)


def run(params: PeriodParams) -> Iterator[Answer]:
    """The mean period of any model's cycle: of its ODE, or in a population with noise."""
    model = params.network()
    summary = dict.fromkeys(("period", "stderr", "ode_period", "cycles"))
    attractor = yield from meanwhile(attractor_from_start(model), summary, (0, 0))
    tables: dict[str, Table] = {}
    if attractor.period:
        turn = attractor.one_turn(model, model.p, POINTS_ON_A_CYCLE)
        readings = model.readings(turn.densities, model.p)
        tables["cycle"] = {"t": turn.times, **by_species(readings, species=model.species)}
    work = params.work(model, attractor, params.N)
    for (found,) in sweep([work], lambda same: same):
        known = {"period": found.value, "stderr": found.stderr, "ode_period": attractor.period}
        if isinstance(work, Simulation):
            times = np.diff(work.ensemble.measured()[:, ::3]).ravel()
            tables = {**tables, "cycle times": timing.histogram(times)}
            known["cycles"] = len(times)
        yield Answer(summary | known, tables, found.status, found.notes, found.progress)


STUDY = Study("model-period", PeriodParams, run)
