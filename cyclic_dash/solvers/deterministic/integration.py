"""An orbit under way: explicit steps, and LSODA wherever those are held back by stiffness."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.coordinates import (
    LOGARITHMIC,
    PLAIN,
    SIGNED,
    SMALLEST_SHARE,
    Field,
    conserve_each,
)
from cyclic_dash.solvers.deterministic.explicit import (
    ARRIVED,
    END,
    PAUSED,
    SHORTEST_STEP,
    STIFF,
    take_steps,
)
from cyclic_dash.solvers.deterministic.stiff import Lsoda
from cyclic_dash.solvers.kernels.interpreter import load

# The error allowed in one step, relative to each species' amount.
TOLERANCE = 1e-11
# Work is counted, not timed, so that results repeat. These turn it into rough seconds: for one
# species and one instruction in an evaluation, and for a call through Python.
SPECIES_COST, INSTRUCTION_COST, CALL_COST = 2.5e-8, 2e-9, 4e-6
# The most work, and the most steps, in one call of `advance`.
SLICE, MOST_STEPS = 0.05, 8192

_SMOOTH = {"+", "-", "*", "/", "^", "negative", "exp", "log", "sin", "cos", "tanh"}


@dataclass(frozen=True)
class State:
    """The amounts, and ln |x|, which goes on where an amount underflows. Absence is −∞."""

    logs: Array
    densities: Array

    @classmethod
    def of(cls, amounts: ArrayLike) -> Self:
        x = np.asarray(amounts, dtype=float)
        with np.errstate(divide="ignore"):
            return cls(np.log(abs(x)), x)

    @classmethod
    def of_logs(cls, logs: Array) -> Self:
        return cls(logs, np.exp(logs))


class Integration:
    """`row` is where the orbit is now, in the layout of `coordinates`."""

    def __init__(self, model: Model, p: Constants, start: State, tolerance: float = TOLERANCE):
        self.model, self.p, self.tolerance = model, p, tolerance
        x, laws, body = start.densities, model.conservation.laws, model.velocity.body
        peaks = np.append(abs(x), abs(x).max())
        self.field = Field(
            *load(model.velocity, p),
            modes=np.zeros(len(x), np.int8),
            floor=math.log(SMALLEST_SHARE * max(min(peaks[-1], 1) or 1, 1e-100)),
            peaks=peaks,
            laws=np.column_stack([laws, laws @ x]),
            section=np.zeros(1 + 2 * len(x)),
        )
        self._scratch = np.empty((len(laws), len(x) + 2))
        self._smooth = all(each.operation in _SMOOTH for each in body)
        self._cost = SPECIES_COST * len(x) + INSTRUCTION_COST * len(body)
        self.work, self.step, self.longest_step = 0.0, math.inf, math.inf
        # The shortest step that the clock allowed at the last.
        self.instant = 0.0
        self.restart(np.concatenate([[0.0], start.logs, x]))

    def restart(self, row: Array) -> None:
        """Go on from elsewhere, at time zero and with the same totals."""
        modes, n = self.field.modes, len(self.field.modes)
        self.row = row.copy()
        self.row[0] = self._height = 0.0
        conserve_each(self.row[None], self.field.laws, self._scratch)
        signed = (modes == SIGNED) | (row[1 + n :] < 0)
        modes[:] = np.where(signed, SIGNED, np.where(row[1 : 1 + n] > -np.inf, LOGARITHMIC, PLAIN))
        self.ending = PAUSED

    @property
    def time(self) -> float:
        return float(self.row[0])

    @property
    def state(self) -> State:
        return State(*self.row[1:].reshape(2, -1))

    @cached_property
    def _lsoda(self) -> Lsoda:
        return Lsoda(self.model, self.p, self.field, self.longest_step)

    def advance(
        self, until: float, samples: Array | None = None, steps: int = MOST_STEPS
    ) -> tuple[Array, int]:
        """At most a slice of work. Returns the rows passed, and how many samples it filled.

        The samples are rows that have only their times. `ending` then says why it returned.
        """
        samples = np.empty((0, len(self.row))) if samples is None else samples
        stiff = self.ending == STIFF
        cost = 2 * (self._cost + CALL_COST) if stiff else END * self._cost
        trace = np.empty((max(min(steps, int(SLICE / cost)), 16), len(self.row)))
        trace[0] = self.row
        # Where the rates allow, the clock starts afresh, so that short steps still register.
        epoch, times = self.time if self.model.autonomous else 0.0, samples[:, 0].copy()
        trace[0, 0] -= epoch
        samples[:, 0] -= epoch
        if stiff:
            last, filled = self._stiff_steps(trace, samples, until - epoch)
        else:
            settings = self.step, self.longest_step, self._height, self.tolerance, self._smooth
            self.ending, last, filled, tried, self.step, self._height = take_steps(
                self.field, trace, samples, until - epoch, *settings
            )
            self.work += tried * cost
        self.work += 10 * CALL_COST
        self.instant = max(SHORTEST_STEP * trace[last, 0], 1e-300)
        samples[:, 0] = times
        trace[: last + 1, 0] += epoch
        trace[last, 0] = until if self.ending == ARRIVED else min(trace[last, 0], until)
        self.row = trace[last].copy()
        return trace[: last + 1], filled

    def _stiff_steps(self, trace: Array, samples: Array, until: float) -> tuple[int, int]:
        field = self.field
        self.ending, last, filled, self._height = self._lsoda.take_steps(
            trace, samples, until, self.step, self._height, self.tolerance
        )
        self.work += self._lsoda.calls * (self._cost + CALL_COST)
        for rows in (trace[: last + 1], samples[:filled]):
            conserve_each(rows, field.laws, self._scratch)
        sizes = abs(trace[: last + 1, -len(field.modes) :]).max(axis=0)
        np.maximum(field.peaks, [*sizes, sizes.max()], out=field.peaks)
        return last, filled
