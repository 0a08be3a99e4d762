"""A food web: who takes a site from whom, and how fast."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import shortest_path

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES

MOST_SPECIES = 12


@dataclass(frozen=True)
class Web:
    names: tuple[str, ...]
    # [i][j] is the rate at which species i invades species j. Nobody invades their own kind.
    rates: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, names: Sequence[str], rates: ArrayLike) -> Self:
        between = np.asarray(rates, float) * (1 - np.eye(len(names)))
        return cls(tuple(names), tuple(map(tuple, between.tolist())))

    @classmethod
    def cycle(cls, rates: Sequence[float] = (1, 1, 1)) -> Self:
        """Rock, paper and scissors, each invading its one prey at its own rate."""
        return cls.of(SPECIES, np.roll(np.diag(rates), -1, axis=1))

    @cached_property
    def matrix(self) -> Array:
        return np.array(self.rates)

    @cached_property
    def arrows(self) -> list[tuple[int, int, float]]:
        """Each predator and prey, with their rate."""
        return [(i, j, self.rates[i][j]) for i, j in np.argwhere(self.matrix).tolist()]

    def payoff(self) -> Array:
        """The zero-sum game whose replicator equation is the mean field of the invasions."""
        return np.asarray(self.matrix - self.matrix.T)

    def among(self, species: Sequence[int] | Array) -> Self:
        return self.of([self.names[k] for k in species], self.matrix[[*species]][:, [*species]])

    def on_cycles(self) -> Array:
        """Whether i beats j on balance, and a chain of such wins leads from j back to i."""
        wins = self.payoff() > 0
        return np.asarray(wins & np.isfinite(shortest_path(wins, unweighted=True).T))

    def is_symmetric(self) -> bool:
        """Whether numbering the species from the second gives the same web, so all are alike."""
        return bool((np.roll(self.matrix, 1, (0, 1)) == self.matrix).all())
