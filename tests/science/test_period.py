import json
import subprocess

import numpy as np
import pytest

from cyclic_dash import Refusal, run
from cyclic_dash.theory.period_laws import logarithmic_law
from tests.support.server import COMMAND, environment


def period(**values):
    return run("period", **values).summary["period"]


@pytest.mark.parametrize(
    ("mu", "expected"),
    [(5 / 198, 8.98816017), (1 / 216, 14.3115019), (1e-6, 40.2282721), (1e-12, 81.6870583)],
)
def test_the_odes_period_matches_a_separate_implementation(mu, expected):
    assert period(beta=0.5, mu=mu, method="ode") == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("beta", [0.5, 1, 3])
def test_the_odes_period_tends_to_the_logarithmic_law(beta):
    law = logarithmic_law(beta, 1e-12)
    assert period(beta=beta, mu=1e-12, method="ode") == pytest.approx(law, abs=1e-4)


@pytest.mark.parametrize(
    ("scheme", "mu", "expected"),
    [("minimal", 1 / 216, 15.1866489), ("minimal", 1e-4, 132.004565), ("noisy", 1e-3, 26.6879251)],
)
def test_the_master_equation_matches_a_separate_implementation(scheme, mu, expected):
    assert period(N=256, mu=mu, scheme=scheme, method="master") == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "values",
    [
        {"N": 128, "mu": 1 / 216},
        {"N": 128, "mu": 1e-7},
        {"N": 128, "mu": 1e-3, "scheme": "noisy"},
        {"N": 60, "mu": 0.1},
        {"N": 5, "mu": 0.01},
    ],
    ids=str,
)
def test_simulation_agrees_with_the_master_equation(values):
    found = run("period", cycles=20_000, **values).summary
    assert abs(found["period"] - period(method="master", **values)) < 4 * found["stderr"]


def test_the_error_bar_is_the_scatter_between_seeds():
    values = {"N": 64, "mu": 1e-3}
    exact = period(method="master", **values)
    runs = [run("period", seed=seed, **values).summary for seed in range(60)]
    scores = np.array([(each["period"] - exact) / each["stderr"] for each in runs])
    assert abs(scores.mean()) < 4 / np.sqrt(60)
    assert abs(scores.std() - 1) < 4 / np.sqrt(2 * 60)


def test_the_langevin_equation_agrees_with_exact_simulation_in_region_one():
    values = {"N": 4000, "mu": 1 / 216, "cycles": 6000}
    one, other = (run("period", method=method, **values).summary for method in ("sde", "ssa"))
    assert abs(one["period"] - other["period"]) < 4 * np.hypot(one["stderr"], other["stderr"])


@pytest.mark.parametrize(
    ("values", "status"),
    [
        ({"method": "ode", "mu": 0.1}, "no cycle"),
        ({"method": "ode", "mu": 0}, "no cycle"),
        ({"method": "ode", "beta": 0, "mu": 0}, "no cycle"),
        ({"method": "ssa", "mu": 0, "N": 64}, "extinction"),
        ({"method": "sde", "mu": 1e-9}, "out of range"),
    ],
    ids=str,
)
def test_a_question_without_an_answer_gets_no_number(values, status):
    result = run("period", **values)
    assert (result.status, result.summary["period"]) == (status, None)
    assert result.notes


@pytest.mark.parametrize(
    ("study", "values", "parameter"),
    [
        ("period", {"N": 1e9, "method": "master"}, "N"),
        ("period", {"N": 1e12}, "N"),
        ("period", {"N": 64, "mu": 0, "method": "master"}, "mu"),
        ("period-sweep", {"mu_min": 0.1, "mu_max": 0.01}, "mu_min"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(study, values, parameter):
    with pytest.raises(Refusal) as refusal:
        run(study, **values)
    assert refusal.value.parameter == parameter


def test_a_sweeps_point_is_the_period_studys_run_for_any_number_of_threads():
    words = ["run", "period-sweep", "N=200", "mu_min=1e-5", "points=4", "cycles=5000", "seed=9"]
    printed = subprocess.check_output([*COMMAND, *words], env=environment(threads=7))
    sweep = json.loads(printed)["summary"]
    assert sweep["period"] == [period(N=200, mu=mu, cycles=5000, seed=9) for mu in sweep["mu"]]
