"""The asymptotic phase θ of a limit cycle, and the drift that noise gives it.

θ is in units of time, so θ̇ = 1 along every orbit. Differentiating that gives the adjoint equations
for its gradient Z and its Hessian H on the cycle of ẇ = f(w), whose Jacobian is J:

    Ż = −JᵀZ,  Z·f = 1;        Ḣ = −JᵀH − HJ − Σ Z_k ∇∇f_k,  Hf + JᵀZ = 0.

They are solved in a Chart, where Z and H stay of order one however near the cycle comes to an edge.
By Itô's formula, the phase of a population of N gains ⟨B:∇∇θ⟩/2N in unit time, with the
derivatives taken in the densities.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.integrate import simpson

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.attractors import Attractor
from cyclic_dash.solvers.deterministic.chart import Chart, ChartedFlow
from cyclic_dash.solvers.deterministic.ode import Orbit, State, follow
from cyclic_dash.solvers.needs import Declined, dimensions, require, steady_rates, whole_individuals

SOLVER = "The phase reduction"
MOST_DIMENSIONS = 32
# The time step times the flow's fastest rate. The error is of fourth order in it. A stiff cycle,
# whose fastest rate only damps, may take steps up to the longer.
STEP, LONGEST_STEP = 0.05, 0.5
FEWEST_STEPS, MOST_STEPS = 240, 40_000
# The steps times the species squared, which bounds the memory.
MOST_ENTRIES = 1e6
# How far Z and H may miss the conditions beside their equations, which are imposed at one point.
MISMATCH = 1e-3
# Z and H place an orbit that is this near the cycle, as a fraction of the cycle's extent.
NEAR = 2e-3
# How many turns an orbit is followed for between looks: about 2000 in all.
TURNS = np.ceil(1.3 ** np.arange(25))


@dataclass(frozen=True)
class Phase:
    """One turn, both ends included."""

    model: Model
    p: Constants
    chart: Chart
    start: State
    times: Array
    # Shape (species, times).
    densities: Array
    # Z and H in the chart. Their first axis runs over the times.
    gradient: Array
    hessian: Array
    # The factor by which the slowest offset from the cycle shrinks in one turn.
    multiplier: float

    @property
    def period(self) -> float:
        return float(self.times[-1])

    def derivatives(self, directions: Array) -> tuple[Array, Array]:
        """The first and second derivatives of θ along straight lines in the densities.

        `directions` has shape (..., times, species), and none may change a conserved total.
        """
        slope, bend = self.chart.along(self.densities.T, directions)
        second = np.einsum("...ti,tij,...tj->...t", slope, self.hessian, slope)
        return (slope * self.gradient).sum(axis=-1), second + (bend * self.gradient).sum(axis=-1)

    def noise(self, model: Model) -> tuple[Array, Array]:
        """B:∇∇θ and ∇θᵀB∇θ along the cycle, for any model with this mean field and constants."""
        require(model, "The drift of the phase", whole_individuals)
        rates = model.rate_table(self.densities, self.p)
        if (rates < -1e-9 * abs(rates).max(axis=1, keepdims=True)).any() and not model.clamped:
            raise Declined("The drift of the phase needs rates that are not negative on the cycle.")
        first, second = self.derivatives(model.stoichiometry[:, None])
        return (rates * second).sum(axis=0), (rates * first**2).sum(axis=0)

    def delay(self, model: Model) -> float:
        """N·(T − T_ODE) in the limit of large N."""
        return -float(simpson(self.noise(model)[0], x=self.times)) / 2

    def logs_at(self, theta: float) -> Array:
        """The point of the cycle with a given phase."""
        return follow(self.model, self.p, self.start, np.array([theta % self.period])).logs[:, 0]

    def of(self, x: Array) -> float:
        """The phase of any point, from where it lies after whole turns. NaN if that is too slow."""
        cycle, state = self.chart.place(self.densities.T), State.of(x)
        tangents = np.gradient(cycle, axis=0)
        near = NEAR * min(float(np.ptp(cycle, axis=0).max()), 1)
        for turns in TURNS:
            end = np.array([turns * self.period])
            orbit = follow(self.model, self.p, state, end, tolerance=1e-9)
            if not orbit.complete or not self.chart.stretch(orbit.densities[:, 0]).min() > 0:
                break
            state = orbit.state(0)
            offsets = self.chart.place(state.densities) - cycle
            k = int((offsets**2).sum(axis=1).argmin())
            offset, along = offsets[k], tangents[k]
            if abs(offset - along * (offset @ along) / (along @ along)).max() < near:
                shift = (self.gradient[k] + self.hessian[k] @ offset / 2) @ offset
                return float((self.times[k] + shift) % self.period)
        return math.nan


def phase_of(model: Model, p: Constants, cycle: Attractor) -> Phase:
    """Solve the adjoint equations round a limit cycle."""
    require(model, SOLVER, steady_rates, dimensions(2, MOST_DIMENSIONS))
    if cycle.kind != "limit cycle":
        raise Declined(f"{SOLVER} needs a limit cycle, and the long run here is: {cycle.kind}.")
    with np.errstate(all="ignore"):
        turn, chart, flow = _resolved_turn(model, p, cycle.one_turn(model, p, 2 * FEWEST_STEPS + 1))
        gradient, hessian, multipliers = _adjoints(flow, turn.times[::2])
    f, jacobian = flow.velocity[::2, :, None], flow.jacobian[::2]
    z = gradient[:, None]
    terms = abs(hessian) @ abs(f) + (abs(z) @ abs(jacobian)).swapaxes(1, 2)
    misses = abs(z @ f - 1), abs(hessian @ f + (z @ jacobian).swapaxes(1, 2)) / terms.max()
    if not all(each.max() < MISMATCH for each in misses):
        raise Declined(
            f"{SOLVER} needs rates that are smooth along a cycle that clearly attracts, and its "
            "equations have no accurate solution here."
        )
    times, densities = turn.times[::2], turn.densities[:, ::2]
    slowest = float(np.sort(abs(multipliers))[-2])
    return Phase(model, p, chart, turn.state(0), times, densities, gradient, hessian, slowest)


def _resolved_turn(model: Model, p: Constants, turn: Orbit) -> tuple[Orbit, Chart, ChartedFlow]:
    """The turn again, in steps that suit its pace. Runge–Kutta steps need the midpoints too."""
    most = min(MOST_STEPS, MOST_ENTRIES / len(model.species) ** 2)
    step = STEP
    for _ in range(5):
        if not turn.complete:
            break
        chart = Chart.round(model, turn)
        flow, lengths = ChartedFlow(model, p, chart, turn.densities.T), np.diff(turn.times)
        pace = flow.pace
        paces = np.maximum(pace[:-1], pace[1:])
        if not np.isfinite(pace).all():
            raise Declined(f"{SOLVER} needs rates that have finite slopes all round the cycle.")
        if (2 * lengths * paces).max() < 1.5 * step:
            return turn, chart, flow
        # No step is much longer than the mean, since a quiet stretch may end suddenly.
        work = np.append(
            0, np.cumsum(lengths * np.maximum(paces, lengths @ paces / turn.times[-1]))
        )
        if (step := max(STEP, work[-1] / most)) > LONGEST_STEP:
            break
        steps = max(math.ceil(work[-1] / step), FEWEST_STEPS)
        ends = np.interp(np.linspace(0, work[-1], steps + 1), work, turn.times)
        times = np.interp(np.arange(2 * steps + 1) / 2, np.arange(steps + 1), ends)
        turn = follow(model, p, turn.state(0), times)
    raise Declined(f"{SOLVER} can take {most:,.0f} steps in a turn, and this cycle is too stiff.")


def _adjoints(flow: ChartedFlow, times: Array) -> tuple[Array, Array, Array]:
    """Z and H at the times, and the multipliers. The equations are stable backwards.

    A step that maps offsets by Φ takes Z back to ΦᵀZ, and H to ΦᵀHΦ + ∫Φ(s)ᵀ(Σ Z_k ∇∇f_k)Φ(s)ds.
    Values at midpoints are Hermite's cubics.
    """
    h, same = np.diff(times)[:, None, None], np.eye(flow.velocity.shape[1])
    early, middle, late = flow.jacobian[:-1:2], flow.jacobian[1::2], flow.jacobian[2::2]
    second = middle @ (same + h / 2 * early)
    third = middle @ (same + h / 2 * second)
    steps = same + h / 6 * (early + 2 * second + 2 * third + late @ (same + h * third))
    halves = (same + steps) / 2 + h / 8 * (early - late @ steps)
    # From each time to the end of the turn.
    maps = np.array([*accumulate(steps[::-1], np.dot, initial=same)])[::-1]

    # In units of the period, so that the conditions weigh alike in any unit of time.
    f, jacobian = flow.velocity[0] * times[-1], flow.jacobian[0] * times[-1]
    gradient = _periodic(maps[0].T, np.zeros(len(f)), f[None], times[-1:]) @ maps
    falls = (gradient[:, None] @ flow.jacobian[::2])[:, 0]
    midway = (gradient[:-1] + gradient[1:]) / 2 + h[:, 0] / 8 * np.diff(falls, axis=0)
    bends = flow.curvature(np.insert(gradient, range(1, len(times)), midway, axis=0))
    gains = h / 6 * (bends[:-1:2] + 4 * _pulled(bends[1::2], halves) + _pulled(bends[2::2], steps))
    gathered = np.zeros_like(maps)
    for k in reversed(range(len(steps))):
        gathered[k] = steps[k].T.dot(gathered[k + 1]).dot(steps[k]) + gains[k]

    along = np.vstack([np.kron(same, f), np.kron(f, same)])
    wanted = np.tile(-gradient[0] @ jacobian, 2)
    last = _periodic(np.kron(maps[0].T, maps[0].T), gathered[0].ravel(), along, wanted)
    multipliers = np.linalg.eigvals(np.nan_to_num(maps[0]))
    return gradient, _pulled(last.reshape(same.shape), maps) + gathered, multipliers


def _pulled(forms: Array, maps: Array) -> Array:
    return maps.swapaxes(-1, -2) @ forms @ maps


def _periodic(turn: Array, gain: Array, conditions: Array, wanted: Array) -> Array:
    """The y with y = turn·y + gain and conditions·y = wanted. NaN where they are not finite."""
    matrix = np.vstack([np.eye(len(turn)) - turn, conditions])
    if not np.isfinite(matrix).all():
        return np.full(len(turn), np.nan)
    return np.linalg.lstsq(matrix, np.append(gain, wanted))[0]
