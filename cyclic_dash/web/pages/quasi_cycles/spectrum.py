"""Quasi-cycles: a path that never settles, and its spectrum and autocorrelation."""

from collections.abc import Collection
from functools import partial

from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.quasi_cycles import moran_paths, quasi_cycles
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures, spectra, ternary
from cyclic_dash.web.figures import INK, SIMULATED
from cyclic_dash.web.page import NEW_SEED, Click, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.palette import species_colours

# Up to this N, the master equation is quick enough to be drawn under every simulation.
SMALL = 600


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
        many = spectra.dots(mean, ("t", "rock", "stderr rock"), f"mean of {values.replicas}", 80)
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


def draw_statistics(method: str, answer: Answer, values: SpectrumControls) -> Scene:
    finding = _finding(answer, values) if method == values.method else ""
    variance, error = answer.summary["variance"], answer.summary["stderr"]
    shown = variance and (wording.measured(variance, error) if error else wording.number(variance))
    notes = (f"The variance of a share is {shown}.",) * bool(finding and variance)
    return Scene(spectra.panels(method, answer), finding, notes)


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
    peak = spectra.peak_in_words(answer)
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
