"""A game's rest points under its dynamic, with their stability."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.equilibria import Equilibria, Equilibrium, find_equilibria
from cyclic_dash.solvers.deterministic.ode import Sliced, State, follow
from cyclic_dash.solvers.deterministic.stability import linearise_each
from cyclic_dash.solvers.games.best_response import BestResponse
from cyclic_dash.solvers.games.supports import Mixtures, Supports
from cyclic_dash.studies.game.params import GameParams

# A rest point on a kink is pushed this far in so many directions, and watched.
PUSH, DIRECTIONS, MOST_PUSHED = 1e-4, 6, 30


@dataclass(frozen=True)
class Kinked(Equilibrium):
    """The rates have no slopes there, so it has no eigenvalues."""

    verdict: str

    @property
    def stability(self) -> str:
        return self.verdict


def rest_points(params: GameParams, supports: Supports, seeds: Array) -> Sliced[Equilibria]:
    model, p = params.population()
    mutates = bool(params.mu or params.mutations)
    if params.dynamic == "replicator" and not mutates:
        found = supports.rest_points
        points = linearise_each(model, p, found.points, np.full(len(found.points), 1e-14))
        return Equilibria(points, not found.joined, True)
    if params.dynamic == "best-response":
        rule = BestResponse(params.matrix(), supports.sizes, params.mu)
        game = Supports(rule.equivalent_game(), supports.sizes)
        return (yield from _at_equilibria(params, game, game.nash, rule.mutated))
    if params.dynamic != "logit" and not mutates:
        return (yield from _at_equilibria(params, supports, supports.nash, lambda same: same))
    # Mutation and noise move rest points off those of the bare game, and not far.
    near = supports.nash.points[:200].T * 0.999 + 0.001 * params.shares()[:, None]
    found_all = find_equilibria(model, p, params.shares(), np.hstack([seeds, near]))
    for k, each in enumerate(found_all.points if params.dynamic in ("smith", "bnn") else ()):
        earned = np.split(supports.payoffs @ each.point, supports.sizes[:-1])
        if any((np.diff(np.sort(own)) < 1e-7).any() for own in earned):
            found_all.points[k] = _kinked(each.point, _pushed(params, each.point))
            yield 0
    return found_all


def _kinked(point: Array, verdict: str) -> Kinked:
    return Kinked(point, np.empty(0), 0, verdict)


def _at_equilibria(
    params: GameParams, game: Supports, nash: Mixtures, placed: Callable[[Array], Array]
) -> Sliced[Equilibria]:
    """A regular ESS attracts under each of these dynamics (Sandholm 2010). Others are pushed."""
    points, crowded = list[Equilibrium](), {k for pair in nash.joined for k in pair}
    for k, (point, tied) in enumerate(zip(nash.points, nash.tied, strict=True)):
        if game.contractive or ((tied == (point > 0)).all() and game.is_ess(point, tied)):
            verdict = "stable"
        else:
            verdict = _pushed(params, placed(point)) if k < MOST_PUSHED else "undecided"
            yield 0
        verdict = "neutral" if verdict == "stable" and k in crowded else verdict
        points.append(_kinked(placed(point), verdict))
    return Equilibria(points, not crowded, game.complete)


def _pushed(params: GameParams, point: Array) -> str:
    """Stable if every push dies away, and unstable if any grows."""
    growths = []
    for end in _after_pushes(params, point):
        growths.append(abs(end - point[:, None]).max(axis=0) / PUSH)
        if growths[-1].max() > 100:
            return "unstable"
    return "stable" if max(each[-1] for each in growths) < 0.05 else "undecided"


def _after_pushes(params: GameParams, point: Array) -> Iterator[Array]:
    (model, p), matrix, sizes = params.population(), params.matrix(), params.game().sizes
    for amounts in np.random.default_rng(0).random((DIRECTIONS, len(point))) ** 4:
        start = point + PUSH * (params.as_shares(amounts.tolist(), "start") - point)
        if params.dynamic == "best-response":
            legs = BestResponse(matrix, sizes, params.mu).legs(start)
            yield legs.orbit(np.linspace(0, 40, 20)).densities
        else:
            times = np.linspace(0, 400 / (np.ptp(matrix, axis=0).max() + params.mu or 1), 20)
            yield follow(model, p, State.of(start), times, tolerance=1e-8, budget=0.01).densities
