"""The branches of the user's model, or of the user's game, against one of its names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Name
from cyclic_dash.studies.model import model_branch
from cyclic_dash.studies.model.params import ModelParams
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import branches, figures
from cyclic_dash.web.knobs import overriding
from cyclic_dash.web.page import Click, Edits, Feed, Panel, Scene, View
from cyclic_dash.web.pages.model.gallery import GALLERY

MOST_LISTED = 3
# Where a model's first parameter is not the one to vary.
TELLING = {"model=predator-prey": "&vary=K", "model=brusselator": "&vary=b&low=1&high=4"}


class Branching(model_branch.Varying):
    species: Annotated[str, Name("Height", "The first")] = ""

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {**super().choices(), "species": self.network().species}


class BranchControls(ModelParams, Branching):
    pass


def draw(answer: Answer, values: Branching) -> Scene:
    if not answer.tables:
        reason = "There are no branches to follow." if answer.final else "Looking for branches…"
        blanks = dict.fromkeys(("branches", "cycles"), figures.blank(reason))
        return Scene(blanks, answer.notes[0] if answer.notes else "")
    every = values.network().species
    species = values.species if values.species in every else every[0]
    varied = branches.Varied("value", values.varied(), values.window())

    def height(table: Any) -> Any:
        return shares_of(table, species=[species])[0]

    traces = list(branches.equilibrium_lines(answer, varied, height))
    traces += [
        figures.key(name, mode="lines", colour=figures.INK, dash=branches.DASHES[name])
        for name in ("stable", "unstable")
    ]
    if cycles := answer.tables.get("cycles"):
        traces = [*branches.cycle_extent(cycles, "value", species), *traces]
    traces += branches.bifurcation_marks(answer, varied, height)
    plot = branches.against_vary(varied, traces, figures.axis(species, span=_span(answer, species)))
    rule = {"kind": "rule", "x": [values.present_value()] * 2}
    return Scene(
        {"branches": plot, "cycles": branches.periods(answer, varied)},
        _finding(answer, varied),
        extras={"marks": [{"panel": panel, **rule} for panel in ("branches", "cycles")]},
    )


def _span(answer: Answer, species: str) -> tuple[float, ...]:
    """Nothing, unless a branch runs off to infinity and would flatten the others."""
    table = answer.tables["equilibria"]
    heights = shares_of(table, species=[species])[0]
    widths = abs(np.diff(table["value"], prepend=0)) * (np.diff(table["branch"], prepend=0) == 0)
    if not widths.any():
        return ()
    low, high = np.quantile(heights, (0.02, 0.98), weights=widths, method="inverted_cdf")
    high = (
        answer.tables.get("cycles", {}).get(f"most {species}", np.array([high])).max(initial=high)
    )
    return (
        (low - (high - low) / 10, 2 * high - low) if np.ptp(heights) > 5 * (high - low) > 0 else ()
    )


def _finding(answer: Answer, varied: branches.Varied) -> str:
    kinds = {"hopfs": "Hopf point", "folds": "fold", "branch_points": "branch point"}
    found = []
    for key, kind in kinds.items():
        if places := answer.summary[key]:
            scale = max(map(abs, varied.window))
            listed = " and ".join(wording.number(x * (abs(x) > 1e-9 * scale), 4) for x in places)
            if len(places) > MOST_LISTED:
                found.append(f"{len(places)} {kind}s")
            else:
                found.append(f"{f'{kind}s' if places[1:] else f'a {kind}'} at {listed}")
    low, high = map(wording.number, varied.window)
    going = f"As {varied.symbol} goes from {low} to {high}"
    if not answer.final:
        return f"{going}, the branches are being followed…"
    return (
        f"{going}, it meets {', '.join(found)}."
        if found
        else f"{going}, no rest point changes its stability."
    )


def move_there(values: Branching, click: Click) -> Edits:
    exact = click.custom[0] if isinstance(click.custom, list) and click.custom else None
    if click.x is None:
        return {}
    value, name = exact if isinstance(exact, float) else f"{click.x:.4g}", values.varied()
    return (
        {"values": overriding(values, {name: value})} if name in values.knobs() else {name: value}
    )


def whole_window(values: Branching) -> Edits:
    return dict(zip(("low", "high"), values.window(), strict=True))


VIEW: View[Any] = View(
    name="bifurcations",
    title="Bifurcations",
    params=BranchControls,
    controls=("model", "vary", "low", "high", "species", "values"),
    feeds=(Feed("branches", model_branch.STUDY, draw, given=whole_window, optional=True),),
    panels=(
        Panel(
            "branches", "Rest points, and the least and most round each cycle. Click to go there"
        ),
        Panel("cycles", "The cycles' period, and their Floquet multiplier"),
    ),
    grid=("branches", "cycles"),
    rows=(2.2, 1),
    prose="model/bifurcations",
    presets=[replace(each, query=each.query + TELLING.get(each.query, "")) for each in GALLERY],
    on_click=move_there,
    script="here",
)
