"""The drift of Yang's phase φ over a third of a turn (Yang et al. 2017, figs. 9 and 10)."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from cyclic_dash.models.papers import SCHEMES
from cyclic_dash.studies.common import Beta, Scheme
from cyclic_dash.studies.fields import Numbers
from cyclic_dash.studies.params import Params
from cyclic_dash.studies.period.cycle_timing import cycle_phase
from cyclic_dash.studies.period.geometric_phase import (
    CYCLE_MUTATION_RATE,
    angle_drift,
    angles,
    no_phase,
)
from cyclic_dash.studies.study import Answer, Study, Table

THIRD = np.linspace(-np.pi / 3, np.pi / 3, 241)


class DriftParams(Params):
    beta: Beta = 0.5
    scheme: Scheme = "minimal"
    rates: Annotated[
        tuple[float, ...],
        Numbers("Mutation rates", CYCLE_MUTATION_RATE, 1, 5, help="Up to five values of μ."),
    ] = (5e-5, 1e-4, 2e-4, 4e-4, 8e-4)


def run(params: DriftParams) -> Iterator[Answer]:
    """The angular velocity ω∞, the noise term B:∇∇φ and its scaled form ω₁, for several μ."""
    curves: list[Table] = []
    delays: list[float | None] = []
    reasons = []
    rates = list(dict.fromkeys(params.rates))
    for mu in rates:
        yield Answer({}, status="running", progress=len(delays) / len(rates))
        if reason := no_phase(params.beta, mu, {}):
            reasons.append(reason)
            delays.append(None)
            continue
        phase = cycle_phase(params.beta, mu)
        drift, turn = angle_drift(phase, params.scheme), angles(phase)
        speed, noise = (
            np.interp(THIRD, turn[:-1], each[:-1], period=2 * np.pi)
            for each in (drift.speed, drift.noise)
        )
        curves.append(
            {
                "mu": np.full(len(THIRD), mu),
                "angle": THIRD,
                "omega infinity": speed,
                "noise term": noise,
                "omega one": -mu / 2 * noise,
            }
        )
        delays.append(phase.delay(SCHEMES[params.scheme]))
    summary = {"mu": rates, "delay": delays}
    notes = tuple(dict.fromkeys(note for reason in reasons for note in reason.notes))
    if not curves:
        yield Answer(summary, status=reasons[0].status, notes=notes)
        return
    table = {name: np.concatenate([curve[name] for curve in curves]) for name in curves[0]}
    yield Answer(summary, {"drift": table}, notes=notes)


STUDY = Study("phase-drift", DriftParams, run)
