"""The parameter plane: shaded regions, and the curves that bound them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.bifurcation import regions
from cyclic_dash.studies.bifurcation.families import FREE
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures
from cyclic_dash.web.branches import COLOURS, CYCLE, HOVER_PIXELS
from cyclic_dash.web.figures import INK, MUTED, SERIES, Trace
from cyclic_dash.web.markup import bold
from cyclic_dash.web.page import Content, Feed, Panel, Scene
from cyclic_dash.web.pages.bifurcation.linked import LinkedControls

SHADES = {"A": SERIES[4], "B": SERIES[2], "C": CYCLE, "D": SERIES[3], "a": SERIES[4], "b": CYCLE}
STABLE = {
    "A": "the even mixture",
    "B": "one of three winners",
    "C": "a cycle",
    "D": "the even mixture or a winner",
    "a": "the even mixture",
    "b": "a cycle",
}
# A region with less room than this share of the plane is named from outside, by an arrow.
ROOM_FOR_A_NAME = 0.035


def draw_plane(answer: Answer, values: LinkedControls) -> Scene:
    (x, y), (across, up) = values.shown_plane().axes, values.plane_windows()
    tables = answer.tables
    traces = [*_shading(tables.get("shading")), *_curves(tables.get("curves"), x, y)]
    traces += [*_other_hopf_lines(tables.get("other Hopf lines")), *_guides(values)]
    if marks := tables.get("landmarks"):
        places = np.column_stack([marks[x], marks[y]]).tolist()
        hover = figures.hover(marks["kind"].tolist())
        dots = figures.points(marks[x], marks[y], colour=INK, size=7, customdata=places, **hover)
        traces.append(dots)
    plot = figures.figure(
        traces,
        xaxis=figures.axis(FREE[x].symbol, span=across, showgrid=False),
        yaxis=figures.axis(FREE[y].symbol, span=up, showgrid=False),
        annotations=list(_names(tables.get("regions"), x, y)),
        hoverdistance=HOVER_PIXELS,
    )
    drawn = sorted(set(tables.get("regions", {}).get("region", ())) & STABLE.keys())
    key = f"What attracts: {'; '.join(f'in {name}, {STABLE[name]}' for name in drawn)}."
    return Scene({"plane": plot}, notes=(*(key,) * bool(drawn), *values.window_notes()))


def _shading(table: Table | None) -> Iterator[Trace]:
    if table is None:
        return
    for name in np.unique(table["region"]):
        rows = {column: values[table["region"] == name] for column, values in table.items()}
        gap = np.full_like(rows["left"], np.nan)
        x = np.column_stack([*(rows[side] for side in ("left", "right", "right", "left")), gap])
        y = np.column_stack([*(rows[side] for side in ("bottom", "bottom", "top", "top")), gap])
        across, up = np.array([x.ravel(), y.ravel()], dtype=np.float32)
        shade = SHADES.get(name, MUTED)
        yield figures.line(across, up, width=0, fill="toself", fillcolor=shade, opacity=0.17)


def _curves(table: Table | None, x: str, y: str) -> Iterator[Trace]:
    if table is None:
        return
    for kind in np.unique(table["kind"]).tolist():
        drawn = table["kind"] == kind
        pieces = (
            np.where(drawn, [table[x], table[y], table["lyapunov"]], np.nan)[:, table["curve"] == k]
            for k in np.unique(table["curve"][drawn])
        )
        across, up, lyapunov = figures.joined(pieces)
        if kind in COLOURS:
            texts = [kind + f", ℓ₁ = {wording.number(v)}" * bool(np.isfinite(v)) for v in lyapunov]
            yield figures.line(
                across, up, kind, colour=COLOURS[kind], width=3, **figures.hover(texts)
            )
        else:
            # It bounds no region, and the legend has no room for it.
            hover = {"hovertemplate": "a fold of negative equilibria<extra></extra>"}
            faint = figures.line(across, up, kind, colour=MUTED, width=1.2, dash="dash")
            yield faint | hover | {"showlegend": False}


def _other_hopf_lines(table: Table | None) -> Iterator[Trace]:
    if table is None:
        return
    for mu in np.unique(table["mu"]):
        alpha, beta = (table[name][table["mu"] == mu] for name in ("alpha", "beta"))
        yield figures.line(alpha, beta, colour=CYCLE, width=1.5)
        k = np.argsort(alpha)[len(alpha) // 2, None]
        label: Trace = {"text": [f" μ = {wording.number(mu)}"], "textposition": "middle right"}
        yield figures.line(alpha[k], beta[k], "", mode="text", textfont={"size": 13}, **label)


def _guides(values: LinkedControls) -> Iterator[Trace]:
    across, up = values.plane_windows()
    if values.plane_name() == "mu-alpha" and values.value("beta"):
        height = [1 / values.value("beta")] * 2
        yield figures.line(across, height, colour=MUTED, width=1.2, dash="dashdot")
        yield figures.line(
            across[1:], height[1:], mode="text", text=["αβ = 1 "], textposition="top left"
        )
    if values.plane_name() == "epsilon-mu" and up[0] == 0:
        yield figures.line(
            [1, FREE["epsilon"].high], [0, 0], "c: heteroclinic", colour=SERIES[2], width=7
        )


def _names(table: Table | None, x: str, y: str) -> Iterator[Content]:
    if table is None:
        return
    for name, across, up, room in zip(*(table[k] for k in ("region", x, y, "room")), strict=True):
        label = figures.label(across, up, bold(name), font={"color": INK, "size": 20})
        arrow = {"showarrow": True, "ax": 0, "ay": 38, "arrowcolor": INK, "arrowwidth": 1}
        yield label | (arrow if room < ROOM_FOR_A_NAME else {})


PLANE_PANEL = Panel("plane", "Click anywhere to go there")
PLANE_FEED: Feed[Any] = Feed("regions", regions.STUDY, draw_plane, given=LinkedControls.for_plane)
