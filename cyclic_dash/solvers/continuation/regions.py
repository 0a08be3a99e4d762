"""The regions into which curves cut the unit square, for shading and naming them.

The curves are drawn into pixels, and the rest is flood-filled. Nothing changes within a region, so
one look at its middle says what kind it is.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from cyclic_dash.models.model import Array

PIXELS = 240
# Where two curves run close they leave pockets of a few pixels, which go to their neighbours.
SMALLEST = 12
MOST_REGIONS = 12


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
    free = np.ones((PIXELS, PIXELS), dtype=bool)
    for curve in curves:
        length = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(curve)))])
        along = np.linspace(0, length[-1], int(2 * PIXELS * length[-1]) + 2)
        across, up = (np.interp(along, length, row) * PIXELS for row in curve)
        free[tuple(np.clip([up, across], 0, PIXELS - 1).astype(int))] = False

    names = np.full(free.shape, "", dtype="U8")
    for patch in _patches(free):
        names[patch] = name_at(*_middle(patch)[0])
    nearest = ndimage.distance_transform_edt(
        names == "", return_distances=False, return_indices=True
    )
    names = names[tuple(nearest)]
    return [
        Region(str(name), *_middle(patch), _strips(patch))
        for name in np.unique(names)
        for patch in _patches(names == name)
    ]


def _patches(pixels: Array) -> Iterator[Array]:
    """The connected parts, the largest first."""
    labels, _ = ndimage.label(pixels)
    sizes = np.bincount(labels.ravel())[1:]
    for k in np.argsort(-sizes, kind="stable")[:MOST_REGIONS]:
        if sizes[k] >= SMALLEST:
            yield labels == k + 1


def _middle(patch: Array) -> tuple[tuple[float, float], float]:
    depth = ndimage.distance_transform_edt(np.pad(patch, 1))[1:-1, 1:-1]
    # A long, even region has a ridge of deepest points. Take one halfway along it.
    rows, columns = np.nonzero(depth == depth.max())
    up, across = ((each[len(each) // 2] + 0.5) / PIXELS for each in (rows, columns))
    return (float(across), float(up)), float(depth.max()) / PIXELS


def _strips(patch: Array) -> Array:
    rows, edges = np.nonzero(np.diff(patch, axis=1, prepend=False, append=False))
    return np.column_stack([edges[::2], edges[1::2], rows[::2], rows[::2] + 1]) / PIXELS
