"""Every view with its defaults: drawn, accessible, and usable on a phone in the dark theme."""

import pytest
from playwright.sync_api import expect

from cyclic_dash.web.links import link_to
from cyclic_dash.web.pages import PAGES
from tests.support.browser import PHONE, PROJECTOR, Dashboard, violations


def set_theme(page, theme):
    if page.locator("html").get_attribute("data-mantine-color-scheme") != theme:
        page.get_by_label("Light or dark theme").click()


@pytest.mark.parametrize("declared", PAGES.values(), ids=lambda page: page.title)
def test_a_pages_views(dashboard, declared):
    page = dashboard.open(link_to(declared, declared.views[0], {}), finished=False).page
    for view in declared.views:
        page.set_viewport_size(PROJECTOR)
        set_theme(page, "light")
        if view is not declared.views[0]:
            page.locator(".tabs").get_by_text(view.title, exact=True).click()
            dashboard.settle(finished=False)
        for panel in page.locator(".panel > .plot").all():
            expect(panel.locator(".main-svg, td, math, .blank:not(:empty)").first).to_be_attached()
        assert page.locator("#banner").inner_text() == ""
        assert page.locator(".view").get_attribute("data-state") != "failed"
        # It may finish at any moment, so a real click could find the button gone.
        page.locator("#stop").evaluate("(stop) => stop.hidden || stop.click()")
        assert violations(page) == []

        page.set_viewport_size(PHONE)
        set_theme(page, "dark")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        if view is declared.views[0]:
            assert violations(page) == []
    set_theme(page, "light")


def test_by_keyboard_alone(dashboard):
    page = dashboard.open("").page

    def tab_to(locator):
        for _ in range(60):
            page.keyboard.press("Tab")
            if locator.evaluate("(element) => element === document.activeElement"):
                return
        pytest.fail("Tab never reaches it")

    tab_to(dashboard.control("epsilon").get_by_role("slider"))
    page.keyboard.press("Home")
    assert "fixed point" in dashboard.settle().finding
    tab_to(page.get_by_role("link", name="Neutral orbits"))
    page.keyboard.press("Enter")
    assert "neutral" in dashboard.settle().finding

    tab_to(page.locator(".prose section").first)
    expect(page.locator(".prose mjx-container").first).to_be_visible()
    for dialog in ("Share", "Export"):
        page.get_by_role("button", name=dialog).press("Enter")
        expect(page.locator("dialog[open] textarea").first).to_be_visible()
        assert violations(page) == []
        page.keyboard.press("Escape")


def test_the_plots_take_the_systems_dark_theme(browser, server):
    dashboard = Dashboard(browser, server.url, color_scheme="dark").open("")
    plot = dashboard.page.locator("#panel-series .main-svg").first
    expect(plot).to_have_css("background-color", "rgb(26, 30, 40)")
    set_theme(dashboard.page, "light")
    expect(plot).to_have_css("background-color", "rgb(255, 255, 255)")
    dashboard.context.close()


def test_a_paused_lattices_plots_follow_the_theme(dashboard):
    page = dashboard.open("lattice?L=16&skip=0").page
    ground = page.locator("#panel-series .main-svg").first
    expect(ground).to_have_css("background-color", "rgb(255, 255, 255)")
    set_theme(page, "dark")
    expect(ground).not_to_have_css("background-color", "rgb(255, 255, 255)")
    set_theme(page, "light")
