"""How long to watch a model, and how often, where the user has not said."""

import math
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array, Constants, Model
from cyclic_dash.solvers.deterministic.attractors import Attractor, seeking_attractor
from cyclic_dash.solvers.deterministic.ode import Sliced, State, follow
from cyclic_dash.studies.fields import Number

# For a model that has no pace of its own at the start.
PLAIN_DURATION = 100.0
TURNS, MOST_TURNS = 6, 30
# An orbit has settled when each species is this near its end, as a part of its whole range.
SETTLED = 0.02
FEWEST_SAMPLES, MOST_SAMPLES, SAMPLES_A_TURN = 1000, 6000, 80


Duration = Annotated[
    float | None,
    Number(
        "Duration", 1e-30, 1e30, symbol="t", optional=True, help="Left empty, it suits the model."
    ),
]


def chosen_duration(model: Model, given: float | None) -> Sliced[float]:
    if given:
        return given
    attractor = yield from seeking_attractor(model, model.p, State.of(model.start))
    return telling_duration(model, model.p, model.start, attractor)


def telling_duration(
    model: Model, p: Constants, start: Array, attractor: Attractor | None
) -> float:
    """A round time in which the orbit shows what it does: a few turns, or coming to rest."""
    pace = _pace(model, p, start)
    if attractor is None or not pace:
        return PLAIN_DURATION
    if attractor.period:
        duration = TURNS * attractor.period
    elif attractor.kind == "chaotic" and attractor.lyapunov:
        duration = 12 / attractor.lyapunov
    elif attractor.kind == "fixed point" and attractor.state:
        duration = _settling_time(model, p, start, attractor.state.densities, pace)
    else:
        duration = (5 if attractor.kind == "unbounded" else 100) / pace
    return rounded(duration)


def rounded(duration: float) -> float:
    """Up, to a round number."""
    unit = 10.0 ** math.floor(math.log10(duration))
    digits = next(k for k in (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 15) if k * unit >= duration)
    return float(f"{digits * unit:.2g}")


def sample_times(duration: float, attractor: Attractor | None) -> Array:
    turns = duration / attractor.period if attractor and attractor.period else 0
    restless = attractor and attractor.kind in ("chaotic", "undecided", "heteroclinic cycle")
    count = (
        MOST_SAMPLES if restless else np.clip(SAMPLES_A_TURN * turns, FEWEST_SAMPLES, MOST_SAMPLES)
    )
    return np.linspace(0, duration, int(count) + 1)


def _pace(model: Model, p: Constants, x: Array) -> float:
    """The fastest rate at the start."""
    jacobian = np.nan_to_num(model.jacobian(x, p), posinf=0, neginf=0)
    growth = np.nan_to_num(abs(model.drift(x, p)).max(), posinf=0) / (abs(x).max() or math.inf)
    return float(abs(np.linalg.eigvals(jacobian)).max() or growth)


def _settling_time(model: Model, p: Constants, start: Array, rest: Array, pace: float) -> float:
    times = np.geomspace(1e-2, 1e10, 300) / pace
    orbit = follow(model, p, State.of(start), times, tolerance=1e-6, budget=0.02)
    offsets = abs(np.column_stack([start, orbit.densities]) - rest[:, None])
    away = (offsets > SETTLED * offsets.max(axis=1, keepdims=True) + 1e-9 * abs(rest[:, None])).any(
        axis=0
    )
    settled = (
        1.3 * times[min(np.flatnonzero(away)[-1], len(times) - 1)] if away.any() else 10 / pace
    )
    swing = np.linalg.eigvals(np.nan_to_num(model.jacobian(rest, p), posinf=0, neginf=0))
    # A mode that outlasts many of its own turns would fill the plot with ink.
    ringing = swing.imag[swing.imag > -10 * swing.real].max(initial=0)
    return float(min(settled, MOST_TURNS * 2 * math.pi / ringing) if ringing else settled)
