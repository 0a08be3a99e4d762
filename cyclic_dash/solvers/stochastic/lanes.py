"""Replicas in lanes: the state that every vectorised stochastic solver works on.

One replica's events are serial, but a loop over replicas compiles to vector instructions. A
*stepper* advances all the lanes of a batch together. A lane halts when it enters another region
of state space, when its next step would pass its deadline, or when nothing more can happen. It
uses up no random numbers while it is halted, so its path never depends on how it is watched.
A *driver* alternates between the stepper and a scalar pass that records and releases halted lanes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem

from cyclic_dash import settings
from cyclic_dash.models.model import Array, Components, Model
from cyclic_dash.models.text import MOST_SPECIES
from cyclic_dash.solvers.kernels.compile import inline
from cyclic_dash.solvers.kernels.rows import LANES as LANES
from cyclic_dash.solvers.kernels.rows import aligned_zeros
from cyclic_dash.solvers.kernels.threads import in_parallel

# Steps of a whole batch in one kernel call, for a model as small as the papers'. Threads can't be
# killed, so a call stays near 50 ms.
STEPS_PER_CALL = 200_000


@inline
def column(rows: Any, lane: int, values: Components) -> Components:
    """One lane's entries of the rows, as a tuple like `values`."""
    for k in range(len(values)):
        values = tuple_setitem(values, k, rows[k, lane])
    return values


def whole_batches(replicas: float) -> int:
    """The fewest lanes, in whole batches, that hold this many replicas."""
    return LANES * math.ceil(replicas / LANES)


def new_batches(model: Model, count: int) -> Array:
    """Records of zeros. All interpreted models have the same kind, and so the same kernels."""
    species, jumps = model.stoichiometry.T.shape if model.inlined else (MOST_SPECIES, 3)
    batch = np.dtype(
        [
            ("counts", np.float64, (species, LANES)),
            # The time of the last step.
            ("clock", np.float64, LANES),
            ("deadline", np.float64, LANES),
            # The region that the lane may move in.
            ("home", np.float64, LANES),
            # The region of the state that it last considered a step from.
            ("label", np.float64, LANES),
            # When that step falls: +∞ once the lane is absorbed, and NaN where a rate is unfit.
            ("due", np.float64, LANES),
            ("steps", np.float64, LANES),
            # Steps that needed a rate or a count clamped at zero.
            ("clamps", np.float64, LANES),
            ("stream", np.uint64, LANES),
            # Scratch space for the stages of a step.
            ("pick", np.float64, LANES),
            ("half", np.uint32, LANES),
            ("wait", np.float32, LANES),
            ("total", np.float64, LANES),
            ("delay", np.float64, LANES),
            ("exponent", np.float64, LANES),
            ("negative", np.float64, LANES),
            ("chosen", np.uint64, LANES),
            ("sums", np.float64, (jumps, LANES)),
            # Keeps a core's prefetching out of the next batch, which another core is writing.
            ("gap", np.uint8, 4096),
        ]
    )
    return aligned_zeros(count, batch)


class Ensemble(Protocol):
    """A driver and its batches."""

    def progress(self) -> Array:
        """How far each batch has come, from 0 to exactly 1."""

    def advance(self, batch: int) -> None:
        """Run one batch for at most about 0.1 s."""


Kind = TypeVar("Kind", bound=Ensemble)


def rounds(
    ensembles: Sequence[Kind], urgent: Callable[[Kind], bool] = lambda ensemble: False
) -> Iterator[float]:
    """Run ensembles to their end on all cores, yielding the overall progress about every 0.1 s.

    Urgent ensembles go first, in order. Then the batches that lag most do, so that the ensembles
    sharpen together.
    """
    batches = [(each, batch) for each in ensembles for batch in range(len(each.progress()))]
    progress = np.array([ensemble.progress()[batch] for ensemble, batch in batches])
    while (progress < 1).any():
        count = min(2 * settings.threads(), int((progress < 1).sum()))
        ahead = np.array([urgent(each) for each, _ in batches]) & (progress < 1)
        order = np.argsort(np.where(ahead, -1, progress), kind="stable")
        chosen = [batches[k] for k in order[:count]]
        in_parallel([partial(each.advance, batch) for each, batch in chosen])
        progress = np.concatenate([each.progress() for each in ensembles])
        yield float(progress.mean())
