"""Currents about a fixed point and round a ring (Russell and Blythe 2013)."""

from functools import partial

import numpy as np

from cyclic_dash.studies import wording
from cyclic_dash.studies.study import Answer
from cyclic_dash.studies.validation.claim import Claim, Reading

PATCH = "model=fixed-point"
PATCH_LINK = f"./current?{PATCH}"
RING_LINK = "./current?model=ring"
REDUCED_LINK = "./current?model=ring-reduced"
SAMPLED = "The printed value is a mean of 100 runs, with a standard error near 5/√(total time)."


def _omega(printed: float, answer: Answer, *, signed: bool = True) -> Reading:
    omega, error = answer.summary["omega"], answer.summary["stderr"]
    omega = omega if signed else abs(omega)
    text = wording.measured(omega, error) if error else wording.number(omega, 4)
    return text, abs(omega - printed) <= 0.005 + 2 * (error or 0)


def _fixed_point(answer: Answer) -> Reading:
    count = 1000 * answer.summary["centre"][0]
    return wording.number(count, 4), round(count) == 291


def _printed_share(answer: Answer) -> Reading:
    a, d, c, p = 2.1, 0.5, 2.5, 0.9
    printed, share = (2 * a - d) / ((2 * p - c) * (4 * a + 2 * p + c)), answer.summary["centre"][0]
    text = f"{wording.number(share, 4)}, where the printed form gives {wording.number(printed)}"
    return text, abs(share - printed) < 1e-3


def _annulus(answer: Answer) -> Reading:
    table = answer.tables["density"]
    radii = np.hypot(table["x_A"] - 1, table["x_B"] - 1)
    mean = float(np.average(radii, weights=table["density"]))
    width = float(np.sqrt(np.average((radii - mean) ** 2, weights=table["density"])))
    return f"radius {mean:.3f}, standard deviation {width:.3f}", width < mean / 10


def _symmetry(answer: Answer) -> Reading:
    phi, f, g = (answer.tables["reduction"][name] for name in ("phi", "f", "g"))
    f_mirrored, g_mirrored = (np.interp(np.pi / 2 - phi, phi, y, period=2 * np.pi) for y in (f, g))
    worst = float(max(abs(f + f_mirrored).max(), abs(g - g_mirrored).max()))
    return f"both to within {wording.number(worst, 1)}", worst < 1e-9


def _printed_drift(answer: Answer) -> Reading:
    phi, f = answer.tables["reduction"]["phi"], answer.tables["reduction"]["f"]
    r, sin, cos = np.sqrt(0.5), np.sin, np.cos
    printed = (
        2 * r * (12 + r**2) * (sin(phi) - cos(phi))
        + 4 * r * (6 + r**2) * (sin(3 * phi) + cos(3 * phi))
        + 20 * r**2 * sin(4 * phi)
        + 2 * r**3 * (sin(5 * phi) - cos(5 * phi))
    ) / (4 * r**2)
    worst = float(abs(f - printed).max())
    return f"the same to within {wording.number(worst, 1)}", worst < 1e-9


def _noise_at_zero(printed: float, answer: Answer) -> Reading:
    table = answer.tables["reduction"]
    variance = float(np.interp(0, table["phi"], table["g"] ** 2))
    return wording.number(variance, 4), abs(variance - printed) < 0.01


def _barriers(answer: Answer) -> Reading:
    barriers = answer.summary["barriers"]
    return " and ".join(f"{each:.2f}" for each in barriers), all(2 < each < 3 for each in barriers)


def _odd_and_rising(answer: Answer) -> Reading:
    omega = np.array(answer.summary["omega"])
    text = f"rises from {wording.number(omega[0])} through 0 to {wording.number(omega[-1])}"
    return text, bool((np.diff(omega) > 0).all() and np.allclose(omega, -omega[::-1]))


def _lingering(answer: Answer) -> Reading:
    phi, density = answer.tables["reduction"]["phi"], answer.tables["reduction"]["density"]
    share = float(density[np.cos(phi - phi[density.argmax()]) > 0].sum() / density.sum())
    return f"{share:.0%} of the time is spent on one half of the ring", share > 0.75


_claim = partial(Claim, "russell")
CLAIMS = (
    _claim(
        "Fig. 1",
        "|ω| by the linear theory, at r₁ = −0.6",
        "0.98",
        "current",
        f"{PATCH}&method=lna",
        partial(_omega, 0.98, signed=False),
        PATCH_LINK,
        "The printed value is ten times this one. The master equation, in the next row, decides.",
    ),
    _claim(
        "Fig. 1",
        "|ω| of the process itself, here from its master equation at N = 1000",
        "0.97",
        "current",
        f"{PATCH}&method=master",
        partial(_omega, 0.97, signed=False),
        f"{PATCH_LINK}&method=ssa",
        "Again a factor of ten. Exact simulation, which the link opens, agrees with this value.",
    ),
    _claim(
        "Fig. 1",
        "ω at r₁ = r₂ = 0",
        "no current",
        "current",
        f"{PATCH}&r1=0&method=lna",
        partial(_omega, 0),
        f"{PATCH_LINK}&r1=0",
    ),
    _claim(
        "Fig. 2",
        "Each species' number at the fixed point, at N = 1000",
        "291",
        "current",
        f"{PATCH}&method=lna",
        _fixed_point,
        f"{PATCH_LINK}&flow=on",
    ),
    _claim(
        "Eq. 6",
        "The share at the fixed point",
        "(2a − d)/((2p − c)(4a + 2p + c))",
        "current",
        f"{PATCH}&method=lna",
        _printed_share,
        f"{PATCH_LINK}&flow=on",
        "The factor 2p − c does not belong. Without it the formula gives the 291 of fig. 2.",
    ),
    _claim(
        "Fig. 3",
        "The ring at K = 5000, with no extra noise",
        "an annulus of large radius relative to its width",
        "current",
        "p1=0&method=fokker-planck",
        _annulus,
        f"{RING_LINK}&p1=0",
    ),
    _claim(
        "Fig. 4",
        "The drift f and the noise g about φ = π/4",
        "f is odd and g is even",
        "current",
        "p1=0&method=polar",
        _symmetry,
        f"{REDUCED_LINK}&p1=0",
    ),
    _claim(
        "Eq. 32",
        "The polar drift f, at q = 0.5",
        "a series up to 5φ",
        "current",
        "p1=0&method=polar",
        _printed_drift,
        f"{REDUCED_LINK}&p1=0",
    ),
    _claim(
        "Eq. 33",
        "g² at φ = 0, with q = 0.5 and no extra noise",
        "a series that gives 46.67",
        "current",
        "p1=0&method=polar",
        partial(_noise_at_zero, 46.67),
        f"{REDUCED_LINK}&p1=0",
        "The paper's own eqs. 22 and A.6 give the value computed here.",
    ),
    _claim(
        "Eq. 56",
        "g² at φ = 0, with q = 0.5 and p₁ = 20",
        "p₁ adds nothing there, so 46.67 again",
        "current",
        "method=polar",
        partial(_noise_at_zero, 46.67),
        REDUCED_LINK,
        "Eqs. 54 and 55 add the same noise to both species, and A.6 then gives this value.",
    ),
    _claim(
        "Fig. 5a",
        "ω in two dimensions, from the Fokker–Planck equation at K = 5000 and p₁ = 20",
        "−0.97",
        "current",
        "method=fokker-planck",
        partial(_omega, -0.97),
        RING_LINK,
        f"{SAMPLED} The next row is an independent check.",
    ),
    _claim(
        "Fig. 5a",
        "The same, from 256 Langevin runs of length 32",
        "−0.97",
        "current",
        "method=sde&replicas=256",
        partial(_omega, -0.97),
        f"{RING_LINK}&method=sde",
        "It bears out the Fokker–Planck equation.",
    ),
    _claim(
        "Fig. 5b",
        "ω of the polar reduction, by exact quadrature",
        "−1.27",
        "current",
        "method=polar",
        partial(_omega, -1.27),
        f"{RING_LINK}&method=polar-sde",
        f"{SAMPLED} Longer runs, which the link opens, agree with the quadrature.",
    ),
    _claim(
        "Fig. 6",
        "The potential's barriers at p₁ = 20, in units of D",
        "between 2 and 3",
        "current",
        "method=kramers",
        _barriers,
        REDUCED_LINK,
    ),
    _claim(
        "Eq. 76",
        "Kramers' estimate at p₁ = 20",
        "−0.83",
        "current",
        "method=kramers",
        partial(_omega, -0.83),
        REDUCED_LINK,
        "The printed value is in units of θ and not radians, and uses appendix B's approximate "
        "potential. Neither is near the exact quadrature, since the barriers are low.",
    ),
    _claim(
        "Fig. 7",
        "ω of the polar reduction, as p₂ − p₁ goes from −20 to 20",
        "zero at p₁ = p₂, and of opposite signs on the two sides",
        "current-sweep",
        "method=polar",
        _odd_and_rising,
        "./current?model=ring-sweep",
    ),
    _claim(
        "Fig. 8",
        "A single path at p₁ = 20",
        "diffuses in a small region between jumps of about 2π",
        "current",
        "method=conserved",
        _lingering,
        f"{RING_LINK}&t_end=6",
    ),
)
