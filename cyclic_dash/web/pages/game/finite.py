"""The user's game in a finite population: fixation, the long run, and one simulated path."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.game import game_fixation, game_path
from cyclic_dash.studies.game.params import GameParams
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.diagram import diagram
from cyclic_dash.web.page import NEW_SEED, Edits, Feed, Panel, Scene, View
from cyclic_dash.web.pages.game.gallery import GALLERY


class FiniteControls(game_path.PathParams, GameParams):
    def unused(self) -> Collection[str]:
        return ("dynamic", "noise", "mutations", *("opponent",) * (not self.opponent))

    def is_paired(self) -> bool:
        return len(self.matrices()) > 1

    def as_pairs(self) -> Edits:
        """A second population goes along, so that the studies decline it."""
        return {"payoff": replace(self.payoff, opponent=self.matrices().get("opponent"))}


def draw_fixation(answer: Answer, values: FiniteControls) -> Scene | None:
    if not answer.final:
        return None
    names, shares = values.payoff.names, np.array(answer.summary["abundance"])
    # From the mutant to the resident, as a multiple of a neutral mutant's chance.
    odds = values.N * np.array(answer.summary["fixation"]).T

    def about(mutant: int, resident: int) -> str:
        times = f"{wording.number(odds[mutant, resident])} times a neutral mutant's"
        return f"{names[mutant]} takes over from {names[resident]}\nwith a chance {times}"

    favoured = odds * (odds > 1 + 1e-9)
    graph = diagram(names, favoured, sizes=shares, labelled=True, describe=about)
    rows = [
        [name, f"{wording.number(100 * share)}%", *map(_chance, row)]
        for name, share, row in zip(names, shares, _chances(answer), strict=True)
    ]
    table = figures.table(("Resident", "Long run", *names), rows)
    return Scene({"graph": graph, "chances": table}, _finding(names, shares))


def _chances(answer: Answer) -> list[list[float | None]]:
    """As logarithms, since a chance may be far below the smallest float."""
    count, logs = len(answer.summary["strategies"]), iter(answer.tables["fixation"]["log10 chance"])
    return [[None if i == j else next(logs) for j in range(count)] for i in range(count)]


def _chance(log: float | None) -> str:
    return "" if log is None else wording.number(10**log) if log > -300 else wording.power(log)


def _finding(names: Collection[str], shares: Array) -> str:
    ahead = [name for name, x in zip(names, shares, strict=True) if x > shares.max() * (1 - 1e-6)]
    most = f"{wording.number(100 * shares.max())}% of the time"
    if len(ahead) == len(names):
        return f"With rare mutation, every strategy holds the population for {most}."
    holds = "each hold" if ahead[1:] else "holds"
    return f"With rare mutation, {wording.listed(ahead)} {holds} the population most: {most}."


def draw_path(answer: Answer, values: FiniteControls) -> Scene | None:
    if "path" not in answer.tables:
        return None
    names, ode, path = values.payoff.names, answer.tables["ode"], answer.tables["path"]
    label = f"N = {wording.population(values.N)}"
    traces = [
        *figures.species_dots(path["t"], shares_of(path, species=names), label, species=names),
        *figures.species_lines(ode["t"], shares_of(ode, species=names), species=names),
    ]
    winner, when = answer.summary["winner"], answer.summary["absorbed_at"]
    plot = figures.figure(
        traces,
        xaxis=figures.axis("generations", span=(0, values.t_end)),
        yaxis=figures.axis("share", span=(0, 1.01)),
    )
    ending = winner and f"In this run {winner} takes over, in generation {wording.number(when)}."
    return Scene({"path": plot}, ending or "")


VIEW = View(
    name="finite",
    title="Finite population",
    params=FiniteControls,
    controls=("payoff", "values", "N", "selection", "process", "mu", "t_end"),
    feeds=(
        Feed(
            "fixation",
            game_fixation.STUDY,
            draw_fixation,
            quick=lambda values: (100 if values.process == "wright-fisher" else 10**5) >= values.N,
            given=FiniteControls.as_pairs,
            optional=FiniteControls.is_paired,
        ),
        Feed("path", game_path.STUDY, draw_path, given=FiniteControls.as_pairs, optional=True),
    ),
    panels=(
        Panel("graph", "Likely invasions, and the long run as areas"),
        Panel("chances", "One mutant's chance of taking over from each resident"),
        Panel("path", "One run, dotted, beside its ODE"),
    ),
    grid=("graph chances", "path path"),
    columns=(1, 1.25),
    rows=(1.2, 1),
    prose="game/finite",
    presets=GALLERY,
    actions=NEW_SEED,
)
