import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.signal import lfilter

import cyclic_dash
from cyclic_dash.models.games import IMITATION, cyclic_payoff, imitation_constants
from cyclic_dash.models.papers import MORAN
from cyclic_dash.models.simplex import triangular_grid
from cyclic_dash.solvers.markov.backward import modes_of
from cyclic_dash.solvers.markov.chain import build_chain
from cyclic_dash.solvers.markov.master import stationary
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.solvers.stochastic.spectra import Fluctuations, peak_of
from cyclic_dash.studies.params import Refusal

SMALL = {"N": 90, "mu": 0.03}


def run(**params):
    return cyclic_dash.run("quasi-cycles", **params)


@given(st.floats(0, 100), st.floats(0, 10))
def test_the_moran_process_has_the_replicator_equations_for_its_mean_field(epsilon, mu):
    x = triangular_grid(7) / 7
    expected = IMITATION.drift(x, imitation_constants(cyclic_payoff(epsilon), mu))
    assert MORAN.drift(x, (epsilon, mu)) == pytest.approx(expected, abs=1e-12)


@settings(max_examples=25)
@given(st.floats(0, 1), st.floats(1e-4, 0.15), st.integers(4, 10**6))
def test_the_linear_theory_is_the_papers_with_its_factors_corrected(epsilon, mu, size):
    result = run(method="lna", epsilon=epsilon, mu=mu, N=size)
    growth, turning = (epsilon - 1) / 6 - 3 * mu, (1 + epsilon) / (2 * np.sqrt(3))
    natural = np.hypot(growth, turning)

    frequency, power = result.tables["spectrum"].values()
    resonance = (frequency**2 - natural**2) ** 2 + (2 * growth * frequency) ** 2
    eq_14 = 8 * (1 + 3 * mu) / (9 * size) * (natural**2 + frequency**2) / resonance
    assert power == pytest.approx(eq_14 / 2, rel=1e-8)

    lag, covariance = result.tables["autocovariance"].values()
    eq_17 = 4 * (1 + 3 * mu) / (3 * size * -growth) * np.exp(growth * lag) * np.cos(turning * lag)
    assert covariance == pytest.approx(eq_17 / 6, abs=1e-9 * eq_17[0])

    eq_15_squared = natural * (2 * turning - natural)
    if eq_15_squared > 1e-3:
        assert result.summary["peak"] == pytest.approx(np.sqrt(eq_15_squared), rel=1e-5)
    elif eq_15_squared < 0:
        assert result.summary["peak"] is None


@pytest.mark.parametrize(("size", "p"), [(4, (0.5, 0.01)), (24, (0.5, 0.05)), (25, (2.5, 0.01))])
def test_the_exact_autocovariance_is_that_of_the_whole_generator(size, p):
    chain = build_chain(MORAN, p, size, triangular_grid(size))
    probabilities, rates = stationary(chain), chain.transitions().toarray()
    generator, share = rates - np.diag(rates.sum(axis=1)), chain.states[0] / size - 1 / 3
    lags = np.array([0, 0.7, 5, 20])
    expected = [(probabilities * share) @ expm(generator * lag) @ share for lag in lags]
    modes = modes_of(chain, probabilities, share, 0.5)
    assert modes.autocovariance(lags) == pytest.approx(expected, abs=1e-7)

    # Ω = tan u maps the half line to an interval.
    u = (np.arange(20_000) + 0.5) * np.pi / 40_000
    integral = (modes.spectrum(np.tan(u)) / np.cos(u) ** 2).mean() / 2
    assert integral == pytest.approx(expected[0], rel=1e-4)


def test_the_exact_variance_nears_the_linear_one_as_one_over_n():
    sweep = {"mu": 0.1, "low": 60, "high": 240, "points": 3}
    exact, linear = (
        np.array(cyclic_dash.run("variance-sweep", method=method, **sweep).summary["variance"])
        for method in ("master", "lna")
    )
    excess = exact / linear - 1
    assert excess[:-1] / excess[1:] == pytest.approx(2, rel=0.1)


def test_the_estimators_recover_a_known_resonance():
    step, root = 0.25, -0.1 + 0.7j
    noise = np.random.default_rng(1).normal(size=(100, 4500, 2)) @ [1, 1j]
    memory = np.exp(root * step)
    signal = lfilter([np.sqrt(1 - abs(memory) ** 2)], [1, -memory], noise).real[:, -4096:]
    measured = Fluctuations(100, 2048, step)
    for record in np.split(signal, 2, axis=1):
        measured.add(record)

    covariance, error = mean_and_error(measured.autocovariances())
    assert (abs(covariance - np.exp(root * measured.lags).real) < 4.5 * error).all()
    # The variance is 1, and is ∫S dΩ/2π over both signs of Ω.
    area, error = mean_and_error(np.trapezoid(measured.spectra(), measured.frequencies) / np.pi)
    assert abs(area - 1) < 4 * error
    peak, error = peak_of(measured.frequencies, measured.spectra())
    assert abs(peak - 0.7) < 4 * error < 0.03
    assert not measured.drifts()


def test_white_noise_has_no_peak():
    measured = Fluctuations(200, 256, 1.0)
    measured.add(np.random.default_rng(1).normal(size=(200, 256)))
    assert peak_of(measured.frequencies, measured.spectra()) is None


@pytest.mark.parametrize("epsilon", [0.5, 2])
def test_simulation_agrees_with_the_master_equation(epsilon):
    simulated, exact = (run(method=each, epsilon=epsilon, **SMALL) for each in ("ssa", "master"))
    for key, error in (("variance", "stderr"), ("peak", "peak_stderr")):
        assert abs(simulated.summary[key] - exact.summary[key]) < 4 * simulated.summary[error]
    for name in ("spectrum", "autocovariance"):
        x, y, error = simulated.tables[name].values()
        expected = np.interp(x, *exact.tables[name].values())
        # The window blurs the peak by up to 2%, and aliasing adds 1% to the tail.
        assert (abs(y - expected) < 4.5 * error + 0.03 * abs(expected)).all()
    for result in (simulated, exact):
        assert any("negative" in note for note in result.notes) == (epsilon > 1)


def test_the_mean_of_many_paths_follows_the_ode_and_one_path_does_not():
    tables = cyclic_dash.run("moran-paths", N=3000, t_end=60, replicas=64).tables
    ode, mean, path = (tables[name]["rock"][1:] for name in ("ode", "mean", "path"))
    error = tables["mean"]["stderr rock"][1:]
    assert (abs(mean - ode) < 4.5 * error).all()
    assert (path - ode).std() > 3 * error.mean()


def test_a_population_that_is_still_drifting_says_so():
    assert "still changing" in " ".join(run(N=120, mu=1e-9, epsilon=0.5, records=6).notes)


@pytest.mark.parametrize(
    ("params", "status", "reason"),
    [
        ({"method": "lna", "epsilon": 1.5}, "out of range", "needs a centre that attracts"),
        ({"method": "lna", "epsilon": 1.18}, "out of range", "needs a centre that attracts"),
        ({"method": "master", "mu": 0}, "extinction", "absorbed"),
        ({"method": "ssa", "mu": 0}, "extinction", "absorbed"),
    ],
)
def test_a_question_without_an_answer_gets_the_reason(params, status, reason):
    result = run(**params)
    assert (result.status, result.summary["variance"]) == (status, None)
    assert reason in result.notes[0]


@pytest.mark.parametrize(
    ("study", "params", "culprit"),
    [
        ("quasi-cycles", {"method": "master", "N": 5000}, "N"),
        ("quasi-cycles", {"N": 10**6, "records": 1000}, "N"),
        ("quasi-cycles", {"epsilon": 1, "replicas": 4096}, "replicas"),
        ("moran-paths", {"t_end": 5000, "replicas": 4096}, "replicas"),
        ("variance-sweep", {"low": 1}, "low"),
        ("variance-sweep", {"vary": "epsilon"}, "high"),
        ("variance-sweep", {"low": 100, "high": 50}, "low"),
    ],
)
def test_too_much_is_refused_by_name(study, params, culprit):
    with pytest.raises(Refusal, match=f"^{culprit}:"):
        cyclic_dash.run(study, **params)
