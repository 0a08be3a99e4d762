import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import cyclic_dash
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import CENTRE, SPECIES, to_plane
from cyclic_dash.solvers.markov.edge_chain import invasion
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.period.cycle_timing import cycle_phase
from cyclic_dash.studies.period.geometric_phase import angle_drift, angles, time_at

MINIMAL = SCHEMES["minimal"]


def master_period(scheme, beta, mu, size):
    result = cyclic_dash.run("period", scheme=scheme, beta=beta, mu=mu, N=size, method="master")
    return result.summary["period"]


def shares_of(table):
    return np.array([table[name] for name in SPECIES])


def settled(starts, phase, turns):
    """Where shares lie after whole turns, by SciPy's integrator and without any adjoint."""

    def velocity(t, x):
        return MINIMAL.drift(x.reshape(3, -1), phase.p).ravel()

    span = (0, turns * phase.period)
    solution = solve_ivp(velocity, span, np.ravel(starts), "DOP853", rtol=1e-12, atol=1e-15)
    return solution.y[:, -1].reshape(np.shape(starts))


@settings(max_examples=8)
@given(st.floats(0.05, 20), st.floats(-9, -0.2))
def test_the_phase_advances_at_rate_one_all_round_the_cycle(beta, decades):
    phase = cycle_phase(beta, beta / 18 * 10**decades)
    along, _ = phase.derivatives(MINIMAL.drift(phase.densities, phase.p).T)
    assert along == pytest.approx(1, abs=1e-5)
    assert phase.hessian == pytest.approx(phase.hessian.swapaxes(1, 2), abs=1e-5)
    assert phase.delay(MINIMAL) > 0


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_delay_is_the_limit_of_the_master_equation(scheme):
    phase, sizes = cycle_phase(10, 0.1), np.array([120, 160, 200, 240])
    delays = [size * (master_period(scheme, 10, 0.1, size) - phase.period) for size in sizes]
    limit = np.polyfit(1 / sizes, delays, 3)[-1]
    assert phase.delay(SCHEMES[scheme]) == pytest.approx(limit, rel=2e-4)


def test_the_phase_method_gives_the_value_of_a_separate_implementation():
    result = cyclic_dash.run("period", mu="1/216", N=10_000, method="phase")
    assert result.summary["period"] == pytest.approx(14.32968, abs=1e-5)
    assert not result.notes


@pytest.mark.parametrize(
    ("params", "status", "reason"),
    [
        ({"mu": 1e-3, "N": 400}, "done", "rough"),
        ({"mu": 1e-7}, "out of range", "so rare"),
        ({"mu": 0.027, "N": 1000}, "out of range", "near a Hopf point"),
        ({"mu": 0.03}, "no cycle", "the centre attracts"),
    ],
)
def test_the_phase_method_says_when_it_is_out_of_its_range(params, status, reason):
    result = cyclic_dash.run("period", method="phase", **params)
    assert (result.status, result.summary["period"] is None) == (status, status != "done")
    assert reason in result.notes[0]


def test_the_noise_term_is_the_papers_by_finite_differences():
    """Section 5.2: φ is the angle of the point that an orbit lands on after whole turns."""
    phase, model, step = cycle_phase(0.5, 2e-3), SCHEMES["noisy"], 2e-5
    drift = angle_drift(phase, "noisy")
    places = np.searchsorted(phase.times, [time_at(phase, angle) for angle in (-0.6, 0.1, 0.7)])
    x = phase.densities[:, places]
    nudges = step * np.multiply.outer(model.stoichiometry.T, [-1, 0, 1])
    across, up = to_plane(settled(x[..., None, None] + nudges[:, None], phase, 5) - 1 / 3)
    second = np.diff(np.arctan2(across, -up), 2)[..., 0] / step**2
    expected = (model.rate_table(x, phase.p).T * second).sum(axis=1)
    assert drift.noise[places] == pytest.approx(expected, rel=2e-3)
    assert drift.speed[places] == pytest.approx(
        np.gradient(angles(phase), phase.times)[places], rel=1e-3
    )
    assert drift.period(1e12) == pytest.approx(phase.period)
    assert drift.period(10) is None


def test_omega_one_collapses_as_mutation_gets_rare():
    table = cyclic_dash.run("phase-drift", rates="1e-12,1e-9,1e-6").tables["drift"]
    rarest, *others = table["omega one"].reshape(3, -1)
    assert abs(others - rarest).max() < 0.01 * rarest.max()


def test_the_points_of_an_isochron_fall_in_step():
    table, phase = cyclic_dash.run("isochrons").tables["isochrons"], cycle_phase(0.5, 1 / 216)
    assert len(np.unique(table["phase"])) == 12
    landed = settled(shares_of(table)[:, ::97], phase, 9)
    origin = time_at(phase, 0)
    expected = np.exp([phase.logs_at(origin + theta) for theta in table["phase"][::97]]).T
    assert landed == pytest.approx(expected, abs=1e-4)


def test_kicked_orbits_land_where_they_are_said_to_and_the_delay_wins():
    result, phase = cyclic_dash.run("kicks", angle=20), cycle_phase(0.5, 1 / 216)
    starts = np.array([shares_of(result.tables[name])[:, 0] for name in ("outward", "inward")]).T
    point = shares_of(result.tables["cycle"])[:, 0]
    assert starts.mean(axis=1) == pytest.approx(point)
    across, up = to_plane(point - CENTRE)
    assert np.degrees(np.arctan2(across, -up)) == pytest.approx(20, abs=0.01)
    assert settled(starts, phase, 6) == pytest.approx(
        shares_of(result.tables["in step with"]), abs=1e-5
    )
    assert -result.summary["outward"] > result.summary["inward"] > 0


def test_the_adjoint_gives_a_kicks_gain_to_second_order():
    def error(kick):
        table = cyclic_dash.run("kicks", kick=kick, angle=20).tables["response"]
        return abs(table["gain"] - table["second order"]).max()

    assert error(0.4) / error(0.2) == pytest.approx(8, rel=0.15)


@pytest.mark.parametrize("study", ["kicks", "isochrons"])
@pytest.mark.parametrize(("mu", "status"), [(0, "no cycle"), (0.0277, "out of range")])
def test_without_a_firm_cycle_there_is_no_phase(study, mu, status):
    result = cyclic_dash.run(study, mu=mu)
    assert (result.status, result.tables) == (status, {})
    assert result.notes


@given(st.floats(0, 20), st.integers(4, 100))
def test_the_edge_chain_is_the_papers_eqs_30_and_34(beta, size):
    i = np.arange(1, size)
    down = (size - i) * i**2 / size**2
    up = (1 + beta) * down + (size - i) * i / size
    gamma = np.cumprod(down / up)
    chain = invasion(SCHEMES["noisy"], (beta, 0.0), size)
    assert chain.fixation[0] == pytest.approx(1 / (1 + gamma.sum()), rel=1e-12)
    tails = np.cumsum(gamma[::-1])[::-1] / gamma
    assert chain.time[0] == pytest.approx((tails / up).sum() / (1 + gamma.sum()), rel=1e-10)


def test_the_edge_chain_holds_in_a_large_population():
    size = 2**17
    x = np.arange(1, size) / size
    minimal = cyclic_dash.run("edge", method="chain").summary
    assert minimal["fixation"] == 1
    assert minimal["time"] == pytest.approx((1 / (size * x * (1 - x) * (1 + x / 2))).sum())
    noisy = cyclic_dash.run("edge", method="chain", scheme="noisy").summary
    assert size * (1 - noisy["fixation"]) == pytest.approx(1, rel=1e-4)
    assert noisy["time"] == pytest.approx(minimal["time"], rel=0.02)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_simulation_agrees_with_the_edge_chain(scheme):
    simulated = cyclic_dash.run("edge", N=32, scheme=scheme, runs=5000)
    points = simulated.tables["points"]
    exact = cyclic_dash.run("edge", N=32, scheme=scheme, method="chain").tables["points"]
    assert (abs(points["time"] - exact["time"]) < 4 * points["stderr"]).all()
    assert (abs(points["fixation"] - exact["fixation"]) <= 4 * points["fixation_stderr"]).all()
    runs = simulated.tables["runs"]
    assert {runs["mutants"][runs["run"] == number][-1] for number in range(1, 7)} <= {0, 32}


def test_each_theory_is_given_only_where_it_is_near_the_exact_period():
    table = cyclic_dash.run("period-theory", N=150, mu_min=1e-7, mu_max=0.1).tables["theories"]
    for name in ("edge chain", "phase reduction"):
        rows = np.flatnonzero(np.isfinite(table[name]))[[0, -1]]
        exact = [master_period("minimal", 0.5, mu, 150) for mu in table["mu"][rows]]
        assert table[name][rows] == pytest.approx(exact, rel=0.15)
    assert table["edge chain"][0] == pytest.approx(master_period("minimal", 0.5, 1e-7, 150), 1e-3)


def test_too_long_an_edge_is_refused():
    for method in ("chain", "ssa"):
        with pytest.raises(Refusal, match=r"^N:"):
            cyclic_dash.run("edge", N=1e10, method=method)
