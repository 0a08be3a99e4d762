"""The replicator–mutator cycle against its normal form: Mobilia (2010), figs. 2 to 4."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.bifurcation import branch, normal_form
from cyclic_dash.studies.bifurcation.families import ON_THE_AXIS, Epsilon, Mu
from cyclic_dash.studies.bifurcation.may_leonard import Duration
from cyclic_dash.studies.common import Start, eigenvalues_of, shares_of
from cyclic_dash.studies.simplex import simplex
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import branches, figures, ternary
from cyclic_dash.web.branches import CYCLE
from cyclic_dash.web.figures import INK, MUTED, SERIES, Trace
from cyclic_dash.web.page import Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.bifurcation.linked import (
    ACTIONS,
    LinkedControls,
    move_there,
    over_time,
    you_are_here,
)
from cyclic_dash.web.pages.bifurcation.plane import PLANE_FEED, PLANE_PANEL

NORMAL_FORM = SERIES[2]


class ReplicatorControls(LinkedControls, normal_form.NormalFormParams):
    epsilon: Epsilon = 1.9
    mu: Mu = 0.035
    start: Start = (0.36, 0.32, 0.32)
    t_end: Duration = 150
    vary: Annotated[str, branch.varying("mu", "epsilon")] = "mu"

    def plane_name(self) -> str:
        return "epsilon-mu"


def _radius(table: Table) -> Array:
    return normal_form.distances(shares_of(table))


def _predicted(answer: Answer, vary: str, measure: str, name: str = "") -> Iterator[Trace]:
    table = answer.tables.get("normal form")
    if table and len(table[vary]):
        yield figures.line(table[vary], table[measure], name, colour=NORMAL_FORM, hoverinfo="skip")


def draw_branches(answer: Answer, values: ReplicatorControls) -> Scene:
    vary, traces = values.vary, list(branches.equilibrium_lines(answer, values.varied(), _radius))
    if cycles := answer.tables.get("cycles"):
        traces.insert(0, branches.cycle_band(cycles, vary, "radius"))
        traces += branches.cycle_lines(cycles, vary, cycles["radius"], "cycle")
        traces.append(branches.cycle_hover(cycles, values.varied(), cycles["radius"]))
    traces += _predicted(answer, vary, "radius", "normal form")
    traces += branches.bifurcation_marks(answer, values.varied(), _radius)
    radii = branches.against_vary(
        values.varied(), traces, figures.axis("radius", span=(-0.02, 0.62))
    )
    return Scene({"branches": radii, "cycles": _frequencies(answer, values)})


def _frequencies(answer: Answer, values: ReplicatorControls) -> Content:
    cycles, vary = answer.tables.get("cycles"), values.vary
    if cycles is None:
        return branches.no_cycles(answer, values.varied())
    frequency = 2 * np.pi / cycles["period"]
    traces = [
        *branches.cycle_lines(cycles, vary, frequency),
        *_predicted(answer, vary, "frequency"),
        branches.cycle_hover(cycles, values.varied(), frequency),
    ]
    yaxis = figures.axis("frequency", span=(0, 1.25 * frequency.max()))
    return branches.against_vary(values.varied(), traces, yaxis, top=8)


def draw_orbit(answer: Answer, values: ReplicatorControls) -> Scene | None:
    if not answer.final:
        return None
    orbit, table = answer.tables["orbit"], answer.tables["equilibria"]
    shares, rests = shares_of(orbit), shares_of(table)
    traces = [
        ternary.path(shares, colour=MUTED, width=1),
        ternary.spots(shares[:, 0], colour=INK, size=8, symbol="square"),
        *figures.equilibria(to_plane(rests), rests, eigenvalues_of(table), table["stability"]),
    ]
    series = over_time(
        figures.species_lines(orbit["t"], shares),
        values.t_end,
        figures.axis("share", rangemode="tozero"),
    )
    panels = {"portrait": ternary.ternary(traces), "series": series}
    return Scene(panels, extras=you_are_here(values, "branches", "cycles"))


def draw_normal_form(answer: Answer, values: ReplicatorControls) -> Scene:
    styles = {"cycle": (CYCLE, 4), "normal form": (NORMAL_FORM, 2.5)}
    traces = [
        ternary.path(shares_of(answer.tables[name]), name, colour=colour, width=width)
        for name, (colour, width) in styles.items()
        if name in answer.tables
    ]
    return Scene({"portrait": figures.figure(traces)}, _finding(answer))


def _finding(answer: Answer) -> str:
    summary = answer.summary
    if summary["attractor"] == "limit cycle" and summary["normal_radius"]:
        radius, frequency, normal_radius, normal_frequency = (
            wording.number(summary[name])
            for name in ("radius", "frequency", "normal_radius", "normal_frequency")
        )
        return (
            f"Region b: a cycle of radius {radius} and frequency {frequency} "
            f"(normal form: {normal_radius} and {normal_frequency})."
        )
    if summary["attractor"] == "heteroclinic cycle":
        return (
            "Region c: without mutation orbits spiral out to the edges, and turn ever more slowly."
        )
    if summary["attractor"] == "neutral orbit":
        return "In the zero-sum game without mutation, every orbit is closed."
    if summary["growth_rate"] < -ON_THE_AXIS:
        return "Region a: oscillations die away, and all three species coexist at the centre."
    if summary["growth_rate"] <= ON_THE_AXIS:
        return "On the Hopf line the centre still attracts, but only as 1/√t."
    return "Region b: a limit cycle has just been born, and is too small to measure."


def follow_click(values: ReplicatorControls, click: Click) -> Edits:
    if click.panel == "portrait":
        start = ternary.clicked_shares(click)
        return {"start": start} if start else {}
    return move_there(values, click)


VIEW = View(
    name="replicator",
    title="Replicator–mutator",
    params=ReplicatorControls,
    controls=("mu", "epsilon", "t_end", "vary", "start"),
    feeds=(
        PLANE_FEED,
        Feed("branches", branch.STUDY, draw_branches, given=ReplicatorControls.for_branches),
        Feed("orbit", simplex.STUDY, draw_orbit, quick=True),
        Feed("normal form", normal_form.STUDY, draw_normal_form, quick=True),
    ),
    panels=(
        PLANE_PANEL,
        Panel("branches", "The cycle's radius: its mean and its range"),
        Panel("portrait", "Click to start an orbit"),
        Panel("cycles", "The cycle's frequency"),
        Panel("series", "The orbit over time"),
    ),
    grid=("branches plane portrait", "cycles series series"),
    columns=(1.15, 1, 1),
    rows=(1.85, 1),
    prose="bifurcation/replicator",
    presets=(
        Preset("Damped oscillations", "Mobilia fig. 2", "epsilon=1.5&mu=0.04&start=0.7,0.2,0.1"),
        Preset("A limit cycle", "Mobilia fig. 2", "epsilon=2.5&mu=0.03"),
        Preset("Ever slower turns", "Mobilia fig. 2", "epsilon=1.5&mu=0&t_end=300"),
        Preset("The cycle grows with ε", "Mobilia fig. 3", "epsilon=1.5&mu=0.02&vary=epsilon"),
        Preset(
            "The normal form's cycle",
            "Mobilia fig. 4",
            "epsilon=1.2&mu=0.01&start=43/120,28/75,161/600&t_end=600",
        ),
    ),
    on_click=follow_click,
    actions=ACTIONS,
    script="here",
)
