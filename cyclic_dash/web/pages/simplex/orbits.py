"""The mean field on the simplex, with an exact simulation laid over it."""

from collections.abc import Collection
from functools import partial
from typing import Annotated

import numpy as np

from cyclic_dash.models.games import IMITATION, imitation_constants
from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES, to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import eigenvalues_of, shares_of
from cyclic_dash.studies.fields import Choice, Switch
from cyclic_dash.studies.simplex import simplex, simplex_path
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, MUTED, SIMULATED, Trace
from cyclic_dash.web.layout import button
from cyclic_dash.web.page import Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.palette import species_colours


class SimplexControls(simplex.SimplexParams, simplex_path.PathParams):
    scale: Annotated[str, Choice("Time series", {"linear": "Linear", "log": "Logarithmic"})] = (
        "linear"
    )
    simulate: Annotated[bool, Switch("Simulate N individuals")] = False

    def unused(self) -> Collection[str]:
        return (*super().unused(), *(() if self.simulate else ("N", "seed")))


def draw_mean_field(answer: Answer, values: SimplexControls) -> Scene:
    orbit = answer.tables["orbit"]
    shares = shares_of(orbit)
    heights = shares_of(orbit, "log10 ") if values.scale == "log" else shares
    series = figures.species_lines(orbit["t"], heights, width=2 if values.simulate else 3)
    x, y = to_plane(shares)
    tracks = [
        {"panel": "simplex", "colour": INK, "x": x, "y": y},
        *(
            {"panel": "series", "colour": colour, "x": orbit["t"], "y": height}
            for colour, height in zip(species_colours().values(), heights, strict=True)
        ),
    ]
    panels = {
        "simplex": _portrait(answer, values),
        "series": figures.figure(
            series,
            xaxis=figures.axis("time", span=(0, values.t_end)),
            yaxis=_share_axis(heights, values),
        ),
    }
    return Scene(panels, _finding(answer), extras={"duration": orbit["t"][-1], "tracks": tracks})


def _portrait(answer: Answer, values: SimplexControls) -> Content:
    velocity = partial(IMITATION.drift, p=imitation_constants(values.matrix(), values.mu))
    orbits = [name for name in answer.tables if name.startswith("orbit ")]
    earlier = [shares_of(answer.tables[name]) for name in orbits]
    traces = [
        *ternary.shading(lambda shares: np.hypot(*to_plane(velocity(shares))), "speed"),
        ternary.flow(velocity),
        *([ternary.path(figures.joined(earlier), colour=MUTED, width=1.2)] if earlier else []),
        ternary.path(shares_of(answer.tables["orbit"]), "orbit", width=1.5),
    ]
    if cycle := answer.tables.get("cycle"):
        traces.append(ternary.path(shares_of(cycle), answer.summary["attractor"], width=4))
    starts = np.array([*values.orbits, values.start]).T
    traces.append(ternary.spots(starts, colour=INK, size=8, symbol="square"))
    return ternary.ternary([*traces, *_equilibria(answer.tables["equilibria"])])


def _equilibria(table: Table) -> list[Trace]:
    shares = shares_of(table)
    eigenvalues = eigenvalues_of(table)
    return figures.equilibria(to_plane(shares), shares, eigenvalues, table["stability"])


def _share_axis(heights: Array, values: SimplexControls) -> Content:
    if values.scale == "linear":
        return figures.axis("share", span=(0, 1.01))
    # The heights are logarithms already, since a heteroclinic orbit goes far below 1e-308.
    rarest = -np.log10(values.N) if values.simulate else -1.0
    lowest = min(float(heights[np.isfinite(heights)].min()), rarest)
    return figures.axis("log₁₀ share", span=(1.04 * lowest, -0.02 * lowest))


def _finding(answer: Answer) -> str:
    kind, period = answer.summary["attractor"], answer.summary["period"]
    if kind == "limit cycle":
        return f"The orbit settles on a limit cycle of period {wording.number(period, 4)}."
    if kind == "neutral orbit":
        return (
            f"The orbit is neutral: it closes on itself, with period {wording.number(period, 4)}."
        )
    if kind == "heteroclinic cycle":
        return "The orbit approaches a heteroclinic cycle: each turn takes longer than the last."
    if kind == "fixed point":
        shares = zip(SPECIES, answer.summary["rest_point"], strict=True)
        mix = ", ".join(f"{wording.number(100 * x)}% {name}" for name, x in shares if x > 1e-15)
        return f"The orbit comes to rest at a fixed point: {mix}."
    return "The orbit's attractor could not be told at these values."


def draw_simulation(answer: Answer, values: SimplexControls) -> Scene:
    path = answer.tables["path"]
    shares = shares_of(path)
    heights = np.log10(np.where(shares > 0, shares, np.nan)) if values.scale == "log" else shares
    name = f"N = {wording.population(values.N)}"
    panels = {
        "simplex": figures.figure([ternary.path(shares, name, colour=SIMULATED, width=1.3)]),
        "series": figures.figure(figures.species_dots(path["t"], heights, name)),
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
    return {"start": start, "orbits": (*values.orbits, values.start)[-simplex.MOST_ORBITS :]}


MOBILIA = "epsilon=1.225&start=0.25,0.4,0.35"
VIEW = View(
    name="simplex",
    title="The replicator–mutator equations",
    params=SimplexControls,
    controls=("epsilon", "mu", "t_end", "scale", "simulate", "N", "payoff"),
    feeds=(
        Feed("mean field", simplex.STUDY, draw_mean_field, quick=True),
        Feed("simulation", simplex_path.STUDY, draw_simulation, when=lambda v: v.simulate),
    ),
    panels=(
        Panel("simplex", "Click anywhere in the triangle to launch an orbit"),
        Panel("series", "The shares over time"),
    ),
    grid=("simplex series",),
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
        "New simulation": lambda values: {"simulate": True, "seed": values.seed + 1},
    },
    script="play",
    toolbar=(button("Play", play=""),),
)
