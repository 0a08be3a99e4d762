"""The mean field on the simplex, with an exact simulation laid over it."""

from collections.abc import Collection
from functools import partial
from typing import Annotated

import numpy as np
from dash import html

from cyclic_dash.models.games import IMITATION, imitation_constants
from cyclic_dash.models.simplex import SPECIES, to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Switch
from cyclic_dash.studies.game.game import MOST_ORBITS
from cyclic_dash.studies.simplex import simplex, simplex_path
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.diagram import diagram
from cyclic_dash.web.figures import SIMULATED
from cyclic_dash.web.layout import button
from cyclic_dash.web.page import Click, Edits, Feed, Panel, Preset, Scene, View, new_seed
from cyclic_dash.web.portraits import Flow, Scale


class SimplexControls(simplex.SimplexParams, simplex_path.PathParams):
    scale: Scale = "linear"
    simulate: Annotated[bool, Switch("Simulate N individuals")] = False

    def unused(self) -> Collection[str]:
        return (*super().unused(), *(() if self.simulate else ("N", "seed")))


def draw_mean_field(answer: Answer, values: SimplexControls) -> Scene | None:
    if "orbit" not in answer.tables:
        return None
    names, payoff = values.names(), values.matrix()
    flow = Flow(answer, names, SPECIES)

    def beats(i: int, j: int) -> str:
        return f"{names[i]} beats {names[j]}"

    velocity = partial(IMITATION.drift, p=imitation_constants(payoff, values.mu))
    rarest, width = (-np.log10(values.N), 2) if values.simulate else (-1, 3)
    panels = {
        "simplex": flow.triangle(velocity),
        "series": flow.series(values.scale, "share", lowest=rarest, width=width),
        "beats": diagram(names, payoff - payoff.diagonal(), describe=beats),
    }
    extras = flow.tracks(values.scale, "simplex", to_plane)
    extras["game"] = {"payoff": (payoff - payoff.min(axis=0)).tolist(), "mu": values.mu}
    return Scene(panels, f"{_plainly(flow)} {flow.fate(shares=True)}".strip(), extras=extras)


def _plainly(flow: Flow) -> str:
    kind = flow.answer.summary.get("attractor")
    if kind == "heteroclinic cycle":
        return "The three take turns to lead, and each reign is longer."
    if "cycle" not in flow.answer.tables:
        return "The mixture stops changing in the end." * (kind == "fixed point")
    if len(set(flow.states("cycle").argmax(axis=0))) == 3:
        return "The three take turns to lead, for ever."
    return "The shares rise and fall for ever."


def draw_simulation(answer: Answer, values: SimplexControls) -> Scene:
    path = answer.tables["path"]
    shares = shares_of(path)
    heights = np.log10(np.where(shares > 0, shares, np.nan)) if values.scale == "log" else shares
    name = f"N = {wording.population(values.N)}"
    panels = {
        "simplex": figures.figure([ternary.path(shares, name, colour=SIMULATED, width=1.3)]),
        "series": figures.figure(
            figures.species_dots(path["t"], heights, name, species=values.names())
        ),
    }
    reactions = (
        "imitates whoever earns more"
        if values.population()[0] is IMITATION
        else "follows the reactions of Yang et al. (2017)"
    )
    return Scene(panels, notes=(f"The simulated population {reactions}.",))


def launch_orbit(values: SimplexControls, click: Click) -> Edits:
    start = ternary.clicked_shares(click) if click.panel == "simplex" else None
    if start is None:
        return {}
    return {"start": start, "orbits": (*values.orbits, values.start)[-MOST_ORBITS:]}


MOBILIA = "epsilon=1.225&start=0.25,0.4,0.35"
VIEW = View(
    name="simplex",
    title="The replicator–mutator equations",
    params=SimplexControls,
    controls=("epsilon", "mu", "t_end", "scale", "simulate", "N"),
    feeds=(
        Feed("mean field", simplex.STUDY, draw_mean_field, quick=True),
        Feed("simulation", simplex_path.STUDY, draw_simulation, when=lambda v: v.simulate),
    ),
    panels=(
        Panel("simplex", "Each point is a mixture of the three. Click to start from one"),
        Panel("beats", "Who beats whom"),
        Panel("series", "The shares over time"),
    ),
    grid=("simplex beats", "simplex series"),
    rows=(1, 1.9),
    columns=(1.25, 1),
    prose="simplex/orbits",
    presets=(
        Preset("Ever slower turns", "Mobilia fig. 1", f"{MOBILIA}&mu=0&t_end=1000&scale=log"),
        Preset("A wide limit cycle", "Mobilia fig. 1", f"{MOBILIA}&mu=0.001&t_end=300"),
        Preset("A small limit cycle", "Mobilia fig. 1", f"{MOBILIA}&mu=0.01&t_end=300"),
        Preset("Damped oscillations", "Mobilia fig. 1", f"{MOBILIA}&mu=0.02&t_end=200"),
        Preset(
            "Neutral orbits",
            "Mobilia fig. 2",
            "epsilon=1&mu=0&t_end=60&start=0.7,0.15,0.15&orbits=0.4,0.3,0.3;0.55,0.225,0.225",
        ),
        Preset("Noise round a wide cycle", "Yang fig. 1a", "epsilon=1.5&mu=1/216&simulate=on"),
        Preset("Noise near the centre", "Yang fig. 1b", "epsilon=1.5&mu=5/198&simulate=on"),
    ),
    on_click=launch_orbit,
    actions={
        "Clear orbits": lambda values: {"orbits": ()},
        "New simulation": lambda values: {"simulate": True, **new_seed(values)},
    },
    script="play",
    toolbar=(
        html.A(
            "Take the five-minute tour", href="./lesson?lesson=tour", className="button offer aside"
        ),
        button("Pause", play=""),
    ),
)
