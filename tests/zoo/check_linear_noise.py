"""Linear noise in every species, beside the Lyapunov equation of the specimen's own Python."""

import numpy as np
import pytest
from scipy.linalg import orth

from cyclic_dash.solvers.deterministic.equilibria import find_equilibria
from cyclic_dash.solvers.stochastic.linear_noise import linear_noise


def variances_and_spectra(specimen):
    model, size = specimen.model, specimen.size
    points = find_equilibria(model, model.p, model.start).points
    x = min(points, key=lambda each: each.stability != "stable").point
    found = linear_noise(model, model.p, size, x)

    # Orthonormal coordinates along the jumps, where the product picks species.
    along, h = orth(specimen.jumps.T), 1e-6 * (x.max() or 1)
    slopes = [specimen.drift(x + h * each) - specimen.drift(x - h * each) for each in along.T]
    jacobian, same = along.T @ np.transpose(slopes) / (2 * h), np.eye(len(along.T))
    kicks = specimen.jumps @ along
    noise = kicks.T * specimen.rates(x) @ kicks / size
    lyapunov = np.kron(jacobian, same) + np.kron(same, jacobian)
    covariance = along @ np.linalg.solve(lyapunov, -noise.ravel()).reshape(noise.shape) @ along.T
    omega = np.linspace(0, 5 / specimen.duration, 201)
    response = along @ np.linalg.inv(1j * omega[:, None, None] * same - jacobian)
    powers = (response @ noise * response.conj()).sum(axis=-1).real.T
    for s in {0, len(x) // 2, len(x) - 1}:
        species = found.of(s)
        assert species.variance == pytest.approx(covariance[s, s], rel=1e-7, abs=0)
        assert species.autocovariance(0) == pytest.approx(covariance[s, s], rel=1e-7, abs=0)
        assert species.spectrum(omega) == pytest.approx(powers[s], rel=1e-6, abs=0)
        assert (species.peak() or 0) == pytest.approx(omega[powers[s].argmax()], abs=omega[1])


CHECKS = {
    variances_and_spectra: (
        *("annihilation", "explosion", "epidemic", "predator and prey", "Brusselator", "Yang"),
        *("Yang without mutation", "Robertson", "Oregonator", "chaotic food chain"),
    )
}
