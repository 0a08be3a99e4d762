"""The pair approximation, and the lattice that it fails to follow: Merckens et al. (2009)."""

import math
from collections.abc import Collection
from typing import Annotated

import numpy as np

from cyclic_dash.models.lattice import PREY
from cyclic_dash.models.pairs import PAIRS, independent_bonds, shares_in
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Choice, Switch
from cyclic_dash.studies.lattice import lattice, pairs
from cyclic_dash.studies.lattice.lattice_setup import Size
from cyclic_dash.studies.params import Seed
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, SIMULATED, Trace
from cyclic_dash.web.page import Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.palette import species_colours

PORTRAITS = {
    "like": ("RR", "PP", "SS"),
    "unlike": ("RP", "RS", "PS"),
    "rock": ("RR", "RP", "RS"),
    "shares": SPECIES,
}


class PairsControls(pairs.PairsParams):
    portrait: Annotated[
        str, Choice("Portrait", {name: ", ".join(axes) for name, axes in PORTRAITS.items()})
    ] = "like"
    simulate: Annotated[bool, Switch("Compare with a lattice")] = True
    size: Size = 128
    seed: Seed = 1

    def unused(self) -> Collection[str]:
        return () if self.simulate else ("size", "seed")


def draw_pairs(answer: Answer, values: PairsControls) -> Scene:
    orbit = answer.tables["orbit"]
    shares = shares_of(orbit)
    on_simplex = [
        ternary.path(shares, "pairs", width=1.5),
        ternary.spots(shares[:, 0], colour=INK, size=8, symbol="square"),
    ]
    panels = {
        "portrait": _portrait(answer, values),
        "series": figures.figure(
            [_pair_line(orbit, name) for name in sorted(PAIRS, key=lambda name: len(set(name)))],
            xaxis=figures.axis("epoch", span=(0, values.t_end)),
            yaxis=figures.axis("[ij]", rangemode="tozero"),
        ),
        "simplex": ternary.ternary(on_simplex),
        "eigenvalues": _eigenvalues(answer),
    }
    return Scene(panels, _finding(answer))


def _pair_line(orbit: Table, name: str) -> Trace:
    """An unlike pair takes the colour of the species that invades across it."""
    one, other = PAIRS[name]
    colour = species_colours()[SPECIES[one if PREY[one] == other else other]]
    dash = "solid" if one == other else "3px,2px"
    return figures.line(orbit["t"], orbit[name], name, colour=colour, width=2, dash=dash)


def _portrait(answer: Answer, values: PairsControls) -> Content:
    names = PORTRAITS[values.portrait]

    def in_depth(trace: Trace, table: Table, rows: slice = slice(None)) -> Trace:
        places = {axis: table[name][rows] for axis, name in zip("xyz", names, strict=True)}
        return trace | {"type": "scatter3d", **places}

    orbit = answer.tables["orbit"]
    start = figures.points([], [], "start", colour=INK, size=4, symbol="square")
    traces = [
        in_depth(figures.line([], [], "orbit", width=3), orbit),
        in_depth(start, orbit, slice(1)),
    ]
    if centre := answer.tables.get("fixed point"):
        name = f"fixed point ({centre['stability'][0]})"
        dot = figures.points([], [], name, colour=figures.SERIES[1], size=6)
        traces.append(in_depth(dot, centre))
    axes = {
        f"{axis}axis": {"title": {"text": name}, "nticks": 4, "tickfont": {"size": 12}}
        for axis, name in zip("xyz", names, strict=True)
    }
    camera = {"eye": {"x": 2.0, "y": 1.45, "z": 1.05}, "center": {"x": 0.04, "y": -0.06, "z": -0.1}}
    # plotly fits the scene to its height, and would cut the labels off the sides of a tall one.
    scene = {**axes, "aspectmode": "cube", "camera": camera, "domain": {"y": [0.1, 0.95]}}
    return figures.figure(traces, scene=scene, margin={"l": 0, "r": 0, "b": 0})


def _eigenvalues(answer: Answer) -> Content:
    if not (table := answer.tables.get("eigenvalues")):
        return figures.blank("There is no interior fixed point.")
    real, imaginary = table["real part"], table["imaginary part"]
    texts = [wording.complex_number(each) for each in real + 1j * imaginary]
    return figures.figure(
        [figures.points(real, imaginary, colour=figures.SERIES[1], **figures.hover(texts))],
        caption=f"Eigenvalues: {texts[0].replace(' + ', ' ± ')}, …",
        xaxis=figures.axis("real part", rangemode="tozero"),
        yaxis=figures.axis("imaginary part"),
        shapes=[figures.upright(0)],
        margin={"t": 6},
    )


def _finding(answer: Answer) -> str:
    orbit, growth = answer.tables["orbit"], answer.summary["growth_rate"]
    if growth is None or not shares_of(orbit)[:, 0].all():
        leader = SPECIES[shares_of(orbit)[:, -1].argmax()]
        return f"The cycle is broken, and {leader} ends ahead."
    offsets = np.array([orbit[name] - answer.tables["fixed point"][name] for name in PAIRS])
    if growth < 0:
        return f"The fixed point is stable, with a decay rate of {wording.number(-growth)}."
    if abs(offsets[:, -1]).max() < 1e-3 * abs(offsets[:, 0]).max():
        return "The orbit reaches the fixed point, although nearly all others leave it."
    return f"The pairs spiral outward, at the rate {wording.number(growth)}."


def draw_lattice(answer: Answer, values: PairsControls) -> Scene:
    path = ternary.path(shares_of(answer.tables["shares"]), "lattice", colour=SIMULATED, width=2)
    kept = {1: "one species", 2: "two species", 3: "all three"}[len(answer.summary["survivors"])]
    finding = f"A {values.size}×{values.size} lattice keeps {kept}." * answer.final
    correlated = not np.allclose(values.bonds(), independent_bonds(shares_in(values.bonds())))
    notes = ("The lattice starts with the same shares, on independent sites.",) * correlated
    return Scene({"simplex": figures.figure([path])}, finding, notes)


def _same_start(values: PairsControls) -> Edits:
    return {"start": np.minimum(shares_in(values.bonds()), 1), "epochs": math.ceil(values.t_end)}


def choose_start(values: PairsControls, click: Click) -> Edits:
    start = ternary.clicked_shares(click) if click.panel == "simplex" else None
    return {"start": start} if start else {}


SYMMETRIC = "start=2/15,0.1,0.1,2/15,0.1,2/15&t_end=30&simulate=off"
VIEW = View(
    name="pairs",
    title="Pair approximation",
    params=PairsControls,
    controls=("start", "rates", "t_end", "portrait", "simulate", "size"),
    feeds=(
        Feed("pair approximation", pairs.STUDY, draw_pairs, quick=True),
        Feed(
            "lattice",
            lattice.STUDY,
            draw_lattice,
            when=lambda values: values.simulate,
            given=_same_start,
            optional=True,
        ),
    ),
    panels=(
        Panel("portrait", "The orbit. Drag to turn it"),
        Panel("series", "The six pairs over time"),
        Panel("simplex", "Click to start from there"),
        Panel("eigenvalues", "Eigenvalues at the fixed point"),
    ),
    grid=("portrait series series", "portrait simplex eigenvalues"),
    columns=(1.45, 1.1, 1),
    prose="lattice/pairs",
    presets=(
        Preset("Out from the middle", "Fig. 5", "start=0.35,0.33,0.32&t_end=300&portrait=shares"),
        Preset("Only rock and paper", "Fig. 6", "start=0.98,0.02,0&t_end=30"),
        Preset("Ever longer reigns", "Figs. 7–9", "t_end=600"),
        Preset("Rock's three pairs", "Fig. 10", "portrait=rock"),
        Preset("The unlike pairs", "Figs. 11, 12", "portrait=unlike"),
        Preset("Straight to the fixed point", "Fig. 13", SYMMETRIC),
        Preset("The same, for unlike pairs", "Fig. 14", f"{SYMMETRIC}&portrait=unlike"),
        Preset("A stable fixed point", "Unequal rates", "rates=1,0.15,0.15&t_end=600&size=256"),
    ),
    on_click=choose_start,
)
