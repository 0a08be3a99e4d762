"""What surrounds every page: the header, the dialogs, and the stores that scripts talk through."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from cyclic_dash.web.layout import button
from cyclic_dash.web.pages import PAGES
from cyclic_dash.web.streaming import POLL_MILLISECONDS

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}<link rel="icon" href="assets/icon.svg"></head>
<body>
<p id="unstarted" role="alert">The page's scripts have not started. On a slow network they may be
on their way. Otherwise allow JavaScript, use a newer browser, or check
what a proxy does to .mjs files.</p>
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>"""
STORES = (
    "request",
    "reply",
    "update",
    *POLL_MILLISECONDS,
    *(f"{k}-ended" for k in POLL_MILLISECONDS),
)
THEME: Any = {
    "primaryColor": "violet",
    "primaryShade": 7,
    "fontFamily": "inherit",
    "defaultRadius": "md",
    "respectReducedMotion": True,
}


def shell() -> Component:
    pages = [html.A(page.title, href=f"./{page.name}") for page in PAGES.values()]
    header = [
        html.A([html.Img(src="assets/icon.svg", alt=""), "Cyclic Dash"], href="./", id="brand"),
        html.Nav(pages, id="pages", **_labelled("Pages")),
        button("Share", opens="share"),
        button("Export", opens="export"),
        dmc.ColorSchemeToggle(
            lightIcon="☀", darkIcon="☾", color="gray", **_labelled("Light or dark theme")
        ),
    ]
    return dmc.MantineProvider(
        [
            html.Header(header),
            html.Main(
                [
                    html.Div(id="banner", role="alert"),
                    html.Aside(id="lesson", hidden=True, **_labelled("Lesson")),
                    html.Div(id="content"),
                ]
            ),
            _dialog("share", "Share this view"),
            _dialog("export", "Export"),
            *(dcc.Store(id=name) for name in STORES),
        ],
        theme=THEME,
        defaultColorScheme="auto",
    )


def _labelled(label: str) -> dict[str, Any]:
    return {"aria-label": label}


def _dialog(name: str, title: str) -> Component:
    heading = html.Div([html.H2(title), button("Close", closes=name)], className="heading")
    return html.Dialog([heading, html.Div(className="body")], id=name, **_labelled(title))
