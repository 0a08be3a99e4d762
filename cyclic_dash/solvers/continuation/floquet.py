"""How fast a periodic orbit attracts: its leading Floquet multiplier, as a logarithm.

Along the orbit an offset neither grows nor shrinks, and that trivial multiplier would swamp one of
1e-100. So offsets are carried across the orbit only, and within the conserved totals, a short
stretch at a time, by the fourth-order Magnus method. Their size is taken out as they go.
"""

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.collocation import DEGREE, Profile
from cyclic_dash.solvers.continuation.cycle_field import CycleField

_GAUSS = 0.5 + np.array([-1, 1]) / np.sqrt(12)


def log_multiplier(field: CycleField, profile: Profile, period: float, parameter: float) -> float:
    """Negative for a stable cycle. Invasion by an absent species counts too."""
    widths = np.repeat(np.diff(profile.mesh), DEGREE) / DEGREE
    starts = np.cumsum(widths) - widths
    v = profile(starts + widths * np.array([0, *_GAUSS])[:, None])
    g, derivatives = field.velocity(v, parameter)
    along = np.linalg.qr(np.concatenate([field.normals(v[0]), g[0][:, None]], axis=1).mT).Q
    across = np.eye(g.shape[-1]) - along @ along.mT
    durations = period * widths[:, None, None]
    with np.errstate(over="ignore", invalid="ignore"):
        stretches = _magnus(*derivatives[1:, ..., :-1] * durations)
        leading = _log_radius_of_product(np.roll(across, -1, axis=0) @ stretches @ across)
        if field.present.all():
            return leading
        invading = _magnus(*field.invasion(v[1:], parameter) * durations)
        return max(leading, _log_radius_of_product(invading))


def _magnus(early: Array, late: Array) -> Array:
    twist = (late @ early - early @ late) / np.sqrt(48)
    # Where the model is stiff the series diverges, and its first term is the better guess.
    twist[abs(twist).max(axis=(1, 2)) > 1] = 0
    return _exponentials(np.nan_to_num((early + late) / 2 + twist, posinf=1e30, neginf=-1e30))


def _exponentials(matrices: Array) -> Array:
    """By scaling and squaring, for the whole stack at once. SciPy's loops over it."""
    halvings = max(int(np.log2(abs(matrices).sum(axis=-1).max() + 1e-30)) + 5, 0)
    small, identity = matrices / 2**halvings, np.eye(matrices.shape[-1])
    series = identity
    for order in range(7, 0, -1):
        series = identity + small @ series / order
    for _ in range(halvings):
        series = series @ series
    return series


def _log_radius_of_product(factors: Array) -> float:
    """Of the largest eigenvalue. The first factor acts first."""
    if not np.isfinite(factors).all():
        return np.inf
    logarithm = 0.0
    while len(factors) > 1:
        sizes = np.maximum(abs(factors).max(axis=(1, 2), keepdims=True), 1e-300)
        factors, logarithm = factors / sizes, logarithm + float(np.log(sizes).sum())
        paired = len(factors) // 2 * 2
        factors = np.concatenate([factors[1:paired:2] @ factors[:paired:2], factors[paired:]])
    return logarithm + float(np.log(max(abs(np.linalg.eigvals(factors[0])).max(), 1e-300)))
