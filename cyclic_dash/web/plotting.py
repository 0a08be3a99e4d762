"""A result as the figures that a page draws of it, for notebooks and scripts."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from functools import cache
from html import escape
from typing import Any

import numpy as np
from plotly import graph_objects, io

from cyclic_dash.studies.fields import Switch
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.registry import find_study
from cyclic_dash.studies.results import Result
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.assets_folder import assets_folder
from cyclic_dash.web.markup import plain
from cyclic_dash.web.page import Content, Feed, Scene
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.state import State, read_state

MOST_LINES = 12
_AXIS = {
    "gridcolor": "var(--grid)",
    "linecolor": "var(--muted)",
    "showline": True,
    "zeroline": False,
    "ticks": "outside",
    "exponentformat": "power",
    "automargin": True,
}
# What assets/template.mjs is to a page.
_LAYOUT = {
    "font": {"size": 15, "color": "var(--ink)"},
    "paper_bgcolor": "var(--surface)",
    "plot_bgcolor": "var(--surface)",
    "xaxis": _AXIS,
    "yaxis": _AXIS,
    "title": {"x": 0.02, "y": 0.97, "font": {"size": 16}},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
}
_MARGIN = {"l": 60, "r": 30, "t": 80, "b": 50}


def figures_of(result: Result) -> dict[str, Any]:
    """By their panels' names. If no page draws these values, each table gets a plain figure."""
    params = find_study(result.study).params.read_each(result.params)
    status: Any = "running" if result.status == "partial" else result.status
    answer = Answer(result.summary, result.tables, status, tuple(result.notes))
    contents = _as_on_a_page(result.study, params, answer) or dict(_by_table(answer))
    return {name: _figure(content) for name, content in contents.items()}


def _as_on_a_page(study: str, params: Params, answer: Answer) -> dict[str, Content]:
    for page in PAGES.values():
        if study in page.plots:
            return page.plots[study](answer, params)
    for state, feed in _places(study, params):
        own = (feed.draw(answer, state.values) or Scene()).panels
        scenes = [own if each is feed else _quickly(state, each) for each in state.feeds()]
        titles = {panel.name: panel.title for panel in state.view.panels}
        parts = {name: [s[name] for s in scenes if "data" in s.get(name, ())] for name in own}
        if found := {k: _merged(parts[k], titles[k]) for k in own if own[k].get("data")}:
            return found
    return {}


def _places(study: str, params: Params) -> Iterator[tuple[State, Feed[Any]]]:
    """The views' values under which a feed runs just this."""
    wanted = params.spelled_out()
    for view in (view for page in PAGES.values() for view in page.views):
        feeds = [each for each in view.feeds if each.study.name == study and not each.export_only]
        fields = view.params.fields()
        given = {name: "on" for name, field in fields.items() if isinstance(field, Switch)}
        given |= {name: text for name, text in wanted.items() if name in fields}
        for feed in feeds:
            with contextlib.suppress(Refusal):
                state = read_state(view, given)
                if not (job := state.jobs.get(feed.name)):
                    continue
                differing = {k for k in wanted if job.params[k] != wanted[k]} - {*params.unused()}
                # What a view fills in for an empty value is what the study takes it for.
                if not any(wanted[k] for k in differing):
                    yield state, feed


def _quickly(state: State, feed: Feed[Any]) -> Mapping[str, Content]:
    """The theory that a page draws beside a result, if that is quick."""
    if not feed.is_quick(state.values):
        return {}
    answer = next(each for each in state.jobs[feed.name].answers() if each.final)
    return (feed.draw(answer, state.values) or Scene()).panels


def _merged(parts: list[Content], title: str) -> Content:
    """As assets/panels.mjs lays the feeds over each other."""
    layout = {name: value for part in reversed(parts) for name, value in part["layout"].items()}
    for key in ("shapes", "annotations"):
        layout[key] = [each for part in parts for each in part["layout"].get(key, ())]
    traces = [trace for part in parts for trace in part["data"]]
    kept = {trace.get("uid", k): trace for k, trace in enumerate(traces)}.values()
    caption = next(filter(None, (part["caption"] for part in parts)), title)
    return figures.figure(sorted(kept, key=lambda t: t.get("zorder", 0)), caption=caption, **layout)


def _by_table(answer: Answer) -> Iterator[tuple[str, Content]]:
    for name, table in answer.tables.items():
        numbers = {key: each for key, each in table.items() if each.dtype.kind in "fiu"}
        if len(numbers) > 1 and len(x := next(iter(numbers.values()))) > 1:
            across, *others = numbers
            draw = figures.line if (np.diff(x) > 0).all() else figures.points
            traces = [
                draw(x, numbers[key], key, colour=figures.SERIES[k % len(figures.SERIES)])
                for k, key in enumerate(others[:MOST_LINES])
            ]
            yield name, figures.figure(traces, caption=name, xaxis=figures.axis(across))
        elif table:
            yield name, _cells(name, table)
    if not answer.tables:
        yield "summary", _cells("summary", {key: [each] for key, each in answer.summary.items()})


def _cells(caption: str, table: Mapping[str, Any]) -> Content:
    columns = [[plain(str(cell)) for cell in column[:500]] for column in table.values()]
    cells = {"type": "table", "header": {"values": [*map(plain, table)]}}
    return figures.figure([{**cells, "cells": {"values": columns}}], caption=caption)


def _figure(content: Content) -> Any:
    sentences = re.split(r"\.\s+", content["caption"])
    title = ". ".join(each for each in sentences if not re.match(r"(Click|Drag)\b", each))
    layout = {key: each for key, each in content["layout"].items() if key != "narrow"}
    layout |= {"title": {"text": plain(title)}, "template": {"layout": _LAYOUT}, "margin": _MARGIN}
    data = [{key: each for key, each in t.items() if key != "zorder"} for t in content["data"]]
    # A 3-D trace is made from a flat one, and keeps what only those can have.
    return graph_objects.Figure(_lit(data), _lit(layout), skip_invalid=True)


@cache
def _light_colours() -> dict[str, str]:
    light = (assets_folder() / "theme.css").read_text("utf-8").partition("}")[0]
    return dict(re.findall(r"(--[\w-]+): ([^;]+);", light))


def _lit(value: Any) -> Any:
    """With the light theme's colours in place of their variables."""
    if isinstance(value, str):
        return re.sub(r"var\((--[\w-]+)\)", lambda name: _lit(_light_colours()[name[1]]), value)
    if isinstance(value, Mapping):
        return {key: _lit(each) for key, each in value.items()}
    return [*map(_lit, value)] if isinstance(value, list | tuple) else value


def to_html(result: Result) -> bytes:
    """A page that needs no network."""
    plots = (
        io.to_html(each, include_plotlyjs=not k, full_html=False, default_height=520)
        for k, each in enumerate(figures_of(result).values())
    )
    head = f'<meta charset="utf-8"><title>{escape(result.study)}</title>'
    notes = "".join(f"<p>{escape(note)}</p>" for note in result.notes)
    body = f'<body style="max-width: 900px; margin: auto; font-family: sans-serif">{notes}'
    return f'<!DOCTYPE html>\n<html lang="en">{head}{body}{"".join(plots)}</body></html>'.encode()


def to_image(result: Result, suffix: str) -> bytes:
    """The first of its figures."""
    first = next(iter(figures_of(result).values()))
    try:
        return io.to_image(first, suffix, width=800, height=560, scale=3 if suffix == "png" else 1)
    except RuntimeError as error:
        raise Refusal(
            "output", f"kaleido could not draw it: {' '.join(str(error).split())}"
        ) from None
