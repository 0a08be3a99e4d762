"""Checks that hold for every page, without a browser."""

import re

import pytest

from cyclic_dash.studies.validation.validation import claims_of
from cyclic_dash.web.layout import preset_link, prose_of
from cyclic_dash.web.links import open_link, whole_link
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.state import read_state
from tests.support.server import CHECKOUT

VIEWS = [(page, view) for page in PAGES.values() for view in page.views]


def every_link():
    for page, view in VIEWS:
        yield from (preset_link(page, view, preset) for preset in view.presets)
        yield from re.findall(r"\]\((\./[^)]*)\)", "".join(prose_of(view.prose)))
    yield from (claim.link for claim in claims_of("all"))
    for manual in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]:
        yield from re.findall(r"\]\(http://localhost:8050/([^)]*)\)", manual.read_text("utf-8"))


@pytest.mark.parametrize("link", sorted(set(every_link())))
def test_a_link_opens_whole_and_survives_the_address_bar(link):
    name, _, query = link.removeprefix("./").partition("?")
    opened = open_link(PAGES[name], query)
    assert not opened.complaints
    state = read_state(opened.view, opened.given)
    address = whole_link(PAGES[name], opened.view, state.values.as_text())
    again = open_link(PAGES[name], address.partition("?")[2])
    assert again.view is opened.view
    assert read_state(again.view, again.given).values == state.values
