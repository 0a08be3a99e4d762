"""The master equation on a finite set of states, and its stationary distribution.

The solves use the jump chain, whose steps are probabilities of order one however small μ is,
and divide by each state's exit rate afterwards. I − P is an M-matrix, so it factorises without
pivoting, and even tiny probabilities keep their relative accuracy.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from cyclic_dash.models.model import Array, Constants, Model

# Inverse iteration with this shift gains its ratio to the spectral gap at each pass.
SHIFT = 1e-13
PASSES = 4
# Factorisations of more states than this take turns, so that their memory never adds up.
LARGE = 50_000
_one_large_factorisation = threading.Lock()


class NotUnique(ValueError):
    """The chain has several closed classes, so its long run depends on its start."""


@dataclass(frozen=True)
class Chain:
    """`states` has shape (species, states); the other arrays have shape (jumps, states)."""

    model: Model
    states: Array
    # The index of the state that each jump leads to, or −1 where it leaves the set.
    targets: Array
    propensities: Array

    def transitions(self) -> Any:
        """The sparse matrix of rates from row to column. Jumps that leave the set are dropped."""
        kept = ((self.targets >= 0) & (self.propensities > 0)).T
        # Filled row by row, which takes less memory than a list of coordinates.
        starts = np.append(0, np.cumsum(kept.sum(axis=1))).astype(self.targets.dtype)
        matrix = sparse.csr_array(
            (self.propensities.T[kept], self.targets.T[kept], starts), (len(kept), len(kept))
        )
        matrix.sum_duplicates()
        return matrix


def build_chain(model: Model, p: Constants, size: float, states: Array) -> Chain:
    """The chain on the given integer states, of shape (species, states)."""
    propensities = size * np.maximum(model.rate_table(states / size, p), 0)
    return Chain(model, states, neighbours(model, states), propensities)


def neighbours(model: Model, states: Array) -> Array:
    """The index of the state that each jump leads to, or −1, with shape (jumps, states)."""
    return np.array([_find(states, states + np.array(jump)[:, None]) for jump in model.jumps])


def _find(states: Array, wanted: Array) -> Array:
    """Where each wanted state stands among the states, or −1."""
    corner = states.min(axis=1, keepdims=True)
    box = tuple(np.ptp(states, axis=1) + 1)
    codes = np.ravel_multi_index(tuple(states - corner), box)
    order = np.argsort(codes).astype(np.int32)
    sought = np.ravel_multi_index(tuple(wanted - corner), box, mode="clip")
    found = order[np.minimum(np.searchsorted(codes, sought, sorter=order), len(codes) - 1)]
    return np.where((states[:, found] == wanted).all(axis=0), found, -1)


def stationary(chain: Chain) -> Array:
    """The stationary probability of each state. A cyclic model's states must be a whole simplex."""
    transitions = chain.transitions()
    _require_one_closed_class(transitions)
    if not chain.model.cyclic:
        return stationary_of(transitions)
    representatives, spread = symmetry_sector(chain)
    transitions = transitions[representatives] @ spread
    return spread @ (stationary_of(transitions) / spread.sum(axis=0))


def symmetry_sector(chain: Chain, harmonic: int = 0) -> tuple[Array, Any]:
    """One state from each set of rotations, and the matrix that spreads their values over all.

    A cyclic model's generator Q keeps to the functions that gain a factor e^(2πi·harmonic/species)
    when each species is relabelled as the next. On those it is Q[representatives] @ spread, which
    is smaller by the number of species. The chain's states must include all their rotations.
    """
    species, count = chain.states.shape
    rotated = np.array(
        [_find(chain.states, np.roll(chain.states, -turn, axis=0)) for turn in range(species)]
    )
    representatives, lump = np.unique(rotated.min(axis=0), return_inverse=True)
    turns = rotated.argmin(axis=0) / species
    factors = np.exp(2j * np.pi * harmonic * turns) if harmonic else np.ones(count)
    return representatives, sparse.csr_array((factors, (np.arange(count), lump)))


def stationary_of(transitions: Any) -> Array:
    """The stationary distribution of a matrix of rates with one closed class."""
    exits = transitions.sum(axis=1)
    if not exits.all():
        return (exits == 0).astype(float)
    shifted = (1 + SHIFT) * sparse.eye_array(len(exits), format="csr")
    shifted -= sparse.diags_array(1 / exits) @ transitions
    visits = solve_m_matrix(shifted.T, np.ones(len(exits)), passes=PASSES)
    return visits / exits / (visits / exits).sum()


def solve_m_matrix(matrix: Any, vector: Array, *, passes: int = 1) -> Array:
    """matrix⁻¹ applied to the vector `passes` times."""
    with factorised(matrix) as solve:
        for _ in range(passes):
            vector = solve(vector)
    return vector


@contextlib.contextmanager
def factorised(matrix: Any) -> Iterator[Callable[[Array], Array]]:
    """A function that applies the inverse of a diagonally dominant matrix."""
    with _one_large_factorisation if matrix.shape[0] > LARGE else contextlib.nullcontext():
        yield splu(
            sparse.csc_array(matrix),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            # The workspace grows with this. A wider panel is no faster on these matrices.
            panel_size=4,
            options={"SymmetricMode": True},
        ).solve


def _require_one_closed_class(transitions: Any) -> None:
    classes, label = connected_components(transitions, connection="strong")
    if classes == 1:
        return
    sources, targets = transitions.nonzero()
    leaky = np.unique(label[sources][label[sources] != label[targets]])
    if classes - len(leaky) > 1:
        raise NotUnique(f"the chain has {classes - len(leaky)} closed classes")


def mean_rate(chain: Chain, probabilities: Array, increments: Array) -> float:
    """How fast a sum over jumps grows in the long run. `increments` has shape (jumps, states)."""
    flux = probabilities * chain.propensities * (chain.targets >= 0)
    return float((flux * increments).sum())
