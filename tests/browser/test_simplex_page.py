import numpy as np
import pytest
from playwright.sync_api import expect

from cyclic_dash.models.simplex import to_plane


def test_clicks_add_orbits_until_they_are_cleared(dashboard):
    dashboard.open("")
    assert "limit cycle of period 14.31" in dashboard.finding
    for start in ([0.6, 0.3, 0.1], [0.1, 0.2, 0.7]):
        dashboard.click_at("simplex", *to_plane(start))
        orbit = dashboard.traces("simplex")["orbit"]
        assert [orbit["x"][0], orbit["y"][0]] == pytest.approx(to_plane(start), abs=0.005)
    assert dashboard.query["orbits"].count(";") == 1

    before = dashboard.query
    assert dashboard.click_at("simplex", 0.05, 0.5).query == before
    assert "orbits" not in dashboard.press("Clear orbits").query


def test_the_plots_follow_a_slider_before_it_is_let_go(dashboard):
    page = dashboard.open("").page
    thumb = dashboard.control("mu").get_by_role("slider").bounding_box()
    page.mouse.move(thumb["x"] + 8, thumb["y"] + 8)
    page.mouse.down()
    page.mouse.move(thumb["x"] + 100, thumb["y"] + 8, steps=10)
    expect(page.locator("#finding")).to_contain_text("fixed point")
    page.mouse.up()
    dashboard.settle()
    assert "stable" in dashboard.traces("simplex")
    assert float(dashboard.control("mu").locator("input").first.input_value()) > 0.5 / 18


def test_bad_input_is_named_and_the_last_plot_stays(dashboard):
    dashboard.open("").type("payoff", "0\t-1\t2\n2\t0\t-1\n-1\t2\t0\n")
    assert dashboard.query["payoff"] == "0 -1 2; 2 0 -1; -1 2 0"
    expect(dashboard.control("epsilon")).to_be_hidden()
    good = dashboard.traces("simplex")

    dashboard.type("mu", "<img src=x onerror=alert(1)>")
    assert "“<img src=x" in dashboard.text("#control-mu .refusal")
    assert dashboard.traces("simplex") == good
    assert dashboard.query["mu"] == "1/216"

    dashboard.type("mu", "0,01")
    assert (dashboard.text("#control-mu .refusal"), dashboard.query["mu"]) == ("", "0.01")


def test_a_simulation_is_laid_over_the_orbit_and_reports_its_absorption(dashboard):
    dashboard.open("?mu=0&N=30&t_end=500&scale=log").choose("simulate", "Simulate N individuals")
    traces = dashboard.traces("simplex")
    assert traces["N = 30"]["x"][0] == pytest.approx(traces["orbit"]["x"][0], abs=1 / 30)
    assert "absorbed at t =" in dashboard.text("#notes")
    assert "heteroclinic" in dashboard.finding
    assert np.min(dashboard.traces("series")["rock"]["y"]) < -20


def test_the_first_screen_moves_a_point_along_both_plots(dashboard, motion):
    page = dashboard.open("").page
    expect(page.locator("#panel-series .dot")).to_have_count(3)
    dot = page.locator("#panel-simplex .dot")
    expect(dot).not_to_have_attribute("style", dot.get_attribute("style"))
    paused = dashboard.press("Pause").page.locator("#panel-simplex .dot").get_attribute("style")
    page.wait_for_timeout(150)
    assert dot.get_attribute("style") == paused


def test_an_equilibrium_shows_its_eigenvalues_on_hover(dashboard):
    dashboard.open("?epsilon=1&mu=0.1&start=0.8,0.1,0.1&t_end=2")
    marker = dashboard.page.locator("#panel-simplex .scatterlayer .point").last
    marker.hover(force=True)
    # −3μ ± i/√3
    expect(dashboard.page.locator(".hovertext")).to_contain_text("−0.3 + 0.577i")


def test_a_sketch_puts_lines_and_markers_where_plotly_would(dashboard):
    measure = """() => [...document.querySelectorAll(".plot")].flatMap((plot) =>
        [...plot.querySelectorAll(".cartesianlayer .trace")].flatMap((trace) => {
            const lines = [...trace.querySelectorAll(".js-line")];
            const markers = [...trace.querySelectorAll(".point")].map((each) => each.getCTM());
            const length = lines.reduce((sum, line) => sum + line.getTotalLength(), 0);
            return [length, ...markers.flatMap(({ e, f }) => [e, f])];
        }))"""
    page = dashboard.open("?mu=0.002").page
    drawn = page.evaluate(measure)
    page.evaluate(
        "() => { window.kept = [...document.querySelectorAll('.plot')].map((p) => p.data) }"
    )
    dashboard.open("?mu=0.01&start=0.5,0.4,0.1")
    assert page.evaluate(measure) != pytest.approx(drawn, rel=0.01, abs=0.5)
    page.evaluate("""async () => {
        const { sketch } = await import("./assets/sketch.mjs");
        document.querySelectorAll(".plot").forEach((plot, k) => sketch(plot, kept[k]));
    }""")
    assert page.evaluate(measure) == pytest.approx(drawn, rel=0.01, abs=0.5)

    dashboard.control("mu").get_by_role("slider").press("ArrowLeft")
    slid = dashboard.settle().page.evaluate(measure)
    link = f"?mu={dashboard.query['mu']}&start=0.5,0.4,0.1"
    dashboard.open("?mu=0.1").open(link)
    assert page.evaluate(measure) == pytest.approx(slid, rel=0.01, abs=0.5)
