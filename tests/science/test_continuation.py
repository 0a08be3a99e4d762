"""The continuation solvers on small models whose bifurcations are known in closed form."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cyclic_dash.models.expression import name
from cyclic_dash.models.model import Model
from cyclic_dash.models.text import read_model
from cyclic_dash.solvers.continuation import bifurcation_curves, branches
from cyclic_dash.solvers.continuation.cycles import CycleBranch
from cyclic_dash.solvers.continuation.family import survey
from cyclic_dash.solvers.continuation.regions import find_regions
from cyclic_dash.solvers.continuation.taylor import equilibrium_series, normal_form
from cyclic_dash.solvers.continuation.work import finished


def find_branches(family):
    return filter(None, branches.find_branches(family))


def fold_curves(family):
    return filter(None, bifurcation_curves.fold_curves(family))


def hopf_curves(family):
    return filter(None, bifurcation_curves.hopf_curves(family))


def family_of(model, **windows):
    return finished(survey(read_model(model) if isinstance(model, str) else model, windows))


def flow(species, drift, *windows):
    """An open model with the given drift, whose constants are all free."""
    variables, constants = "xyzw"[:species], dict.fromkeys("ab"[: len(windows)], 0)
    rates = drift(*map(name, variables), *map(name, constants))
    model = Model.from_jumps(variables, np.eye(species, dtype=int).tolist(), rates, constants)
    return family_of(model, **dict(zip(constants, windows, strict=True)))


def bifurcations(family, kind):
    found = [each for branch in find_branches(family) for each in branch.bifurcations]
    return sorted((each for each in found if each.kind == kind), key=lambda each: each.value)


def values(family, kind):
    return [each.value for each in bifurcations(family, kind)]


def cycles_from_hopf(family):
    branch = CycleBranch.from_hopf(family, bifurcations(family, "Hopf")[0])
    return list(branch), branch


def cusp(x, a, b):
    return (a + b * (x - 1) - (x - 1) ** 3,)


def test_an_s_shaped_branch_has_two_folds_and_is_unstable_between_them():
    (branch,) = find_branches(flow(1, lambda x, a: cusp(x, a, 0.6), (-0.3, 0.3)))
    fold = 2 * 0.2**1.5
    assert sorted(each.value for each in branch.bifurcations) == pytest.approx(
        [-fold, fold], abs=1e-12
    )
    assert branch.endings == ("window", "window")
    assert abs(cusp(branch.states[0], branch.values, 0.6)[0]).max() < 1e-12
    slope = 0.6 - 3 * (branch.states[0] - 1) ** 2
    expected = np.where(abs(slope) < 1e-9, "neutral", np.where(slope < 0, "stable", "unstable"))
    assert branch.stability == expected.tolist()


@settings(max_examples=8)
@given(middle=st.floats(0.1, 0.9), decades=st.floats(1.1, 3.5))
def test_a_detached_loop_is_found_however_small(middle, decades):
    radius = 10**-decades
    family = flow(1, lambda x, a: (radius**2 - (x - 1) ** 2 - (a - middle) ** 2,), (0, 1))
    (branch,) = find_branches(family)
    assert branch.endings == ("loop", "loop")
    folds = sorted(each.value for each in branch.bifurcations)
    assert folds == pytest.approx([middle - radius, middle + radius], abs=1e-10)


def test_a_loop_between_two_pitchforks_has_no_folds():
    def drift(x, a):
        return ((x - 1) * (0.09 - (a - 0.5) ** 2 - (x - 1) ** 2),)

    curves = list(find_branches(flow(1, drift, (0, 1))))
    found = sorted((each.kind, each.value) for branch in curves for each in branch.bifurcations)
    assert found == [("branch point", pytest.approx(value, abs=1e-6)) for value in (0.2, 0.8)]
    assert sorted(np.ptp(branch.states) for branch in curves) == pytest.approx([0, 0.6], abs=2e-3)


def test_a_branch_that_escapes_to_infinity_says_so():
    (branch,) = find_branches(flow(1, lambda x, a: (1 - (a - 0.3) * x,), (0, 1)))
    assert set(branch.endings) == {"window", "unbounded"}
    assert branch.values.min() == pytest.approx(0.3, abs=1e-3)


def test_an_epidemic_in_a_closed_population_starts_at_a_branch_point():
    model = read_model("S + I -> 2I; contact*S*I; I -> S; I; contact = 2; S = 0.9; I = 0.1")
    healthy, endemic = find_branches(family_of(model, contact=(0.2, 4)))
    assert [(each.kind, each.value) for each in healthy.bifurcations] == [
        ("branch point", pytest.approx(1, abs=1e-10))
    ]
    assert set(endemic.endings) == {"window", "extinction"}
    assert endemic.states[0] == pytest.approx(1 / endemic.values, abs=1e-8)


def test_a_hypercycle_of_five_species_oscillates_below_its_hopf_point():
    pairs = [(i, j) for i in range(5) for j in range(5) if i != j]
    jumps = tuple(tuple((k == j) - (k == i) for k in range(5)) for i, j in pairs)
    x = [name(each) for each in "abcde"]
    rates = [x[i] * (x[j] * x[j - 1] + name("mu")) for i, j in pairs]
    model = Model.from_jumps("abcde", jumps, rates, {"mu": 0.01, "a": 1})
    family = family_of(model, mu=(0.008, 0.02))
    # The centre's eigenvalues are e^(2πik/5)/5 − 5μ.
    (hopf,) = bifurcations(family, "Hopf")
    assert hopf.value == pytest.approx(math.cos(0.4 * math.pi) / 25, abs=1e-12)
    assert hopf.frequency == pytest.approx(math.sin(0.4 * math.pi) / 5, abs=1e-12)
    cycles, branch = cycles_from_hopf(family)
    assert (branch.ending, {cycle.stability for cycle in cycles}) == ("window", {"stable"})
    assert cycles[-1].states.sum(axis=0) == pytest.approx(1)


def turning(growth, x, y):
    """ṙ = r·growth(r²) and θ̇ = 1 + r², about the point (2, 2)."""
    u, v = x - 2, y - 2
    square = u * u + v * v
    return growth(square) * u - (1 + square) * v, growth(square) * v + (1 + square) * u


def test_unstable_cycles_turn_stable_at_a_fold_with_the_exact_period_and_multiplier():
    family = flow(2, lambda x, y, a: turning(lambda s: a + s - s * s, x, y), (-0.5, 0.3))
    form = normal_form(family.model, (0.0,), np.array([2.0, 2.0]))
    # With |q| = 1, r² = 2|z|².
    assert (form.cubic, form.lyapunov) == pytest.approx((2 + 2j, 2), abs=1e-9)

    cycles, branch = cycles_from_hopf(family)
    assert (branch.ending, branch.last_value) == ("window", pytest.approx(0.3))
    assert min(cycle.value for cycle in cycles) == pytest.approx(-0.25, abs=1e-3)
    for cycle in cycles:
        square = ((cycle.states - 2) ** 2).sum(axis=0).mean()
        assert cycle.value == pytest.approx(square**2 - square, abs=1e-8)
        assert cycle.period == pytest.approx(2 * math.pi / (1 + square), rel=1e-8)
        growth = 2 * square - 4 * square**2
        assert cycle.log_multiplier == pytest.approx(growth * cycle.period, abs=1e-4)
        assert cycle.stability == ("stable" if square > 0.5 else "unstable")


def test_cycles_that_join_two_hopf_points_say_so():
    family = flow(2, lambda x, y, a: turning(lambda s: 0.25 - a * a - s, x, y), (-1, 1))
    assert values(family, "Hopf") == pytest.approx([-0.5, 0.5], abs=1e-10)
    _, branch = cycles_from_hopf(family)
    assert (branch.ending, branch.last_value) == ("Hopf", pytest.approx(0.5, abs=0.02))


def test_a_cycle_on_a_face_is_unstable_once_an_absent_species_can_invade():
    def drift(x, y, z, a):
        return (*turning(lambda s: a - s, x, y), z * (a - 0.3 - z))

    family = flow(3, drift, (-0.2, 0.6))
    hopf = bifurcations(family, "Hopf")[0]
    assert hopf.state == pytest.approx([2, 2, 0])
    for cycle in CycleBranch.from_hopf(family, hopf):
        leading = max(-2 * cycle.value, cycle.value - 0.3) * cycle.period
        assert cycle.log_multiplier == pytest.approx(leading, abs=1e-4)


def test_predators_and_prey_with_a_rational_rate():
    def drift(prey, predators, capacity):
        eaten = prey * predators / (1 + prey)
        return prey * (1 - prey / capacity) - eaten, eaten - predators / 2

    family = flow(2, drift, (0.5, 4))
    assert values(family, "branch point") == pytest.approx([1], abs=1e-9)
    assert values(family, "Hopf") == pytest.approx([3], abs=1e-9)
    # The predators rest at 2 − 2/K, which is 1 + t/2 − t²/4 + t³/8 for K = 2 + t.
    series = equilibrium_series(family.model, (2.0,), "a", np.ones(2), 3)
    assert pytest.approx(np.array([[1, 0, 0, 0], [1, 0.5, -0.25, 0.125]]), abs=1e-9) == series.T


def test_the_fold_curve_of_the_cusp_catastrophe():
    (curve,) = fold_curves(flow(1, cusp, (-0.5, 0.5), (-0.5, 1)))
    a, b = curve.values
    assert (curve.kind, b.max()) == ("fold", pytest.approx(1))
    assert 27 * a**2 == pytest.approx(4 * b**3, abs=1e-10)
    assert [(each.kind, each.values) for each in curve.special_points] == [
        ("cusp", pytest.approx((0, 0), abs=1e-9))
    ]


def test_the_brusselators_hopf_curve():
    def drift(x, y, a, b):
        return a - (b + 1) * x + x * x * y, b * x - x * x * y

    (curve,) = hopf_curves(flow(2, drift, (0.5, 2), (1, 6)))
    a, b = curve.values
    assert (a.min(), a.max()) == pytest.approx((0.5, 2))
    assert b == pytest.approx(1 + a**2, abs=1e-10)


def test_a_hopf_curve_ends_at_a_bogdanov_takens_point_and_leaves_out_neutral_saddles():
    def drift(x, y, a, b):
        return y - 2, a + b * (x - 2) + (x - 2) ** 2 - (x - 2) * (y - 2)

    (curve,) = hopf_curves(flow(2, drift, (-0.4, 0.5), (-1, 1)))
    assert set(curve.endings) == {"window", "double zero"}
    assert curve.special_points[0].values == pytest.approx((0, 0), abs=1e-6)


def test_regions_have_the_areas_that_their_curves_bound():
    x = np.linspace(0, 1, 30)
    curves = [np.array([x, x**2]), np.array([[0.5, 0.5], [0, 1]])]
    regions = find_regions(curves, lambda x, y: "above" if y > x**2 else "below")
    areas = {
        region.name: np.prod(region.strips[:, 1::2] - region.strips[:, ::2], axis=1).sum()
        for region in regions
    }
    assert len(regions) == 2
    assert areas == pytest.approx({"above": 2 / 3, "below": 1 / 3}, abs=0.004)
