"""Points on a curve G(u) = 0, from starts that may be far from it."""

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.continuation.arclength import System
from cyclic_dash.solvers.continuation.axes import Axes, straight_on
from cyclic_dash.solvers.continuation.work import Work
from cyclic_dash.solvers.kernels.threads import one_blas_thread

ITERATIONS = 24


def project(system: System, starts: Array, axes: Axes, pinned: bool) -> Work[Array]:
    """The regular solutions within the window that Newton's shortest steps reach from the starts.

    All are corrected at once: `system` takes and returns arrays with a leading axis of points.
    If `pinned`, each moves to the window's nearest edge and stays on it. A curve that only clips
    a corner of the window is hard to hit, but it must cross an edge.
    """
    points, found, k = starts.copy(), [starts[:0]], len(axes)
    # How freely each coordinate moves. Half the starts count a narrow window as a whole step, so
    # that where the dynamics are slow they move the state sooner than leave the window.
    movable = np.ones_like(points)
    movable[::2, -k:] = np.minimum(axes.bounds[1] - axes.bounds[0], 1)
    if pinned:
        fractions = (points[:, -k:] - axes.bounds[0]) / (axes.bounds[1] - axes.bounds[0])
        edge = np.arange(k) == abs(fractions - 0.5).argmax(axis=1)[:, None]
        points[:, -k:] = axes.across(np.where(edge, 0.001 + 0.998 * fractions.round(), fractions))
        movable[:, -k:] *= ~edge
    for _ in range(ITERATIONS):
        if not len(points):
            break
        yield None
        with one_blas_thread(), np.errstate(all="ignore"):
            residual, derivative = system(points)
            defined = np.isfinite(residual.sum(axis=1) + derivative.sum(axis=(1, 2)))
            points, residual, movable = points[defined], residual[defined], movable[defined]
            derivative = derivative[defined] * movable[:, None]
            gram = derivative @ derivative.mT
            # The ridge keeps a singular matrix from failing the whole batch.
            gram += (1e-14 * gram + 1e-60) * np.eye(gram.shape[-1])
            change = movable * (derivative.mT @ np.linalg.solve(gram, residual[..., None]))[..., 0]
            size = np.linalg.norm(change, axis=1)
            # Long steps cross decades, and short ones close in.
            before, far = points, points - change / np.maximum(size, 1)[:, None]
            points = np.where(size[:, None] < 0.3, straight_on(points, -change), far)
            settled = size < 1e-10
            singular_values = np.linalg.svd(derivative[settled], compute_uv=False)
        regular = singular_values[:, -1] > 1e-8 * singular_values[:, 0]
        # Outside its window a model may have poles. A start that only presses on the edge is lost.
        points[:, -k:] = np.clip(points[:, -k:], *axes.bounds)
        found.append(points[settled][regular & (abs(residual[settled]).max(axis=1) < 1e-7)])
        going = ~settled & (np.linalg.norm(points - before, axis=1) > 0.02 * np.minimum(size, 1))
        points, movable = points[going], movable[going]
    return np.concatenate(found)
