"""Orbits that never close: chaotic ones, and those that mix several periods."""

import math

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.equilibria import polish
from cyclic_dash.solvers.deterministic.explicit import STUCK
from cyclic_dash.solvers.deterministic.ode import Sliced
from cyclic_dash.solvers.deterministic.resting import among_present, rest_at
from cyclic_dash.solvers.deterministic.watch import Attractor, Gauge, Watch

# How far off a twin orbit starts, and by how many e-folds it may part before it is drawn back.
OFFSET, PARTING = 1e-6, 4.0
# Twins take much the same steps, so their errors need not be far below their offset.
TOLERANCE = 1e-9
BATCHES = 20
# Neighbours on a torus part in proportion to the time, so by far fewer e-folds than this.
CHAOTIC = 60.0
# Averages that agree this well belong to the same torus.
STEADY = 1e-7
MOST_SAMPLES = 20_000

MIXED = "The orbit mixes periods that have no common multiple, so it never closes."
TORUS = "The orbit settles on a torus: it mixes periods that have no common multiple."


class Parting:
    """The largest Lyapunov exponent, from a twin orbit that is drawn back again and again.

    The method is that of Benettin, Galgani and Strelcyn (1976). The error is from batch means.
    """

    def __init__(self, watch: Watch, trace: Array, mean_step: float) -> None:
        self._watch, self._gauge = watch, watch.gauge(trace)
        self._interval = 50 * mean_step
        self._offset = np.random.default_rng(0).normal(size=len(self._gauge.kept))
        self._times, self._growths, self._peaks = [0.0], [0.0], watch.peaks

    @property
    def outgrown(self) -> bool:
        """Whether the orbit has left the range for which the coordinates were chosen."""
        return bool((self._watch.peaks > 10 * self._peaks)[self._gauge.kept].any())

    def go_on(self) -> Sliced[Array]:
        """The next stretch of the watched orbit."""
        watch, gauge = self._watch, self._gauge
        row = gauge.moved(watch.orbit.row, OFFSET * self._offset / np.linalg.norm(self._offset))
        twin = watch.send_scout(row, watch.orbit.step)
        twin.tolerance = watch.orbit.tolerance = TOLERANCE
        apart = np.linalg.norm(gauge.place(twin.row) - gauge.place(watch.orbit.row))
        traces = [(yield from watch.go_on(self._interval))]
        while (time := traces[-1][-1, 0]) < self._interval and watch.orbit.ending != STUCK:
            trace, _ = yield from watch.advance(watch.orbit, self._interval)
            watch.elapsed += trace[-1, 0] - time
            traces.append(trace[1:])
        while twin.time < time and twin.ending != STUCK:
            yield from watch.advance(twin, time)
        with np.errstate(all="ignore"):
            offset = gauge.place(twin.row) - gauge.place(watch.orbit.row)
            growth = float(np.log(np.linalg.norm(offset) / apart))
        if math.isfinite(growth):
            self._offset = offset
            self._times.append(self._times[-1] + time)
            self._growths.append(self._growths[-1] + growth)
        trace = np.vstack(traces)
        self._interval *= 0.7 if abs(growth) > PARTING or len(trace) > 1000 else 1.05
        return trace

    def exponent(self) -> tuple[float, float, bool]:
        """With its standard error, and whether it is surely positive to the end."""
        if len(self._times) < 2 * BATCHES:
            return math.nan, math.nan, False
        # The first part goes in turning the offset towards the direction that grows.
        edges = np.linspace(0.1, 1, BATCHES + 1) * self._times[-1]
        growths = np.diff(np.interp(edges, self._times, self._growths))
        rates = growths / np.diff(edges)
        mean, error = float(rates.mean()), float(rates.std(ddof=1) / math.sqrt(BATCHES))
        lasting = rates[-BATCHES // 4 :].mean() > mean / 3
        return mean, error, bool(growths.sum() > CHAOTIC and mean > 4 * error and lasting)


def fate_of_mixed_periods(watch: Watch, trace: Array, duration: float) -> Sliced[Attractor | None]:
    """None, unless long averages along the orbit have stopped changing or fade towards a focus."""
    gauge, row = watch.gauge(trace), trace[-1]
    if len(gauge.kept) < 3:
        return None
    count = int(min(len(trace) * duration / trace[-1, 0], MOST_SAMPLES)) + 2
    means, spreads = yield from _averages(watch, gauge, row, duration, count)
    if not spreads.min() > 0:
        return None
    if abs(spreads[1] / spreads[0] - 1) < STEADY and np.ptp(means, axis=0).max() < STEADY:
        # Another start nearby has a torus of its own, unless this one attracts.
        pushed = gauge.moved(row, 0.02 * np.random.default_rng(0).normal(size=len(gauge.kept)))
        _, others = yield from _averages(watch, gauge, pushed, duration, count)
        before, after = others / spreads[1] - 1
        if abs(after) < 10 * STEADY:
            return Attractor("undecided", watch.state(row), note=TORUS)
        if abs(after / before - 1) < 0.01:
            return Attractor("neutral orbit", watch.state(row), note=MIXED)
        return None
    middle = gauge.moved(row, means[1] - gauge.place(row))
    focus = polish(watch.model, watch.p, watch.amounts(middle), watch.amounts(row))
    if not focus or (felt := among_present(watch, focus)).stability != "stable":
        return None
    # The orbit, and smaller copies of it, must all fade about as fast as the focus's slow modes.
    slowest = felt.eigenvalues.real.max() * duration
    for part in (1, 0.5, 0.25, 0.1):
        if part < 1:
            smaller = gauge.moved(middle, part * (gauge.place(row) - means[1]))
            _, spreads = yield from _averages(watch, gauge, smaller, duration, count)
        if not 10 * slowest < math.log(spreads[1] / spreads[0]) < slowest / 2:
            return None
    return rest_at(focus)


def _averages(
    watch: Watch, gauge: Gauge, row: Array, duration: float, count: int
) -> Sliced[tuple[Array, Array]]:
    """The mean place and the spread about it, in two successive stretches from a start.

    With weights that vanish smoothly at both ends, an average over a torus converges faster than
    any power of the time (Das and Yorke 2018).
    """
    scout, filled = watch.send_scout(row, watch.orbit.step), 0
    samples = np.full((2 * count, len(row)), np.nan)
    samples[:, 0] = (np.arange(2 * count) + 0.5) * duration / count
    while filled < len(samples) and scout.ending != STUCK:
        filled += (yield from watch.advance(scout, 2 * duration, samples[filled:]))[1]
    along = (np.arange(count) + 0.5) / count
    weights = np.exp(-1 / (along * (1 - along)))
    weights /= weights.sum()
    places = gauge.place(samples).reshape(2, count, -1)
    with np.errstate(invalid="ignore"):
        means = weights @ places
        return means, np.sqrt(((places - means[:, None]) ** 2).sum(axis=2) @ weights)
