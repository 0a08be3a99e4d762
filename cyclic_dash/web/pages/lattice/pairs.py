"""The pair approximation, and the lattice that it fails to follow: Merckens et al. (2009)."""

import math
from collections.abc import Collection, Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.models.counts import whole_counts
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Choice, Switch
from cyclic_dash.studies.lattice import lattice, pairs
from cyclic_dash.studies.lattice.lattice_setup import Size
from cyclic_dash.studies.params import Seed
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures, polytopes
from cyclic_dash.web.figures import INK, SIMULATED, Trace
from cyclic_dash.web.markup import plain
from cyclic_dash.web.page import Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.palette import species_colours

PORTRAITS = {
    "like": "Like pairs",
    "unlike": "Unlike pairs",
    "rock": "The first species' pairs",
    "shares": "Shares",
}
# More pairs than this would crowd the legend out.
MOST_IN_THE_LEGEND = 10


class PairsControls(pairs.PairsParams):
    portrait: Annotated[str, Choice("Portrait", PORTRAITS)] = "like"
    simulate: Annotated[bool, Switch("Compare with a lattice")] = True
    size: Size = 128
    seed: Seed = 1

    def unused(self) -> Collection[str]:
        return (*super().unused(), *(() if self.simulate else ("size", "seed")))

    def axes(self) -> list[str]:
        """The columns that the portrait shows. Two species have only three pairs."""
        names, (one, other) = np.array(self.pair_names()), self.kinds().ends
        if self.kinds().species == 2:
            return names.tolist()
        among = (one < 3) & (other < 3)
        kinds = {"like": one == other, "unlike": one != other, "rock": one == 0}
        chosen = kinds.get(self.portrait)
        return self.columns()[:3] if chosen is None else names[among & chosen].tolist()


def draw_pairs(answer: Answer, values: PairsControls) -> Scene | None:
    if "orbit" not in answer.tables:
        return None
    orbit = answer.tables["orbit"]
    shares = shares_of(orbit, species=values.columns())
    start = polytopes.polygon(len(shares)) @ shares[:, :1]
    on_simplex = [
        polytopes.path(shares, "pairs", width=1.5),
        figures.points(start[0], start[1], colour=INK, size=8, symbol="square"),
    ]
    panels = {
        "portrait": _portrait(answer, values),
        "series": figures.figure(
            sorted(_pair_lines(orbit, values), key=lambda each: each["line"]["dash"] != "solid"),
            xaxis=figures.axis("epoch", span=(0, values.t_end)),
            yaxis=figures.axis("[ij]", rangemode="tozero"),
            showlegend=len(values.pair_names()) <= MOST_IN_THE_LEGEND,
        ),
        "simplex": polytopes.framed(on_simplex, values.web().names),
        "eigenvalues": _eigenvalues(answer),
    }
    return Scene(panels, _finding(answer, values))


def _pair_lines(orbit: Table, values: PairsControls) -> Iterator[Trace]:
    """An unlike pair takes the colour of the species that invades across it."""
    colours, wins = list(species_colours(values.web().names).values()), values.web().payoff() > 0
    for name, (one, other) in zip(values.pair_names(), values.kinds().ends.T, strict=True):
        colour, dash = (
            colours[one if wins[one, other] else other],
            ("3px,2px", "solid")[int(one == other)],
        )
        yield figures.line(orbit["t"], orbit[name], name, colour=colour, width=2, dash=dash)


def _portrait(answer: Answer, values: PairsControls) -> Content:
    names = values.axes()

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
        f"{axis}axis": {"title": {"text": plain(name)}, "nticks": 4, "tickfont": {"size": 12}}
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
        caption=f"Eigenvalues, led by {texts[0].replace(' + ', ' ± ')}",
        xaxis=figures.axis("real part", rangemode="tozero"),
        yaxis=figures.axis("imaginary part"),
        shapes=[figures.upright(0)],
        margin={"t": 6},
    )


def _finding(answer: Answer, values: PairsControls) -> str:
    orbit, growth = answer.tables["orbit"], answer.summary["growth_rate"]
    shares = shares_of(orbit, species=values.columns())
    if growth is None or not shares[:, 0].all():
        leader = values.web().names[shares[:, -1].argmax()]
        return f"No rest point in reach holds every species, and {leader} ends ahead."
    offsets = np.array([orbit[k] - answer.tables["fixed point"][k] for k in values.pair_names()])
    if abs(growth) < 1e-9:
        return "The fixed point is neutral: it neither attracts nor repels."
    if growth < 0:
        return f"The fixed point is stable, with a decay rate of {wording.number(-growth)}."
    if abs(offsets[:, -1]).max() < 1e-3 * abs(offsets[:, 0]).max():
        return "The orbit reaches the fixed point, although nearly all others leave it."
    leaving = "spiral outward" if answer.summary["frequency"] else "leave the fixed point"
    return f"The pairs {leaving}, at the rate {wording.number(growth)}."


def draw_lattice(answer: Answer, values: PairsControls) -> Scene:
    shares, kinds = shares_of(answer.tables["shares"], species=values.columns()), values.kinds()
    path = polytopes.path(shares, "lattice", colour=SIMULATED, width=2)
    left = len(answer.summary["survivors"])
    kept = f"{'all ' * (left == kinds.species > 2)}{left} species"
    finding = f"A {values.size}×{values.size} lattice keeps {kept}." * answer.final
    correlated = not np.allclose(values.bonds(), kinds.independent(kinds.shares_in(values.bonds())))
    notes = ("The lattice starts with the same shares, on independent sites.",) * correlated
    return Scene({"simplex": figures.figure([path])}, finding, notes)


def _same_start(values: PairsControls) -> Edits:
    shares = values.kinds().shares_in(values.bonds())
    return {"start": np.minimum(shares, 1), "epochs": math.ceil(values.t_end)}


def choose_start(values: PairsControls, click: Click) -> Edits:
    if click.panel != "simplex" or click.x is None or click.y is None:
        return {}
    start = polytopes.shares_at((click.x, click.y), polytopes.polygon(values.kinds().species))
    return {} if start is None else {"start": tuple((whole_counts(start, 1000) / 1000).tolist())}


SYMMETRIC = "start=2/15,0.1,0.1,2/15,0.1,2/15&t_end=30&simulate=off"
VIEW = View(
    name="pairs",
    title="Pair approximation",
    params=PairsControls,
    controls=("start", "rates", "neighbours", "shortcuts", "t_end", "portrait", "simulate", "size"),
    feeds=(
        Feed("pair approximation", pairs.STUDY, draw_pairs, quick=lambda v: v.kinds().species < 6),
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
        Panel("series", "The pairs over time"),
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
