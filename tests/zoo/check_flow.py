import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cyclic_dash.solvers.deterministic.attractors import attractor_of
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


def attractor(specimen):
    model = specimen.model
    found = attractor_of(model, model.p, State.of(model.start), budget=0.4)
    assert found.kind == specimen.attractor
    if specimen.period:
        assert found.period == pytest.approx(specimen.period, rel=1e-7)
    if found.kind == "fixed point":
        x, laws = found.state.densities, model.conservation.laws
        assert specimen.drift(x) == pytest.approx(0, abs=1e-12 * max(*x, *specimen.x0))
        assert laws @ x == pytest.approx(laws @ specimen.x0, rel=1e-12)


CHECKS = {orbit: (), attractor: ()}
