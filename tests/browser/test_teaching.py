"""In front of a class: presenting, voting, embedding, and keeping a visitor's work."""

from urllib.parse import unquote

from playwright.sync_api import expect

from tests.support.browser import PHONE, PROJECTOR, Dashboard, violations

SMALL_PERIOD = "period?method=master&N=32&mu_min=1e-4&points=4"


def test_an_enlarged_panel_keeps_its_axis_and_its_sliders_when_zoomed(dashboard):
    page = dashboard.open(SMALL_PERIOD).page
    zoomed = {name: length * 2 // 3 for name, length in PROJECTOR.items()}
    page.set_viewport_size(zoomed)
    page.evaluate("document.documentElement.requestFullscreen = null")
    expect(page.locator("#panel-sweep .xtitle")).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("link", name="Validation").first).to_be_in_viewport(ratio=1)
    assert page.locator("#panel-sweep").bounding_box()["width"] > 0.6 * zoomed["width"]
    page.locator(".enlarge").first.click()
    expect(page.locator(".enlarged .xtitle")).to_be_in_viewport(ratio=1)
    slider = dashboard.control("N").get_by_role("slider")
    expect(slider).to_be_in_viewport()
    slider.press("ArrowRight")
    assert int(dashboard.settle().query["N"]) > 32
    assert page.locator(".enlarged").bounding_box()["height"] > 0.6 * zoomed["height"]
    page.keyboard.press("Escape")
    expect(page.locator(".enlarged")).to_have_count(0)


def test_the_finding_waits_for_the_vote_and_an_embedded_page_has_no_header(dashboard):
    page = dashboard.open("?finding=off&embed=on").page
    expect(page.locator("#pages")).to_be_hidden()
    dashboard.type("mu", "0.1")
    expect(page.locator("#finding")).to_be_hidden()
    assert (dashboard.query["finding"], dashboard.query["embed"]) == ("off", "on")
    dashboard.open("?finding=off")
    page.click("#vote")
    expect(page.locator("#finding")).to_be_visible()
    assert "finding" not in dashboard.query


def test_values_outlast_a_visit_to_another_page_until_they_are_reset(dashboard):
    page = dashboard.open("period?method=ode").type("N", "100000").page
    for place in ("./", "./period"):
        page.locator(f'#pages a[href="{place}"]').click()
        dashboard.settle()
    assert dashboard.query["N"] == "100000"
    assert dashboard.follow("Defaults", finished=False).query["N"] == "131072"


def test_a_term_is_defined_by_pointer_and_by_keyboard(dashboard):
    page = dashboard.open("").page
    page.locator("#finding dfn").first.hover()
    expect(page.locator("#meaning")).to_contain_text("A loop that nearby orbits")
    page.locator("#terms dfn", has_text="Hopf").focus()
    expect(page.locator("#meaning")).to_contain_text("a cycle is born")
    assert violations(page) == []


def test_one_tap_shows_the_shares_and_starts_one_orbit(browser, server):
    dashboard = Dashboard(browser, server.url, viewport=PHONE, has_touch=True, is_mobile=True)
    page = dashboard.open("").page
    page.locator("#panel-simplex .plot").scroll_into_view_if_needed()
    page.touchscreen.tap(*dashboard.place_of("simplex", 0.5, 0.6 * 0.75**0.5))
    expect(page.locator(".shares")).to_have_text("20% rock 60% paper 20% scissors")
    assert len(dashboard.settle().query["orbits"].split(";")) == 1
    expect(page.locator(".shares, .hovertext")).to_have_count(0)
    dashboard.context.close()


def test_a_slider_at_zero_moves_at_the_first_press(dashboard):
    dashboard.open("?mu=0").control("mu").get_by_role("slider").press("ArrowRight")
    assert float(dashboard.settle().query["mu"]) > 0


def test_an_exported_figure_is_light_and_has_the_moving_dots(dashboard, motion):
    page = dashboard.open("").page
    page.get_by_label("Light or dark theme").click()
    dashboard.press("Export")
    page.get_by_label("Size of the figures").select_option("Square")
    with page.expect_download() as download:
        page.get_by_label("simplex as svg").click()
    page.keyboard.press("Escape")
    page.get_by_label("Light or dark theme").click()
    svg = unquote(download.value.path().read_text())
    assert 'width="640" height="640"' in svg
    assert "fill: rgb(255, 255, 255)" in svg[:1000]
    assert svg.count('class="point"') > 50
