"""The mean period of the rock–paper–scissors cycle at one μ (Yang et al. 2017)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.solvers.stochastic.lanes import LANES, rounds
from cyclic_dash.solvers.stochastic.passages import Passages
from cyclic_dash.solvers.stochastic.path import ExactPath
from cyclic_dash.solvers.stochastic.sampling import Samples
from cyclic_dash.studies.common import MUTATION_RATE, by_species
from cyclic_dash.studies.model.model_period import OUT_OF_BUDGET
from cyclic_dash.studies.model.timing import histogram
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.period.cycle_timing import CycleTiming, mean_field, ode_timing
from cyclic_dash.studies.study import Answer, Estimate, Study, Table
from cyclic_dash.theory.period_laws import crossover, hopf_mutation_rate, region

# The path that is shown is the first replica's first three turns.
PASSAGES_SHOWN = 9


class PeriodParams(CycleTiming):
    mu: Annotated[float, replace(MUTATION_RATE, slider=(1e-10, 0.1))] = 1e-7

    def check(self) -> None:
        if self.method == "master" and self.mu == 0:
            raise Refusal(
                "mu",
                "without mutation each corner absorbs the population, so there is no unique "
                "stationary state and no period. Use a positive mu.",
            )
        self.check_work([(self.N, self.mu)])

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        return {"mu": {"μN ln N = 1": crossover(self.N), "Hopf": hopf_mutation_rate(self.beta)}}


def run(params: PeriodParams) -> Iterator[Answer]:
    """The mean period of the cycle in a population of N, with a sample of its path."""
    tables = _limit_cycle(params)
    if not params.simulates(params.N, params.mu):
        for timing in params.calculation(params.N, params.mu):
            yield _answer(params, timing, tables)
        return

    simulation = params.simulation(params.N, params.mu, OUT_OF_BUDGET)
    passages = simulation.ensemble
    for timing in simulation.estimates():
        cycle_times = np.diff(passages.measured()[:, ::3]).ravel()
        tables = {**tables, "cycle times": histogram(cycle_times)}
        ended = timing.status != "running"
        if "path" not in tables and (ended or len(passages.first_replica()) >= PASSAGES_SHOWN):
            for path in _replay(passages):
                yield _answer(params, replace(timing, status="running"), tables, passages)
                tables = {**tables, "path": path}
        yield _answer(params, timing, tables, passages)


def _answer(
    params: PeriodParams,
    timing: Estimate,
    tables: Mapping[str, Table],
    passages: Passages | None = None,
) -> Answer:
    ode = ode_timing(params.beta, params.mu)
    summary = {
        "period": timing.value,
        "stderr": timing.stderr,
        "ode_period": ode.value,
        "region": region(params.N, params.mu),
        "cycles": passages.measured()[:, 1:].size // 3 if passages else None,
        "events": passages.steps if passages else None,
    }
    notes = tuple(dict.fromkeys(timing.notes + ode.notes))
    return Answer(summary, tables, timing.status, notes, timing.progress)


def _limit_cycle(params: PeriodParams) -> dict[str, Table]:
    attractor = mean_field(params.beta, params.mu)
    if attractor.kind != "limit cycle":
        return {}
    turn = attractor.one_turn(SCHEMES["minimal"], (params.beta, params.mu), 401)
    return {"limit cycle": {"t": turn.times, **by_species(turn.densities)}}


def _replay(passages: Passages) -> Iterator[Table]:
    """Run the first replica again from its own stream, and sample its path this time."""
    process, shown = passages.process, passages.first_replica()[:PASSAGES_SHOWN]
    end = 1.05 * shown[-1] + 5 if len(shown) else passages.batches["clock"][0, 0] + 5
    # In region III the moves between corners are brief, so they get samples of their own.
    moves = (shown[:, None] + np.linspace(-15, 15, 121)).ravel()
    times = np.union1d(np.linspace(0, end, 600), moves[(moves > 0) & (moves < end) & (end > 200)])

    def table(times: Array, counts: Array) -> Table:
        return {"t": times, **by_species(counts.T / process.size)}

    if process.dt:
        samples = Samples(process, passages.start, passages.streams[:LANES], times)
        for _ in rounds([samples]):
            counts = samples.counts()[0]
            yield table(times[: len(counts)], counts)
        return
    size, stream = int(process.size), passages.streams[0]
    path = ExactPath(process.model, process.constants, size, passages.start, stream, times)
    while not path.finished:
        path.advance()
        yield table(*path.samples())


STUDY = Study("period", PeriodParams, run)
