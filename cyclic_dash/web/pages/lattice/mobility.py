"""The chance of losing a species against mobility, after Reichenbach et al. (2007)."""

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.lattice import fixation, fixation_sweep, lattice
from cyclic_dash.studies.lattice.fixation import Deadline, TrialCount
from cyclic_dash.studies.lattice.fixation_sweep import Mobilities, Sizes
from cyclic_dash.studies.lattice.lattice_setup import MOBILITY, SIZE, Mobility, RuleName, Setup
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.figures import SERIES, SIMULATED, SYMBOLS
from cyclic_dash.web.links import query_of
from cyclic_dash.web.page import NEW_SEED, Click, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.lattice.fixation import estimates
from cyclic_dash.web.pages.lattice.stills import picture


class MobilityControls(fixation.FixationParams, fixation_sweep.FixationSweepParams):
    rule: RuleName = "mobile"
    # A trial's work grows as L⁴, so the slider stops early.
    size: Annotated[int, replace(SIZE, slider=(10, 100))] = 40
    mobility: Mobility = 2e-4
    epochs: Deadline = None
    trials: TrialCount = 80
    sizes: Sizes = (20, 40)
    mobilities: Mobilities = (2e-5, 5e-5, 1e-4, 2e-4, 3e-4, 5e-4, 1e-3, 3e-3)

    def unused(self) -> Collection[str]:
        return ("rule", "rates", "horizon")


def draw_sweep(answer: Answer, values: MobilityControls) -> Scene:
    table, traces = answer.tables["outcomes"], []
    for k, size in enumerate(np.unique(table["size"]).tolist()):
        rows = {name: column[table["size"] == size] for name, column in table.items()}
        style = {"colour": SERIES[k % len(SERIES)], "symbol": SYMBOLS[k % len(SYMBOLS)]}
        points = [[size, mobility] for mobility in rows["mobility"].tolist()]
        traces.append(
            estimates(rows["mobility"], rows, "lost", f"L = {size}", customdata=points, **style)
        )
    drawable = [each for each in (*values.mobilities, values.mobility) if each] or [MOBILITY.low]
    when = f"{values.epochs:,}" if values.epochs else "L²"
    plot = figures.figure(
        traces,
        caption=f"The chance of losing a species within {when} epochs. Click a point",
        xaxis=figures.axis("mobility M", log=True, span=(min(drawable) / 1.5, max(drawable) * 1.5)),
        yaxis=figures.axis("probability", span=(-0.02, 1.02)),
    )
    off_scale = ("M = 0 is off the scale. Export has it.",) * (0 in values.mobilities)
    return Scene({"loss": plot}, notes=("Error bars are 95% intervals.", *off_scale))


def draw_chosen(answer: Answer, values: MobilityControls) -> Scene:
    course, lost = answer.tables["course"], answer.summary["lost"]
    ring = figures.ring([values.mobility], [lost])
    survival = figures.figure(
        [figures.line(course["epoch"], 1 - course["lost"], colour=SIMULATED)],
        xaxis=figures.axis("epoch", span=(0, values.deadline())),
        yaxis=figures.axis("share of trials", span=(-0.02, 1.02)),
        margin={"t": 6},
    )
    panels = {"loss": figures.figure([ring | {"cliponaxis": False}]), "survival": survival}
    if lost is None:
        return Scene(panels)
    finding = (
        f"At M = {wording.number(values.mobility)} on {values.size}×{values.size} sites, "
        f"{lost:.0%} of trials lose a species within {values.deadline():,} epochs."
    )
    return Scene(panels, finding)


def draw_first_trial(answer: Answer, values: MobilityControls) -> Scene:
    if not answer.final:
        return Scene({"snapshot": figures.blank("Running the first trial…")})
    drawn = picture(answer, values, f"The first trial, at epoch {answer.summary['epoch']:,}")
    same = query_of(values, *(each for each in Setup.fields() if each != "rule"))
    watch = figures.link("Watch this trial", f"./lattice?view=live&rule=mobile&{same}")
    return Scene({"snapshot": drawn}, links=(watch,))


def choose_point(values: MobilityControls, click: Click) -> Edits:
    if click.panel != "loss":
        return {}
    if isinstance(click.custom, list) and len(click.custom) == 2:
        return dict(zip(("size", "mobility"), click.custom, strict=True))
    return {"mobility": float(f"{click.x:.2g}")} if click.x else {}


def _mobile(values: MobilityControls) -> Edits:
    return {"rule": "mobile", "horizon": None}


VIEW = View(
    name="mobility",
    title="Mobility",
    params=MobilityControls,
    controls=("mobility", "size", "trials", "epochs", "sizes", "mobilities"),
    feeds=(
        Feed("sweep", fixation_sweep.STUDY, draw_sweep, given=_mobile),
        Feed("chosen point", fixation.STUDY, draw_chosen, given=_mobile),
        Feed(
            "first trial",
            lattice.STUDY,
            draw_first_trial,
            given=lambda values: {"rule": "mobile", "epochs": values.deadline()},
        ),
    ),
    panels=(
        Panel("loss", "The chance of losing a species"),
        Panel("snapshot", "The first trial"),
        Panel("survival", "Trials that still hold every species"),
    ),
    grid=("loss snapshot", "loss survival"),
    columns=(1.7, 1),
    rows=(1.15, 1),
    prose="lattice/mobility",
    presets=(
        Preset("Safe among small waves", "M = 2×10⁻⁵", "mobility=2e-5"),
        Preset("As good as well mixed", "M = 3×10⁻³", "mobility=3e-3"),
        Preset("A sharper threshold", "Larger lattices", "size=60&sizes=30,60&trials=32"),
    ),
    on_click=choose_point,
    actions=NEW_SEED,
)
