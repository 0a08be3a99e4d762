"""One view's layout: controls beside the plots, and prose below."""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from cyclic_dash.studies.params import Params
from cyclic_dash.web.controls import controls, knob_controls
from cyclic_dash.web.knobs import knobs_of
from cyclic_dash.web.links import link_to, open_link
from cyclic_dash.web.page import Page, Panel, Preset, View

# More presets than this fold away at the top of the sidebar.
MOST_LISTED = 8


def button(label: str, **data: str) -> Component:
    """A plain button. A script finds it by its data attributes."""
    attributes: dict[str, Any] = {f"data-{name}": value for name, value in data.items()}
    return html.Button(label, className="button", **attributes)


def view_id(page: Page, view: View[Any]) -> str:
    return f"view-{page.name}-{view.name}"


def view_layout(page: Page, view: View[Any], values: Params) -> Component:
    explain = html.Button("Explanations ↓", id="explain", className="plain aside")
    stage = [
        *_tabs(page, view),
        html.Div([html.P(id="finding", className="finding"), _vote()], className="headline"),
        html.Div(
            [_panel(view, panel) for panel in view.panels], className="panels", style=_grid(view)
        ),
        html.Div(
            [
                *view.toolbar,
                *(button(label, action=label) for label in view.actions),
                html.A(
                    "Edit this model", id="edit", className="button aside", hidden=not page.as_model
                ),
                html.A(
                    "Defaults",
                    href=link_to(page, view, {}),
                    className="button aside",
                    hidden=not view.controls,
                ),
                html.Progress(id="progress", max="1", hidden=True, title="Progress"),
                html.Span(id="status", role="status"),
                html.Button("Stop", id="stop", className="button", hidden=True),
                html.Ul(id="notes"),
                html.Span([html.Span(id="terms"), explain], className="cues"),
            ],
            className="footer",
        ),
    ]
    return html.Div(
        [
            html.H1(f"{page.title}: {view.title}", className="unseen"),
            html.Div(stage, className="stage"),
            *_sidebar(page, view, values),
            html.Div(list(_cards(view.prose)), className="prose"),
        ],
        id=view_id(page, view),
        className="view" + " wide" * page.wide + " reading" * (not view.controls),
    )


@cache
def prose_of(name: str) -> list[str]:
    text = (files("cyclic_dash.web.pages") / f"{name}.md").read_text("utf-8")
    return [f"## {section}" for section in f"\n{text}".split("\n## ")[1:]]


def preset_link(page: Page, view: View[Any], preset: Preset) -> str:
    return link_to(page, view, open_link(page, preset.query).given)


def _cards(prose: str) -> Iterator[Component]:
    """assets/prose.mjs turns MathJax on."""
    for number, markdown in enumerate(prose_of(prose)):
        name = f"prose-{prose.replace('/', '-')}-{number}"
        marked: dict[str, Any] = {"data-math": name} if "$" in markdown else {}
        yield html.Section(dcc.Markdown(markdown, id=name), tabIndex=0, **marked)


def _tabs(page: Page, current: View[Any]) -> list[Component]:
    if len(page.views) == 1:
        return []
    marked: dict[str, Any] = {"aria-current": "page"}
    named: dict[str, Any] = {"aria-label": "Views"}
    tabs = [
        html.A(view.title, href=link_to(page, view, {}), **(marked if view is current else {}))
        for view in page.views
    ]
    return [html.Nav(tabs, className="tabs", **named)]


def _vote() -> Component:
    labels = [
        html.Span("Hide", className="telling"),
        html.Span("Show the finding", className="asking"),
    ]
    return html.Button(
        labels, id="vote", className="plain", title="Keep the finding back, or show it"
    )


def _panel(view: View[Any], panel: Panel) -> Component:
    content = html.Div(className="plot") if panel.content is None else panel.content
    named: dict[str, Any] = {"aria-label": f"Enlarge: {panel.name}", "aria-pressed": "false"}
    enlarge = html.Button("⤢", className="plain enlarge", title="Whole screen", **named)
    return html.Figure(
        [
            html.Figcaption(panel.title),
            content if isinstance(content, Component) else content(),
            *[enlarge] * bool(view.controls),
        ],
        id=f"panel-{panel.name}",
        className="panel" + " leading" * (panel in view.panels[: view.leading]),
        style={"gridArea": panel.name},
    )


def _grid(view: View[Any]) -> dict[str, str]:
    def tracks(sizes: Sequence[float], count: int) -> str:
        return " ".join(f"minmax(0, {size}fr)" for size in sizes or [1] * count)

    return {
        "gridTemplateAreas": " ".join(f'"{row}"' for row in view.grid),
        "gridTemplateColumns": tracks(view.columns, len(view.grid[0].split())),
        "gridTemplateRows": tracks(view.rows, len(view.grid)),
    }


def _sidebar(page: Page, view: View[Any], values: Params) -> list[Component]:
    if not view.controls:
        return []
    folded = controls(values)
    knobs = html.Div(knob_controls(knobs_of(values)), id="knobs")
    parts = [knobs if name == "values" else folded.pop(name) for name in view.controls]
    if folded:
        parts.append(html.Details([html.Summary("More options"), *folded.values()], id="more"))
    if view.presets:
        links = [
            html.Li(
                html.A([each.title, html.Small(each.source)], href=preset_link(page, view, each))
            )
            for each in view.presets
        ]
        presets = html.Ul(links, className="presets")
        if len(view.presets) > MOST_LISTED:
            parts.insert(0, html.Details([html.Summary("Gallery"), presets], id="gallery"))
        else:
            parts += [html.H2("Presets"), presets]
    return [html.Div(parts, className="sidebar")]
