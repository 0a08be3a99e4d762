"""Every step of our lessons opens, and what an answer has in bold is what its page then says."""

import re
from html import unescape

import pytest
from playwright.sync_api import expect

from cyclic_dash.web.lessons import OWN, lessons
from tests.support.browser import PHONE, PROJECTOR, violations

PLOTS_FIT = """() => [...document.querySelectorAll(".plot")].every((plot) =>
    !plot._fullLayout || !plot.clientHeight || plot._fullLayout.width === plot.clientWidth)"""


def claims(step):
    """Each bold phrase, with the link before it in the answer, or else the step's own."""
    link = step.link
    for href, bold in re.findall(
        r'<a href="(.*?)">|<strong>(.*?)</strong>', step.answer, re.DOTALL
    ):
        link = unescape(href) or link
        if bold:
            yield link, " ".join(unescape(bold).split())


@pytest.mark.parametrize("name", OWN)
def test_each_step_opens_and_its_answer_holds(dashboard, name):
    page = dashboard.page
    for number, step in enumerate(lessons()[name].steps, 1):
        dashboard.open(f"lesson?lesson={name}&step={number}", finished=False)
        expect(page.locator("#lesson h2")).to_have_text(step.title)
        dashboard.settle(finished=False)
        assert dashboard.text("#banner") == ""
        assert dashboard.query["step"] == str(number)
        for size in (PHONE, PROJECTOR):
            page.set_viewport_size(size)
            page.wait_for_function(PLOTS_FIT)
            assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        for link, phrase in claims(step):
            if link != step.link:
                dashboard.open(link, finished=False)
            expect(page.locator(".view")).to_contain_text(phrase, ignore_case=True)


def test_the_tour_is_offered_and_leads_back_and_forth(dashboard):
    steps, page = lessons()["tour"].steps, dashboard.open("").page
    dashboard.follow("tour")
    expect(page.locator("#lesson h2")).to_have_text(steps[0].title)
    dashboard.follow("Next")
    assert (dashboard.query["step"], dashboard.query["mu"]) == ("2", "0.015")
    expect(page.get_by_text("It shrinks into the middle")).to_be_hidden()
    page.get_by_text("Show the answer").click()
    expect(page.get_by_text("It shrinks into the middle")).to_be_visible()
    assert violations(page) == []
    dashboard.follow("Back")
    expect(page.locator("#lesson h2")).to_have_text(steps[0].title)
    page.click("#leave-lesson")
    expect(page.locator("#lesson")).to_be_hidden()
    assert "lesson" not in dashboard.query
