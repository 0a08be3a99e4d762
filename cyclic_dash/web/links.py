"""A page's whole state as a link, and back. Links are relative, so they work under any prefix."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from cyclic_dash.studies.params import Params
from cyclic_dash.web.page import Page, View


@dataclass(frozen=True)
class Opened:
    view: View[Any]
    given: dict[str, str]
    complaints: list[str]


def _query(text: Mapping[str, str]) -> str:
    return urlencode(text, safe=",/;^")


def query_of(values: Params, *names: str) -> str:
    """Some of the values, to carry them to another view."""
    text = values.as_text()
    return _query({name: text[name] for name in names})


def link_to(page: Page, view: View[Any], values: Mapping[str, str]) -> str:
    selected = {page.selector: view.name} if len(page.views) > 1 else {}
    query = _query({**selected, **values})
    return f"./{page.name}" + (f"?{query}" if query else "")


def whole_link(page: Page, view: View[Any], text: Mapping[str, str]) -> str:
    """Defaults are spelled out, so that the link outlives a change of default."""
    defaults = view.params().as_text()
    return link_to(page, view, {name: text[name] for name in text if text[name] or defaults[name]})


def open_link(page: Page, query: str) -> Opened:
    """A link that names no view opens the first that knows most of its parameters."""
    given: dict[str, str] = {}
    complaints = []
    for name, text in parse_qsl(query.removeprefix("?"), keep_blank_values=True):
        if name in given:
            complaints.append(f"{name[:40]}: it is given twice, and the last one counts.")
        # In a link a plus sign stands for a space, even in 1e+5.
        given[name] = re.sub(r"(?<=\d[eE]) (?=\d)", "+", text)
    views = {view.name: view for view in page.views}
    wanted = given.pop(page.selector, "").strip().lower()
    if wanted and wanted not in views:
        complaints.append(f"{page.selector}: “{wanted[:40]}” is not one of {', '.join(views)}.")
    likeliest = min(page.views, key=lambda view: len(given.keys() - view.params.fields().keys()))
    return Opened(views.get(wanted, likeliest), given, complaints)
