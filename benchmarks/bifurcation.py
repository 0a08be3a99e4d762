"""Continuation, and the bifurcation page's answer to a click."""

import statistics
from collections.abc import Iterator

import numpy as np
from scipy.integrate import solve_ivp

import cyclic_dash
from benchmarks.harness import (
    Row,
    duration,
    live_dashboard,
    median_seconds,
    timed_answers,
    timed_slider,
)
from cyclic_dash.models.papers import MAY_LEONARD

PLACES = {"A": (0.8, 1.1), "B": (3, 2), "C": (0.8, 2.5), "D": (1.3, 1.3)}
LOOP = {"beta": 2, "mu": 0.03, "vary": "alpha"}


def _branch_seconds() -> tuple[float, float]:
    """Until every equilibrium is there, and until every cycle is."""
    answers = list(timed_answers("branch", **LOOP))

    def complete(table: str) -> float:
        sizes = [len(answer.tables.get(table, {}).get("branch", ())) for _, answer in answers]
        return answers[sizes.index(sizes[-1])][0]

    return complete("equilibria"), complete("cycles")


def _scipy_orbit() -> None:
    p, start = (*PLACES["C"], 0.03), np.array([0.5, 0.4, 0.1])
    solve_ivp(
        lambda t, x: MAY_LEONARD.drift(x, p), (0, 200), start, "DOP853", rtol=1e-9, atol=1e-12
    )


def measure() -> Iterator[Row]:
    slowest = max(
        median_seconds(lambda a=alpha, b=beta: cyclic_dash.run("may-leonard", alpha=a, beta=b))
        for alpha, beta in PLACES.values()
    )
    yield Row(
        "all equilibria, the orbit and its attractor, in the slowest region", duration(slowest)
    )
    yield Row("the orbit alone, by SciPy's DOP853", duration(median_seconds(_scipy_orbit)))

    equilibria, cycles = map(
        statistics.median, zip(*(_branch_seconds() for _ in range(5)), strict=True)
    )
    yield Row("a whole branch diagram of equilibria", duration(equilibria), "0.3 s")
    yield Row("with both its branches of cycles", duration(cycles), "2 s")
    plane = max(
        median_seconds(lambda m=mu: cyclic_dash.run("regions", mu=m), 3) for mu in (0, 0.003, 0.03)
    )
    yield Row("the α–β plane, for the slowest of three values of μ", duration(plane), "1 s")

    with live_dashboard() as (dashboard, _):
        for viewpoint in ("3d", "shares"):
            dashboard.open(f"bifurcation?portrait={viewpoint}&alpha=1.3")
            taken = timed_slider(dashboard, "alpha")
            what = f"from a change of α to the redrawn portrait ({viewpoint}), in Chromium"
            yield Row(what, taken, "150 ms")
