"""Replicas in lanes: the state that every vectorised stochastic solver works on.

One replica's events are serial, but a loop over replicas compiles to vector instructions. A
*stepper* advances all the lanes of a batch together. A lane halts when it enters another region
of state space, when its next step would pass its deadline, or when nothing more can happen. It
uses up no random numbers while it is halted, so its path never depends on how it is watched.
A *driver* alternates between the stepper and a scalar pass that records and releases halted lanes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem
from numpy.typing import ArrayLike

from cyclic_dash import settings
from cyclic_dash.models.model import Array, Components, Constants, Model
from cyclic_dash.solvers.kernels.compile import inline
from cyclic_dash.solvers.kernels.threads import in_parallel

LANES = 64
# Steps of a whole batch in one kernel call. Threads can't be killed, so a call stays near 50 ms.
STEPS_PER_CALL = 200_000

# region(counts, boundary) labels a state with a float, without branching.
Region = Callable[[Components, Components], float]
# stepper(batch, constants, size, dt, boundary, steps), for use inside a kernel.
Stepper = Callable[[Any, Constants, float, float, Constants, int], None]


@inline
def anywhere(counts: Components, boundary: Components) -> float:
    """The region for drivers that watch only the clock."""
    return 0.0


@inline
def column(rows: Any, lane: int, values: Components) -> Components:
    """One lane's entries of the rows, as a tuple like `values`."""
    for k in range(len(values)):
        values = tuple_setitem(values, k, rows[k, lane])
    return values


@dataclass(frozen=True)
class Process:
    """A population of a given size, and the method that moves it."""

    model: Model
    constants: Constants
    size: float
    method: Callable[[Model, Region], Stepper]
    # The time step, for a method that has one.
    dt: float = 0.0


def whole_batches(replicas: float) -> int:
    """The fewest lanes, in whole batches, that hold this many replicas."""
    return LANES * math.ceil(replicas / LANES)


def new_batches(model: Model, start: ArrayLike, streams: Array) -> Array:
    """One record for each LANES streams. `start` is counts, for all replicas or a row for each."""
    batch = np.dtype(
        [
            ("counts", np.float64, (len(model.species), LANES)),
            # The time of the last step.
            ("clock", np.float64, LANES),
            ("deadline", np.float64, LANES),
            # The region that the lane may move in.
            ("home", np.float64, LANES),
            # When the step that the lane last considered falls: +∞ once it is absorbed.
            ("due", np.float64, LANES),
            ("steps", np.float64, LANES),
            # Steps that needed a rate or a count clamped at zero.
            ("clamps", np.float64, LANES),
            ("stream", np.uint64, LANES),
            # Scratch space for the stages of a step.
            ("pick", np.float64, LANES),
            ("wait", np.float64, LANES),
            ("exponent", np.float64, LANES),
            ("negative", np.float64, LANES),
            ("sums", np.float64, (len(model.jumps), LANES)),
            # Keeps a core's prefetching out of the next batch, which another core is writing.
            ("gap", np.uint8, 4096),
        ]
    )
    batches = aligned_zeros(len(streams) // LANES, batch)
    counts = np.broadcast_to(start, (len(streams), len(model.species)))
    batches["counts"] = counts.reshape(-1, LANES, len(model.species)).transpose(0, 2, 1)
    batches["deadline"] = np.inf
    batches["stream"] = streams.reshape(-1, LANES)
    return batches


def aligned_zeros(count: int, dtype: np.dtype[Any]) -> Array:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    raw = np.zeros(count * dtype.itemsize + 64, np.uint8)
    offset = -raw.ctypes.data % 64
    return raw[offset : offset + count * dtype.itemsize].view(dtype)


class Ensemble(Protocol):
    """A driver and its batches."""

    def progress(self) -> Array:
        """How far each batch has come, from 0 to exactly 1."""

    def advance(self, batch: int) -> None:
        """Run one batch for at most STEPS_PER_CALL steps."""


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
