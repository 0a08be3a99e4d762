"""The live lattice. assets/widgets/lattice.mjs plays it, and fills in the plots declared here.

The view's one feed is the same run, unpainted. It gives the finding, and the data for Export.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from dash import html
from dash.development.base_component import Component
from pydantic import model_validator

from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.lattice import lattice
from cyclic_dash.studies.lattice.lattice_setup import EPOCHS, RuleName, Setup, Size
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, MUTED, SERIES, SIMULATED
from cyclic_dash.web.layout import button
from cyclic_dash.web.page import NEW_SEED, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.palette import species_colours
from cyclic_dash.web.scenes import encode

# The feed runs whenever a value changes, so it is held to a few seconds.
FEED_ATTEMPTS = 10**9
# How each source of shares is drawn on the simplex.
SOURCES: dict[str, dict[str, Any]] = {
    "lattice": {"colour": SIMULATED, "width": 2.5},
    "mean field": {"colour": INK, "width": 1.5},
    "pair approximation": {"colour": SERIES[2], "width": 1.5},
}
SHORT_NAMES = {"pair approximation": "pairs"}
# For axes that are redrawn several times a second. Measuring their labels would slow that down.
STEADY: dict[str, Any] = {"fixedrange": True, "automargin": False}


class LiveControls(lattice.LatticeParams):
    rule: RuleName = "mobile"
    size: Size = 400
    epochs: Annotated[
        int,
        replace(EPOCHS, help="The width of the time series, and the length of an exported run."),
    ] = 400
    speed: Annotated[float, Number("Epochs a second", 0.1, 2000, slider=(1, 500), log=True)] = 25
    skip: Annotated[
        int,
        Number("Head start", 0, 10_000, whole=True, help="Epochs to rush while the spirals form."),
    ] = 0

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, given: Any) -> Any:
        """The bare page opens on a grown spiral, and rates in a link imply their rule."""
        if not given:
            return {"pattern": "sectors", "skip": 150}
        return {"rule": "invasion", **given} if "rates" in given else given

    def unused(self) -> Collection[str]:
        return (*super().unused(), *(() if self.rule == "mobile" else ("skip",)))


def recorded(values: LiveControls) -> Edits:
    return {"epochs": min(values.epochs, max(FEED_ATTEMPTS // values.per_epoch(), 1))}


def draw_run(answer: Answer, values: LiveControls) -> Scene:
    epochs = recorded(values)["epochs"]
    cut = f"Export has the first {epochs:,} epochs. The command line can run more."
    finding = _finding(answer, values) if answer.final else "Running ahead to see how this ends…"
    return Scene(finding=finding, notes=(cut,) if epochs < values.epochs else ())


def _finding(answer: Answer, values: LiveControls) -> str:
    survivors, epoch = answer.summary["survivors"], answer.summary["epoch"]
    if len(survivors) == 1:
        return f"From this start, {survivors[0]} takes the whole lattice by epoch {epoch:,}."
    if len(survivors) == 2:
        return f"From this start, only {' and '.join(survivors)} are left at epoch {epoch:,}."
    if values.rule == "mobile":
        apart = wording.number(answer.summary["wavelength"], 2)
        return f"All three species outlast epoch {epoch:,}, in waves {apart} sites apart."
    history = shares_of(answer.tables["shares"])
    means = history[:, history.shape[1] // 2 :].mean(axis=1)
    mix = ", ".join(f"{share:.0%} {name}" for name, share in zip(SPECIES, means, strict=True))
    return f"All three outlast epoch {epoch:,}, averaging {mix}."


def _series(sources: list[str]) -> Content:
    """A strip for each source. A trace's `meta` tells the script what to fill it with."""
    traces, names = [], []
    axes: dict[str, Any] = {}
    ticks = [0, 1] if len(sources) > 1 else [0, 0.25, 0.5, 0.75, 1]
    for row, source in enumerate(sources):
        number, top = str(row + 1) * bool(row), 1 - row / len(sources)
        traces += [
            figures.line([], [], name * (not row), colour=colour, width=2, legendgroup=name)
            | {"yaxis": f"y{number}", "meta": {"source": source, "species": s}}
            for s, (name, colour) in enumerate(species_colours().items())
        ]
        domain = [max(top - 1 / len(sources), 0), top - 0.075 * (len(sources) > 1)]
        title = "share" * (row == len(sources) // 2)
        axes[f"yaxis{number}"] = figures.axis(
            title, span=(-0.02, 1.02), domain=domain, tickvals=ticks, **STEADY
        )
        if len(sources) > 1:
            place = {"xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "middle"}
            names.append(figures.label(1, top - 0.04, source, colour=MUTED, **place))
    time = figures.axis("epoch", anchor=f"y{number}", **STEADY)
    return figures.figure(
        traces, xaxis=time, annotations=names, margin={"t": 24, "l": 64}, hovermode=False, **axes
    )


def _simplex(sources: list[str]) -> Content:
    nothing = np.empty((3, 0))
    paths = [
        ternary.path(nothing, SHORT_NAMES.get(name, name) * (len(sources) > 1), **SOURCES[name])
        | {"meta": {"source": name}}
        for name in reversed(sources)
    ]
    heads = [
        ternary.spots(nothing, colour=SOURCES[name]["colour"], meta={"source": name, "head": True})
        for name in reversed(sources)
    ]
    return ternary.ternary([*paths, *heads], hovermode=False)


def _live_plot(name: str, title: str, draw: Callable[[list[str]], Content]) -> Panel:
    """The plot is wrapped, so that the feeds' scenes leave it to the script."""
    by_rule = {"invasion": draw(list(SOURCES)), "mobile": draw(["lattice"])}
    empty: dict[str, Any] = {"data-figures": encode(by_rule).decode()}
    return Panel(name, title, html.Div(html.Div(className="plot"), className="live", **empty))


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
    controls=("rule", "mobility", "rates", "size", "speed", "pattern", "start"),
    feeds=(Feed("unpainted run", lattice.STUDY, draw_run, given=recorded),),
    panels=(
        Panel("lattice", "Drag to paint", _screen()),
        _live_plot("series", "The shares over time", _series),
        _live_plot("simplex", "The shares on the simplex", _simplex),
    ),
    grid=("lattice series", "lattice simplex"),
    columns=(1.3, 1),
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
    ),
    actions=NEW_SEED,
    script="lattice",
    toolbar=(
        *(button(label, does=label.lower()) for label in ("Pause", "Step", "Reset", "Full screen")),
        _group("Brush", [button(name.title(), paints=name) for name in (*SPECIES, "empty")]),
        _group("Save", [button("GIF", saves="gif"), button("WebP", saves="webp")]),
    ),
)
