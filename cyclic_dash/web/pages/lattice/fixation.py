"""Who takes over, against the lattice's size: Merckens et al. (2009), figs. 1–4."""

from collections.abc import Collection
from itertools import cycle
from typing import Annotated, Any

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.fields import Numbers
from cyclic_dash.studies.lattice import fixation, fixation_sweep
from cyclic_dash.studies.lattice.fixation import Horizon, Z
from cyclic_dash.studies.lattice.lattice_setup import SIZE, Size, Start
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures
from cyclic_dash.web.figures import INK, MUTED, SERIES, SYMBOLS, Trace
from cyclic_dash.web.page import NEW_SEED, Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.palette import species_colours

UNDECIDED = ("undecided", "undecided", SERIES[4], "triangle-down")


class FixationControls(fixation.FixationParams, fixation_sweep.FixationSweepParams):
    size: Size = 40
    start: Start = (0.9, 0.05, 0.05)
    horizon: Horizon = 50_000
    followed: Annotated[
        tuple[int, ...],
        Numbers(
            "Sizes followed to the end",
            SIZE,
            1,
            24,
            help="The time to fixation grows very fast: above 25 it takes minutes.",
        ),
    ] = (6, 8, 10, 12, 14, 16, 18, 20)

    def unused(self) -> Collection[str]:
        return (*super().unused(), "mobilities", *(() if self.horizon else ("followed",)))

    def styles(self) -> list[tuple[str, str, str, str]]:
        """Each species' column, name, colour and symbol."""
        names, colours = zip(*species_colours(self.web().names).items(), strict=True)
        return list(zip(self.columns(), names, colours, cycle(SYMBOLS), strict=False))


def estimates(x: Array, table: Table, column: str, name: str, **style: Any) -> Trace:
    """A column of probabilities with their intervals. A faint line joins the points."""
    middle, low, high = (table[column + end] for end in ("", " low", " high"))
    texts = [
        f"L = {size}: {p:.1%}\n95% interval {a:.1%} to {b:.1%}\n{trials:,} trials"
        for size, p, a, b, trials in zip(
            table["size"], middle, low, high, table["trials"], strict=True
        )
    ]
    trace = _joined_points(x, middle, name, high - middle, **figures.hover(texts), **style)
    trace["error_y"]["arrayminus"] = middle - low
    return trace


def _joined_points(x: Array, y: Array, name: str, errors: Array, colour: str, **more: Any) -> Trace:
    thread = {"mode": "lines+markers", "line": {"color": colour, "width": 1, "dash": "dot"}}
    return figures.points(x, y, name, errors=errors, colour=colour, **{"size": 9, **thread, **more})


def _size_axis(sizes: Array) -> Content:
    margin = 0.05 * np.ptp(sizes) + 0.5
    return figures.axis("size L", span=(sizes.min() - margin, sizes.max() + margin))


def draw_sweep(answer: Answer, values: FixationControls) -> Scene:
    table = answer.tables["outcomes"]
    sizes = table["size"]
    wins = [
        estimates(sizes, table, column, name, colour=colour, symbol=symbol)
        for column, name, colour, symbol in (*values.styles(), UNDECIDED)
    ]
    corrected = [
        _joined_points(
            sizes,
            table[f"{name} corrected"],
            "",
            Z * table[f"{name} corrected stderr"],
            colour,
            symbol=symbol,
            size=7,
        )
        for name, _, colour, symbol in values.styles()
    ]
    equal = figures.line([0, 2 * sizes.max()], [1 / len(corrected)] * 2, colour=MUTED, width=1.5)
    axes: dict[str, Any] = {
        "xaxis": _size_axis(sizes),
        "yaxis": figures.axis("probability", span=(-0.02, 1.02)),
    }
    when = f"epoch {values.epochs:,}" if values.epochs else "epoch L²"
    unfollowed = figures.blank("Give an epoch to follow the trials on to, under More options.")
    uneven = figures.blank("Undecided trials split evenly only where all the species are alike.")
    even = figures.figure([equal, *corrected], margin={"t": 6}, **axes)
    panels = {
        "wins": figures.figure(wins, caption=f"Who has won by {when}. Click a size", **axes),
        "corrected": even if values.late_wins_are_even() else uneven,
        **({} if values.horizon else {"later": unfollowed, "time": unfollowed}),
    }
    return Scene(panels, notes=("Error bars are 95% intervals.",))


def draw_followed(answer: Answer, values: FixationControls) -> Scene:
    table = answer.tables["outcomes"]
    sizes, mean, error = table["size"], table["time"], table["time stderr"]
    later = [
        estimates(sizes, table, f"{name} later", "", colour=colour, symbol=symbol, size=7)
        for name, _, colour, symbol in values.styles()
    ]
    texts = [f"{wording.measured(*each)} epochs" for each in zip(mean, error, strict=True)]
    times = _joined_points(sizes, mean, "", Z * error, figures.SIMULATED, **figures.hover(texts))
    frame: dict[str, Any] = {"xaxis": _size_axis(sizes), "margin": {"t": 6}}
    timed = mean[mean > 0]
    span = (timed.min(initial=10) / 1.5, timed.max(initial=100) * 1.5)
    epochs = figures.axis("epochs", log=True, span=span, dtick=1)
    panels = {
        "later": figures.figure(
            later, yaxis=figures.axis("probability", rangemode="tozero"), **frame
        ),
        "time": figures.figure([times], yaxis=epochs, **frame),
    }
    return Scene(panels)


def draw_chosen(answer: Answer, values: FixationControls) -> Scene:
    marked = {"wins": figures.figure([], shapes=[figures.upright(values.size, colour=INK)])}
    wins, undecided = answer.summary["wins"], answer.summary["undecided"]
    if undecided is None:
        return Scene(marked)
    where = f"On {values.size}×{values.size} sites"
    if undecided == 1:
        return Scene(marked, f"{where}, no trial is decided by epoch {values.deadline():,}.")
    leader, percent = values.web().names[np.argmax(wins)], wording.number(100 * max(wins), 2)
    second, first = sorted(wins)[-2:]
    trials = answer.tables["outcome"]["trials"][0]
    clear = first - second > Z * np.sqrt((first + second - (first - second) ** 2) / trials)
    finding = (
        f"{where}, {leader} {'wins most often' if clear else 'leads within the noise'}: {percent}% "
        f"of trials by epoch {values.deadline():,}, with {undecided:.0%} undecided."
    )
    return Scene(marked, finding)


def choose_size(values: FixationControls, click: Click) -> Edits:
    return {} if click.x is None else {"size": int(np.clip(round(click.x), SIZE.low, SIZE.high))}


def _at_one_mobility(values: FixationControls) -> Edits:
    return {"mobilities": (values.mobility,)}


SMALLER = "size=10&sizes=5,6,8,10,12,14,17,20,25,30"
VIEW = View(
    name="fixation",
    title="Who wins",
    params=FixationControls,
    controls=(
        "size",
        "start",
        "trials",
        "epochs",
        "rule",
        "rates",
        "mobility",
        "neighbours",
        "shortcuts",
    ),
    feeds=(
        Feed(
            "sweep",
            fixation_sweep.STUDY,
            draw_sweep,
            given=lambda values: {**_at_one_mobility(values), "horizon": None},
        ),
        Feed(
            "followed trials",
            fixation_sweep.STUDY,
            draw_followed,
            when=lambda values: values.horizon is not None,
            given=lambda values: {**_at_one_mobility(values), "sizes": values.followed},
            optional=True,
        ),
        Feed("chosen size", fixation.STUDY, draw_chosen, given=lambda values: {"horizon": None}),
    ),
    panels=(
        Panel("wins", "Who has won"),
        Panel("corrected", "Who wins in the end, if undecided trials split evenly"),
        Panel("later", "Who wins later on"),
        Panel("time", "Mean time to fixation"),
    ),
    grid=("wins corrected corrected", "wins later time"),
    columns=(1.9, 1, 1),
    prose="lattice/fixation",
    presets=(
        Preset("Mostly rock", "Merckens figs. 1, 3", "size=15"),
        Preset(
            "Late wins are even",
            "Merckens fig. 2",
            "size=20&trials=10000&sizes=10,12,14,16,18,20&followed=10,11,13,14,15,16,17,18,19,20",
        ),
        Preset("A milder majority", "Merckens fig. 4", f"{SMALLER}&start=0.6,0.2,0.2"),
        Preset("One rare species", "Merckens fig. 4", f"{SMALLER}&start=0.475,0.475,0.05"),
        Preset("An even start", "Merckens fig. 4", f"{SMALLER}&start=1/3,1/3,1/3"),
        Preset("The weakest wins", "Unequal rates", f"{SMALLER}&start=1/3,1/3,1/3&rates=0.3,0.6,1"),
    ),
    on_click=choose_size,
    actions=NEW_SEED,
)
