"""The game page's table, its portraits, and what goes along from view to view."""

import numpy as np
import pytest
from playwright.sync_api import expect

from cyclic_dash.web.polytopes import polygon

HAWK_DOVE = "\thawk\tdove\nhawk\t(V-C)/2\tV\ndove\t0\tV/2\n"


def cell(dashboard, label):
    return dashboard.control("payoff").get_by_label(label, exact=True)


def enter(dashboard, label, text):
    cell(dashboard, label).fill(text)
    cell(dashboard, label).press("Enter")
    return dashboard.settle()


def test_a_paste_fills_the_table_and_its_names_get_sliders(dashboard):
    page = dashboard.open("game").page
    cell(dashboard, "Rock against Rock").evaluate(
        """(input, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        HAWK_DOVE,
    )
    expect(page.locator("#knobs label")).to_have_text(["V", "C"])
    assert "25% hawk, 75% dove" in dashboard.type(r"values\.C", "4").finding
    assert page.locator("#panel-rests tbody tr").first.inner_text().endswith("stable\tyes\tyes")
    assert "hawk" in dashboard.follow("Finite population").text("#panel-chances")
    assert dashboard.query["values"] == "C=4"


def test_the_table_is_edited_grown_and_cut_and_outlasts_a_fault(dashboard):
    page = dashboard.open("game?payoff=0+1;1+0").page
    assert "75% A, 25% B" in enter(dashboard, "A against B", "3").finding
    assert "75% <b>x" in enter(dashboard, "Name of row 1", "<b>x").finding
    assert "row 2" in enter(dashboard, "B against B", "2*(").text("#control-payoff .refusal")
    assert (cell(dashboard, "B against B").input_value(), "75%" in dashboard.finding) == (
        "2*(",
        True,
    )
    enter(dashboard, "B against B", "0").press("Add a row and a column")
    expect(page.locator("#control-payoff tbody tr")).to_have_count(3)
    assert len(dashboard.press("Remove row 1").traces("series")) == 2
    assert cell(dashboard, "Name of row 1").input_value() == "B"


def test_a_click_in_the_polygon_starts_an_orbit_there(dashboard):
    place = polygon(5) @ [0.5, 0.2, 0.1, 0.1, 0.1]
    dashboard.open("game?t_end=5").click_at("portrait", *place)
    start = np.array(dashboard.query["start"].split(","), float)
    assert polygon(5) @ start == pytest.approx(place, abs=0.01)
    assert dashboard.click_at("portrait", 0.02, 0.85).query["orbits"].count(";") == 0


def test_five_dynamics_part_ways_from_one_start(dashboard):
    dashboard.open("game?view=compare&payoff=0+-2+1;1+0+-2;-2+1+0&noise=0.5")
    fates = "Replicator: heteroclinic cycle. Best response: limit cycle. Logit: fixed point."
    assert dashboard.finding.startswith(fates)
    starts = [dashboard.traces(each)["orbit"]["x"][0] for each in ("replicator", "smith", "bnn")]
    assert np.ptp(starts) < 1e-6


def test_four_strategies_fill_a_tetrahedron_and_two_populations_have_no_fixation(dashboard):
    page = dashboard.open("game?payoff=0+1+2+3;3+0+1+2;2+3+0+1;1+2+3+0&t_end=5").page
    expect(page.locator("#panel-portrait canvas").first).to_be_attached()
    dashboard.open("game?payoff=1+-1;-1+1&opponent=-1+1;1+-1")
    assert "needs one population" in dashboard.follow("Finite population").finding


def test_a_start_between_two_basins_says_so_and_its_plot_agrees(dashboard):
    dashboard.open("?mu=0.01&payoff=1+0+0;0+1+0;0+0+1")
    assert "between two basins" in dashboard.finding
    series = dashboard.traces("series")
    assert series["paper"]["y"][-1] == pytest.approx(series["scissors"]["y"][-1])
