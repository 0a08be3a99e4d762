"""The stiff stretches of an orbit, by SciPy's LSODA, in the coordinates of the explicit steps.

`odeint` keeps its loop in compiled code, and has no way to pause. So the velocity notes each step
as it is called, and raises when the explicit method should take over again. That method alone
changes coordinates, and judges whether the orbit can go on.
"""

import contextlib
import math
import warnings
from itertools import cycle

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.coordinates import (
    LOGARITHMIC,
    PLAIN,
    Field,
    evaluate,
    height_of,
    record,
    slope_of,
    unit_of,
)
from cyclic_dash.solvers.deterministic.explicit import ARRIVED, CROSSED, PAUSED
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.kernels.interpreter import Machine, load

# LSODA gives way when this many of its steps have gained less time than the explicit method's.
WINDOW = 300
# In place of an undefined slope, since LSODA would accept a step whose error is NaN.
REPELLENT = 1e100
# It is lost in rounding below the first, and refuses to start below a hundred rounding errors.
FINEST_TOLERANCE, FINEST_RELATIVE = 1e-12, 3e-14
# Its first step, as a part of the explicit one. It starts with a non-stiff method, and on a slow
# manifold it may never notice the stiffness. So each try opens differently.
OPENINGS = (1, 1e-3, 0.3, 1e-5, 0.03)
# The places in a tally.
ROW, CALLS, HEIGHT, ENDING = range(4)

# A failure is no news to the user, since the explicit method goes on from there.
warnings.filterwarnings("ignore", category=ODEintWarning, module=__name__)


class _Interrupt(Exception):
    pass


@kernel
def _note_step(
    u: Array,
    time: float,
    code: Array,
    registers: Array,
    outputs: Array,
    modes: Array,
    floor: float,
    section: Array,
    trace: Array,
    tally: Array,
    explicit_step: float,
    slopes: Array,
) -> bool:
    """Fill the slopes, and return whether to go on. A call at a later time confirms the last."""
    k, n = int(tally[ROW]), len(modes)
    tally[CALLS] += 1
    for s in range(n):
        # A step far past an invasion overflows, and LSODA then accepts it.
        if not abs(u[s]) < math.inf:
            return False
    if time > trace[k, 0]:
        height = height_of(trace[k], section) if k else tally[HEIGHT]
        if tally[HEIGHT] < 0 <= height:
            tally[ENDING] = CROSSED
            return False
        slow = k >= WINDOW and trace[k, 0] - trace[k - WINDOW, 0] < WINDOW * explicit_step
        if slow or k + 1 == len(trace):
            return False
        k += 1
        tally[ROW], tally[HEIGHT] = k, height
    for s in range(n):
        registers[s] = u[s]
        if k:
            trace[k, 0] = time
            record(s, u[s], trace[k], modes)
    evaluate(code, registers, modes, floor, time)
    for s in range(n):
        slope = slope_of(s, registers, outputs, modes)
        slopes[s] = slope if abs(slope) < math.inf else REPELLENT
        if modes[s] == PLAIN and u[s] < 0 and slope < 0:
            return False
    return bool(tally[CALLS] < 4 * len(trace))


@kernel
def _jacobian(u: Array, time: float, field: Field, machine: Machine, places: Array) -> Array:
    modes, x = field.modes, field.registers
    for s in range(len(u)):
        x[s] = machine.registers[s] = u[s]
    evaluate(field.code, x, modes, field.floor, time)
    evaluate(machine.code, machine.registers, modes, field.floor, time)
    matrix = np.zeros((len(u), len(u)))
    for k in range(places.shape[1]):
        i, j, entry = places[0, k], places[1, k], machine.registers[machine.outputs[k]]
        if modes[j] == LOGARITHMIC:
            entry *= x[j] if u[j] > field.floor else 0.0
        elif not (u[j] or x[field.outputs[j]]):
            # Pivoting must not mix rounding errors into an absent species.
            entry = 0.0
        entry = entry / x[i] if modes[i] == LOGARITHMIC else entry
        matrix[i, j] = entry if abs(entry) < math.inf else 0.0
    for s in range(len(u)):
        if modes[s] == LOGARITHMIC and u[s] > field.floor:
            matrix[s, s] -= slope_of(s, x, field.outputs, modes)
    return matrix


class Lsoda:
    """The stiff solver of one orbit."""

    def __init__(self, model: Model, p: Constants, field: Field, longest: float) -> None:
        program, places = model.slopes
        self._machine, self._places = load(program, p), np.ascontiguousarray(places)
        self._field, self._longest, self._openings = field, longest, cycle(OPENINGS)
        self._opening = self._tolerance = 0.0
        self.calls = 0

    def take_steps(
        self,
        trace: Array,
        samples: Array,
        until: float,
        step: float,
        height: float,
        tolerance: float,
    ) -> tuple[int, int, int, float]:
        """Like the explicit steps: why it ended, the last row, the samples filled, the height."""
        self._opening, self.calls = next(self._openings), 0
        self._tolerance = max(tolerance, FINEST_TOLERANCE)
        times = samples[samples[:, 0] <= until, 0]
        tally = np.array([0, 0, height, PAUSED])
        rows = self._solve(trace, np.append(times, until), step, self._field.section, tally)
        last, height = max(int(tally[ROW]) - 1, 0), float(tally[HEIGHT])
        if rows is not None:
            ahead = height_of(rows[-1], self._field.section)
            samples[: len(times)], trace[last + 1] = rows[:-1], rows[-1]
            if not height < 0 <= ahead:
                return ARRIVED, last + 1, len(times), ahead
            tally[ENDING] = CROSSED
        if tally[ENDING] == CROSSED and self._cut_at_section(trace[last:], step):
            return CROSSED, last + 1, 0, 0.0
        times = times[times <= trace[last, 0]]
        if times.size:
            # An interrupted call returns nothing, so the samples take a second one.
            rows = self._again(trace[0], times, step, len(trace))
            if rows is None:
                return PAUSED, 0, 0, height
            samples[: len(times)] = rows
        return PAUSED, last, len(times), height

    def _cut_at_section(self, trace: Array, step: float) -> bool:
        """Move the second row back to where the step crosses the section."""
        rows = self._again(trace[0], np.linspace(trace[0, 0], trace[1, 0], 513), step, WINDOW)
        if rows is None:
            return False
        section = self._field.section
        used = np.flatnonzero(section[1:]) + 1
        heights = rows[:, used] @ section[used] + section[0]
        k = int(np.clip((heights < 0).sum(), 1, len(rows) - 1))
        weight = heights[k] / (heights[k] - heights[k - 1])
        with np.errstate(invalid="ignore"):
            between = rows[k] + weight * (rows[k - 1] - rows[k])
        trace[1] = np.where(np.isfinite(between), between, rows[k])
        return True

    def _again(self, start: Array, times: Array, step: float, steps: int) -> Array | None:
        trace = np.empty((2 * steps, len(start)))
        trace[0] = start
        return self._solve(trace, times, step, np.zeros_like(start), np.zeros(4), patient=True)

    def _solve(
        self,
        trace: Array,
        times: Array,
        step: float,
        section: Array,
        tally: Array,
        *,
        patient: bool = False,
    ) -> Array | None:
        """The rows at these times, unless it is interrupted or fails."""
        field, n = self._field, len(self._field.modes)
        logarithmic, slopes = field.modes == LOGARITHMIC, np.empty(n)
        # An explicit step is far cheaper than a call through Python.
        rest = (*field[:5], section, trace, tally, 0.0 if patient else 5 * step, slopes)

        def velocity(u: Array, time: float) -> Array:
            if not _note_step(u, time, *rest):
                raise _Interrupt
            return slopes

        found = None
        with contextlib.suppress(_Interrupt, ODEintWarning):
            points, report = odeint(
                velocity,
                np.where(logarithmic, trace[0, 1 : 1 + n], trace[0, 1 + n :]),
                np.append(trace[0, 0], times),
                Dfun=lambda u, time: _jacobian(u, time, field, self._machine, self._places),
                rtol=(self._tolerance * np.where(logarithmic, 1e-3, 1)).clip(FINEST_RELATIVE),
                atol=[self._tolerance * unit_of(s, 0, field.modes, field.peaks) for s in range(n)],
                tcrit=times[-1:].repeat(len(times) + 1),
                h0=step * self._opening,
                hmax=self._longest if self._longest < math.inf else 0,
                mxstep=4 * len(trace),
                full_output=True,
            )
            if report["message"] == "Integration successful." and np.isfinite(points).all():
                found = _rows(times, points[1:], field.modes)
        self.calls += int(tally[CALLS])
        return found


@kernel
def _rows(times: Array, points: Array, modes: Array) -> Array:
    rows = np.empty((len(times), 1 + 2 * len(modes)))
    for k in range(len(times)):
        rows[k, 0] = times[k]
        for s in range(len(modes)):
            record(s, points[k, s], rows[k], modes)
    return rows
