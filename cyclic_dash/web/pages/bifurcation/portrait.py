"""Three competitors' portrait, in depth or from above, and the sentence that describes it."""

from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES, to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import eigenvalues_of, shares_of
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.branches import CYCLE
from cyclic_dash.web.figures import INK, MUTED, Trace
from cyclic_dash.web.page import Click, Content, Edits
from cyclic_dash.web.palette import species_colours

Viewpoint = Annotated[str, Choice("Portrait", {"3d": "In 3-D", "shares": "As shares"})]

REGIONS = {
    "A": "Region A: only the centre is stable, where all three are equal.",
    "B": "Region B: three stable points, one for each winner.",
    "C": "Region C: no equilibrium is stable.",
    "D": "Region D: the centre and three outer points are stable.",
    "C'": "On the line C′ the centre changes its stability.",
}


def portrait(answer: Answer, viewpoint: str) -> Content:
    return _in_depth(answer) if viewpoint == "3d" else _from_above(answer)


def _in_depth(answer: Answer) -> Content:
    def lifted(trace: Trace, states: Array) -> Trace:
        # Rock is then at the right and paper on top, as in the triangle.
        return trace | {"type": "scatter3d", **dict(zip("yzx", states, strict=True))}

    orbit, table = shares_of(answer.tables["orbit"]), answer.tables["equilibria"]
    rests = shares_of(table)
    start = figures.points([], [], colour=INK, size=4, symbol="square")
    traces = [
        lifted(figures.line([], [], colour=MUTED, width=1.5), np.eye(3)[:, [0, 1, 2, 0]]),
        lifted(figures.line([], [], width=3), orbit.astype(np.float32)),
        lifted(start, orbit[:, :1]),
    ]
    if cycle := answer.tables.get("cycle"):
        loop = figures.line([], [], colour=CYCLE, width=9)
        traces.append(lifted(loop, shares_of(cycle).astype(np.float32)))
    for dots in figures.equilibria(rests[:2], rests, eigenvalues_of(table), table["stability"]):
        # WebGL's markers are larger than those of a flat plot.
        dots["marker"] = dots["marker"] | {"size": 4.5 if dots["name"] == "saddle" else 6}
        traces.append(lifted(dots, rests[:, table["stability"] == dots["name"]]))
    # The axes are drawn from the origin, each in its species' colour, and the triangle meets
    # them at a density of 1. plotly's own would put their names out of sight in so small a panel.
    tip = 1.1 * max(1, orbit.max())
    for direction, (name, colour) in zip(np.eye(3), species_colours().items(), strict=True):
        side = "top" if direction[1] else "bottom"
        named = {"mode": "lines+text", "text": ["", name], "textposition": f"{side} center"}
        traces.append(
            lifted(
                figures.line([], [], colour=colour, width=4) | named, np.outer(direction, [0, tip])
            )
        )
    axes = {f"{axis}axis": {"visible": False, "range": [-0.05, 1.02 * tip]} for axis in "xyz"}
    camera = {
        "eye": {"x": 1.25, "y": 1.0, "z": 0.68},
        "center": {"x": -0.15, "y": -0.15, "z": -0.12},
    }
    scene = {**axes, "aspectmode": "cube", "camera": camera}
    return figures.figure(traces, scene=scene, margin={"l": 0, "r": 0, "b": 0})


def _from_above(answer: Answer) -> Content:
    def shares(states: Array) -> Array:
        total = states.sum(axis=0)
        return states / np.where(total > 0, total, np.nan)

    orbit, table = shares(shares_of(answer.tables["orbit"])), answer.tables["equilibria"]
    traces = [
        ternary.path(orbit, width=1.5),
        ternary.spots(orbit[:, 0], colour=INK, size=8, symbol="square"),
    ]
    if cycle := answer.tables.get("cycle"):
        traces.append(ternary.path(shares(shares_of(cycle)), "cycle", colour=CYCLE, width=4))
    # The origin has no shares.
    rests = shares_of(table)
    stability = np.where(rests.any(axis=0), table["stability"], "")
    traces += figures.equilibria(to_plane(shares(rests)), rests, eigenvalues_of(table), stability)
    return ternary.ternary(traces, caption="Click to start an orbit")


def start_there(start: tuple[float, ...], viewpoint: str, click: Click) -> Edits:
    """A click in the triangle sets the start's shares, and keeps its total."""
    shares = ternary.clicked_shares(click) if viewpoint == "shares" else None
    total = min(sum(start), 10) or 1
    return {"start": [float(f"{share * total:.4g}") for share in shares]} if shares else {}


def finding(answer: Answer) -> str:
    summary = answer.summary
    region = REGIONS[summary["region"]]
    if summary["region"] == "B" and summary["cycle_period"]:
        region = "Region B: a cycle coexists with three stable points."
    return f"{region} {_fate(answer)}"


def _fate(answer: Answer) -> str:
    kind, period = answer.summary["attractor"], answer.summary["period"]
    if period:
        does = (
            "The species take turns, with"
            if kind == "limit cycle"
            else "This orbit is neutral, with"
        )
        if answer.summary["region"] == "B":
            does = "This orbit has"
        return f"{does} period {wording.number(period, 5)}."
    if kind == "heteroclinic cycle":
        return "Each turn takes longer than the last."
    if kind != "fixed point":
        return "This orbit's fate could not be told."
    rest = np.array(answer.summary["rest_point"])
    if rest.max() < 1e-9:
        return "This orbit stays at the origin."
    if np.ptp(rest) < 1e-4:
        slowly = answer.summary["region"] == "C'"
        return "This orbit creeps in towards it." if slowly else "This orbit ends at the centre."
    leaders = [name for name, x in zip(SPECIES, rest, strict=True) if x > rest.max() - 1e-6]
    return (
        f"Here {' and '.join(leaders)} come{'s' * (leaders in (['rock'], ['paper']))} out on top."
    )
