"""Closed level curves of a function on a grid, by marching squares."""

import numpy as np

from cyclic_dash.models.model import Array

Node = tuple[int, int]


def contours(values: Array, level: float) -> list[Array]:
    """Loops of shape (2, points) in units of the indices, with the higher values on their left.

    Each ends where it began. The grid's border must lie wholly on one side of the level.
    """
    high = values > level
    corners_high = sum(
        high[i : len(high) - 1 + i, j : high.shape[1] - 1 + j].astype(np.int8)
        for i, j in np.ndindex(2, 2)
    )
    # A loop crosses edges of the grid, each named by its high end and then its low end.
    onward: dict[tuple[Node, Node], tuple[Node, Node]] = {}
    for i, j in np.argwhere(corners_high % 4 > 0).tolist():
        corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] * 2
        above = [bool(high[corner]) for corner in corners]
        for k in range(4):
            if above[k] and not above[k + 1]:
                rise = above.index(True, k + 1)
                onward[corners[k], corners[k + 1]] = corners[rise], corners[rise - 1]
    loops = []
    while onward:
        edges = [next(iter(onward))]
        while edges[-1] in onward:
            edges.append(onward.pop(edges[-1]))
        top, foot = np.transpose(edges, (1, 2, 0))
        upper, lower = values[tuple(top)], values[tuple(foot)]
        loops.append(top + (foot - top) * (upper - level) / (upper - lower))
    return loops


def evenly_spaced(curve: Array, points: int) -> Array:
    """A curve of shape (coordinates, any) again, at equal steps of its length."""
    length = np.append(0, np.cumsum(np.linalg.norm(np.diff(curve), axis=0)))
    return np.array([np.interp(np.linspace(0, length[-1], points), length, row) for row in curve])
