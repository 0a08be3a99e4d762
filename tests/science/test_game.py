"""Any game: Nash equilibria and ESS by their definitions, and each dynamic by its closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.special import softmax

import cyclic_dash
from cyclic_dash.solvers.games.supports import Supports

BAD_RPS = "0 -2 1; 1 0 -2; -2 1 0"


def play(payoff, **more):
    return cyclic_dash.run("game", payoff=payoff, **more).summary


def whole_games(sizes):
    return sizes.flatmap(
        lambda n: st.lists(st.integers(-4, 4), min_size=n * n, max_size=n * n).map(
            lambda entries: np.reshape(entries, (n, n)).astype(float)
        )
    )


@given(whole_games(st.integers(2, 5)))
def test_nash_and_ess_meet_their_definitions_even_with_ties(payoffs):
    game, n = Supports(payoffs, (len(payoffs),)), len(payoffs)
    assert len(game.nash.points)
    for pure in np.eye(n)[payoffs.diagonal() >= payoffs.max(axis=0)]:
        assert (abs(game.nash.points - pure).max(axis=1) < 1e-9).any()
    mutants = np.vstack([np.eye(n), np.random.default_rng(0).dirichlet([0.3] * n, 300)])
    for x, tied in zip(game.nash.points, game.nash.tied, strict=True):
        assert (payoffs @ x).max() <= x @ payoffs @ x + 1e-9
        if game.is_ess(x, tied):
            # An ESS earns more against any nearby mixture than that earns against itself.
            near = x + 1e-3 * (mutants - x)[abs(mutants - x).max(axis=1) > 0.05]
            assert (np.einsum("ki,ij,kj->k", x - near, payoffs, near) > 0).all()


def test_a_coordination_game_of_twelve_has_an_equilibrium_on_every_face():
    found = play(np.diag(np.arange(1.0, 13)))
    assert (len(found["nash"]), len(found["ess"]), found["n_stable"]) == (2**12 - 1, 12, 12)


def test_zeemans_attractor_is_no_ess():
    found = play("0 6 -4; -3 0 5; -1 3 0", start="0.3,0.35,0.35")
    assert found["rest_point"] == pytest.approx([1 / 3] * 3)
    assert (found["ess"], found["n_stable"]) == ([[1, 0, 0]], 2)


@pytest.mark.parametrize("dynamic", ["replicator", "best-response", "smith", "bnn"])
def test_hawks_and_doves_settle_at_value_over_cost(dynamic):
    found = play("(V-C)/2 V; 0 V/2", values="V=2, C=5", dynamic=dynamic)
    assert found["ess"] == [pytest.approx([0.4, 0.6])]
    assert (found["rest_point"], found["n_stable"]) == (pytest.approx([0.4, 0.6]), 1)


@pytest.mark.parametrize("dynamic", ["replicator", "logit", "smith", "bnn"])
def test_a_dynamic_follows_its_equation(dynamic):
    payoffs, start = np.random.default_rng(3).normal(size=(4, 4)), [0.1, 0.2, 0.3, 0.4]

    def velocity(t, x):
        earned = payoffs @ x
        leads, excess = (earned[:, None] - earned).clip(0), (earned - x @ earned).clip(0)
        return (
            0.01 * (1 - 4 * x)
            + {
                "replicator": x * (earned - x @ earned),
                "logit": softmax(earned / 0.3) - x,
                "smith": leads @ x - x * leads.sum(axis=0),
                "bnn": excess - x * excess.sum(),
            }[dynamic]
        )

    expected = solve_ivp(velocity, (0, 5), start, rtol=1e-10, atol=1e-12).y[:, -1]
    found = play(payoffs, dynamic=dynamic, noise=0.3, mu=0.01, start=start, t_end=5)
    assert found["final"] == pytest.approx(expected, abs=1e-6)


def test_best_response_goes_round_shapleys_triangle():
    # Its corners are (1, 2, 4)/7 in turn, and along each side two shares halve.
    found = play(BAD_RPS, dynamic="best-response")
    assert (found["attractor"], found["period"]) == ("limit cycle", pytest.approx(math.log(8)))


@pytest.mark.parametrize("dynamic", ["best-response", "smith", "bnn"])
@pytest.mark.parametrize("win", [1, 1.01])
def test_a_contractive_game_comes_to_rest(dynamic, win):
    found = play("0 -1 w; w 0 -1; -1 w 0", values={"w": win}, dynamic=dynamic)
    assert (found["attractor"], found["n_stable"]) == ("fixed point", 1)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1e-3, 1e7]), st.integers(-1000, 1000))
def test_scaling_or_shifting_payoffs_changes_only_the_clock(seed, scale, shift):
    payoffs = np.random.default_rng(seed).integers(-5, 6, (3, 3))
    plain = play(payoffs, t_end=3, mu=0.01)
    moved = play(scale * (payoffs + shift), t_end=3 / scale, mu=0.01 * scale)
    for key in ("attractor", "n_equilibria", "n_stable"):
        assert moved[key] == plain[key]
    for key in ("final", "nash", "ess"):
        np.testing.assert_allclose(moved[key], plain[key], atol=1e-6)


def test_degenerate_games():
    assert play("0 -2 0; 1 0 -1; -1 1 0")["attractor"] == "heteroclinic cycle"
    assert play("-18 45 10; 0 22.5 10; -10 35 10")["n_equilibria"] is None
    assert play("0 -1 1; 1 0 -1; -1 1 0", mu=1e-6)["attractor"] == "fixed point"


@pytest.mark.parametrize("loss", [1.03, 1.08, 1.09, 1.15, 1.3])
def test_waits_that_lengthen_unevenly_are_heteroclinic(loss):
    # With losses above wins the product of the shares falls for ever, and no corner attracts.
    payoff = [np.roll([0, -loss, 1, -loss, 1], k).tolist() for k in range(5)]
    found = play(payoff, start=[0.3, 0.25, 0.2, 0.15, 0.1])
    assert (found["attractor"], found["n_stable"]) == ("heteroclinic cycle", 0)


def test_two_populations():
    pennies = play("1 -1; -1 1", opponent="-1 1; 1 -1", start="0.501,0.499,0.5,0.5")
    assert (pennies["nash"], pennies["ess"]) == ([pytest.approx([0.5] * 4)], [])
    assert pennies["period"] == pytest.approx(2 * math.pi, rel=1e-4)
    sato = play(
        "0.5 -1 1; 1 0.5 -1; -1 1 0.5",
        opponent="-0.5 1 -1; -1 -0.5 1; 1 -1 -0.5",
        start="0.5,0.01,0.49,0.5,0.25,0.25",
    )
    # Sato, Akiyama and Farmer (2002), table 1: 0.0616 for this start.
    assert (sato["attractor"], sato["lyapunov"]) == ("chaotic", pytest.approx(0.0616, rel=0.1))


def transitions(payoffs, size, selection, process):
    """The chain of the number of mutants, who play the second strategy."""
    chain = np.eye(size + 1)
    for k in range(1, size):
        resident, mutant = (payoffs @ [size - k, k] - payoffs.diagonal()) / (size - 1)
        weights = np.array([size - k, k]) * (
            1 - selection + selection * np.array([resident, mutant])
        )
        born = weights[1] / weights.sum()
        if process == "wright-fisher":
            chain[k] = [
                math.comb(size, j) * born**j * (1 - born) ** (size - j) for j in range(size + 1)
            ]
            continue
        up = 1 / (1 + math.exp(-selection * (mutant - resident)))
        steps = [1 - up, up] if process == "fermi" else [(1 - born) * k, born * (size - k)]
        chain[k, k - 1 : k + 2] = steps[0] / sum(steps), 0, steps[1] / sum(steps)
    return chain


@pytest.mark.parametrize("process", ["fermi", "moran", "wright-fisher"])
def test_fixation_is_the_chains_own_absorption(process):
    payoffs, size = np.array([[3, 0, 2], [5, 1, 0.5], [1, 2, 4]]), 14
    found = cyclic_dash.run(
        "game-fixation", payoff=payoffs, N=size, selection=0.4, process=process
    ).summary
    chances = np.array(found["fixation"])
    for pair in [(0, 1), (1, 0), (0, 2), (2, 1)]:
        chain = transitions(payoffs[np.ix_(pair, pair)], size, 0.4, process)
        absorbed = np.linalg.solve(np.eye(size - 1) - chain[1:-1, 1:-1], chain[1:-1, -1])
        assert chances[pair] == pytest.approx(absorbed[0], rel=1e-9)
    shares = np.array(found["abundance"])
    assert shares @ chances == pytest.approx(shares * chances.sum(axis=1))


def test_strong_selection_in_a_large_population_does_not_overflow():
    found = cyclic_dash.run("game-fixation", payoff="0 0; 1 1", N=10**6, selection=50)
    assert found.summary["abundance"] == [0, 1]
    # With a constant lead d, the two chances are in the ratio e^(s·d·(N − 1)).
    logs = found.tables["fixation"]["log10 chance"]
    assert logs == pytest.approx([0, -50 * (10**6 - 1) / math.log(10)], abs=1e-3)


@pytest.mark.parametrize("process", ["fermi", "moran", "wright-fisher"])
def test_simulated_mutants_take_over_as_often_as_computed(process):
    game, runs = {"payoff": "1 0; 3 2", "N": 6, "selection": 0.5, "process": process}, 150
    chance = cyclic_dash.run("game-fixation", **game).summary["fixation"][0][1]
    paths = (cyclic_dash.run("game-path", **game, start="5,1", seed=k) for k in range(runs))
    won = np.mean([each.summary["winner"] == "B" for each in paths])
    assert abs(won - chance) < 3.5 * math.sqrt(chance * (1 - chance) / runs)


def test_a_games_hopf_points():
    def hopfs(**more):
        return cyclic_dash.run("model-branch", payoff=BAD_RPS, **more).summary["hopfs"]

    # The centre's eigenvalues have the real part 1/6 − 3μ, and under logit 1/(6η) − 1.
    assert hopfs(vary="mu", low=0.04, high=0.1) == [pytest.approx(1 / 18)]
    assert hopfs(dynamic="logit", vary="noise", low=0.15, high=0.3) == [pytest.approx(1 / 6)]
