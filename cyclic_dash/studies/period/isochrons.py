"""Isochrons: the curves of points that fall in step with the same point of the limit cycle.

Once one point of an orbit has a phase, so has every other, and the orbit crosses each isochron at
a known time. So the phase is found along two lines of starts: a ray from the centre to an edge,
and that edge. Their orbits sweep out a third of the simplex, and symmetry gives the rest.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import expit

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.deterministic.ode import Section, State, follow, next_crossing
from cyclic_dash.solvers.deterministic.phase import Phase
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.period.cycle_timing import cycle_phase
from cyclic_dash.studies.period.geometric_phase import Cycle, no_phase, time_at
from cyclic_dash.studies.study import Answer, Study, Table

# At equal steps of time. A multiple of three, so that the symmetry maps them onto each other.
ISOCHRONS = 12
# On each line the phase is found at a few starts, and interpolated to the many that are followed.
FOUND, FEWEST_FOLLOWED, MOST_FOLLOWED = 48, 200, 2000
# Neighbouring starts differ in phase by no more than this, if there may be enough of them.
PHASE_STEP = 0.12
# An orbit's third of a turn ends where paper overtakes rock. It runs on to close the seam.
FINISH, OVERLAP = Section(np.array([-1.0, 1.0, 0.0]), 0.0), 0.3

# From places between 0 and 1 to shares with shape (3, places). Both crowd towards their ends.
Line = Callable[[Array], Array]


def _ray(place: Array) -> Array:
    return 1 / 3 + np.outer([1 / 6, -1 / 3, 1 / 6], expit(10 * place - 3))


def _edge(place: Array) -> Array:
    rock, paper = expit(12 * place - 6), np.full_like(place, 1e-6)
    return np.array([rock, paper, 1 - rock - paper])


def run(params: Cycle) -> Iterator[Answer]:
    """Twelve isochrons of the limit cycle, a twelfth of its period apart."""
    yield Answer({"period": None}, status="running", progress=0)
    if reason := no_phase(params.beta, params.mu, {"period": None}):
        yield reason
        return
    phase, places = cycle_phase(params.beta, params.mu), np.linspace(0, 1, FOUND)
    summary, origin = {"period": phase.period}, time_at(phase, 0)
    pieces = []
    for done, line in enumerate((_ray, _edge)):
        phases = np.empty(FOUND)
        for k, start in enumerate(line(places).T):
            phases[k] = phase.of(start) - origin
            yield Answer(summary, status="running", progress=(done + k / FOUND) / 2)
        if np.isnan(phases).any():
            note = "Some orbits did not reach the cycle in time, so there are no isochrons."
            yield Answer(summary, status="no convergence", notes=(note,))
            return
        pieces += _pieces(phase, line, CubicSpline(places, np.unwrap(phases, period=phase.period)))
    yield Answer(summary, {"isochrons": _table(pieces, phase.period)})


def _pieces(phase: Phase, line: Line, theta: Callable[[Array], Array]) -> list[tuple[int, Array]]:
    """The stretches of isochron that a line's orbits trace, each with its isochron's number."""
    places, spacing = np.linspace(0, 1, FEWEST_FOLLOWED), phase.period / ISOCHRONS
    needed = np.append(0, np.maximum(abs(np.diff(theta(places))) / PHASE_STEP, 1).cumsum())
    count = min(round(needed[-1]) + 1, MOST_FOLLOWED)
    places = np.interp(np.linspace(0, needed[-1], count), needed, places)
    crossings: dict[int, list[Array]] = {}
    for start, begin in zip(map(State.of, line(places).T), theta(places), strict=True):
        finish = next_crossing(phase.model, phase.p, start, FINISH, patience=2 * phase.period)
        end = begin + OVERLAP + (finish[0] if finish else phase.period)
        numbers = np.arange(np.ceil(begin / spacing), end / spacing).astype(int)
        if numbers.size:
            orbit = follow(phase.model, phase.p, start, numbers * spacing - begin, tolerance=1e-8)
            for number, shares in zip(numbers.tolist(), orbit.densities.T, strict=False):
                crossings.setdefault(number, []).append(shares)
    return [(number, np.transpose(points)) for number, points in crossings.items()]


def _table(pieces: list[tuple[int, Array]], period: float) -> Table:
    numbers = [(number + turn * ISOCHRONS // 3) for number, _ in pieces for turn in range(3)]
    curves = [np.roll(shares, turn, axis=0) for _, shares in pieces for turn in range(3)]
    lengths = [curve.shape[1] for curve in curves]
    return {
        "phase": np.repeat(numbers, lengths) % ISOCHRONS * period / ISOCHRONS,
        "piece": np.repeat(np.arange(len(curves)), lengths),
        **by_species(np.hstack(curves)),
    }


STUDY = Study("isochrons", Cycle, run)
