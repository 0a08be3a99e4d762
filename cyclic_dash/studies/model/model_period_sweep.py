"""The period of any model's noisy cycle against N, or against a parameter."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Model
from cyclic_dash.solvers.deterministic.attractors import Attractor
from cyclic_dash.solvers.stochastic.oscillator import Oscillator
from cyclic_dash.solvers.stochastic.passages import Passages
from cyclic_dash.studies.fields import Name, Number
from cyclic_dash.studies.model import timing
from cyclic_dash.studies.model.failures import FAILURES
from cyclic_dash.studies.model.model_period import PeriodParams, attractor_from_start
from cyclic_dash.studies.model.params import name_in
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.model.varying import High, Low, window
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.study import Answer, Study
from cyclic_dash.studies.sweep import answer_of, as_table, measured, sweep

# Unless it is given, the largest N is one whose exact simulation takes this many events.
EVENTS_AT_THE_TOP = 1e8
CURVE_POINTS = 80


class SweepParams(PeriodParams):
    vary: Annotated[str, Name("Against", "N")] = ""
    low: Low = None
    high: High = None
    points: Annotated[int, Number("Points", 2, 64, whole=True)] = 10

    def check(self) -> None:
        super().check()
        if self.varied():
            self.values_of_the_parameter()
        else:
            self.sizes(1000)

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"vary": self.network().constants}

    def unused(self) -> Collection[str]:
        return (*super().unused(), *(() if self.varied() else ("N",)))

    def varied(self) -> str:
        """The parameter's name, or nothing for N."""
        model = self.network()
        is_size = self.vary in ("", "N") and self.vary not in model.constants
        return "" if is_size else name_in(model, self.vary, "vary")

    def values_of_the_parameter(self) -> list[float]:
        now = self.knobs()[self.varied()]
        low, high = window(self.low, self.high, (now - abs(now) / 2, now + (abs(now) or 1)))
        spread = np.geomspace if high > 20 * low > 0 else np.linspace
        return [float(f"{each:.8g}") for each in spread(low, high, self.points)]

    def sizes(self, usual_top: float) -> list[float]:
        for end in ("low", "high"):
            if (getattr(self, end) or 0) < 1 and getattr(self, end) is not None:
                raise Refusal(end, "N is at least 1.")
        top = self.high or max(usual_top, 100 * (self.low or 0))
        low, high = window(self.low, self.high, (max(top / 1000, min(1, top / 2)), top))
        return np.unique(np.rint(np.geomspace(max(low, 1), high, self.points))).tolist()


def run(params: SweepParams) -> Iterator[Answer]:
    """The mean period against N or any parameter, beside the ODE's and the phase reduction's."""
    model, varied = params.network(), params.varied()
    settings: list[tuple[Model, Attractor, float]] = []
    if varied:
        places = params.values_of_the_parameter()
        for each in (model.with_values({varied: value}) for value in places):
            attractor = yield from meanwhile(attractor_from_start(each), {}, (0, 0))
            settings.append((each, attractor, params.N))
            yield Answer({}, status="running", progress=0)
    else:
        attractor = yield from meanwhile(attractor_from_start(model), {}, (0, 0))
        places = params.sizes(_largest_size(params, model, attractor))
        settings = [(model, attractor, size) for size in places]
    along = places if varied else np.geomspace(places[0], places[-1], CURVE_POINTS).tolist()
    groups = (
        [(*each[:2], [each[2]]) for each in settings] if varied else [(model, attractor, along)]
    )
    theory: dict[str, list[float | None]] = {"value": list(along), "ode": [], "phase": []}
    for each, attractor, sizes in groups:
        theory["ode"] += [attractor.period] * len(sizes)
        theory["phase"] += _by_phase(each, attractor, sizes)
        yield Answer({}, status="running", progress=0)
    works = sweep(
        settings, lambda each: params.work(*each, len(places)), urgent=Passages.warming_up
    )
    for found in works:
        lists = {"value": places, **measured(found, "period")}
        tables = {"points": as_table(lists), "theory": as_table(theory)}
        # Of the points that have no period, one reason for each kind is enough.
        reasons = {each.status: each.notes for each in found}
        notes = (note for each in reasons.values() for note in each)
        yield answer_of(found, {"vary": varied or "N", **lists}, tables, notes)


def _largest_size(params: SweepParams, model: Model, attractor: Attractor) -> float:
    try:
        oscillator = Oscillator.on(model, model.p, attractor)
        per_individual = params.stopwatch(oscillator, 1e4, "ssa").expected_work / 1e4
    except FAILURES:
        return 1000
    top = max(EVENTS_AT_THE_TOP / per_individual, 30)
    return (
        max(top / 100, 30) if params.method == "master" else 10 ** (round(2 * math.log10(top)) / 2)
    )


def _by_phase(model: Model, attractor: Attractor, sizes: list[float]) -> list[float | None]:
    try:
        oscillator = Oscillator.on(model, model.p, attractor)
        if oscillator.cycles:
            return [timing.phase_timing(oscillator, size).value for size in sizes]
    except FAILURES:
        pass
    return [None] * len(sizes)


STUDY = Study("model-period-sweep", SweepParams, run)
