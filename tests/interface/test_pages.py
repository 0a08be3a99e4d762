"""Checks that hold for every page, without a browser."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cyclic_dash.studies.validation.validation import claims_of
from cyclic_dash.web.layout import preset_link, prose_of
from cyclic_dash.web.links import link_by_name, open_link, whole_link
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
    again = open_link(PAGES[name], address.removeprefix(f"./{name}"))
    assert again.view is opened.view
    assert read_state(again.view, again.given).values == state.values


@pytest.mark.parametrize(
    ("page", "view"), [each for each in VIEWS if each[0].as_model], ids=lambda each: each.name
)
def test_a_views_model_opens_for_editing(page, view):
    for query in ("", *(preset.query for preset in view.presets)):
        values = read_state(view, open_link(page, query).given).values
        assert read_state(PAGES["model"].views[0], page.as_model(values)).jobs


@given(st.text(min_size=1, max_size=600).filter(lambda text: not re.search(r"\d[eE] \d", text)))
def test_a_link_carries_any_text(text):
    for value in (text, f"z.{text}", text * 40):
        query = link_by_name("model", {"model": value}).removeprefix("./model")
        assert open_link(PAGES["model"], query).given == {"model": value}
        assert query[0] == "#" or len(query) < 2000


def test_a_link_that_is_cut_short_or_unpacks_without_end_is_named():
    for text, kept in (("A -> B; k*A\n" * 50, -6), ("#" * 10**7, None)):
        query = link_by_name("model", {"model": text}).removeprefix("./model")[:kept]
        opened = open_link(PAGES["model"], query)
        assert (opened.given, opened.complaints) == (
            {},
            ["The link's model was ignored: it is damaged or cut short."],
        )
