import numpy as np
import pytest
from playwright.sync_api import expect

ESCAPES = "quasi-cycles?radius=0.1&compare=0.2&N_min=100&N_max=700&points=3&N=100&budget=2e6"


def test_theory_and_simulation_share_axes_until_the_hopf_point(dashboard):
    spectra = dashboard.open("quasi-cycles?N=120&replicas=64&mu=0.03").traces("spectrum")
    assert set(spectra) == {"linear noise", "exact", "simulation"}
    assert max(spectra["simulation"]["y"]) == pytest.approx(max(spectra["exact"]["y"]), rel=0.2)
    assert set(dashboard.traces("series")) == {"one population", "ODE", "mean of 64"}
    assert dashboard.finding.startswith("The ODE settles, but noise keeps")

    dashboard.click_at("simplex", 0.5, 0.6)
    assert float(dashboard.query["start"].split(",")[1]) == pytest.approx(0.69, abs=0.03)

    dashboard.type("epsilon", "2")
    assert set(dashboard.traces("spectrum")) == {"exact", "simulation"}
    assert "needs a centre that attracts" in dashboard.text("#notes")
    assert "taken as zero" in dashboard.text("#notes")


def test_the_variance_stays_finite_where_the_linear_theory_diverges(dashboard):
    curves = dashboard.open("quasi-cycles?view=variance&N=60&method=master").traces("epsilon")
    assert np.nanmax(curves["linear noise"]["y"]) > 2 / 9 > max(curves["Master equation"]["y"])
    assert "the true variance is only" in dashboard.finding


def test_an_escape_that_is_too_slow_is_a_bound_and_a_wild_radius_is_explained(dashboard):
    points = dashboard.open(ESCAPES).traces("sweep")
    assert "lower bound" in points
    assert not np.isfinite(np.array(points["R = 0.2"]["y"], dtype=float)[-1])

    dashboard.click_at("sweep", 400, points["R = 0.1"]["y"][1])
    assert dashboard.query["N"] == "400"
    expect(dashboard.page.locator("#panel-methods tbody tr")).to_have_count(3)

    dashboard.type("radius", "0.7")
    assert "outside the triangle" in dashboard.text("#control-radius .refusal")
    assert dashboard.query["radius"] == "0.1"
