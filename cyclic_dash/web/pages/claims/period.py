"""The period's scaling laws (Yang et al. 2017)."""

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.period import period, period_sweep
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.pages.claims import Claim

REGION_ONE = "N=2^14&mu=1e-3&cycles=300"
REGION_THREE = "N=256&mu_min=1e-9&mu_max=1e-8&points=2&method=master"
NEAR_THE_EDGES = "mu=1e-6&method=ode"


def _follows_the_ode(answer: Answer) -> tuple[str, bool]:
    mean, error, ode = (answer.summary[name] for name in ("period", "stderr", "ode_period"))
    text = f"{wording.measured(mean, error)} against the ODE's {wording.number(ode, 4)}"
    return text, abs(mean / ode - 1) < 0.02


def _slope_against_log(answer: Answer) -> tuple[str, bool]:
    slope = np.polyfit(np.log(answer.summary["mu"]), answer.summary["period"], 1)[0]
    return wording.number(slope, 6), abs(slope + 3) < 1e-3


def _exponent(answer: Answer) -> tuple[str, bool]:
    slope = np.polyfit(np.log(answer.summary["mu"]), np.log(answer.summary["period"]), 1)[0]
    return wording.number(slope, 5), abs(slope + 1) < 1e-3


def _three_waits(answer: Answer) -> tuple[str, bool]:
    table = answer.tables["points"]
    product = float(table["N"][0] * table["mu"][0] * table["period"][0])
    return f"NμT = {wording.number(product, 5)}", abs(product - 3) < 0.01


def _closest_to_an_edge(answer: Answer) -> tuple[str, bool]:
    rarest = float(figures.shares_of(answer.tables["limit cycle"]).min(axis=0).max())
    return f"the rarest share stays below {wording.number(rarest, 2)}", rarest < 1e-3


CLAIMS = (
    Claim(
        "yang",
        "Fig. 2",
        "The period in region I, at N = 2¹⁴ and μ = 0.001",
        "close to the ODE's",
        period.STUDY,
        REGION_ONE,
        _follows_the_ode,
        "./period?axes=scaled&mu=1e-3",
    ),
    Claim(
        "yang",
        "Fig. 3",
        "The slope of the ODE's period against ln μ, for μ below 10⁻⁹",
        "−3",
        period_sweep.STUDY,
        "method=ode&mu_min=1e-12&mu_max=1e-9&points=4",
        _slope_against_log,
        "./period?method=ode&mu_min=1e-12&mu=1e-12&axes=linear",
    ),
    Claim(
        "yang",
        "Fig. 5",
        "The exponent of μ in the exact period in region III, at N = 256",
        "−1",
        period_sweep.STUDY,
        REGION_THREE,
        _exponent,
        "./period?N=2^14&compare=2^8,2^11&axes=scaled&mu_min=1e-8",
    ),
    Claim(
        "yang",
        "Section 4",
        "The exact period in region III, at N = 256 and μ = 10⁻⁹",
        "three waits of 1/(Nμ)",
        period_sweep.STUDY,
        REGION_THREE,
        _three_waits,
        "./period?method=master&N=256&mu=1e-9",
    ),
    Claim(
        "yang",
        "Fig. 7",
        "The limit cycle at μ = 10⁻⁶",
        "hard to tell from the boundary",
        period.STUDY,
        NEAR_THE_EDGES,
        _closest_to_an_edge,
        f"./period?{NEAR_THE_EDGES}",
    ),
)
