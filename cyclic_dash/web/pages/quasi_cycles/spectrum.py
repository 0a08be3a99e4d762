"""Quasi-cycles: a path that never settles, and its spectrum and autocorrelation."""

from collections.abc import Collection
from functools import partial

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.quasi_cycles import moran_paths, quasi_cycles
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import INK, SERIES, SIMULATED, Trace
from cyclic_dash.web.page import NEW_SEED, Click, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.palette import species_colours

# Up to this N, the master equation is quick enough to be drawn under every simulation.
SMALL = 600
THEORIES = {"lna": ("linear noise", INK, "solid"), "master": ("exact", SERIES[3], "dash")}


class SpectrumControls(quasi_cycles.QuasiCycleParams, moran_paths.PathsParams):
    def unused(self) -> Collection[str]:
        return () if self.method == "ssa" else ("records",)


def draw_paths(answer: Answer, values: SpectrumControls) -> Scene:
    ode, path, mean = answer.tables["ode"], answer.tables.get("path"), answer.tables.get("mean")
    series = [figures.line(ode["t"], ode["rock"], "ODE")]
    orbits = [ternary.path(shares_of(ode), width=2)]
    if path and mean:
        colour = species_colours()["rock"]
        one = figures.line(path["t"], path["rock"], "one population", colour=colour, width=1.8)
        many = _dots(mean, ("t", "rock", "stderr rock"), f"mean of {values.replicas}", 80)
        series = [one, *series, many]
        orbits = [
            ternary.path(shares_of(path), colour=colour, width=1.2),
            *orbits,
            ternary.path(shares_of(mean), colour=SIMULATED, width=2),
        ]
    start = ternary.spots(shares_of(ode)[:, 0], colour=INK, size=8, symbol="square")
    time, share = figures.axis("time", span=(0, values.t_end)), figures.axis("share of rock")
    return Scene(
        {
            "series": figures.figure(series, xaxis=time, yaxis=share),
            "simplex": ternary.ternary([*orbits, start]),
        }
    )


def _dots(table: Table, columns: tuple[str, str, str], name: str, count: int) -> Trace:
    """About `count` of a table's points with their errors. The table itself keeps them all."""
    x, y, errors = (table[column] for column in columns)
    kept = np.arange(len(x))[:: max(round(len(x) / count), 1)]
    if columns[0] == "frequency":
        # A narrow peak would fall between evenly spaced points.
        peak = np.flatnonzero(y > y.max() / 4)
        kept = np.union1d(np.setdiff1d(kept, peak), peak[:: max(round(2 * len(peak) / count), 1)])
    dots = figures.points(x[kept], y[kept], name, errors=errors[kept], size=7)
    return {**dots, "error_y": {**dots["error_y"], "width": 0}}


def draw_statistics(method: str, answer: Answer, values: SpectrumControls) -> Scene:
    finding = _finding(answer, values) if method == values.method else ""
    if not answer.tables:
        reason = "This method has no answer here." if answer.final else "Computing…"
        return Scene(dict.fromkeys(("spectrum", "correlation"), figures.blank(reason)), finding)

    def trace(table: Table, x: str, y: str) -> Trace:
        if method == "ssa":
            return _dots(table, (x, y, "stderr"), "simulation", 40)
        name, colour, dash = THEORIES[method]
        return figures.line(table[x], table[y], name, colour=colour, dash=dash)

    marks: Content = {}
    if method == "lna" and (peak := answer.summary["peak"]):
        corner: Content = {"xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "top"}
        text = f"linear peak\nΩ* = {wording.number(peak)}"
        marks = {
            "shapes": [figures.upright(peak, colour=INK)],
            "annotations": [figures.label(1, 1, text, align="right", **corner)],
        }
    spectrum = figures.figure(
        [trace(answer.tables["spectrum"], "frequency", "power")],
        xaxis=figures.axis(
            "angular frequency Ω", span=(0, quasi_cycles.BANDWIDTH * abs(values.eigenvalue()))
        ),
        yaxis=figures.axis("S(Ω)", rangemode="tozero"),
        **marks,
    )
    correlation = figures.figure(
        [trace(answer.tables["autocovariance"], "lag", "covariance")],
        xaxis=figures.axis("lag τ", span=(0, values.longest_lag())),
        yaxis=figures.axis("C(τ)"),
    )
    return Scene({"spectrum": spectrum, "correlation": correlation}, finding)


def _finding(answer: Answer, values: SpectrumControls) -> str:
    summary = answer.summary
    if answer.status == "extinction":
        return "Without mutation every population is absorbed in a corner in the end."
    if answer.status == "out of range":
        return "The centre does not attract, so the linear theory has no answer here."
    if summary["variance"] is None:
        return "The fluctuations are being measured…"
    if summary["peak"] is None:
        return "The spectrum has no peak: the population fluctuates, but does not cycle."
    error = summary["peak_stderr"]
    peak = wording.measured(summary["peak"], error) if error else wording.number(summary["peak"], 4)
    if summary["growth_rate"] > 0:
        return f"The ODE cycles too. Noise blurs its phase, and the spectrum peaks at Ω = {peak}."
    return f"The ODE settles, but noise keeps each population cycling, at Ω = {peak}."


def _statistics(name: str, method: str) -> Feed[SpectrumControls]:
    def wanted(values: SpectrumControls) -> bool:
        beside = method == "lna" or (values.method == "ssa" and values.N <= SMALL)
        return method == values.method or beside

    return Feed(
        name,
        quasi_cycles.STUDY,
        partial(draw_statistics, method),
        quick=method == "lna",
        when=wanted,
        given=lambda values: {"method": method},
    )


def move_start(values: SpectrumControls, click: Click) -> Edits:
    start = ternary.clicked_shares(click) if click.panel == "simplex" else None
    return {"start": start} if start else {}


FIG_6 = "epsilon=1.25&N=600&start=0.4,0.4,0.2&replicas=250"
VIEW = View(
    name="spectrum",
    title="Cycles made by noise",
    params=SpectrumControls,
    controls=("epsilon", "mu", "N", "replicas", "method"),
    feeds=(
        Feed("paths", moran_paths.STUDY, draw_paths),
        _statistics("linear noise", "lna"),
        _statistics("master equation", "master"),
        _statistics("simulation", "ssa"),
    ),
    panels=(
        Panel("series", "One population, the mean of many, and the ODE"),
        Panel("simplex", "Click to move the start"),
        Panel("spectrum", "The two-sided power spectrum of rock's share"),
        Panel("correlation", "Its autocovariance"),
    ),
    grid=("series series series simplex", "spectrum spectrum correlation correlation"),
    columns=(1.5, 1.5, 1, 2),
    prose="quasi_cycles/spectrum",
    presets=(
        Preset("Quasi-cycles", "Mobilia figs. 5, 8", ""),
        Preset("A noisy limit cycle", "Mobilia figs. 6, 7", f"{FIG_6}&mu=0.008&records=2"),
        Preset("Spiralling in", "Mobilia fig. 7", f"{FIG_6}&mu=0.05"),
        Preset("A sharp resonance", "Mobilia eq. 14", "epsilon=1&N=3000&replicas=64&t_end=200"),
        Preset("Too damped to cycle", "Mobilia eq. 15", "mu=0.4&t_end=30"),
    ),
    on_click=move_start,
    actions=NEW_SEED,
)
