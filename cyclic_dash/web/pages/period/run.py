"""One run of the period study: its path, its time series and its cycle times."""

import math

import numpy as np

from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.period.period import PeriodParams
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, SIMULATED
from cyclic_dash.web.page import Content, Scene

# More turns of the ODE than this would fill the plot with ink.
MOST_TURNS_DRAWN = 30


def draw_run(answer: Answer, params: PeriodParams) -> Scene:
    panels = {
        "simplex": _portrait(answer),
        "series": _series(answer, params),
        "times": _cycle_times(answer, params),
    }
    return Scene(panels, _finding(answer, params))


def _portrait(answer: Answer) -> Content:
    traces = []
    if cycle := answer.tables.get("limit cycle"):
        traces.append(ternary.path(shares_of(cycle), width=3))
    if path := answer.tables.get("path"):
        traces.append(ternary.path(shares_of(path), colour=SIMULATED, width=1.5))
    return ternary.ternary(traces)


def _series(answer: Answer, params: PeriodParams) -> Content:
    """The simulation above and the ODE below, on one time axis, from the same start."""
    cycle, path = answer.tables.get("limit cycle"), answer.tables.get("path")
    if not cycle and not path:
        return figures.blank("There is no cycle to draw." if answer.final else "Simulating…")
    end = path["t"][-1] if path else 3 * answer.tables["limit cycle"]["t"][-1]
    both = bool(cycle) and params.method in SIMULATIONS
    traces = figures.species_lines(path["t"], shares_of(path), width=2) if path else []
    caption = ""
    if cycle:
        needed = math.ceil(end / cycle["t"][-1])
        turns = np.arange(min(needed, MOST_TURNS_DRAWN))
        t = (cycle["t"] + cycle["t"][-1] * turns[:, None]).ravel()
        shares = np.tile(shares_of(cycle), len(turns))
        traces += figures.species_lines(
            t, shares, named=not path, width=2, yaxis="y2" if both else "y"
        )
        if needed > len(turns):
            caption = (
                f"Its shares over time, and the first {len(turns)} of the ODE's {needed:,} turns"
            )
    share: Content = {"span": (-0.03, 1.03), "tickvals": [0, 1]}
    upper = figures.axis("simulated" if path or both else "ODE", domain=[0.55 * both, 1], **share)
    return figures.figure(
        traces,
        caption=caption,
        xaxis=figures.axis("time", span=(0, end), anchor="y2" if both else "y"),
        yaxis=upper,
        **({"yaxis2": figures.axis("ODE", domain=[0, 0.45], **share)} if both else {}),
    )


def _cycle_times(answer: Answer, params: PeriodParams) -> Content:
    if params.method not in SIMULATIONS:
        return figures.blank("Only a simulation times single cycles.")
    bins = answer.tables.get("cycle times")
    if not bins or not len(bins["cycles"]):
        return figures.blank("No cycle was timed." if answer.final else "Simulating…")
    shapes, labels = [], []
    if ode_period := answer.summary["ode_period"]:
        shapes.append(figures.upright(ode_period, colour=INK, dash="solid"))
        labels.append(figures.label(ode_period, 1, "ODE", yref="paper", yanchor="bottom"))
    return figures.figure(
        [figures.bars(bins["from"], bins["to"], bins["cycles"])],
        xaxis=figures.axis("cycle time"),
        yaxis=figures.axis("cycles"),
        shapes=shapes,
        annotations=labels,
    )


def _finding(answer: Answer, params: PeriodParams) -> str:
    period, error, ode = (answer.summary[name] for name in ("period", "stderr", "ode_period"))
    at = f"At μ = {wording.number(params.mu)}"
    if period is None:
        outcomes = {
            "running": "the cycle is being timed…",
            "extinction": "the population is absorbed in a corner, so it has no period.",
            "no cycle": "there is no cycle to time.",
        }
        return f"{at} {outcomes.get(answer.status, 'this method gives no period.')}"
    shown = wording.measured(period, error)
    if params.method == "ode":
        return f"{at} the ODE's limit cycle has period {shown}."
    if ode is None:
        return f"{at} the ODE has no cycle, yet noise turns the population once in {shown}."
    ratio, against = period / ode, f"{shown} against the ODE's {wording.number(ode, 4)}"
    if abs(period - ode) <= 2 * (error or 0):
        return f"{at} noise makes no measurable difference to the period: {against}."
    change = f"{ratio:,.1f}×" if ratio > 1.5 else f"{wording.number(100 * abs(ratio - 1), 2)}%"
    return f"{at} noise makes this cycle {change} {'slower' if ratio > 1 else 'faster'}: {against}."
