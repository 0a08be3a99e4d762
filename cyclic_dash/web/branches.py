"""The branch diagram. Stable is solid, unstable is dashed, and bifurcations are labelled."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures
from cyclic_dash.web.figures import INK, SERIES, SURFACE, Trace
from cyclic_dash.web.markup import Markup, bold
from cyclic_dash.web.page import Content

# What is plotted for each row of a table of states.
Height = Callable[[Table], Array]

# Cycles have one colour in every panel, and so have the Hopf points that they come from.
CYCLE = SERIES[0]
COLOURS = {"Hopf": CYCLE, "fold": SERIES[1], "branch point": SERIES[3]}
# A marker should not catch a click that is meant for the place beside it.
HOVER_PIXELS = 6
DASHES = {"stable": "solid", "unstable": "5px,4px", "neutral": "2px,3px"}
SYMBOLS = {"Hopf": "circle", "fold": "square", "branch point": "diamond"}


@dataclass(frozen=True)
class Varied:
    """The parameter that runs across: its column in the tables, its symbol, and its range."""

    column: str
    symbol: str
    window: tuple[float, float]


def against_vary(
    varied: Varied, traces: Iterable[Trace], yaxis: Content, *, top: int = 28, **layout: Any
) -> Content:
    xaxis = figures.axis(varied.symbol, span=varied.window)
    # Fixed margins keep the panels of one column in line.
    margin = {"l": 58, "r": 38, "t": top}
    return figures.figure(
        traces, xaxis=xaxis, yaxis=yaxis, margin=margin, hoverdistance=HOVER_PIXELS, **layout
    )


def by_stability(table: Table, vary: str, heights: Array) -> dict[str, Array]:
    """The stretches of each stability, as x and y. A bifurcation belongs to both its sides."""
    stability = np.where(table["stability"] == "saddle", "unstable", table["stability"])
    steps = np.where(stability[:-1] == "neutral", stability[1:], stability[:-1])
    steps[np.diff(table["branch"]) != 0] = ""
    points = np.array([table[vary], heights])
    stretches: dict[str, list[Array]] = {}
    for run in np.split(np.arange(len(steps)), 1 + np.flatnonzero(steps[1:] != steps[:-1])):
        if run.size and steps[run[0]]:
            stretches.setdefault(str(steps[run[0]]), []).append(points[:, run[0] : run[-1] + 2])
    return {name: figures.joined(_once_each(pieces)) for name, pieces in stretches.items()}


def _once_each(pieces: list[Array]) -> Iterable[Array]:
    """Symmetric copies may coincide, and dashes drawn twice over would fill each other's gaps."""
    sizes = abs(np.hstack(pieces)).max(axis=1, keepdims=True) + 1e-300
    return {((piece / sizes).round(6) + 0.0).tobytes(): piece for piece in pieces}.values()


def equilibrium_lines(answer: Answer, varied: Varied, height: Height) -> Iterator[Trace]:
    table = answer.tables["equilibria"]
    stretches = by_stability(table, varied.column, height(table))
    for name, dash in DASHES.items():
        if name in stretches:
            x, y = stretches[name]
            width = 3 if name == "stable" else 1.5
            line = figures.line(x, y, name, dash=dash, width=width, hoverinfo="skip")
            yield line | {"showlegend": name == "neutral"}


def cycle_lines(
    table: Table, vary: str, heights: Array, name: str = "", *, width: float = 3
) -> Iterator[Trace]:
    for k, (stability, (x, y)) in enumerate(by_stability(table, vary, heights).items()):
        dash = DASHES[stability]
        yield figures.line(
            x, y, name * (k == 0), colour=CYCLE, width=width, dash=dash, hoverinfo="skip"
        )


def cycle_band(table: Table, vary: str, measure: str) -> Trace:
    """From the least to the most of a measure round each cycle."""
    outlines = []
    for number in np.unique(table["branch"]):
        x, low, high = (
            table[name][table["branch"] == number]
            for name in (vary, f"least {measure}", f"most {measure}")
        )
        outlines.append(np.array([[*x, *x[::-1]], [*low, *high[::-1]]]))
    x, y = figures.joined(outlines)
    return figures.line(x, y, width=0, fill="toself", fillcolor=CYCLE, opacity=0.14)


def cycle_extent(table: Table, vary: str, species: str, name: str = "cycle") -> Iterator[Trace]:
    """The least and the most of one species round each cycle, with a band between them."""
    yield cycle_band(table, vary, species)
    yield from cycle_lines(table, vary, table[f"most {species}"], name, width=2)
    yield from cycle_lines(table, vary, table[f"least {species}"], width=2)


def cycle_hover(table: Table, varied: Varied, heights: Array) -> Trace:
    """Unseen markers that tell each cycle's numbers."""
    columns = (table[name] for name in (varied.column, "period", "amplitude", "multiplier"))
    texts = [
        f"{varied.symbol} = {wording.number(value, 6)}\n"
        f"period {wording.number(period, 5)}\namplitude {wording.number(amplitude)}\n"
        f"Floquet multiplier {wording.number(multiplier)}"
        for value, period, amplitude, multiplier in zip(*columns, strict=True)
    ]
    return figures.points(table[varied.column], heights, opacity=0, **figures.hover(texts))


def bifurcation_marks(answer: Answer, varied: Varied, height: Height) -> Iterator[Trace]:
    """Every copy is marked, and the highest of each set is named."""
    table = answer.tables.get("bifurcations")
    if table is None:
        return
    heights = height(table)
    for kind, symbol in SYMBOLS.items():
        rows = np.flatnonzero(table["kind"] == kind)
        if not rows.size:
            continue
        rows = rows[np.argsort(-heights[rows], kind="stable")]
        x, y = table[varied.column][rows], heights[rows]
        highest = np.unique((x / np.ptp(varied.window)).round(7), return_index=True)[1]
        yield figures.points(
            x,
            y,
            colour=COLOURS[kind],
            symbol=symbol,
            mode="markers+text",
            text=[f"<b>{kind}</b>" * (k in highest) for k in range(len(x))],
            textposition=[_place_for_name(answer, varied, kind, value) for value in x],
            textfont={"color": COLOURS[kind], "shadow": f"0 0 3px {SURFACE}, 0 0 3px {SURFACE}"},
            hovertext=[_description(table, varied, row) for row in rows.tolist()],
            hovertemplate="%{hovertext}<extra></extra>",
            customdata=[[max(value, varied.window[0])] for value in x.tolist()],
            cliponaxis=False,
        )


def _place_for_name(answer: Answer, varied: Varied, kind: str, value: float) -> str:
    """A fold's name goes outside its bend."""
    low, high = varied.window
    leftward = value > low + 0.75 * (high - low)
    if kind == "fold":
        along = answer.tables["equilibria"][varied.column]
        row = int(abs(along - value).argmin())
        leftward = along[max(row - 1, 0) : row + 2].mean() > value
    return f"{'bottom' if kind == 'branch point' else 'top'} {'left' if leftward else 'right'}"


def _description(table: Table, varied: Varied, row: int) -> Markup:
    text = f" at {varied.symbol} = {wording.number(table[varied.column][row], 8)}"
    if table["kind"][row] == "Hopf":
        frequency, lyapunov = (wording.number(table[k][row], 5) for k in ("frequency", "lyapunov"))
        text += f"\nfrequency {frequency}, ℓ₁ = {lyapunov}"
    return bold(table["kind"][row], text)


def periods(answer: Answer, varied: Varied) -> Content:
    """Each cycle's period, and on a second axis its Floquet multiplier."""
    table, vary = answer.tables.get("cycles"), varied.column
    if table is None:
        return no_cycles(answer, varied)
    multipliers = by_stability(table, vary, table["multiplier"]).values()
    traces = [
        *cycle_lines(table, vary, table["period"]),
        *(figures.line(x, y, colour=SERIES[3], width=2, yaxis="y2") for x, y in multipliers),
        cycle_hover(table, varied, table["period"]),
    ]
    shortest = table["period"].min()
    span = (shortest / 1.3, np.clip(1.3 * table["period"].max(), 10 * shortest, 100 * shortest))
    second = figures.axis("multiplier", span=(-0.03, 1.05), overlaying="y", side="right")
    second["title"]["standoff"] = 0
    return against_vary(
        varied,
        traces,
        figures.axis("period", log=True, span=span, color=CYCLE, dtick=1),
        yaxis2=second | {"showgrid": False, "color": SERIES[3], "tickvals": [0, 1]},
        top=8,
    )


def no_cycles(answer: Answer, varied: Varied) -> Content:
    text = "No limit cycle in this window" if answer.final else "Looking for cycles…"
    note = figures.label(0.5, 0.5, text, xref="paper", yref="paper", colour=INK, bgcolor=SURFACE)
    # Without a trace plotly would not draw the axes.
    nothing = figures.line([np.nan], [np.nan])
    return against_vary(varied, [nothing], {"visible": False}, annotations=[note], top=8)
