"""Why noise slows the cycle (Yang et al. 2017, sections 4 and 5)."""

import math

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.period import edge, kicks, period_theory, phase_drift
from cyclic_dash.studies.study import Answer
from cyclic_dash.theory.period_laws import logarithmic_law, region
from cyclic_dash.web.pages.claims import Claim

CHAIN = "scheme=noisy&method=chain"
DRIFT = "./period?view=drift&scheme=noisy"
LOG_N = 17 * math.log(2)


def _delay_wins(answer: Answer) -> tuple[str, bool]:
    delay, advance = -answer.summary["outward"], answer.summary["inward"]
    text = f"a delay of {wording.number(delay)} and an advance of {wording.number(advance)}"
    return text, delay > 0 and advance > 0


def _curves(answer: Answer, column: str) -> Array:
    return answer.tables["drift"][column].reshape(len(answer.summary["mu"]), -1)


def _fastest_mid_edge(answer: Answer) -> tuple[str, bool]:
    speed = _curves(answer, "omega infinity")
    place = float(phase_drift.THIRD[speed[0].argmax()])
    text = (
        f"at least {wording.number(speed.min(), 2)}, and greatest at φ = {wording.number(place, 2)}"
    )
    return text, speed.min() > 0 and 0 < abs(place) < 0.2


def _collapse(answer: Answer) -> tuple[str, bool]:
    peaks = _curves(answer, "omega one").max(axis=1)
    spread = float(np.ptp(peaks) / peaks.mean())
    return f"their peaks are within {wording.number(100 * spread, 2)}%", spread < 0.15


def _slowing_wins(answer: Answer) -> tuple[str, bool]:
    curve = _curves(answer, "omega one")[-1]
    text = f"down to {wording.number(curve.min(), 2)}, then up to {wording.number(curve.max(), 2)}"
    return text, 0 < -curve.min() < curve.max() and curve.argmin() < curve.argmax()


def _rises_into_region_two(answer: Answer) -> tuple[str, bool]:
    table = answer.tables["theories"]
    first = np.flatnonzero(np.isfinite(table["eq. 51"]))[0]
    mu, period = table["mu"][first], table["eq. 51"][first]
    ode = float(logarithmic_law(0.5, mu))
    text = f"{wording.number(period)} against {wording.number(ode)}, at μ = {wording.number(mu, 2)}"
    return text, period > 1.1 * ode and region(2**17, mu) == "II"


def _nearly_certain(answer: Answer) -> tuple[str, bool]:
    loss = 1 - answer.summary["fixation"]
    return f"1 − {wording.number(loss)}", loss < 1e-4


def _hitting_time(answer: Answer) -> tuple[str, float]:
    time = answer.summary["time"]
    return wording.measured(time, answer.summary["stderr"]), time


def _within_the_bound(answer: Answer) -> tuple[str, bool]:
    text, time = _hitting_time(answer)
    return text, time <= 4 * (1 + LOG_N)


def _near_the_bound(answer: Answer) -> tuple[str, bool]:
    text, time = _hitting_time(answer)
    return text, abs(time / (4 * LOG_N) - 1) < 0.25


CLAIMS = (
    Claim(
        "yang",
        "Fig. 8",
        "Equal kicks towards the edge and towards the centre, at the middle of an edge",
        "the first delays, and the second advances",
        kicks.STUDY,
        "",
        _delay_wins,
        "./period?view=kicks",
    ),
    Claim(
        "yang",
        "Fig. 9",
        "The angular velocity ω∞",
        "positive, and greatest near but not at φ = 0",
        phase_drift.STUDY,
        "scheme=noisy",
        _fastest_mid_edge,
        DRIFT,
    ),
    Claim(
        "yang",
        "Fig. 10",
        "The curves of ω₁, as μ grows 16-fold",
        "extremely close to each other",
        phase_drift.STUDY,
        "scheme=noisy",
        _collapse,
        DRIFT,
    ),
    Claim(
        "yang",
        "Fig. 10",
        "The shape of ω₁, at μ = 8×10⁻⁴",
        "negative first, then more strongly positive",
        phase_drift.STUDY,
        "scheme=noisy",
        _slowing_wins,
        DRIFT,
    ),
    Claim(
        "yang",
        "Fig. 11",
        "The period by eq. 51 at N = 2¹⁷, at the smallest μ where it is finite",
        "rising above the ODE's in region II",
        period_theory.STUDY,
        "mu_min=1e-6&mu_max=1e-5",
        _rises_into_region_two,
        "./period?axes=scaled&theories=regions&mu=3e-6",
    ),
    Claim(
        "yang",
        "Eq. 32",
        "The chance that one mutant takes over, at N = 2¹⁷",
        "tends to 1",
        edge.STUDY,
        CHAIN,
        _nearly_certain,
        "./period?view=edge",
    ),
    Claim(
        "yang",
        "Eq. 40",
        "The time along an edge, from the chain, at N = 2¹⁷",
        "at most 4(1 + ln(N − 1)), which is 51.1",
        edge.STUDY,
        CHAIN,
        _within_the_bound,
        "./period?view=edge",
    ),
    Claim(
        "yang",
        "Section 4.3",
        "The same time, simulated",
        "about 4 ln N, which is 47.1",
        edge.STUDY,
        "scheme=noisy&runs=64",
        _near_the_bound,
        "./period?view=edge",
        "That is the bound of eq. 40, which is not tight. The exact chain, in that equation's row, "
        "agrees with the simulation. The paper's scaling with ln N is unaffected.",
    ),
)
