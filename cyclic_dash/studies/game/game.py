"""Any game under one dynamic: its equilibria, an orbit and its attractor."""

from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.attractors import Attractor
from cyclic_dash.solvers.deterministic.ode import Orbit, State, following
from cyclic_dash.solvers.games.best_response import BestResponse
from cyclic_dash.solvers.games.supports import Supports
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.fields import Rows
from cyclic_dash.studies.game.params import AMOUNTS, GameParams
from cyclic_dash.studies.game.rest_points import rest_points
from cyclic_dash.studies.model.model_flow import BUDGET
from cyclic_dash.studies.model.portrait import (
    POINTS_ON_A_CYCLE,
    Portrait,
    attractor_with_a_sketch,
    meanwhile,
)
from cyclic_dash.studies.model.time_scales import Duration, rounded, sample_times, telling_duration
from cyclic_dash.studies.study import Answer, Study, Table

MOST_ORBITS = 12
# With best response everything has happened by then, since an orbit closes in as e^(−t).
BEST_RESPONSE_DURATION = 10.0
UNEVEN = "The game is not generic: its Nash equilibria fill a set, whose corners are listed."
UNFINISHED = "The game has so many ties that some corners of that set may be missing."


class DynamicParams(GameParams):
    t_end: Duration = None
    orbits: Annotated[
        tuple[tuple[float, ...], ...],
        Rows("Earlier starts", AMOUNTS, 0, MOST_ORBITS, help="More orbits, one start a row."),
    ] = ()

    def check(self) -> None:
        super().check()
        for each in self.orbits:
            self.as_shares(each, "orbits")

    def is_small(self) -> bool:
        """Whether the steps that can't be interrupted are sure to be short."""
        return sum(self.game().sizes) <= 6


def run(params: DynamicParams) -> Iterator[Answer]:
    """Any game: its Nash equilibria and ESS, and where a dynamic takes it from a start."""
    yield from portrayed(params)


def portrayed(params: DynamicParams, times: Array | None = None) -> Iterator[Answer]:
    game, (model, p) = params.game(), params.population()
    supports = Supports(params.matrix(), game.sizes)
    nash = supports.nash
    stable = np.array([supports.is_ess(*each) for each in zip(nash.points, nash.tied, strict=True)])
    summary = {
        "strategies": list(game.strategies),
        "nash": nash.points.tolist(),
        "ess": nash.points[stable].tolist(),
    }
    yield Answer(summary, status="running", progress=0)
    follow = _by_best_response if params.dynamic == "best-response" else _by_integration
    attractor, times, (orbit, *earlier), turn = yield from follow(params, summary, times)
    seeds = orbit.densities[:, :: len(orbit.times) // 12 + 1]
    seeds = np.column_stack([seeds, *([attractor.state.densities] if attractor.state else [])])
    equilibria = yield from meanwhile(rest_points(params, supports, seeds), summary, (1, 1))
    portrait = Portrait(model, p, game.strategies, orbit, equilibria, attractor).consistent()
    tables: dict[str, Table] = {
        "nash": {**by_species(nash.points.T, species=game.strategies), "ess": stable}
    }
    tables |= {f"orbit {k}": portrait.table_of(each) for k, each in enumerate(earlier, 1)}
    if turn:
        tables["cycle"] = portrait.table_of(turn)
    if params.dynamic == "replicator" and not (params.mu or params.mutations):
        rests = supports.rest_points
        if segments := [rests.points[list(pair)] for pair in rests.joined[:200]]:
            tables["lines of rest"] = by_species(np.vstack(segments).T, species=game.strategies)
    answer = portrait.answer({**summary, "t_end": float(times[-1])}, tables)
    notes = [UNEVEN] * bool(nash.joined) + [UNFINISHED] * (not supports.complete)
    yield replace(answer, notes=(*answer.notes, *notes, *params.unstated()))


# The attractor, the times, the orbit and then the earlier ones, and one turn if it is not an ODE's.
Followed = Generator[Answer, None, tuple[Attractor, Array, list[Orbit], Orbit | None]]


def _starts(params: DynamicParams) -> list[Array]:
    return [params.shares(), *(params.as_shares(each, "orbits") for each in params.orbits)]


def _by_integration(
    params: DynamicParams, summary: Mapping[str, Any], times: Array | None
) -> Followed:
    (model, p), orbits = params.population(), list[Orbit]()
    duration, names = params.t_end if times is None else times[-1], params.game().strategies
    attractor = yield from attractor_with_a_sketch(
        model, p, params.shares(), names, duration, summary
    )
    if times is None:
        times = sample_times(
            params.t_end or telling_duration(model, p, params.shares(), attractor), attractor
        )
    for start in _starts(params):
        effort = {"tolerance": 1e-8} if orbits else {"budget": BUDGET}
        work_on_orbit = following(model, p, State.of(start), times, **effort)
        orbits.append((yield from meanwhile(work_on_orbit, summary, (0.5, 1))))
        yield Answer(summary, status="running", progress=0.9)
    return attractor, times, orbits, None


def _by_best_response(
    params: DynamicParams, summary: Mapping[str, Any], times: Array | None
) -> Followed:
    rule, every = BestResponse(params.matrix(), params.game().sizes, params.mu), []
    for start in _starts(params):
        every.append(rule.legs(start))
        yield Answer(summary, status="running", progress=0.5)
    attractor, turn = every[0].attractor(), None
    usual = rounded(max(BEST_RESPONSE_DURATION, 5 * (attractor.period or 0)))
    times = sample_times(params.t_end or usual, attractor) if times is None else times
    if attractor.period and attractor.state:
        spaced = np.linspace(0, attractor.period, POINTS_ON_A_CYCLE)
        turn = rule.legs(attractor.state.densities).orbit(spaced, corners=True)
    return attractor, times, [each.orbit(times) for each in every], turn


STUDY = Study("game", DynamicParams, run)
