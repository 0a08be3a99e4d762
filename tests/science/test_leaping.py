"""Leaping, against the master equation, exact simulation, and its own order of convergence."""

import math

import numpy as np
import pytest
from scipy import stats

from cyclic_dash import Refusal, run
from cyclic_dash.models.text import read_model
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.kernels.poisson import poisson
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.stochastic.lanes import rounds
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.solvers.stochastic.sampling import Samples


@kernel
def variates(mean, count):
    drawn, position = np.empty(count), np.uint64(1)
    for k in range(count):
        drawn[k], position = poisson(mean, position)
    return drawn


@pytest.mark.parametrize("mean", [1e-3, 0.8, 13.9, 14.0, 300.0, 1e9])
def test_the_variates_are_poissons(mean):
    drawn = variates(mean, 400_000)
    edges = np.unique(stats.poisson.ppf(np.linspace(0.001, 0.999, 60), mean))
    chances = np.diff([0, *stats.poisson.cdf(edges, mean), 1])
    found = np.bincount(np.searchsorted(edges, drawn), minlength=len(chances))
    assert abs(stats.norm.ppf(stats.chisquare(found, chances * len(drawn)).pvalue)) < 4


@pytest.mark.parametrize("scheme", ["minimal", "noisy"])
@pytest.mark.parametrize(("region", "mu"), [("I", 1e-2), ("II", 3e-4), ("III", 1e-5)])
def test_the_period_is_within_a_hundredth_of_the_master_equations(scheme, region, mu):
    values = {"N": 300, "mu": mu, "scheme": scheme}
    exact = run("period", method="master", **values).summary["period"]
    leapt = run("period", method="leap", cycles=20_000, **values).summary
    assert leapt["region"] == region
    assert abs(leapt["period"] - exact) < 0.01 * exact + 2 * leapt["stderr"]


@pytest.mark.parametrize("scheme", ["minimal", "noisy"])
@pytest.mark.parametrize("mu", [1e-3, 1e-5, 1e-6])
def test_and_of_exact_simulations_where_leaps_hold_many_events(scheme, mu):
    exact, leapt = (
        run("period", N=8192, mu=mu, scheme=scheme, method=method, cycles=3000).summary
        for method in ("ssa", "leap")
    )
    noise = math.hypot(exact["stderr"], leapt["stderr"])
    assert abs(leapt["period"] - exact["period"]) < 0.005 * exact["period"] + 3 * noise
    assert leapt["events"] < exact["events"] / 30


def test_the_error_falls_as_the_square_of_the_step():
    model, errors = read_model("X -> 2X; X\n2X -> X; X^2"), []
    for tolerance in (0.2, 0.1, 0.05):
        process = SIMULATIONS["leap"].process(
            model, (), 1e14, np.array([[0.1, 1]]), 40, tolerance=tolerance, sampled=4
        )
        samples = Samples(process, [1e13], streams(1, 64), np.array([4.0]))
        list(rounds([samples]))
        errors.append(abs(samples.counts().mean() / 1e14 - 1 / (1 + 9 * math.exp(-4))))
    assert errors[1] < 0.01
    assert -np.diff(np.log2(errors)) == pytest.approx([2, 2], abs=0.5)


def test_a_refusal_of_too_many_events_offers_leaping():
    with pytest.raises(Refusal, match="method=leap"):
        run("period", N=1e9)
