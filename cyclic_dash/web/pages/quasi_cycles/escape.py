"""The escape time against N, with one chosen escape beside it."""

import math
from collections.abc import Collection, Iterator
from functools import partial
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import CENTRE, from_plane, to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.quasi_cycles import escape, escape_sweep
from cyclic_dash.studies.quasi_cycles.escape_timing import METHODS
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, SERIES, Trace
from cyclic_dash.web.page import NEW_SEED, Click, Content, Edits, Feed, Panel, Preset, Scene, View

HEAD = ("Method", "Mean time")
CURVES = {"time": ("linear theory", "solid"), "asymptote": ("asymptote", "dash")}
# No triangle, which would look like the arrow of a lower bound.
SYMBOLS = ("circle", "square", "diamond", "x")
# Up to this N·R, the master equation is quick enough to be solved beside every simulation.
SMALL_CIRCLE = 200


class EscapeControls(escape.EscapeParams, escape_sweep.EscapeSweepParams):
    axes: Annotated[str, Choice("Axes", {"time": "Time", "paper": "As in fig. 9"})] = "time"

    def unused(self) -> Collection[str]:
        return super().unused() if self.method == "theory" else ()

    def height(self, size: Array, radius: float, time: Array) -> Array:
        """Where a time is drawn. The paper's axes make each asymptote a straight line."""
        growth = self.eigenvalue().real
        if self.axes == "time":
            return time
        if growth > 0:
            return np.exp(np.where(growth * time < 150, 2 * growth * time, np.nan))
        time = np.where(time > 0, time, np.nan)
        return np.log(size * time) if growth else np.log(time) / radius**4

    def colour(self, radius: float) -> str:
        return SERIES[self.radii().index(radius)]


def draw_theory(answer: Answer, values: EscapeControls) -> Scene:
    table = answer.tables["theory"]
    traces = []
    for radius in values.radii():
        rows = table["radius"] == radius
        size, colour = table["N"][rows], values.colour(radius)
        time, limit = (values.height(size, radius, table[name][rows]) for name in CURVES)
        # The points name the radii, if there are any.
        name = f"R = {radius:g}" * (values.method == "theory")
        traces += [
            figures.line(size, time, name, colour=colour),
            figures.line(size, limit, colour=colour, width=1.5, dash="dash"),
        ]
    for column, (name, dash) in CURVES.items():
        key = figures.key(name, mode="lines", dash=dash, legendrank=2000)
        traces += [key] * bool(np.isfinite(table[column]).any())
    plot = figures.figure(
        traces,
        xaxis=figures.axis("population N"),
        yaxis=_time_axis(table["time"], values),
        legend={"orientation": "v", "x": 0.01, "y": 1, "yanchor": "top"},
        margin={"t": 8},
    )
    return Scene({"sweep": plot})


def _time_axis(times: Array, values: EscapeControls) -> Content:
    growth = values.eigenvalue().real
    if values.axes == "paper":
        return figures.axis("exp(2λT)" if growth > 0 else "ln(NT)" if growth else "ln T / R⁴")
    if growth > 0:
        return figures.axis("mean escape time T")
    # Left to itself, plotly labels every digit of a short logarithmic axis.
    decades = np.log10(np.nanmax([*times, 10]) / np.nanmin([*times, 10]))
    ticks: Content = {"dtick": math.ceil(decades / 8)}
    if decades < 2:
        ticks = {"dtick": "D2", "exponentformat": "none"}
    return figures.axis("mean escape time T", log=True, **ticks)


def draw_points(answer: Answer, values: EscapeControls) -> Scene:
    return Scene({"sweep": figures.figure(_points(answer, values))})


def _points(answer: Answer, values: EscapeControls) -> Iterator[Trace]:
    table = answer.tables["points"]
    for radius, symbol in zip(values.radii(), SYMBOLS, strict=False):
        size, time, error, bound = (
            table[name][table["radius"] == radius] for name in ("N", *escape_sweep.MEASURES)
        )
        heights = values.height(size, radius, time)
        dots = partial(
            figures.points,
            size,
            colour=values.colour(radius),
            customdata=[[int(each), radius] for each in size],
        )
        yield dots(
            heights,
            f"R = {radius:g}",
            errors=values.height(size, radius, time + error) - heights,
            symbol=symbol,
            **figures.hover(list(map(wording.measured, time, np.nan_to_num(error)))),
        )
        texts = [f"more than {wording.number(each)}" for each in bound]
        yield dots(
            values.height(size, radius, bound), symbol="arrow-up-open", **figures.hover(texts)
        )
    if answer.status == "budget":
        yield figures.key("lower bound", symbol="arrow-up-open")


def draw_chosen(method: str, answer: Answer, values: EscapeControls) -> Scene:
    """A row of the table. The method that the sweep uses also rings its point, and speaks."""
    caption = f"At N = {wording.population(values.N)} and R = {values.radius:g}"
    row = figures.table(HEAD, [(METHODS[method], _outcome(answer))])
    panels = {"methods": {**row, "caption": caption}}
    if method == "theory":
        panels["simplex"] = _circle(values)
    elif path := answer.tables.get("path"):
        shares, colour = shares_of(path), values.colour(values.radius)
        run = [
            ternary.path(shares, colour=colour, width=1.3),
            ternary.spots(shares[:, -1], colour=INK),
        ]
        panels["simplex"] = figures.figure(run)
    if method != values.method:
        return Scene(panels)
    if time := answer.summary["time"]:
        size = np.array([values.N])
        place = size, values.height(size, values.radius, np.array([time]))
        ring = figures.ring(*place)
        panels["sweep"] = figures.figure([ring])
    return Scene(panels, _finding(answer))


def _circle(values: EscapeControls) -> Content:
    angles = np.linspace(0, 2 * np.pi, 361)
    rim = to_plane(CENTRE)[:, None] + values.radius * np.array([np.cos(angles), np.sin(angles)])
    shares = from_plane(rim)
    return ternary.ternary([ternary.path(np.where((shares >= 0).all(axis=0), shares, np.nan))])


def _outcome(answer: Answer) -> str:
    time, error, bound = (answer.summary[name] for name in escape_sweep.MEASURES)
    if time is not None:
        return wording.measured(time, error)
    if bound is not None:
        return f"more than {wording.number(bound)}"
    return "out of its range" if answer.final else "…"


def _finding(answer: Answer) -> str:
    growth = answer.summary["growth_rate"]
    if growth < 0:
        law = "The centre attracts, so the time grows exponentially with N."
    elif growth > 0:
        law = "The centre repels, so near it the time grows only as ln N."
    else:
        law = "At the Hopf point only cubic terms hold the population in."
    if answer.summary["time"] is None and answer.summary["lower_bound"] is None:
        return law
    return f"This escape takes {_outcome(answer)}. {law}"


def choose_point(values: EscapeControls, click: Click) -> Edits:
    if click.panel == "simplex" and (shares := ternary.clicked_shares(click)):
        return {"radius": round(float(np.hypot(*to_plane(np.array(shares) - CENTRE))), 2)}
    if click.panel == "sweep" and isinstance(click.custom, list) and len(click.custom) == 2:
        size, radius = click.custom
        others = tuple(values.radius if each == radius else each for each in values.compare)
        return {"N": size, "radius": radius, "compare": others}
    return {}


def _sweep(values: EscapeControls) -> Edits:
    """The same job whichever of its points is chosen."""
    first, *others = values.radii()
    return {"N": values.N_min, "radius": first, "compare": others}


def _chosen(method: str) -> Feed[EscapeControls]:
    def wanted(values: EscapeControls) -> bool:
        affordable = method == "ssa" or values.N * values.radius <= SMALL_CIRCLE
        return method in ("theory", values.method) or (values.method != "theory" and affordable)

    return Feed(
        METHODS[method].lower(),
        escape.STUDY,
        partial(draw_chosen, method),
        quick=method == "theory",
        when=wanted,
        given=lambda values: {"method": method},
        optional=method == "master",
    )


REPELLING = "view=escape&epsilon=1.5&N_min=500&N_max=4000&N=1000"
MARGINAL = "epsilon=1.18&radius=0.3&compare=0.25,0.35,0.4&N_min=200&N_max=1000&points=5&N=600"
VIEW = View(
    name="escape",
    title="Escape from the centre",
    params=EscapeControls,
    controls=("epsilon", "mu", "N", "radius", "method", "axes"),
    feeds=(
        _chosen("theory"),
        Feed(
            "theory against N",
            escape_sweep.STUDY,
            draw_theory,
            quick=True,
            given=lambda values: {**_sweep(values), "method": "theory"},
        ),
        Feed(
            "sweep",
            escape_sweep.STUDY,
            draw_points,
            when=lambda v: v.method != "theory",
            given=_sweep,
        ),
        _chosen("master"),
        _chosen("ssa"),
    ),
    panels=(
        Panel("sweep", "Click a point to see one of its escapes"),
        Panel("simplex", "The end of one escape"),
        Panel("methods", "The chosen point, three ways"),
    ),
    grid=("sweep simplex", "sweep methods"),
    columns=(1.7, 1),
    rows=(2.3, 1),
    prose="quasi_cycles/escape",
    presets=(
        Preset("An attracting centre", "Mobilia fig. 9, left", "view=escape&axes=paper"),
        Preset("A repelling centre", "Mobilia fig. 9, right", f"{REPELLING}&axes=paper&runs=1000"),
        Preset("At the Hopf point", "Mobilia fig. 9, inset", f"{MARGINAL}&runs=100&axes=paper"),
        Preset(
            "Beyond simulation",
            "Master equation",
            "view=escape&mu=0.3&method=master&N=200&budget=1e8",
        ),
    ),
    on_click=choose_point,
    actions=NEW_SEED,
)
