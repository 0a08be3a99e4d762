"""May–Leonard with mutation: Jaramillo, Mrad and Stepien (2023), but for figs. 7 and 8."""

from collections.abc import Collection, Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies.bifurcation import branch, may_leonard
from cyclic_dash.studies.bifurcation.families import Alpha, Beta
from cyclic_dash.studies.bifurcation.regions import Compare, planes
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Switch
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import branches, figures
from cyclic_dash.web.figures import SERIES, Trace
from cyclic_dash.web.page import Click, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.bifurcation.linked import (
    ACTIONS,
    LinkedControls,
    move_there,
    over_time,
    you_are_here,
)
from cyclic_dash.web.pages.bifurcation.plane import PLANE_FEED, PLANE_PANEL
from cyclic_dash.web.pages.bifurcation.portrait import Viewpoint, finding, portrait, start_there


class CompetitorsControls(LinkedControls, may_leonard.CompetitorsParams):
    alpha: Alpha = 1.2
    beta: Beta = 2
    vary: Annotated[str, branch.varying("alpha", "beta", "mu")] = "alpha"
    plane: Annotated[str, planes("alpha-beta", "mu-alpha")] = "alpha-beta"
    portrait: Viewpoint = "3d"
    series: Annotated[bool, Switch("Second-order series in μ")] = False
    compare: Compare = ()

    def plane_name(self) -> str:
        return self.plane

    def unused(self) -> Collection[str]:
        return () if self.plane == "alpha-beta" else ("compare",)


def _rock(table: Table) -> Array:
    return table["rock"]


def draw_branches(answer: Answer, values: CompetitorsControls) -> Scene:
    traces = list(branches.equilibrium_lines(answer, values.varied(), _rock))
    if cycles := answer.tables.get("cycles"):
        extent = branches.cycle_extent(cycles, values.vary, "rock", "cycle" * (not values.series))
        traces = [*extent, *traces]
    notes = []
    if values.series and "series" in answer.tables:
        traces += _series(answer.tables["series"], values.vary)
        if np.isnan(answer.tables["series"]["rock"]).all():
            notes.append("The series are positive only for α and β above 1, and small μ.")
    traces += branches.bifurcation_marks(answer, values.varied(), _rock)
    plot = branches.against_vary(
        values.varied(), traces, figures.axis("density of rock", span=(-0.03, 1.08))
    )
    return Scene(
        {"branches": plot, "cycles": branches.periods(answer, values.varied())}, notes=tuple(notes)
    )


def _series(table: Table, vary: str) -> Iterator[Trace]:
    """By symmetry each species' density is rock's at one of the three copies."""
    for origin, colour in (("one species", SERIES[3]), ("two species", SERIES[2])):
        rows = table["from"] == origin
        x, y = figures.joined(np.array([table[vary][rows], h[rows]]) for h in shares_of(table))
        yield figures.line(x, y, f"from {origin}", colour=colour, width=2, hoverinfo="skip")


def draw_orbit(answer: Answer, values: CompetitorsControls) -> Scene:
    orbit = answer.tables["orbit"]
    densities = shares_of(orbit).astype(np.float32)
    series = over_time(
        figures.species_lines(orbit["t"], densities),
        values.t_end,
        figures.axis("density", rangemode="tozero"),
    )
    panels = {"portrait": portrait(answer, values.portrait), "series": series}
    return Scene(panels, finding(answer), extras=you_are_here(values, "branches", "cycles"))


def follow_click(values: CompetitorsControls, click: Click) -> Edits:
    if click.panel == "portrait":
        return start_there(values.start, values.portrait, click)
    return move_there(values, click)


NEAR_THE_TIP = "across=1.2,1.7&up=1.2,1.7&low=1.2&high=1.5"
VIEW = View(
    name="may-leonard",
    title="May–Leonard",
    params=CompetitorsControls,
    controls=("mu", "alpha", "beta", "vary", "portrait"),
    feeds=(
        PLANE_FEED,
        Feed("branches", branch.STUDY, draw_branches, given=CompetitorsControls.for_branches),
        Feed("orbit", may_leonard.STUDY, draw_orbit, quick=True),
    ),
    panels=(
        PLANE_PANEL,
        Panel("branches", "Stable is solid, unstable is dashed"),
        Panel("portrait", "Drag to turn the portrait"),
        Panel("cycles", "The cycles' period and Floquet multiplier"),
        Panel("series", "The orbit over time"),
    ),
    grid=("branches plane portrait", "cycles series series"),
    columns=(1.15, 1, 1),
    rows=(1.85, 1),
    prose="bifurcation/competitors",
    presets=(
        Preset("Without mutation", "Jaramillo fig. 1", "mu=0&alpha=0.8&beta=1.3&high=3&t_end=1000"),
        Preset("Four regions", "Jaramillo figs. 2, 4", "alpha=0.8&beta=2.5"),
        Preset("Folds for β = 0.5", "Jaramillo fig. 3a", "plane=mu-alpha&beta=0.5&alpha=3&vary=mu"),
        Preset("Folds for β = 1.5", "Jaramillo fig. 3b", "plane=mu-alpha&beta=1.5&alpha=2&high=4"),
        Preset(
            "Mutation steadies",
            "Jaramillo fig. 5",
            "compare=0.06,0.1,0.12&across=0,10&up=0,10&vary=mu&alpha=1&beta=4",
        ),
        Preset("Hopf line, inside", "Jaramillo fig. 6a", f"alpha=1.3&beta=557/410&{NEAR_THE_TIP}"),
        Preset("Hopf line, outside", "Jaramillo fig. 6b", "alpha=1&beta=68/41&t_end=1000"),
        Preset("Series in μ", "Jaramillo fig. 9", "alpha=3&series=on&low=1&high=7&t_end=50"),
        Preset("A detached loop", "Jaramillo fig. 10", "alpha=3&t_end=50"),
        Preset(
            "A cycle in region B",
            "Jaramillo fig. 11",
            f"alpha=1.3224&beta=1.6018&start=0.3548,0.2548,0.2548&t_end=3000&{NEAR_THE_TIP}",
        ),
        Preset(
            "Four stable points",
            "Jaramillo fig. 12",
            f"alpha=1.3&beta=1.3&start=0.01,0.8,0.7&t_end=600&{NEAR_THE_TIP}",
        ),
    ),
    on_click=follow_click,
    actions=ACTIONS,
    script="here",
)
