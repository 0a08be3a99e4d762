"""Populations that play a game. A dynamic is a rule for the rate at which a player switches.

With payoffs π = Px, the rate of switching from i to j is x_j[π_j − π_i]₊ on average for the
replicator, the share of j among the best replies, softmax(π/noise)_j, [π_j − π_i]₊ for Smith, and
[π_j − x·π]₊ for Brown, von Neumann and Nash (Sandholm 2010). Mutation adds μ to each.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial, reduce
from itertools import permutations

import numpy as np

from cyclic_dash.models.expression import ZERO, Expression, apply, name, names_in, number, total
from cyclic_dash.models.model import Array, Constants, Model, Reaction
from cyclic_dash.models.simplex import CONVERSIONS, SPECIES

DYNAMICS = {
    "replicator": "Replicator",
    "best-response": "Best response",
    "logit": "Logit",
    "smith": "Smith",
    "bnn": "Brown–von Neumann–Nash",
}
# The parameters that a dynamic brings, beside the names in the payoffs.
OWN_PARAMETERS = ("mu", "noise")


@dataclass(frozen=True)
class Game:
    """One population, or two that play each other, as one square matrix over all strategies."""

    strategies: tuple[str, ...]
    # How many of them each population has.
    sizes: tuple[int, ...]
    payoffs: tuple[tuple[Expression, ...], ...]
    # The rate at which each turns into each other, beyond μ.
    mutations: tuple[tuple[float, ...], ...] | None = None

    @property
    def populations(self) -> list[range]:
        return populations_of(self.sizes)

    @property
    def variables(self) -> list[str]:
        return names_in(*(entry for row in self.payoffs for entry in row))


def populations_of(sizes: Sequence[int]) -> list[range]:
    return [range(sum(sizes[:k]), sum(sizes[: k + 1])) for k in range(len(sizes))]


def apart_from(taken: Collection[str], wanted: Sequence[str]) -> tuple[str, ...]:
    """The names, with a mark on any that is taken or repeated."""
    names: list[str] = []
    for each in wanted:
        marks = (each + "_" * k for k in range(len(taken) + len(wanted) + 1))
        names.append(next(m for m in marks if m not in taken and m not in names))
    return tuple(names)


@lru_cache(maxsize=32)
def model_of(game: Game, dynamic: str) -> Model:
    """Its parameters are the payoffs' names, μ and the noise, all 1 until they are given values."""
    constants = [*game.variables, *OWN_PARAMETERS[: 2 if dynamic == "logit" else 1]]
    species = apart_from(constants, game.strategies)
    players = _Players(game, species, constants)
    reactions = []
    for own in game.populations:
        switching = _RULES[dynamic](players, own)
        for i, j in permutations(own, 2):
            mutation = name("mu") + (game.mutations[i][j] if game.mutations else 0)
            rate = players.x[i] * (switching(i, j) + mutation)
            reactions.append(Reaction(((species[i], 1),), ((species[j], 1),), rate))
    values = dict.fromkeys(constants, number(1))
    return Model(species, tuple(reactions), values, players.formulas)


class _Players:
    """Only differences of payoffs are used, so a shift of all of them is lost without rounding."""

    def __init__(self, game: Game, species: Sequence[str], constants: Sequence[str]) -> None:
        self.x, self.formulas = [name(each) for each in species], dict[str, Expression]()
        self._game, self._species, self._taken = game, species, {*species, *constants}

    def named(self, title: str, formula: Expression, strategy: int | None = None) -> Expression:
        title += "" if strategy is None else f"_{self._species[strategy]}"
        (title,) = apart_from({*self._taken, *self.formulas}, [title])
        self.formulas[title] = formula
        return name(title)

    def differences(self, i: int, j: int) -> list[Expression]:
        """What j earns more than i, against each strategy."""
        rows = self._game.payoffs
        return [_difference(more, less) for less, more in zip(rows[i], rows[j], strict=True)]

    def mean(self, entries: Sequence[Expression]) -> Expression:
        return total(entry * share for entry, share in zip(entries, self.x, strict=True))

    def earned(self, strategy: int) -> Expression:
        return self.mean(self._game.payoffs[strategy])

    def payoffs(self, own: range) -> dict[int, Expression]:
        """Beyond those of the first strategy."""
        pays = {j: self.named("pay", self.mean(self.differences(own[0], j)), j) for j in own[1:]}
        return {own[0]: ZERO, **pays}


def _constant(entry: Expression) -> float | None:
    sign, size = (-1, entry.operands[0]) if entry.operation == "negative" else (1, entry)
    return sign * size.number if size.operation == "number" else None


def _difference(one: Expression, other: Expression) -> Expression:
    a, b = _constant(one), _constant(other)
    return ZERO if one is other else one - other if a is None or b is None else number(a - b)


def _positive(amount: Expression) -> Expression:
    known = _constant(amount)
    return apply("max", amount, 0) if known is None else number(max(known, 0))


Switching = Callable[[int, int], Expression]


def _replicator(players: _Players, own: range) -> Switching:
    """Two players meet a third, and the one who earns less copies the other."""

    def switching(i: int, j: int) -> Expression:
        ahead = players.differences(min(i, j), max(i, j))
        # Written so, the two ways differ by a smooth function of the payoffs' names.
        gains = [_difference(_positive(each), each if j < i else ZERO) for each in ahead]
        return players.x[j] * players.mean(gains)

    return switching


def _choosing(
    weigh: Callable[[Expression, Expression], Expression], players: _Players, own: range
) -> Switching:
    """Each strategy is chosen in proportion to a weight, from its payoff and the best one."""
    payoffs = players.payoffs(own)
    best = players.named("best", reduce(partial(apply, "max"), payoffs.values()))
    weights = {j: players.named("weight", weigh(payoffs[j], best), j) for j in own}
    whole = players.named("weights", total(weights.values()))
    return lambda i, j: weights[j] / whole


def _smith(players: _Players, own: range) -> Switching:
    payoffs = players.payoffs(own)
    return lambda i, j: _positive(payoffs[j] - payoffs[i])


def _bnn(players: _Players, own: range) -> Switching:
    payoffs, excess = players.payoffs(own), {}
    for j in own:
        # Near a corner, π_j − x·π itself would be all rounding error.
        leads = (players.x[k] * (payoffs[j] - payoffs[k]) for k in own if k != j)
        excess[j] = players.named("excess", _positive(total(leads)), j)
    return lambda i, j: excess[j]


def _fermi(players: _Players, own: range) -> Switching:
    """One copies another with the chance 1/(1 + e^(−Δπ)), written so as not to overflow."""
    payoffs = players.payoffs(own)
    return lambda i, j: players.x[j] * (1 + apply("tanh", (payoffs[j] - payoffs[i]) / 2)) / 2


def _moran(players: _Players, own: range) -> Switching:
    """Anyone dies, and a parent is chosen in proportion to its payoff, which must be positive."""
    births = {j: players.named("births", players.x[j] * players.earned(j), j) for j in own}
    whole = players.named("births", total(births.values()))
    return lambda i, j: births[j] / whole


_RULES: Mapping[str, Callable[[_Players, range], Switching]] = {
    "replicator": _replicator,
    "best-response": partial(
        _choosing, lambda payoff, best: apply("piecewise", 1, apply(">=", payoff, best), 0)
    ),
    "logit": partial(_choosing, lambda payoff, best: apply("exp", (payoff - best) / name("noise"))),
    "smith": _smith,
    "bnn": _bnn,
    "fermi": _fermi,
    "moran": _moran,
}


def _imitation() -> Model:
    """The replicator of three strategies with its gains as parameters, for compiled kernels."""
    x = [name(each) for each in SPECIES]
    gains = [[f"gain{k}_{third}" for third in SPECIES] for k in range(len(CONVERSIONS))]
    rates = []
    for jump, row in zip(CONVERSIONS, gains, strict=True):
        gain = total(name(each) * third for each, third in zip(row, x, strict=True))
        rates.append(x[jump.index(-1)] * (x[jump.index(1)] * gain + name("mu")))
    values = dict.fromkeys([*(each for row in gains for each in row), "mu"], 0.0)
    return replace(Model.from_jumps(SPECIES, CONVERSIONS, rates, values), inlined=True)


IMITATION = _imitation()


def imitation_constants(payoff: Array, mu: float) -> Constants:
    """What each conversion gains against each third player, where it gains, and then μ."""
    gains = np.maximum(IMITATION.stoichiometry @ payoff, 0)
    return (*gains.ravel().tolist(), mu)


def cyclic_payoff(epsilon: float) -> Array:
    """Mobilia (2010): a win earns 1 and a loss costs ε."""
    return np.array([[0, -epsilon, 1], [1, 0, -epsilon], [-epsilon, 1, 0]], dtype=float)
