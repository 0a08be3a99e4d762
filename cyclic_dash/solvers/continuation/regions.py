"""The regions into which curves cut the unit square, for shading and naming them.

They are polygons, so a region is found however small it is beside the window. Nothing changes
within one, so a look at its middle says what kind it is.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import shapely

from cyclic_dash.models.model import Array

# Of shading: across the square, and at least across each region.
ROWS, FEWEST_ROWS = 240, 12
# Curves are known to about this, so a thinner gap between two is no region.
THINNEST = 1e-7
# A curve that ends on another may stop just short. A cut too many does no harm, so each runs on.
OVERRUN = 0.01
MOST_PIECES = 40


@dataclass(frozen=True)
class Region:
    name: str
    # The point farthest from its boundary, and how far that is.
    middle: tuple[float, float]
    room: float
    # Rectangles that tile it, as rows of left, right, bottom and top.
    strips: Array


def find_regions(curves: Iterable[Array], name_at: Callable[[float, float], str]) -> list[Region]:
    """Each curve has shape (2, points). Neighbours of the same name are joined."""
    square = shapely.box(0, 0, 1, 1)
    cuts = [shapely.linestrings(_run_on(curve.T)).intersection(square) for curve in curves]
    web = shapely.union_all([square.boundary, *cuts], grid_size=THINNEST / 10)
    pieces = shapely.get_parts(shapely.polygonize(shapely.get_parts(web)))
    named: dict[str, list[shapely.Polygon]] = {}
    for piece in sorted(pieces, key=lambda piece: -piece.area)[:MOST_PIECES]:
        middle, room = _middle(piece)
        if room > THINNEST:
            named.setdefault(name_at(*middle), []).append(piece)
    joined = [
        (name, part)
        for name in sorted(named)
        for part in shapely.get_parts(shapely.union_all(named[name]))
    ]
    spans = [part.bounds[1::2] for _, part in joined]
    finer = [
        np.linspace(low, high, FEWEST_ROWS + 1) for low, high in spans if abs(high - low) < 0.05
    ]
    levels = np.unique(np.concatenate([np.linspace(0, 1, ROWS + 1), *finer]))
    return [Region(name, *_middle(part), _strips(part, levels)) for name, part in joined]


def _run_on(points: Array) -> Array:
    def beyond(path: Array) -> Array:
        offsets = path[0] - path
        lengths = np.hypot(*offsets.T)
        k = np.argmax(lengths > 100 * THINNEST)
        return path[0] + OVERRUN * offsets[k] / (lengths[k] or 1)

    return np.vstack([beyond(points), points, beyond(points[::-1])])


def _middle(polygon: shapely.Polygon) -> tuple[tuple[float, float], float]:
    radius = shapely.maximum_inscribed_circle(polygon, polygon.area / polygon.length / 20)
    return radius.coords[0], radius.length


def _strips(polygon: shapely.Polygon, levels: Array) -> Array:
    """Halfway up each row, the boundary's crossings pair off from left to right."""
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
    x, y, next_x, next_y = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings]).T
    heights = (levels[:-1] + levels[1:]) / 2
    rows, k = np.nonzero((y < heights[:, None]) != (next_y < heights[:, None]))
    across = x[k] + (heights[rows] - y[k]) * (next_x - x)[k] / (next_y - y)[k]
    left, right = across[np.lexsort([across, rows])].reshape(-1, 2).T
    return np.column_stack([left, right, levels[rows[::2]], levels[rows[::2] + 1]])
