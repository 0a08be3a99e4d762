import numpy as np
import pytest
from scipy.special import ellipk

from cyclic_dash.models.papers import MAY_LEONARD, SCHEMES
from cyclic_dash.models.text import read_model
from cyclic_dash.solvers.deterministic.attractors import attractor_of, central_attractor
from cyclic_dash.solvers.deterministic.ode import State, follow

LORENZ = "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x = 1; y = 1; z = 1"
ROSSLER = "x' = -y - z; y' = x + y/5; z' = 1/5 + z*(x - c); x = 1; y = 1; z = 1; c = 4"
# In polar coordinates ṙ = k·r·g and θ̇ = k, where g is a formula in s = r².
POLAR = "x' = k*(x*g - y); y' = k*(y*g + x); s := x^2 + y^2; k = 1; y = 0; "


def fate(text, budget=1.0, **values):
    model = read_model(text).with_values(values)
    return attractor_of(model, model.p, State.of(model.start), budget)


@pytest.mark.parametrize("rate", [1e-7, 1e-3, 1])
@pytest.mark.parametrize("clock", [1e-9, 1e6])
def test_a_cycle_however_weak_and_on_any_clock(rate, clock):
    cycle = fate(POLAR + f"g := {rate}*(1 - s); x = 0.3", k=clock)
    assert cycle.kind == "limit cycle"
    assert cycle.period * clock == pytest.approx(2 * np.pi, rel=1e-9)
    assert np.hypot(*cycle.state.densities) == pytest.approx(1, abs=1e-3)
    assert cycle.multiplier == pytest.approx(np.exp(-4 * np.pi * rate), abs=1e-4)


@pytest.mark.parametrize(("start", "radius"), [(0.9, 0), (1.1, 2), (2.9, 2), (3.1, 4), (5, 4)])
def test_slow_turns_stop_at_the_first_of_nested_cycles(start, radius):
    found = fate(POLAR + f"g := -1e-7*(s - 1)*(s - 4)*(s - 9)*(s - 16); x = {start}")
    assert np.hypot(*found.state.densities) == pytest.approx(radius, abs=1e-4)


def test_a_doubled_cycle_crosses_its_plane_several_times():
    cycle, model = fate(ROSSLER), read_model(ROSSLER)
    x = follow(model, model.p, cycle.state, cycle.period * np.array([0.25, 0.5, 1])).densities
    misses = abs(x - cycle.state.densities[:, None]).max(axis=0)
    assert misses[2] < 1e-7 < 1e-2 < misses[:2].min()
    # Just before the first doubling an orbit closes in from alternate sides, in one loop.
    assert cycle.period / fate(ROSSLER, c=2.82).period == pytest.approx(4, rel=0.01)


def test_a_stiff_relaxation_oscillator_has_dorodnitsyns_period():
    period = fate("x' = y; y' = 1000*(1 - x^2)*y - x; x = 2; y = 0").period
    assert period == pytest.approx((3 - 2 * np.log(2)) * 1000 + 3 * 2.33811 / 10, abs=0.01)


def test_a_pendulum_keeps_its_own_orbit():
    swing = fate("x' = y; y' = -sin(x); x = 2; y = 0")
    assert swing.kind == "neutral orbit"
    assert swing.period == pytest.approx(4 * ellipk(np.sin(1) ** 2), rel=1e-9)


def test_two_pendulums_never_close_and_with_the_least_friction_they_stop():
    text = "x' = y; y' = -x - f*y; u' = v; v' = -2*u - f*v; x = 1; y = 0; u = 1; v = 0; f = 0"
    free = fate(text)
    assert (free.kind, free.period) == ("neutral orbit", None)
    assert fate(text, f=1e-6).kind == "fixed point"


def test_lorenzs_exponent():
    """Sprott (2003) gives 0.9056."""
    chaos = fate(LORENZ)
    assert chaos.kind == "chaotic"
    assert abs(chaos.lyapunov - 0.9056) < 4 * chaos.lyapunov_error < 0.08


def test_too_small_a_budget_leaves_it_undecided():
    assert fate(LORENZ, budget=0.005).kind == "undecided"


@pytest.mark.parametrize(
    "text",
    [
        "-> X; 1",
        "-> X; exp(-X)",
        "X -> 2X; X^2; X = 1",
        POLAR + "g := 0.01; x = 1",
        "-> X; 1; 2X + Y -> 3X; X^2*Y; X -> Y; 3*X; X -> E; X; X = 1; Y = 1",
    ],
)
def test_growth_of_any_speed_is_unbounded(text):
    assert fate(text).kind == "unbounded"


@pytest.mark.parametrize(
    ("text", "rest", "remark"),
    [
        ("x' = -(x - 1)^3; x = 2", [1], ""),
        ("X' = X*(X - 0.1)*(1 - X); X = 1e7", [1], ""),
        ("X -> 2X; X*(1 - X); X = 1e-200", [1], ""),
        ("X' = X*(X - 0.1)*(1 - X); X = 0.1", [0.1], "unstable"),
        ("U' = 10/(1 + V^2) - U; V' = 10/(1 + U^2) - V; U = 3; V = 3", [2, 2], "two basins"),
        ("A' = A*(1 - A); B' = B*(2 - A - B); A = 0.1; B = 0", [1, 0], "absent"),
    ],
)
def test_a_rest_point_and_what_is_said_of_it(text, rest, remark):
    found = fate(text)
    assert found.kind == "fixed point"
    assert found.state.densities == pytest.approx(rest, abs=1e-4)
    assert remark in found.note if remark else not found.note


def test_an_epidemic_ends_at_its_final_size():
    s, i, r = fate("S + I -> 2I; 2*S*I; I -> R; I; S = 1; I = 1e-9").state.densities
    assert (s, i) == pytest.approx((np.exp(-2 * r), 0), abs=1e-9)


@pytest.mark.parametrize(
    ("mu", "kind"), [(1 - 1e-5, "limit cycle"), (1, "fixed point"), (1 + 1e-5, "fixed point")]
)
def test_either_side_of_a_hopf_point(mu, kind):
    start = State.of([0.5, 0.3, 0.2])
    assert attractor_of(SCHEMES["minimal"], (0.5, mu / 36), start).kind == kind


@pytest.mark.parametrize("beta", [1e-3, 0.5, 1e5])
def test_waits_that_lengthen_at_any_rate_are_heteroclinic(beta):
    assert central_attractor(SCHEMES["minimal"], (beta, 0.0)).kind == "heteroclinic cycle"


def test_the_stiff_solver_waits_out_a_deep_heteroclinic_cycle():
    start, p = State.of([0.3, 0.35, 0.35]), (0.6, 2.2, 0.0)
    assert follow(MAY_LEONARD, p, start, np.array([1e7]), budget=0.2).logs.min() < -1e6
    assert attractor_of(MAY_LEONARD, p, start, 0.2).kind == "heteroclinic cycle"
