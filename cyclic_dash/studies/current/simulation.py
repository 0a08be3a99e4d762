"""The angular velocity of simulated replicas: the angle that they gain, over the time they live."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.stochastic.circle_walk import CircleWalk, longest_time_step
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import LANES, whole_batches
from cyclic_dash.solvers.stochastic.langevin import langevin
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.sampling import Samples
from cyclic_dash.studies.current.params import SimulationEffort
from cyclic_dash.studies.current.systems import Ring, RockPaperScissors, System
from cyclic_dash.studies.limits import EVENTS, SAMPLES
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Estimate, Status, Table
from cyclic_dash.studies.sweep import Simulation
from cyclic_dash.theory import circle, ring
from cyclic_dash.theory.period_laws import crossover

INTERVALS = 256
PATHS_KEPT = 4
# Unless told how many, a run has as many replicas as this many steps pay for, within these bounds.
USUAL_STEPS = 1e9
FEWEST_REPLICAS, MOST_REPLICAS = 2 * LANES, 16 * LANES
# The ring's events are so many that its exact simulation is shorter by default.
EXACT_RING_DURATION = 4.0
# Among all the replicas, in either direction.
FEWEST_TURNS = 10
OUT_OF_BUDGET = "The run reached its budget of events, so ω is of the time so far."


@dataclass(frozen=True)
class Plan:
    """Replicas that warm up, and are then recorded at equal intervals."""

    system: System
    method: str
    replicas: int
    duration: float
    seed: int
    intervals: int = INTERVALS

    @cached_property
    def _polar(self) -> circle.CircleDiffusion:
        return ring.reduction(self.system.constants, ring.polar)

    @cached_property
    def dt(self) -> float:
        """It divides the interval. Exact simulation has none."""
        if self.method == "ssa":
            return 0.0
        longest = self.system.time_step if self.method == "sde" else longest_time_step(self._polar)
        interval = self.duration / self.intervals
        return interval / math.ceil(interval / longest)

    @property
    def expected_steps(self) -> float:
        rate = 1 / self.dt if self.dt else self.system.event_rate
        return self.replicas * (self.system.warm_up + self.duration) * rate

    @property
    def times(self) -> Array:
        """Since the end of the warm-up."""
        return np.linspace(0, self.duration, self.intervals + 1)

    def start(self, *labels: float) -> Samples | CircleWalk:
        system, dt = self.system, self.dt
        times = self.times + (dt * math.ceil(system.warm_up / dt) if dt else system.warm_up)
        seeds = streams(self.seed, self.replicas, *labels)
        if self.method == "polar-sde":
            phi = self._polar.quantiles(np.random.default_rng(self.seed).random(self.replicas))
            return CircleWalk(self._polar, dt, phi, seeds, times)
        process = Process(
            system.model, system.constants, system.size, langevin if dt else exact, dt
        )
        starts = system.starts(self.replicas, self.seed)
        return Samples(process, starts, seeds, times, pivot=tuple(system.pivot.tolist()))

    def angles(self, run: Samples | CircleWalk) -> Array:
        """Unwrapped, with shape (replicas, times so far). NaN once a replica has died out."""
        if isinstance(run, CircleWalk):
            return run.angles()
        system, counts = self.system, np.moveaxis(run.counts()[..., :2], -1, 0)
        if system.mortal:
            alive = ((counts > 0) & np.isfinite(counts)).all(axis=0)
            counts = np.where(np.logical_and.accumulate(alive, axis=1), counts, np.nan)
        across, up = system.plane(counts - system.pivot[:, None, None])
        return np.arctan2(up, across) + 2 * np.pi * run.turns()


def plan_of(system: System, method: str, wanted: SimulationEffort, *, share: float = 1) -> Plan:
    """What is not asked for suits the cost. One of several runs takes a `share` of the replicas."""
    short = method == "ssa" and isinstance(system, Ring)
    duration = wanted.t_end or (EXACT_RING_DURATION if short else system.duration)
    plan = Plan(system, method, 1, duration, wanted.seed)
    affordable = share * min(USUAL_STEPS / plan.expected_steps, MOST_REPLICAS)
    replicas = wanted.replicas or max(affordable, FEWEST_REPLICAS * share)
    return replace(plan, replicas=whole_batches(replicas))


def langevin_applies(system: System) -> bool:
    rare_mutants = system.constants[1] < crossover(system.size)
    return not (isinstance(system, RockPaperScissors) and rare_mutants)


def check_plans(*plans: Plan) -> None:
    system, method = plans[0].system, plans[0].method
    if method == "sde" and not langevin_applies(system):
        raise Refusal(
            "method",
            "the Langevin equation does not apply where μN ln N < 1, because single mutants set "
            "the pace there. Use method=ssa.",
        )
    recorded = sum(plan.replicas * len(plan.times) for plan in plans) * (
        len(system.model.species) + 1
    )
    SAMPLES.enforce(recorded, "replicas", "Use fewer replicas.")
    work = sum(plan.expected_steps for plan in plans)
    if method == "ssa":
        instead = ", or use method=sde" * langevin_applies(system)
        remedy = f"Lower {system.size_name}, t_end or replicas{instead}."
        EVENTS.enforce(work, system.size_name, remedy)
    if system.warm_up > plans[0].duration:
        remedy = f"Most of them are spent settling down. Lower {system.size_name} or replicas."
        EVENTS.enforce(work, system.size_name, remedy)
    EVENTS.enforce(work, "t_end", "Lower t_end or replicas.")


def measure(plan: Plan, run: Samples | CircleWalk) -> Estimate:
    """What a run shows so far. A replica that dies out counts up to the last time it was seen."""
    angles = plan.angles(run)
    replicas, reached = angles.shape
    died = int(np.isnan(angles[:, -1:]).sum())
    summary = {"replicas": replicas, "died_out": died, "steps": run.steps}
    # The times at which some replica was still alive.
    seen = int(np.isfinite(angles).any(axis=0).sum())
    tables = _courses(plan.times[:seen], angles[:, :seen]) if seen > 1 else {}
    if died == replicas:
        note = (
            f"All {replicas:,} replicas lost a species, so there is no lasting current to measure. "
            f"Raise {plan.system.size_name}, or lower t_end."
        )
        return Estimate(None, None, summary, tables, "extinction", (note,))
    if reached < 2:
        return Estimate(summary=summary, status="running")

    last = np.isfinite(angles).sum(axis=1).clip(1) - 1
    gained = np.nan_to_num(angles[np.arange(replicas), last] - angles[:, 0])
    lived = plan.times[last]
    omega = float(gained.sum() / lived.sum())
    stderr = float(np.std(gained - omega * lived, ddof=1) * math.sqrt(replicas) / lived.sum())
    status: Status = "done" if reached == len(plan.times) else "running"
    notes = [deaths(died, replicas)] if died else []
    if isinstance(run, Samples) and not plan.system.mortal and run.batches["clamps"].any():
        notes.append("Some Langevin steps crossed an edge, and were put back on it.")
    if status == "done" and abs(gained).sum() < 2 * np.pi * FEWEST_TURNS:
        notes.append(
            "The replicas made too few turns for ω or its error to be trusted. Raise t_end."
        )
    return Estimate(omega, stderr, summary, tables, status, tuple(notes))


def deaths(died: int, replicas: int) -> str:
    return f"{died:,} of {replicas:,} replicas lost a species, and count until they did."


def _courses(times: Array, angles: Array) -> dict[str, Table]:
    """The running sum of the mean gain among the living, its standard error, and a few paths."""
    gains = np.diff(angles)
    living = np.isfinite(gains)
    gains[~living] = 0
    count = living.sum(axis=0)
    mean = gains.sum(axis=0) / count
    influence = np.cumsum((gains - mean) * living / count, axis=1)
    paths = angles[:PATHS_KEPT] - angles[:PATHS_KEPT, :1]
    return {
        "angle": {
            "t": times,
            "mean": np.append(0, np.cumsum(mean)),
            "stderr": np.append(0, np.linalg.norm(influence, axis=0)),
        },
        "paths": {"t": times, **{f"path {k}": path for k, path in enumerate(paths, 1)}},
    }


def start(plan: Plan, *key: float) -> Simulation[Samples | CircleWalk]:
    return Simulation(
        plan.start(*key),
        partial(measure, plan),
        stage=lambda run: run.progress().min(),
        out_of_budget=OUT_OF_BUDGET,
    )
