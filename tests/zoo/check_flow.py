import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cyclic_dash.solvers.deterministic.ode import State, follow


def orbit(specimen):
    model, times = specimen.model, np.linspace(0, specimen.duration, 9)
    x = follow(model, model.p, State.of(model.start), times).densities
    unit = x.max()
    peer = solve_ivp(
        lambda t, x: specimen.drift(x),
        times[[0, -1]],
        specimen.x0,
        "Radau",
        times,
        rtol=1e-9,
        atol=1e-13 * unit,
    )
    assert x == pytest.approx(peer.y, rel=1e-7, abs=1e-11 * unit)
    totals = model.conservation.laws @ x
    assert abs(totals - totals[:, :1]).max(initial=0) < 2e-15 * unit


CHECKS = {orbit: ()}
