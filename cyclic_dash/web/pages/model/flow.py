"""The mean field of the user's model: a portrait, time series, and its equations."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np

from cyclic_dash.models.model import Array, Model
from cyclic_dash.studies.fields import Name
from cyclic_dash.studies.model import model_flow
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.equations import equations
from cyclic_dash.web.knobs import overriding
from cyclic_dash.web.page import Click, Content, Edits, Feed, Panel, Scene, View
from cyclic_dash.web.pages.model.gallery import GALLERY
from cyclic_dash.web.portraits import Flow, Map, Scale

AXES = ("across", "up", "depth")
CLICKABLE = "Click to start an orbit"


class FlowControls(model_flow.FlowParams):
    across: Annotated[str, Name("Across")] = ""
    up: Annotated[str, Name("Up")] = ""
    depth: Annotated[str, Name("Depth", "None")] = ""
    scale: Scale = "linear"

    def choices(self) -> Mapping[str, Sequence[str]]:
        return dict.fromkeys(AXES, self.network().species)

    def unused(self) -> Sequence[str]:
        return AXES[max(len(self.network().species), 1) :]

    def outdated(self, before: Self) -> dict[str, Any]:
        same = self.network().species == before.network().species
        return super().outdated(before) | ({} if same else {"orbits": ()})

    def chosen(self) -> list[int]:
        """The species on the portrait's axes. There are none on a triangle."""
        model = self.network()
        wanted = [getattr(self, axis) * (getattr(self, axis) in model.species) for axis in AXES]
        on_simplex = model.closed and not model.compartments and model.start.min() >= 0
        if not any(wanted) and on_simplex and len(model.species) == 3 and model.start.any():
            return []
        named = wanted[: 3 if wanted[2] else 2]
        others = (each for each in model.species if each not in named)
        names = [each or next(others, "") for each in named]
        return [model.species.index(each) for each in names if each]


def draw(answer: Answer, values: FlowControls) -> Scene | None:
    if "orbit" not in answer.tables:
        return None
    model, chosen = values.network(), values.chosen()
    panels = {"equations": equations(model)}
    flow, total = Flow(answer, model.species), model.start.sum()
    with np.errstate(all="ignore"):
        if not chosen:

            def velocity(shares: Array) -> Array:
                return model.drift(shares * total, model.p) / total

            portrait = flow.triangle(velocity if model.autonomous else None, total, CLICKABLE)
        elif len(chosen) == 1:
            portrait = _line(flow, model)
        elif len(chosen) == 2:
            portrait = flow.plane(chosen, _velocity(model, chosen), CLICKABLE)
        else:
            portrait = flow.space(chosen, "Drag to turn it")
    series = flow.series(values.scale, "amount", lowest=np.inf, width=2.5)
    return Scene({**panels, "portrait": portrait, "series": series}, _finding(flow, model))


def _finding(flow: Flow, model: Model) -> str:
    if flow.answer.status == "out of range":
        return flow.answer.notes[0]
    return flow.fate() if model.autonomous else "The rates change with time, and drive the orbit."


def _line(flow: Flow, model: Model) -> Content:
    """One species: its rate of change against itself."""
    velocity, (span,) = _velocity(model, [0]), flow.spans([0])
    if velocity is None:
        return figures.blank("With one species, and rates that change, there is only the orbit.")
    return flow.line(velocity, span, CLICKABLE)


def _sizes(model: Model) -> Array:
    """Of each species' compartment, as a column."""
    return 1 / model.readings(np.ones((len(model.species), 1)), model.p)


def _states(model: Model, chosen: Sequence[int], readings: Array) -> Array:
    """The amounts nearest the start that have these readings, and its conserved totals."""
    link, start = model.conservation.link, model.start[:, None]
    wanted = readings * _sizes(model)[list(chosen)] - start[list(chosen)]
    basis = np.linalg.qr(link)[0]
    return start + basis @ np.linalg.pinv(basis[list(chosen)]) @ wanted


def _velocity(model: Model, chosen: Sequence[int]) -> Map | None:
    link = model.conservation.link
    determined = np.linalg.matrix_rank(link[chosen]) == len(chosen) == link.shape[1]
    if not (model.autonomous and determined):
        return None
    signed = model.start.min() < 0 or any(each.continuous for each in model.reactions)

    def velocity(readings: Array) -> Array:
        states = _states(model, chosen, readings)
        drift = (model.drift(states, model.p) / _sizes(model))[list(chosen)]
        return np.where(signed | (states >= 0).all(axis=0), drift, np.nan)

    return velocity


def start_there(values: FlowControls, click: Click) -> Edits:
    model, chosen = values.network(), values.chosen()
    if click.panel != "portrait" or click.x is None or click.y is None or len(chosen) > 2:
        return {}
    if chosen:
        place = np.array([[click.x], [click.y]])[: len(chosen)]
        amounts = _states(model, chosen, place)[:, 0]
        if not any(each.continuous for each in model.reactions):
            amounts = np.maximum(amounts, 0)
    elif shares := ternary.clicked_shares(click):
        amounts = np.array(shares) * model.start.sum()
    else:
        return {}
    # Rounding must not shift the conserved totals, or the earlier orbits would belong to others.
    digits = 12 if len(model.conservation.laws) else 4
    before, start = ((each / _sizes(model)[:, 0]).tolist() for each in (model.start, amounts))
    changes = {name: f"{x:.{digits}g}" for name, x in zip(model.species, start, strict=True)}
    orbits = (*values.orbits, before)[-model_flow.MOST_ORBITS :]
    return {"values": overriding(values, changes), "orbits": orbits}


VIEW = View(
    name="flow",
    title="Flow",
    params=FlowControls,
    controls=("model", "values", "t_end", "scale", *AXES),
    feeds=(Feed("flow", model_flow.STUDY, draw, quick=FlowControls.is_small),),
    panels=(
        Panel("portrait", "The portrait"),
        Panel("series", "The species over time"),
        Panel("equations", "The equations that follow from the reactions"),
    ),
    grid=("portrait series", "equations equations"),
    rows=(2.6, 1),
    prose="model/flow",
    presets=GALLERY,
    on_click=start_there,
    actions={"Clear orbits": lambda values: {"orbits": ()}},
)
