"""A lattice rule as the tables that its kernels look up."""

import math
from typing import NamedTuple

import numpy as np

from cyclic_dash.models.lattice import Contacts, Rule
from cyclic_dash.models.model import Array

MOST_STATES = 16
# A site's number shares a word with its band's place in the table, which takes one byte.
MOST_SITES, MOST_BANDS = 2**24, 2**8 // MOST_STATES
# Each band costs a pass over the chances. Beyond this many, looking up a limit is faster.
FEW_BANDS = 6


class Moves(NamedTuple):
    """A rule on a lattice of a given size. Chances run from 0 to 2³²."""

    size: int
    species: int
    per_epoch: int
    neighbours: int
    # A chance below this is a shortcut.
    shortcuts: int
    # They cut the chances into bands, in which every pair's fate is fixed.
    cuts: Array
    # By band, site and neighbour, flattened: the new site, and the new neighbour in the high byte.
    outcomes: Array
    # Empty, unless the rates are too many for bands. Then, in the same order, the greatest chance
    # at which the outcome holds.
    limits: Array
    # No reaction changes the site that acts, which saves a store.
    one_sided: bool
    # For each species, the set of its prey as bits.
    prey: Array


def attempts_per_epoch(rule: Rule, size: int) -> int:
    """One for each site, or as many more as it takes for no chance to exceed 1."""
    return math.ceil(size**2 * max(rule.pace, 1))


def tabulate(rule: Rule, size: int, contacts: Contacts) -> Moves:
    per_epoch = attempts_per_epoch(rule, size)
    spans, used = [], np.zeros((MOST_STATES, MOST_STATES))
    for before, after, rate in rule.reactions:
        low = round(used[before])
        used[before] += 2**32 * rate * size**2 / per_epoch
        if (high := round(used[before])) > low:
            spans.append((before, after, low, high))
    edges = sorted({0, *(high for *_, high in spans)} - {2**32})
    if limited := len(edges) > FEW_BANDS:
        edges = sorted({0, *(low for *_, low, _ in spans)})
    if size**2 > MOST_SITES or len(edges) > MOST_BANDS or rule.species >= MOST_STATES:
        raise ValueError("The lattice has too many sites, or its rule too many states or bands.")
    states = np.arange(MOST_STATES, dtype=np.uint16)
    outcomes = np.tile(states[:, None] | states << 8, (len(edges), 1, 1))
    limits = np.zeros(outcomes.shape, np.uint32)
    for (site, neighbour), after, low, high in spans:
        bands = slice(*np.searchsorted(edges, (low, high)))
        outcomes[bands, site, neighbour] = after[0] | after[1] << 8
        limits[bands, site, neighbour] = high - 1
    return Moves(
        size,
        rule.species,
        per_epoch,
        contacts.neighbours,
        round(2**32 * contacts.shortcuts),
        np.array(edges[1:], np.uint32),
        outcomes.ravel(),
        limits.ravel() if limited else np.empty(0, np.uint32),
        all(before[0] == after[0] for before, after, _ in rule.reactions),
        (rule.web.matrix > 0) @ 2 ** np.arange(rule.species),
    )
