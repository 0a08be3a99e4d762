"""Regions of state space, as a formula that gives each state its region's label."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.expression import ZERO, Expression, name
from cyclic_dash.models.model import CLOCK, Array, Constants, tabulate
from cyclic_dash.models.program import Program, assemble


def count(species: int) -> Expression:
    return name(f"(count {species})")


def limit(index: int) -> Expression:
    """One of a region's `limits`. A kernel that has the label inlined serves all their values."""
    return name(f"(limit {index})")


@dataclass(frozen=True)
class Regions:
    # A formula of `count`s and `limit`s.
    label: Expression
    limits: Constants = ()

    def program(self, species: int) -> Program:
        """Its variables are the counts and then the clock, and its constants are the limits."""
        counts = [count(s).name for s in range(species)]
        limits = [limit(k).name for k in range(len(self.limits))]
        return assemble([self.label], (*counts, CLOCK), limits)

    def of(self, counts: ArrayLike) -> Array:
        """The labels of states of shape (species, ...)."""
        return tabulate(self.program(len(np.asarray(counts))), counts, self.limits)[0]


# For drivers that watch only the clock.
ANYWHERE = Regions(ZERO)
