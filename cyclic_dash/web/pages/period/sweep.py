"""The period against μ, with the run behind one chosen point beside it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.limits import check_simplex_states
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.period import period, period_sweep, period_theory
from cyclic_dash.studies.study import Answer
from cyclic_dash.theory import period_laws
from cyclic_dash.web import figures
from cyclic_dash.web.figures import MUTED, SERIES, Trace
from cyclic_dash.web.links import query_of
from cyclic_dash.web.markup import bold
from cyclic_dash.web.page import NEW_SEED, Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.period.curves import measurements, region_two_lines, theory_line
from cyclic_dash.web.pages.period.run import draw_run

AXES = {
    "log": "Logarithmic period",
    "linear": "Linear period",
    "scaled": "Logarithmic, against μN ln N",
}
# A population whose master equation is solved at once.
SMALL = 256
KEY = {"I": "like the\nODE", "II": "noise\nmatters", "III": "awaits a\nmutant"}


class PeriodControls(period.PeriodParams, period_sweep.PeriodSweepParams):
    axes: Annotated[str, Choice("Axes", AXES)] = "log"
    theories: Annotated[
        str, Choice("Theories", {"laws": "Scaling laws", "regions": "By region"})
    ] = "laws"

    def across(self, size: int, mu: Array | float) -> Array:
        """Where a mutation rate lies on the horizontal axis."""
        return np.asarray(mu) / (period_laws.crossover(size) if self.axes == "scaled" else 1)

    def is_exact(self) -> bool:
        return self.method == "ssa"

    def chosen_method(self) -> str:
        """The chosen run leaps if it would take too many events."""
        try:
            self.check_work([(self.N, self.mu)])
        except Refusal:
            return "leap" if self.is_exact() else self.method
        return self.method


def draw_sweep(answer: Answer, values: PeriodControls) -> Scene:
    points = measurements(answer, values.method, values.sizes(), values.across)
    return _whole_figure(answer, values, points)


def draw_first_look(answer: Answer, values: PeriodControls) -> Scene:
    points = measurements(answer, "leap", values.sizes(), values.across, first=True)
    return _whole_figure(answer, values, points)


def _whole_figure(answer: Answer, values: PeriodControls, points: Iterator[Trace]) -> Scene:
    sizes = values.sizes()
    ends = np.array(
        [values.across(size, np.array([values.mu_min, values.mu_max])) for size in sizes]
    )
    span = (ends.min() / 1.6, ends.max() * 1.6)
    regions, names = _regions(values, span)
    # The first look draws the same.
    laws = [each | {"uid": f"law{k}"} for k, each in enumerate(_laws(answer, values))]
    plot = figures.figure(
        [*laws, *points],
        xaxis=figures.axis(
            "μN ln N" if values.axes == "scaled" else "mutation rate μ", log=True, span=span
        ),
        yaxis=_period_axis(answer, values),
        shapes=regions,
        annotations=names,
        legend={"orientation": "v", "x": 1, "xanchor": "right", "y": 0.8, "yanchor": "top"},
        narrow={"legend": {"font": {"size": 11}, "tracegroupgap": 0}},
        margin={"t": 8},
    )
    return Scene({"sweep": plot})


def _laws(answer: Answer, values: PeriodControls) -> Iterator[Trace]:
    """The ODE and the two closed forms. With `theories=regions`, the ODE alone, in region I."""
    ode, sizes, laws = answer.tables["ode"], values.sizes(), values.theories == "laws"
    for size in sizes if values.axes == "scaled" else sizes[:1]:
        first = size == values.N
        rows = ode["mu"] >= (0 if laws else period_laws.region_two(size)[1])
        across = values.across(size, ode["mu"][rows])
        if rows.any():
            yield figures.line(across, ode["period"][rows], "ODE" * first, width=3)
        if rows.any() and laws:
            law = period_laws.logarithmic_law(values.beta, ode["mu"])
            yield figures.line(
                across, law, "−3 ln μ + constant" * first, colour=SERIES[4], dash="dot"
            )
    for size, colour in zip(sizes, SERIES, strict=False):
        highest = min(values.mu_max, period_laws.region_two(size)[0])
        if laws and highest > values.mu_min:
            mu = np.geomspace(values.mu_min, highest, 40)
            yield figures.line(
                values.across(size, mu),
                period_laws.waiting_law(size, mu),
                "3/(Nμ)" * (size == values.N),
                colour=colour,
                width=2,
                dash="dash",
            )


def draw_theories(answer: Answer, values: PeriodControls) -> Scene:
    """Region II's theories for the first N, and with `theories=regions` each N's edge chain."""
    table = answer.tables.get("theories")
    if not table:
        return Scene()
    traces = region_two_lines(table, values.N, values.across, both=values.theories == "regions")
    if values.theories == "regions":
        for size, colour in zip(values.sizes(), SERIES, strict=False):
            name = "chain along an edge" * (size == values.N)
            traces += theory_line(table, "edge chain", size, name, values.across, colour, "dash")
    return Scene({"sweep": figures.figure(traces)})


def _period_axis(answer: Answer, values: PeriodControls) -> Content:
    """The range comes from theory where it can, so that it holds still as points arrive."""
    known = np.concatenate([answer.tables["ode"]["period"], answer.tables["points"]["period"]])
    known = known[np.isfinite(known)]
    if values.axes == "linear":
        # Region III would flatten everything else, so it runs off the top.
        highest = 2 * float(period_laws.logarithmic_law(values.beta, min(values.mu_min, 1e-3)))
        return figures.axis("period", span=(0, highest))
    waits = values.method not in ("ode", "phase")
    waiting = period_laws.waiting_law(min(values.sizes()), values.mu_min) * waits
    span = (known.min(initial=10) / 1.5, max(known.max(initial=30), float(waiting)))
    # The regions' names take the top fifth.
    span = (span[0], span[1] * max(span[1] / span[0], 20) ** 0.25)
    return figures.axis("period", log=True, span=span)


def _regions(
    values: PeriodControls, span: tuple[float, float]
) -> tuple[list[Content], list[Content]]:
    """Region II shaded, the crossover marked, and all three named, for the first N."""
    low, high = values.across(values.N, np.array(period_laws.region_two(values.N)))
    middle = float(values.across(values.N, period_laws.crossover(values.N)))
    extents = {"III": (span[0], low), "II": (low, high), "I": (high, span[1])}
    names = []
    for name, (left, right) in extents.items():
        left, right = max(left, span[0]), min(right, span[1])
        if math.log(max(right / left, 1)) > 0.1 * math.log(span[1] / span[0]):
            place = math.log10(left * right) / 2
            names.append(
                figures.label(place, 1, bold(name, f"\n{KEY[name]}"), yref="paper", yanchor="top")
            )
    if span[0] < middle < span[1]:
        at_foot = {"yref": "paper", "yanchor": "bottom", "xanchor": "right"}
        names.append(figures.label(math.log10(middle), 0, "μN ln N = 1", colour=MUTED, **at_foot))
    return [figures.band(low, high), figures.upright(middle, top=0.8)], names


def draw_chosen(answer: Answer, values: PeriodControls) -> Scene:
    """The run's own panels, and a ring round its point in the sweep."""
    leapt = ("The chosen run is by leaping.",) * (values.chosen_method() != values.method)
    scene = replace(draw_run(answer, values), notes=leapt, links=[_link_to_the_current(values)])
    if answer.summary["period"] is None:
        return scene
    place = [values.across(values.N, values.mu)], [answer.summary["period"]]
    point = figures.points(*place, errors=[answer.summary["stderr"] or 0], size=9)
    ring = figures.ring(*place)
    return replace(scene, panels={**scene.panels, "sweep": figures.figure([point, ring])})


def _link_to_the_current(values: PeriodControls) -> dict[str, str]:
    """The same population, or a smaller one if the master equation can't take that."""
    text, size = "Its stationary current", values.N
    try:
        check_simplex_states(size)
    except Refusal:
        text, size = f"The stationary current at N = {SMALL}", SMALL
    query = query_of(values, "beta", "mu", "scheme")
    return figures.link(text, f"./current?model=rps&N={size}&{query}")


def choose_point(values: PeriodControls, click: Click) -> Edits:
    if click.panel != "sweep":
        return {}
    if isinstance(click.custom, list) and len(click.custom) == 2:
        size, mu = click.custom
        others = tuple(values.N if each == size else each for each in values.compare)
        return {"mu": mu, "N": size, "compare": others}
    if click.x is None or click.x <= 0:
        return {}
    return {"mu": float(f"{click.x / values.across(values.N, 1.0):.2g}")}


THREE_SIZES = "N=2^14&compare=2^8,2^11"
VIEW = View(
    name="sweep",
    title="Period against mutation rate",
    params=PeriodControls,
    controls=("mu", "N", "beta", "cycles", "method", "axes", "scheme"),
    feeds=(
        Feed(
            "first look",
            period_sweep.STUDY,
            draw_first_look,
            when=PeriodControls.is_exact,
            given=lambda values: {"method": "leap"},
        ),
        Feed(
            "sweep",
            period_sweep.STUDY,
            draw_sweep,
            optional=PeriodControls.is_exact,
            after="first look",
        ),
        Feed("theories", period_theory.STUDY, draw_theories),
        Feed(
            "chosen run", period.STUDY, draw_chosen, given=lambda v: {"method": v.chosen_method()}
        ),
    ),
    panels=(
        Panel("sweep", "Click a point to see its run"),
        Panel("simplex", "The chosen run"),
        Panel("times", "Its cycle times"),
        Panel("series", "Its shares over time"),
    ),
    grid=("sweep simplex times", "sweep series series"),
    columns=(2.2, 1, 1),
    prose="period/sweep",
    presets=(
        Preset("The three regions", "Yang fig. 2", "axes=scaled"),
        Preset(
            "Following the ODE",
            "Yang fig. 3",
            f"{THREE_SIZES}&axes=linear&mu_min=1e-6&mu=1e-4&cycles=2000",
        ),
        Preset(
            "Waiting for one mutant",
            "Yang fig. 5",
            f"{THREE_SIZES}&axes=scaled&mu_min=1e-8&mu=1e-7&cycles=2000",
        ),
        Preset("A round limit cycle", "Yang fig. 7a", "mu=1/216"),
        Preset("Hugging the edges", "Yang fig. 7b", "mu=1e-6"),
        Preset("A theory for each region", "Yang fig. 11", "axes=scaled&theories=regions&mu=3e-6"),
        Preset(
            "The exact answer",
            "Master equation",
            "method=master&N=256&mu_min=1e-6&mu=1e-4",
        ),
    ),
    leading=4,
    on_click=choose_point,
    actions=NEW_SEED,
)
