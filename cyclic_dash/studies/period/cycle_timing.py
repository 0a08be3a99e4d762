"""The ways to time Yang's cycle at one μ and one N. The period study and its sweep share them."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Annotated

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import CENTRE, triangular_grid
from cyclic_dash.solvers.deterministic.attractors import Attractor, central_attractor
from cyclic_dash.solvers.deterministic.phase import Phase, phase_of
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.markov.chain import build_chain
from cyclic_dash.solvers.markov.master import mean_period, stationary
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import LANES
from cyclic_dash.solvers.stochastic.langevin import langevin
from cyclic_dash.solvers.stochastic.passages import Passages
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.sectors import LEADER
from cyclic_dash.studies.common import Beta, Population, Scheme
from cyclic_dash.studies.fields import Choice, Number
from cyclic_dash.studies.limits import EVENTS, SAMPLES, check_simplex_states
from cyclic_dash.studies.params import Params, Seed
from cyclic_dash.studies.study import PENDING, Estimate, Status
from cyclic_dash.theory.period_laws import crossover, hopf_mutation_rate

METHODS = {
    "ssa": "Exact simulation",
    "sde": "Langevin equation",
    "master": "Master equation",
    "phase": "Phase reduction",
    "ode": "ODE",
}
SIMULATIONS = ("ssa", "sde")
# Warming up for this many relaxation times leaves 2% of the start's offset.
RELAXATION_TIMES = 4
# The phase reduction is the first term of a series. If it adds a fraction f to the period, the
# master equation shows it to be out by about 3f². These are the f that make it rough, and void.
ROUGH_DELAY, LARGEST_DELAY = 0.05, 0.2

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


class CycleTiming(Params):
    """What the period study and its sweep have in common."""

    beta: Beta = 0.5
    N: Population = 2**17
    method: Annotated[str, Choice("Method", METHODS)] = "ssa"
    cycles: Cycles = 500
    scheme: Scheme = "minimal"
    seed: Seed = 1

    def unused(self) -> tuple[str, ...]:
        return () if self.method in SIMULATIONS else ("cycles", "seed")

    def check_work(self, points: list[tuple[int, float]]) -> None:
        """Refuse a set of (N, μ) that is too much for the method."""
        if self.method == "master":
            check_simplex_states(max(size for size, _ in points))
        elif self.method in SIMULATIONS:
            SAMPLES.enforce(3 * self.cycles * len(points), "cycles", "Time fewer cycles.")
            work = sum(self._expected_steps(size, mu) for size, mu in points)
            EVENTS.enforce(work, "N" if self.method == "ssa" else "cycles", "Lower N or cycles.")

    def _replicas(self) -> int:
        """More batches let more cores help, and each one costs another warm-up."""
        return LANES * min(max(2 * (self.cycles // 2000), 2), 16)

    def _warm_up(self, size: int, mu: float) -> int:
        """How many passages it takes to forget a start on the mean field's attractor."""
        rate = relaxation_rate(self.beta, mu, size)
        # A third of a turn takes this long near the centre, and about −ln μ near the edges.
        passage = 4 * math.pi / math.sqrt(3) / (2 + self.beta)
        if 0 < mu < hopf_mutation_rate(self.beta):
            passage = max(passage, -math.log(mu * 18 / self.beta))
        return max(3, math.ceil(RELAXATION_TIMES / rate / passage))

    def _expected_steps(self, size: int, mu: float) -> float:
        passages = self._replicas() * (self._warm_up(size, mu) + 1) + 3 * self.cycles
        if self.method == "sde":
            return passages * max(4, -math.log(mu or 1e-12)) / time_step(self.beta, mu)
        return passages * size * (1 + 6 * mu) * (1.3 if self.scheme == "minimal" else 2.2)

    def simulation(self, size: int, mu: float) -> Passages:
        """The replicas for one point. A sweep's point and the period study's run are the same."""
        model, p = SCHEMES[self.scheme], (self.beta, mu)
        if self.method == "ssa":
            process = Process(model, p, size, exact)
        else:
            process = Process(model, p, size, langevin, time_step(self.beta, mu))
        logs = mean_field(self.beta, mu).logs
        return Passages(
            process,
            whole_counts(CENTRE if logs is None else np.exp(logs), size),
            streams(self.seed, self._replicas(), size, mu),
            LEADER,
            warm_up=self._warm_up(size, mu),
            measured=math.ceil(3 * self.cycles / self._replicas()),
        )

    def simulates(self, size: int, mu: float) -> bool:
        return self.method == "ssa" or (self.method == "sde" and mu >= crossover(size))

    def calculation(self, size: int, mu: float) -> Iterator[Estimate]:
        """The answer where nothing is simulated."""
        if self.method == "ode":
            yield ode_timing(self.beta, mu)
        elif self.method == "sde":
            note = (
                "The Langevin equation does not apply where μN ln N < 1, because single mutants "
                "set the pace there. Use exact simulation."
            )
            yield Estimate(status="out of range", notes=(note,))
        elif self.method == "phase":
            yield PENDING
            yield phase_timing(self.scheme, self.beta, mu, size)
        else:
            yield PENDING
            yield Estimate(master_period(self.scheme, self.beta, mu, size))


def relaxation_rate(beta: float, mu: float, size: int) -> float:
    """About how fast a population forgets its distance from the centre.

    The radius relaxes at about 2|λ|, where λ ± iω are the centre's eigenvalues. Near the Hopf
    point noise takes over, on a time scale of √(N/β), and of N/10 at the very longest.
    """
    return 6 * abs(hopf_mutation_rate(beta) - mu) + math.sqrt(beta / size) + 10 / size


def time_step(beta: float, mu: float) -> float:
    return 0.025 / (2 + beta + 3 * mu)


@lru_cache(maxsize=4096)
def mean_field(beta: float, mu: float) -> Attractor:
    return central_attractor(SCHEMES["minimal"], (beta, mu))


def ode_timing(beta: float, mu: float) -> Estimate:
    attractor = mean_field(beta, mu)
    if attractor.kind == "limit cycle":
        return Estimate(attractor.period)
    if attractor.kind == "undecided":
        note = "The ODE's cycle is too weakly attracting to be located at these values."
        return Estimate(status="no convergence", notes=(note,))
    reasons = {
        "fixed point": f"the centre attracts for μ ≥ β/18 = {hopf_mutation_rate(beta):.4g}",
        "heteroclinic cycle": "without mutation each turn takes longer than the last",
        "neutral orbit": "every orbit is closed, and each has its own period",
    }
    note = f"The ODE has no limit cycle: {reasons[attractor.kind]}."
    return Estimate(status="no cycle", notes=(note,))


@lru_cache(maxsize=64)
def cycle_phase(beta: float, mu: float) -> Phase:
    """The asymptotic phase, where the ODE has a limit cycle."""
    return phase_of(SCHEMES["minimal"], (beta, mu), mean_field(beta, mu))


def phase_timing(scheme: str, beta: float, mu: float, size: int) -> Estimate:
    """T = T_ODE·(1 − ⟨B:∇∇θ⟩/2N), where θ is the asymptotic phase."""
    ode = ode_timing(beta, mu)
    if ode.value is None:
        return ode
    # The cycle's radius is √(λ/β), and noise blurs it by about 1/√(Nλ).
    if size * (3 * (hopf_mutation_rate(beta) - mu)) ** 2 < beta:
        note = (
            "The phase reduction does not apply where noise blurs the cycle into its centre, as it "
            "does near the Hopf point. Raise N, or use exact simulation."
        )
        return Estimate(status="out of range", notes=(note,))
    delay = cycle_phase(beta, mu).delay(SCHEMES[scheme]) / size
    if abs(delay) > LARGEST_DELAY * ode.value:
        note = (
            "The phase reduction does not apply where mutants are so few that noise is no small "
            "correction. Raise N or μ, or use exact simulation."
        )
        return Estimate(status="out of range", notes=(note,))
    note = "The phase reduction is of first order in 1/N, and underestimates a delay of over 5%."
    return Estimate(ode.value + delay, notes=(note,) * (delay > ROUGH_DELAY * ode.value))


def master_period(scheme: str, beta: float, mu: float, size: int) -> float:
    chain = build_chain(SCHEMES[scheme], (beta, mu), size, triangular_grid(size))
    return mean_period(chain, stationary(chain), LEADER)


def simulated_timing(passages: Passages) -> Estimate:
    """What a simulation shows so far."""
    if passages.absorbed:
        note = (
            "Without mutation the population was absorbed in a corner, so its run ended there "
            "and it has no period."
        )
        return Estimate(status="extinction", notes=(note,))
    finished = bool((passages.progress() == 1).all())
    _, mu = passages.process.constants
    if mu == 0:
        note = "Without mutation the population is absorbed in the end, so it has no period."
        return Estimate(status="no cycle", notes=(note,)) if finished else PENDING
    period, stderr = passages.period() or (None, None)
    note = (
        "Some Langevin steps crossed an edge and were put back on it. The equation is only "
        "a rough guide where a species is down to a few individuals."
    )
    status: Status = "done" if finished else "running"
    return Estimate(period, stderr, status=status, notes=(note,) * bool(passages.clamps))
