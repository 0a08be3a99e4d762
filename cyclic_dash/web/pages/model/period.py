"""Yang's question of the user's oscillator: does noise slow its cycle?"""

from collections.abc import Collection, Iterator
from typing import Annotated, Any, Self

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.common import idle_with, shares_of
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.model import model_period, model_period_sweep
from cyclic_dash.studies.model.timing import METHODS
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, periods
from cyclic_dash.web.figures import SERIES, Trace
from cyclic_dash.web.knobs import overriding
from cyclic_dash.web.page import NEW_SEED, Click, Edits, Feed, Panel, Scene, View
from cyclic_dash.web.pages.model.gallery import GALLERY
from cyclic_dash.web.pages.model.sizing import Sized


class PeriodControls(Sized, model_period_sweep.SweepParams):  # type: ignore[misc]
    method: Annotated[str, Choice("Method", METHODS)] = "ssa"

    def unused(self) -> Collection[str]:
        return idle_with(self.method, "cycles")

    def outdated(self, before: Self) -> dict[str, Any]:
        stale = super().outdated(before)
        return stale | dict.fromkeys(
            ("low", "high") * ("vary" in stale or self.vary != before.vary)
        )

    def place(self) -> float:
        return self.knobs()[self.varied()] if self.varied() else self.size()


def draw_sweep(answer: Answer, values: PeriodControls) -> Scene:
    if not answer.tables:
        return Scene()
    points, theory = answer.tables["points"], answer.tables["theory"]
    if answer.final and not np.isfinite([*points["period"], *theory["ode"]]).any():
        return Scene({"sweep": figures.blank("There is no period anywhere in this range.")})
    along = points["value"]
    log = bool(along[-1] > 20 * along[0] > 0)
    xaxis = figures.axis(
        answer.summary["vary"], log=log, span=(along[0] / 1.3, along[-1] * 1.3) * log
    )
    traces = list(_sweep_traces(answer, values))
    return Scene({"sweep": figures.figure(traces, xaxis=xaxis, yaxis=figures.axis("period"))})


def _sweep_traces(answer: Answer, values: PeriodControls) -> Iterator[Trace]:
    points, theory = answer.tables["points"], answer.tables["theory"]
    for column, name, colour in (
        ("ode", "ODE", figures.INK),
        ("phase", "phase reduction", SERIES[3]),
    ):
        if np.isfinite(theory[column]).any():
            yield figures.line(theory["value"], theory[column], name, colour=colour, width=3)
    x, y, errors = points["value"], points["period"], points["stderr"]
    texts = [
        f"{answer.summary['vary']} = {wording.number(value)}\nperiod {wording.measured(*timing)}"
        for value, *timing in zip(x, y, errors, strict=True)
    ]
    clicks = {"customdata": x[:, None].tolist(), **figures.hover(texts)}
    yield figures.points(x, y, METHODS[values.method], errors=errors, **clicks)


def draw_chosen(answer: Answer, values: PeriodControls) -> Scene:
    species, cycle = values.network().species, answer.tables.get("cycle")
    panels = {"times": periods.cycle_times(answer, values.method)}
    panels["turn"] = figures.blank("The ODE has no cycle." if answer.final else "Computing…")
    if cycle:
        lines = figures.species_lines(
            cycle["t"], shares_of(cycle, species=species), species=species
        )
        axes = {"xaxis": figures.axis("time"), "yaxis": figures.axis("amount", rangemode="tozero")}
        panels["turn"] = figures.figure(lines, caption="", **axes)
    if period := answer.summary["period"]:
        place = [values.place()], [period]
        point = figures.points(*place, errors=[answer.summary["stderr"] or 0])
        panels["sweep"] = figures.figure([point, figures.ring(*place)])
    elif answer.final:
        return Scene(panels, answer.notes[0])
    at = (
        "As it stands," if values.method == "ode" else f"At N = {wording.population(values.size())}"
    )
    return Scene(panels, periods.finding(answer, values.method, at))


def choose_point(values: PeriodControls, click: Click) -> Edits:
    value = click.custom[0] if isinstance(click.custom, list) and click.custom else click.x
    if click.panel != "sweep" or not isinstance(value, int | float):
        return {}
    if varied := values.varied():
        return {"values": overriding(values, {varied: f"{value:.8g}"})}
    return {"N": max(round(value), 1)}


VIEW = View(
    name="period",
    title="Period",
    params=PeriodControls,
    controls=("model", "N", "values", "vary", "method", "cycles"),
    feeds=(
        Feed("sweep", model_period_sweep.STUDY, draw_sweep, given=Sized.with_size, optional=True),
        Feed("chosen run", model_period.STUDY, draw_chosen, given=Sized.with_size, optional=True),
    ),
    panels=(
        Panel("sweep", "The mean period. Click a point to choose it"),
        Panel("times", "The chosen run's cycle times"),
        Panel("turn", "One turn of the ODE"),
    ),
    grid=("sweep times", "sweep turn"),
    columns=(1.4, 1),
    prose="model/period",
    presets=GALLERY,
    on_click=choose_point,
    actions=NEW_SEED,
)
