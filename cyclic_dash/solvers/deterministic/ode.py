"""Orbits of the mean field, for any model in any units."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model, tabulate
from cyclic_dash.models.notation import quoted
from cyclic_dash.models.text import title_of
from cyclic_dash.solvers.deterministic.explicit import CROSSED, STUCK
from cyclic_dash.solvers.deterministic.integration import SLICE, TOLERANCE, Integration, State
from cyclic_dash.solvers.deterministic.switches import timetable

__all__ = ["TOLERANCE", "Orbit", "Section", "State", "Stop", "follow", "following", "next_crossing"]

Outcome = TypeVar("Outcome")
# Work that yields its progress, between 0 and 1, about every 0.1 s.
Sliced = Generator[float, None, Outcome]

# The work allowed for one orbit, in rough seconds.
BUDGET = 1.0
# Where rates depend on time, no step is longer than this part of it, lest a pulse be missed.
LONGEST_STEP = 1e-3


@dataclass(frozen=True)
class Stop:
    """Why an orbit ends early. The sentence names the reaction or species, and the time."""

    cause: Literal["blow-up", "undefined", "budget"]
    sentence: str


@dataclass(frozen=True)
class Orbit:
    """`logs` and `densities` are as in a State, with shape (species, times)."""

    times: Array
    logs: Array
    densities: Array
    stop: Stop | None = None
    # A sentence, if reactions took more of a species than there was.
    overdrawn: str = ""

    @property
    def complete(self) -> bool:
        return self.stop is None

    def state(self, k: int) -> State:
        return State(self.logs[:, k], self.densities[:, k])


@dataclass(frozen=True)
class Section:
    """The plane normal·ln x = level, crossed in the direction of its normal."""

    normal: Array
    level: float


def finish(work: Sliced[Outcome]) -> Outcome:
    while True:
        try:
            next(work)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome


def follow(
    model: Model,
    p: Constants,
    start: State,
    times: Array,
    *,
    tolerance: float = TOLERANCE,
    budget: float = BUDGET,
) -> Orbit:
    """The orbit from `start` at time zero, sampled at the increasing `times`."""
    return finish(following(model, p, start, times, tolerance=tolerance, budget=budget))


def following(
    model: Model,
    p: Constants,
    start: State,
    times: Array,
    *,
    tolerance: float = TOLERANCE,
    budget: float = BUDGET,
) -> Sliced[Orbit]:
    """`follow`, a slice at a time."""
    orbit, end, n = Integration(model, p, start, tolerance), float(times[-1]), len(model.species)
    samples = np.empty((len(times), 1 + 2 * n))
    samples[:, 0] = times
    # Each stretch ends just before a switch, and the next begins just after it.
    stretches = [(end, end)]
    if not model.autonomous:
        stretches[:0] = timetable(model, p, end).tolist()
        _prepare_for_forcing(orbit, end)
    taken, paused, stop, overdrawn = 0, 0.0, None, ""
    for until, resume in stretches:
        while not stop:
            while taken < len(times) and times[taken] <= orbit.time:
                samples[taken, 1:] = orbit.row[1:]
                taken += 1
            if orbit.time >= until:
                break
            trace, filled = orbit.advance(until, samples[taken:])
            taken += filled
            overdrawn = overdrawn or _overdrawn(model, start, trace)
            if orbit.ending == STUCK or (orbit.work > budget and orbit.time < end):
                stop = why_stopped(orbit)
            elif orbit.work > paused + SLICE:
                paused = orbit.work
                yield max(orbit.time / end, min(orbit.work / budget, 1))
        if stop:
            break
        orbit.row[0] = resume
    rows = samples[:taken].T
    return Orbit(times[:taken], rows[1 : 1 + n], rows[1 + n :], stop, overdrawn)


def next_crossing(
    model: Model, p: Constants, start: State, section: Section, *, patience: float
) -> tuple[float, State] | None:
    """The time and place of the next crossing, or None if there is none within `patience`.

    A start on the section does not count as a crossing.
    """
    orbit = Integration(model, p, start)
    orbit.field.section[: 1 + len(section.normal)] = -section.level, *section.normal
    while orbit.time < patience and orbit.work < BUDGET and orbit.ending != STUCK:
        orbit.advance(patience)
        if orbit.ending == CROSSED:
            return orbit.time, orbit.state
    return None


def _prepare_for_forcing(orbit: Integration, end: float) -> None:
    orbit.longest_step = LONGEST_STEP * end
    if not orbit.field.peaks[-1]:
        # From nothing at all, only what will flow in can set a scale for errors.
        times = np.arange(0, 1, LONGEST_STEP) * end
        inflow = abs(orbit.model.drift(orbit.state.densities, orbit.p, times))
        orbit.field.peaks[-1] = inflow[np.isfinite(inflow)].max(initial=0) * orbit.longest_step


def _overdrawn(model: Model, start: State, trace: Array) -> str:
    x = trace[:, -len(model.species) :]
    if not x.min() < 0:
        return ""
    ruled = {each.products[0][0] for each in model.reactions if each.continuous}
    counted = [each not in ruled for each in model.species] & (start.densities >= 0)
    for k, s in np.argwhere((x < -1e-9 * abs(x).max()) & counted)[:1]:
        before = max(k - 1, 0)
        time = np.interp(0, x[[k, before], s], trace[[k, before], 0])
        return (
            f"{quoted(model.species[s])} goes negative near t = {time:.3g}: "
            "a reaction goes on taking it when none is left."
        )
    return ""


def why_stopped(orbit: Integration) -> Stop:
    """For an orbit that is stuck, or has used up its budget."""
    model, p, time, x = orbit.model, orbit.p, orbit.time, orbit.state.densities
    when, instant = f"t = {time:.6g}", orbit.instant
    with np.errstate(all="ignore"):
        drift = model.drift(x, p, time)
        if orbit.ending != STUCK:
            fastest = np.nan_to_num(abs(model.jacobian(x, p, time).diagonal()), nan=0).argmax()
            return Stop(
                "budget",
                f"The integration used up its budget of work at {when}. The model is too stiff "
                f"for so long a time, and {quoted(model.species[fastest])} reacts fastest.",
            )
        growth = np.nan_to_num(instant * drift / x, nan=0) * (abs(x) >= orbit.field.peaks[:-1])
        huge = abs(x).max() > 1e30 and time > 0
        if huge or (np.isfinite(drift).all() and (growth * (x != 0)).max() > 1e-5):
            name = quoted(model.species[(abs(x) if huge else growth * (x != 0)).argmax()])
            if huge:
                return Stop("blow-up", f"{name} blows up: it is {abs(x).max():.0e} by {when}.")
            return Stop("blow-up", f"{name} blows up: it becomes infinite at {when}.")
        # The trouble lies here, or an instant ahead.
        ahead = instant * np.array([0, 1, 10, 100])
        places = x[:, None] + np.outer(np.nan_to_num(drift, posinf=0, neginf=0), ahead)
        reactions = [each for same in model.channels.values() for each in same]
        program = model.program(model.expand(each.rate for each in reactions))
        rates = tabulate(program, places, p, time + ahead).T
    broken = np.argwhere(~np.isfinite(rates))
    place, k = broken[0] if broken.size else (0, abs(rates[0]).argmax())
    fault = "is undefined" if np.isnan(rates[place, k]) else "divides by zero or is infinite"
    title = quoted(title_of(model, reactions[k]))
    return Stop("undefined", f"The rate of {title} {fault} at {when}.")
