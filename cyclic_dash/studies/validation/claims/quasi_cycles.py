"""Quasi-cycles and escape times (Mobilia 2010, section 4)."""

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.study import Answer, Table
from cyclic_dash.studies.validation.claim import Claim, Reading

FIG_6 = "epsilon=1.25&mu=0.008&N=600&start=0.4,0.4,0.2&replicas=250&t_end=400"
REPELLING = "epsilon=1.5&radius=0.15&compare=0.15&N_min=1000&N_max=4000&points=2&runs=2000"
# Eq. 17 at zero lag, and eq. 14 at Ω = 0, with the values of fig. 8.
PRINTED_VARIANCE = 4 * 1.03 / (3 * 300 * (0.5 / 6 + 0.03))
PRINTED_POWER = 8 * 1.03 / (9 * 300 * 0.4476**2)
SIX_TIMES = "Eq. 17 is six times the integral of the paper's own spectrum, eq. 14."
LOWER_PEAK = (
    "Wide orbits turn more slowly, so at N = 300 the peak lies about 5% below the linear "
    "theory's. Simulation and the master equation agree on this."
)


def _swing(table: Table, begin: float, end: float) -> float:
    """The amplitude of rock's share, as if it were a sine."""
    during = (table["t"] >= begin) & (table["t"] <= end)
    return float(np.sqrt(2) * table["rock"][during].std())


def _only_the_mean_settles(answer: Answer) -> Reading:
    one, mean = (_swing(answer.tables[name], 60, 120) for name in ("path", "mean"))
    text = f"amplitude {wording.number(one, 2)} for one, {wording.number(mean, 2)} for the mean"
    return text, mean < one / 5


def _keeps_cycling(answer: Answer) -> Reading:
    early, late = (_swing(answer.tables["path"], begin, begin + 200) for begin in (0, 200))
    return f"amplitude {wording.number(early, 2)}, then {wording.number(late, 2)}", late > early / 2


def _mean_keeps_cycling(answer: Answer) -> Reading:
    early, late = (_swing(answer.tables["mean"], begin, begin + 50) for begin in (0, 350))
    text = f"amplitude {wording.number(early, 2)} at first, {wording.number(late, 2)} by t = 400"
    return text, late > early / 2


def _peak(printed: float, within: float, answer: Answer) -> Reading:
    peak = answer.summary["peak"]
    return wording.measured(peak, answer.summary["peak_stderr"]), abs(peak - printed) < within


def _power(answer: Answer) -> Reading:
    both = 2 * answer.tables["spectrum"]["power"][0]
    return wording.number(both, 4), abs(both / PRINTED_POWER - 1) < 1e-3


def _variance(answer: Answer) -> Reading:
    variance = answer.summary["variance"]
    return wording.number(variance), abs(variance / PRINTED_VARIANCE - 1) < 0.2


def _follows_eq_21(answer: Answer) -> Reading:
    points, theory = answer.tables["points"], answer.tables["theory"]
    ratios = points["time"] / np.interp(points["N"], theory["N"], theory["time"])
    worst = float(abs(ratios - 1).max())
    return f"within {wording.number(100 * worst, 2)}%", worst < 0.06


def _logarithmic(answer: Answer) -> Reading:
    table = answer.tables["points"]
    span = np.log(table["N"][1] / table["N"][0])
    slope, error = np.diff(table["time"])[0] / span, np.hypot(*table["stderr"]) / span
    return wording.measured(slope, error), abs(slope - 9.375) < 3 * error


def _escape_time(answer: Answer) -> Reading:
    time, error = answer.summary["time"], answer.summary["stderr"]
    return wording.measured(time, error), abs(time / 5.741 - 1) < 0.06


CLAIMS = (
    Claim(
        "mobilia",
        "Fig. 5",
        "Rock's share after t = 60, in one population and in the mean of 200",
        "one keeps oscillating, and the mean settles",
        "moran-paths",
        "",
        _only_the_mean_settles,
        "./quasi-cycles",
    ),
    Claim(
        "mobilia",
        "Figs. 6, 7",
        "One population round the limit cycle, before and after t = 200",
        "erratic, of non-vanishing amplitude",
        "moran-paths",
        FIG_6,
        _keeps_cycling,
        f"./quasi-cycles?{FIG_6}",
    ),
    Claim(
        "mobilia",
        "Fig. 6",
        "The mean of 250 populations round the limit cycle",
        "oscillations of non-vanishing amplitude",
        "moran-paths",
        FIG_6,
        _mean_keeps_cycling,
        f"./quasi-cycles?{FIG_6}",
        "Each population keeps its amplitude, but they lose step within about ten turns. The "
        "master equation's exact autocovariance, drawn on the same page, decays too.",
    ),
    Claim(
        "mobilia",
        "Fig. 8",
        "The peak of the simulated spectrum",
        "about 0.43",
        "quasi-cycles",
        "",
        lambda answer: _peak(0.43, 0.01, answer),
        "./quasi-cycles",
        LOWER_PEAK,
    ),
    Claim(
        "mobilia",
        "Fig. 8",
        "The same peak, from the master equation",
        "about 0.43",
        "quasi-cycles",
        "method=master",
        lambda answer: _peak(0.43, 0.01, answer),
        "./quasi-cycles?method=master",
        "This is the exact check on the simulation.",
    ),
    Claim(
        "mobilia",
        "Fig. 9",
        "The exact escape time against eq. 21, for λ < 0, R = 0.1 and N from 300 to 900",
        "excellent agreement",
        "escape-sweep",
        "method=master&compare=0.1&N_min=300&N_max=900&points=3",
        _follows_eq_21,
        "./quasi-cycles?view=escape&axes=paper",
    ),
    Claim(
        "mobilia",
        "Fig. 9",
        "The slope of the simulated escape time against ln N, for λ > 0 and R = 0.15",
        "1/2λ, which is 9.375",
        "escape-sweep",
        REPELLING,
        _logarithmic,
        "./quasi-cycles?view=escape&epsilon=1.5&N_min=500&N_max=4000&N=1000&axes=paper",
    ),
    Claim(
        "mobilia",
        "Eq. 14",
        "The linear-noise spectrum of two shares together, at Ω = 0",
        f"a formula that gives {wording.number(PRINTED_POWER, 4)}",
        "quasi-cycles",
        "method=lna",
        _power,
        "./quasi-cycles?method=lna",
    ),
    Claim(
        "mobilia",
        "Eq. 15",
        "The peak of the linear-noise spectrum",
        "0.4328",
        "quasi-cycles",
        "method=lna",
        lambda answer: _peak(0.4328, 5e-5, answer),
        "./quasi-cycles?method=lna",
    ),
    Claim(
        "mobilia",
        "Eq. 17",
        "The linear-noise variance of a share, with the values of fig. 8",
        f"a formula that gives {wording.number(PRINTED_VARIANCE)}",
        "quasi-cycles",
        "method=lna",
        _variance,
        "./quasi-cycles?view=variance",
        SIX_TIMES,
    ),
    Claim(
        "mobilia",
        "Eq. 17",
        "The same variance, from the master equation",
        f"a formula that gives {wording.number(PRINTED_VARIANCE)}",
        "quasi-cycles",
        "method=master",
        _variance,
        "./quasi-cycles?view=variance&method=master",
        "This is the exact check. It is within 8% of the smaller value.",
    ),
    Claim(
        "mobilia",
        "Eq. 21",
        "The simulated escape time at N = 300 and R = 0.1",
        "a formula that gives 5.741",
        "escape",
        "runs=10000",
        _escape_time,
        "./quasi-cycles?view=escape",
    ),
)
