"""One method's share of a model's view: its row, its slope, and the picture if it draws that."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.current import current, current_cloud
from cyclic_dash.studies.current.params import METHODS, SIMULATIONS, RingParams, SimulationEffort
from cyclic_dash.studies.current.simulation import plan_of
from cyclic_dash.studies.current.systems import Ring
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.currents import places_of
from cyclic_dash.web.figures import BAND, SERIES, Trace
from cyclic_dash.web.links import query_of
from cyclic_dash.web.page import Content, Feed, Scene
from cyclic_dash.web.pages.current import picture
from cyclic_dash.web.pages.current.controls import STYLES, CurrentControls

HEAD = ("Method", "ω", "Why it differs")
AFFORDABLE_RING = "K=1500&p1=5&method=ssa&t_end=2"


def feeds_of(values: type[CurrentControls], *, required: tuple[str, ...]) -> list[Feed[Any]]:
    """A feed for each method, and the cloud. Only a `required` method's refusal is the page's."""

    def feed(method: str) -> Feed[CurrentControls]:
        return Feed(
            METHODS[method],
            current.STUDY,
            partial(draw_method, method),
            quick=method in current.THEORIES,
            when=partial(_is_wanted, method),
            given=lambda values: values.given(method),
            optional=method not in required,
        )

    model = {"model": values.model}
    cloud = Feed("cloud", current_cloud.STUDY, picture.draw_cloud, given=lambda values: model)
    first, *others = map(feed, values.reasons)
    return [first, cloud, *others]


def _is_wanted(method: str, values: CurrentControls) -> bool:
    """Exact simulation of the ring takes minutes, so it waits to be asked for."""
    if method == values.method:
        return True
    if method == "ssa" and values.model == "ring":
        return False
    # The page says why these are missing. The rest are left out quietly where they don't apply.
    return values.accepts(method) or method in ("master", "ssa") or values.model != "rps"


def draw_method(method: str, answer: Answer, values: CurrentControls) -> Scene:
    panels = {"table": figures.table(HEAD, _rows(method, answer, values))}
    if traces := list(_angles(method, answer, values)):
        panels["angle"] = _angle_plot(traces, values)
    extras, system, drawn = {}, values.system(), list[figures.Trace]()
    if method == values.pictured and answer.final:
        drawn, extras["streamlines"] = picture.stationary_state(answer, values)
    if ellipse := answer.tables.get("ellipse"):
        x, y = places_of(ellipse, system.plane)
        drawn = [figures.line(x, y, "linear 2σ", **STYLES[method])]
    if drawn:
        panels["picture"] = values.frame(drawn)
    finding = _finding(method, answer, values) if method == values.quoted else ""
    return Scene(panels, finding, extras=extras)


def _shown(answer: Answer) -> str:
    omega, error = answer.summary["omega"], answer.summary["stderr"]
    if omega is None:
        return {"running": "…", "extinction": "all died out"}.get(answer.status, "none")
    return wording.measured(omega, error or answer.summary.get("grid_error"))


def _rows(method: str, answer: Answer, values: CurrentControls) -> Iterator[tuple[Any, ...]]:
    yield METHODS[method], _shown(answer), values.reasons[method]
    system = values.system()
    if method == "sde" and isinstance(system, Ring) and values.method != "ssa":
        offer = figures.link("at a smaller K", f"./current?model=ring&{AFFORDABLE_RING}")
        if values.accepts("ssa"):
            query = query_of(values, *RingParams.fields(), *SimulationEffort.fields())
            offer = figures.link("run it", f"./current?model=ring&method=ssa&{query}")
        yield METHODS["ssa"], offer, f"{wording.number(system.event_rate, 1)} events per unit time"


def _finding(method: str, answer: Answer, values: CurrentControls) -> str:
    if answer.summary["omega"] is not None:
        omega = answer.summary["omega"]
        return values.finding(
            omega, _shown(answer) if answer.summary["stderr"] else wording.number(omega, 4)
        )
    outcomes = {
        "running": "The current is being measured…",
        "extinction": "Every replica loses a species, so no current lasts.",
    }
    return outcomes.get(answer.status, f"{METHODS[method]} gives no answer at these values.")


def _duration(values: CurrentControls) -> float:
    return plan_of(values.system(), values.simulated or "ssa", values).duration


def _angles(method: str, answer: Answer, values: CurrentControls) -> Iterator[Trace]:
    name, omega = METHODS[method], answer.summary["omega"]
    if method not in SIMULATIONS:
        if omega is not None:
            t = np.array([0, _duration(values)])
            yield figures.line(t, omega * t / (2 * math.pi), name, width=2, **STYLES[method])
        return
    if "angle" not in answer.tables or method not in (values.simulated, "polar-sde"):
        return
    t, mean, error = (answer.tables["angle"][column] for column in ("t", "mean", "stderr"))
    if method == values.simulated:
        paths = [np.array([t, path]) for key, path in answer.tables["paths"].items() if key != "t"]
        times, angles = figures.joined(paths)
        yield figures.line(times, angles / (2 * math.pi), "single paths", colour=SERIES[4], width=1)
    edges = np.append(mean + 2 * error, (mean - 2 * error)[::-1]) / (2 * math.pi)
    colour = STYLES[method]["colour"]
    band = {"fill": "toself", "fillcolor": BAND, "colour": colour, "width": 0.5}
    yield figures.line(np.append(t, t[::-1]), edges, legendgroup=name, **band)
    yield figures.line(t, mean / (2 * math.pi), name, colour=colour, width=3, legendgroup=name)


def _angle_plot(traces: list[Trace], values: CurrentControls) -> Content:
    return figures.figure(
        traces,
        xaxis=figures.axis("time", span=(0, _duration(values))),
        yaxis=figures.axis("turns anticlockwise", zeroline=True, zerolinecolor=figures.MUTED),
        legend={"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0},
        narrow={"legend": {"tracegroupgap": 0}},
        margin={"t": 8},
    )
