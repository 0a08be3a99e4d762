import numpy as np
import pytest
from playwright.sync_api import expect

SMALL = "period?N=256&mu_min=1e-6&points=5&mu=1e-3"
ENDLESS = "period?N=4096&mu_min=1e-4&points=2&mu=1e-3&cycles=500000"


def test_a_click_on_a_point_shows_that_run(dashboard):
    points = dashboard.open(SMALL).traces("sweep")["Exact simulation, N = 256"]
    assert np.isfinite(points["y"]).all()
    dashboard.click_at("sweep", points["x"][1], points["y"][1])
    assert float(dashboard.query["mu"]) == pytest.approx(1e-5)
    assert f"slower: {round(points['y'][1]):,}" in dashboard.finding
    assert set(dashboard.traces("series")) == {"rock", "paper", "scissors"}
    expect(dashboard.page.locator("#panel-times .bars")).to_be_visible()


def test_stop_keeps_what_there_is_and_a_new_value_replaces_it(dashboard):
    page = dashboard.open(ENDLESS, finished=False).page
    expect(page.locator("#finding")).to_contain_text("±")
    dashboard.press("Stop")
    assert "Stopped at" in dashboard.text("#status")
    kept = dashboard.finding
    page.wait_for_timeout(800)
    assert dashboard.finding == kept

    dashboard.press("Run again", finished=False).choose("method", "ODE")
    page.wait_for_timeout(800)
    assert dashboard.finding.startswith("At μ = 0.001 the ODE's limit cycle has period")


def test_a_refused_method_is_taken_once_the_population_allows_it(dashboard):
    dashboard.open("period?method=ode&points=2&mu=1e-3").choose("method", "Master equation")
    assert "states in a master equation" in dashboard.text("#control-method .refusal")
    assert dashboard.type("N", "2^6").query["method"] == "master"
    assert "Master equation, N = 64" in dashboard.traces("sweep")


def test_no_cycle_is_an_answer(dashboard):
    dashboard.open("period?method=ode&mu=0.1&points=2")
    assert "there is no cycle" in dashboard.finding
    assert "the centre attracts" in dashboard.text("#notes")
