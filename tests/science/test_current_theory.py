"""The models of Russell and Blythe (2013), diffusion on a circle, and the linear theory."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import iv

import cyclic_dash
from cyclic_dash.models.papers import PATCH, RING, SCHEMES
from cyclic_dash.solvers.stochastic.linear_noise import NotStable, linear_noise
from cyclic_dash.theory import ring
from cyclic_dash.theory.circle import CircleDiffusion, angles

radii, noises, densities = st.floats(0.05, 0.95), st.floats(0, 100), st.floats(0.01, 3)
PHI = angles(512)
SHARE = 3.7 / 12.7


def omega(**given):
    return cyclic_dash.run("current", **given).summary["omega"]


def patch_noise(r1, r2, size=1000):
    constants = (2.1, 0.5, 2.5, 0.9, r1, r2, 0)
    return linear_noise(PATCH, constants, size, [SHARE, SHARE, 1 - 2 * SHARE])


@given(radii, noises, noises, densities, densities)
def test_the_ring_has_eq_24_for_its_mean_field_whatever_its_noise(q, p1, p2, a, b):
    x = np.array([a, b])
    expected = 5000 * x * (x - 1) * (q - (a - 1) ** 2 - (b - 1) ** 2)
    assert RING.drift(x, (q, p1, p2, 5000)) == pytest.approx(expected, abs=1e-6)


@given(st.floats(-0.9, 0.25), st.floats(-0.9, 0.25))
def test_the_patch_has_eqs_8_and_16_for_its_linear_theory(r1, r2):
    linear = patch_noise(r1, r2, size=1)
    assert linear.jacobian == pytest.approx(-SHARE * np.array([[6.7, 6], [6, 6.7]]))
    balanced = 4.2 * SHARE * 5.3 / 12.7
    halved = balanced + 2 * np.array([r1, r2]) * SHARE * (2 * SHARE - 1)
    assert linear.diffusion == pytest.approx(2 * np.diag(halved))
    assert linear.omega() == pytest.approx(-patch_noise(r2, r1).omega(), abs=1e-12)
    assert linear.omega() * (r1 - r2) >= 0


def test_the_linear_current_runs_round_ellipses_and_vanishes_at_detailed_balance():
    linear = patch_noise(-0.6, 0)
    assert linear.omega() == pytest.approx(-0.0973886442, abs=1e-9)
    eigenvalues = np.linalg.eigvals(linear.circulation())
    assert sorted(eigenvalues.imag) == pytest.approx([linear.omega(), -linear.omega()])
    assert eigenvalues.real == pytest.approx(0, abs=1e-12)
    assert patch_noise(-0.3, -0.3).circulation() == pytest.approx(0, abs=1e-12)


def test_the_linear_spectrum_is_the_transform_of_the_autocovariance():
    linear = linear_noise(SCHEMES["minimal"], (0.5, 0.1), 100, np.full(3, 1 / 3))
    lags = np.linspace(-80, 80, 8001)
    waves = np.exp(-0.7j * lags)[:, None, None]
    transform = np.trapezoid(linear.autocovariance(lags) * waves, lags, axis=0)
    assert linear.spectrum(0.7) == pytest.approx(transform, rel=1e-4)
    with pytest.raises(NotStable, match="needs a stable equilibrium"):
        linear_noise(SCHEMES["minimal"], (0.5, 0.001), 100, np.full(3, 1 / 3))


@pytest.mark.parametrize(("tilt", "depth"), [(0.3, 1), (-2, 1), (0.1, 4)])
def test_a_tilted_washboard_turns_as_its_closed_form_says(tilt, depth):
    # With D = 1 (Risken 1989, section 11.3).
    area = quad(lambda y: math.exp(-tilt * y) * iv(0, 2 * depth * math.sin(y / 2)), 0, 2 * math.pi)
    washboard = CircleDiffusion(tilt - depth * np.sin(PHI), np.full(512, 2.0))
    assert washboard.omega == pytest.approx(-math.expm1(-2 * math.pi * tilt) / area[0], rel=1e-9)


def test_kramers_formula_improves_as_the_barrier_grows():
    def error(depth):
        washboard = CircleDiffusion(0.2 - depth * np.sin(PHI), np.full(512, 2.0))
        return washboard.deepest_well().omega / washboard.omega - 1

    assert 0 < error(8) < 0.04
    assert error(4) / error(8) == pytest.approx(2, rel=0.15)
    assert CircleDiffusion(2 - np.sin(PHI), np.full(512, 2.0)).deepest_well() is None


def test_the_reductions_match_a_separate_implementation():
    assert omega(method="polar") == pytest.approx(-1.3492358, abs=1e-7)
    assert omega(method="conserved") == pytest.approx(-1.2624496, abs=1e-7)
    kramers = cyclic_dash.run("current", method="kramers")
    assert kramers.summary["barriers"] == pytest.approx([2.10, 2.56], abs=0.005)
    left, floor, right = kramers.tables["well"]["potential"]
    assert [left - floor, right - floor] == pytest.approx(kramers.summary["barriers"], abs=1e-3)


@given(radii, noises, noises, st.sampled_from([ring.polar, ring.conserved]))
def test_swapping_the_extra_noises_mirrors_the_ring(q, p1, p2, chart):
    one, other, level = (
        ring.reduction((q, *noise, 5000), chart) for noise in ((p1, p2), (p2, p1), (p1, p1))
    )
    assert one.omega == pytest.approx(-other.omega, abs=1e-8)
    assert level.omega == 0
    assert one.density.min() > 0


@given(radii, densities, densities)
def test_the_flow_conserves_the_conserved_angle(q, a, b):
    x = np.array([a, b])
    w, slope, _ = ring.conserved(x)
    change = slope * RING.drift(x, (q, 0, 0, 1))
    assert w[0] * change[1] == pytest.approx(w[1] * change[0], rel=1e-9, abs=1e-9)
