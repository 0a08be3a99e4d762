"""Simulating dφ = f dt + g dW on a circle, by the simplified weak scheme of order 2.

See Kloeden and Platen (1992), section 14.2. Its Wiener increment takes only three values, so a step
is one look-up in a table of where each of them leads.
"""

import math

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.kernels.random import STRIDE, draw
from cyclic_dash.solvers.stochastic.lanes import LANES, STEPS_PER_CALL
from cyclic_dash.theory.circle import CircleDiffusion, derivative

# The standard deviation of a step where the noise is strongest, in radians.
LONGEST_STEP = 0.25
# The increment is ±√(3dt), each with chance 1/6, and otherwise zero.
FACES = np.array([-1, 0, 0, 0, 0, 1]) * math.sqrt(3)


def longest_time_step(diffusion: CircleDiffusion) -> float:
    return LONGEST_STEP**2 / float(diffusion.variance.max())


class CircleWalk:
    """Replicas' unwrapped angles at each of the increasing `times`, which are multiples of dt."""

    def __init__(
        self, diffusion: CircleDiffusion, dt: float, start: Array, streams: Array, times: Array
    ) -> None:
        f, g = diffusion.drift, np.sqrt(diffusion.variance)

        def generator(values: Array) -> Array:
            return f * derivative(values) + g**2 / 2 * derivative(derivative(values))

        kick = FACES[:, None] * math.sqrt(dt)
        moves = (
            (f + generator(f) * dt / 2) * dt
            + (g + (g * derivative(f) + generator(g)) * dt / 2) * kick
            + g * derivative(g) * (kick**2 - dt) / 2
        )
        # The kernel measures angles in steps of the table, from −π.
        self._unit = 2 * np.pi / len(f)
        self._moves = np.hstack([moves, moves[:, :1]]) / self._unit
        self._places = ((start + np.pi) / self._unit).reshape(-1, LANES)
        self._streams = streams.reshape(-1, LANES)
        self._due = np.rint(times / dt).astype(np.int64)
        self._steps = np.zeros(len(self._places), np.int64)
        self._taken = np.zeros(len(self._places), np.int64)
        self._samples = np.zeros((len(self._places), len(times), LANES))

    def advance(self, batch: int) -> None:
        self._steps[batch], self._taken[batch] = _walk(
            self._moves,
            self._places[batch],
            self._streams[batch],
            self._steps[batch],
            self._due,
            self._taken[batch],
            self._samples[batch],
        )

    def progress(self) -> Array:
        return self._taken / len(self._due)

    @property
    def steps(self) -> int:
        return LANES * int(self._steps.sum())

    def angles(self) -> Array:
        """Shape (replicas, times), up to the last time that every replica has reached."""
        reached = self._samples[:, : self._taken.min()]
        return np.hstack(list(reached)).T * self._unit - np.pi


@kernel
def _walk(
    moves: Array, places: Array, streams: Array, step: int, due: Array, taken: int, samples: Array
) -> tuple[int, int]:
    # The table's length is a power of two, so a mask takes the remainder.
    mask = moves.shape[1] - 2
    for _ in range(STEPS_PER_CALL):
        if step == due[taken]:
            for lane in range(LANES):
                samples[taken, lane] = places[lane]
            taken += 1
            if taken == len(due):
                break
        for lane in range(LANES):
            bits = draw(streams[lane] + np.uint64(step) * STRIDE) >> np.uint64(32)
            face = (bits * np.uint64(len(moves))) >> np.uint64(32)
            whole = math.floor(places[lane])
            below, above = (
                moves[face, np.uint64(whole & mask)],
                moves[face, np.uint64((whole & mask) + 1)],
            )
            places[lane] += below + (places[lane] - whole) * (above - below)
        step += 1
    return step, taken
