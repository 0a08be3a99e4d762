"""The picture: the stationary density, the current over it, and the ODE's flow for contrast."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.current.stationary import POINTS_PER_STREAMLINE
from cyclic_dash.studies.current.systems import Ring, RockPaperScissors, System
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.theory import ring
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, MUTED, SERIES, SIMULATED, SURFACE, Trace
from cyclic_dash.web.markup import Markup
from cyclic_dash.web.page import Content, Scene
from cyclic_dash.web.pages.current.controls import CurrentControls

DENSITY_COLOURS = ((0, SURFACE), (0.55, "var(--shade-high)"), (1, SERIES[2]))
FLOW_COLOUR = "var(--paper)"
# A replica's colour on the ring, by its net turns: clockwise, none, and anticlockwise.
TURN_COLOURS = {"slipped ↻": SERIES[1], "": MUTED, "slipped ↺": SERIES[3]}
HEADS_PER_LINE = 4
# An arrowhead's length, as a share of the picture's width.
HEAD = 0.02


def square(traces: Iterable[Trace], span: Sequence[float]) -> Content:
    """Axes for two species, to scale."""
    still: dict[str, Any] = {"span": span, "fixedrange": True, "constrain": "domain"}
    return figures.figure(
        traces,
        xaxis=figures.axis(Markup("x<sub>A</sub>"), showgrid=False, **still),
        yaxis=figures.axis(
            Markup("x<sub>B</sub>"), showgrid=False, scaleanchor="x", constraintoward="top", **still
        ),
        legend={"xref": "container", "yref": "container", "yanchor": "top"},
        margin={"r": 4},
    )


def _span(values: CurrentControls) -> list[float]:
    return values.frame(())["layout"]["xaxis"]["range"]


def places_of(table: Table, system: System) -> Array:
    return system.plane(np.array([table["x_A"], table["x_B"]]))


def density(table: Table, system: System) -> list[Trace]:
    """On a cube-root scale, so that the sparse parts of a cycle still show."""
    places, heights = places_of(table, system), np.cbrt(table["density"])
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
    if isinstance(system, RockPaperScissors):
        tree = KDTree(places.T)

        def nearest(shares: Array) -> Array:
            return heights[tree.query(np.moveaxis(to_plane(shares), 0, -1))[1]]

        return ternary.shading(nearest, "density", pixels=140, **style)
    (x, column), (y, row) = (np.unique(each, return_inverse=True) for each in places)
    z = np.zeros((len(y), len(x)), np.float32)
    z[row, column] = heights
    heat = {"type": "heatmap", "x": x, "y": y, "z": z, "zsmooth": "fast", "hoverinfo": "skip"}
    return [heat | style]


def streamlines(table: Table, values: CurrentControls) -> tuple[list[Trace], dict[str, Array]]:
    """The lines that go round the centre, over the eddies, and the former again for the script."""
    x, y = places_of(table, values.system()).reshape(2, -1, POINTS_PER_STREAMLINE).astype("f4")
    circling = table["turns"][::POINTS_PER_STREAMLINE] != 0
    head = HEAD * np.ptp(_span(values))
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
            size = head if name == "current" else 0.7 * head
            traces.append(
                figures.arrows(_last_steps(loops, head), size, colour=colour, width=width)
            )
    return traces, {"x": x[circling], "y": y[circling]}


def _last_steps(loops: Array, head: float) -> Array:
    """The steps that get an arrowhead: more on a longer loop, and staggered from loop to loop."""
    steps = []
    for k, (x, y) in enumerate(loops):
        curve = x + 1j * y
        heads = int(np.clip(abs(np.diff(curve)).sum() / (20 * head), 1, HEADS_PER_LINE))
        where = ((np.arange(heads) + 0.382 * k % 1) / heads * (len(curve) - 1)).astype(int)
        steps.append(np.column_stack([curve[where], curve[where + 1]]))
    return np.vstack(steps)


def mean_field(values: CurrentControls) -> list[Trace]:
    """The flow, with the ring that it rests on, or its fixed point."""
    system = values.system()
    drift = partial(system.model.drift, p=system.constants)
    if isinstance(system, RockPaperScissors):
        traces = [ternary.flow(drift, colour=FLOW_COLOUR)]
    else:
        traces = [_flow(system, *_span(values))]
    traces[0] |= {"name": "ODE", "showlegend": True}
    if isinstance(system, Ring):
        x, y = ring.on_ring(system.constants, np.linspace(0, 2 * np.pi, 121))
        traces.append(figures.line(x, y, "at rest", colour=FLOW_COLOUR, width=4))
    return traces


def _flow(system: System, low: float, high: float) -> Trace:
    """Short streamlines of equal length, which stop where the flow does."""

    def heading(z: Array) -> Array:
        x = np.array([z.real, z.imag, 1 - z.real - z.imag])[: len(system.model.species)]
        velocity = system.model.drift(x, system.constants)
        return np.exp(1j * np.arctan2(velocity[1], velocity[0]))

    ticks = np.linspace(low, high, 29)[1::2]
    start = (ticks + 1j * ticks[:, None]).ravel()
    if system.model.closed:
        start = start[start.real + start.imag < 1]
    trail, step = [start], (high - low) / 100
    for _ in range(4):
        trail.append(trail[-1] + step * heading(trail[-1]))
    onward = (heading(trail[-1]) / heading(start)).real > 0
    straight = abs(trail[-1] - start) > 3.5 * step
    trails = np.column_stack(trail)[onward & straight]
    return figures.arrows(trails, 0.7 * HEAD * (high - low), colour=FLOW_COLOUR)


def draw_cloud(answer: Answer, values: CurrentControls) -> Scene:
    """The plot gets the legend and the ODE. assets/widgets/cloud.mjs draws the replicas."""
    system = values.system()
    slips = isinstance(system, Ring)
    colours = TURN_COLOURS if slips else {"replica": SIMULATED}
    keys = [figures.key(name, colour=each) for name, each in colours.items()]
    panels = {"picture": values.frame([*(mean_field(values) if values.flow else ()), *keys])}
    if not answer.final:
        return Scene(panels, links=values.links())
    table, replicas = answer.tables["cloud"], answer.summary["replicas"]
    x, y, angle = (
        each.reshape(replicas, -1).astype(np.float32)
        for each in (*places_of(table, system), table["angle"])
    )
    cloud = {
        "x": x,
        "y": y,
        "colours": list(colours.values()),
        **({"angle": angle, "centre": system.centre} if slips else {}),
    }
    died = answer.summary["died_out"]
    note = f"{died} of the cloud's {replicas} replicas lose a species, and vanish."
    notes = (note,) * (died > replicas / 20)
    return Scene(panels, notes=notes, links=values.links(), extras={"cloud": cloud})
