"""The mean field and the pair approximation, against the paper and against the lattice itself."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from cyclic_dash import run
from cyclic_dash.models.lattice import Contacts
from cyclic_dash.models.pairs import Bonds, pair_model
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.models.webs import Web
from cyclic_dash.studies.lattice.lattice_setup import Setup

RATES = (0.4, 1.0, 0.7)
PAIRS, ORDERINGS = ("RR", "RP", "RS", "PP", "PS", "SS"), np.array([1, 2, 2, 1, 2, 1])


def printed_equations(t, pairs):
    """Merckens et al. (2009), eqs. 9–14, with φ = 1."""
    rr, rp, rs, pp, ps, ss = pairs
    r, p, s = 0.75 * rp / (rr + rp + rs), 0.75 * ps / (rp + pp + ps), 0.75 * rs / (rs + ps + ss)
    return [
        2 * rs * (s + 0.25) - 2 * rr * r,
        rr * r + ps * s - rp * (r + 0.25 + p),
        rp * p + ss * s - rs * (s + 0.25 + r),
        2 * rp * (r + 0.25) - 2 * pp * p,
        rs * r + pp * p - ps * (p + 0.25 + s),
        2 * ps * (p + 0.25) - 2 * ss * s,
    ]


# The second start lacks RS, and lacks RR, which only RS can make.
@pytest.mark.parametrize("start", [(0.2, 0.1, 0.1, 0.1, 0.1, 0.1), (0, 0.3, 0, 0, 0.2, 0)])
def test_the_orbit_solves_the_printed_equations(start):
    orbit = run("pairs", start=start, t_end=80).tables["orbit"]
    peer = solve_ivp(
        printed_equations, (0, 80), start, "DOP853", orbit["t"], rtol=1e-12, atol=1e-14
    )
    assert np.array([orbit[name] for name in PAIRS]) == pytest.approx(peer.y, abs=1e-7)


def test_the_fixed_point_and_its_eigenvalues_have_their_closed_forms():
    result = run("pairs", rates="2,2,2", t_end=1)
    assert result.summary["fixed_point"] == pytest.approx(np.array([5, 2, 2, 5, 2, 5]) / 27)
    root = np.sqrt(-7 + 16j * np.sqrt(3))
    exact = [-0.5, *((-3 + sign * z) / 12 for sign in (1, -1) for z in (root, root.conjugate()))]
    table = result.tables["eigenvalues"]
    found = table["real part"] + 1j * table["imaginary part"]
    assert np.sort_complex(found) == pytest.approx(2 * np.sort_complex(exact), abs=1e-12)


@pytest.mark.parametrize(
    "values",
    [
        {"rates": RATES, "start": (0.5, 0.3, 0.2)},
        {"rates": RATES, "neighbours": 6},
        {"invasions": "0 1 .3 0; .2 0 1 0; 0 0 0 .7; .9 .4 0 0", "neighbours": 8, "shortcuts": 0.3},
    ],
)
def test_the_pairs_are_exact_for_a_lattice_of_independent_sites(values):
    setup, step = Setup(size=1024, **values), 0.03
    lattice, bonds = setup.new_lattice(), Bonds(len(setup.shares()))
    before = bonds.on(lattice.grid, setup.neighbours)
    assert before == pytest.approx(bonds.independent(setup.shares()), abs=2e-3)
    lattice.advance_to(round(step * 1024**2))
    after = bonds.on(lattice.grid, setup.neighbours)
    model, p = pair_model(setup.web(), setup.contacts())
    # Some 7,000 invasions change their bonds, so a slope's standard error is about 0.002.
    slopes = model.drift((before + after) / 2, p)
    assert (after - before) / step == pytest.approx(slopes, abs=0.007)


def test_the_mean_field_keeps_its_invariant_and_both_theories_start_on_the_lattice():
    tables = run("lattice", size=30, rates=RATES, start="0.5,0.3,0.2", epochs=60).tables
    paths = {
        name: np.array([tables[name][each] for each in SPECIES])
        for name in ("shares", "mean field", "pair approximation")
    }
    for path in paths.values():
        assert path[:, 0] == pytest.approx(paths["shares"][:, 0])
    # Each species' exponent is its prey's rate.
    invariant = np.roll(RATES, 1) @ np.log(paths["mean field"])
    assert np.ptp(invariant) < 1e-6 < np.ptp(paths["mean field"][0])


def test_unequal_rates_can_make_the_fixed_point_stable():
    result = run("pairs", rates="1,0.15,0.15", t_end=2000).summary
    assert result["growth_rate"] < 0
    assert result["final_pairs"] == pytest.approx(result["fixed_point"], abs=1e-6)


def test_an_orbit_that_leaves_the_integrators_range_says_so():
    result = run("pairs", t_end=2000)
    assert (result.status, result.summary["final"]) == ("out of range", None)
    assert "rarer than 1e-100" in result.notes[0]


rate = st.sampled_from([0, 1e-3, 0.1, 1, 100])
weight = st.sampled_from([0, 1e-9, 0.3, 1])


@settings(max_examples=40)
@given(st.tuples(rate, rate, rate).filter(any), st.tuples(*[weight] * 6).filter(any))
def test_any_orbit_keeps_its_total_and_the_fixed_point_is_one(rates, weights):
    start = np.array(weights) / (ORDERINGS @ weights)
    result = run("pairs", rates=rates, start=start, t_end=50 / max(rates))
    pairs = np.array([result.tables["orbit"][name] for name in PAIRS])
    assert result.status == "done"
    assert ORDERINGS @ pairs == pytest.approx(1)
    point = result.summary["fixed_point"]
    assert (point is not None) == all(rates)
    if point:
        model, p = pair_model(Web.cycle(rates), Contacts())
        assert model.drift(ORDERINGS * point, p) == pytest.approx(0, abs=1e-12)
