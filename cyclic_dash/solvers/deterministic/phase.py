"""The asymptotic phase θ of a limit cycle, and the drift that noise gives it.

θ is in units of time, so θ̇ = 1 along every orbit. Differentiating that gives the adjoint equations
for its gradient Z and its Hessian H on the cycle of ẇ = f(w), whose Jacobian is J:

    Ż = −JᵀZ,  Z·f = 1;        Ḣ = −JᵀH − HJ − Σ Z_k ∇∇f_k,  Hf + JᵀZ = 0.

They are solved in the log-ratios w_i = ln(x_i/x_last) of a closed population, where Z and H stay
of order one however near the cycle comes to an edge. By Itô's formula, the phase of a population
of N gains ⟨B:∇∇θ⟩/2N in unit time, with the derivatives taken in the shares.
"""

import math
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import COMPLEX_STEP, Array, Constants, Model
from cyclic_dash.solvers.deterministic.attractors import Attractor
from cyclic_dash.solvers.deterministic.ode import State, follow

# The time step times the fastest rate of the flow. The error is of fourth order in it.
STEP = 0.05
FEWEST_STEPS, MOST_STEPS = 240, 6000
# For central differences of the Jacobian: near the cube root of the rounding error.
NUDGE = 1e-5
# Z and H place an orbit that is this near the cycle, as a fraction of the cycle's extent.
NEAR = 2e-3
# How many turns an orbit is followed for between looks: about 2000 in all.
TURNS = np.ceil(1.3 ** np.arange(25))


@dataclass(frozen=True)
class Phase:
    """One turn in equal steps, both ends included. Each array's first axis runs over `times`."""

    model: Model
    p: Constants
    times: Array
    logs: Array
    # Z and H, in log-ratios.
    gradient: Array
    hessian: Array

    @property
    def period(self) -> float:
        return float(self.times[-1])

    @property
    def shares(self) -> Array:
        """Shape (species, times)."""
        return np.exp(self.logs.T)

    def derivatives(self, directions: Array) -> tuple[Array, Array]:
        """The first and second derivatives of θ along straight lines in the shares.

        `directions` has shape (..., times, species), and each sums to zero.
        """
        relative = directions / self.shares.T
        slope, bend = _ratios(relative), -_ratios(relative**2)
        second = np.einsum("...ti,tij,...tj->...t", slope, self.hessian, slope)
        return (slope * self.gradient).sum(axis=-1), second + (bend * self.gradient).sum(axis=-1)

    def noise(self, model: Model) -> tuple[Array, Array]:
        """B:∇∇θ and ∇θᵀB∇θ along the cycle, for any model with this mean field and constants."""
        rates = model.rate_table(self.shares, self.p)
        first, second = self.derivatives(model.stoichiometry[:, None])
        return (rates * second).sum(axis=0), (rates * first**2).sum(axis=0)

    def delay(self, model: Model) -> float:
        """N·(T − T_ODE) in the limit of large N."""
        return -float(np.trapezoid(self.noise(model)[0], self.times)) / 2

    def logs_at(self, theta: float) -> Array:
        """The point of the cycle with a given phase."""
        time = np.array([theta % self.period])
        return follow(self.model, self.p, State.of_logs(self.logs[0]), time).logs[:, 0]

    def of(self, logs: Array) -> float:
        """The phase of any point, from where it lies after whole turns. NaN if that is too slow."""
        cycle = _ratios(self.logs)
        tangents = np.gradient(cycle, axis=0)
        near = NEAR * min(float(np.ptp(cycle)), 1)
        for turns in TURNS:
            end = np.array([turns * self.period])
            orbit = follow(self.model, self.p, State.of_logs(logs), end, tolerance=1e-9)
            if not orbit.complete:
                break
            logs = orbit.logs[:, 0]
            k = int(((cycle - _ratios(logs)) ** 2).sum(axis=1).argmin())
            offset = _ratios(logs) - cycle[k]
            along = tangents[k]
            if abs(offset - along * (offset @ along) / (along @ along)).max() < near:
                shift = (self.gradient[k] + self.hessian[k] @ offset / 2) @ offset
                return float((self.times[k] + shift) % self.period)
        return math.nan


def phase_of(model: Model, p: Constants, cycle: Attractor) -> Phase:
    """Solve the adjoint equations round a limit cycle of a closed population."""
    assert cycle.period is not None
    pace = abs(model.free_jacobian(np.eye(len(model.species)), p)).max()
    steps = int(np.clip(cycle.period * pace / STEP, FEWEST_STEPS, MOST_STEPS))
    # Runge–Kutta steps need the midpoints too.
    turn = cycle.one_turn(model, p, 2 * steps + 1)
    w = _ratios(turn.logs.T)
    jacobian = _jacobian(model, p, w)
    free = w.shape[1]
    curvature = np.stack(
        [_jacobian(model, p, w + d) - _jacobian(model, p, w - d) for d in NUDGE * np.eye(free)],
        axis=-1,
    ) / (2 * NUDGE)

    # The adjoint equations are stable backwards in time.
    back = _backward_maps(_adjoint_matrix(jacobian, curvature), cycle.period / steps)
    f, same = _velocity(model, p, w[:1])[0], np.eye(free)
    conditions = np.vstack(
        [
            np.append(f, np.zeros(free**2)),
            np.hstack([jacobian[0].T, np.kron(same, f)]),
            np.hstack([jacobian[0].T, np.kron(f, same)]),
            back[0] - np.eye(len(back[0])),
        ]
    )
    solution = back @ np.linalg.lstsq(conditions, np.eye(len(conditions))[0])[0]
    gradient, hessian = solution[:, :free], solution[:, free:].reshape(-1, free, free)
    return Phase(model, p, turn.times[::2], turn.logs.T[::2], gradient, hessian)


def _ratios(values: Array) -> Array:
    return values[..., :-1] - values[..., -1:]


def _velocity(model: Model, p: Constants, w: Array) -> Array:
    """f, for log-ratios of shape (points, free)."""
    x = np.exp(np.pad(w, ((0, 0), (0, 1)))).T
    x /= x.sum(axis=0)
    return _ratios((model.drift(x, p) / x).T)


def _jacobian(model: Model, p: Constants, w: Array) -> Array:
    steps = 1j * COMPLEX_STEP * np.eye(w.shape[1])
    return np.stack([_velocity(model, p, w + d).imag for d in steps], axis=-1) / COMPLEX_STEP


def _adjoint_matrix(jacobian: Array, curvature: Array) -> Array:
    """A in ẏ = −Ay, where y is Z followed by the rows of H."""
    points, free, _ = jacobian.shape
    transposed, same = jacobian.swapaxes(1, 2), np.eye(free)[None]
    return np.block(
        [
            [transposed, np.zeros((points, free, free**2))],
            [
                curvature.reshape(points, free, -1).swapaxes(1, 2),
                np.kron(transposed, same) + np.kron(same, transposed),
            ],
        ]
    )


def _backward_maps(matrices: Array, h: float) -> Array:
    """The maps from y at the end of the turn to y at each step, by classical Runge–Kutta."""
    same = np.eye(matrices.shape[1])
    early, middle, late = matrices[:-1:2], matrices[1::2], matrices[2::2]
    second = middle @ (same + h / 2 * late)
    third = middle @ (same + h / 2 * second)
    steps = same + h / 6 * (late + 2 * second + 2 * third + early @ (same + h * third))
    maps = [same]
    for step in steps[::-1]:
        maps.append(step @ maps[-1])
    return np.array(maps[::-1])
