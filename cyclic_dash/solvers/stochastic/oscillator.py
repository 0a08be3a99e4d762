"""What a model's mean field tells a noisy population about its turns."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cyclic_dash.models.counts import whole_start
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.attractors import Attractor
from cyclic_dash.solvers.deterministic.phase import Phase, phase_of
from cyclic_dash.solvers.stochastic.sectors import (
    NoTurns,
    Sectors,
    sectors_of_cycle,
    sectors_of_focus,
    slowest_spiral,
)

# Enough to catch the spike of a relaxation oscillator.
POINTS = 2048
_NO_PERIOD = {
    "heteroclinic cycle": "here each turn takes longer than the last, until a species dies out",
    "neutral orbit": "here no orbit attracts, so noise wanders from one to another",
    "chaotic": "the ODE is chaotic",
    "unbounded": "the ODE grows without bound",
    "undecided": "none was found",
}


@dataclass(frozen=True, eq=False)
class Oscillator:
    """The attractor is a limit cycle, or a fixed point. Only noise can keep that one turning."""

    model: Model
    p: Constants
    attractor: Attractor

    @classmethod
    def on(cls, model: Model, p: Constants, attractor: Attractor) -> Self:
        """Raises NoTurns for any other attractor."""
        if reason := _NO_PERIOD.get(attractor.kind):
            raise NoTurns(f"A period needs a cycle, and {reason}. {attractor.note}".strip())
        return cls(model, p, attractor)

    @property
    def cycles(self) -> bool:
        return self.attractor.kind == "limit cycle"

    @cached_property
    def orbit(self) -> Array:
        """One turn at equal steps of time, or the fixed point, with shape (species, times)."""
        if self.cycles:
            return self.attractor.one_turn(self.model, self.p, POINTS + 1).densities[:, :-1]
        assert self.attractor.state
        return self.attractor.state.densities[:, None]

    @cached_property
    def present(self) -> Array:
        """Which species are there on the attractor, and not merely on their way out."""
        peaks = self.orbit.max(axis=1)
        return peaks > 1e-9 * peaks.max()

    @cached_property
    def phase(self) -> Phase:
        return phase_of(self.model, self.p, self.attractor)

    @cached_property
    def duration(self) -> float:
        """Of one turn without noise. Raises Declined if a fixed point has no spiral."""
        if self.attractor.period:
            return self.attractor.period
        return 2 * math.pi / slowest_spiral(self.model, self.p, self.orbit[:, 0])[0].imag

    def start(self, size: float) -> Array:
        """Whole counts on the attractor."""
        return whole_start(self.model, self.orbit[:, 0], size).counts

    def sectors(self, size: float) -> Sectors:
        if self.cycles:
            return sectors_of_cycle(self.model, self.p, size, self.orbit)
        return sectors_of_focus(self.model, self.p, size, self.orbit[:, 0])

    def blur(self, size: float) -> float:
        """The variance that noise gives a cycle's angle while an offset from the cycle relaxes.

        It is taken in the plane of the two principal components, scaled to make the cycle round.
        """
        swings = self.orbit - self.orbit.mean(axis=1, keepdims=True)
        moving = swings.std(axis=1) > 1e-9 * abs(self.orbit).max(axis=1)
        units = swings[moving].std(axis=1, keepdims=True)
        axes, lengths, _ = np.linalg.svd(swings[moving] / units, full_matrices=False)
        plane = axes[:, :2] / lengths[:2] / units * math.sqrt(POINTS)
        kicks = ((self.model.stoichiometry[:, moving] @ plane) ** 2).sum(axis=1)
        gain = kicks @ abs(self.model.rate_table(self.orbit, self.p)).mean(axis=1) / 4 / size
        contraction = -math.log(min(max(self.phase.multiplier, 1e-16), 1 - 1e-16))
        return float(gain * self.duration / contraction)

    def relaxation_rate(self, size: float) -> float:
        """About how fast a population forgets how far from the attractor it began.

        A cycle's multiplier or a point's eigenvalues tell. Where they are neutral, as at a Hopf
        point, noise takes over: it spreads the counts as wide as they are large.
        """
        if self.cycles:
            rate = -math.log(max(self.attractor.multiplier or 0, 1e-9)) / self.duration
        else:
            slopes = np.nan_to_num(self.model.free_jacobian(self.orbit[:, 0], self.p))
            rate = -2 * float(np.linalg.eigvals(slopes).real.max())
        noise = self.model.stoichiometry.T**2 @ abs(self.model.rate_table(self.orbit, self.p))
        sizes = size * (self.orbit**2).mean(axis=1)
        spreading = noise.mean(axis=1)[sizes > 0] / sizes[sizes > 0]
        return max(rate, 0) + 4 * float(min(spreading[spreading > 0], default=0))
