"""The simplex as a plot. It is drawn on cartesian axes, because ternary ones take no shading."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import HEIGHT, SPECIES, from_plane, to_plane, triangular_grid
from cyclic_dash.web import figures
from cyclic_dash.web.figures import MUTED, SURFACE, Trace
from cyclic_dash.web.markup import plain, spotted
from cyclic_dash.web.page import Click, Content
from cyclic_dash.web.palette import species_colours

# A function of shares with shape (3, ...).
OnSimplex = Callable[[Array], Array]

CORNERS = to_plane(np.eye(3))
# A click this far outside the triangle still counts, as a click on its edge.
NEAR_ENOUGH = 0.02
# Along each side, at every fifth. Each points along the line on which one share is that much.
_FIFTHS = [
    np.roll([[k / 5] * 2, [1 - k / 5, 1.018 - k / 5], [0, -0.018]], side, 0)
    for side in range(3)
    for k in range(1, 5)
]
TICKS = figures.joined(map(to_plane, _FIFTHS))


def ternary(
    traces: Iterable[Trace], *, species: Sequence[str] = SPECIES, caption: str = "", **layout: Any
) -> Content:
    """The triangle with its corners named, under the given traces."""
    hidden = {"visible": False, "fixedrange": True, "constrain": "domain"}
    outline = figures.line(*CORNERS[:, [0, 1, 2, 0]], colour=MUTED, width=1.5)
    ticks = figures.line(*TICKS, colour=MUTED, width=1, uid="ticks")
    colours = species_colours(species)
    # A trace, because plotly takes several times as long over annotations.
    names = figures.line(
        *(CORNERS + np.array([[0, 0, 0], [-0.022, 0.022, -0.022]])),
        mode="text",
        text=[spotted(*each) for each in colours.items()],
        textposition=["bottom left", "top center", "bottom right"],
        cliponaxis=False,
        uid="corners",
    )
    frame = {
        "xaxis": {"range": [-0.025, 1.025], **hidden},
        "yaxis": {"range": [-0.025, HEIGHT + 0.025], "scaleanchor": "x", **hidden},
        "margin": {"l": 2, "r": 2, "t": 24, "b": 24},
        # For assets/pointer.mjs.
        "meta": {"corners": list(species)},
        "legend": {"orientation": "v", "x": 0, "y": 1, "yanchor": "top"},
    }
    return figures.figure([outline, *traces, ticks, names], caption=caption, **{**frame, **layout})


def path(shares: Array, name: str = "", **style: Any) -> Trace:
    x, y = to_plane(shares).astype(np.float32)
    return figures.line(x, y, name, **style)


def spots(shares: Array, name: str = "", **style: Any) -> Trace:
    x, y = to_plane(np.reshape(shares, (3, -1)))
    return figures.points(x, y, name, **style)


def shading(value: OnSimplex, title: str, *, pixels: int = 36, **style: Any) -> list[Trace]:
    """A heat map of a function. Put it first: it comes with masks for what lies outside."""
    x, y = np.linspace(0, 1, pixels), np.linspace(0, HEIGHT, pixels)
    shares = np.maximum(from_plane(np.meshgrid(x, y)), 0)
    heat = {
        "type": "heatmap",
        "x": x,
        "y": y,
        "z": value(shares / shares.sum(axis=0)).astype(np.float32),
        "zsmooth": "fast",
        "zmin": 0,
        "colorscale": figures.SHADING,
        "hoverinfo": "skip",
        "colorbar": {
            "title": {"text": plain(title)},
            "len": 0.4,
            "y": 1,
            "yanchor": "top",
            "x": 0.86,
        },
        **style,
    }
    # The frame round the triangle, as one polygon with a slit.
    across = [0, 0.5, 1, 0, -0.1, 1.1, 1.1, -0.1, -0.1, 0]
    up = [0, HEIGHT, 0, 0, -0.1, -0.1, 1, 1, -0.1, 0]
    mask = figures.line(across, up, width=0, fill="toself", fillcolor=SURFACE)
    return [heat, mask, path(np.eye(3)[:, [0, 1, 2, 0]], colour=MUTED, width=1.5)]


def flow(velocity: OnSimplex, *, divisions: int = 11, colour: str = MUTED) -> Trace:
    def heading(z: Array) -> Array:
        x, y = to_plane(velocity(np.maximum(from_plane([z.real, z.imag]), 0)))
        return figures.direction(x + 1j * y)

    x, y = to_plane((triangular_grid(divisions - 1) + 1 / 3) / divisions)
    return figures.streamlines(heading, x + 1j * y, 0.55 / divisions, colour=colour)


def clicked_shares(click: Click) -> tuple[float, ...] | None:
    """The shares at a click, to three decimals, or None if it missed the triangle."""
    if click.x is None or click.y is None:
        return None
    shares = from_plane([click.x, click.y])
    if not (shares >= -NEAR_ENOUGH).all():
        return None
    shares = np.maximum(shares, 0)
    return tuple((whole_counts(shares / shares.sum(), 1000) / 1000).tolist())
