"""The tables of `studies.model.circulation`: a density, and the current's streamlines over it."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.model.circulation import POINTS_PER_STREAMLINE
from cyclic_dash.studies.study import Table
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, MUTED, SERIES, SURFACE, Trace

# From the two independent species, of shape (2, ...), to the picture.
Plane = Callable[[Array], Array]

DENSITY_COLOURS = ((0, SURFACE), (0.55, "var(--shade-high)"), (1, SERIES[2]))
FLOW_COLOUR = "var(--paper)"
HEADS_PER_LINE = 4
# An arrowhead's length, as a share of the picture's width.
HEAD = 0.02


def places_of(table: Table, plane: Plane) -> Array:
    return plane(np.array([table["x_A"], table["x_B"]]))


def density(table: Table, plane: Plane, *, triangle: bool) -> list[Trace]:
    """On a cube-root scale, so that the sparse parts of a cycle still show."""
    places, heights = places_of(table, plane), np.cbrt(table["density"])
    top = float(heights.max())
    ticks = [float(f"{share * top**3:.1g}") for share in (0, 0.08, 0.6)]
    bar = {
        "title": {"text": "density", "side": "right", "font": {"size": 13}},
        "tickvals": np.cbrt(ticks),
        "ticktext": [wording.number(tick) for tick in ticks],
        "len": 0.2,
        "y": 1,
        "yanchor": "top",
        "x": 1,
        "xanchor": "right",
        "xpad": 0,
        "ypad": 0,
        "bgcolor": SURFACE,
    }
    style = {"colorscale": DENSITY_COLOURS, "colorbar": bar, "zmin": 0, "zmax": top}
    if triangle:
        tree = KDTree(places.T)

        def nearest(shares: Array) -> Array:
            return heights[tree.query(np.moveaxis(to_plane(shares), 0, -1))[1]]

        return ternary.shading(nearest, "density", pixels=140, **style)
    (x, column), (y, row) = (np.unique(each, return_inverse=True) for each in places)
    z = np.zeros((len(y), len(x)), np.float32)
    z[row, column] = heights
    heat = {"type": "heatmap", "x": x, "y": y, "z": z, "zsmooth": "fast", "hoverinfo": "skip"}
    return [heat | style]


def streamlines(table: Table, plane: Plane, sizes: Array) -> tuple[list[Trace], dict[str, Array]]:
    """The lines that go round the centre, over the eddies, and the former again for the script.

    `sizes` are the picture's width and height, in its own units.
    """
    x, y = places_of(table, plane).reshape(2, -1, POINTS_PER_STREAMLINE).astype("f4")
    circling = table["turns"][::POINTS_PER_STREAMLINE] != 0
    traces = []
    for name, chosen, colour, width in (
        ("eddies", ~circling, MUTED, 1),
        ("current", circling, INK, 1.6),
    ):
        if chosen.any():
            loops = np.stack([x[chosen], y[chosen]], axis=1)
            across, up = figures.joined(loops)
            traces.append(
                figures.line(across, up, name, colour=colour, width=width, hoverinfo="skip")
            )
            size = HEAD if name == "current" else 0.7 * HEAD
            heads = figures.arrows(
                _last_steps(loops / sizes[:, None]), size, colour=colour, width=width
            )
            traces.append(heads | {"x": heads["x"] * sizes[0], "y": heads["y"] * sizes[1]})
    return traces, {"x": x[circling], "y": y[circling]}


def _last_steps(loops: Array) -> Array:
    """The steps that get an arrowhead: more on a longer loop, and staggered from loop to loop."""
    steps = []
    for k, (x, y) in enumerate(loops):
        curve = x + 1j * y
        heads = int(np.clip(abs(np.diff(curve)).sum() / (20 * HEAD), 1, HEADS_PER_LINE))
        where = ((np.arange(heads) + 0.382 * k % 1) / heads * (len(curve) - 1)).astype(int)
        steps.append(np.column_stack([curve[where], curve[where + 1]]))
    return np.vstack(steps)
