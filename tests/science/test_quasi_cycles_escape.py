from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import dblquad

import cyclic_dash
from cyclic_dash.models.papers import MORAN
from cyclic_dash.models.simplex import CENTRE, to_plane, triangular_grid
from cyclic_dash.solvers.markov.chain import build_chain
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.quasi_cycles import escape
from cyclic_dash.theory.escape_laws import asymptote, escape_time


def run(**params):
    return cyclic_dash.run("escape", **params)


@settings(max_examples=25)
@given(st.one_of(st.floats(-3, 3), st.floats(-1e-9, 1e-9)))
def test_the_closed_form_is_the_first_passage_integral(growth):
    diffusion, radius = 2e-3, 0.15

    def integrand(z, y):
        return z / y * np.exp(growth * (z**2 - y**2) / (2 * diffusion)) / diffusion

    expected = dblquad(integrand, 0, radius, 0, lambda y: y)[0]
    assert escape_time(growth, diffusion, radius) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("growth", [-1, 1])
def test_the_asymptotes_are_approached(growth):
    diffusion = 1 / (2 * np.array([5, 50, 500]))
    errors = abs(asymptote(growth, diffusion, 1) / escape_time(growth, diffusion, 1) - 1)
    assert (errors < 2 / np.array([5, 50, 500])).all()


@pytest.mark.parametrize(
    ("params", "theory", "exact"),
    [
        ({"epsilon": 0.5, "N": 300, "radius": 0.1}, 5.74088305, 5.90598485),
        ({"epsilon": 1.5, "N": 600, "radius": 0.15}, 12.7551528, 12.9180446),
    ],
)
def test_the_three_methods_give_the_values_of_a_separate_implementation(params, theory, exact):
    assert run(method="theory", **params).summary["time"] == pytest.approx(theory, rel=1e-8)
    assert run(method="master", **params).summary["time"] == pytest.approx(exact, rel=1e-8)
    simulated = run(runs=4001, **params)
    assert abs(simulated.summary["time"] - exact) < 4 * simulated.summary["stderr"]
    assert simulated.summary["escaped"] == 4001
    path = simulated.tables["path"]
    shares = np.array([path["rock"], path["paper"], path["scissors"]])
    distance = np.hypot(*to_plane(shares - CENTRE[:, None]))
    assert distance[:-1].max() < params["radius"] <= distance[-1] * (1 + 1e-9)


def exit_time_without_subtraction(epsilon, mu, size, radius):
    """Eliminate the states one by one, with sums of positive terms only."""
    states = triangular_grid(size)
    spread = ((states - np.roll(states, 1, axis=0)) ** 2).sum(axis=0)
    order = np.argsort(spread)
    states = states[:, order[spread[order] < 6 * (size * Fraction(str(radius))) ** 2]]
    chain = build_chain(MORAN, (epsilon, mu), size, states)
    rates = chain.transitions().toarray()
    leaving = (chain.propensities * (chain.targets < 0)).sum(axis=0)
    time = np.ones(len(rates))
    for k in range(len(rates) - 1, 0, -1):
        onward = rates[:k, k] / (rates[k, :k].sum() + leaving[k])
        rates[:k, :k] += np.outer(onward, rates[k, :k])
        leaving[:k] += onward * leaving[k]
        time[:k] += onward * time[k]
    return time[0] / leaving[0]


@pytest.mark.parametrize(
    ("epsilon", "mu", "radius", "at_least"),
    [(0.5, 0.01, 0.2, 1), (0.5, 10, 0.57, 1e12), (20, 0.9, 0.57, 1e5)],
)
def test_the_master_equation_keeps_its_digits_however_long_the_time(epsilon, mu, radius, at_least):
    expected = exit_time_without_subtraction(epsilon, mu, 36, radius)
    assert expected > at_least
    result = run(method="master", epsilon=epsilon, mu=mu, N=36, radius=radius)
    assert result.summary["time"] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("budget", [1e4, 1e6, 2e6])
def test_a_run_that_cannot_finish_gives_a_lower_bound_and_never_a_mean(budget):
    params = escape.EscapeParams.read({"N": 300, "radius": 0.17, "budget": budget})
    answers = list(escape.run(params))
    assert all(answer.summary["time"] is None for answer in answers)
    last = answers[-1]
    assert last.status == "budget"
    assert last.summary["events"] < budget + 5000
    exact = run(method="master", N=300, radius=0.17).summary["time"]
    assert 0 < last.summary["lower_bound"] < exact


def test_a_sweeps_point_is_the_single_study_and_no_run_depends_on_the_others():
    sweep = cyclic_dash.run("escape-sweep", N_min=50, N_max=100, points=2, compare=0.2).summary
    assert (sweep["N"][-1], sweep["radius"][-1]) == (100, 0.2)
    assert sweep["time"][-1] == run(N=100, radius=0.2).summary["time"]

    few, many = (escape.EscapeParams(runs=runs).simulation(100, 0.1) for runs in (20, 700))
    few.advance(0)
    many.advance(0)
    assert few.finished
    assert (few.times == many.times[:20]).all()


def test_a_start_beyond_the_circle_escapes_at_once():
    for method in ("ssa", "master"):
        assert run(N=4, radius=0.05, method=method).summary["time"] == 0


@pytest.mark.parametrize(
    ("params", "timed", "reason"),
    [
        ({"radius": 0.3}, False, "crosses the triangle's edges"),
        ({"N": 10**6}, False, "too long"),
        ({"N": 1000, "radius": 0.2}, True, "far from linear"),
        ({"N": 30}, True, "a few steps away"),
    ],
)
def test_the_theory_says_when_it_is_out_of_its_range(params, timed, reason):
    result = run(method="theory", **params)
    assert (result.summary["time"] is not None) == timed
    assert reason in result.notes[0]


@pytest.mark.parametrize(
    ("study", "params", "message"),
    [
        ("escape", {"radius": 0.6}, "^radius: .* outside the triangle"),
        ("escape", {"method": "master", "N": 10**5}, "^N:"),
        ("escape", {"budget": 1e13}, "^budget:"),
        ("escape", {"runs": 10**8}, "^runs:"),
        ("escape-sweep", {"compare": 0.7}, "^compare: .* outside the triangle"),
        ("escape-sweep", {"N_min": 900}, "^N_min:"),
    ],
)
def test_nonsense_and_too_much_are_refused_by_name(study, params, message):
    with pytest.raises(Refusal, match=message):
        cyclic_dash.run(study, **params)
