"""Simulated ensembles, beside equations that are built from the specimen's Python."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply

from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.stochastic.lanes import rounds
from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.solvers.stochastic.sampling import Samples
from tests.zoo.check_markov import CEILING, SHORTER, moments, plain_equation

# These have too many states for a master equation, so they are simulated in large numbers.
LARGE = {"Oregonator": 1e4, "twenty stages": 1e3}
# Their fast reactions would take too many steps.
BRIEF = {"Oregonator": 0.01, "Robertson": 1e-3}


def final_counts(specimen, method, size, end, runs, orbit):
    model = specimen.model
    process = SIMULATIONS[method].process(model, model.p, size, orbit, end)
    samples = Samples(process, np.rint(specimen.x0 * size), streams(1, runs), np.array([end]))
    list(rounds([samples]))
    counts = samples.counts()[:, 0]
    assert counts.min() >= 0
    return counts


def assert_moments(counts, mean, sd, slack=1e-9):
    """Each within 4.5 standard errors. That of a variance comes from the fourth moment."""
    root, squares = np.sqrt(len(counts)), (counts - mean) ** 2
    assert (abs(counts.mean(axis=0) - mean) <= 4.5 * sd / root + slack).all()
    error = np.maximum(squares.std(axis=0), sd) / root
    assert (abs(squares.mean(axis=0) - sd**2) <= 4.5 * error + slack * (1 + sd)).all()


def linear_noise_over_time(specimen, end):
    """The mean field's orbit, and N times the variances at its end."""
    n, jumps = len(specimen.x0), specimen.jumps
    unit = specimen.x0.max() or 1
    nudges = 1e-5 * unit * np.eye(n)

    def change(_, y):
        x, covariance = y[:n, None], y[n:].reshape(n, n)
        slopes = (specimen.drift(x + nudges) - specimen.drift(x - nudges)) / (2e-5 * unit)
        spread = slopes @ covariance + jumps.T * specimen.rates(y[:n]) @ jumps / 2
        return np.append(specimen.drift(y[:n]), spread + spread.T)

    start = np.append(specimen.x0, np.zeros(n * n))
    y = solve_ivp(change, (0, end), start, "DOP853", rtol=1e-7, atol=1e-10 * unit).y
    return y[:n], y[n:, -1].reshape(n, n).diagonal()


def in_large_numbers(specimen, method, size, runs):
    end = specimen.duration * BRIEF.get(specimen.name, 1)
    orbit, variances = linear_noise_over_time(specimen, end)
    counts = final_counts(specimen, method, size, end, runs, orbit)
    assert_moments(counts, size * orbit[:, -1], np.sqrt(size * variances), slack=0.5)


def exact_ensemble(specimen, method="ssa"):
    if specimen.name in LARGE:
        in_large_numbers(specimen, method, LARGE[specimen.name], 128)
        return
    end = specimen.duration * SHORTER.get(specimen.name, 1)
    states, generator = plain_equation(specimen, CEILING.get(specimen.name, np.inf))
    if states.shape[1] < 500:
        p = expm(generator.toarray() * end)[0]
    else:
        p = expm_multiply(generator.T * end, np.eye(1, states.shape[1])[0])
    counts = final_counts(specimen, method, specimen.size, end, 2048, specimen.x0[:, None])
    assert_moments(counts, *moments(states, p))
    if specimen.name == "annihilation":
        assert final_counts(specimen, method, 1, 1e3, 64, specimen.x0[:, None]) == pytest.approx(1)


def langevin_ensemble(specimen):
    size = 1e8 if specimen.name == "Robertson" else 3e3 * specimen.size
    in_large_numbers(specimen, "sde", size, 256)


def leaping_ensemble(specimen):
    exact_ensemble(specimen, "leap")


CHECKS = {exact_ensemble: (), leaping_ensemble: (), langevin_ensemble: ()}
