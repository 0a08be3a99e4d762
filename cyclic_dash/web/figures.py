"""The vocabulary that pages draw in. Theory is a line; simulation is points with error bars.

Figures are plain dictionaries in plotly's schema, because its classes take longer to validate a
figure than the models take to compute one. A colour is a variable of assets/theme.css, so the
browser can change theme without asking. assets/template.mjs holds the one plotly template.
Names, titles, labels and hovers are shown as plain text, unless they are `markup.Markup`.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.studies import wording
from cyclic_dash.web.markup import bold, plain
from cyclic_dash.web.page import Content
from cyclic_dash.web.palette import species_styles

Trace = dict[str, Any]

INK, MUTED, SURFACE = "var(--ink)", "var(--muted)", "var(--surface)"
BAND = "var(--band)"
# For things that are not species. The first is simulation's colour wherever there is only one.
SERIES = tuple(f"var(--series-{k})" for k in range(1, 6))
SIMULATED = SERIES[0]
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x")
STABILITY_MARKERS = {
    "stable": ("circle", INK),
    "unstable": ("circle", SURFACE),
    "saddle": ("diamond", SURFACE),
    "neutral": ("circle", MUTED),
    "undecided": ("square", SURFACE),
}
SHADING = ((0, "var(--shade-low)"), (1, "var(--shade-high)"))


def figure(traces: Iterable[Trace], *, caption: str = "", **layout: Any) -> Content:
    """`caption` replaces the panel's title. Where feeds share a panel, the first's layout wins.

    A `narrow` entry in the layout replaces parts of it in a panel as narrow as a phone.
    """
    return {"data": list(traces), "layout": layout, "caption": caption}


def table(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> Content:
    """A cell is text, a `link` or `flagged`. The rows of a panel's feeds follow each other."""
    return {"head": list(head), "rows": [list(row) for row in rows]}


def link(text: str, href: str) -> dict[str, str]:
    return {"text": text, "href": href}


def flagged(text: str, stands_out: bool) -> dict[str, Any]:
    """A cell that may make its whole row stand out."""
    return {"text": text, "flagged": stands_out}


def blank(reason: str) -> Content:
    """A panel with nothing to plot, and why. It gives way to any other feed's traces."""
    return {"blank": reason}


def axis(title: str, *, log: bool = False, span: Sequence[float] = (), **more: Any) -> Content:
    """`span` is in the data's units, even on a logarithmic axis."""
    ends = {"range": (np.log10(span) if log else np.asarray(span)).tolist()} if len(span) else {}
    ticks: Content = {"minorloglabels": "complete"} if log else {}
    # Left to itself, plotly crowds a long axis with labels at 2 and 5, and writes 20 as 2×10.
    if log and len(span) and 100 < span[1] / span[0] < 1e6:
        ticks["dtick"] = 1
    elif log and len(span) and 5 < span[1] / span[0] <= 100 and "dtick" not in more:
        marks = np.outer(10.0 ** (np.floor(np.log10(span[0])) + np.arange(4)), (1, 2, 5)).ravel()
        ticks |= {"tickvals": marks, "ticktext": [wording.number(each) for each in marks]}
    scale = "log" if log else "linear"
    return {"title": {"text": plain(title)}, "type": scale, **ticks, **ends, **more}


def _trace(x: ArrayLike, y: ArrayLike, name: str, **more: Any) -> Trace:
    """A trace without a name stays out of the legend, and is silent on hover unless told."""
    silent = {} if name or "hovertemplate" in more else {"hoverinfo": "skip"}
    return {"x": x, "y": y, "name": plain(name), "showlegend": bool(name), **silent, **more}


def line(
    x: ArrayLike,
    y: ArrayLike,
    name: str = "",
    *,
    colour: str = INK,
    width: float = 2.5,
    dash: str = "solid",
    **more: Any,
) -> Trace:
    """NaN breaks the line."""
    style = {"color": colour, "width": width, "dash": dash}
    return _trace(x, y, name, **{"mode": "lines", "line": style, **more})


def points(
    x: ArrayLike,
    y: ArrayLike,
    name: str = "",
    *,
    errors: ArrayLike | None = None,
    colour: str = SIMULATED,
    symbol: str = "circle",
    size: float = 10,
    **more: Any,
) -> Trace:
    outline = {"color": colour, "width": 2} if "open" in symbol else {"color": SURFACE, "width": 1}
    marker = {"color": colour, "symbol": symbol, "size": size, "line": outline}
    if errors is not None:
        errors = np.nan_to_num(errors)
        more["error_y"] = {"array": errors, "color": colour, "thickness": 2, "width": 5}
    return _trace(x, y, name, **{"mode": "markers", "marker": marker, **more})


def key(name: str, *, mode: str = "markers", **style: Any) -> Trace:
    """An entry in the legend, and nothing in the plot."""
    draw = points if mode == "markers" else line
    return draw([np.nan], [np.nan], name, **{"colour": MUTED, **style})


def ring(x: ArrayLike, y: ArrayLike) -> Trace:
    """Marks the point of a sweep that the other panels show."""
    return points(x, y, colour=INK, symbol="circle-open", size=22)


def hover(texts: Sequence[str]) -> dict[str, Any]:
    """The options that give each of a trace's points its own text on hover."""
    return {"text": list(map(plain, texts)), "hovertemplate": "%{text}<extra></extra>"}


def species_lines(
    t: ArrayLike,
    shares: Array,
    *,
    species: Sequence[str] = SPECIES,
    named: bool = True,
    **style: Any,
) -> list[Trace]:
    """One line for each species, in its colour. The legend toggles all of a species' lines."""
    return [
        line(t, share, name * named, legendgroup=name, **{**own, **style})
        for (name, own), share in zip(species_styles(species).items(), shares, strict=True)
    ]


def species_dots(
    t: ArrayLike, shares: Array, name: str, *, species: Sequence[str] = SPECIES
) -> list[Trace]:
    """A simulated path as fine lines, to lie under theory's. Markers would be far slower."""
    dots = species_lines(t, shares, species=species, named=False, width=1.5, dash="2px,2px")
    return [*dots, key(name, mode="lines", width=1, dash="dot")]


def bars(
    left: Array, right: Array, heights: Array, name: str = "", colour: str = SIMULATED
) -> Trace:
    """A histogram whose bins have the given edges."""
    style = {"color": colour, "line": {"width": 0}}
    return _trace((left + right) / 2, heights, name, type="bar", width=right - left, marker=style)


def equilibria(
    places: Array,
    states: Array,
    eigenvalues: Array,
    stability: Array,
    *,
    species: Sequence[str] = SPECIES,
) -> list[Trace]:
    """Equilibria drawn by their stability, with their state and eigenvalues on hover.

    Each array's last axis runs over the equilibria. `places` is x and y.
    """
    traces = []
    for kind, (symbol, fill) in STABILITY_MARKERS.items():
        chosen = np.flatnonzero(stability == kind)
        if chosen.size:
            text = [_about(kind, species, states[:, k], eigenvalues[:, k]) for k in chosen]
            marker = {
                "symbol": symbol,
                "color": fill,
                "size": 13,
                "line": {"color": INK, "width": 2},
            }
            x, y = places[:, chosen]
            traces.append(points(x, y, kind, marker=marker, **hover(text)))
    return traces


def _about(kind: str, species: Sequence[str], state: Array, eigenvalues: Array) -> str:
    amounts = [f"{name} {wording.number(x)}" for name, x in zip(species, state, strict=True)]
    roots = [wording.complex_number(each) for each in eigenvalues[np.isfinite(eigenvalues)]]
    slopes = f"eigenvalues {_listed(roots)}" if roots else "on a kink, so without eigenvalues"
    return bold(kind, f" at {_listed(amounts)}\n{slopes}")


def _listed(items: Sequence[str], per_line: int = 4) -> str:
    return ",\n".join(", ".join(items[k : k + per_line]) for k in range(0, len(items), per_line))


def joined(pieces: Iterable[Array]) -> Array:
    """Curves of shape (coordinates, points) as one, broken by NaN. One trace draws faster."""
    return np.hstack([np.pad(piece, ((0, 0), (0, 1)), constant_values=np.nan) for piece in pieces])


def arrows(trails: Array, head: float, *, colour: str = MUTED, width: float = 1.2) -> Trace:
    """Curves x + iy of shape (curves, points), each ending in a head of the given length.

    The axes must be to scale. A curve that does not move gets no head.
    """
    tips = trails[:, -1:]
    last = tips - trails[:, -2:-1]
    back = -head * direction(last)
    gap = np.full_like(tips, complex(np.nan, np.nan))
    barbs = [tips + back * np.exp(0.45j), tips, tips + back * np.exp(-0.45j)]
    whole = np.hstack([trails, *barbs, gap]).ravel().astype(np.complex64)
    return line(whole.real, whole.imag, colour=colour, width=width)


def direction(velocity: Array) -> Array:
    """Complex numbers scaled to a length of 1. What has no direction is zero."""
    moving = np.isfinite(velocity) & (velocity != 0)
    return np.divide(velocity, abs(velocity), out=np.zeros_like(velocity), where=moving)


def streamlines(
    heading: Callable[[Array], Array], starts: Array, length: float, *, colour: str = MUTED
) -> Trace:
    """Arrows of equal length that follow a field of directions, from places x + iy."""
    trail, step = [starts], length / 4
    for _ in range(4):
        trail.append(trail[-1] + step * heading(trail[-1] + step / 2 * heading(trail[-1])))
    return arrows(np.stack(trail, axis=-1), 0.28 * length, colour=colour)


def label(x: float, y: float, text: str, *, colour: str = INK, **more: Any) -> Content:
    """An annotation. On a logarithmic axis plotly wants the logarithm of its place."""
    font = {"color": colour}
    return {"x": x, "y": y, "text": plain(text), "showarrow": False, "font": font, **more}


def upright(x: float, *, colour: str = MUTED, dash: str = "dot", top: float = 1) -> Content:
    """A vertical line up to a fraction of the plot's height, for the layout's `shapes`."""
    style = {"color": colour, "width": 1.5, "dash": dash}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": top, "line": style}


def band(low: float, high: float) -> Content:
    """A shaded range of x, for the layout's `shapes`."""
    place = {"x0": low, "x1": high, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return {"type": "rect", "fillcolor": BAND, "line": {"width": 0}, **place}
