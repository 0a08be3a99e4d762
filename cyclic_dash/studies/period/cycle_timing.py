"""Yang's cycle as an oscillator to time, and what Yang's theory adds to that."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import CENTRE
from cyclic_dash.solvers.deterministic.attractors import Attractor, central_attractor
from cyclic_dash.solvers.deterministic.ode import State
from cyclic_dash.solvers.deterministic.phase import Phase, phase_of
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.solvers.stochastic.oscillator import Oscillator
from cyclic_dash.solvers.stochastic.passages import Passages
from cyclic_dash.solvers.stochastic.process import TOLERANCE
from cyclic_dash.studies.common import Beta, Population, Scheme, Tolerance, idle_with
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.limits import SAMPLES, check_simplex_states, enforce_work
from cyclic_dash.studies.model import timing
from cyclic_dash.studies.model.timing import METHODS, Cycles, Stopwatch, replicas_for, warm_up
from cyclic_dash.studies.params import Params, Seed
from cyclic_dash.studies.study import PENDING, Estimate
from cyclic_dash.studies.sweep import Simulation
from cyclic_dash.theory.period_laws import crossover, hopf_mutation_rate


class CycleTiming(Params):
    """What the period study and its sweep have in common."""

    beta: Beta = 0.5
    N: Population = 2**17
    method: Annotated[str, Choice("Method", METHODS)] = "ssa"
    cycles: Cycles = 500
    scheme: Scheme = "minimal"
    seed: Seed = 1
    tolerance: Tolerance = TOLERANCE

    def unused(self) -> tuple[str, ...]:
        return idle_with(self.method, "cycles")

    def check_work(self, points: list[tuple[int, float]]) -> None:
        """Refuse a set of (N, μ) that is too much for the method."""
        if self.method == "master":
            check_simplex_states(max(size for size, _ in points))
        elif self.method in SIMULATIONS:
            SAMPLES.enforce(3 * self.cycles * len(points), "cycles", "Time fewer cycles.")
            work = sum(self._expected_work(size, mu) for size, mu in points)
            enforce_work(work, self.method, "cycles")

    def _expected_work(self, size: int, mu: float) -> float:
        """From theory alone, so that a refusal comes at once."""
        # A third of a turn takes this long near the centre, and about −ln μ near the edges.
        passage = 4 * math.pi / math.sqrt(3) / (2 + self.beta)
        if 0 < mu < hopf_mutation_rate(self.beta):
            passage = max(passage, -math.log(mu * 18 / self.beta))
        unmeasured = warm_up(relaxation_rate(self.beta, mu, size), 3 * passage) + 1
        passages = replicas_for(self.cycles) * unmeasured + 3 * self.cycles
        if self.method == "sde":
            return passages * max(400, passage * (2 + self.beta + 3 * mu) / 0.03)
        if self.method == "leap":
            leaps = passage * (1 + self.beta + 3 * mu) / self.tolerance + 50
            return passages * leaps * SIMULATIONS["leap"].cost
        return passages * size * (1 + 6 * mu) * (1.3 if self.scheme == "minimal" else 2.2)

    def simulation(self, size: int, mu: float, out_of_budget: str) -> Simulation[Passages]:
        cycle = yangs_cycle(self.scheme, self.beta, mu)
        watch = Stopwatch(cycle, size, self.method, self.cycles, self.tolerance)
        reading = _without_mutation if mu == 0 else watch.reading
        return Simulation(watch.passages(self.seed), reading, out_of_budget=out_of_budget)

    def simulates(self, size: int, mu: float) -> bool:
        return self.method in SIMULATIONS and (self.method != "sde" or mu >= crossover(size))

    def calculation(self, size: int, mu: float) -> Iterator[Estimate]:
        """The answer where nothing is simulated."""
        if self.method == "ode":
            yield ode_timing(self.beta, mu)
        elif self.method == "sde":
            note = (
                "The Langevin equation does not apply where μN ln N < 1, because single mutants "
                "set the pace there. Use exact simulation or leaping."
            )
            yield Estimate(status="out of range", notes=(note,))
        elif self.method == "phase":
            yield PENDING
            yield phase_timing(self.scheme, self.beta, mu, size)
        else:
            yield from timing.master_timing(yangs_cycle(self.scheme, self.beta, mu), size)


def relaxation_rate(beta: float, mu: float, size: float) -> float:
    """About how fast a population forgets its distance from the centre.

    The radius relaxes at about 2|λ|, where λ ± iω are the centre's eigenvalues. Near the Hopf
    point noise takes over, on a time scale of √(N/β), and of N/10 at the very longest.
    """
    return 6 * abs(hopf_mutation_rate(beta) - mu) + math.sqrt(beta / size) + 10 / size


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


@dataclass(frozen=True, eq=False)
class _YangsCycle(Oscillator):
    """Both schemes have one mean field, and so one phase."""

    @property
    def phase(self) -> Phase:
        return cycle_phase(*self.p)

    def relaxation_rate(self, size: float) -> float:
        return relaxation_rate(self.p[0], self.p[1], size)


def yangs_cycle(scheme: str, beta: float, mu: float) -> Oscillator:
    """Without a limit cycle, turns are still made about the centre."""
    attractor = mean_field(beta, mu)
    if attractor.kind != "limit cycle":
        attractor = Attractor("fixed point", State.of(CENTRE))
    return _YangsCycle(SCHEMES[scheme], (beta, mu), attractor)


def phase_timing(scheme: str, beta: float, mu: float, size: int) -> Estimate:
    ode = ode_timing(beta, mu)
    return ode if ode.value is None else timing.phase_timing(yangs_cycle(scheme, beta, mu), size)


def _without_mutation(passages: Passages) -> Estimate:
    if passages.absorbed:
        note = (
            "Without mutation the population was absorbed in a corner, so its run ended there "
            "and it has no period."
        )
        return Estimate(status="extinction", notes=(note,))
    note = "Without mutation the population is absorbed in the end, so it has no period."
    finished = (passages.progress() == 1).all()
    return Estimate(status="no cycle", notes=(note,)) if finished else PENDING
