"""The May–Leonard model with mutation (Jaramillo, Mrad and Stepien 2023)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.bifurcation.branch_theory import outer_series
from cyclic_dash.studies.common import eigenvalues_of, shares_of
from cyclic_dash.studies.study import Answer
from cyclic_dash.studies.validation.claim import Claim, Reading

PAGE = "./bifurcation?model=may-leonard"
ACROSS_THE_LOOP = "beta=2&vary=alpha"
FIGURE_SEVEN = "beta=2&start=0.4253,0.4196,0&t_end=500"
COEXISTING = "alpha=1.29&beta=1.372&start=0.3,0.25,0.25&t_end=2000"


def _listed(values: list[float], digits: int = 5) -> str:
    return " and ".join(wording.number(value, digits) for value in values)


def _regions(printed: str, answer: Answer) -> Reading:
    found = answer.summary["regions"]
    return ", ".join(found), found == list(printed)


def _numbers(name: str, printed: list[float], within: float, answer: Answer) -> Reading:
    found = answer.summary[name]
    return _listed(found, 8), len(found) == len(printed) and np.allclose(found, printed, 0, within)


def _hopf_line_inside_the_fold(answer: Answer) -> Reading:
    table = answer.tables["curves"]
    total, fold = table["alpha"] + table["beta"], table["kind"] == "fold"
    above, alpha = total[fold] - total[table["kind"] == "Hopf"][0], table["alpha"][fold]
    k = np.flatnonzero(np.diff(above > 0))
    ends = np.sort(alpha[k] - above[k] * np.diff(alpha)[k] / np.diff(above)[k]).tolist()
    return _listed(ends), np.allclose(ends, [1.272, 1.3865], 0, 1e-3)


def _equation_24(answer: Answer) -> Reading:
    point = answer.tables["bifurcations"]["kind"] == "Hopf"
    alpha, frequency, found = (
        float(answer.tables["bifurcations"][name][point][0])
        for name in ("alpha", "frequency", "lyapunov")
    )
    formula = -alpha * (alpha + 6) / (6 * frequency)
    text = f"{wording.number(found, 7)}, where the formula gives {wording.number(formula, 7)}"
    return text, abs(found - formula) < 1e-6


def _counts(equilibria: int, stable: int, answer: Answer) -> Reading:
    found = answer.summary["n_equilibria"], answer.summary["n_stable"]
    return f"{found[0]} equilibria, {found[1]} of them stable", found == (equilibria, stable)


def _cycles(printed: bool, answer: Answer) -> Reading:
    period, region = answer.summary["period"], answer.summary["region"]
    fate = f"a limit cycle of period {wording.number(period, 5)}" if period else "a fixed point"
    return f"{fate}, in region {region}".replace("'", "′"), bool(period) == printed


def _outer_radii(printed: list[float], answer: Answer) -> Reading:
    table = answer.tables["equilibria"]
    radii = table["R"][(abs(table["theta"]) < 1e-6) & (table["R"] > 1e-6)].tolist()
    agrees = len(radii) == len(printed) and np.allclose(radii, printed, rtol=1e-4)
    return f"R = {_listed(radii)}", agrees


def _centres_eigenvalue(answer: Answer) -> Reading:
    table = answer.tables["equilibria"]
    found = eigenvalues_of(table)[0, shares_of(table).min(axis=0).argmax()]
    return wording.complex_number(complex(found)), abs(found - complex(0.5, 0.866)) < 1e-3


def _series_error(answer: Answer) -> Reading:
    exact = shares_of(answer.tables["equilibria"]).T
    error = float(abs(outer_series(3, 2, 0.03)[:, None] - exact).max(axis=2).min(axis=1).max())
    return f"within {wording.number(error, 2)}", error < 0.01


def _claim(
    study: str,
    where: str,
    subject: str,
    printed: str,
    query: str,
    read: Callable[[Answer], Reading],
    why: str = "",
) -> Claim:
    return Claim("jaramillo", where, subject, printed, study, query, read, f"{PAGE}&{query}", why)


_branches, _orbit = partial(_claim, "branch"), partial(_claim, "may-leonard")


def _plane(where: str, subject: str, printed: str, query: str, names: str) -> Claim:
    return _claim("regions", where, subject, printed, query, partial(_regions, names))


def _equal(panel: str, mu: str, printed: str, radii: list[float], why: str = "") -> Claim:
    query = f"{FIGURE_SEVEN}&mu={mu}"
    return Claim(
        "jaramillo",
        f"Fig. 7{panel}",
        f"The outer fixed points at θ = 0, for α = β = 2 and μ = {mu}",
        printed,
        "may-leonard",
        f"alpha=2&{query}",
        partial(_outer_radii, radii),
        f"./bifurcation?model=equal-harm&{query}",
        why,
    )


CLAIMS = (
    _plane("Fig. 1", "The regions without mutation", "A, B, C", "mu=0", "ABC"),
    _plane("Fig. 2", "The regions at μ = 0.03", "A, B, C, D", "mu=0.03", "ABCD"),
    _plane(
        "Fig. 3a",
        "The regions for β = 0.5",
        "no positive outer equilibria, so neither B nor D",
        "plane=mu-alpha&beta=0.5",
        "AC",
    ),
    _branches(
        "Fig. 4",
        "The folds in β at α = 1.5",
        "around 1.29, and 2.55",
        "alpha=1.5&vary=beta&low=1.2&high=3",
        partial(_numbers, "folds", [1.29, 2.55], 0.005),
    ),
    _branches(
        "Figs. 5, 6",
        "The Hopf point in α at β = 2 and μ = 0.03",
        "α + β = 2.6585, so 0.6585",
        ACROSS_THE_LOOP,
        partial(_numbers, "hopfs", [0.6585], 5e-5),
    ),
    _branches(
        "Eq. 24",
        "The first Lyapunov coefficient at that Hopf point",
        "−(α + β − 2)(α + β + 4)/(6ω)",
        ACROSS_THE_LOOP,
        _equation_24,
    ),
    Claim(
        "jaramillo",
        "Fig. 6",
        "The values of α between which the Hopf line lies inside the fold curve",
        "1.272 and 1.3865",
        "regions",
        "mu=0.03",
        _hopf_line_inside_the_fold,
        f"{PAGE}&alpha=1.3&beta=557/410&across=1.2,1.5&up=1.2,1.5",
    ),
    _orbit(
        "Fig. 6b",
        "An orbit on the Hopf line, outside the fold curve",
        "periodic",
        "alpha=1&beta=68/41&t_end=1000",
        partial(_cycles, True),
        "Over a short time it looks so. On the line itself eq. 24's negative ℓ₁ makes its radius "
        "fall as 1/√t, and the cycle begins just beyond the line.",
    ),
    _orbit(
        "Section IV C",
        "An orbit from near the centre, at α = 1.29 and β = 1.372",
        "no periodic orbits bifurcate from the Hopf point into region B",
        COEXISTING,
        partial(_cycles, False),
        "The Hopf point is supercritical there too, by the paper's own eq. 24. Its cycle lies "
        "between the three saddles, and soon meets them. Integration and collocation both find it.",
    ),
    _orbit(
        "Eq. 29",
        "The centre's eigenvalue λ + iω, at α = 1, β = 2 and μ = 0",
        "0.5 + 0.866i",
        "alpha=1&beta=2&mu=0",
        _centres_eigenvalue,
        "λ and ω each lack a division by σ = 1 + α + β, which is 4 here. Eq. 8b has it.",
    ),
    _equal("a", "1/15", "R = 0.14815", [0.14815]),
    _equal("b", "209/3000", "R = 0.13505 and 0.0097616", [0.13505, 0.0097616]),
    _equal(
        "c",
        "43/600",
        "the positive fixed point is lost",
        [],
        "The figure's orbit does end at the centre, because it starts in the centre's basin. The "
        "outer points last until the fold in the next row, as the paper's eq. 33 also says.",
    ),
    Claim(
        "jaramillo",
        "Fig. 8",
        "The largest μ with outer fixed points, for α = β = 2",
        "where eq. 33's root vanishes, 0.0775255",
        "branch",
        "alpha=2&beta=2&vary=mu",
        partial(_numbers, "folds", [0.0775255], 1e-7),
        "./bifurcation?model=equal-harm",
    ),
    _branches(
        "Section IV E",
        "The folds in α at β = 2 and μ = 0.03",
        "1.3993 and 6.4363",
        ACROSS_THE_LOOP,
        partial(_numbers, "folds", [1.3993, 6.4363], 1e-4),
        "Counting the equilibria by Newton's method decides it. At α = 6.43, inside the printed "
        "range, the outer ones are gone, as the next row shows.",
    ),
    _orbit(
        "Fig. 4",
        "The equilibria at α = 6.43 and β = 2, just past the computed fold",
        "only the origin and the centre, outside the fold curve",
        "alpha=6.43&beta=2",
        partial(_counts, 2, 0),
    ),
    _orbit(
        "Fig. 9",
        "The second-order series against the outer equilibria, at α = 3 and β = 2",
        "a close estimate",
        "alpha=3&beta=2",
        _series_error,
    ),
    _orbit(
        "Fig. 10",
        "The equilibria there, with the origin and the centre",
        "six outer ones, three of them stable",
        "alpha=3&beta=2",
        partial(_counts, 8, 3),
    ),
    _orbit(
        "Fig. 11",
        "The orbit at α = 1.3224 and β = 1.6018",
        "periodic",
        "alpha=1.3224&beta=1.6018&start=0.3548,0.2548,0.2548&t_end=3000",
        partial(_cycles, True),
    ),
    _orbit(
        "Fig. 12",
        "The equilibria at α = β = 1.3",
        "eight, with the centre and three outer ones stable",
        "alpha=1.3&beta=1.3&start=0.01,0.8,0.7&t_end=600",
        partial(_counts, 8, 4),
    ),
)
