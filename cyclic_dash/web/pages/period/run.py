"""One run of the period study: its path, its time series and its cycle times."""

import math

import numpy as np

from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.period.period import PeriodParams
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, periods, ternary
from cyclic_dash.web.figures import SIMULATED
from cyclic_dash.web.page import Content, Scene

# More turns of the ODE than this would fill the plot with ink.
MOST_TURNS_DRAWN = 30
# A share below this can't be told from the edge.
HUGGING = 0.005


def draw_run(answer: Answer, params: PeriodParams) -> Scene:
    panels = {
        "simplex": _portrait(answer),
        "series": _series(answer, params),
        "times": periods.cycle_times(answer, params.method),
    }
    at = f"At μ = {wording.number(params.mu)}"
    return Scene(panels, periods.finding(answer, params.method, at))


def _portrait(answer: Answer) -> Content:
    traces = []
    if cycle := answer.tables.get("limit cycle"):
        traces.append(ternary.path(shares_of(cycle), width=3))
    if path := answer.tables.get("path"):
        shares = shares_of(path)
        if np.median(shares.min(axis=0)) < HUGGING:
            # A fine line would be lost in the triangle's own.
            waits = (shares > 1 - HUGGING).mean(axis=1)
            corners = ternary.spots(np.eye(3), marker={"size": 30 * waits**0.5, "color": SIMULATED})
            traces += [ternary.path(shares, colour=SIMULATED, width=5), corners]
            return ternary.ternary(traces, caption="It hugs the edges, and waits at the corners")
        traces.append(ternary.path(shares, colour=SIMULATED, width=1.5))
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
