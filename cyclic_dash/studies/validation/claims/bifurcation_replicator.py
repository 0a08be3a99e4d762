"""The Hopf bifurcation of the replicator–mutator equations (Mobilia 2010, section 3)."""

from functools import partial

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.study import Answer
from cyclic_dash.studies.validation.claim import Claim, Reading

PAGE = "./bifurcation?model=replicator"
ON_THE_LINE = "epsilon=1.5&mu=1/36"
FIGURE_FOUR = "epsilon=1.2&mu=0.01"


def _hopf_line(answer: Answer) -> Reading:
    curve = answer.tables["curves"]
    gap = float(abs(curve["mu"] - (curve["epsilon"] - 1) / 18).max())
    return f"that line, to within {wording.number(gap, 1)}", gap < 1e-10


def _radius_grows(answer: Answer) -> Reading:
    radius = answer.tables["cycles"]["radius"]
    text = f"the true mean radius rises from 0 to {wording.number(radius[-1])}"
    return text, bool((np.diff(radius) > 0).all())


def _close_cycles(answer: Answer) -> Reading:
    true, predicted = answer.summary["radius"], answer.summary["normal_radius"]
    text = f"radius {wording.number(true, 4)} against {wording.number(predicted, 4)}"
    return text, abs(predicted / true - 1) < 0.02


def _beta(printed: float, answer: Answer) -> Reading:
    beta = answer.summary["beta"]
    return wording.number(beta, 5), abs(beta - printed) < 1e-5


def _alpha(answer: Answer) -> Reading:
    alpha = answer.summary["alpha"]
    return wording.number(alpha, 6), abs(alpha - 1.0777) < 1e-3


def _slowing(answer: Answer) -> Reading:
    summary = answer.summary
    alpha = (summary["natural_frequency"] - summary["frequency"]) / summary["radius"] ** 2
    return f"α = {wording.number(alpha, 4)}", abs(alpha - summary["alpha"]) < 1e-3


CLAIMS = (
    Claim(
        "mobilia",
        "Fig. 2",
        "The Hopf line, by continuation",
        "μ = (ε − 1)/18",
        "regions",
        "plane=epsilon-mu",
        _hopf_line,
        PAGE,
    ),
    Claim(
        "mobilia",
        "Fig. 3",
        "The cycle's radius as ε rises to 3, at μ = 0.02",
        "it increases",
        "branch",
        "model=replicator&mu=0.02&vary=epsilon",
        _radius_grows,
        f"{PAGE}&mu=0.02&vary=epsilon",
    ),
    Claim(
        "mobilia",
        "Fig. 4",
        "The true cycle against the normal form's, at ε = 1.2 and μ = 0.01",
        "accurate near the Hopf line",
        "normal-form",
        FIGURE_FOUR,
        _close_cycles,
        f"{PAGE}&{FIGURE_FOUR}&t_end=1000",
    ),
    Claim(
        "mobilia",
        "Eq. 7",
        "The normal form's β on the Hopf line, at ε = 1.5",
        "1 − ε = −0.5",
        "normal-form",
        ON_THE_LINE,
        partial(_beta, -0.5),
        f"{PAGE}&{ON_THE_LINE}",
    ),
    Claim(
        "mobilia",
        "Eq. 7",
        "The normal form's α there",
        "the formula gives 1.0777",
        "normal-form",
        ON_THE_LINE,
        _alpha,
        f"{PAGE}&{ON_THE_LINE}",
        "The numerator lacks an ε, which β's has: it is 18ω₀(1 + 2√3εω₀). The next row measures α "
        "on the true cycle.",
    ),
    Claim(
        "mobilia",
        "Eq. 7",
        "Its β off the Hopf line, at ε = 1.2 and μ = 0.01",
        "the formula gives −0.20223",
        "normal-form",
        FIGURE_FOUR,
        partial(_beta, -0.20223),
        f"{PAGE}&{FIGURE_FOUR}",
        "The term in λ has the other sign. Removing the quadratic term gz̄² adds 2|g|²/(λ + 3iω₀) "
        "to β − iα, which gives both fractions of eq. 7. On the Hopf line the term vanishes.",
    ),
    Claim(
        "mobilia",
        "Eq. 6",
        "The frequency of the true cycle, just below that Hopf point",
        "ω₀ − αr²",
        "normal-form",
        "epsilon=1.5&mu=0.02777",
        _slowing,
        f"{PAGE}&epsilon=1.5&mu=0.02777",
    ),
)
