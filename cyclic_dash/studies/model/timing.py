"""The ways to time any oscillator's turns, at one set of values and one N."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.markov.long_run import long_run
from cyclic_dash.solvers.markov.reachable import StateSpace
from cyclic_dash.solvers.stochastic.lanes import LANES
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS, steps_in_unit_time
from cyclic_dash.solvers.stochastic.oscillator import Oscillator
from cyclic_dash.solvers.stochastic.passages import Passages
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.limits import STATES
from cyclic_dash.studies.model.failures import CLAMPED, died_out, failed
from cyclic_dash.studies.model.population import methods
from cyclic_dash.studies.study import PENDING, Estimate, Status, Table, pending

METHODS = methods(*SIMULATIONS, "master", "phase", "ode")
# Warming up for this many relaxation times leaves 2% of the start's offset.
RELAXATION_TIMES = 4
# A turn has at least this many time steps, as a multiple of what a run must have.
FINE = 6
# A run has stopped turning once its passages have taken this many times the steps that they
# should, and more than FEW_STEPS.
PATIENCE, FEW_STEPS = 1000, 2e6
# The phase reduction is the first term of a series. If it adds a fraction f to the period, the
# master equation shows it to be out by about 3f². These are the f that make it rough, and void.
ROUGH_DELAY, LARGEST_DELAY = 0.05, 0.2
# It is void too if the angle gains this much variance while the cycle's radius relaxes.
LARGEST_BLUR = 0.1

Cycles = Annotated[
    int,
    Number(
        "Cycles timed",
        1,
        1e9,
        whole=True,
        slider=(50, 50_000),
        log=True,
        help="At least this many at each point. The error falls as 1/√cycles.",
    ),
]


def replicas_for(cycles: int) -> int:
    """More batches let more cores help, and each one costs another warm-up."""
    return LANES * min(max(2 * (cycles // 2000), 2), 16)


def warm_up(relaxation_rate: float, turn: float) -> int:
    """How many passages it takes to forget a start on the mean field's attractor."""
    return max(3, math.ceil(3 * RELAXATION_TIMES / max(relaxation_rate * turn, 1e-12)))


@dataclass(frozen=True)
class Stopwatch:
    """Timing by simulation."""

    oscillator: Oscillator
    size: float
    method: str
    cycles: int
    tolerance: float

    @cached_property
    def process(self) -> Process:
        each = self.oscillator
        return SIMULATIONS[self.method].process(
            each.model,
            each.p,
            self.size,
            each.orbit,
            each.duration / FINE,
            tolerance=self.tolerance,
        )

    @cached_property
    def warm_up(self) -> int:
        return warm_up(self.oscillator.relaxation_rate(self.size), self.oscillator.duration)

    @cached_property
    def _steps_in_a_passage(self) -> float:
        pace = steps_in_unit_time(self.process, self.oscillator.orbit)
        return pace * self.oscillator.duration / 3

    @property
    def expected_passages(self) -> int:
        return replicas_for(self.cycles) * (self.warm_up + 3) + 3 * self.cycles

    @property
    def expected_work(self) -> float:
        return self.expected_passages * self._steps_in_a_passage * SIMULATIONS[self.method].cost

    def passages(self, seed: int) -> Passages:
        """A sweep's point and a single run at the same values are the same."""
        each, replicas = self.oscillator, replicas_for(self.cycles)
        sectors = each.sectors(self.size)
        whole = 1 if sectors.alike else 3
        return Passages(
            self.process,
            each.start(self.size),
            streams(seed, replicas, self.size, *each.p),
            sectors,
            warm_up=self.warm_up,
            measured=whole * math.ceil(3 * self.cycles / replicas / whole),
        )

    def reading(self, passages: Passages) -> Estimate:
        """What the simulation shows so far."""
        if passages.breakdown:
            return failed(passages.breakdown)
        lost = died_out(passages, self.oscillator.present)
        if lost or passages.absorbed:
            what = ", ".join(lost) or "The population"
            note = f"{what} died out in a run, so there is no period. Raise N."
            return Estimate(status="extinction", notes=(note,))
        if passages.slowest(FEW_STEPS) > PATIENCE * self._steps_in_a_passage:
            note = (
                "A run has stopped making turns, so there is no period. Its individuals are too "
                "few for the cycle, or noise has carried it to another attractor. Raise N."
            )
            return Estimate(status="no cycle", notes=(note,))
        period, stderr = passages.period() or (None, None)
        status: Status = "done" if (passages.progress() == 1).all() else "running"
        return Estimate(period, stderr, status=status, notes=(CLAMPED,) * bool(passages.clamps))


def histogram(cycle_times: Array) -> Table:
    if not cycle_times.size:
        return {"from": np.empty(0), "to": np.empty(0), "cycles": np.empty(0, int)}
    bins = int(np.clip(np.sqrt(cycle_times.size), 8, 60))
    counts, edges = np.histogram(cycle_times, bins)
    return {"from": edges[:-1], "to": edges[1:], "cycles": counts}


def master_timing(oscillator: Oscillator, size: float) -> Iterator[Estimate]:
    """Three sectors over the stationary rate of crossing them."""
    yield PENDING
    sectors = oscillator.sectors(size)
    space = StateSpace(oscillator.model, oscillator.p, size, STATES.value)
    found = yield from pending(long_run(space, oscillator.start(size)))
    if found.absorbed > 1e-6:
        yield Estimate(status="extinction", notes=found.notes)
    else:
        yield Estimate(found.period(sectors), notes=found.notes)


def phase_timing(oscillator: Oscillator, size: float) -> Estimate:
    """T = T_ODE·(1 − ⟨B:∇∇θ⟩/2N), where θ is the asymptotic phase."""
    phase, period = oscillator.phase, oscillator.duration
    delay = phase.delay(oscillator.model) / size
    if oscillator.blur(size) > LARGEST_BLUR:
        note = (
            "The phase reduction does not apply where noise blurs the cycle into its centre, as it "
            "does near a Hopf point. Raise N, or use exact simulation."
        )
    elif abs(delay) > LARGEST_DELAY * period:
        note = (
            "The phase reduction does not apply where a species gets so rare that noise is no "
            "small correction. Raise N, or use exact simulation."
        )
    else:
        note = "The phase reduction is of first order in 1/N, and is rough for a change of over 5%."
        return Estimate(period + delay, notes=(note,) * (abs(delay) > ROUGH_DELAY * period))
    return Estimate(status="out of range", notes=(note,))
