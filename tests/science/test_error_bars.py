"""Over many seeds, a result's miss is as large as its standard error says."""

import numpy as np
import pytest

from cyclic_dash import run

MASTER, CHAIN = {"method": "master"}, {"method": "chain"}
SPECTRAL = {"variance": "stderr", "peak": "peak_stderr"}
BOTH = {"time": "stderr", "fixation": "fixation_stderr"}
SEEDS = 40


@pytest.mark.parametrize(
    ("study", "values", "exact", "errors"),
    [
        ("period", {"N": 64, "mu": 0.004}, MASTER, {"period": "stderr"}),
        ("period", {"N": 64, "mu": 1e-5, "cycles": 50}, MASTER, {"period": "stderr"}),
        ("quasi-cycles", {"N": 60, "replicas": 32}, MASTER, SPECTRAL),
        ("escape", {"N": 100, "runs": 64}, MASTER, {"time": "stderr"}),
        ("edge", {"N": 100, "scheme": "noisy"}, CHAIN, BOTH),
        ("current", {"model": "rps", "N": 32, "t_end": 60}, MASTER, {"omega": "stderr"}),
        ("model-ensemble", {"model": "-> X; 6; X -> ; X", "t_end": 1}, MASTER, {"mean": "stderr"}),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_two_errors_cover_the_exact_value(study, values, exact, errors):
    truth = run(study, **values, **exact).summary
    found = [run(study, **values, method="ssa", seed=seed).summary for seed in range(SEEDS)]
    for value, error in errors.items():
        misses = np.ravel([np.subtract(each[value], truth[value]) / each[error] for each in found])
        # Their root mean square has a standard error of 1/√(2·SEEDS).
        assert np.sqrt(np.mean(misses**2)) == pytest.approx(1, abs=3.5 / np.sqrt(2 * SEEDS))
        assert np.mean(abs(misses) < 2) > 0.95 - 3.5 * np.sqrt(0.95 * 0.05 / SEEDS)


def test_a_broad_peak_is_not_given_a_narrow_error():
    exact = run("quasi-cycles", N=100, mu=0.05, method="master").summary["peak"]
    found = run("quasi-cycles", N=100, mu=0.05, seed=23).summary
    assert abs(found["peak"] - exact) < 3 * found["peak_stderr"]
