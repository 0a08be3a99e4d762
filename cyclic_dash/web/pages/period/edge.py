"""Region III: one mutant's way along an edge, for both reaction schemes."""

from functools import partial

import numpy as np

from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.studies import wording
from cyclic_dash.studies.period import edge
from cyclic_dash.studies.period.edge import InvasionParams
from cyclic_dash.studies.study import Answer
from cyclic_dash.theory.period_laws import hitting_time_bound
from cyclic_dash.web import figures
from cyclic_dash.web.figures import MUTED, SERIES, SYMBOLS
from cyclic_dash.web.page import NEW_SEED, Feed, Panel, Preset, Scene, View

COLOURS = dict(zip(SCHEMES, (SERIES[0], SERIES[2]), strict=True))
MARKERS = dict(zip(SCHEMES, SYMBOLS, strict=False))


def draw_chain(scheme: str, answer: Answer, values: InvasionParams) -> Scene:
    table, first = answer.tables["points"], scheme == "minimal"
    sizes = table["N"]
    line = partial(figures.line, sizes, name=scheme, colour=COLOURS[scheme], legendgroup=scheme)
    bound = figures.line(sizes, hitting_time_bound(sizes), "eq. 40", colour=MUTED, dash="dot")
    across = figures.axis("population N", log=True, span=(3, 1.5 * values.N))
    panels = {
        "time": figures.figure(
            [bound] * first + [line(table["time"])],
            xaxis=across,
            yaxis=figures.axis("τ₁", rangemode="tozero"),
        ),
        "fixation": figures.figure(
            [line(table["fixation"])], xaxis=across, yaxis=figures.axis("probability")
        ),
    }
    if not answer.final:
        return Scene(panels)
    if first:
        time = wording.number(answer.summary["time"])
        return Scene(panels, f"A mutant takes over in a time of {time}.")
    odds = wording.number(1 / (1 - answer.summary["fixation"]))
    return Scene(panels, f"Only in the noisy scheme can it fail: one time in {odds}.")


def draw_runs(scheme: str, answer: Answer, values: InvasionParams) -> Scene:
    table, colour = answer.tables["points"], COLOURS[scheme]
    dots = partial(
        figures.points, table["N"], colour=colour, symbol=MARKERS[scheme], legendgroup=scheme
    )
    panels = {
        "time": figures.figure([dots(table["time"], errors=table["stderr"])]),
        "fixation": figures.figure([dots(table["fixation"], errors=table["fixation_stderr"])]),
        "runs": figures.blank("Simulating…"),
    }
    if runs := answer.tables.get("runs"):
        # A lost mutant drops off the foot of the logarithmic axis.
        rows = np.array([runs["t"], np.maximum(runs["mutants"], 0.1)])
        t, count = figures.joined(np.split(rows, np.flatnonzero(np.diff(runs["run"])) + 1, axis=1))
        panels["runs"] = figures.figure(
            [figures.line(t, count, scheme, colour=colour, width=1.8)],
            xaxis=figures.axis("time since the mutation", rangemode="tozero"),
            yaxis=figures.axis(
                "paper mutants",
                log=True,
                span=(0.7, 1.4 * values.N),
                dtick=1,
            ),
        )
    return Scene(panels)


def _feed(method: str, scheme: str) -> Feed[InvasionParams]:
    name, draw = ("chain", draw_chain) if method == "chain" else ("simulation", draw_runs)
    given = {"method": method, "scheme": scheme}
    return Feed(f"{name}, {scheme}", edge.STUDY, partial(draw, scheme), given=lambda values: given)


VIEW = View(
    name="edge",
    title="Waiting on an edge",
    params=InvasionParams,
    controls=("N", "beta", "runs"),
    feeds=[_feed(method, scheme) for method in ("chain", "ssa") for scheme in SCHEMES],
    panels=(
        Panel("runs", "Single mutants take over"),
        Panel("time", "The time along an edge grows only as ln N"),
        Panel("fixation", "The chance of taking over"),
    ),
    grid=("runs time", "runs fixation"),
    prose="period/edge",
    presets=(
        Preset("The paper's population", "Yang fig. 6", "view=edge"),
        Preset("Small enough to fail", "Yang eq. 30", "view=edge&N=12&runs=10000"),
        Preset("A zero-sum game", "Yang eq. 34", "view=edge&beta=0&N=2^12&runs=2000"),
    ),
    actions=NEW_SEED,
)
