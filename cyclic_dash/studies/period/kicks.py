"""Two opposite kicks off the limit cycle, and what each gains (Yang et al. 2017, fig. 8)."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import CENTRE
from cyclic_dash.solvers.deterministic.ode import State, follow
from cyclic_dash.solvers.deterministic.phase import Phase
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.period.cycle_timing import cycle_phase
from cyclic_dash.studies.period.geometric_phase import Cycle, no_phase, time_at
from cyclic_dash.studies.study import Answer, Study, Table

SUMMARY = dict.fromkeys(("period", "outward", "inward", "slope", "curvature"))
TURNS_SHOWN = 2


class KickParams(Cycle):
    angle: Annotated[
        float,
        Number(
            "Place, in degrees",
            -180,
            180,
            symbol="φ",
            slider=(-180, 180),
            help="The angle about the centre, from the middle of the bottom edge.",
        ),
    ] = 0
    kick: Annotated[
        float,
        Number(
            "Size of the kicks",
            0.01,
            0.99,
            slider=(0.01, 0.99),
            help="As a fraction of the way to the edge, or to the centre if that is nearer.",
        ),
    ] = 0.9


def run(params: KickParams) -> Iterator[Answer]:
    """The time gained by a kick away from the centre, and by an equal kick towards it."""
    if reason := no_phase(params.beta, params.mu, SUMMARY):
        yield reason
        return
    phase = cycle_phase(params.beta, params.mu)
    theta = time_at(phase, math.radians(params.angle))
    point = np.exp(phase.logs_at(theta))
    reach = _reach(phase.densities)
    slope, curvature = (np.interp(theta, phase.times, each) for each in phase.derivatives(reach.T))

    # The fine steps let the gain be followed through whole turns.
    sizes = params.kick * np.linspace(-1, 1, 21)
    starts = point[:, None] + _reach(point[:, None]) * sizes
    phases = []
    for start in starts.T:
        phases.append(phase.of(start))
        if len(phases) % 7 == 1:
            yield Answer(SUMMARY, status="running", progress=len(phases) / len(sizes))
    if np.isnan(phases).any():
        note = "A kicked orbit did not come back to the cycle in time. Use a smaller kick."
        yield Answer(SUMMARY, status="no convergence", notes=(note,))
        return
    gains = np.unwrap(phases, period=phase.period)
    gains -= gains[len(sizes) // 2]

    tables = {
        "cycle": _orbit(phase, point),
        "outward": _orbit(phase, starts[:, -1]),
        "inward": _orbit(phase, starts[:, 0]),
        "in step with": {
            "kick": sizes[[-1, 0]],
            **by_species(np.exp([phase.logs_at(theta + gain) for gain in gains[[-1, 0]]]).T),
        },
        "response": {
            "kick": sizes,
            "gain": gains,
            "first order": slope * sizes,
            "second order": slope * sizes + curvature * sizes**2 / 2,
        },
    }
    values = (phase.period, gains[-1], gains[0], slope, curvature)
    yield Answer(dict(zip(SUMMARY, map(float, values), strict=True)), tables)


def _reach(shares: Array) -> Array:
    """A kick of size 1 at each point: away from the centre, as far as there is room both ways."""
    rarest = shares.min(axis=0)
    return (shares - CENTRE[:, None]) * np.minimum(rarest / (1 / 3 - rarest), 1)


def _orbit(phase: Phase, start: Array) -> Table:
    times = np.linspace(0, TURNS_SHOWN * phase.period, 300 * TURNS_SHOWN + 1)
    orbit = follow(phase.model, phase.p, State.of(start), times, tolerance=1e-9)
    return {"t": orbit.times, **by_species(orbit.densities)}


STUDY = Study("kicks", KickParams, run)
