"""A model as a Markov chain on a finite set of states."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cyclic_dash.models.firing import Breakdown, Firing
from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.markov.elimination import announce
from cyclic_dash.solvers.needs import require, steady_rates, whole_individuals

# A negative or undefined rate matters on states with more probability than this.
MATTERS = 1e-9


@dataclass(frozen=True)
class Chain:
    """`states` has shape (species, states); the other arrays have shape (jumps, states)."""

    model: Model
    states: Array
    # The index of the state that each jump leads to, or −1 where it leaves the set.
    targets: Array
    propensities: Array
    # The states where a rate is negative or undefined. It counts as zero until they matter.
    faulty: Array | bool = False
    firing: Firing | None = None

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

    def leaving(self) -> Array:
        """Each state's rate of leaving the set."""
        return (self.propensities * (self.targets < 0)).sum(axis=0)

    def check_rates(self, probabilities: Array) -> None:
        """Raise Breakdown, naming the reaction, if the faulty states are likely enough."""
        if self.firing and (at_fault := probabilities * self.faulty).sum() > MATTERS:
            complaint = self.firing.complaint(self.states[:, at_fault.argmax()])
            raise Breakdown(f"{complaint}, and the population can get there.")


def firing_of(model: Model, p: Constants, size: float) -> Firing:
    require(model, "The master equation", whole_individuals, steady_rates)
    return Firing(model, p, size)


def build_chain(model: Model, p: Constants, size: float, states: Array) -> Chain:
    """The chain on the given integer states, of shape (species, states)."""
    return chain_on(firing_of(model, p, size), states)


def chain_on(firing: Firing, states: Array) -> Chain:
    announce(states.shape[1])
    propensities = firing.propensities(states, strict=False)
    propensities[faults := ~np.isfinite(propensities)] = 0
    targets = neighbours(firing.model, states)
    return Chain(firing.model, states, targets, propensities, faults.sum(axis=0) > 0, firing)


def codes_of(states: Array) -> Array:
    """One number for each column of counts, however many species there are.

    It is a sum with random odd weights, modulo 2⁶⁴, so a jump adds its own code. The chance that
    any two of a million states share one is about 10⁻⁷.
    """
    weights = np.random.PCG64(0).random_raw(len(states)).view(np.int64) | 1
    return weights @ states.astype(np.int64, copy=False)


def neighbours(model: Model, states: Array) -> Array:
    """The index of the state that each jump leads to, or −1, with shape (jumps, states)."""
    codes = codes_of(states)
    order = np.argsort(codes).astype(np.int32)
    codes = codes[order]
    targets = np.empty((len(model.jumps), len(codes)), np.int32)
    for row, jump in zip(targets, codes_of(model.stoichiometry.T), strict=True):
        row[order] = _find(codes, order, codes + jump)
    return targets


def _find(codes: Array, order: Array, sought: Array) -> Array:
    """The entry of `order` at which each sought code stands among the sorted ones, or −1."""
    place = np.minimum(np.searchsorted(codes, sought), len(codes) - 1)
    return np.where(codes[place] == sought, order[place], -1)


def closed_classes(transitions: Any, leaving: Array | float = 0) -> Array:
    """Each state's closed class, numbered from zero, or −1 if a path leads away for good."""
    classes, label = connected_components(transitions, connection="strong")
    closed = np.bincount(label, np.broadcast_to(leaving, label.shape)) == 0
    if classes > 1:
        sources, targets = (label[each] for each in transitions.nonzero())
        closed[sources[sources != targets]] = False
    return np.where(closed, np.cumsum(closed) - 1, -1)[label]


def rotations(chain: Chain, *invariants: Array) -> Array:
    """Each state's index after 0, 1, 2, … relabellings of each species as the next.

    There is only the first row unless they leave the states, the rates and the `invariants` as
    they were.
    """
    rows = [np.arange(chain.states.shape[1], dtype=np.int32)]
    if chain.model.cyclic:
        codes = codes_of(chain.states)
        order = np.argsort(codes).astype(np.int32)
        turned = _find(codes[order], order, codes_of(np.roll(chain.states, -1, axis=0)))
        alike = (chain.propensities.sum(axis=0), *invariants)
        if turned.min() >= 0 and all(np.allclose(a[turned], a, 1e-9, 1e-300) for a in alike):
            for _ in chain.states[1:]:
                rows.append(turned[rows[-1]])
    return np.array(rows)


def symmetry_sector(rotated: Array, harmonic: int = 0) -> tuple[Array, Any]:
    """One state from each set of `rotations`, and the matrix that spreads their values over all.

    The generator Q keeps to the functions that gain a factor e^(2πi·harmonic/species) at each
    relabelling. On those it is Q[representatives] @ spread, which is smaller by the number of
    species.
    """
    order, count = rotated.shape
    # Such a function vanishes on a state that comes back to itself with another factor.
    (states,) = np.nonzero(harmonic % (rotated == rotated[0]).sum(axis=0) == 0)
    representatives, lump = np.unique(rotated.min(axis=0)[states], return_inverse=True)
    turns = rotated.argmin(axis=0)[states] / order
    factors = np.exp(2j * np.pi * harmonic * turns) if harmonic else np.ones(count)
    return representatives, sparse.csr_array(
        (factors, (states, lump)), (count, len(representatives))
    )
