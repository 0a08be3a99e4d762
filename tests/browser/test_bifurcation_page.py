import numpy as np
import pytest

from cyclic_dash.models.simplex import to_plane


def test_the_plane_the_branches_and_the_portrait_move_together(dashboard):
    dashboard.open("bifurcation?alpha=0.8&beta=2.5&mu=0.03")
    assert dashboard.query["model"] == "may-leonard"
    assert "Region C" in dashboard.finding
    assert "21.456" in dashboard.finding
    assert {"Hopf", "fold"} <= dashboard.traces("plane").keys()

    dashboard.click_at("plane", 2.5, 2)
    assert "Region B" in dashboard.finding
    assert float(dashboard.query["beta"]) == pytest.approx(2, abs=0.02)
    assert len(dashboard.traces("portrait")["stable"]["x"]) == 3
    stable = np.array(dashboard.traces("branches")["stable"]["x"], dtype=float)
    assert np.nanmax(stable) == pytest.approx(6.42, abs=0.2)

    # A click on a labelled point goes exactly there.
    beta = float(dashboard.query["beta"])
    dashboard.click_at("branches", 109 / 41 - beta, 41 / 150)
    assert float(dashboard.query["alpha"]) == pytest.approx(109 / 41 - beta, abs=1e-9)
    assert "line C′" in dashboard.finding

    before = dashboard.traces("branches")
    dashboard.type("low", "9")
    assert "reversed" in dashboard.text("#control-low .refusal")
    assert dashboard.traces("branches") == before


def test_a_window_for_alpha_gives_way_to_mu_and_a_click_starts_an_orbit(dashboard):
    dashboard.open("bifurcation?alpha=1.3&beta=1.3&low=1.2&high=1.5&portrait=shares")
    assert "Region D" in dashboard.finding
    dashboard.choose("vary", "μ")
    assert "usual window" in dashboard.text("#notes")
    assert "not a Hopf point" in dashboard.text("#notes")
    assert "scissors come out" in dashboard.click_at("portrait", *to_plane([0.1, 0.1, 0.8])).finding
    assert "high" not in dashboard.press("Reset the axes").query

    dashboard.follow("May–Leonard with α = β").follow("At the critical μ")
    assert "0.14815" in dashboard.text("#panel-points")
    assert dashboard.traces("series")["R"]["y"][-1] == pytest.approx(4 / 27, abs=1e-4)


def test_the_replicators_cycle_lies_on_its_normal_form(dashboard):
    dashboard.open("bifurcation?model=replicator&epsilon=1.2&mu=0.01")
    assert "radius 0.129" in dashboard.finding
    portrait = dashboard.traces("portrait")
    widths = [np.ptp(portrait[name]["x"]) for name in ("cycle", "normal form")]
    assert widths[0] == pytest.approx(widths[1], rel=0.05)
    assert {"cycle", "normal form"} <= dashboard.traces("branches").keys()
    ring = dashboard.page.locator("#panel-plane .ring")
    before = ring.evaluate("(node) => node.offsetTop")
    assert "Region a" in dashboard.click_at("plane", 1.2, 0.08).finding
    assert ring.evaluate("(node) => node.offsetTop") < before - 100
