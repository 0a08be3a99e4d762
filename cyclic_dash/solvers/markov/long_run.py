"""Where a population spends its time in the long run, from a given start.

The long run is 1/SHIFT jumps, which is 10¹³. Where the reachable states are too many, a set of
them grows wherever paths leave it, until hardly any do in that time. So it finds every well and
every absorbing state that a path would.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.markov.chain import Chain, closed_classes, rotations
from cyclic_dash.solvers.markov.elimination import affordable, factorised
from cyclic_dash.solvers.markov.master import PASSES, mean_period, shifted_steps, stationary
from cyclic_dash.solvers.markov.reachable import Distribution, StateSpace
from cyclic_dash.solvers.needs import Declined
from cyclic_dash.solvers.stochastic.sectors import Sectors

FIRST_STATES, GROWTH, MOST_ROUNDS = 2000, 1.6, 60
# The chance of leaving the set that is accepted, and the visits to a state that keep it there.
LOST, VISITS = 1e-8, 1e-13
# A set that can grow no more is accepted with up to this much probability on its edge.
ON_THE_EDGE = 1e-6


@dataclass(frozen=True)
class LongRun:
    chain: Chain
    # Its `lost` is the probability on the edge of a truncation, or of leaving it before absorption.
    distribution: Distribution
    # The chance of ending where nothing happens any more.
    absorbed: float = 0.0
    # How many closed classes of states the start leads to.
    classes: int = 1
    notes: tuple[str, ...] = ()

    def period(self, sectors: Sectors) -> float:
        if self.absorbed > ON_THE_EDGE:
            raise Declined("The population can end where nothing happens, so it has no period.")
        if self.classes > 1:
            raise Declined("The population can end in several ways, so it has no one period.")
        return mean_period(self.chain, self.distribution.probabilities, sectors)


def long_run(space: StateSpace, start: Array) -> Generator[float, None, LongRun]:
    """From whole counts. It yields a rough measure of its progress between factorisations."""
    states = np.array(start, np.int64)[:, None]
    laws = space.model.conservation.laws
    if laws[(laws >= 0).all(axis=1)].any(axis=0).all():
        states = space.grown(states, space.most)
        yield 0.1
        if states.shape[1] < space.most and _affordable(space, chain := space.chain(states)):
            return _on_every_state(chain)
    states, found = space.grown(states[:, :1], min(FIRST_STATES, space.most / 4)), None
    for done in range(MOST_ROUNDS):
        yield 1 - 0.9 ** (done + 1)
        if not _affordable(space, chain := space.chain(states)):
            break
        found = _Visits(chain)
        if (escapes := found.escapes).sum() < LOST:
            return found.long_run()
        used = (found.visits > VISITS) | (found.classes >= 0) & (found.visits > 0)
        edge = escapes > max(LOST / len(escapes), 1e-4 * escapes.max())
        if used.sum() > 0.9 * space.most:
            break
        # The start stays first, and paths are followed on from where the most of them left.
        used[0], inner = True, np.flatnonzero(used & ~edge | (np.arange(len(used)) == 0))
        outer = np.argsort(-escapes, kind="stable")[: edge.sum()]
        order = np.append(inner, outer[outer > 0])
        count = GROWTH * len(order) + FIRST_STATES
        states = space.grown(states[:, order], count, 0 if edge[0] else len(inner))
    result = found.long_run() if found and found.classes.max() < 0 else None
    if result and result.distribution.lost < ON_THE_EDGE:
        return result
    raise Declined(
        f"The master equation finds no stationary distribution on the {states.shape[1]:,} states "
        "that it can solve for: the population spreads over more, or grows without bound. Lower "
        "N, or simulate."
    )


def _affordable(space: StateSpace, chain: Chain) -> bool:
    return affordable(chain.transitions(), space.dimensions)


def _on_every_state(chain: Chain) -> LongRun:
    if len(rotations(chain)) == 1 or closed_classes(chain.transitions()).any():
        return _Visits(chain).long_run()
    return LongRun(chain, Distribution(chain.states, stationary(chain), 0.0))


class _Visits:
    """A path from the chain's first state, for 1/SHIFT jumps or until it leaves the set."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self.transitions, self.leaving = chain, chain.transitions(), chain.leaving()
        self.classes = closed_classes(self.transitions, self.leaving)
        exits = chain.propensities.sum(axis=0)
        self.absorbing = exits == 0
        self.exits = np.where(self.absorbing, 1, exits)
        # A second path starts anywhere, to show whether the start is forgotten.
        late = np.column_stack([np.arange(len(exits)) == 0, np.ones(len(exits))])
        with factorised(shifted_steps(self.transitions, self.exits)) as solve:
            self.visits = (late := solve(late))[:, 0]
            for _ in range(PASSES - 1):
                late = solve(late)
        self.dwelling = late / self.exits[:, None]

    @property
    def escapes(self) -> Array:
        """The chance of leaving the set from each state."""
        return self.visits * self.leaving / self.exits

    def long_run(self) -> LongRun:
        """Each closed class gets the chance of entering it, and the other states what is left."""
        group, passing = self.classes + 1, self.classes < 0
        entries = (self.visits * passing / self.exits) @ self.transitions
        entries[0] += 1
        chances = np.bincount(group, entries * ~passing)
        chances[0] = 1 - chances.sum() if chances.sum() < 0.99 else 0
        chances = chances / chances.sum()
        totals = np.bincount(group, self.dwelling[:, 0])
        probabilities = (
            self.dwelling[:, 0] / np.where(totals > 0, totals, 1)[group] * chances[group]
        )
        self.chain.check_rates(probabilities + (0 if chances[0] else self.visits * passing))
        lost = probabilities @ (self.leaving > 0) if chances[0] else self.escapes.sum()
        absorbed, classes = float(probabilities @ self.absorbing), int((chances[1:] > 0).sum())
        distribution = Distribution(self.chain.states, probabilities, float(lost))
        notes = self._notes(probabilities, absorbed, classes, bool(chances[0]))
        return LongRun(self.chain, distribution, absorbed, max(classes, 1), notes)

    def _notes(
        self, probabilities: Array, absorbed: float, classes: int, lingers: bool
    ) -> tuple[str, ...]:
        notes = []
        if absorbed > ON_THE_EDGE:
            chance = "" if absorbed > 1 - 1e-9 else f", with a chance of {absorbed:.3g}"
            notes.append(f"The population ends in a state where nothing happens{chance}.")
        if classes > 1:
            notes.append(
                f"The start leads to {classes:,} sets of states that can't be left. Each is "
                "weighted by the chance of ending there, so the result depends on the start."
            )
        anywhere = self.dwelling[:, 1] / self.dwelling[:, 1].sum()
        remembers = classes <= 1 and abs(anywhere - probabilities).sum() > 1e-3
        if lingers and self.escapes.sum() > LOST and not classes:
            notes.append(
                "The states were cut short at their limit, so this leaves out rare excursions, and "
                "whatever they might lead to."
            )
        elif remembers or (lingers and classes):
            notes.append(
                "This is where the population lingers from its start. After a very long time it "
                "may move elsewhere, or die out."
            )
        return tuple(notes)
