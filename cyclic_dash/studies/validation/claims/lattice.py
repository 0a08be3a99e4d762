"""Fixation on the lattice, and the pair approximation (Merckens et al. 2009)."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.studies import wording
from cyclic_dash.studies.common import shares_of
from cyclic_dash.studies.study import Answer
from cyclic_dash.studies.validation.claim import Claim, Reading

MOSTLY_ROCK = "start=0.9,0.05,0.05"
PRINTED_TRIALS = 10_000
SYMMETRIC = "start=2/15,0.1,0.1,2/15,0.1,2/15&t_end=40"
SIZES = f"{MOSTLY_ROCK}&sizes=10,30,45,60,75&trials=400"


def _listed(values: Iterable[float], digits: int = 3) -> str:
    return ", ".join(wording.number(each, digits) for each in values)


def _measured(values: Array, errors: Array) -> str:
    return ", ".join(map(wording.measured, values, errors))


def _undecided(answer: Answer) -> tuple[Array, str]:
    chances, trials = (answer.tables["outcomes"][name] for name in ("undecided", "trials"))
    return chances, _measured(chances, np.sqrt(chances * (1 - chances) / trials))


def _counts(printed: tuple[int, ...], columns: list[str], answer: Answer) -> Reading:
    """Both counts are samples. They agree if they are within three standard errors."""
    row = answer.tables["outcome"]
    chances = np.array([row[column][0] for column in columns])
    counts, spreads = PRINTED_TRIALS * chances, PRINTED_TRIALS * np.sqrt(chances * (1 - chances))
    ours, theirs = spreads / math.sqrt(row["trials"][0]), spreads / math.sqrt(PRINTED_TRIALS)
    agrees = (abs(counts - printed) < 3 * np.hypot(ours, theirs)).all()
    return f"{_measured(counts, ours)} in 10,000", bool(agrees)


def _mixture_grows(answer: Answer) -> Reading:
    mixed, text = _undecided(answer)
    return text, bool((np.diff(mixed) >= 0).all() and mixed[-1] > 0.95)


def _prey_leads(answer: Answer) -> Reading:
    table = answer.tables["outcomes"]
    leaders = [SPECIES[k] for k in shares_of(table).argmax(axis=0)[1:4]]
    chances = _measured(table["scissors corrected"][1:4], table["scissors corrected stderr"][1:4])
    return f"{', '.join(leaders)}, with chances {chances}", set(leaders) == {"scissors"}


def _time_grows(answer: Answer) -> Reading:
    times, errors = (answer.tables["outcomes"][name] for name in ("time", "time stderr"))
    return f"{_measured(times, errors)} epochs", bool(times[2] / times[1] > times[1] / times[0] > 1)


def _milder_start(answer: Answer) -> Reading:
    mixed, text = _undecided(answer)
    return f"undecided: {text}", bool(mixed[0] < 0.5 and mixed[1] > 0.95)


def _weakest_leads(answer: Answer) -> Reading:
    means = shares_of(answer.tables["shares"])[:, 200:].mean(axis=1)
    return f"mean shares {_listed(means, 2)}", bool(means.argmax() == 0)


def _fixed_point(answer: Answer) -> Reading:
    like, unlike = (27 * each for each in answer.summary["fixed_point"][:2])
    text = f"{wording.number(like, 10)}/27 and {wording.number(unlike, 10)}/27"
    return text, math.isclose(like, 5) and math.isclose(unlike, 2)


def _eigenvalues(answer: Answer) -> Reading:
    table = answer.tables["eigenvalues"]
    values = table["real part"] + 1j * table["imaginary part"]
    growing, real, decaying = values[values.imag >= 0]
    text = ", ".join(
        [wording.number(real.real, 6)]
        + [
            f"{wording.number(z.real, 6)} ± {wording.number(z.imag, 6)}i"
            for z in (decaying, growing)
        ]
    )
    printed = (-0.5, -0.523755 + 0.351501j, 0.0237548 + 0.351501j)
    return text, np.allclose((real, decaying, growing), printed, rtol=0, atol=1e-6)


def _paper_wins(answer: Answer) -> Reading:
    paper = answer.summary["final"][1]
    return f"paper's share is {wording.number(paper, 6)} at t = 100", paper > 1 - 1e-6


def _reigns_lengthen(answer: Answer) -> Reading:
    orbit = answer.tables["orbit"]
    changes = orbit["t"][np.flatnonzero(np.diff(shares_of(orbit).argmax(axis=0)))]
    reigns = np.diff(changes)[-4:]
    return f"the last four reigns are {_listed(reigns)} epochs", bool((np.diff(reigns) > 0).all())


def _converges(answer: Answer) -> Reading:
    final = answer.summary["final_pairs"]
    return _listed(final[:2], 6), np.allclose(final, answer.summary["fixed_point"], atol=1e-8)


def _neither_fits(answer: Answer) -> Reading:
    names = {"shares": "lattice", "mean field": "mean field", "pair approximation": "pairs"}
    lowest = [shares_of(answer.tables[name])[:, -50:].min() for name in names]
    text = ", ".join(
        f"{name} {wording.number(low, 2)}" for name, low in zip(names.values(), lowest, strict=True)
    )
    return f"lowest late share: {text}", bool(lowest[0] > lowest[1] > 1000 * lowest[2])


def _claim(
    where: str,
    subject: str,
    printed: str,
    study: str,
    query: str,
    read: Callable[[Answer], Reading],
    difference: str = "",
) -> Claim:
    """The link opens the study's view with the same values, but for the number of trials."""
    views = {"lattice": "live&rule=invasion", "pairs": "pairs"}
    link = f"./lattice?view={views.get(study, 'fixation')}&{query.partition('&trials')[0]}"
    return Claim("merckens", where, subject, printed, study, query, read, link, difference)


def _mixed_row(size: int, printed: tuple[int, ...], trials: int, difference: str = "") -> Claim:
    return _claim(
        "Fig. 2",
        f"Trials still mixed at epoch 100, on {size}×{size} sites",
        f"{' + '.join(map(str, printed))} = {sum(printed):,} in 10,000",
        "fixation",
        f"{MOSTLY_ROCK}&size={size}&trials={trials}",
        partial(_counts, (sum(printed),), ["undecided"]),
        difference,
    )


CLAIMS = (
    _claim(
        "Fig. 1",
        "The chance of a mixture at epoch 100, for L = 10, 30, 45, 60 and 75",
        "rises with size, to almost every time",
        "fixation-sweep",
        SIZES,
        _mixture_grows,
    ),
    _claim(
        "Fig. 2",
        "Late wins of rock, paper and scissors, on 15×15 sites",
        "364, 345, 361 in 10,000",
        "fixation",
        f"{MOSTLY_ROCK}&size=15&horizon=50000&trials={PRINTED_TRIALS}",
        partial(_counts, (364, 345, 361), [f"{name} later" for name in SPECIES]),
    ),
    _mixed_row(13, (162, 188, 191), PRINTED_TRIALS),
    _mixed_row(
        14,
        (256, 238, 200),
        4 * PRINTED_TRIALS,
        "The printed row is over three standard errors low. The rows for 13 and 15 agree, and "
        "the value here lies midway between them. The simulator is tested against the exact "
        "Markov chain of a 3×3 lattice.",
    ),
    _mixed_row(20, (869, 819, 824), PRINTED_TRIALS),
    _claim(
        "Fig. 3",
        "The mean time to fixation, for L = 6, 12 and 18",
        "increases greatly",
        "fixation-sweep",
        f"{MOSTLY_ROCK}&sizes=6,12,18&horizon=50000&trials=1000",
        _time_grows,
    ),
    _claim(
        "Fig. 3",
        "The likeliest winner, for L = 30, 45 and 60",
        "the prey of the dominant species",
        "fixation-sweep",
        SIZES,
        _prey_leads,
    ),
    _claim(
        "Fig. 4",
        "Early fixation from the shares 0.6, 0.2, 0.2, for L = 10 and 40",
        "less frequent with size, until it almost never occurs",
        "fixation-sweep",
        "start=0.6,0.2,0.2&sizes=10,40&trials=400",
        _milder_start,
    ),
    _claim(
        "Fig. 6",
        "The pair approximation with only rock and paper",
        "paper completely dominates",
        "pairs",
        "start=0.98,0.02,0&t_end=100",
        _paper_wins,
    ),
    _claim(
        "Figs. 5, 7–12",
        "The orbit from P[RR] = 0.2, with the other pairs at 0.1",
        "oscillations of growing period, towards a heteroclinic cycle",
        "pairs",
        "t_end=500",
        _reigns_lengthen,
    ),
    _claim(
        "Figs. 13, 14",
        "Where P[RR] and P[RP] end from a symmetric start",
        "5/27 and 2/27",
        "pairs",
        SYMMETRIC,
        _converges,
    ),
    _claim(
        "Fig. 15",
        "A large lattice, here 100×100, beside both approximations",
        "resembles neither",
        "lattice",
        "size=100&start=0.6,0.2,0.2&epochs=200",
        _neither_fits,
    ),
    _claim(
        "Section 2",
        "Survival of the weakest, at the rates 0.3, 0.6 and 1",
        "the slowest species tends to hold the most sites",
        "lattice",
        "size=150&rates=0.3,0.6,1&epochs=500",
        _weakest_leads,
    ),
    _claim(
        "Section 4",
        "The like and unlike pairs at the interior fixed point",
        "5/27 and 2/27",
        "pairs",
        "t_end=250",
        _fixed_point,
    ),
    _claim(
        "Section 4",
        "Its eigenvalues, but for the zero that keeps the total",
        "−0.5, −0.523755 ± 0.351501i, 0.0237548 ± 0.351501i",
        "pairs",
        "t_end=250",
        _eigenvalues,
    ),
)
