"""Shares of any number of species as a point within a polygon or a tetrahedron.

Each species has a corner, and a population lies at the corners' mean, weighted by its shares.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import HEIGHT, to_plane
from cyclic_dash.web import figures
from cyclic_dash.web.figures import MUTED, Trace
from cyclic_dash.web.markup import plain, spotted
from cyclic_dash.web.page import Content
from cyclic_dash.web.palette import species_colours
from cyclic_dash.web.ternary import ternary

TETRAHEDRON = np.vstack(
    [np.column_stack([to_plane(np.eye(3)), [0.5, HEIGHT / 3]]), [0, 0, 0, (2 / 3) ** 0.5]]
)
# A click this far outside a polygon still counts.
NEAR_ENOUGH = 0.02


def polygon(count: int) -> Array:
    """The corners, of shape (2, count), about one unit across. They go round as the triangle's."""
    if count == 3:
        return to_plane(np.eye(3))
    first = np.pi / 2 + np.pi / count * (count % 2 == 0)
    turns = np.exp(1j * (first - 2 * np.pi * np.arange(count) / count))
    return 0.5 * np.array([1 + turns.real, 0.8 + turns.imag])


def corner_names(corners: Array, colours: Sequence[tuple[str, str]]) -> Trace:
    """A trace, because plotly takes several times as long over annotations."""
    outwards = corners - corners.mean(axis=1, keepdims=True)
    names = figures.line([], [], mode="text", textposition=[*map(_side, outwards.T)])
    names |= dict(zip("xyz", corners + 0.1 * outwards, strict=False))
    if len(corners) == 3:
        # WebGL's text has one colour.
        font = {"color": [colour for _, colour in colours], "weight": "bold"}
        text = [plain(name) for name, _ in colours]
        return names | {"type": "scatter3d", "text": text, "textfont": font}
    return names | {"text": [spotted(*each) for each in colours], "cliponaxis": False}


def _side(outwards: Array) -> str:
    across, up = outwards[[0, -1]]
    if len(outwards) == 2 and abs(across) > 3.5 * abs(up):
        return "top right" if across > 0 else "top left"
    return "top center" if up > 0 else "bottom center"


def outline(corners: Array) -> list[Trace]:
    """The sides, over the fainter diagonals along which any other two species meet."""
    count = corners.shape[1]
    chords = figures.joined(corners[:, pair] for pair in combinations(range(count), 2))
    sides = corners[:, [*range(count), 0]]
    faint = figures.line(*chords.astype(np.float32), colour="var(--grid)", width=1)
    return [faint, figures.line(*sides, colour=MUTED, width=1.5)]


def flat(traces: Iterable[Trace], corners: Array, caption: str) -> Content:
    wide = np.ptp(corners[0]) > 2
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    across, up = np.column_stack([corners.min(axis=1) - 0.06, corners.max(axis=1) + 0.06])
    return figures.figure(
        traces,
        caption=caption,
        xaxis={"range": across, **hidden},
        yaxis={"range": up, "scaleanchor": "x", **hidden},
        margin={"l": 36, "r": 36, "t": 20, "b": 16},
        legend={} if wide else {"orientation": "v", "xref": "container", "yanchor": "top"},
    )


def framed(traces: Iterable[Trace], species: Sequence[str], caption: str = "") -> Content:
    """The polygon of these species, with its corners named, under the given traces."""
    if len(species) == 3:
        return ternary(traces, species=species, caption=caption)
    corners = polygon(len(species))
    names = corner_names(corners, list(species_colours(species).items()))
    return flat([*outline(corners), *traces, names], corners, caption)


def path(shares: Array, name: str = "", **style: Any) -> Trace:
    x, y = (polygon(len(shares)) @ shares).astype(np.float32)
    return figures.line(x, y, name, **style)


def solid(traces: Sequence[Trace], caption: str) -> Content:
    """The tetrahedron. Only a point can be clicked in 3-D, so it is filled with faint ones."""
    edges = figures.joined(TETRAHEDRON[:, pair] for pair in combinations(range(4), 2))
    counts = np.array([each for each in product(range(6), repeat=4) if sum(each) == 5])
    starts = np.round((counts + np.array([0.31, 0.27, 0.23, 0.19])) / 6, 3)
    hint = figures.hover(["Click to start here"] * len(starts))
    handles = figures.points([], [], colour=MUTED, size=3, opacity=0.3, **hint)
    frame = [
        figures.line([], [], colour=MUTED, width=3) | _in_space(edges),
        handles | _in_space(TETRAHEDRON @ starts.T) | {"customdata": starts.tolist()},
    ]
    axes = {f"{axis}axis": {"visible": False, "range": (-0.12, 1.12)} for axis in "xyz"}
    centre = {"x": 0, "y": -0.12, "z": -0.16}
    camera = {"eye": {"x": 0.75, "y": -1.3, "z": 0.3}, "center": centre}
    return figures.figure(
        [*frame, *traces],
        caption=caption,
        scene={**axes, "aspectmode": "cube", "camera": camera, "dragmode": "turntable"},
        margin={"l": 0, "r": 0, "b": 0, "t": 0},
        legend={"orientation": "v", "yanchor": "top"},
    )


def _in_space(places: Array) -> Trace:
    return {"type": "scatter3d", **dict(zip("xyz", places.astype(np.float32), strict=True))}


def shares_at(place: Sequence[float], corners: Array) -> Array | None:
    """The most even shares, by entropy, that lie at this place. None if it is outside."""
    offsets = corners - np.array(place)[:, None]
    tilt = minimize(lambda slope: logsumexp(slope @ offsets), np.zeros(2), bounds=[(-60, 60)] * 2)
    shares = softmax(tilt.x @ offsets)
    return shares if np.hypot(*offsets @ shares) < NEAR_ENOUGH else None
