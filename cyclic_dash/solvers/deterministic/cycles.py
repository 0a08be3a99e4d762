"""The fate of an orbit that goes round: a cycle, a focus, or ever longer waits at saddles."""

import math

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.notation import quoted
from cyclic_dash.solvers.deterministic.ode import Sliced
from cyclic_dash.solvers.deterministic.resting import among_present, rest_at
from cyclic_dash.solvers.deterministic.returns import NoReturn, Turn, first_turn
from cyclic_dash.solvers.deterministic.watch import Attractor, Watch

MOST_LEAPS = 80
# A loop this small is in its focus's linear range, and one this tiny is as good as the focus.
SMALL, TINY = 0.1, 2e-4
# A multiplier nearer to 1 than this can't be told from it by differences.
NEUTRAL = 1e-4
# In e-folds below a species' peak: away from the rest, and deeper than any inflow would allow.
AWAY, DEEPEST = 9.0, 300.0

TOO_SLOW = "The orbit drifts too slowly for its attractor to be told apart."
REPELLING = "The start is on an unstable cycle: the least push would send the orbit elsewhere."


class Comebacks:
    """How far each species fell before each of its recoveries."""

    def __init__(self, watch: Watch) -> None:
        self._watch, self._lowest = watch, np.zeros(watch.n)
        self._depths: list[list[float]] = [[] for _ in range(watch.n)]
        # Whether, in the last stretch, some species came back from deeper down than before.
        self.deepening = False

    @property
    def abysmal(self) -> bool:
        """Whether a species has lately come back from deeper than any inflow would allow."""
        return any(depth > DEEPEST for depths in self._depths for depth in depths)

    def deepen(self, trace: Array) -> bool:
        """Whether, with this stretch, they are seen to grow without bound."""
        depths = np.log(self._watch.peaks) - self._watch.logs(trace)
        away = (depths > AWAY).any(axis=0) & (depths < math.inf).all(axis=0)
        self.deepening = False
        for s in np.flatnonzero(away & (self._watch.amounts(trace) >= 0).all(axis=0)):
            backs = np.flatnonzero((depths[:-1, s] > AWAY) & (depths[1:, s] <= AWAY)) + 1
            falls = np.maximum.reduceat(depths[:, s], [0, *backs])
            falls[0] = max(falls[0], self._lowest[s])
            self._lowest[s] = falls[-1]
            self._depths[s] = [*self._depths[s], *falls[:-1]][-4:]
            self.deepening |= len(backs) > 0 and any(np.diff(self._depths[s])[-1:] > 1)
            if _diverge(self._depths[s]):
                return True
        return False


def _diverge(depths: list[float]) -> bool:
    """On a network of saddles the gains are uneven, so it takes greater depths to be sure."""
    if len(depths) > 1 and depths[-1] > max(1e3 * DEEPEST, 1.1 * min(depths)):
        return True
    gains = np.diff(depths)
    if len(gains) < 3 or gains.min() <= 1:
        return False
    steady = (gains[1:] > 0.99 * gains[:-1]).all()
    return bool(depths[-1] > DEEPEST * (1 if steady else 5))


def fate_of_turns(watch: Watch, trace: Array) -> Sliced[Attractor | None]:
    """None, if the orbit does not go round regularly from the end of this stretch."""
    try:
        turn = yield from first_turn(watch, watch.gauge(trace), trace[-1], watch.elapsed)
        return (yield from _fate(turn))
    except NoReturn:
        return None


def _fate(turn: Turn) -> Sliced[Attractor | None]:
    first, boldness, last_leap = turn, 0.5, np.zeros(0)
    watch, leaps = turn.watch, 0
    while leaps < MOST_LEAPS:
        before, turn = turn, (yield from turn.onward())
        if (vast := watch.vast(watch.amounts(turn.trace)).max(axis=0)).any():
            return watch.escape_of(vast)
        while turn.resolution / 100 < turn.miss < 0.1 * before.miss and turn.size > TINY:
            before, turn = turn, (yield from turn.onward())
        if turn.size < SMALL and (rest := _into_focus(turn, before, first)):
            return rest
        basis, matrix = yield from turn.linearised()
        multipliers, modes = np.linalg.eig(matrix)
        margin = 1 - abs(multipliers).max()
        # The stiff solver's error is larger, and shows as a miss that has stopped shrinking.
        stalled = before.miss / 2 < turn.miss < 1e3 * turn.resolution * margin and margin > 0.5
        if turn.miss < turn.resolution or stalled:
            if abs(margin) > NEUTRAL:
                return (yield from _cycle(turn, matrix, basis, 1 - margin))
            k = abs(multipliers - 1).argmin()
            return (yield from _among_closed_orbits(turn, first, basis @ modes[:, k].real))
        # On a torus, a leap along a straight line would land on another.
        winding = abs(multipliers[abs(np.angle(multipliers)) > 0.01]).max(initial=0)
        if margin < -1 or winding > (0.9 if turn.miss > 0.003 * turn.size else 1 - NEUTRAL):
            return None
        deep = np.ptp(turn.places, axis=0)[turn.gauge.logarithmic].max(initial=0) > DEEPEST
        if deep and margin < NEUTRAL and turn.period > 1.5 * first.period:
            return Attractor("heteroclinic cycle")
        leap = turn.leap(basis, matrix, boldness)
        if leap.shape == last_leap.shape and leap @ last_leap < -0.5 * last_leap @ last_leap:
            boldness /= 2
        before, turn, last_leap = turn, (yield from _landing(turn, leap)), leap
        leaps += 10 if winding > 0.9 else turn.size < 1.1 * before.size
    return None


def _landing(turn: Turn, leap: Array) -> Sliced[Turn]:
    """A leap may leave the basin, perhaps across a cycle, and is then tried shorter."""
    for part in (1, 0.3, 0.1, 0.02):
        try:
            landing = yield from turn.beside(part * leap)
        except NoReturn:
            continue
        if landing.miss < landing.size:
            return landing
    return turn


def _into_focus(turn: Turn, before: Turn, first: Turn) -> Attractor | None:
    """If the loop shrinks as the linearisation says, nothing is left to stop it."""
    focus = turn.centre()
    x, peaks = turn.watch.amounts(turn.trace), turn.watch.peaks
    if not focus or (abs(x - focus.point) > 2 * turn.size * peaks + 1e-9 * peaks).any():
        return None
    felt = among_present(turn.watch, focus)
    # On a kink of the rates, the eigenvalues need not show the spiral.
    if not felt.repels and turn.size < min(TINY, first.size / 100):
        return rest_at(focus)
    if felt.repels or not felt.spirals:
        return None
    if turn.size < TINY:
        return (
            rest_at(focus) if felt.stability == "stable" or turn.size < before.size / 1.1 else None
        )
    radius = turn.places[0] - turn.middle
    shrinking = turn.shift @ radius / (radius @ radius)
    expected = math.expm1(felt.eigenvalues.real.max() * turn.period)
    linear = felt.stability == "stable" and abs(shrinking / expected - 1) < 0.2
    return rest_at(focus) if linear else None


def _cycle(turn: Turn, matrix: Array, basis: Array, multiplier: float) -> Sliced[Attractor]:
    watch, laps = turn.watch, 1
    if multiplier < 1 and turn.miss > turn.resolution * (1 - multiplier) / 100:
        turn = yield from turn.beside(turn.leap(basis, matrix, 0.01))
    if turn.crossings > 1:
        # An orbit that closes in from alternate sides seems to take two turns.
        shortest = yield from first_turn(watch, turn.gauge, turn.trace[0], 1.01 * turn.period)
        if shortest.miss < 1e-6 * turn.size:
            turn, laps = shortest, round(turn.period / shortest.period)
    return piling_up(watch, turn.trace, f"go round in {turn.period:.6g}") or Attractor(
        "limit cycle",
        watch.state(turn.trace[0]),
        turn.period,
        float(multiplier ** (1 / laps)),
        note=REPELLING if multiplier > 1 else "",
    )


def _among_closed_orbits(turn: Turn, first: Turn, direction: Array) -> Sliced[Attractor | None]:
    """The turn closes and so do its next neighbours. Those further off tell what it is."""
    watch, radius = turn.watch, turn.places[0] - turn.middle
    direction = direction / abs(direction).max() * math.copysign(1, direction @ radius)
    reach, drifts = abs(radius).max(), []
    for distance in (max(0.2 * reach, 0.1), -0.2 * reach):
        other = yield from _landing(turn, distance * direction)
        other = yield from other.onward()
        clear = other.miss > other.resolution and other.shift.shape == direction.shape
        drifts.append(other.shift @ direction / (direction @ direction) if clear else 0.0)
    outer, inner = drifts
    if outer < 0 < inner:
        multiplier = 1 + inner / (-0.2 * reach)
        return Attractor("limit cycle", watch.state(turn.trace[0]), turn.period, multiplier)
    focus = turn.centre()
    felt = focus and among_present(watch, focus)
    if focus and felt:
        # The linearisation can see a drift that is far too slow for a turn to show.
        faint = felt.eigenvalues[abs(felt.eigenvalues.real) < 1e-6 * abs(felt.eigenvalues.imag)]
        if (faint.real > felt.resolution).any():
            return Attractor("undecided", note=TOO_SLOW)
        drawn_in = outer < 0 and turn.size < SMALL and not felt.repels
        if faint.size and outer <= 0 and (drawn_in or felt.stability == "stable"):
            return rest_at(focus)
    if (
        outer
        or inner
        or abs(watch.amounts(turn.trace)).max() > 1e6 * abs(watch.amounts(first.trace)).max()
    ):
        return Attractor("undecided", note=TOO_SLOW)
    closed = Attractor("neutral orbit", watch.state(turn.trace[0]), turn.period)
    return piling_up(watch, turn.trace, f"go round in {turn.period:.6g}") or closed


def piling_up(watch: Watch, trace: Array, doing: str) -> Attractor | None:
    """For a stretch in which the other species have settled into what they are `doing`."""
    x = watch.amounts(trace)
    gain, travel = abs(x[-1] - x[0]), abs(np.diff(x, axis=0)).sum(axis=0)
    for s in np.flatnonzero(watch.passive & (gain > 0.1 * travel) & (gain > 1e-9 * abs(x[-1])))[:1]:
        name = quoted(watch.model.species[s])
        return Attractor("unbounded", note=f"{name} piles up for ever, while the others {doing}.")
    return None
