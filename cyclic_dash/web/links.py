"""A page's whole state as a link, and back. Links are relative, so they work under any prefix.

A long value, such as a model's text, is written as "z." and then its raw deflate stream in URL-safe
base 64. A query that is still long goes in the fragment, which no server's limit applies to.
"""

import base64
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from cyclic_dash.studies.params import Params
from cyclic_dash.web.page import Page, View

LONGEST_PLAIN_VALUE = 200
# gunicorn takes a request line of 4,094 bytes, and some proxies half of that.
LONGEST_SENT_QUERY = 1900
LONGEST_QUERY = 2**18
# These say how a page is shown, which assets/display.mjs sees to.
FLAGS = ("embed", "finding", "lesson", "step")


@dataclass(frozen=True)
class Opened:
    view: View[Any]
    given: dict[str, str]
    complaints: list[str]


def _query(text: Mapping[str, str]) -> str:
    return urlencode({name: _packed(value) for name, value in text.items()}, safe=",/;^")


def _packed(value: str) -> str:
    if len(value) <= LONGEST_PLAIN_VALUE and not value.startswith("z."):
        return value
    deflated = zlib.compress(value.encode(errors="replace"), 9, wbits=-15)
    return "z." + base64.urlsafe_b64encode(deflated).decode().rstrip("=")


def _unpacked(value: str) -> str:
    """Raises ValueError or zlib.error."""
    if not re.fullmatch(r"z\.[\w-]+", value, re.ASCII):
        # In a link a plus sign stands for a space, even in 1e+5.
        return re.sub(r"(?<=\d[eE]) (?=\d)", "+", value)
    inflater = zlib.decompressobj(wbits=-15)
    text = inflater.decompress(base64.urlsafe_b64decode(value[2:] + "=="), LONGEST_QUERY)
    if not inflater.eof:
        raise ValueError
    return text.decode()


def query_of(values: Params, *names: str) -> str:
    """Some of the values, to carry them to another view."""
    text = values.as_text()
    return _query({name: text[name] for name in names})


def link_to(page: Page, view: View[Any], values: Mapping[str, str]) -> str:
    selected = {page.selector: view.name} if len(page.views) > 1 else {}
    return link_by_name(page.name, {**selected, **values})


def link_by_name(page: str, values: Mapping[str, str]) -> str:
    query = _query(values)
    return f"./{page}" + (f"{'?#'[len(query) > LONGEST_SENT_QUERY]}{query}" if query else "")


def whole_link(page: Page, view: View[Any], text: Mapping[str, str]) -> str:
    """Defaults are spelled out, so that the link outlives a change of default."""
    defaults = view.params().as_text()
    return link_to(page, view, {name: text[name] for name in text if text[name] or defaults[name]})


def open_link(page: Page, query: str) -> Opened:
    """A link that names no view opens the first that knows most of its parameters."""
    given: dict[str, str] = {}
    complaints = []
    for name, text in parse_qsl(query.lstrip("?#"), keep_blank_values=True):
        if name in FLAGS:
            continue
        if name in given:
            complaints.append(f"{name[:40]}: it is given twice, and the last one counts.")
        try:
            given[name] = _unpacked(text)
        except (ValueError, zlib.error):
            complaints.append(f"The link's {name[:40]} was ignored: it is damaged or cut short.")
    views = {view.name: view for view in page.views}
    wanted = given.pop(page.selector, "").strip().lower()
    if wanted and wanted not in views:
        complaints.append(f"{page.selector}: “{wanted[:40]}” is not one of {', '.join(views)}.")
    likeliest = min(page.views, key=lambda view: len(given.keys() - view.params.fields().keys()))
    return Opened(views.get(wanted, likeliest), given, complaints)
