"""How fast a periodic orbit attracts: its leading Floquet multiplier, as a logarithm.

Along the orbit an offset neither grows nor shrinks, and that trivial multiplier would swamp one of
1e-100. So offsets are carried across the orbit only, a short stretch at a time, by the
fourth-order Magnus method. Their size is taken out as they go.
"""

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.collocation import DEGREE, Chart, Profile

_GAUSS = 0.5 + np.array([-1, 1]) / np.sqrt(12)


def log_multiplier(chart: Chart, profile: Profile, period: float, fraction: float) -> float:
    """Negative for a stable cycle. Invasion by an absent species counts too."""
    widths = np.repeat(np.diff(profile.mesh), DEGREE) / DEGREE
    starts = np.cumsum(widths) - widths
    v = profile(starts + widths * np.array([0, *_GAUSS])[:, None])
    g, derivatives = chart.field(v, fraction)
    early, late = derivatives[1:, ..., :-1] * period * widths[:, None, None]
    stretches = _exponentials((early + late) / 2 + (late @ early - early @ late) / np.sqrt(48))
    heading = g[0] / np.linalg.norm(g[0], axis=1, keepdims=True)
    across = np.eye(g.shape[-1]) - heading[:, :, None] * heading[:, None, :]
    leading = _log_radius_of_product(np.roll(across, -1, axis=0) @ stretches @ across)
    if chart.present.all():
        return leading
    family = chart.family
    p = family.constants(*family.values(np.array([fraction])))
    invasion = np.diagonal(family.model.jacobian(chart.densities(v[1:]).T, p)).mean(axis=1)
    return max(leading, period * float((widths @ invasion)[~chart.present].max()))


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
    logarithm = 0.0
    while len(factors) > 1:
        sizes = np.maximum(abs(factors).max(axis=(1, 2), keepdims=True), 1e-300)
        factors, logarithm = factors / sizes, logarithm + float(np.log(sizes).sum())
        paired = len(factors) // 2 * 2
        factors = np.concatenate([factors[1:paired:2] @ factors[:paired:2], factors[paired:]])
    return logarithm + float(np.log(max(abs(np.linalg.eigvals(factors[0])).max(), 1e-300)))
