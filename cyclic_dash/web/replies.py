"""The light callback: a link or an edit comes in; accepted values and quick scenes go back."""

import contextlib
from functools import lru_cache
from typing import Annotated, Any

import orjson
from dash import html, no_update
from plotly.io.json import to_json_plotly
from pydantic import BaseModel, Field, ValidationError

from cyclic_dash.jobs.job import Snapshot
from cyclic_dash.jobs.queue import Queue
from cyclic_dash.jobs.store import StoreError, release
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.web import quick, sliders
from cyclic_dash.web.controls import control_props, knob_controls, sheets_of
from cyclic_dash.web.knobs import PREFIX, knobs_of, with_consequences
from cyclic_dash.web.layout import view_id, view_layout
from cyclic_dash.web.links import LONGEST_QUERY, link_by_name, link_to, open_link, whole_link
from cyclic_dash.web.page import Click, Feed, Page, View
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.scenes import Report, quick_report, report
from cyclic_dash.web.state import State, apply_edits

MOST_NAMES = 64


class Request(BaseModel):
    """What assets/session.mjs sends. Unless it is `opening` a link, it carries edits."""

    id: int
    page: str
    # The address bar's query: the last accepted values, or a link to open.
    query: str = Field("", max_length=LONGEST_QUERY)
    opening: bool = True
    # The view that is on screen, and the digests of its scenes.
    shown: str = ""
    digests: dict[str, str] = {}
    typed: dict[str, str] = Field({}, max_length=MOST_NAMES)
    slid: dict[str, Annotated[int, Field(ge=0, le=sliders.STEPS)]] = {}
    # The sliders of `values` that are on screen, each with the value that its range was made for.
    bases: dict[str, float] = Field({}, max_length=MOST_NAMES)
    click: Click | None = None
    action: str = ""


def reply_to(queue: Queue, message: object) -> tuple[Any, dict[str, Any]]:
    """The view's layout if it has changed, and the reply."""
    quick.callbacks.add(1)
    try:
        request = Request.model_validate(message)
    except ValidationError as error:
        fault = error.errors()[0]
        number = message.get("id") if isinstance(message, dict) else None
        problem = f"The request can't be read: {'.'.join(map(str, fault['loc']))}: {fault['msg']}."
        return no_update, {"id": number, "problem": problem}
    page = PAGES.get(request.page)
    if page is None:
        problem = f"There is no page “{request.page[:40]}”. Choose one above."
        return html.Div(), {"id": request.id, "problem": problem, "view": ""}
    try:
        return _reply(queue, request, page)
    except Refusal as refusal:
        problem = f"This server's limits rule out even the page's defaults. {refusal}"
        return no_update, {"id": request.id, "problem": problem}


def _reply(queue: Queue, request: Request, page: Page) -> tuple[Any, dict[str, Any]]:
    opened = open_link(page, request.query)
    view = opened.view
    state, ignored = apply_edits(view, {}, dict(list(opened.given.items())[:MOST_NAMES]))
    complaints = opened.complaints + [_complaint(*each) for each in ignored.items()]
    refused: dict[str, Refusal] = {}
    if not request.opening:
        edits = with_consequences(state.values, _edits(request, view, state))
        state, refused = apply_edits(view, state.values.as_text(), edits)
        turned = [name for name in (*request.typed, *request.slid) if name.startswith(PREFIX)]
        if turned and "values" in refused:
            refused[turned[-1]] = Refusal(turned[-1], refused.pop("values").reason)
    text, changed = state.values.as_text(), request.shown != view_id(page, view)
    slid = {name: base for name, base in request.bases.items() if name not in request.typed}
    knobs = knobs_of(state.values, {} if request.opening else slid)
    reply = {
        "id": request.id,
        "release": release(),
        "view": view_id(page, view),
        "title": page.title if len(page.views) == 1 else f"{page.title}: {view.title}",
        "script": view.script,
        "clickable": view.on_click is not None,
        "link": whole_link(page, view, text),
        "links": _links(page, state.values),
        "values": text,
        "controls": control_props(state.values, knobs),
        "sheets": sheets_of(state.values),
        "bases": {name: knob.base for name, knob in knobs.items()},
        "knobs": None if changed or list(knobs) == list(request.bases) else knob_controls(knobs),
        "unused": list(state.values.unused()),
        "refused": {name: _message(name, refusal) for name, refusal in refused.items()},
        "complaints": complaints,
        "notes": state.notes,
        "feeds": _feeds(queue, state, request.digests),
        "asks": "ask-seldom" if quick.is_crowded() else "ask",
        "incident": queue.incident(),
    }
    return _layout(page, view, state.values) if changed else no_update, reply


@lru_cache(maxsize=256)
def _encoded_layout(page: str, view: View[Any], values: Params) -> str:
    return to_json_plotly(view_layout(PAGES[page], view, values))


def _layout(page: Page, view: View[Any], values: Params) -> Any:
    """As plain data, which is far quicker to encode again than components are."""
    return orjson.loads(_encoded_layout(page.name, view, values))


def _links(page: Page, values: Params) -> dict[str, str]:
    """The links that carry the values elsewhere, by the selectors of their anchors."""
    links = {"#edit": link_by_name("model", page.as_model(values))} if page.as_model else {}
    if own := {name: text for name, text in values.as_text().items() if name in page.own}:
        for k, view in enumerate(page.views, 1):
            known = {name: text for name, text in own.items() if name in view.params.fields()}
            links[f".tabs a:nth-child({k})"] = link_to(page, view, known)
    return links


def _edits(request: Request, view: View[Any], state: State) -> dict[str, Any]:
    edits: dict[str, Any] = dict(request.typed)
    marks = state.values.marks()
    knobs = {name: knob.field for name, knob in knobs_of(state.values, request.bases).items()}
    for name, field in (sliders.sliding(view.params) | knobs).items():
        if name in request.slid:
            edits[name] = sliders.value_at(field, request.slid[name], marks.get(name, {}))
    if request.click and view.on_click:
        edits |= view.on_click(state.values, request.click)
    if request.action in view.actions:
        edits |= view.actions[request.action](state.values)
    return edits


def _message(name: str, refusal: Refusal) -> str:
    """Under a control, its own parameter needs no naming."""
    if refusal.parameter != name:
        return str(refusal)
    return refusal.reason[0].upper() + refusal.reason[1:]


def _complaint(name: str, refusal: Refusal) -> str:
    cause = refusal.reason if refusal.parameter == name[:40] else refusal
    return f"The link's {name[:40]} was ignored: {cause}"


def _feeds(queue: Queue, state: State, digests: dict[str, str]) -> list[dict[str, Any]]:
    """Quick and memoised results come at once. The page asks the queue for the others."""
    reports = []
    for feed in state.feeds():
        job, values = state.jobs[feed.name], state.values
        early = quick_report(feed, job, values) if feed.is_quick(values) else None
        each = dict(
            early if early and early["state"] != "sent" else _queued(queue, feed, state, early)
        )
        if each.get("digest") == digests.get(feed.name):
            each.pop("scene", None)
        reports.append({"name": feed.name, **each})
    return reports


def _queued(queue: Queue, feed: Feed[Any], state: State, early: Report | None) -> Report:
    """What the queue has, or else what a quick study had found when its time ran out."""
    job = state.jobs[feed.name]
    with contextlib.suppress(StoreError):
        snapshot = queue.peek(job)
        if snapshot and snapshot.state in ("running", "finished"):
            return report(feed, job, snapshot, state.values)
    return early or report(feed, job, Snapshot("sent"), state.values)
