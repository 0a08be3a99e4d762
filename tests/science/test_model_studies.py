"""The studies of a user's own model, against closed forms and the papers' own studies."""

import math
import re

import pytest

from cyclic_dash import Refusal, run
from cyclic_dash.studies.registry import find_study

# Its counts are Poisson at all times, and its autocovariance is that of an Ornstein–Uhlenbeck one.
IMMIGRATION = "-> X; b\nX -> ; d*X\nb = 6; d = 2"


@pytest.mark.parametrize("method", ["ssa", "leap", "sde", "master"])
def test_an_ensemble_of_immigrants_is_poisson(method):
    found = run("model-ensemble", model=IMMIGRATION, N=100, t_end=1, method=method, runs=4096)
    mean = 3 * (1 - math.exp(-2))
    sd = math.sqrt(mean / 100)
    error = 1e-6 if method == "master" else sd / 64 + 1e-3 * (method == "leap")
    assert found.summary["mean"] == [pytest.approx(mean, abs=4 * error)]
    assert found.summary["sd"] == [pytest.approx(sd, abs=4 * error)]


@pytest.mark.parametrize("method", ["ode", "master", "phase", "ssa", "leap"])
def test_yangs_text_has_the_period_studys_period(method):
    size = 5000 if method == "phase" else 64
    typed = run("model-period", values="mu=0.004", N=size, method=method, cycles=4000).summary
    reference = "master" if method in ("ssa", "leap") else method
    own = run("period", mu=0.004, N=size, method=reference).summary["period"]
    assert typed["period"] == pytest.approx(own, abs=1e-5 + 4 * (typed["stderr"] or 0))


def test_a_sweep_of_the_period_approaches_the_odes_as_n_grows():
    found = run("model-period-sweep", model="brusselator", method="phase", low=1e4, high=1e6)
    excess = [each - 7.15692 for each in found.summary["period"]]
    assert excess[0] == pytest.approx(100 * excess[-1], rel=0.05)


@pytest.mark.parametrize("method", ["lna", "leap"])
def test_the_brusselators_quasi_cycle(method):
    found = run("model-spectrum", model="brusselator", values="b=1.8", N=20_000, method=method)
    # With a = 1 the spectrum of X is ∝ (1 + b)(ω² + 1) − b over (1 − ω²)² + (2 − b)²ω².
    tolerance = 1e-3 if method == "lna" else 0.06
    assert found.summary["variance"] == pytest.approx((2 + 1.8) / (2 - 1.8) / 20_000, rel=tolerance)
    assert found.summary["peak"] == pytest.approx(0.9974, rel=tolerance)


def test_a_spectrum_is_drawn_early_but_gives_no_number_until_a_record_is_whole():
    study = find_study("model-spectrum")
    given = {"model": "brusselator", "values": "b=1.8", "N": 2000, "method": "ssa"}
    first = next(each for each in study.run(study.params.read(given)) if each.tables)
    assert first.progress < 1 / 4
    assert first.summary["peak"] is first.summary["variance"] is None
    spectrum = first.tables["spectrum"]
    # A record of 64 samples has frequencies 0.65 apart.
    assert spectrum["frequency"][spectrum["power"].argmax()] == pytest.approx(1, abs=0.4)


def test_folds_and_hopf_points():
    hopf = run("model-branch", model="brusselator", values="a=1.5", vary="b", low=1, high=5)
    assert (hopf.summary["hopfs"], hopf.summary["folds"]) == ([pytest.approx(3.25)], [])
    cubic = "x' = r + 3*(x - 2) - (x - 2)^3\nr = 0; x = 1"
    folds = run("model-branch", model=cubic, vary="r", low=-3, high=3).summary["folds"]
    assert sorted(folds) == pytest.approx([-2, 2])


def test_only_a_model_out_of_detailed_balance_circulates():
    def flux(back):
        ring = "; ".join(f"{a} -> {b}; {a}; {b} -> {a}; {back}*{b}" for a, b in ("AB", "BC", "CA"))
        return run("model-current", model=f"{ring}; A = 1", N=30).summary["vortex_flux"]

    assert abs(flux(1)) < 1e-9 < 0.1 < abs(flux(0))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("grow: X -> 2X; X^2\nX = 1", r"“X” blows up.*t = 1"),
        ("odd: -> X; 2 - X\n-> X; 1\nX = 0", r"“odd”.*negative.*t = "),
        ("split: X -> ; 1/(X - 1)\nX = 2", r"“split”.*t = "),
    ],
)
def test_a_run_that_breaks_down_names_the_cause_and_the_time(text, said):
    found = run("model-ensemble", model=text, N=10, t_end=50, runs=64)
    assert found.status == "out of range"
    assert re.search(said, found.notes[0])


def test_a_question_without_an_answer_gets_none():
    assert run("model-period", model=IMMIGRATION).status == "no cycle"
    assert run("model-spectrum", model="brusselator").summary["variance"] is None
    with pytest.raises(Refusal, match="individuals"):
        run("model-ensemble", model="x' = -x; x = 1")
