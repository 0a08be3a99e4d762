"""The variance against N and against the distance to the Hopf point, where linear theory fails."""

from functools import partial

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.quasi_cycles import variance_sweep
from cyclic_dash.studies.quasi_cycles.quasi_cycles import METHODS
from cyclic_dash.studies.quasi_cycles.variance_sweep import VarianceSampling
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.figures import MUTED, Trace
from cyclic_dash.web.page import NEW_SEED, Content, Edits, Feed, Panel, Preset, Scene, View

# The variance of a population that is always in one corner or another: ⅓ − ⅑.
LARGEST = 2 / 9
SMALLEST_SIZE, LARGEST_SIZE = 10, {"ssa": 3000, "lna": 3000, "master": 500}
LARGEST_EPSILON = 100
LINEAR_LAW = "The linear theory's variance falls as 1/N, and diverges at the Hopf point."


def _hopf(values: VarianceSampling) -> float:
    return values.marks()["epsilon"]["Hopf"]


def sweep(vary: str, theory: bool, values: VarianceSampling) -> Edits:
    method = "lna" if theory else values.method
    ends: Edits
    if vary == "N":
        ends = {
            "low": SMALLEST_SIZE,
            "high": LARGEST_SIZE[values.method],
            "points": 3 if theory else 9,
        }
    elif theory:
        ends = {"low": 0, "high": min(0.999 * _hopf(values), LARGEST_EPSILON), "points": 32}
    else:
        # The seventh of these points is the Hopf point.
        ends = {"low": 0, "high": min(10 / 6 * _hopf(values), LARGEST_EPSILON), "points": 11}
    # The parameter that varies is pinned, so that moving its slider does not repeat the sweep.
    pinned = {"N": SMALLEST_SIZE} if vary == "N" else {"epsilon": 0}
    return {"vary": vary, "method": method, **ends, **pinned}


def draw(vary: str, theory: bool, answer: Answer, values: VarianceSampling) -> Scene:
    table = answer.tables["points"]
    x, y = table["N" if vary == "N" else "growth rate"], table["variance"]
    if theory:
        traces = [figures.line(x, y, "linear noise", width=3)] * bool(np.isfinite(y).any())
        speaks = values.method == "lna" and vary == "N"
        return Scene({vary: _frame(vary, traces, y, values)}, LINEAR_LAW * speaks)
    dots = figures.points(x, y, METHODS[values.method], errors=table["stderr"])
    finding = _at_the_hopf_point(answer, values) if vary == "epsilon" else ""
    return Scene({vary: figures.figure([dots])}, finding)


def _frame(vary: str, traces: list[Trace], linear: Array, values: VarianceSampling) -> Content:
    level = {"xref": "paper", "x0": 0, "x1": 1, "y0": LARGEST, "y1": LARGEST}
    shapes = [{"type": "line", "line": {"color": MUTED, "width": 1.5, "dash": "dot"}, **level}]
    x, side = (1, "right") if vary == "N" else (0, "left")
    above = {"xref": "paper", "xanchor": side, "yanchor": "bottom"}
    labels = [figures.label(x, np.log10(LARGEST), "always in a corner", colour=MUTED, **above)]
    if vary == "N":
        span = (SMALLEST_SIZE / 1.3, LARGEST_SIZE[values.method] * 1.3)
        across = figures.axis("population N", log=True, span=span, dtick=1)
        caption = f"Against N, at λ = {wording.number(values.eigenvalue().real)}"
    else:
        across = figures.axis("growth rate λ, as ε varies")
        caption = f"Through the Hopf point, at N = {wording.population(values.N)}"
        shapes.append(figures.upright(0))
        at_foot = {"yref": "paper", "yanchor": "bottom", "xanchor": "left"}
        labels.append(figures.label(0, 0, "Hopf point", colour=MUTED, **at_foot))
    # The range comes from theory, so that it holds still as points arrive.
    lowest = np.nanmin([*linear, 0.01])
    return figures.figure(
        traces,
        caption=caption,
        xaxis=across,
        yaxis=figures.axis("variance of a share", log=True, span=(lowest / 2, 0.6), dtick=1),
        shapes=shapes,
        annotations=labels,
    )


def _at_the_hopf_point(answer: Answer, values: VarianceSampling) -> str:
    table = answer.tables["points"]
    if answer.status == "extinction":
        return "Without mutation every population is absorbed in a corner in the end."
    there = np.flatnonzero((table["growth rate"] == 0) & np.isfinite(table["variance"]))
    if not there.size:
        return LINEAR_LAW
    variance, error = table["variance"][there[0]], table["stderr"][there[0]]
    return (
        f"At the Hopf point the linear theory diverges, but the true variance is only "
        f"{wording.measured(variance, error)}."
    )


def _feed(vary: str, theory: bool) -> Feed[VarianceSampling]:
    return Feed(
        f"{'linear noise' if theory else 'variance'} against {vary}",
        variance_sweep.STUDY,
        partial(draw, vary, theory),
        quick=theory,
        when=lambda values: theory or values.method != "lna",
        given=partial(sweep, vary, theory),
    )


VIEW = View(
    name="variance",
    title="Where linear theory fails",
    params=VarianceSampling,
    controls=("epsilon", "mu", "N", "method"),
    feeds=[_feed(vary, theory) for theory in (True, False) for vary in ("N", "epsilon")],
    panels=(Panel("N", "Against N"), Panel("epsilon", "Through the Hopf point")),
    grid=("N epsilon",),
    prose="quasi_cycles/variance",
    presets=(
        Preset("Falling as 1/N", "Mobilia eq. 17", "view=variance"),
        Preset("Falling as 1/√N", "ε = 1.18", "view=variance&epsilon=1.18"),
        Preset("More individuals", "N = 2000", "view=variance&N=2000&records=1"),
        Preset("The exact answer", "Master equation", "view=variance&method=master"),
    ),
    actions=NEW_SEED,
)
