"""The parameters that every study of a user's own game starts from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import Annotated, Any, Self

import numpy as np

from cyclic_dash.models.expression import ZERO
from cyclic_dash.models.games import DYNAMICS, OWN_PARAMETERS, Game, apart_from, model_of
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.models.notation import in_latin, quoted
from cyclic_dash.studies.common import MUTATION_RATE
from cyclic_dash.studies.fields import Assignments, Choice, Number, Numbers
from cyclic_dash.studies.matrix import Grid, Matrix
from cyclic_dash.studies.params import Params, Refusal, hint_for
from cyclic_dash.studies.parsing import Unreadable, parse_assignments

MOST_STRATEGIES = 12
PAYOFF = Number("payoff", -1e15, 1e15)
PAYOFFS = Grid(
    "Payoffs",
    PAYOFF,
    2,
    MOST_STRATEGIES,
    formulas=True,
    square=False,
    pairs=True,
    help="What each row earns against each column. An entry may be a formula.",
)
# Shares or counts, of one population and then of the other.
AMOUNTS = Numbers("Start", Number("share", 0, 1e15), 2, MOST_STRATEGIES)
# What a name in a formula stands for until it is given a value.
UNSTATED = 1.0
LIZARD_SPOCK = (
    "\tRock\tPaper\tScissors\tSpock\tLizard\nRock\t0\t-loss\t1\t-loss\t1\n"
    "Paper\t1\t0\t-loss\t1\t-loss\nScissors\t-loss\t1\t0\t-loss\t1\n"
    "Spock\t1\t-loss\t1\t0\t-loss\nLizard\t-loss\t1\t-loss\t1\t0"
)
# And the value of its one name, unless that is given.
LOSS = {"loss": 1.3}

Start = Annotated[
    tuple[float, ...] | None,
    replace(AMOUNTS, optional=True, help="Shares or counts. Left empty, it is an uneven mix."),
]


class Payoffs(Params):
    payoff: Annotated[Matrix, PAYOFFS] = LIZARD_SPOCK  # type: ignore[assignment]
    values: Annotated[str, Assignments("Values", help="Of the names in the formulas.")] = ""

    def check(self) -> None:
        names = self.knobs()
        for each in parse_assignments(self.values):
            if in_latin(each) not in map(in_latin, names):
                hint = hint_for(each, names) if names else "They are all numbers."
                raise Refusal("values", f"the payoffs have no {quoted(each)}. {hint}")
        for parameter, matrix in self.matrices().items():
            try:
                entries = matrix.array(names)
            except Unreadable as error:
                raise Refusal("values" if self.values else parameter, f"{error}.") from None
            if abs(entries).max() > PAYOFF.high:
                raise Refusal("values", f"with these, a payoff is not {PAYOFF.accepts()}.")
        rows, columns = self.payoff.shape
        if rows != columns and len(self.matrices()) == 1:
            reason = f"one population needs a square matrix, and this is {rows} by {columns}."
            raise Refusal("payoff", reason)

    def outdated(self, before: Self) -> dict[str, Any]:
        stale = ("opponent", "mutations", "start", "orbits") * (
            self.payoff.shape != before.payoff.shape
        )
        return super().outdated(before) | self._cleared(*stale)

    def _cleared(self, *names: str) -> dict[str, str]:
        return {each: "" for each in names if each in self.fields()}

    def matrices(self) -> dict[str, Matrix]:
        """By the parameters that hold them."""
        return {"payoff": self.payoff}

    def _given(self) -> dict[str, float]:
        usual = LOSS if self.payoff == _usual_game() else {}
        return usual | {in_latin(each): x for each, x in parse_assignments(self.values).items()}

    def knobs(self) -> Mapping[str, float]:
        given = self._given()
        names = (each for matrix in self.matrices().values() for each in _variables(matrix))
        return {each: given.get(in_latin(each), UNSTATED) for each in names}

    def unstated(self) -> tuple[str, ...]:
        """A note on the names that were given no value, if there are any."""
        given = self._given()
        names = ", ".join(quoted(each) for each in self.knobs() if in_latin(each) not in given)
        return (f"No value was given for {names}, so {UNSTATED:g} is used.",) if names else ()


class GameParams(Payoffs):
    opponent: Annotated[
        Matrix | None,
        Grid(
            "Second population",
            PAYOFF,
            2,
            MOST_STRATEGIES,
            formulas=True,
            square=False,
            optional=True,
            follows=True,
            help="What each column earns against each row, if the columns are another population.",
        ),
    ] = None
    dynamic: Annotated[str, Choice("Dynamic", DYNAMICS)] = "replicator"
    noise: Annotated[
        float,
        Number(
            "Noise",
            1e-15,
            1e15,
            symbol="η",
            slider=(0.01, 2),
            log=True,
            help="A lead in payoff of this much makes a strategy e times as likely to be chosen.",
        ),
    ] = 0.1
    mu: Annotated[float, replace(MUTATION_RATE, low=1e-30, high=1e15)] = 0
    mutations: Annotated[
        Matrix | None,
        Grid(
            "Mutation matrix",
            Number("rate", 0, 1e15),
            2,
            MOST_STRATEGIES,
            optional=True,
            follows=True,
            help="The rate at which each row turns into each column, on top of μ.",
        ),
    ] = None
    start: Start = None

    def check(self) -> None:
        super().check()
        for parameter, matrix in self.matrices().items():
            for each in set(map(in_latin, _variables(matrix))) & set(OWN_PARAMETERS):
                raise Refusal(parameter, f"{quoted(each)} is the dynamic's own. Use another name.")
        shape, opponent = self.payoff.shape, self.matrices().get("opponent")
        if opponent and opponent.shape != shape:
            raise Refusal("opponent", "it must be {} by {}, as the payoffs are.".format(*shape))
        if opponent and sum(shape) > MOST_STRATEGIES:
            reason = f"two populations may have {MOST_STRATEGIES} strategies between them."
            raise Refusal("opponent", reason)
        if self.mutations and (opponent or self.dynamic == "best-response"):
            reason = "only a rate μ is possible with two populations or with best response."
            raise Refusal("mutations", reason)
        if opponent and self.dynamic == "best-response" and self.mu and shape[0] != shape[1]:
            raise Refusal(
                "mu", "best response can mutate two populations only if they are as large."
            )
        if self.mutations and self.mutations.shape != shape:
            raise Refusal("mutations", "it must be {} by {}, as the payoffs are.".format(*shape))
        self.shares()

    def unused(self) -> Collection[str]:
        return () if self.dynamic == "logit" else ("noise",)

    def implied(self) -> Mapping[str, Any]:
        names, columns = self.payoff.rows, self.payoff.columns
        square = self.payoff.shape[0] == self.payoff.shape[1]
        mirrored = tuple(zip(*self.payoff.cells, strict=True)) if square else self.payoff.cells
        same = self.payoff.opponent or Matrix(mirrored, names, columns)
        zeros = Matrix((("0",) * self.payoff.shape[0],) * self.payoff.shape[0], names, names)
        return {**super().implied(), "opponent": same, "mutations": zeros}

    def outdated(self, before: Self) -> dict[str, Any]:
        paired = len(self.matrices()) != len(before.matrices())
        return super().outdated(before) | self._cleared(*("start", "orbits") * paired)

    def matrices(self) -> dict[str, Matrix]:
        opponent = self.opponent or self.payoff.opponent
        if opponent is None:
            return super().matrices()
        if opponent.rows or opponent.columns:
            opponent = opponent.arranged(self.payoff.names, self.payoff.column_names)
        return {"payoff": self.payoff, "opponent": opponent}

    def game(self) -> Game:
        return _game(self.payoff, self.matrices().get("opponent"), self.mutations)

    def matrix(self) -> Array:
        """The game's payoffs, at these values."""
        own, *other = (each.array(self.knobs()) for each in self.matrices().values())
        if not other:
            return own
        rows, columns = own.shape
        return np.block([[np.zeros((rows, rows)), own], [other[0].T, np.zeros((columns, columns))]])

    def shares(self) -> Array:
        """The start. Each population's shares add up to 1."""
        # Multiples of the golden ratio have no symmetry that would hold an orbit to a subspace.
        count = sum(self.game().sizes)
        uneven = np.round(1 + 9 * (np.arange(count, 0, -1) * (5**0.5 - 1) / 2 % 1) ** 2, 1)
        return self.as_shares(self.start or uneven.tolist(), "start")

    def as_shares(self, amounts: Sequence[float], parameter: str) -> Array:
        """Raises Refusal."""
        sizes = self.game().sizes
        if len(amounts) != sum(sizes):
            wanted = " + ".join(map(str, sizes))
            raise Refusal(parameter, f"{wanted} shares are needed, not {len(amounts)}.")
        parts = np.split(np.array(amounts, dtype=float), sizes[:-1])
        if not all(map(np.any, parts)):
            raise Refusal(parameter, "a population's shares can't all be zero.")
        return np.concatenate([part / part.sum() for part in parts])

    def population(self) -> tuple[Model, Constants]:
        """A model that stays the same while values change, and its parameters."""
        model, values = model_of(self.game(), self.dynamic), {**self.knobs(), **self._own()}
        return model, tuple(values[each] for each in model.constants)

    def network(self) -> Model:
        """The model with its values and its start in place."""
        model, p = self.population()
        given = zip((*model.constants, *model.species), (*p, *self.shares().tolist()), strict=True)
        return model.with_values(dict(given))

    def _own(self) -> dict[str, float]:
        return {each: float(getattr(self, each)) for each in OWN_PARAMETERS}


@cache
def _usual_game() -> Matrix:
    return PAYOFFS.read(LIZARD_SPOCK)


@lru_cache(maxsize=64)
def _variables(matrix: Matrix) -> tuple[str, ...]:
    return matrix.variables


@lru_cache(maxsize=32)
def _game(payoff: Matrix, opponent: Matrix | None, mutations: Matrix | None) -> Game:
    (rows, columns), names, own = payoff.shape, payoff.names, payoff.formulas()
    if opponent is None:
        if mutations and mutations.rows:
            mutations = mutations.arranged(names, names)
        rates = tuple(map(tuple, mutations.array().tolist())) if mutations else None
        return Game(names, (rows,), tuple(map(tuple, own)), rates)
    others = [f"{each}′" if each in names else each for each in payoff.column_names]
    blocks = [(*[ZERO] * rows, *row) for row in own]
    blocks += [(*row, *[ZERO] * columns) for row in zip(*opponent.formulas(), strict=True)]
    return Game(apart_from((), [*names, *others]), (rows, columns), tuple(blocks))
