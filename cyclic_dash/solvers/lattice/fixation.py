"""Many runs of one lattice, each until one species is left, or none can invade another.

The species are counted at the end of each epoch. Every trial has its own stream, so nothing
depends on how the trials are shared among threads.
"""

from collections.abc import Sequence

import numpy as np

from cyclic_dash import settings
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.lattice.attempts import (
    ATTEMPTS_PER_CALL,
    count_state,
    make_attempts,
    new_scratch,
    populate,
    thresholds_of,
)
from cyclic_dash.solvers.lattice.moves import Moves

# In place of an epoch or a winner, for what has not happened by the horizon.
NEVER = -1
# In place of a winner, where several species are left and none can invade another.
STALEMATE = -2
# The first whole epochs with a species missing, and with only one left, and which one that is.
FATE = np.dtype([("lost", np.int64), ("fixed", np.int64), ("winner", np.int64)])
# A census, or a new lattice, costs about this many attempts even when it is tiny.
OVERHEAD = 64


class Trials:
    """An ensemble for `lanes.rounds`. A batch is one lattice, reused by consecutive trials."""

    def __init__(
        self, moves: Moves, streams: Array, pattern: Array, shares: Sequence[float], horizon: int
    ) -> None:
        self.moves, self.horizon = moves, horizon
        self._pattern, self._thresholds = pattern.ravel(), thresholds_of(shares)
        self._streams = np.array_split(streams, min(len(streams), 2 * settings.threads()))
        self._fates = [np.full(len(each), NEVER, FATE) for each in self._streams]
        self._cells = [np.empty(pattern.size, np.uint8) for _ in self._streams]
        # For each batch: the trials that it has ended, and the attempts that the next has made.
        self._cursors = np.zeros((len(self._streams), 2), np.int64)

    def advance(self, batch: int) -> None:
        _run_trials(
            self._cells[batch],
            self.moves,
            self._pattern,
            self._thresholds,
            self._streams[batch],
            self.horizon,
            self._cursors[batch],
            self._fates[batch],
        )

    def progress(self) -> Array:
        ended, attempts = self._cursors.T
        begun = attempts / (self.horizon * self.moves.per_epoch + 1)
        return (ended + begun) / [len(each) for each in self._streams]

    @property
    def ended(self) -> int:
        return int(self._cursors[:, 0].sum())

    def fates(self) -> Array:
        """A FATE for each trial that has ended."""
        ended = self._cursors[:, 0]
        return np.concatenate([each[:n] for each, n in zip(self._fates, ended, strict=True)])


@kernel
def _run_trials(
    cells: Array,
    moves: Moves,
    pattern: Array,
    thresholds: Array,
    streams: Array,
    horizon: int,
    cursor: Array,
    fates: Array,
) -> None:
    scratch, species = new_scratch(), moves.species
    trial, attempts, budget = cursor[0], cursor[1], ATTEMPTS_PER_CALL
    while trial < len(streams) and budget > 0:
        epoch, within = divmod(attempts, moves.per_epoch)
        fate = fates[trial]
        if attempts == 0:
            populate(cells, pattern, thresholds, streams[trial])
            budget -= len(cells)
        if within == 0:
            budget -= OVERHEAD
            alive, survivor, present, hunted = 0, NEVER, 0, 0
            for state in range(species):
                if count_state(cells, state):
                    alive, survivor = alive + 1, state
                    present, hunted = present | 1 << state, hunted | moves.prey[state]
            if alive < species and fate.lost == NEVER:
                fate.lost = epoch
            if alive == 1:
                fate.fixed, fate.winner = epoch, survivor
            elif not present & hunted:
                fate.winner = STALEMATE
            if not present & hunted or epoch == horizon:
                trial, attempts = trial + 1, 0
                continue
        count = min(moves.per_epoch - within, max(budget, 1))
        make_attempts(cells, moves, streams[trial], attempts, attempts + count, scratch)
        attempts, budget = attempts + count, budget - count
    cursor[0], cursor[1] = trial, attempts
