"""Simulated currents, against the equations that they sample."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cyclic_dash
from cyclic_dash.solvers.stochastic.sampling import cut_crossed
from cyclic_dash.studies.current.simulation import Plan
from cyclic_dash.studies.current.systems import Ring
from cyclic_dash.theory import ring

places = st.tuples(st.integers(-5, 5), st.integers(-5, 5))


def run(**given):
    return cyclic_dash.run("current", **given)


@given(places, places)
def test_crossings_of_the_cut_unwrap_the_angle(before, after):
    before, after = (complex(x + 0.25, y + 0.375) for x, y in (before, after))
    crossings = cut_crossed(before.real, before.imag, after.real, after.imag)
    gained = np.angle(after) - np.angle(before) + 2 * np.pi * crossings
    assert gained == pytest.approx(np.angle(after / before), abs=1e-12)


@pytest.mark.parametrize(
    ("model", "method", "exact", "work", "precision"),
    [
        ({}, "sde", "fokker-planck", {"replicas": 256}, 0.07),
        ({}, "polar-sde", "polar", {"replicas": 512}, 0.05),
        ({"model": "fixed-point", "N": 500}, "ssa", "master", {"replicas": 512}, 0.01),
        ({"model": "fixed-point", "N": 5000}, "sde", "fokker-planck", {"replicas": 512}, 0.01),
        ({"model": "rps", "N": 96}, "ssa", "master", {}, 0.002),
        ({"model": "rps", "N": 30, "mu": 1e-8}, "ssa", "master", {}, 1e-8),
    ],
)
def test_a_simulation_agrees_with_its_equation(model, method, exact, work, precision):
    result = run(method=method, **model, **work)
    omega, error = result.summary["omega"], result.summary["stderr"]
    assert error < precision
    assert abs(omega - run(method=exact, **model).summary["omega"]) < 3.5 * error
    angle = result.tables["angle"]
    assert abs(angle["mean"][-1] / angle["t"][-1] - omega) < error
    assert angle["stderr"][-1] / angle["t"][-1] == pytest.approx(error, rel=0.1)


def test_the_exact_ring_is_as_thick_as_theory_says():
    system = Ring(0.5, 0.0, 0.0, 2000)
    plan = Plan(system, "ssa", 64, 0.006, seed=1, intervals=3)
    samples = plan.start()
    while samples.progress().min() < 1:
        samples.advance(0)
    across, up = np.moveaxis(samples.counts() / 2000 - 1, -1, 0).reshape(2, -1)
    scores = (np.hypot(across, up) - 0.5**0.5) / ring.thickness(
        system.constants, np.arctan2(up, across)
    )
    assert abs(scores.std() - 1) < 4 / np.sqrt(2 * len(scores))


def test_the_standard_error_is_the_spread_between_seeds():
    results = [
        run(method="polar-sde", replicas=64, t_end=2, seed=seed).summary for seed in range(40)
    ]
    spread = np.std([each["omega"] for each in results], ddof=1)
    # The spread of 40 values is itself uncertain by 11%.
    assert spread == pytest.approx(np.mean([each["stderr"] for each in results]), rel=0.35)


def test_replicas_that_die_out_are_counted():
    some = run(method="sde", K=2500, replicas=128, t_end=2)
    assert 0 < some.summary["died_out"] < 128
    assert some.notes[0].startswith(f"{some.summary['died_out']} of 128 replicas lost a species")
    every = run(method="sde", K=1000, replicas=64)
    assert (every.status, every.summary["omega"], every.summary["died_out"]) == (
        "extinction",
        None,
        64,
    )


def test_a_run_too_short_to_turn_says_so():
    result = run(model="rps", method="ssa", N=30, mu=1e-8, t_end=1)
    assert "too few turns" in result.notes[0]


def test_a_path_depends_on_its_seed_and_not_on_its_company():
    few, many, other = (
        run(method="sde", t_end=0.5, **given).tables["paths"]["path 2"]
        for given in ({"replicas": 64}, {"replicas": 192}, {"replicas": 64, "seed": 2})
    )
    assert (few == many).all()
    assert (few != other).any()


def test_a_run_that_outlasts_its_estimate_stops_at_the_budget(monkeypatch):
    monkeypatch.setattr(Plan, "expected_steps", 1)
    monkeypatch.setenv("CYCLIC_DASH_MAX_EVENTS", "1e7")
    result = run(method="polar-sde", replicas=64, t_end=100)
    assert result.status == "budget"
    assert result.tables["angle"]["t"][-1] < 100


def test_the_cloud_is_spread_as_the_stationary_density():
    cloud = cyclic_dash.run("current-cloud").tables["cloud"]
    density = run(method="fokker-planck").tables["density"]
    for name in ("x_A", "x_B"):
        means = np.nanmean(cloud[name].reshape(192, -1), axis=1)
        expected = np.average(density[name], weights=density["density"])
        assert abs(means.mean() - expected) < 3.5 * means.std() / np.sqrt(192)


def test_the_sweep_streams_points_that_lie_on_the_exact_curve():
    def sweep(**given):
        return cyclic_dash.run("current-sweep", points=3, p_max=10, **given).tables["points"]

    exact, sampled = sweep(method="conserved"), sweep(method="sde", replicas=64, t_end=16)
    assert exact["omega"][2] == run(method="conserved", p1=0, p2=10).summary["omega"]
    assert sweep(method="fokker-planck")["omega"] == pytest.approx(exact["omega"], abs=2e-3)
    assert (abs(sampled["omega"] - exact["omega"]) < 3.5 * sampled["stderr"]).all()
