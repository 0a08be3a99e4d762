"""The period's scaling laws, and why noise slows the cycle (Yang et al. 2017)."""

import math

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.period import phase_drift
from cyclic_dash.studies.study import Answer
from cyclic_dash.studies.validation.claim import Claim, Reading
from cyclic_dash.theory.period_laws import logarithmic_law, region

REGION_ONE = "N=2^14&mu=1e-3&cycles=300"
REGION_THREE = "N=256&mu_min=1e-9&mu_max=1e-8&points=2&method=master"
NEAR_THE_EDGES = "mu=1e-6&method=ode"
CHAIN = "scheme=noisy&method=chain"
DRIFT = "./period?view=drift&scheme=noisy"
LOG_N = 17 * math.log(2)


def _follows_the_ode(answer: Answer) -> Reading:
    mean, error, ode = (answer.summary[name] for name in ("period", "stderr", "ode_period"))
    text = f"{wording.measured(mean, error)} against the ODE's {wording.number(ode, 4)}"
    return text, abs(mean / ode - 1) < 0.02


def _slope_against_log(answer: Answer) -> Reading:
    slope = np.polyfit(np.log(answer.summary["mu"]), answer.summary["period"], 1)[0]
    return wording.number(slope, 6), abs(slope + 3) < 1e-3


def _exponent(answer: Answer) -> Reading:
    slope = np.polyfit(np.log(answer.summary["mu"]), np.log(answer.summary["period"]), 1)[0]
    return wording.number(slope, 5), abs(slope + 1) < 1e-3


def _three_waits(answer: Answer) -> Reading:
    table = answer.tables["points"]
    product = float(table["N"][0] * table["mu"][0] * table["period"][0])
    return f"NμT = {wording.number(product, 5)}", abs(product - 3) < 0.01


def _closest_to_an_edge(answer: Answer) -> Reading:
    rarest = float(shares_of(answer.tables["limit cycle"]).min(axis=0).max())
    return f"the rarest share stays below {wording.number(rarest, 2)}", rarest < 1e-3


def _delay_wins(answer: Answer) -> Reading:
    delay, advance = -answer.summary["outward"], answer.summary["inward"]
    text = f"a delay of {wording.number(delay)} and an advance of {wording.number(advance)}"
    return text, delay > 0 and advance > 0


def _curves(answer: Answer, column: str) -> Array:
    return answer.tables["drift"][column].reshape(len(answer.summary["mu"]), -1)


def _fastest_mid_edge(answer: Answer) -> Reading:
    speed = _curves(answer, "omega infinity")
    place = float(phase_drift.THIRD[speed[0].argmax()])
    text = (
        f"at least {wording.number(speed.min(), 2)}, and greatest at φ = {wording.number(place, 2)}"
    )
    return text, speed.min() > 0 and 0 < abs(place) < 0.2


def _collapse(answer: Answer) -> Reading:
    peaks = _curves(answer, "omega one").max(axis=1)
    spread = float(np.ptp(peaks) / peaks.mean())
    return f"their peaks are within {wording.number(100 * spread, 2)}%", spread < 0.15


def _slowing_wins(answer: Answer) -> Reading:
    curve = _curves(answer, "omega one")[-1]
    text = f"down to {wording.number(curve.min(), 2)}, then up to {wording.number(curve.max(), 2)}"
    return text, 0 < -curve.min() < curve.max() and curve.argmin() < curve.argmax()


def _rises_into_region_two(answer: Answer) -> Reading:
    table = answer.tables["theories"]
    first = np.flatnonzero(np.isfinite(table["eq. 51"]))[0]
    mu, period = table["mu"][first], table["eq. 51"][first]
    ode = float(logarithmic_law(0.5, mu))
    text = f"{wording.number(period)} against {wording.number(ode)}, at μ = {wording.number(mu, 2)}"
    return text, period > 1.1 * ode and region(2**17, mu) == "II"


def _nearly_certain(answer: Answer) -> Reading:
    loss = 1 - answer.summary["fixation"]
    return f"1 − {wording.number(loss)}", loss < 1e-4


def _hitting_time(answer: Answer) -> tuple[str, float]:
    time = answer.summary["time"]
    return wording.measured(time, answer.summary["stderr"]), time


def _within_the_bound(answer: Answer) -> Reading:
    text, time = _hitting_time(answer)
    return text, time <= 4 * (1 + LOG_N)


def _near_the_bound(answer: Answer) -> Reading:
    text, time = _hitting_time(answer)
    return text, abs(time / (4 * LOG_N) - 1) < 0.25


CLAIMS = (
    Claim(
        "yang",
        "Fig. 2",
        "The period in region I, at N = 2¹⁴ and μ = 0.001",
        "close to the ODE's",
        "period",
        REGION_ONE,
        _follows_the_ode,
        "./period?axes=scaled&mu=1e-3",
    ),
    Claim(
        "yang",
        "Fig. 3",
        "The slope of the ODE's period against ln μ, for μ below 10⁻⁹",
        "−3",
        "period-sweep",
        "method=ode&mu_min=1e-12&mu_max=1e-9&points=4",
        _slope_against_log,
        "./period?method=ode&mu_min=1e-12&mu=1e-12&axes=linear",
    ),
    Claim(
        "yang",
        "Fig. 5",
        "The exponent of μ in the exact period in region III, at N = 256",
        "−1",
        "period-sweep",
        REGION_THREE,
        _exponent,
        "./period?N=2^14&compare=2^8,2^11&axes=scaled&mu_min=1e-8",
    ),
    Claim(
        "yang",
        "Section 4",
        "The exact period in region III, at N = 256 and μ = 10⁻⁹",
        "three waits of 1/(Nμ)",
        "period-sweep",
        REGION_THREE,
        _three_waits,
        "./period?method=master&N=256&mu=1e-9",
    ),
    Claim(
        "yang",
        "Fig. 7",
        "The limit cycle at μ = 10⁻⁶",
        "hard to tell from the boundary",
        "period",
        NEAR_THE_EDGES,
        _closest_to_an_edge,
        f"./period?{NEAR_THE_EDGES}",
    ),
    Claim(
        "yang",
        "Fig. 8",
        "Equal kicks towards the edge and towards the centre, at the middle of an edge",
        "the first delays, and the second advances",
        "kicks",
        "",
        _delay_wins,
        "./period?view=kicks",
    ),
    Claim(
        "yang",
        "Fig. 9",
        "The angular velocity ω∞",
        "positive, and greatest near but not at φ = 0",
        "phase-drift",
        "scheme=noisy",
        _fastest_mid_edge,
        DRIFT,
    ),
    Claim(
        "yang",
        "Fig. 10",
        "The curves of ω₁, as μ grows 16-fold",
        "extremely close to each other",
        "phase-drift",
        "scheme=noisy",
        _collapse,
        DRIFT,
    ),
    Claim(
        "yang",
        "Fig. 10",
        "The shape of ω₁, at μ = 8×10⁻⁴",
        "negative first, then more strongly positive",
        "phase-drift",
        "scheme=noisy",
        _slowing_wins,
        DRIFT,
    ),
    Claim(
        "yang",
        "Fig. 11",
        "The period by eq. 51 at N = 2¹⁷, at the smallest μ where it is finite",
        "rising above the ODE's in region II",
        "period-theory",
        "mu_min=1e-6&mu_max=1e-5",
        _rises_into_region_two,
        "./period?axes=scaled&theories=regions&mu=3e-6",
    ),
    Claim(
        "yang",
        "Eq. 32",
        "The chance that one mutant takes over, at N = 2¹⁷",
        "tends to 1",
        "edge",
        CHAIN,
        _nearly_certain,
        "./period?view=edge",
    ),
    Claim(
        "yang",
        "Eq. 40",
        "The time along an edge, from the chain, at N = 2¹⁷",
        "at most 4(1 + ln(N − 1)), which is 51.1",
        "edge",
        CHAIN,
        _within_the_bound,
        "./period?view=edge",
    ),
    Claim(
        "yang",
        "Section 4.3",
        "The same time, simulated",
        "about 4 ln N, which is 47.1",
        "edge",
        "scheme=noisy&runs=64",
        _near_the_bound,
        "./period?view=edge",
        "That is the bound of eq. 40, which is not tight. The exact chain, in that equation's row, "
        "agrees with the simulation. The paper's scaling with ln N is unaffected.",
    ),
)
