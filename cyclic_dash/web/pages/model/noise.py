"""The user's model in whole individuals: single runs, and the mean and spread of many."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.fields import Name
from cyclic_dash.studies.model import model_ensemble
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.figures import Trace
from cyclic_dash.web.page import NEW_SEED, Content, Feed, Panel, Scene, View
from cyclic_dash.web.pages.model.gallery import GALLERY
from cyclic_dash.web.pages.model.sizing import Sized
from cyclic_dash.web.palette import species_styles

DOTS = 80


class NoiseControls(Sized, model_ensemble.EnsembleParams):  # type: ignore[misc]
    species: Annotated[str, Name("Species", "All")] = ""

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"species": self.network().species}

    def shown(self) -> Sequence[str]:
        every = self.network().species
        return [self.species] if self.species in every else every


def draw(answer: Answer, values: NoiseControls) -> Scene:
    if "ode" not in answer.tables:
        return Scene()
    shown, styles = values.shown(), species_styles(values.network().species)

    def lines(table: str, width: float, *, named: bool = False, **more: Any) -> list[Trace]:
        columns = answer.tables[table]
        return [
            figures.line(columns["t"], y, name * named, width=width, **styles[name], **more)
            for name, y in zip(shown, shares_of(columns, species=shown), strict=True)
        ]

    def over_time(traces: list[Trace], caption: str = "") -> Content:
        time = figures.axis("time", span=(0, answer.summary["t_end"]))
        amount = figures.axis("amount", rangemode="tozero")
        return figures.figure(traces, caption=caption, xaxis=time, yaxis=amount)

    runs = [name for name in answer.tables if name.startswith("run ")][: 1 if shown[1:] else None]
    single = [trace for name in runs for trace in lines(name, 1.3)]
    caption = f"{'One run' if len(runs) == 1 else f'{len(runs)} runs'}, over the ODE's pale curves"
    paths = over_time([*lines("ode", 5, named=True, opacity=0.3), *single], caption)
    if values.method == "master":
        paths = figures.blank("The master equation has no single runs: it gives the chance of all.")
    traces = _spread(answer, shown[0], styles[shown[0]]["colour"])
    spread = over_time(traces, f"{shown[0]} over many runs, beside the ODE")
    return Scene({"runs": paths, "spread": spread}, _finding(answer, values))


def _spread(answer: Answer, species: str, colour: str) -> list[Trace]:
    ode = answer.tables["ode"]
    traces = [figures.line(ode["t"], shares_of(ode, species=[species])[0], "ODE", width=2)]
    if table := answer.tables.get("mean"):
        t, every = table["t"], slice(None, None, model_ensemble.INTERVALS // DOTS)
        mean, sd = (
            np.nan_to_num(shares_of(table, each, species=[species])[0]) for each in ("", "sd ")
        )
        edges = np.append(t, t[::-1]), np.append(mean + sd, (mean - sd)[::-1])
        band: Trace = {"fill": "toself", "fillcolor": colour, "opacity": 0.2, "hoverinfo": "skip"}
        traces.insert(0, figures.line(*edges, "one standard deviation", width=0, **band))
        traces.append(figures.points(t[every], mean[every], "mean", colour=colour, size=8))
    return traces


def _finding(answer: Answer, values: NoiseControls) -> str:
    summary, every = answer.summary, values.network().species
    if summary["mean"] is None:
        return answer.notes[0] if answer.final else "The runs are under way…"
    s = every.index(values.shown()[0])
    ode = shares_of(answer.tables["ode"], species=every)[s]
    mean, sd = wording.number(summary["mean"][s]), summary["sd"][s]
    spread = f" ± {wording.number(sd, 2)}" * bool(np.isfinite(sd))
    ends = len(ode) > model_ensemble.INTERVALS
    against = f"; in the ODE, {wording.number(ode[-1])}" * ends
    absorbed = summary.get("absorbed")
    stuck = f" {absorbed:,} of {summary['runs']:,} runs have stopped for good." if absorbed else ""
    return (
        f"With N = {wording.population(values.size())}, {every[s]} ends at {mean}{spread} "
        f"(mean and spread){against}.{stuck}"
    )


VIEW = View(
    name="noise",
    title="Noise",
    params=NoiseControls,
    controls=("model", "N", "values", "species", "method", "runs", "t_end"),
    feeds=(Feed("runs", model_ensemble.STUDY, draw, given=Sized.with_size, optional=True),),
    panels=(Panel("runs", "Single runs"), Panel("spread", "Many runs, beside the ODE")),
    grid=("runs", "spread"),
    prose="model/noise",
    presets=GALLERY,
    actions=NEW_SEED,
)
