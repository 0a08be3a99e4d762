"""The ring reduced to one angle: its drift, its noise and its tilted potential (figs. 4 and 6)."""

import math
from collections.abc import Collection
from functools import partial

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.current import current
from cyclic_dash.studies.current.params import METHODS, Capacity, RingParams
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures
from cyclic_dash.web.figures import INK, MUTED
from cyclic_dash.web.page import Content, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.current.controls import STYLES

# By panel: the column that it plots, and its axis's title.
CURVES = {"drift": ("f", "f"), "noise": ("g", "g"), "density": ("density", "P")}


class ReductionControls(RingParams):
    # The reductions are the limit of large K.
    K: Capacity = 100_000

    def unused(self) -> Collection[str]:
        return ("K",)


def draw_reduction(method: str, answer: Answer, values: ReductionControls) -> Scene:
    table, polar = answer.tables["reduction"], method == "polar"
    across = figures.axis(
        "angle φ",
        span=(-math.pi, math.pi),
        tickvals=math.pi * np.linspace(-1, 1, 5),
        ticktext=["−π", "−π/2", "0", "π/2", "π"],
    )
    name = f"{METHODS[method]}: ω = {wording.number(answer.summary['omega'], 4)}"
    style = {**STYLES[method], "dash": "solid"} if polar else STYLES[method]
    panels = {
        panel: figures.figure(
            [figures.line(table["phi"], table[column], name * (panel == "density"), **style)],
            xaxis=across,
            yaxis=figures.axis(title, rangemode="tozero"),
            margin={"t": 8},
        )
        for panel, (column, title) in CURVES.items()
    }
    return Scene(panels)


def draw_potential(answer: Answer, values: ReductionControls) -> Scene:
    potential, well = answer.tables["potential"], answer.tables.get("well")
    # One turn from summit to summit, and a little of its neighbours.
    ends = well["phi"][[0, -1]] if well else np.array([-math.pi, math.pi])
    shown = (potential["phi"] > ends[0] - 3) & (potential["phi"] < ends[1] + 3)
    traces = [figures.line(potential["theta"][shown], potential["potential"][shown], width=3.5)]
    labels: list[Content] = []
    if well:
        climbs, labels = _barriers(well, answer)
        traces += [climbs, figures.points(well["theta"][1:2], well["potential"][1:2], size=18)]
    plot = figures.figure(
        traces,
        xaxis=figures.axis("stretched angle θ"),
        yaxis=figures.axis("potential Φ"),
        annotations=labels,
        margin={"t": 8},
    )
    return Scene({"potential": plot}, _finding(answer))


def _barriers(well: Table, answer: Answer) -> tuple[figures.Trace, list[Content]]:
    (left, _, right), (behind, floor, ahead) = well["theta"], well["potential"]
    climbs = figures.line(
        [left, left, right, right],
        [behind, floor, floor, ahead],
        colour=MUTED,
        width=1.5,
        dash="dot",
    )
    labels = [
        figures.label(
            x,
            y,
            f"{sense}\nbarrier {barrier:.2f}, rate {wording.number(rate, 2)}",
            colour=INK,
            yanchor="bottom",
            yshift=6,
        )
        for x, y, sense, barrier, rate in zip(
            (left, right),
            (behind, ahead),
            ("clockwise", "anticlockwise"),
            answer.summary["barriers"],
            answer.summary["escape_rates"],
            strict=True,
        )
    ]
    return climbs, labels


def _finding(answer: Answer) -> str:
    omega = answer.summary["omega"]
    if omega is None:
        return "The potential tilts so far that it has no well, and the population slides down it."
    if omega == 0:
        return "The two barriers are equal, so slips in the two directions cancel."
    lower, higher = sorted(answer.summary["barriers"])
    return (
        f"A slip {'clockwise' if omega < 0 else 'anticlockwise'} climbs "
        f"{lower:.2f}, and one back {higher:.2f}. Kramers gives ω = {wording.number(omega)}."
    )


def _feed(method: str) -> Feed[ReductionControls]:
    draw = draw_potential if method == "kramers" else partial(draw_reduction, method)
    return Feed(
        METHODS[method], current.STUDY, draw, quick=True, given=lambda values: {"method": method}
    )


VIEW = View(
    name="ring-reduced",
    title="Why it turns",
    params=ReductionControls,
    controls=("p1", "p2", "q", "K"),
    feeds=[_feed(method) for method in ("kramers", "polar", "conserved")],
    panels=(
        Panel("potential", "The polar reduction's potential"),
        Panel("drift", "The drift"),
        Panel("noise", "The noise"),
        Panel("density", "The stationary density: the population lingers where the noise is weak"),
    ),
    grid=("potential drift noise", "potential density density"),
    columns=(1.9, 1, 1),
    prose="current/reduction",
    presets=(
        Preset("No extra noise", "Russell fig. 4", "model=ring-reduced&p1=0"),
        Preset("Tilted clockwise", "Russell fig. 6", "model=ring-reduced"),
        Preset("Level", "Russell fig. 6b", "model=ring-reduced&p1=10&p2=10"),
        Preset("Tilted anticlockwise", "Russell fig. 6", "model=ring-reduced&p1=0&p2=20"),
    ),
)
