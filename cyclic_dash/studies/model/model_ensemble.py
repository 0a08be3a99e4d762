"""Many runs of any model from one start, beside its mean field."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.counts import whole_start
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.ode import Orbit, State, following
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.markov.reachable import StateSpace
from cyclic_dash.solvers.markov.transient import evolve
from cyclic_dash.solvers.stochastic.lanes import rounds, whole_batches
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS, work_in_unit_time
from cyclic_dash.solvers.stochastic.moments import Moments
from cyclic_dash.studies.common import by_species, idle_with
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.limits import EVENTS, STATES, enforce_work
from cyclic_dash.studies.model.failures import CLAMPED, FAILURES
from cyclic_dash.studies.model.model_flow import BUDGET
from cyclic_dash.studies.model.population import Simulated, methods
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.model.time_scales import Duration, chosen_duration
from cyclic_dash.studies.study import Answer, Status, Study, Table

INTERVALS = 400
OUT_OF_BUDGET = "The runs reached their budget of events. The means are of those so far."


class EnsembleParams(Simulated):
    t_end: Duration = None
    method: Annotated[str, Choice("Method", methods(*SIMULATIONS, "master"))] = "ssa"
    runs: Annotated[int, Number("Runs", 1, 1e7, whole=True, slider=(64, 10_000), log=True)] = 512

    def check(self) -> None:
        self.require(self.method)

    def unused(self) -> Collection[str]:
        return idle_with(self.method, "runs")


def run(params: EnsembleParams) -> Iterator[Answer]:
    """The mean and spread of any model's individuals over time, with single runs and the ODE."""
    model = params.network()
    summary = {"species": list(model.species), "mean": None, "sd": None, "stderr": None}
    duration = yield from meanwhile(chosen_duration(model, params.t_end), summary, (0, 0))
    times = np.linspace(0, duration, INTERVALS + 1)
    work = following(model, model.p, State.of(model.start), times, tolerance=1e-8, budget=BUDGET)
    orbit = yield from meanwhile(work, summary, (0, 0))
    ode = {"ode": _table(params, times, params.N * orbit.densities.T)}
    latest = Answer({**summary, "t_end": duration}, ode, "running", progress=0)
    first = latest
    try:
        start = whole_start(model, model.start, params.N)
        solve = _solved if params.method == "master" else _simulated
        for each in solve(params, start.counts, times, orbit):
            notes = (*filter(None, [start.note]), *each.notes)
            summary, tables = {**first.summary, **each.summary}, {**ode, **each.tables}
            yield (latest := replace(each, summary=summary, tables=tables, notes=notes))
    except FAILURES as failure:
        yield replace(latest, status="out of range", notes=(str(failure), *latest.notes))


def _table(params: EnsembleParams, times: Array, counts: Array, prefix: str = "") -> Table:
    """From counts of shape (times, species)."""
    readings = (counts * params.per_individual()).T
    return {
        "t": times[: len(counts)],
        **by_species(readings, prefix, species=params.network().species),
    }


def _moments(params: EnsembleParams, times: Array, mean: Array, sd: Array) -> Table:
    return {**_table(params, times, mean), **_table(params, times, sd, "sd ")}


def _at_the_end(params: EnsembleParams, **counts: Array) -> dict[str, list[float]]:
    return {name: (each[-1] * params.per_individual()).tolist() for name, each in counts.items()}


def _solved(params: EnsembleParams, start: Array, times: Array, orbit: Orbit) -> Iterator[Answer]:
    model = params.network()
    for each in evolve(StateSpace(model, model.p, params.N, STATES.value), start, times):
        tables = {"mean": _moments(params, times, each.mean.T, each.sd.T)}
        if each.progress < 1:
            yield Answer({}, tables, "running", progress=each.progress)
        else:
            summary = _at_the_end(params, mean=each.mean.T, sd=each.sd.T)
            yield Answer({**summary, "lost": each.latest.lost}, tables)


def _simulated(
    params: EnsembleParams, start: Array, times: Array, orbit: Orbit
) -> Iterator[Answer]:
    model, method = params.network(), SIMULATIONS[params.method]
    spacing = {"tolerance": params.tolerance, "sampled": times[1]}
    process = method.process(model, model.p, params.N, orbit.densities, times[-1], **spacing)
    work = work_in_unit_time(process, orbit.densities) * times[-1] * whole_batches(params.runs)
    if orbit.stop and work > EVENTS.value:
        yield Answer({}, status="out of range", notes=(orbit.stop.sentence,))
        return
    enforce_work(work, params.method, "runs")
    yield Answer({}, status="running", progress=0)
    moments = Moments(process, start, streams(params.seed, params.runs), times)
    for progress in rounds([moments]):
        runs, mean, sd = moments.so_far()
        reached = int((runs > 0).sum())
        tables = {"mean": _moments(params, times, mean[:reached], sd[:reached])}
        for k, path in enumerate(moments.paths(), 1):
            tables[f"run {k}"] = _table(params, times, path)
        summary = {"runs": int(runs[-1]), "absorbed": moments.absorbed}
        ends = _at_the_end(params, mean=mean, sd=sd, stderr=sd / np.sqrt(max(runs[-1], 1)))
        spent = progress < 1 and moments.steps * method.cost > 2 * EVENTS.value
        status: Status = "budget" if spent else "running" if progress < 1 else "done"
        notes = (CLAMPED,) * bool(moments.clamps) + (OUT_OF_BUDGET,) * spent
        yield Answer({**summary, **(ends if runs[-1] else {})}, tables, status, notes, progress)
        if spent:
            return


STUDY = Study("model-ensemble", EnsembleParams, run)
