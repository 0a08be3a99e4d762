"""The mean field of typed models, against closed forms."""

import math

import numpy as np
import pytest

import cyclic_dash


def flow(model, **params):
    return cyclic_dash.run("model-flow", model=model, **params)


@pytest.mark.parametrize("unit", [1, 8, 1e-9])
def test_a_chain_fills_what_starts_empty_and_keeps_its_units(unit):
    summary = flow("A -> B; A; B -> C; 2*B; A = 1", values={"A": unit}, t_end=4).summary
    a, b = math.exp(-4), math.exp(-4) - math.exp(-8)
    assert summary["species"] == ["A", "B", "C"]
    assert summary["final"] == pytest.approx(unit * np.array([a, b, 1 - a - b]), rel=1e-9, abs=0)
    assert (summary["attractor"], summary["n_equilibria"]) == ("fixed point", 1)


def test_the_typed_model_is_the_paper():
    typed = flow("yang").summary
    paper = cyclic_dash.run("period", method="ode", mu=1 / 216).summary
    assert typed["period"] == pytest.approx(paper["period"], rel=1e-8)


def test_a_blow_up_is_named_with_its_time():
    result = flow("2X -> 3X; X^2; X = 1/2", t_end=5)
    assert (result.status, result.summary["final"]) == ("out of range", None)
    assert "“X” blows up" in result.notes[0]
    assert "t = 2" in result.notes[0]


def test_rates_that_depend_on_time_give_only_an_orbit():
    summary = flow("-> X; 1 + cos(time)", t_end=2).summary
    assert summary["final"] == pytest.approx([2 + math.sin(2)])
    assert (summary["attractor"], summary["n_equilibria"]) == ("undecided", None)


@pytest.mark.parametrize("rate", [1e-6, 1, 1e6])
def test_the_default_duration_shows_the_model_settle(rate):
    summary = flow("A -> ; k*A; A = 1; k = 1", values={"k": rate}).summary
    assert 3 < summary["t_end"] * rate < 15
