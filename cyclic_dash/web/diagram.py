"""Who beats whom: species round a circle, joined by arrows in the colour of their source.

`weights[i, j]` is the strength of the arrow from i to j, and there is none unless it is positive.
Everything but text is drawn in the plot's own units, so the picture scales with its panel.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import shortest_path

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.web import figures
from cyclic_dash.web.figures import INK, MUTED, SURFACE, Trace
from cyclic_dash.web.markup import bold
from cyclic_dash.web.page import Click, Content
from cyclic_dash.web.palette import species_colours

Pair = tuple[int, int]

FAINT = "var(--edge)"
LONGEST_NAME = 14
# Beyond this many arrows their labels would cover each other, and are left to the hover.
MOST_LABELS = 12
_ALONG = np.linspace(0, 1, 13)


def cycles(weights: ArrayLike) -> list[tuple[int, ...]]:
    """The shortest cycle through each arrow that lies on one, the longest of them first.

    A cycle lists its species along the arrows, from the lowest number.
    """
    arrows = _positive(weights) > 0
    steps, previous = shortest_path(arrows, unweighted=True, return_predecessors=True)
    found = set()
    for source, target in np.argwhere(arrows & np.isfinite(steps.T)).tolist():
        path = [source]
        while path[0] != target:
            path.insert(0, int(previous[target, path[0]]))
        first = path.index(min(path))
        found.add(tuple(path[first:] + path[:first]))
    return sorted(found, key=lambda cycle: (-len(cycle), cycle))


def clicked_pair(click: Click, count: int) -> Pair | None:
    """The source and target of the arrow, or of the missing one, that was clicked."""
    pairs = itertools.permutations(range(count), 2)
    return next((pair for pair in pairs if list(pair) == click.custom), None)


def diagram(
    names: Sequence[str],
    weights: ArrayLike,
    *,
    sizes: ArrayLike | None = None,
    mark_cycles: bool = False,
    labelled: bool = False,
    clickable: bool = False,
    selected: Pair | None = None,
    describe: Callable[[int, int], str] | None = None,
    caption: str = "",
) -> Content:
    """The nodes' areas follow `sizes`. `mark_cycles` greys the arrows that lie on no cycle.

    `describe(source, target)` is an arrow's text on hover. If the diagram is `clickable`, missing
    arrows are dotted, and have a text too.
    """
    strengths, count = _positive(weights), len(names)
    colours = list(species_colours(names).values())
    places = 1j * np.exp(-2j * np.pi * (np.arange(count) - (count in (2, 4)) / 2) / count)
    if count == 3:
        # As in the triangle.
        places = np.exp(1j * np.pi * (4 * np.arange(3) - 1) / 6)
    largest = min(0.24, 0.36 * np.sin(np.pi / count) + 0.045)
    radii = np.full(count, largest)
    if sizes is not None and (areas := np.nan_to_num(sizes)).max() > 0:
        radii *= 1.15 * np.sqrt(np.maximum(areas / areas.max(), 0.06))

    pairs = list(itertools.permutations(range(count), 2))
    drawn = [pair for pair in pairs if strengths[pair]]
    missing = [(i, j) for i, j in pairs if clickable and not strengths[i, j] + strengths[j, i]]
    courses = {
        (i, j): _course(places[[i, j]], radii[[i, j]], bent=strengths[j, i] > 0)
        for i, j in drawn + missing
    }
    thickest = 0.075 / max(len(drawn) / 5, 1) ** 0.45
    widths = thickest * (0.2 + 0.8 * strengths / (strengths.max() or 1))
    outlines = {pair: _outline(courses[pair], widths[pair]) for pair in drawn}
    cyclic = np.isfinite(shortest_path(strengths > 0, unweighted=True).T)
    grey = [pair for pair in drawn if mark_cycles and not cyclic[pair]]

    dotted = [courses[i, j] for i, j in missing if i < j]
    traces = [
        *_drawn(dotted, colour=FAINT, width=1.5, dash="2px,4px"),
        *_filled([outlines[pair] for pair in grey], MUTED, opacity=0.45),
    ]
    for k, colour in enumerate(colours):
        own = [outlines[pair] for pair in drawn if pair[0] == k and pair not in grey]
        disc = places[k] + radii[k] * np.exp(2j * np.pi * np.linspace(0, 1, 49))
        traces += _filled([*own, disc], colour)
    if selected in outlines:
        traces += _drawn([outlines[selected]], colour=INK, width=2.5)

    def plainly(i: int, j: int) -> str:
        strength = wording.number(strengths[i, j]) if strengths[i, j] else "none"
        return f"{names[i]} → {names[j]}: {strength}"

    # Of a missing arrow's two directions, each has the half of the line nearer to its source.
    spots = {pair: each[1:-1] if pair in outlines else each[1:6] for pair, each in courses.items()}
    traces += _handles(spots, describe or plainly)
    labels = [_name(*each, count) for each in zip(names, places, radii, strict=True)]
    if labelled and len(drawn) <= MOST_LABELS:
        labels += [_weight(courses[pair], strengths[pair], count) for pair in drawn]
    hidden = {"visible": False, "fixedrange": True}
    return figures.figure(
        traces,
        caption=caption,
        xaxis=hidden,
        yaxis={**hidden, "scaleanchor": "x"},
        annotations=labels,
        margin=dict.fromkeys("lrtb", 4),
        hoverdistance=24,
    )


def _positive(weights: ArrayLike) -> Array:
    strengths = np.maximum(np.nan_to_num(np.array(weights, float, order="C")), 0)
    np.fill_diagonal(strengths, 0)
    return strengths


def _course(ends: Array, radii: Array, *, bent: bool) -> Array:
    """Points x + iy from one node's rim to another's. Opposite arrows bend apart."""
    heading = (ends[1] - ends[0]) / abs(ends[1] - ends[0])
    turn = np.exp(0.4j * bent)
    start = ends[0] + (radii[0] + 0.03) * heading * turn
    end = ends[1] - (radii[1] + 0.03) * heading / turn
    bulge = 0.22j * bent * (end - start) * _ALONG * (1 - _ALONG)
    return np.asarray(start + (end - start) * _ALONG + bulge)


def _outline(course: Array, width: float) -> Array:
    """An arrow's closed outline, with its tip at the end of the course."""
    length = abs(np.diff(course)).sum()
    head = min(0.08 + 1.7 * width, 0.6 * length)
    shaft = np.interp(_ALONG * (1 - head / length), _ALONG, course)
    aside = 1j * np.gradient(shaft) / abs(np.gradient(shaft))
    left, right = shaft + aside * width / 2, shaft - aside * width / 2
    barb = aside[-1] * (0.03 + 1.05 * width)
    return np.hstack([left, shaft[-1] + barb, course[-1], shaft[-1] - barb, right[::-1], left[0]])


def _drawn(curves: Sequence[Array], **style: Any) -> list[Trace]:
    if not curves:
        return []
    x, y = figures.joined(np.array([each.real, each.imag], np.float32) for each in curves)
    return [figures.line(x, y, **style)]


def _filled(outlines: Sequence[Array], colour: str, **more: Any) -> list[Trace]:
    """A fine edge in the background's colour keeps crossing arrows apart."""
    return _drawn(outlines, colour=SURFACE, width=0.75, fill="toself", fillcolor=colour, **more)


def _handles(spots: dict[Pair, Array], describe: Callable[[int, int], str]) -> list[Trace]:
    """Unseen points along the arrows, which take the hover and the click."""
    if not spots:
        return []
    places = np.hstack(list(spots.values())).astype(np.complex64)
    pairs = [pair for pair, each in spots.items() for _ in each]
    texts = {pair: describe(*pair) for pair in spots}
    hover = figures.hover([texts[pair] for pair in pairs])
    return [figures.points(places.real, places.imag, size=4, opacity=0, customdata=pairs, **hover)]


def _name(name: str, place: complex, radius: float, count: int) -> Content:
    """Above or below its node where there is room, since a panel's width is scarcer."""
    if count > 4 and abs(place.imag) < 0.9:
        spot = place + np.sign(place.real) * radius
        anchors = {"xanchor": "left" if place.real > 0 else "right", "yanchor": "middle"}
    else:
        above = place.imag > 0.01
        spot = place + (1j if above else -1j) * radius
        anchors = {"xanchor": "center", "yanchor": "bottom" if above else "top"}
    short = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
    return figures.label(spot.real, spot.imag, bold(short), borderpad=2, **anchors)


def _weight(course: Array, strength: float, count: int) -> Content:
    """Chords cross at their middles, so in a larger web a label sits nearer to its source."""
    spot = course[5 if count < 4 else 4]
    text = wording.number(strength, 2)
    return figures.label(spot.real, spot.imag, text, bgcolor=SURFACE, borderpad=0)
