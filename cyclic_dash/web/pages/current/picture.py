"""The picture: the stationary density, the current over it, and the ODE's flow for contrast."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies.current.systems import Ring, RockPaperScissors, System
from cyclic_dash.studies.study import Answer
from cyclic_dash.theory import ring
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.currents import FLOW_COLOUR, HEAD, density, places_of, streamlines
from cyclic_dash.web.figures import MUTED, SERIES, SIMULATED, Trace
from cyclic_dash.web.markup import Markup
from cyclic_dash.web.page import Content, Scene
from cyclic_dash.web.pages.current.controls import CurrentControls

# A replica's colour on the ring, by its net turns: clockwise, none, and anticlockwise.
TURN_COLOURS = {"slipped ↻": SERIES[1], "": MUTED, "slipped ↺": SERIES[3]}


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


def stationary_state(
    answer: Answer, values: CurrentControls
) -> tuple[list[Trace], dict[str, Array]]:
    """The traces, and the streamlines again for the script."""
    system, sizes = values.system(), np.full(2, np.ptp(_span(values)))
    lines, beads = streamlines(answer.tables["streamlines"], system.plane, sizes)
    triangle = isinstance(system, RockPaperScissors)
    return [*density(answer.tables["density"], system.plane, triangle=triangle), *lines], beads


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
        for each in (*places_of(table, system.plane), table["angle"])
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
