"""The phase and the noisy period, beside the specimen's own Python."""

from functools import cache

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import spsolve

from cyclic_dash.solvers.deterministic.attractors import attractor_of
from cyclic_dash.solvers.deterministic.ode import State
from cyclic_dash.solvers.stochastic.oscillator import Oscillator
from cyclic_dash.studies.model.timing import Stopwatch, master_timing
from cyclic_dash.studies.sweep import Simulation
from tests.zoo.check_markov import LATER_CEILING, plain_equation
from tests.zoo.specimens import ZOO

# Where the mean field rests. The first is itself a state, so turns are counted just beside it.
CENTRES = {"Brusselator": (1.05, 3.05), "Yang": (1 / 3, 1 / 3)}


@cache
def oscillator_of(specimen):
    model = specimen.model
    return Oscillator.on(model, model.p, attractor_of(model, model.p, State.of(model.start)))


def phase_response(specimen):
    """A small kick along a jump brings the state after some turns forward by Z·kick."""
    phase = oscillator_of(specimen).phase
    k, kick = len(phase.times) // 3, 1e-4 * specimen.jumps[0]
    first, _ = phase.derivatives(kick)

    def later(x):
        span, drift = (0, 5 * phase.period), lambda _, x: specimen.drift(x)
        return solve_ivp(drift, span, x, "LSODA", rtol=1e-10, atol=1e-12).y[:, -1]

    x = phase.densities[:, k]
    shift, velocity = (later(x + kick) - later(x - kick)) / 2, specimen.drift(x)
    assert first[k] == pytest.approx(shift @ velocity / (velocity @ velocity), rel=0.01)


def angular_period(specimen):
    """2π over the stationary mean of the angle's rate of change."""
    states, generator = plain_equation(specimen, LATER_CEILING.get(specimen.name, np.inf))
    ones = np.ones((states.shape[1], 1))
    p = spsolve(sparse.hstack([ones, generator[:, 1:]], "csr").T, np.eye(1, len(ones))[0])
    z = np.array([1, 1j]) @ (states[:2] - specimen.size * np.c_[list(CENTRES[specimen.name])])
    rates = generator.tocoo()
    turns = np.angle(z[rates.col] / z[rates.row])
    return 2 * np.pi / abs(p[rates.row] * rates.data @ turns)


def noisy_period(specimen):
    oscillator, size = oscillator_of(specimen), specimen.size
    if specimen.name == "Oregonator":
        # A turn has too many events to simulate, so only the counting of turns is checked.
        span, drift = (0, 2 * specimen.period), lambda _, x: specimen.drift(x)
        orbit = solve_ivp(drift, span, oscillator.orbit[:, 0], "LSODA", rtol=1e-6).y
        labels = oscillator.sectors(size).of(size * orbit)
        assert ((np.diff(labels) + 1) % 3 - 1).sum() == 6
        return
    *_, exact = master_timing(oscillator, size)
    if specimen.name in CENTRES:
        assert exact.value == pytest.approx(angular_period(specimen), rel=1e-6)
    watch = Stopwatch(oscillator, size, "ssa", 4000, 0.1)
    *_, found = Simulation(watch.passages(1), watch.reading).estimates()
    assert abs(found.value - exact.value) < 4 * found.stderr


_NO_CYCLE = {each.name for each in ZOO if each.attractor != "limit cycle"}
CHECKS = {phase_response: _NO_CYCLE | {"Oregonator"}, noisy_period: _NO_CYCLE - {"five in a cycle"}}
