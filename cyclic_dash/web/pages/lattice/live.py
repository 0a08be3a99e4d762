"""The live lattice. assets/widgets/lattice.mjs plays it, and fills in its plots and its finding.

The view's one feed draws the food web, and tells the script of the species.
"""

from dataclasses import replace
from typing import Annotated, Any

from dash import html
from dash.development.base_component import Component
from pydantic import model_validator

from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.lattice import lattice_web
from cyclic_dash.studies.lattice.lattice_setup import EPOCHS, RuleName, Setup, Size
from cyclic_dash.studies.matrix import labelled
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, polytopes
from cyclic_dash.web.layout import button
from cyclic_dash.web.links import link_by_name
from cyclic_dash.web.page import NEW_SEED, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.lattice import live_plots, web_editing
from cyclic_dash.web.pages.lattice.webs import WEBS
from cyclic_dash.web.palette import species_colours


class LiveControls(web_editing.Editing, Setup):
    rule: RuleName = "mobile"
    size: Size = 400
    epochs: Annotated[int, replace(EPOCHS, help="The width of the time series.")] = 400
    speed: Annotated[float, Number("Epochs a second", 0.1, 2000, slider=(1, 500), log=True)] = 25
    skip: Annotated[
        int,
        Number("Head start", 0, 10_000, whole=True, help="Epochs to rush while a pattern forms."),
    ] = 0

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, given: Any) -> Any:
        """The bare page opens on a grown spiral, and rates in a link imply the invasion rule."""
        if not given:
            return {"pattern": "sectors", "skip": 150}
        return {"rule": "invasion", **given} if given.keys() & {"rates", "invasions"} else given


def draw_web(answer: Answer, values: LiveControls) -> Scene:
    web = values.web()
    sources = list(live_plots.SOURCES)[: 3 if values.rule == "invasion" else 2]
    extras = {
        "species": web.names,
        "colours": list(species_colours(web.names).values()),
        "corners": polytopes.polygon(len(web.names)).tolist(),
        "figures": {
            "series": live_plots.series(web.names, sources),
            "simplex": live_plots.simplex(web.names, sources),
        },
    }
    game = {"payoff": labelled(web.names, web.payoff()).text(), "start": values.as_text()["start"]}
    links = [figures.link("This web as a game", link_by_name("game", game))]
    if model := answer.summary["model"]:
        links.append(
            figures.link("Its mean field as a model", link_by_name("model", {"model": model}))
        )
    return Scene({"web": web_editing.editable_diagram(values)}, links=links, extras=extras)


def _live_plot(name: str, title: str) -> Panel:
    """The plot is wrapped, so that the feed's scenes leave it to the script."""
    return Panel(name, title, html.Div(html.Div(className="plot"), className="live"))


def _screen() -> Component:
    setup: dict[str, Any] = {"data-setup": " ".join(Setup.fields())}
    named: dict[str, Any] = {"aria-label": "The lattice. Arrow keys move the brush; Enter paints."}
    canvas = html.Canvas(role="img", tabIndex=0, **named)
    frame = html.Div([canvas, html.Div(className="brush", hidden=True)], className="frame")
    parts = [html.P(className="readout"), html.Div(frame, className="screen")]
    return html.Div(parts, className="live", **setup)


def _group(label: str, buttons: list[Component]) -> Component:
    named: dict[str, Any] = {"aria-label": label}
    return html.Div([html.Span(label), *buttons], className="group", role="group", **named)


INVASION = "rule=invasion&speed=12&epochs=150"
VIEW = View(
    name="live",
    title="Watch",
    params=LiveControls,
    controls=(
        "rule",
        "mobility",
        "rates",
        "neighbours",
        "shortcuts",
        "size",
        "speed",
        "arrow",
        "rate",
        "invasions",
    ),
    feeds=(Feed("web", lattice_web.STUDY, draw_web, quick=True),),
    panels=(
        Panel("lattice", "Drag to paint", _screen()),
        _live_plot("series", "The shares over time"),
        Panel("web", "Who beats whom. Click to edit"),
        _live_plot("simplex", "The shares as a point"),
    ),
    grid=("lattice series series", "lattice web simplex"),
    columns=(2.1, 1, 1),
    rows=(1.2, 1),
    prose="lattice/live",
    presets=(
        Preset("Spirals", "Mobile", "rule=mobile&mobility=5e-5&skip=200"),
        Preset("A spiral winds up", "Mobile", "rule=mobile&pattern=sectors"),
        Preset("Too much mobility", "Mobile", "rule=mobile&size=64&mobility=2e-3"),
        Preset("Coexistence", "Merckens fig. 15", f"{INVASION}&size=128&start=0.6,0.2,0.2"),
        Preset(
            "Fixation, when small",
            "Merckens fig. 15",
            "rule=invasion&size=10&speed=5&epochs=100&start=0.4,0.3,0.3",
        ),
        Preset("Survival of the weakest", "Invasion", f"{INVASION}&size=200&rates=0.3,0.6,1"),
        *WEBS,
    ),
    on_click=web_editing.choose_or_add,
    actions={"Turn arrow": web_editing.turn, "Remove arrow": web_editing.remove, **NEW_SEED},
    script="lattice",
    toolbar=(
        *(button(label, does=label.lower()) for label in ("Pause", "Step", "Reset")),
        _group("Brush", [html.Div(className="paints")]),
        _group("Save", [button("GIF", saves="gif"), button("WebP", saves="webp")]),
    ),
)
