"""Why noise slows the cycle: its isochrons, and two opposite kicks whose effects don't cancel."""

import math

import numpy as np

from cyclic_dash.models.simplex import CENTRE, to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.period import isochrons, kicks
from cyclic_dash.studies.period.kicks import KickParams
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, MUTED, SERIES
from cyclic_dash.web.page import Click, Content, Edits, Feed, Panel, Preset, Scene, View

KICKS = {"outward": SERIES[1], "inward": SERIES[3]}
# An isochron that winds faster than its points can follow is left out there.
LONGEST_CHORD = 0.12


def draw_isochrons(answer: Answer, values: KickParams) -> Scene:
    table = answer.tables.get("isochrons")
    if not table:
        return Scene({"simplex": ternary.ternary([])})
    shares = shares_of(table)
    chords = np.hypot(*np.diff(to_plane(shares)))
    breaks = np.flatnonzero((np.diff(table["piece"]) != 0) | (chords > LONGEST_CHORD)) + 1
    curves = figures.joined(np.split(shares, breaks, axis=1))
    lines = ternary.path(curves, "isochrons", colour=SERIES[4], width=1.2)
    return Scene({"simplex": ternary.ternary([lines])})


def draw_kicks(answer: Answer, values: KickParams) -> Scene:
    if not answer.final:
        return Scene(dict.fromkeys(("response", "series"), figures.blank("Following the kicks…")))
    if answer.status != "done":
        nothing = figures.blank("There is no cycle to fall in step with.")
        finding = "There is no limit cycle here that a kicked orbit would return to in good time."
        return Scene({"response": nothing, "series": nothing}, finding)
    panels = {
        "simplex": _portrait(answer),
        "response": _response(answer),
        "series": _series(answer),
    }
    return Scene(panels, _finding(answer))


def _portrait(answer: Answer) -> Content:
    cycle = shares_of(answer.tables["cycle"])
    partners = shares_of(answer.tables["in step with"]).T
    traces = [ternary.path(cycle, "limit cycle", width=3)]
    for (name, colour), partner in zip(KICKS.items(), partners, strict=True):
        orbit = shares_of(answer.tables[name])
        traces += [
            ternary.path(orbit[:, : orbit.shape[1] // 4], colour=colour, width=2),
            ternary.path(np.array([orbit[:, 0], partner]).T, colour=colour, width=2, dash="dot"),
            ternary.spots(orbit[:, 0], f"kicked {name}", colour=colour, size=13),
            ternary.spots(partner, colour=colour, symbol="circle-open", size=13),
        ]
    key = figures.key("in step with", symbol="circle-open")
    return figures.figure([*traces, key, ternary.spots(cycle[:, 0], colour=INK, size=9)])


def _response(answer: Answer) -> Content:
    table = answer.tables["response"]
    size, gain = table["kick"], table["gain"]
    ends = [
        figures.points(size[[k]], gain[[k]], colour=colour, size=13)
        for k, colour in zip((-1, 0), KICKS.values(), strict=True)
    ]
    return figures.figure(
        [
            figures.line(size, gain, "exact", width=3),
            figures.line(size, table["first order"], "linear", colour=MUTED, width=2, dash="dot"),
            figures.line(size, table["second order"], "quadratic", colour=SERIES[0], dash="dash"),
            *ends,
        ],
        xaxis=figures.axis("← inward   kick   outward →", zeroline=True, zerolinecolor=MUTED),
        yaxis=figures.axis("time gained", zeroline=True, zerolinecolor=MUTED),
    )


def _series(answer: Answer) -> Content:
    lines = [
        figures.line(answer.tables[name]["t"], answer.tables[name]["paper"], label, colour=colour)
        for name, label, colour in [
            ("cycle", "no kick", INK),
            *((name, name, colour) for name, colour in KICKS.items()),
        ]
    ]
    return figures.figure(
        lines,
        xaxis=figures.axis("time since the kick"),
        yaxis=figures.axis("share of paper", span=(0, 1.01)),
    )


def _finding(answer: Answer) -> str:
    def effect(gain: float) -> str:
        return f"{'gains' if gain > 0 else 'loses'} {wording.number(abs(gain))}"

    outward, inward = answer.summary["outward"], answer.summary["inward"]
    return (
        f"Kicked outward the cycle {effect(outward)} in time, and inward it {effect(inward)}: "
        f"a net {'advance' if outward + inward > 0 else 'delay'} of "
        f"{wording.number(abs(outward + inward))}."
    )


def place_kick(values: KickParams, click: Click) -> Edits:
    shares = ternary.clicked_shares(click) if click.panel == "simplex" else None
    if shares is None:
        return {}
    across, up = to_plane(np.array(shares) - CENTRE)
    return {"angle": round(math.degrees(math.atan2(across, -up)))}


VIEW = View(
    name="kicks",
    title="Why it slows",
    params=KickParams,
    controls=("angle", "kick", "mu", "beta"),
    feeds=(
        Feed("isochrons", isochrons.STUDY, draw_isochrons),
        Feed("kicks", kicks.STUDY, draw_kicks),
    ),
    panels=(
        Panel("simplex", "Click in the triangle to place the kicks"),
        Panel("response", "The time that a kick gains"),
        Panel("series", "The shift stays for ever"),
    ),
    grid=("simplex response", "simplex series"),
    columns=(1.35, 1),
    prose="period/kicks",
    presets=(
        Preset("Delay and advance", "Yang fig. 8", "view=kicks"),
        Preset("Nearing a corner", "φ = 40°", "view=kicks&angle=40"),
        Preset("A round cycle", "μ = 0.018", "view=kicks&mu=0.018&kick=0.7&angle=45"),
        Preset("Close to the edges", "μ = 0.0004", "view=kicks&mu=4e-4&angle=35"),
    ),
    on_click=place_kick,
)
