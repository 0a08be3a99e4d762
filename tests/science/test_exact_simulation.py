"""The random numbers and the simulators, against libm and the master equation."""

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply

from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import triangular_grid
from cyclic_dash.solvers.kernels.random import (
    STRIDE,
    draw,
    exponential,
    logarithm,
    streams,
    two_uniforms,
)
from cyclic_dash.solvers.markov.chain import build_chain
from cyclic_dash.solvers.markov.master import NotUnique, stationary
from cyclic_dash.solvers.stochastic.gillespie import exact
from cyclic_dash.solvers.stochastic.lanes import rounds
from cyclic_dash.solvers.stochastic.path import ExactPath
from cyclic_dash.solvers.stochastic.process import Process
from cyclic_dash.solvers.stochastic.sampling import Samples

MODEL, P = SCHEMES["minimal"], (0.5, 0.02)


def variates(seed, count):
    positions = streams(seed, 1) + np.arange(count, dtype=np.uint64) * STRIDE
    return two_uniforms(draw(positions))


def finished(path):
    while not path.finished:
        path.advance()
    return path


def test_the_draws_are_splitmix64s():
    assert draw(np.array([STRIDE])) == 0xE220A8397B1DCDAF


def test_the_logarithm_matches_libm():
    x = np.append(variates(1, 200_000)[1], [2.0**-53, 1 - 2.0**-53, 0.5**0.5, 1e-300, 1e300])
    assert abs(logarithm(x) / np.log(x) - 1).max() < 1e-15


def test_a_wait_is_the_logarithm_of_its_bits():
    bits = np.append(np.random.default_rng(1).integers(0, 2**32, 200_000), [0, 1, 2, 2**32 - 1])
    exact = -np.log((bits | 1) / 2**32)
    found = exponential(bits.astype(np.uint32))
    assert found == pytest.approx(exact, rel=1e-6, abs=1e-7)
    assert found.min() >= 0


@pytest.mark.parametrize("lag", [0, 1])
def test_picks_and_waits_are_uniform_and_independent(lag):
    picks, waits = variates(2, 500_000)
    cells, _, _ = np.histogram2d(np.roll(picks, lag), waits, 50, [(0, 1), (0, 1)])
    assert abs(stats.norm.ppf(stats.chisquare(cells.ravel()).pvalue)) < 4


def test_an_ensemble_has_the_master_equations_distribution():
    size, start, time = 8, [5, 2, 1], 3.0
    chain = build_chain(MODEL, P, size, triangular_grid(size))
    rates = chain.transitions()
    generator = rates - sparse.diags_array(rates.sum(axis=1))
    expected = expm_multiply(generator.T * time, (start == chain.states.T).all(axis=1) * 1.0)

    samples = Samples(Process(MODEL, P, size, exact), start, streams(3, 64 * 200), np.array([time]))
    list(rounds([samples]))
    found = (samples.counts() == chain.states.T).all(axis=2).sum(axis=0)
    assert found.sum() == 64 * 200, "a replica left the simplex"
    assert abs(stats.norm.ppf(stats.chisquare(found, expected * found.sum()).pvalue)) < 4


def test_a_path_does_not_depend_on_its_sampling_and_repeats_its_lane():
    start, seeds = [100, 100, 100], streams(4, 64)
    sparse_times, dense_times = np.linspace(0, 50, 6), np.linspace(0, 50, 5001)
    coarse = finished(ExactPath(MODEL, P, 300, start, seeds[5], sparse_times)).samples()[1]
    fine = finished(ExactPath(MODEL, P, 300, start, seeds[5], dense_times)).samples()[1]
    assert (coarse == fine[::1000]).all()
    assert (fine >= 0).all()
    assert (fine.sum(axis=1) == 300).all()

    lanes = Samples(Process(MODEL, P, 300, exact), start, seeds, sparse_times)
    list(rounds([lanes]))
    assert (lanes.counts()[5] == coarse).all()


def test_an_absorbed_path_ends_at_once():
    times = np.array([0, 1e300])
    path = finished(ExactPath(MODEL, (0.5, 0.0), 20, [7, 7, 6], streams(5, 1)[0], times))
    assert path.absorbed
    assert sorted(path.counts) == [0, 0, 20]
    assert path.samples()[0][-1] == path.clock < 1e4


@pytest.mark.parametrize("size", [9, 10])
def test_the_stationary_state_is_the_generators_null_vector(size):
    chain = build_chain(SCHEMES["noisy"], P, size, triangular_grid(size))
    rates = chain.transitions().toarray()
    null = np.linalg.svd((rates - np.diag(rates.sum(axis=1))).T)[2][-1]
    assert stationary(chain) == pytest.approx(null / null.sum(), rel=1e-9)


def test_three_absorbing_corners_have_no_unique_stationary_state():
    with pytest.raises(NotUnique):
        stationary(build_chain(MODEL, (0.5, 0.0), 6, triangular_grid(6)))
