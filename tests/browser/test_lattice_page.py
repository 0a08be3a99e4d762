import json

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from cyclic_dash import load, run
from cyclic_dash.models.simplex import to_plane
from cyclic_dash.studies.lattice.lattice_setup import Setup
from tests.support.server import wait_until

PALETTE = np.array([[232, 96, 44], [37, 99, 201], [88, 201, 165], [20, 24, 33]])
FOUR = "invasions=0+1+0+0;0+0+1+0;0+0+0+1;1+0+0+0"


def epoch(dashboard):
    return float(dashboard.page.locator("#panel-lattice canvas").get_attribute("data-epoch") or -1)


def passes(dashboard, mark):
    wait_until(lambda: epoch(dashboard) > mark)


def states(dashboard, size):
    """The lattice, read back from the canvas's pixels."""
    pixels = dashboard.page.locator("#panel-lattice canvas").evaluate(
        """(canvas, size) => {
            const small = new OffscreenCanvas(size, size);
            const context = Object.assign(small.getContext("2d"), { imageSmoothingEnabled: false });
            context.drawImage(canvas, 0, 0, size, size);
            return [...context.getImageData(0, 0, size, size).data];
        }""",
        size,
    )
    matches = (np.reshape(pixels, (-1, 1, 4))[..., :3] == PALETTE).all(axis=2)
    assert matches.any(axis=1).all()
    return matches.argmax(axis=1)


def requests_during_a_wait(dashboard):
    dashboard.page.wait_for_timeout(300)
    seen = []

    def note(request):
        seen.append(request.url)

    dashboard.page.on("request", note)
    dashboard.page.wait_for_timeout(700)
    dashboard.page.remove_listener("request", note)
    return [url for url in seen if "_lattice" in url]


def test_it_plays_pauses_steps_and_resets_the_studys_own_run(dashboard, motion):
    dashboard.open("lattice?size=45&rates=1,0.8,1&seed=4&epochs=50&speed=10")
    passes(dashboard, 2)
    dashboard.press("Pause")
    assert not requests_during_a_wait(dashboard)
    whole = int(epoch(dashboard)) + 2
    dashboard.press("Step").press("Step")
    wait_until(lambda: epoch(dashboard) == whole)
    tables = run("lattice", size=45, rates="1,0.8,1", seed=4, epochs=whole).tables
    assert (states(dashboard, 45) == tables["lattice"]["state"]).all()
    wait_until(lambda: dashboard.traces("series")["rock"]["x"][-1] == whole)
    assert dashboard.traces("series")["rock"]["y"][-1] == tables["shares"]["rock"][-1]
    across, _ = to_plane(
        [tables["pair approximation"][each][-1] for each in ("rock", "paper")] + [0]
    )
    assert dashboard.traces("simplex")["pair approximation"]["x"][-1] == pytest.approx(
        across, abs=1e-5
    )

    # New rates carry on from the frame on show. Everything else starts again.
    dashboard.control("rates").get_by_label("Rate of rock").fill("0.5")
    assert (dashboard.settle().query["rates"], epoch(dashboard)) == ("0.5,0.8,1", whole)
    passes(dashboard.press("Play"), whole)
    dashboard.press("Pause")
    for _ in range(2):
        dashboard.press("Reset")
        wait_until(lambda: epoch(dashboard) == 0)
        dashboard.press("Step")
        wait_until(lambda: epoch(dashboard) == 1)

    dashboard.follow("Fixation, when small").type("speed", "500")
    expect(dashboard.page.get_by_role("button", name="Replay")).to_be_visible()
    assert len(set(states(dashboard, 10))) == 1
    expect(dashboard.page.locator("#finding")).to_contain_text("Only")
    assert not requests_during_a_wait(dashboard)

    passes(dashboard.follow("Coexistence"), 0)
    dashboard.follow("Simplex")
    assert not requests_during_a_wait(dashboard)


def test_paint_takes_hold_and_the_film_is_saved(dashboard):
    page = dashboard.open("lattice?rule=mobile&size=40&start=0,0,1&mobility=0").page
    passes(dashboard, -1)
    assert "Play first" in dashboard.press("GIF").text("#banner")
    dashboard.press("Dismiss").press("rock")
    box = page.locator("#panel-lattice canvas").bounding_box()
    page.mouse.move(box["x"] + 1, box["y"] + box["height"] * 0.26)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] - 1, box["y"] + box["height"] * 0.26)
    page.mouse.up()
    assert np.flatnonzero(states(dashboard, 40).reshape(40, 40)[:, 20] == 0).tolist() == [
        *range(8, 13)
    ]
    assert not requests_during_a_wait(dashboard)

    for key in ("ArrowDown",) * 10 + ("Enter",):
        page.keyboard.press(key)
    assert states(dashboard, 40).reshape(40, 40)[30, 39] == 0
    dashboard.press("Enlarge: lattice").press("Play")
    expect(page.locator("#panel-series")).to_be_hidden()
    expect(page.get_by_role("button", name="Replay")).to_be_visible()
    assert not states(dashboard, 40).any()

    for label in ("GIF", "WebP"):
        with page.expect_download() as download:
            dashboard.press(label)
        with Image.open(download.value.path()) as film:
            assert (film.format, film.size, film.is_animated) == (label.upper(), (640, 640), True)
            film.seek(film.n_frames - 1)
            assert (np.array(film.convert("RGB")) == PALETTE[0]).all()
    dashboard.press("Enlarge: lattice")


def test_the_finding_and_the_export_are_of_the_painted_screen(dashboard, tmp_path):
    page = dashboard.open("lattice?rule=invasion&size=40&start=1,0,0").page
    expect(page.locator("#finding")).to_have_text("Only rock is left.")
    page.locator("#panel-lattice canvas").click()
    expect(page.locator("#finding")).to_have_text("Only rock and paper are left.")
    dashboard.press("Export")
    with page.expect_download() as download:
        dashboard.press("screen as json")
    saved = load(download.value.path())
    assert (saved.tables["lattice"]["state"] == states(dashboard, 40)).all()
    assert (saved.summary["survivors"], "painted" in saved.notes[1]) == (["rock", "paper"], True)


def test_a_web_is_edited_on_its_diagram_under_a_running_lattice(dashboard, motion):
    page = dashboard.open(f"lattice?{FOUR}&size=64&neighbours=6&speed=5").page
    passes(dashboard, 3)
    expect(page.locator(".paints button")).to_have_text([*"ABCD"])

    def web():
        return Setup.read({"invasions": dashboard.query["invasions"]}).web().matrix

    # A is at the top left, and C across from it.
    dashboard.click_at("web", -0.25, 0.25).type("rate", "0.4")
    assert (dashboard.query["arrow"], web()[0, 2]) == ("A → C", 0.4)
    dashboard.press("Turn arrow")
    assert (web()[0, 2], web()[2, 0]) == (0, 0.4)
    dashboard.press("Remove arrow")
    assert (web().sum(), epoch(dashboard) > 3) == (4, True)

    assert "square" in dashboard.type("invasions", "0 1 0; 0 0 1").text("#control-invasions")
    passes(dashboard, epoch(dashboard) + 1)
    assert "A and C equally\tat rest" in dashboard.follow("This web as a game").text("#panel-rests")
    page.go_back()
    assert "A" in dashboard.settle().follow("Its mean field as a model").traces("series")


def test_a_hidden_tab_gets_nothing_and_a_slow_link_gets_fewer_frames(dashboard, motion):
    page, steps = dashboard.open("lattice?rule=mobile&size=64&speed=20").page, []

    def slowly(route):
        ask = json.loads(route.request.post_data_buffer.partition(b"\n")[0])
        steps.append(ask["step"])
        page.wait_for_timeout(100 * ask["frames"])
        route.continue_()

    page.route("**/_lattice/frames", slowly)
    wait_until(lambda: epoch(dashboard) and max(steps, default=0) > 2)
    page.unroute_all(behavior="wait")
    # Animation frames stop in a hidden tab.
    page.evaluate(
        "() => { window.usual = requestAnimationFrame; requestAnimationFrame = () => 1; }"
    )
    page.wait_for_timeout(300)
    quiet = not requests_during_a_wait(dashboard)
    page.evaluate("() => { requestAnimationFrame = usual; }")
    assert quiet


def test_the_lattice_outlasts_the_servers_absence_and_a_change_of_rule(dashboard, motion):
    page = dashboard.open("lattice?rule=mobile&size=128").page
    passes(dashboard, 1)
    page.route("**/_lattice/frames", lambda route: route.fulfill(status=502))
    expect(page.locator("#banner")).to_contain_text("goes on as soon as it is back")
    reached = epoch(dashboard)
    page.unroute("**/_lattice/frames")
    expect(page.locator("#banner")).to_be_empty()
    assert epoch(dashboard) >= reached
    passes(dashboard, reached + 20)
    dashboard.choose("rule", "Invasion")
    wait_until(lambda: len(dashboard.traces("simplex").get("mean field", {"x": []})["x"]) > 2)
    dashboard.faults[:] = [fault for fault in dashboard.faults if "502" not in fault]


def test_the_experiments_plot_their_studies_and_follow_a_click(dashboard):
    dashboard.open("lattice?size=8&trials=200&sizes=6,12,18&followed=6,10")
    wins = run("fixation-sweep", sizes="6,12,18", start="0.9,0.05,0.05", trials=200).summary["wins"]
    assert dashboard.traces("wins")["paper"]["y"] == [each[1] for each in wins]
    assert f"paper wins most often: {wins[1][1]:.0%}" in dashboard.click_at("wins", 12, 0.5).finding

    dashboard.open("lattice?view=mobility&size=12&sizes=16&mobilities=1e-4,1e-2&trials=10")
    lost = dashboard.traces("loss")["L = 16"]["y"][1]
    assert "0.01 on 16×16" in dashboard.click_at("loss", 1e-2, lost).finding

    dashboard.follow("Pair approximation").click_at("simplex", *to_plane([0.6, 0.3, 0.1]))
    assert dashboard.traces("series")["RR"]["y"][0] == pytest.approx(0.36, abs=0.02)
    assert "spiral outward" in dashboard.finding
    assert "keeps all 3" in dashboard.finding
