"""May–Leonard with α = β, in cylindrical coordinates: Jaramillo et al. (2023), figs. 7 and 8."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.bifurcation import branch, may_leonard
from cyclic_dash.studies.bifurcation.families import FREE, Mu
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.theory.may_leonard import cylindrical, hopf_mutation_rate, hopf_total
from cyclic_dash.web import branches, figures
from cyclic_dash.web.figures import SERIES, Trace
from cyclic_dash.web.page import Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.bifurcation.linked import (
    ACTIONS,
    LinkedControls,
    move_there,
    over_time,
    you_are_here,
)
from cyclic_dash.web.pages.bifurcation.plane import PLANE_FEED, PLANE_PANEL
from cyclic_dash.web.pages.bifurcation.portrait import Viewpoint, finding, portrait, start_there

# Fig. 7 starts at a negative density of scissors. This is where its orbit leaves those behind.
FIGURE_SEVEN_START = (0.4253, 0.4196, 0)


class EqualRatesControls(LinkedControls):
    HELD_BY: ClassVar[dict[str, str]] = {"both": "beta"}

    beta: Annotated[float, replace(FREE["both"], label="Harm", help="")] = 2
    mu: Mu = 0.0697
    start: may_leonard.Densities = FIGURE_SEVEN_START
    t_end: may_leonard.Duration = 500
    vary: Annotated[str, branch.varying("mu", "both")] = "mu"
    portrait: Viewpoint = "3d"

    def plane_name(self) -> str:
        return "both-mu"

    def for_branches(self) -> Edits:
        return {"alpha": self.beta, **super().for_branches()}

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        critical = hopf_mutation_rate(self.beta, self.beta)
        return {"beta": {"C′": hopf_total(self.mu) / 2}, "mu": {"C′": critical}}


def _signed_radius(table: Table) -> Array:
    """Every equilibrium has two equal species. R counts as positive where the third is ahead."""
    states = -np.sort(-shares_of(table), axis=0)
    radius, angle, _ = cylindrical(states, 0, 0)
    return radius * np.cos(3 * angle)


def draw_branches(answer: Answer, values: EqualRatesControls) -> Scene:
    traces = [
        *branches.equilibrium_lines(answer, values.varied(), _signed_radius),
        *branches.bifurcation_marks(answer, values.varied(), _signed_radius),
    ]
    yaxis = figures.axis("R cos 3θ", span=(-0.2, 0.36))
    return Scene({"branches": branches.against_vary(values.varied(), traces, yaxis)})


def draw_orbit(answer: Answer, values: EqualRatesControls) -> Scene:
    orbit, rests = answer.tables["orbit"], answer.tables["equilibria"]
    # θ means nothing on the axis.
    degrees = np.where(orbit["R"] > 0, np.degrees(orbit["theta"]), np.nan)
    angle = figures.axis("", overlaying="y", side="right", ticksuffix="°", showgrid=False)
    series = over_time(
        [
            *_coordinates(orbit, rests),
            figures.line(orbit["t"], degrees, "θ", colour=SERIES[4], yaxis="y2"),
        ],
        values.t_end,
        figures.axis("R and Z"),
        yaxis2=angle | {"range": [-190, 190], "tickvals": [-120, 0, 120]},
    )
    panels = {
        "portrait": portrait(answer, values.portrait),
        "series": series,
        "points": _list(rests),
    }
    return Scene(panels, finding(answer), extras=you_are_here(values, "branches"))


def _representatives(rests: Table) -> Array:
    """The rows with paper equal to scissors: one of each three copies. The origin is left out."""
    return np.flatnonzero(
        (abs(rests["paper"] - rests["scissors"]) < 1e-6) & (rests["rock"] + rests["paper"] > 0)
    )


def _coordinates(orbit: Table, rests: Table) -> Iterator[Trace]:
    """R and Z, over their values at the outer equilibria."""
    outer = [row for row in _representatives(rests) if rests["R"][row] > 1e-6]
    for name, colour in (("R", SERIES[1]), ("Z", SERIES[3])):
        for level in rests[name][outer]:
            yield figures.line(orbit["t"][[0, -1]], [level] * 2, colour=colour, width=1, dash="dot")
        yield figures.line(orbit["t"], orbit[name], name, colour=colour, width=3)


def _list(rests: Table) -> Content:
    def cells(row: int) -> list[str]:
        radius, height = (round(float(rests[name][row]), 7) for name in "RZ")
        angles = "0°, ±120°" if abs(rests["theta"][row]) < 1 else "±60°, 180°"
        numbers = wording.number(radius, 5), angles if radius else "any", wording.number(height, 5)
        return [str(rests["stability"][row]), *numbers]

    return figures.table(["Equilibrium", "R", "θ", "Z"], map(cells, _representatives(rests)))


def follow_click(values: EqualRatesControls, click: Click) -> Edits:
    if click.panel == "portrait":
        return start_there(values.start, values.portrait, click)
    return move_there(values, click)


VIEW = View(
    name="equal-harm",
    title="May–Leonard with α = β",
    params=EqualRatesControls,
    controls=("mu", "beta", "t_end", "vary", "portrait", "start"),
    feeds=(
        PLANE_FEED,
        Feed("branches", branch.STUDY, draw_branches, given=EqualRatesControls.for_branches),
        Feed("orbit", may_leonard.STUDY, draw_orbit, quick=True, given=lambda v: {"alpha": v.beta}),
    ),
    panels=(
        PLANE_PANEL,
        Panel("branches", "Stable is solid, unstable is dashed"),
        Panel("portrait", "Drag to turn the portrait"),
        Panel("points", "The fixed points"),
        Panel("series", "The orbit in cylindrical coordinates"),
    ),
    grid=("branches plane portrait", "points series series"),
    columns=(1.15, 1, 1),
    rows=(1.6, 1),
    prose="bifurcation/equal",
    presets=(
        Preset("At the critical μ", "Jaramillo fig. 7a", "mu=1/15"),
        Preset("Past a saddle", "Jaramillo fig. 7b", "mu=209/3000"),
        Preset("Caught by the centre", "Jaramillo fig. 7c", "mu=43/600"),
        Preset("Four stable points", "Jaramillo fig. 8", "beta=5&mu=0.135&vary=both&t_end=200"),
    ),
    on_click=follow_click,
    actions=ACTIONS,
    script="here",
)
