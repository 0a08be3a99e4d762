"""Sparse Gaussian elimination on a chain's matrices, and whether it can be afforded.

They are diagonally dominant M-matrices, so they factorise without pivoting, and even tiny
probabilities keep their relative accuracy.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from cyclic_dash.models.model import Array

Solve = Callable[[Array], Array]

# Factorisations of more states than this take turns, so that their memory never adds up.
LARGE = 50_000
_one_large_factorisation = threading.Lock()
# The widest cross-sections, in states, that are eliminated in a few seconds.
WIDEST_IN_A_PLANE, WIDEST = 4000, 1500

# A chain of more states than this takes steps of over a second.
UNWIELDY = 120_000
# A queue sets this, to be told before such steps begin.
wary = ContextVar("wary", default=False)


class Unwieldy(Exception):
    """The work had better start again where it can be killed."""


def announce(states: int) -> None:
    if states > UNWIELDY and wary.get():
        raise Unwieldy


def affordable(transitions: Any, dimensions: int) -> bool:
    """The work goes as the cube of the states' cross-section, which a bandwidth measures."""
    widest = WIDEST_IN_A_PLANE if dimensions <= 2 else WIDEST
    if transitions.shape[0] <= widest:
        return True
    place = np.argsort(reverse_cuthill_mckee(transitions))
    rows, columns = transitions.nonzero()
    return bool(abs(place[rows] - place[columns]).max(initial=0) <= widest)


def inverse_of(matrix: Any) -> Solve:
    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        # The workspace grows with this. A wider panel is no faster on these matrices.
        panel_size=4,
        options={"SymmetricMode": True},
    ).solve


@contextlib.contextmanager
def factorised(matrix: Any) -> Iterator[Solve]:
    """The inverse of a matrix that may be large. A generator must not yield while it has one."""
    with _one_large_factorisation if matrix.shape[0] > LARGE else contextlib.nullcontext():
        yield inverse_of(matrix)
