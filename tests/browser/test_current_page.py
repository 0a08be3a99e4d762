import pytest
from playwright.sync_api import expect

BRIEF = "replicas=64&t_end=8"
# How much of the canvas is painted, and a digest of where.
PAINT = """(canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let [count, digest] = [0, 0];
    for (let k = 3; k < data.length; k += 4) if (data[k]) [count, digest] = [count + 1, digest + k];
    return [count, digest];
}"""


def moves(dashboard):
    canvas = dashboard.page.locator("canvas.cloud")
    count, digest = canvas.evaluate(PAINT)
    assert count > 1000
    dashboard.page.wait_for_timeout(400)
    return canvas.evaluate(PAINT)[1] != digest


def rows(dashboard):
    lines = dashboard.page.locator("#panel-table tbody tr").all_inner_texts()
    return dict(line.split("\t")[:2] for line in lines)


def test_the_ring_turns_pauses_and_reverses(dashboard, motion):
    dashboard.open(f"current?{BRIEF}")
    assert dashboard.finding.endswith("clockwise: ω = −1.262.")
    assert rows(dashboard)["Polar reduction"] == "−1.3492"
    assert "±" in rows(dashboard)["Langevin"]
    assert {"single paths", "Langevin", "Kramers"} <= set(dashboard.traces("angle"))
    assert moves(dashboard)
    assert not moves(dashboard.press("Pause"))
    assert moves(dashboard.press("Play"))

    assert "at rest" in dashboard.choose("flow", "Show the ODE's flow").traces("picture")
    dashboard.choose("method", "Exact simulation")
    assert "method=sde" in dashboard.text("#control-method .refusal")
    dashboard.choose("method", "Conserved angle").type("p2", "30")
    assert "anticlockwise" in dashboard.finding

    dashboard.follow("See why it turns")
    assert dashboard.finding.startswith("A slip anticlockwise climbs")
    assert "cancel" in dashboard.type("p1", "30").finding


def test_the_fixed_point_refuses_a_negative_rate_and_stops_at_equal_noise(dashboard):
    dashboard.open(f"current?model=fixed-point&N=400&method=lna&{BRIEF}")
    assert {"current", "linear 2σ"} <= set(dashboard.traces("picture"))
    dashboard.type("r1", "1")
    assert "death rate" in dashboard.text("#control-r1 .refusal")
    assert dashboard.finding.endswith("ω = −0.09739.")
    assert "nothing turns" in dashboard.type("r1", "0").finding
    assert "current" not in dashboard.traces("picture")


def test_the_current_and_the_period_page_time_the_same_cycle(dashboard):
    dashboard.open("current?model=rps&beta=0.5&mu=1/216&N=256&scheme=minimal")
    assert dashboard.finding.endswith("2π/ω = 15.19.")
    assert not moves(dashboard)
    expect(dashboard.page.get_by_role("button", name="Play")).to_be_visible()
    dashboard.follow("on the period page", finished=False)
    assert (dashboard.query["N"], dashboard.query["mu"]) == ("256", "1/216")


def test_the_sweep_shows_every_method(dashboard):
    traces = dashboard.open(f"current?model=ring-sweep&points=2&{BRIEF}").traces("sweep")
    assert len(traces) == 6
    assert traces["Fokker–Planck"]["y"] == pytest.approx([-1.262, 1.262], abs=1e-3)
