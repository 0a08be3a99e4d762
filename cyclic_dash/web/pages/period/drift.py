"""Region II: the terms of the phase's drift, and the periods that they predict."""

import math
from typing import Any

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.common import Population
from cyclic_dash.studies.model.timing import Cycles
from cyclic_dash.studies.period import period_sweep, period_theory, phase_drift
from cyclic_dash.studies.period.cycle_timing import CycleTiming
from cyclic_dash.studies.study import Answer
from cyclic_dash.theory.period_laws import crossover
from cyclic_dash.web import figures
from cyclic_dash.web.figures import MUTED, SERIES
from cyclic_dash.web.page import Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.period.curves import measurements, region_two_lines

# By panel: the table's column, and the axis's title.
TERMS = {
    "speed": ("omega infinity", "ω∞"),
    "noise": ("noise term", "B:∇∇φ"),
    "scaled": ("omega one", "ω₁"),
}
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")


class DriftControls(phase_drift.DriftParams, CycleTiming):
    N: Population = 2**12
    cycles: Cycles = 1000


def window(values: DriftControls) -> Edits:
    """From the crossover to well inside region I."""
    lowest = float(f"{np.clip(crossover(values.N), 1e-12, 0.01):.2g}")
    return {"mu_min": lowest, "mu_max": 100 * lowest}


def draw_terms(answer: Answer, values: DriftControls) -> Scene:
    table = answer.tables.get("drift")
    if not table:
        reason = "There is no limit cycle with a phase here." if answer.final else "Computing…"
        return Scene(dict.fromkeys(TERMS, figures.blank(reason)), reason * answer.final)
    across = figures.axis(
        "φ",
        span=(-math.pi / 3, math.pi / 3),
        tickvals=[-math.pi / 3, 0, math.pi / 3],
        ticktext=["−π/3", "0", "π/3"],
    )
    panels = {}
    for panel, (column, title) in TERMS.items():
        lines = [
            figures.line(
                table["angle"][rows],
                table[column][rows],
                wording.number(mu),
                colour=colour,
                dash=dash,
                showlegend=panel == "noise",
            )
            for mu, colour, dash in zip(dict.fromkeys(values.rates), SERIES, DASHES, strict=False)
            if (rows := table["mu"] == mu).any()
        ]
        legend = {"orientation": "v", "x": 0.02, "y": 0, "title": {"text": "μ"}}
        panels[panel] = figures.figure(
            lines,
            xaxis=across,
            yaxis=figures.axis(title, zeroline=True, zerolinecolor=MUTED, minexponent=5),
            legend=legend,
            margin={"t": 8, "r": 20},
        )
    return Scene(panels, _finding(answer))


def _finding(answer: Answer) -> str:
    pairs = zip(answer.summary["mu"], answer.summary["delay"], strict=True)
    scaled = [mu * delay for mu, delay in pairs if delay is not None]
    span = " to ".join(dict.fromkeys(wording.number(pick(scaled)) for pick in (min, max)))
    return f"At these mutation rates, noise adds c/(Nμ) to the period, where c is {span}."


def draw_periods(answer: Answer, values: DriftControls) -> Scene:
    ode, ends = answer.tables["ode"], window(values)
    known = np.concatenate([ode["period"], answer.tables["points"]["period"]])
    known = known[np.isfinite(known)]
    span: Any = (0.9 * known.min(), 1.08 * known.max()) if known.size else ()
    plot = figures.figure(
        [
            figures.line(ode["mu"], ode["period"], "ODE", width=3),
            *measurements(answer, values.method, [values.N]),
        ],
        xaxis=figures.axis(
            "mutation rate μ", log=True, span=(ends["mu_min"] / 1.3, ends["mu_max"] * 1.3)
        ),
        yaxis=figures.axis("period", span=span),
        legend={"orientation": "v", "x": 1, "xanchor": "right", "y": 1, "yanchor": "top"},
        margin={"t": 8},
    )
    return Scene({"periods": plot})


def draw_predictions(answer: Answer, values: DriftControls) -> Scene:
    table = answer.tables.get("theories")
    return Scene({"periods": figures.figure(region_two_lines(table, values.N))} if table else {})


VIEW = View(
    name="drift",
    title="Noise adds drift",
    params=DriftControls,
    controls=("rates", "beta", "scheme", "N", "cycles"),
    feeds=(
        Feed("drift of the phase", phase_drift.STUDY, draw_terms),
        Feed(
            "periods", period_sweep.STUDY, draw_periods, given=lambda v: {**window(v), "points": 9}
        ),
        Feed("predictions", period_theory.STUDY, draw_predictions, given=window),
    ),
    panels=(
        Panel("noise", "The noise term grows as 1/μ…"),
        Panel("scaled", "…so −μ/2 times it collapses"),
        Panel("speed", "The angular velocity without noise"),
        Panel("periods", "The period that they predict"),
    ),
    grid=("noise scaled", "speed periods"),
    prose="period/drift",
    presets=(
        Preset("The collapse", "Yang figs. 9, 10", "view=drift&scheme=noisy"),
        Preset("Over eight decades", "Beyond fig. 10", "view=drift&rates=1e-12,1e-9,1e-6,1e-4"),
        Preset("Wider apart", "Beyond fig. 10", "view=drift&rates=1e-4,1e-3,0.01,0.02"),
        Preset("The exact answer", "Master equation", "view=drift&N=400&method=master"),
    ),
)
