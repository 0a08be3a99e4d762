"""The states that a population can reach, and a distribution on those that it is likely to."""

from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.kernels.interpreter import Machine, load, run
from cyclic_dash.solvers.markov.chain import Chain, chain_on, codes_of, firing_of
from cyclic_dash.solvers.needs import Declined

# A model with more jumps or species than this gets fewer states, so that memory stays the same.
NUMBERS_PER_STATE = 8


@dataclass(frozen=True)
class Distribution:
    """`states` are counts, of shape (species, states). The probabilities sum to one."""

    states: Array
    probabilities: Array
    # What the truncation to these states left out.
    lost: float

    @property
    def mean(self) -> Array:
        return self.states @ self.probabilities

    @property
    def sd(self) -> Array:
        return np.sqrt((self.states - self.mean[:, None]) ** 2 @ self.probabilities)


class StateSpace:
    """A population of `size` individuals to the unit, with a `limit` on the states held at once."""

    def __init__(self, model: Model, p: Constants, size: float, limit: float) -> None:
        self.model, self.dimensions = model, len(model.conservation.free)
        numbers = max(*model.stoichiometry.shape, NUMBERS_PER_STATE)
        self.most = max(int(limit * NUMBERS_PER_STATE / numbers), 1)
        self._firing = firing_of(model, p, size)
        self._machine = load(self._firing.program(self._firing.rates), ())

    def grown(self, states: Array, count: float, settled: int = 0) -> Array:
        """The states, and then those fewest jumps away from them, up to `count` in all.

        No jump is taken from the first `settled`. A shorter result holds all that can be reached.
        """
        known, jumps = states.shape[1], self.model.stoichiometry.astype(np.int64)
        found = np.empty((max(min(int(count), self.most), known), len(states)), np.int64)
        found[:known] = states.T
        codes = np.resize(codes_of(states), len(found))
        known = _search(self._machine, jumps, codes_of(jumps.T), found, codes, settled, known)
        return np.ascontiguousarray(found[:known].T)

    def chain(self, states: Array) -> Chain:
        return chain_on(self._firing, states)

    def too_many(self) -> Declined:
        return Declined(
            f"The master equation can hold {self.most:,} states of this model, and the population "
            "spreads over more. Lower N, or simulate."
        )


@kernel
def _search(
    machine: Machine,
    jumps: Array,
    steps: Array,
    states: Array,
    codes: Array,
    current: int,
    known: int,
) -> int:
    """Breadth first. `steps` are the jumps' codes. It returns how many states are filled in."""
    code, registers, outputs = machine
    seen = set(codes[:known])
    while current < known < len(states):
        for s in range(states.shape[1]):
            registers[s] = states[current, s]
        run(code, registers)
        for k in range(len(jumps)):
            target = codes[current] + steps[k]
            if registers[outputs[k]] > 0 and known < len(states) and target not in seen:
                seen.add(target)
                codes[known] = target
                for s in range(states.shape[1]):
                    states[known, s] = states[current, s] + jumps[k, s]
                known += 1
        current += 1
    return known
