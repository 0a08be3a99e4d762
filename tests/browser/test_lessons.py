"""Every step of our lessons opens, and what an answer has in bold is what its page then says."""

import re
from html import unescape

import pytest
from playwright.sync_api import expect

from cyclic_dash.web.lessons import OWN, lessons
from tests.support.browser import PHONE, PROJECTOR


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
    steps, page, wrong = lessons()[name].steps, dashboard.page, []
    page.emulate_media(reduced_motion="reduce")
    for number, step in enumerate(steps, 1):
        dashboard.jump(f"lesson?lesson={name}&step={number}") if number > 1 else dashboard.open(
            f"lesson?lesson={name}", finished=False
        )
        expect(page.locator("#lesson h2")).to_have_text(step.title)
        dashboard.settle(finished=False)
        assert dashboard.text("#banner") == ""
        assert dashboard.query["step"] == str(number)
        page.set_viewport_size(PHONE)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        page.set_viewport_size(PROJECTOR)
        for link, phrase in claims(step):
            if link != step.link:
                dashboard.open(link, finished=False)
            said = page.locator(".view")
            try:
                expect(said).to_contain_text(phrase, ignore_case=True, timeout=8000)
            except AssertionError:
                wrong.append(
                    (
                        step.title,
                        phrase,
                        page.locator("#finding").text_content(),
                        page.locator("#notes").text_content(),
                        dashboard.text("#banner"),
                    )
                )
                print(wrong[-1])
    assert wrong == []
