"""The bifurcation studies against Jaramillo et al. (2023), Mobilia (2010) and SciPy."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import cyclic_dash
from cyclic_dash.models.papers import MAY_LEONARD, SCHEMES
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.solvers.continuation.bifurcation_curves import hopf_curves
from cyclic_dash.solvers.continuation.branches import find_branches
from cyclic_dash.solvers.continuation.taylor import normal_form
from cyclic_dash.solvers.continuation.work import finished
from cyclic_dash.solvers.deterministic.attractors import central_attractor
from cyclic_dash.studies.bifurcation.branch_theory import outer_series
from cyclic_dash.studies.bifurcation.families import Setting, competitors_equilibria
from cyclic_dash.theory.may_leonard import cylindrical

run = cache(cyclic_dash.run)


def states(table):
    return np.array([table[name] for name in SPECIES])


def equation_six(_, m, alpha, beta, mu):
    return m * (1 - m - alpha * np.roll(m, -1) - beta * np.roll(m, 1)) + mu * (m.sum() - 3 * m)


def integrate(start, duration, *p, **options):
    return solve_ivp(
        equation_six, (0, duration), start, "DOP853", args=p, rtol=1e-11, atol=1e-13, **options
    )


@given(
    m=st.tuples(*[st.floats(0, 2)] * 3),
    p=st.tuples(st.floats(0, 20), st.floats(0, 20), st.floats(0, 1)),
)
def test_the_reactions_give_the_papers_equations(m, p):
    assert MAY_LEONARD.drift(m, p) == pytest.approx(equation_six(0, np.array(m), *p), abs=1e-12)


@pytest.mark.parametrize(
    ("values", "region", "equilibria", "stable", "attractor"),
    [
        ((0.8, 1.1, 0.03), "A", 2, 1, "fixed point"),
        ((3, 2, 0.03), "B", 8, 3, "fixed point"),
        ((0.8, 2.5, 0.03), "C", 2, 0, "limit cycle"),
        ((1.3, 1.3, 0.03), "D", 8, 4, "fixed point"),
        ((1, "68/41", 0.03), "C'", 2, 0, "fixed point"),
        ((0.5, 0.5, 0), "A", 8, 1, "fixed point"),
        ((2, 3, 0), "B", 8, 3, "fixed point"),
        ((0.8, 1.3, 0), "C", 5, 0, "heteroclinic cycle"),
        ((0.5, 2, 0), "C", 5, 0, "heteroclinic cycle"),
        ((0.8, 1.2, 0), "C'", 5, 0, "neutral orbit"),
        ((1, 1, 0), "C'", None, 0, "fixed point"),
        ((0.1, 20, "1/6"), "A", 2, 1, "fixed point"),
    ],
)
def test_regions(values, region, equilibria, stable, attractor):
    summary = run("may-leonard", **dict(zip(("alpha", "beta", "mu"), values, strict=True))).summary
    found = [summary[name] for name in ("region", "n_equilibria", "n_stable", "attractor")]
    assert found == [region, equilibria, stable, attractor]


@pytest.mark.parametrize(("mu", "start"), [(0.03, (1, 0, 0)), (0, (0.2, 0.7, 0)), (0, (0, 0, 0))])
def test_a_start_on_an_axis_or_a_face_follows_the_equations(mu, start):
    result = run("may-leonard", mu=mu, start=start, t_end=30)
    expected = integrate(start, 30, 0.8, 2.5, mu).y[:, -1]
    assert result.summary["final"] == pytest.approx(expected, abs=1e-7)
    assert any("stays absent" in note for note in result.notes) == (mu == 0)


def test_a_cycle_coexists_with_three_stable_points():
    values = {"alpha": 1.29, "beta": 1.372, "mu": 0.03}
    inside = run("may-leonard", **values, start=(0.3, 0.25, 0.25)).summary
    outside = run("may-leonard", **values, start=(0.9, 0.1, 0.1)).summary
    assert (inside["region"], inside["n_stable"], outside["period"]) == ("B", 3, None)
    crossings = integrate(
        (0.3, 0.25, 0.25), 15000, *values.values(), events=lambda t, m, *p: m[0] - m[1]
    ).t_events[0]
    period = crossings[-1] - crossings[-3]
    assert [inside["period"], outside["cycle_period"]] == pytest.approx([period] * 2, abs=1e-3)


def test_the_periods_of_a_short_and_a_long_cycle():
    assert run("may-leonard").summary["period"] == pytest.approx(21.4560011, abs=1e-6)
    eleven = run("may-leonard", alpha=1.3224, beta=1.6018, start=(0.3548, 0.2548, 0.2548))
    assert eleven.summary["period"] == pytest.approx(836.645, abs=1e-3)


@pytest.mark.parametrize("mu", [1 / 15 + 0.003, 1 / 15 + 0.005])
def test_equal_harm_has_the_fixed_points_of_equation_33_and_the_orbit_of_figure_7(mu):
    result = run("may-leonard", alpha=2, beta=2, mu=mu, start=(0.4253, 0.4196, 0), t_end=2000)
    table = result.tables["equilibria"]
    outer = (abs(table["theta"]) < 1e-6) & (table["R"] > 1e-6)
    root = math.sqrt(16 * (8 * mu**2 - 1 + 2 * (1 - 4 * mu) ** 2)) / 18
    radius = 1 / 9 - 5 * mu / 9 + np.array([root, -root])
    assert table["R"][outer] == pytest.approx(radius, abs=1e-10)
    assert table["Z"][outer] == pytest.approx(1 / 20 - 3 * mu / 4 + radius / 4, abs=1e-10)

    # The printed start has a negative density, which SciPy's integrator takes.
    printed = 0.2 + 0.11075 + 2 * 0.1666 * np.cos(-1.0372 + 2 * np.pi / 3 * np.arange(3))
    assert cylindrical(printed, 2, 2) == pytest.approx([0.1666, -1.0372, 0.11075])
    rest = integrate(printed, 2000, 2, 2, mu).y[:, -1]
    assert result.summary["rest_point"] == pytest.approx(rest, abs=1e-7)


@pytest.mark.parametrize(
    ("beta", "folds"), [(2, [1.3996006, 6.4212731]), (1.5, [1.2942141, 2.5526986])]
)
def test_folds_and_hopf_points(beta, folds):
    result = run("branch", beta=beta, vary="alpha")
    assert result.status == "done"
    assert result.summary["folds"] == pytest.approx(folds, abs=1e-7)
    assert result.summary["hopfs"] == pytest.approx([109 / 41 - beta], abs=1e-10)


@settings(max_examples=12)
@given(
    beta=st.floats(0.1, 6),
    mu=st.sampled_from([0, 1e-8, 1e-4, 0.01, 0.03, 0.1]),
    probes=st.lists(st.floats(0.05, 7.95), min_size=3, max_size=3),
)
def test_the_branches_pass_through_every_equilibrium_once(beta, mu, probes):
    # Away from round numbers, at which branches cross.
    beta += 0.0123
    family = finished(Setting("may-leonard", {"beta": beta, "mu": mu}).family(alpha=(0, 8)))
    branches = list(filter(None, find_branches(family)))
    for alpha in np.array(probes) + 0.0311:
        passes = sum(np.diff(branch.values > alpha).sum() for branch in branches)
        assert passes == len(competitors_equilibria((alpha, beta, mu))[1])


def test_a_real_pair_crossing_zero_is_not_a_hopf_point():
    result = run("branch", alpha=2, beta=2, vary="mu")
    assert (result.summary["hopfs"], "cycles" in result.tables) == ([], False)
    assert result.summary["branch_points"] == pytest.approx([1 / 15], abs=1e-10)
    # Where the square root of eq. 33 vanishes.
    assert result.summary["folds"] == pytest.approx([(4 - math.sqrt(6)) / 20], abs=1e-10)
    assert "not a Hopf point" in result.notes[0]


def test_without_mutation_the_hopf_point_is_degenerate():
    result = run("branch", beta=1.3, mu=0, vary="alpha", high=3)
    assert (result.summary["folds"], result.summary["lyapunov"]) == ([], [0])
    assert result.summary["branch_points"] == pytest.approx([1], abs=1e-10)
    assert result.tables["cycles"]["alpha"] == pytest.approx(0.7, abs=1e-7)
    assert set(result.tables["cycles"]["stability"]) == {"neutral"}


@given(alpha=st.floats(0, 10), gap=st.floats(0.05, 10), swapped=st.booleans())
def test_the_lyapunov_coefficient_is_equation_24(alpha, gap, swapped):
    beta = max(alpha, 2 - alpha) + gap
    total, frequency = alpha + beta, math.sqrt(3) * (beta - alpha) / (2 * (alpha + beta + 1))
    p = (*((beta, alpha) if swapped else (alpha, beta)), (total - 2) / (6 * (1 + total)))
    form = normal_form(MAY_LEONARD, p, np.full(3, 1 / (1 + total)))
    assert form.lyapunov == pytest.approx(-(total - 2) * (total + 4) / (6 * frequency), rel=1e-7)


def test_the_series_in_mu_have_an_error_of_third_order():
    def errors(mu):
        exact = np.array([each.point for each in competitors_equilibria((3.0, 2.0, mu))[1]])
        return abs(outer_series(3, 2, mu)[:, None] - exact).max(axis=2).min(axis=1)

    assert np.log2(errors(1e-3) / errors(5e-4)) == pytest.approx([3, 3], abs=0.02)


def test_continued_cycles_are_those_that_orbits_settle_on():
    result = run("branch", beta=2, vary="alpha")
    table = result.tables["cycles"]
    assert set(table["branch"]) == {1, 2}
    for row in np.flatnonzero((table["period"] < 1000) & (table["amplitude"] > 0))[::6]:
        orbit = run("may-leonard", alpha=table["alpha"][row], beta=2)
        assert table["period"][row] == pytest.approx(orbit.summary["period"], rel=1e-6)
        swing = np.ptp(orbit.tables["cycle"]["rock"])
        assert table["amplitude"][row] == pytest.approx(swing / 2, rel=5e-3)
    # These cycles end on the folds.
    assert result.summary["infinite_periods"] == pytest.approx(result.summary["folds"], rel=1e-5)


def test_a_floquet_multiplier_against_the_variational_equations():
    table = run("branch", beta=2, vary="alpha").tables["cycles"]
    row = abs(table["multiplier"] - 0.3).argmin()
    p = table["alpha"][row], 2.0, 0.03

    def with_offsets(t, state):
        offsets = MAY_LEONARD.jacobian(state[:3], p) @ state[3:].reshape(3, 3)
        return np.append(equation_six(t, state[:3], *p), offsets)

    start = states(run("may-leonard", alpha=p[0], beta=2).tables["cycle"])[:, 0]
    span = 0, table["period"][row]
    turn = solve_ivp(with_offsets, span, np.append(start, np.eye(3)), rtol=1e-10, atol=1e-12)
    multipliers = np.sort(abs(np.linalg.eigvals(turn.y[3:, -1].reshape(3, 3))))
    assert multipliers[1:] == pytest.approx([table["multiplier"][row], 1], rel=1e-6)


def test_the_cycle_outlives_the_fold_until_its_period_diverges():
    summary = run("branch", beta=1.5, vary="alpha").summary
    end = summary["infinite_periods"][0]
    assert end > summary["folds"][0] + 0.01
    before, after = (run("may-leonard", alpha=end + step, beta=1.5) for step in (-1e-4, 1e-4))
    assert (before.summary["cycle_period"] > 500, after.summary["cycle_period"]) == (True, None)


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ({"mu": 0.03}, "ABCD"),
        ({"mu": 0}, "ABC"),
        ({"mu": 0.2}, "A"),
        ({"plane": "mu-alpha", "beta": 0.5}, "AC"),
    ],
)
def test_each_shaded_strip_is_the_region_that_its_equilibria_make_it(values, names):
    result = run("regions", **values)
    assert result.summary["regions"] == list(names)
    table, axes = result.tables["shading"], values.get("plane", "alpha-beta").split("-")
    width = table["right"] - table["left"]
    for row in np.flatnonzero(width > 0.03 * width.max())[::41]:
        middle = table["left"][row] + width[row] / 2, (table["bottom"][row] + table["top"][row]) / 2
        place = {**values, **dict(zip(axes, middle, strict=True)), "t_end": 1}
        place.pop("plane", None)
        assert run("may-leonard", **place).summary["region"] == table["region"][row]


@settings(max_examples=15)
@given(mu=st.floats(0.001, 0.14), margin=st.floats(1.01, 8))
def test_the_hopf_line_is_found_in_any_window_that_it_enters(mu, margin):
    total = (2 + 6 * mu) / (1 - 6 * mu)
    window = 0, min(margin * total / 2, 20)
    family = finished(Setting("may-leonard", {"mu": mu}).family(alpha=window, beta=window))
    (curve,) = filter(None, hopf_curves(family))
    assert curve.values.sum(axis=0) == pytest.approx(total, abs=1e-9)


def windows():
    ends = st.tuples(st.floats(1, 1.6), st.floats(-1.3, 1.2), st.floats(0, 1))
    return ends.map(
        lambda e: np.round(max(e[0] - e[2] * 10 ** e[1], 0) + np.array([0, 10 ** e[1]]), 3)
    )


@settings(max_examples=6)
@given(mu=st.sampled_from([0.01, 0.03, 0.05, 0.1]), across=windows(), up=windows())
@example(mu=0.03, across=(1, 10), up=(1, 10))
@example(mu=0.03, across=(0, 18), up=(0, 18))
@example(mu=0.02, across=(0, 3), up=(0, 3))
def test_in_any_window_the_region_drawn_at_a_point_is_its_own(mu, across, up):
    table = run("regions", mu=mu, across=tuple(across), up=tuple(up)).tables["shading"]
    for name in np.unique(table["region"]):
        row = np.where(table["region"] == name, table["right"] - table["left"], 0).argmax()
        alpha, beta = (
            (table[a] + table[b])[row] / 2 for a, b in (("left", "right"), ("bottom", "top"))
        )
        assert run("may-leonard", alpha=alpha, beta=beta, mu=mu, t_end=1).summary["region"] == name


def test_the_smallest_region_is_found_and_no_fold_curve_has_a_gap():
    assert run("regions", mu=0.02).summary["regions"] == [*"ABCD"]
    for mu in (0.13, 0.25):
        assert not any(
            "converge" in each for each in run("regions", mu=mu).tables["ends"]["reason"]
        )


@pytest.mark.parametrize("window", [(0.6584, 0.6588), (0.65845, 0.6586), (0.657, 0.6586)])
def test_a_narrow_window_about_a_hopf_point_has_one_branch_of_cycles(window):
    result = run("branch", beta=2, vary="alpha", low=window[0], high=window[1])
    assert (result.status, len(set(result.tables["cycles"]["branch"]))) == ("done", 1)


def test_the_fold_curves_leftmost_point_is_no_cusp():
    result = run("regions", across="1.2,1.4", up="1.2,1.4")
    table = result.tables["curves"]
    row = np.where(table["kind"] == "fold", table["alpha"], 2).argmin()
    p, m = (table["alpha"][row], table["beta"][row], 0.03), states(table)[:, row]
    assert p[:2] == pytest.approx((1.2674, 1.3320), abs=5e-3)
    # At a cusp the flow's second derivative along the null vector has no part along it.
    left, _, right = np.linalg.svd(MAY_LEONARD.jacobian(m, p))
    bend = equation_six(0, m + right[-1], *p) + equation_six(0, m - right[-1], *p)
    assert (abs(left[:, -1] @ bend) > 0.1, result.summary["cusps"]) == (True, [])


def test_the_curves_of_figure_4():
    result = run("regions", mu=0.03)
    table = result.tables["curves"]
    hopf, fold, negative = (table["kind"] == kind for kind in ("Hopf", "fold", "negative fold"))
    assert (table["alpha"] + table["beta"])[hopf] == pytest.approx(109 / 41, abs=1e-10)
    assert (table["lyapunov"][hopf] < 0).all()
    assert result.summary["double_zeros"] == [pytest.approx([109 / 82] * 2, abs=1e-6)]
    for row in np.flatnonzero(fold | negative):
        p, m = (table["alpha"][row], table["beta"][row], 0.03), states(table)[:, row]
        assert abs(equation_six(0, m, *p)).max() < 1e-9
        assert abs(np.linalg.eigvals(MAY_LEONARD.jacobian(m, p))).min() < 1e-6
    # Swapping α and β only reverses the cycle, so each curve must have its mirror image.
    for rows in (fold, negative):
        assert table["alpha"][rows].min() == pytest.approx(table["beta"][rows].min(), abs=1e-3)


def test_without_mutation_the_curves_are_the_classical_lines():
    table = run("regions", mu=0).tables["curves"]
    alpha, beta, hopf = table["alpha"], table["beta"], table["kind"] == "Hopf"
    assert set(table["kind"]) == {"Hopf", "branch point"}
    assert (alpha + beta)[hopf] == pytest.approx(2, abs=1e-10)
    assert ((alpha - 1) * (beta - 1))[~hopf] == pytest.approx(0, abs=1e-10)


def test_the_replicators_hopf_line_and_cycles():
    curve = run("regions", plane="epsilon-mu").tables["curves"]
    assert curve["mu"] == pytest.approx((curve["epsilon"] - 1) / 18, abs=1e-12)
    result = run("branch", model="replicator", epsilon=1.5)
    assert result.summary["hopfs"] == pytest.approx([1 / 36], abs=1e-12)
    assert result.summary["infinite_periods"] == pytest.approx([0], abs=1e-6)
    mu, period = (result.tables["cycles"][name][-1] for name in ("mu", "period"))
    assert period == pytest.approx(
        2 * math.pi / run("normal-form", epsilon=1.5, mu=mu).summary["frequency"], rel=1e-7
    )
    assert mu < 1e-6


@settings(max_examples=20)
@given(epsilon=st.floats(0, 10), mu=st.floats(1e-3, 0.5))
def test_the_normal_form_is_equation_7_with_its_two_corrections(epsilon, mu):
    summary = run("normal-form", epsilon=epsilon, mu=mu).summary
    growth, frequency = (epsilon - 1) / 6 - 3 * mu, (1 + epsilon) / math.sqrt(12)
    below = 7 * (1 + epsilon**2) + epsilon * (13 - 9 * mu) + 9 * mu * (1 + 9 * mu)
    shared = (1 + math.sqrt(12) * epsilon * frequency) / below
    found = [summary[name] for name in ("growth_rate", "natural_frequency", "alpha", "beta")]
    expected = [growth, frequency, 18 * frequency * shared, 1 - epsilon + 6 * growth * shared]
    assert found == pytest.approx(expected, abs=1e-9)


def test_the_normal_form_converges_on_the_true_cycle_and_says_when_it_is_far_off():
    def errors(distance):
        summary = run("normal-form", epsilon=1.5, mu=1 / 36 - distance).summary
        return np.array([summary[f"normal_{k}"] / summary[k] - 1 for k in ("radius", "frequency")])

    assert np.log2(errors(1e-4) / errors(5e-5)) == pytest.approx([1, 2], abs=0.05)
    assert not run("normal-form").notes
    assert "too far" in run("normal-form", epsilon=20, mu=0).notes[0]


@pytest.mark.parametrize("epsilon", [21, 100])
def test_a_turn_that_outlasts_all_patience_is_heteroclinic(epsilon):
    assert run("simplex", epsilon=epsilon, mu=0).summary["attractor"] == "heteroclinic cycle"
    assert central_attractor(SCHEMES["minimal"], (epsilon - 1.0, 0.0)).kind == "heteroclinic cycle"


@pytest.mark.parametrize(
    ("study", "values", "message"),
    [
        ("branch", {"low": 0.1, "high": 0.1}, "low: .* empty"),
        ("branch", {"vary": "alpha", "low": 8, "high": 0.1}, "low: .* reversed"),
        ("branch", {"low": 0.1, "high": 0.100001}, "low: .* too narrow"),
        ("branch", {"high": 8}, "high: μ goes up to 1"),
        ("branch", {"model": "replicator", "vary": "alpha"}, "vary: .* Try epsilon, mu"),
        ("regions", {"up": (3, 1)}, "up: .* reversed"),
        ("may-leonard", {"start": (0.5, -0.1, 0.1)}, "start: "),
    ],
)
def test_refusals_name_their_cause(study, values, message):
    with pytest.raises(cyclic_dash.Refusal, match=message):
        run(study, **values)
