"""The triangle of three shares: A (rock), B (paper) and C (scissors).

It is drawn in the plane y = (a + b/2, √3·b/2), where A → B → C runs anticlockwise.
"""

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array

SPECIES = ("rock", "paper", "scissors")
HEIGHT = np.sqrt(3) / 2
CENTRE = np.full(3, 1 / 3)

# One individual changes species: A→B, B→C and C→A with the cycle, then B→A, C→B and A→C.
CONVERSIONS = ((-1, 1, 0), (0, -1, 1), (1, 0, -1), (1, -1, 0), (0, 1, -1), (-1, 0, 1))


def to_plane(shares: ArrayLike) -> Array:
    """Shape (3, ...) to (2, ...). The map is linear, so it carries velocities too."""
    a, b, _ = np.asarray(shares)
    return np.array([a + b / 2, HEIGHT * b])


def from_plane(point: ArrayLike) -> Array:
    """Shape (2, ...) to (3, ...). A point outside the triangle gets a negative share."""
    across, up = np.asarray(point)
    b = up / HEIGHT
    a = across - b / 2
    return np.array([a, b, 1 - a - b])


def triangular_grid(divisions: int) -> Array:
    """Every way to split `divisions` individuals among three species, with shape (3, ways)."""
    low, high = np.triu_indices(divisions + 1)
    return np.array([low, high - low, divisions - high])
