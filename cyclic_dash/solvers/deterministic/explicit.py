"""Steps of the adaptive Runge–Kutta method of order 8 by Dormand and Prince, with dense output."""

import math

import numpy as np
from scipy.integrate import DOP853

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.coordinates import (
    LOGARITHMIC,
    PLAIN,
    SIGNED,
    Field,
    conserve,
    coordinate,
    evaluate,
    height_of,
    record,
    slope_of,
    unit_of,
)
from cyclic_dash.solvers.kernels.compile import inline, kernel, lean_kernel

# Why the steps ended. An orbit is stuck where even the shortest step fails.
PAUSED, ARRIVED, CROSSED, STIFF, STUCK = range(5)
# Stages up to END make a step, the next three its dense output, and the last is for a probe.
END, PROBE = 12, 16
# So many steps held back by stability cost about as much as a start of the stiff solver.
STIFF_STEPS = 500
# As a fraction of the time on the clock.
SHORTEST_STEP = 2e-15

_WEIGHTS = np.zeros((PROBE + 1, PROBE))
_WEIGHTS[:END, :END], _WEIGHTS[END, :END] = DOP853.A, DOP853.B
_WEIGHTS[END + 1 : PROBE] = DOP853.A_EXTRA
_NODES = np.array([*DOP853.C, 1, *DOP853.C_EXTRA, 0])
_FIFTH, _THIRD, _DENSE = np.array(DOP853.E5), np.array(DOP853.E3), np.array(DOP853.D)


@lean_kernel
def _stages(
    field: Field, first: int, last: int, time: float, h: float, points: Array, slopes: Array
) -> None:
    """Fill these stages' points and slopes, for a step from points[0]."""
    code, registers, outputs, modes = field.code, field.registers, field.outputs, field.modes
    for stage in range(first, last + 1):
        for s in range(len(modes)):
            change = 0.0
            for earlier in range(stage % PROBE):
                change += _WEIGHTS[stage, earlier] * slopes[s, earlier]
            registers[s] = points[s, stage] = points[s, 0] + h * change
        evaluate(code, registers, modes, field.floor, time + _NODES[stage] * h)
        for s in range(len(modes)):
            slopes[s, stage] = slope_of(s, registers, outputs, modes)


@inline
def _error(s: int, h: float, slopes: Array, smooth: bool) -> float:
    fifth = third = 0.0
    for stage in range(END + 1):
        fifth += _FIFTH[stage] * slopes[s, stage]
        third += _THIRD[stage] * slopes[s, stage]
    # The two estimates extrapolate to order 8, which does not hold across a kink.
    damping = 1 / math.sqrt(1 + 0.01 * (third / fifth) ** 2) if smooth and fifth else 1.0
    error = abs(h * fifth) * damping
    return error if error < math.inf else math.inf


@lean_kernel
def _choose_coordinate(field: Field, s: int, row: Array, points: Array, slopes: Array) -> bool:
    """A falling species is logarithmic if its losses vanish with it. Returns whether it changed."""
    modes, x = field.modes, row[1 + len(field.modes) + s]
    before = modes[s]
    falling = slopes[s, 0] if before == LOGARITHMIC else slopes[s, 0] / x
    modes[s], points[s, 0] = LOGARITHMIC, field.floor
    _stages(field, PROBE, PROBE, row[0], 0.0, points, slopes)
    modes[s] = LOGARITHMIC if slopes[s, PROBE] > 1e20 * falling else PLAIN
    points[s, 0] = coordinate(s, row, modes)
    return bool(modes[s] != before)


@lean_kernel
def _interpolate(
    fraction: float, points: Array, h: float, slopes: Array, modes: Array, row: Array
) -> None:
    """The dense output. `points` has its four highest coefficients in place of stages 1 to 4."""
    rest = 1 - fraction
    for s in range(len(modes)):
        change = points[s, END] - points[s, 0]
        high = points[s, 2] + rest * (points[s, 3] + fraction * points[s, 4])
        cubic = 2 * change - h * (slopes[s, 0] + slopes[s, END])
        bend = h * slopes[s, 0] - change
        bend += fraction * (cubic + rest * (points[s, 1] + fraction * high))
        record(s, points[s, 0] + fraction * (change + rest * bend), row, modes)


@kernel
def take_steps(
    field: Field,
    trace: Array,
    samples: Array,
    until: float,
    proposed: float,
    longest: float,
    height: float,
    tolerance: float,
    smooth: bool,
) -> tuple[int, int, int, int, float, float]:
    """From trace[0], add a row for each step, and fill the samples whose times are passed.

    Returns why it ended, the last row, the samples filled, the steps tried, and the next step's
    length and the height above the section, with which to go on.
    """
    modes, peaks, n = field.modes, field.peaks, len(field.modes)
    points, slopes = np.empty((n, PROBE + 1)), np.empty((n, PROBE + 1))
    scratch = np.empty((len(field.laws), n + 2))
    last = filled = held_back = 0
    fresh, ending = True, PAUSED
    for tried in range(1, len(trace)):
        here, ahead = trace[last], trace[last + 1]
        time = here[0]
        for s in range(n):
            points[s, 0] = coordinate(s, here, modes)
        s = tried // 4 % n
        if not (fresh or tried % 4) and modes[s] != SIGNED and slopes[s, 0] < 0:
            fresh = here[1 + s] > -math.inf and _choose_coordinate(field, s, here, points, slopes)
        shortest = max(SHORTEST_STEP * time, 1e-300)
        h = min(max(min(proposed, longest), shortest), until - time)
        _stages(field, 0 if fresh else 1, END, time, h, points, slopes)

        fresh, worst, apart, faster = False, 0.0, 0.0, 0.0
        for s in range(n):
            end = points[s, END]
            unit = unit_of(s, max(abs(points[s, 0]), abs(end)), modes, peaks)
            error = _error(s, h, slopes, smooth) if abs(end) < math.inf else math.inf
            if modes[s] == PLAIN and end < 0:
                if slopes[s, END] < 0 and error <= tolerance * max(unit, peaks[s]):
                    modes[s], fresh = SIGNED, True
                error = max(error, -end)
            error = error / unit / tolerance if error < math.inf else math.inf
            if error > 1 and h <= shortest:
                # A rate may switch on too suddenly for a rare species' relative precision.
                if modes[s] == LOGARITHMIC and here[1 + n + s] < 1e-3 * peaks[-1]:
                    modes[s], fresh = PLAIN, True
                moved = h * max(abs(slopes[s, 0]), abs(slopes[s, END]))
                if error < math.inf and moved < 1e-10 * (peaks[-1] if modes[s] else 1):
                    error = 0.5
            worst = max(worst, error)
            apart += ((end - points[s, END - 1]) / unit) ** 2
            faster += (h * (slopes[s, END] - slopes[s, END - 1]) / unit) ** 2
        if fresh:
            continue
        if h < until - time or worst > 1:
            proposed = h * min(max(0.85 * worst ** (-1 / 8 if smooth else -1 / 6), 0.1), 6.0)
        if worst > 1:
            if h <= shortest:
                ending = STUCK
                break
            continue

        ahead[0] = until if h == until - time else time + h
        for s in range(n):
            record(s, points[s, END], ahead, modes)
        below, height = height < 0, height_of(ahead, field.section)
        crossed = below and height >= 0
        if crossed or (filled < len(samples) and samples[filled, 0] <= ahead[0]):
            _stages(field, END + 1, PROBE - 1, time, h, points, slopes)
            for s in range(n):
                for k in range(4):
                    coefficient = 0.0
                    for stage in range(PROBE):
                        coefficient += _DENSE[k, stage] * slopes[s, stage]
                    points[s, 1 + k] = h * coefficient
        if crossed:
            low, high = 0.0, 1.0
            for _ in range(48):
                middle = (low + high) / 2
                _interpolate(middle, points, h, slopes, modes, ahead)
                low, high = (middle, high) if height_of(ahead, field.section) < 0 else (low, middle)
            ahead[0], height = time + high * h, 0.0
        while filled < len(samples) and samples[filled, 0] <= ahead[0]:
            sample = samples[filled]
            _interpolate((sample[0] - time) / h, points, h, slopes, modes, sample)
            conserve(sample, field.laws, scratch)
            filled += 1
        conserve(ahead, field.laws, scratch)
        last += 1
        for s in range(n):
            slopes[s, 0] = slopes[s, END]
            peaks[s] = max(peaks[s], abs(ahead[1 + n + s]))
            peaks[-1] = max(peaks[-1], peaks[s])
        # The last two stages are at one time, so they show h·λ for the fastest mode.
        held_back = held_back + 1 if faster > apart else max(held_back - 1, 0)
        if crossed or ahead[0] == until:
            ending = CROSSED if crossed else ARRIVED
            break
        if held_back > STIFF_STEPS and until - time > 2 * STIFF_STEPS * h and longest > 10 * h:
            ending = STIFF
            break
    return ending, last, filled, tried, proposed, height
