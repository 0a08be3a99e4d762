import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from cyclic_dash import run
from cyclic_dash.models.games import cyclic_payoff
from cyclic_dash.models.simplex import SPECIES

START = (0.25, 0.4, 0.35)
ZEEMAN = "0 6 -4; -3 0 5; -1 3 0"


def shares(table, prefix=""):
    return np.array([table[prefix + name] for name in SPECIES])


def test_an_orbit_matches_scipys():
    payoff, mu = cyclic_payoff(1.5), 0.003
    orbit = run("simplex", epsilon=1.5, mu=mu, start=START, t_end=60).tables["orbit"]

    def velocity(t, x):
        return x * (payoff @ x - x @ payoff @ x) + mu * (1 - 3 * x)

    peer = solve_ivp(velocity, (0, 60), START, "DOP853", orbit["t"], rtol=1e-12, atol=1e-14)
    assert shares(orbit) == pytest.approx(peer.y, abs=1e-8)


def test_the_zero_sum_game_conserves_the_product_of_the_shares():
    result = run("simplex", epsilon=1, mu=0, start=START, t_end=1000)
    assert shares(result.tables["orbit"]).prod(axis=0) == pytest.approx(np.prod(START), rel=1e-8)
    assert result.summary["attractor"] == "neutral orbit"


def test_a_small_neutral_orbit_has_the_linear_period():
    start = np.array([1.001, 0.999, 1]) / 3
    period = run("simplex", epsilon=1, mu=0, start=start).summary["period"]
    assert period == pytest.approx(2 * np.pi * np.sqrt(3), rel=1e-5)


def test_each_stay_at_a_corner_is_epsilon_times_as_long_as_the_last():
    orbit = run("simplex", epsilon=1.5, mu=0, start=START, t_end=10_000).tables["orbit"]
    assert shares(orbit).sum(axis=0) == pytest.approx(1)
    assert shares(orbit, "log10 ").min() < -400
    stays = np.diff(orbit["t"][np.flatnonzero(np.diff(shares(orbit).argmax(axis=0)))])
    assert stays[-1] / stays[-2] == pytest.approx(1.5, abs=0.01)


@pytest.mark.parametrize(("factor", "kind"), [(0.999, "limit cycle"), (1.001, "fixed point")])
def test_the_attractor_changes_at_the_hopf_point(factor, kind):
    assert run("simplex", epsilon=1.225, mu=factor * 0.225 / 18).summary["attractor"] == kind


def test_zeemans_game_has_two_attractors():
    assert run("simplex", payoff=ZEEMAN, mu=0).summary["n_equilibria"] == 6
    for start, end in [((0.3, 0.35, 0.35), [1 / 3] * 3), ((0.9, 0.05, 0.05), [1, 0, 0])]:
        summary = run("simplex", payoff=ZEEMAN, mu=0, start=start).summary
        assert summary["n_stable"] == 2
        assert summary["rest_point"] == pytest.approx(end, abs=1e-9)


def test_a_game_without_payoffs_has_no_count_of_equilibria():
    result = run("simplex", payoff="0 0 0; 0 0 0; 0 0 0", mu=0)
    assert result.summary["n_equilibria"] is None
    assert "not isolated" in result.notes[0]


@settings(max_examples=40)
@given(
    st.lists(st.lists(st.integers(-3, 3), min_size=3, max_size=3), min_size=3, max_size=3),
    st.sampled_from([0, 1e-12, 1e-4, 0.05, 10]),
    st.sampled_from([START, (1, 0, 0), (0.5, 0, 0.5), (1 / 3, 1 / 3, 1 / 3)]),
)
def test_any_game_stays_on_the_simplex_and_its_equilibria_are_at_rest(payoff, mu, start):
    result = run("simplex", payoff=payoff, mu=mu, start=start, t_end=20)
    orbit = shares(result.tables["orbit"])
    assert (orbit >= 0).all()
    assert orbit.sum(axis=0) == pytest.approx(1)
    assert len(result.tables["equilibria"]["rock"]) > 0
    for x in shares(result.tables["equilibria"]).T:
        gains = np.array(payoff) @ x
        assert x * (gains - x @ gains) + mu * (1 - 3 * x) == pytest.approx(0, abs=1e-11)


def test_a_large_population_follows_the_orbit():
    values = {"epsilon": 1.5, "mu": 0.01, "start": START, "t_end": 5}
    final = run("simplex-path", N=10**6, **values).summary["final"]
    # The shares' standard deviation is about √(t/5N) = 0.001.
    assert final == pytest.approx(run("simplex", **values).summary["final"], abs=0.004)


def test_a_path_says_whom_rounding_loses_and_calls_no_standstill_an_extinction():
    rounded = run("simplex-path", N=100, mu=0, start="0.992,0.004,0.004")
    assert "scissors" in rounded.notes[0]
    still = run("simplex-path", payoff="0 0 0; 0 0 0; 0 0 0", mu=0)
    assert (still.status, min(still.summary["final"]) > 0) == ("done", True)
