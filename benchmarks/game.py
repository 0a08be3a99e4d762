"""A user's own game, with Nashpy beside the equilibria and EGTtools beside the fixation chances."""

import warnings
from collections.abc import Iterator

import egttools
import nashpy
import numpy as np

from benchmarks.harness import Row, duration, median_seconds, timed_answers
from cyclic_dash import run

CYCLE = np.array([[0.0, -1.3, 1], [1, 0, -1.3], [-1.3, 1, 0]])
POPULATION, SELECTION = 10_000, 0.001


def equilibria(payoff: np.ndarray) -> list[list[float]]:
    answers = timed_answers("game", payoff=payoff.tolist())
    return next(answer.summary["nash"] for _, answer in answers if answer.summary.get("nash"))


def with_nashpy(payoff: np.ndarray) -> list[np.ndarray]:
    """It finds the asymmetric equilibria too."""
    with warnings.catch_warnings(action="ignore"):
        pairs = nashpy.Game(payoff, payoff.T).support_enumeration()
        return [rows for rows, columns in pairs if np.allclose(rows, columns)]


def fixation() -> np.ndarray:
    given = {"payoff": CYCLE.tolist(), "N": POPULATION, "selection": SELECTION}
    return np.array(run("game-fixation", **given).summary["fixation"])


def with_egttools() -> np.ndarray:
    game = egttools.games.Matrix2PlayerGameHolder(len(CYCLE), CYCLE)
    process = egttools.analytical.PairwiseComparison(POPULATION, game)
    return process.calculate_transition_and_fixation_matrix_sml(SELECTION)[1]


def measure() -> Iterator[Row]:
    random = np.random.default_rng(1)
    for size in (5, 7, 12):
        payoff = random.normal(size=(size, size)).round(4)
        measured = duration(median_seconds(lambda p=payoff: equilibria(p), 3))
        if size < 12:
            measured += f"; Nashpy {duration(median_seconds(lambda p=payoff: with_nashpy(p), 1))}"
        yield Row(f"Nash equilibria and ESS of {size} strategies", measured, "1 s" * (size == 12))

    # EGTtools gives a chance below 1e-7 as zero.
    np.testing.assert_allclose(fixation(), with_egttools(), rtol=1e-6, atol=1e-7)
    ours, theirs = median_seconds(fixation), median_seconds(with_egttools, 3)
    yield Row(
        "the fixation table of three strategies at N = 10,000",
        f"{duration(ours)}; EGTtools {duration(theirs)}, or {theirs / ours:.0f}× as long",
        "10×",
    )
