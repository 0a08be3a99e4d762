"""What every page shares: links, history, sharing and export."""

import json
import re
import shlex
import subprocess

from playwright.sync_api import expect

import cyclic_dash
from tests.support.server import COMMAND, environment
from tests.support.visitor import long_run


def test_a_bad_link_opens_with_a_message_that_names_each_fault(dashboard):
    dashboard.open("?mu=abc&epsilom=2&t_end=50")
    banner = dashboard.text("#banner")
    assert "The link's mu was ignored" in banner
    assert "Did you mean epsilon?" in banner
    assert (dashboard.query["t_end"], dashboard.query["mu"]) == ("50", "1/216")

    dashboard.page.goto(dashboard.url + "nowhere")
    expect(dashboard.page.locator("#banner")).to_contain_text("There is no page “nowhere”")
    assert "limit cycle" in dashboard.follow("Simplex").finding


def test_back_and_forward_restore_values_and_pages(dashboard):
    page = dashboard.open("period?method=ode&points=2").follow("Simplex").page
    dashboard.follow("Damped oscillations").type("mu", "0.001")
    page.go_back()
    assert "fixed point" in dashboard.settle().finding
    assert dashboard.control("mu").locator("input").first.input_value() == "0.02"
    page.go_back()
    page.go_back()
    assert "the ODE's limit cycle" in dashboard.settle().finding
    page.go_forward()
    assert "period 14.31" in dashboard.settle().finding


def test_share_gives_the_link_and_its_qr_code(dashboard):
    page = dashboard.open("?mu=0.01").press("Share").page
    assert page.get_by_label("Link", exact=True).input_value() == page.url
    expect(page.get_by_alt_text("QR code")).not_to_have_js_property("naturalWidth", 0)
    page.keyboard.press("Escape")
    expect(page.locator("#share")).to_be_hidden()


def test_share_takes_the_rooms_address_and_copies_where_the_clipboard_is_refused(dashboard):
    page = dashboard.open("?mu=0.01").page
    assert "no other is known" in dashboard.press("Share").text("#share")
    page.keyboard.press("Escape")
    page.route("**/_export/origin", lambda route: route.fulfill(body="http://192.0.2.7:8050"))
    page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject(new Error()); }")
    dashboard.press("Share")
    expect(page.get_by_label("Link", exact=True)).to_have_value(re.compile(r"192\.0\.2\.7:8050/\?"))
    assert "Copied" in dashboard.press("Copy").text("#share")


def test_a_request_that_always_fails_is_given_up_and_blocks_nothing(dashboard):
    page = dashboard.open("").page
    page.route("**/_dash-update-component*", lambda route: route.fulfill(status=413), times=1)
    assert "more than the server takes" in dashboard.type("mu", "0.2").text("#banner")
    assert "fixed point" in dashboard.type("mu", "0.1").finding
    dashboard.faults.clear()


def test_the_page_says_so_if_its_scripts_cannot_start(browser, server):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(server.url)
        expect(page.locator("#unstarted")).to_contain_text("scripts have not started")


def test_a_hidden_tab_asks_to_keep_its_jobs_and_lets_go_as_it_closes(dashboard):
    page = dashboard.open(long_run(9), finished=False).page
    hide = (
        "(hidden) => Object.defineProperty(document, 'hidden', {value: hidden, configurable: true})"
    )
    page.evaluate(hide, True)
    with page.expect_request("**/_jobs/keep"):
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    with page.expect_request("**/_jobs/leave"):
        page.evaluate("dispatchEvent(new Event('pagehide'))")
    page.evaluate(hide, False)
    page.evaluate("dispatchEvent(new Event('pageshow'))")


def test_export_writes_the_same_files_as_its_command(dashboard, tmp_path):
    page = dashboard.open("?simulate=on&t_end=20&seed=7").press("Export").page

    def saved(label):
        with page.expect_download() as download:
            page.get_by_role("button", name=label).click()
        return download.value.path().read_bytes()

    assert saved("simplex as png").startswith(b"\x89PNG")
    assert b"scissors" in saved("series as svg")
    command = shlex.split(page.get_by_label("Command for simulation").input_value())
    outputs = ["-o", tmp_path / "a.json", "-o", tmp_path / "a.csv"]
    subprocess.run([*COMMAND, *command[1:], *outputs], check=True, env=environment())
    assert saved("simulation as csv") == (tmp_path / "a.csv").read_bytes()
    whole = saved("simulation as json")
    assert whole == (tmp_path / "a.json").read_bytes()
    assert (json.loads(whole)["format"], json.loads(whole)["params"]["seed"]) == (1, 7)
    assert cyclic_dash.load(tmp_path / "a.json").tables["path"]["t"][-1] == 20
