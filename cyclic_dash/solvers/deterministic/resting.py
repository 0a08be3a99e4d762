"""Whether an orbit has come to rest, or only lingers by an equilibrium that it will leave."""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import null_space

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.coordinates import SIGNED
from cyclic_dash.solvers.deterministic.equilibria import Equilibrium, polish
from cyclic_dash.solvers.deterministic.ode import State
from cyclic_dash.solvers.deterministic.watch import Attractor, Watch

# Relative distances from an equilibrium: worth a look, caught by a sink, and on it but for the
# integrator's error or but for rounding.
NEAR, CAUGHT, ON, EXACTLY_ON = 1e-4, 1e-6, 1e-8, 1e-14
# In units of the start's own time scale, a long wait and one that settles any doubt.
LONG, ENDLESS = 1e6, 1e14

UNSTABLE = "The start is an unstable equilibrium: the least push would send the orbit elsewhere."
ON_A_BOUNDARY = (
    "The start lies on the boundary between two basins, so its orbit runs into a saddle. "
    "The least push would send it elsewhere."
)
INVADABLE = "This rest point is stable only while the species that start absent stay so."


def rest_at(equilibrium: Equilibrium, note: str = "") -> Attractor:
    note = note or (INVADABLE if equilibrium.repels else "")
    return Attractor("fixed point", State.of(equilibrium.point), note=note)


def among_present(watch: Watch, equilibrium: Equilibrium) -> Equilibrium:
    """With only the eigenvalues that the orbit can feel, if some species never appear."""
    present = watch.logs(watch.orbit.row) > -math.inf
    if present.all():
        return equilibrium
    within = null_space(watch.model.conservation.laws[:, present])
    jacobian = _jacobian(watch, equilibrium.point)[present][:, present]
    return replace(equilibrium, eigenvalues=np.linalg.eigvals(within.T @ jacobian @ within))


def _jacobian(watch: Watch, x: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.nan_to_num(watch.model.jacobian(x, watch.p), posinf=1e100, neginf=-1e100)


class Resting:
    """Looks at each stretch of the orbit in turn."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch
        # Whether a crawl away from the present equilibrium was cut short.
        self._hurried = False

    def at_start(self) -> Attractor | None:
        watch, x = self._watch, self._watch.start.densities
        with np.errstate(all="ignore"):
            rates = watch.model.rate_table(x, watch.p)
            jumps = watch.model.stoichiometry.T
            gross = abs(jumps) @ abs(rates) + abs(_jacobian(watch, x)).clip(max=1e99) @ abs(x)
            still = (abs(jumps @ rates) <= EXACTLY_ON / 10 * gross).all() and gross.max() < 1e90
        if not still or not (found := polish(watch.model, watch.p, x)):
            return None
        return rest_at(replace(found, point=x), UNSTABLE if found.repels else "")

    def on_a_saddle(self, trace: Array) -> Attractor | None:
        """Rounding soon throws an orbit off a saddle, so this looks where it moved least."""
        watch, x = self._watch, self._watch.amounts(trace)
        sizes = np.where(abs(x[1:]) > abs(x[:-1]), abs(x[1:]), watch.peaks)
        sizes = np.where(watch.orbit.field.modes == SIGNED, watch.peaks, sizes)
        moves = (abs(np.diff(x, axis=0)) / sizes).max(axis=1)[:-1]
        lulls = np.flatnonzero(moves[1:-1] < np.minimum(moves[:-2], moves[2:]).clip(max=NEAR))
        if not lulls.size:
            return None
        row = trace[lulls[0] + 2]
        found = self._nearby(watch.amounts(row))
        return self._saddle(found, row, trace[-1, 0] - row[0]) if found and found.repels else None

    def at_end(self, trace: Array) -> Attractor | None:
        watch, x = self._watch, self._watch.amounts(trace[-1])
        slow = (np.ptp(watch.amounts(trace[-3:]), axis=0) < 100 * NEAR * watch.peaks).all()
        if not slow or not (found := self._nearby(x)):
            self._hurried = False
            return None
        distance, stability = self._distance(x, found.point), among_present(watch, found).stability
        furthest = self._distance(watch.amounts(trace), found.point)
        self._hurried &= furthest < NEAR
        if stability == "stable":
            return rest_at(found) if distance < CAUGHT else None
        jacobian = _jacobian(watch, found.point)
        rare = (found.point == 0) & (watch.logs(trace[-1]) > -math.inf)
        rare &= watch.orbit.field.modes != SIGNED
        # Rare species that the other rare ones don't make grow at their own rates.
        unfed = rare & ((jacobian[:, rare] != 0).sum(axis=1) == (jacobian.diagonal() != 0))
        growth = jacobian.diagonal() * (abs(jacobian.diagonal()) > found.resolution)
        if stability != "neutral":
            if (unfed == rare).all() and (growth[rare] > 0).any():
                self._skip_wait(rare, growth)
            return self._saddle(found, trace[-1], 0.0)
        if (marginal := unfed & (growth == 0)).any():
            settled = furthest < NEAR and self._dwindle(trace, marginal, growth * unfed)
        else:
            waited = watch.elapsed * watch.pace > LONG and (
                distance < furthest < NEAR or furthest < ON
            )
            settled = waited or distance < ON / 100
        return rest_at(found) if settled else None

    def _saddle(self, found: Equilibrium, row: Array, ago: float) -> Attractor | None:
        watch, point = self._watch, found.point
        invading = (point == 0) & (watch.logs(row) > -math.inf)
        invading &= watch.orbit.field.modes != SIGNED
        came = self._distance(watch.start.densities, point) > 10 * NEAR
        # What is left may have grown from a rounding error at the start.
        growth = min(found.eigenvalues.real.max() * (watch.elapsed - ago), 30)
        allowed = np.clip(10 * EXACTLY_ON * math.exp(growth), ON, NEAR / 10)
        if not came or self._distance(watch.amounts(row), point) > allowed:
            return None
        block = _jacobian(watch, point)[invading][:, invading]
        if (np.linalg.eigvals(block).real > -found.resolution).any():
            return None
        return rest_at(found, ON_A_BOUNDARY if among_present(watch, found).repels else "")

    def _dwindle(self, trace: Array, marginal: Array, growth: Array) -> bool:
        """Whether the species with a zero eigenvalue die out. Only their own orbit can tell."""
        watch = self._watch
        logs = watch.logs(trace[[0, -1]])[:, marginal] - np.log(watch.peaks[marginal])
        change, highest = logs[1] - logs[0], logs[1].argmax()
        if change.max() < 1e-3 and change[highest] < -0.1:
            return True
        if not self._hurried and logs[1, highest] < math.log(CAUGHT):
            # They would crawl for 1/x. Where they go does not depend on how long that is.
            self._hurried = True
            self._shift(
                growth * 100 * watch.elapsed + marginal * (math.log(NEAR / 10) - logs[1, highest])
            )
            return False
        return bool(change.max() < 1e-3 and watch.elapsed * watch.pace > ENDLESS)

    def _skip_wait(self, rare: Array, growth: Array) -> None:
        """By a saddle the logarithms move in straight lines, for longer than steps can resolve."""
        watch, rising = self._watch, rare & (growth > 0)
        gaps = (np.log(ON * watch.peaks) - watch.logs(watch.orbit.row))[rising]
        wait = 0.999 * (gaps / growth[rising]).min()
        if wait * watch.pace > LONG and gaps.min() > LONG:
            self._shift(rare * growth * wait)

    def _shift(self, change: Array) -> None:
        orbit = self._watch.orbit
        logs, x = orbit.state.logs + change, orbit.state.densities
        orbit.restart(np.concatenate([[0.0], logs, np.where(change != 0, np.exp(logs), x)]))

    def _distance(self, x: Array, point: Array) -> float:
        signed = self._watch.orbit.field.modes == SIGNED
        sizes = np.where(signed | (point == 0), self._watch.peaks, abs(point))
        return float((abs(x - point) / (sizes + 1e-200 * self._watch.peaks)).max())

    def _nearby(self, x: Array) -> Equilibrium | None:
        model, p = self._watch.model, self._watch.p
        found = polish(model, p, x)
        if found and self._distance(x, found.point) < NEAR:
            return found
        # Newton's method only creeps up on a multiple root at zero.
        gone = abs(x) < NEAR * self._watch.peaks
        with np.errstate(all="ignore"):
            while (fed := gone & (model.drift(np.where(gone, 0, x), p) != 0)).any():
                gone &= ~fed
        found = polish(model, p, np.where(gone, 0, x), x) if gone.any() else None
        if not found or self._distance(x, found.point) >= NEAR:
            return None
        # What is rare beside its peak may still be above a threshold of its own.
        here, there = (_jacobian(self._watch, y).diagonal()[gone] for y in (x, found.point))
        linear = (abs(here - there) <= 0.1 * abs(there)) | (abs(there) <= found.resolution)
        return found if (linear | (abs(there) >= 1e100)).all() else None
