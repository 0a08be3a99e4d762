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
    assert "H" in dashboard.page.locator("#panel-sweep .xlines-above").get_attribute("d")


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


def test_each_theory_keeps_to_its_region_and_the_current_is_a_link_away(dashboard):
    dashboard.open("period?method=ode&N=512&mu=1e-3&mu_min=1e-7&points=2&theories=regions")
    crossover, lines = 1 / (512 * np.log(512)), dashboard.traces("sweep")
    assert max(lines["chain along an edge"]["x"]) <= crossover / 9.99
    assert min(lines["phase reduction"]["x"]) >= crossover
    assert min(lines["ODE"]["x"]) >= 10 * crossover

    link = dashboard.page.get_by_role("link", name="stationary current")
    expect(link).to_have_attribute(
        "href", "./current?model=rps&N=512&beta=0.5&mu=0.001&scheme=minimal"
    )
    dashboard.type("N", "5000")
    assert "&N=256&" in link.get_attribute("href")


def test_a_click_places_the_kicks(dashboard):
    dashboard.open("period?view=kicks").click_at("simplex", 0.75, 0.433)
    assert float(dashboard.query["angle"]) == pytest.approx(120, abs=2)
    kicked = dashboard.traces("simplex")["kicked outward"]
    assert (kicked["x"][0], kicked["y"][0]) == pytest.approx((0.75, 0.433), abs=0.02)
    assert "a net delay" in dashboard.finding

    dashboard.type("mu", "0.04")
    assert "isochrons" not in dashboard.traces("simplex")
    assert "the centre attracts" in dashboard.text("#notes")
