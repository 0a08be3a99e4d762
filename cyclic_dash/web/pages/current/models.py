"""A view for each model: its picture, the angle against time, and ω by every method."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar

from cyclic_dash.studies import wording
from cyclic_dash.studies.common import POPULATION
from cyclic_dash.studies.current import params
from cyclic_dash.studies.current.systems import FixedPoint, Ring, RockPaperScissors, System
from cyclic_dash.theory.period_laws import hopf_mutation_rate
from cyclic_dash.web import figures, ternary
from cyclic_dash.web.figures import Trace
from cyclic_dash.web.layout import button
from cyclic_dash.web.links import query_of
from cyclic_dash.web.page import NEW_SEED, Content, Panel, Preset, View
from cyclic_dash.web.pages.current.controls import CurrentControls
from cyclic_dash.web.pages.current.methods import AFFORDABLE_RING, feeds_of
from cyclic_dash.web.pages.current.picture import square

QUOTED = "The sentence above the plots gives this method's value."


def _sense(omega: float) -> str:
    return "clockwise" if omega < 0 else "anticlockwise"


class RingControls(CurrentControls, params.RingParams):
    model: ClassVar = "ring"
    reasons: ClassVar = {
        "fokker-planck": "Exact but for its grid",
        "sde": "The same equation, sampled",
        "ssa": "Whole individuals, sampled",
        "conserved": "Exact as K → ∞",
        "polar": "Takes the flow to be radial",
        "polar-sde": "The polar reduction, sampled",
        "kramers": "Takes the barriers to be high",
    }
    method: Annotated[str, params.method_among(Ring.methods, QUOTED)] = "fokker-planck"

    def system(self) -> System:
        return self.ring()

    def frame(self, traces: Iterable[Trace]) -> Content:
        reach = 1.3 * math.sqrt(self.q) + 0.15
        return square(traces, (max(1 - reach, 0), 1 + reach))

    def finding(self, omega: float, shown: str) -> str:
        if self.p1 == self.p2:
            return f"With p₁ = p₂ the population slips both ways equally often: ω = {shown}."
        return (
            f"The ODE stands still, yet noise drives the population {_sense(omega)}: ω = {shown}."
        )

    def links(self) -> list[dict[str, str]]:
        query = query_of(self, "q", "p1", "p2")
        return [figures.link("See why it turns", f"./current?model=ring-reduced&{query}")]


class FixedPointControls(CurrentControls, params.FixedPointParams):
    model: ClassVar = "fixed-point"
    reasons: ClassVar = {
        "master": "Exact while both species last",
        "fokker-planck": "Takes counts as continuous",
        "ssa": "Master equation, sampled",
        "sde": "Fokker–Planck, sampled",
        "lna": "Exact as N → ∞",
    }
    N: Annotated[int, replace(POPULATION, slider=(100, 100_000))] = 1000
    method: Annotated[str, params.method_among(FixedPoint.methods, QUOTED)] = "master"

    def system(self) -> System:
        return self.fixed_point()

    def frame(self, traces: Iterable[Trace]) -> Content:
        system = self.system()
        share, reach = system.centre[0], 3.6 * math.sqrt(system.linear().covariance.max())
        return square(traces, (max(share - reach, 0), min(share + reach, 1)))

    def finding(self, omega: float, shown: str) -> str:
        if self.r1 == self.r2:
            return f"With r₁ = r₂ the species are equally noisy, and nothing turns: ω = {shown}."
        return (
            f"The ODE comes straight to rest, yet the current circles {_sense(omega)}: ω = {shown}."
        )


class RpsControls(CurrentControls, params.RpsParams):
    model: ClassVar = "rps"
    reasons: ClassVar = {
        "master": "Exact",
        "ssa": "Master equation, sampled",
        "sde": "Takes counts as continuous",
        "lna": "Exact as N → ∞",
    }
    N: params.Size = 256
    method: Annotated[str, params.method_among(RockPaperScissors.methods, QUOTED)] = "master"

    def system(self) -> System:
        return self.rps()

    def frame(self, traces: Iterable[Trace]) -> Content:
        return ternary.ternary(traces)

    def finding(self, omega: float, shown: str) -> str:
        if omega <= 0:
            return f"The replicas have made no net turn yet: ω = {shown}."
        period = wording.number(2 * math.pi / omega, 4)
        start = "The current circulates"
        if self.mu >= hopf_mutation_rate(self.beta):
            start = "The ODE comes to rest, yet the current circulates"
        return f"{start} at ω = {shown}: one turn in 2π/ω = {period}."

    def links(self) -> list[dict[str, str]]:
        query = query_of(self, "beta", "mu", "N", "scheme")
        return [figures.link("Time this cycle on the period page", f"./period?{query}")]


def _view(
    values: type[CurrentControls],
    title: str,
    controls: Sequence[str],
    presets: Sequence[Preset],
    required: tuple[str, ...],
) -> View[Any]:
    return View(
        name=values.model,
        title=title,
        params=values,
        controls=(*controls, "method", "flow"),
        feeds=feeds_of(values, required=required),
        panels=(
            Panel("picture", "The stationary density, its current, and simulated replicas"),
            Panel("angle", "The angle gained: means ± 2 standard errors, and each theory's slope"),
            Panel("table", "The angular velocity, in radians per unit time"),
        ),
        grid=("picture angle", "picture table"),
        columns=(1, 1.05),
        rows=(9, len(values.reasons) + 1.6),
        prose=f"current/{values.model.replace('-', '_')}",
        presets=presets,
        actions=NEW_SEED,
        script="cloud",
        toolbar=(button("Pause", play=""),),
    )


RING = _view(
    RingControls,
    "The ring",
    ("p1", "p2", "q", "K"),
    (
        Preset("A cycle made of noise", "Russell fig. 5", "model=ring&method=sde"),
        Preset("Going nowhere", "Russell fig. 3", "model=ring&p1=0&flow=on"),
        Preset("The other way round", "Russell fig. 7", "model=ring&p1=0&p2=20"),
        Preset("Sudden slips", "Russell fig. 8", "model=ring&t_end=6"),
        Preset("Exact simulation", "Slow", f"model=ring&{AFFORDABLE_RING}"),
    ),
    required=("ssa", "sde"),
)
FIXED_POINT = _view(
    FixedPointControls,
    "A fixed point",
    ("r1", "r2", "N"),
    (
        Preset("A is noisier", "Russell fig. 1", "model=fixed-point&method=ssa"),
        Preset("B is noisier", "Russell fig. 1", "model=fixed-point&r1=0&r2=-0.6&method=ssa"),
        Preset("Equal noise", "Russell fig. 2", "model=fixed-point&r1=0&flow=on"),
        Preset("Exact detailed balance", "No predation", "model=fixed-point&r1=0&p=0"),
    ),
    required=("lna",),
)
RPS = _view(
    RpsControls,
    "Rock–paper–scissors",
    ("mu", "N", "beta", "scheme"),
    (
        Preset("Round a limit cycle", "Yang fig. 1a", "model=rps&flow=on"),
        Preset("Round a stable centre", "Quasi-cycles", "model=rps&mu=0.05"),
        Preset("Along the edges", "Yang's region III", "model=rps&mu=1e-4&N=64"),
    ),
    required=(),
)
