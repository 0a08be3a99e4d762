import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.games import IMITATION, cyclic_payoff, imitation_constants
from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.models.simplex import CENTRE, from_plane, to_plane

shares = arrays(float, 3, elements=st.floats(1e-6, 1)).map(lambda x: x / x.sum())
rates = st.floats(0, 2)


def replicator_mutator(x, payoff, mu):
    return x * (payoff @ x - x @ payoff @ x) + mu * (1 - 3 * x)


@given(shares, rates, rates, st.sampled_from(list(SCHEMES.values())))
def test_both_schemes_have_the_replicator_mutator_mean_field(x, beta, mu, model):
    expected = replicator_mutator(x, cyclic_payoff(1 + beta), mu)
    assert model.drift(x, (beta, mu)) == pytest.approx(expected, abs=1e-13)


@given(shares, arrays(float, (3, 3), elements=st.floats(-10, 10)), rates)
def test_imitation_has_it_for_any_payoff_with_no_negative_rate(x, payoff, mu):
    p = imitation_constants(payoff, mu)
    assert IMITATION.drift(x, p) == pytest.approx(replicator_mutator(x, payoff, mu), abs=1e-12)
    assert (IMITATION.rate_table(x, p) >= 0).all()


@given(rates, rates)
def test_the_centres_eigenvalues_are_mobilias(beta, mu):
    found = np.sort_complex(np.linalg.eigvals(SCHEMES["noisy"].free_jacobian(CENTRE, (beta, mu))))
    growth, frequency = beta / 6 - 3 * mu, (2 + beta) / (2 * np.sqrt(3))
    assert found == pytest.approx([growth - 1j * frequency, growth + 1j * frequency])


@given(shares, st.integers(1, 10**12))
def test_whole_counts_keep_the_total_and_stay_within_one(x, size):
    counts = whole_counts(x, size)
    assert counts.sum() == size
    assert (abs(counts - x * size) <= 1).all()


@given(shares)
def test_the_plane_and_back(x):
    assert from_plane(to_plane(x)) == pytest.approx(x, abs=1e-15)
