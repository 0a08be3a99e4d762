"""Which species takes over a lattice, and when: Merckens et al. (2009), section 2."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.lattice.fixation import NEVER, STALEMATE, Trials
from cyclic_dash.solvers.stochastic.estimates import mean_and_error
from cyclic_dash.studies.common import from_rows, known
from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.lattice.lattice_setup import ATTEMPTS, EPOCHS, Rules, Setup, Size
from cyclic_dash.studies.study import Answer, Estimate, Study
from cyclic_dash.studies.sweep import Simulation, answer_of

# The normal quantile of a 95% interval.
Z = 1.959964

Deadline = Annotated[
    int | None,
    replace(EPOCHS, optional=True, help="When the winners are counted. Empty means L²."),
]
TrialCount = Annotated[int, Number("Trials", 1, 1e6, whole=True, slider=(10, 1e5), log=True)]
Horizon = Annotated[
    int | None,
    replace(
        EPOCHS,
        label="Follow on to epoch",
        optional=True,
        help="Undecided trials run on to this epoch, for their eventual winner and its time.",
    ),
]


class TrialRules(Rules):
    epochs: Deadline = 100
    trials: TrialCount = 1000
    horizon: Horizon = None

    def late_wins_are_even(self) -> bool:
        """Whether a trial that has forgotten its start favours no species, and has a winner."""
        web = self.web()
        neutral = (web.matrix + web.matrix.T + np.eye(len(web.names)) == 0).any()
        return all(self.shares()) and web.is_symmetric() and not neutral


class FixationParams(TrialRules, Setup):
    size: Size = 15

    def check(self) -> None:
        super().check()
        check_work([self], "size")

    def deadline(self) -> int:
        return self.epochs or self.size**2

    def last_epoch(self) -> int:
        return max(self.deadline(), self.horizon or 0)

    def simulation(self) -> Simulation[Trials]:
        streams = self.streams(self.trials)
        trials = Trials(self.moves(), streams, self.layout(), self.shares(), self.last_epoch())
        return Simulation(trials, self._measure, stage=lambda trials: trials.ended)

    def _measure(self, trials: Trials) -> Estimate:
        row = outcome(self, trials.fates())
        return Estimate(summary=row, status="running" if row["trials"] < self.trials else "done")


def check_work(points: list[FixationParams], size: str) -> None:
    """The work is counted as if no trial ended early."""
    needed = sum(each.trials * each.last_epoch() * each.per_epoch() for each in points)
    ATTEMPTS.enforce(needed, "trials", f"Lower trials, epochs, horizon or {size}.")


def wilson_interval(count: int, trials: int) -> tuple[float, float]:
    """Wilson's (1927) 95% interval for a probability, which holds up at 0 and at 1."""
    spread = Z * math.sqrt(count * (trials - count) / trials + Z**2 / 4)
    low, high = ((count + Z**2 / 2 + sign * spread) / (trials + Z**2) for sign in (-1, 1))
    return low if count else 0.0, high if count < trials else 1.0


def _counts_by(epochs: Array, fates: Array, species: list[str]) -> dict[str, Array]:
    """By each epoch: the trials won by each species, undecided, and short of a species."""

    def by_then(times: Array) -> Array:
        return np.searchsorted(np.sort(times), epochs, side="right")

    wins = {name: by_then(fates["fixed"][fates["winner"] == s]) for s, name in enumerate(species)}
    lost = by_then(fates["lost"][fates["lost"] != NEVER])
    return {**wins, "undecided": len(fates) - np.sum(list(wins.values()), axis=0), "lost": lost}


def outcome(params: FixationParams, fates: Array) -> dict[str, float]:
    """One row of statistics. What the trials so far do not tell is NaN."""
    trials, ends = len(fates), np.array([params.deadline(), params.last_epoch()])
    species = params.columns()
    by_end = _counts_by(ends, fates, species)
    counts = {name: int(each[0]) for name, each in by_end.items()}
    counts |= {f"{name} later": int(by_end[name][1]) - counts[name] for name in species}
    mobility = params.mobility if params.rule == "mobile" else math.nan
    row = {"size": params.size, "mobility": mobility, "epochs": ends[0], "trials": trials}
    for name, count in counts.items():
        estimate = (count / trials, *wilson_interval(count, trials)) if trials else [math.nan] * 3
        row[name], row[f"{name} low"], row[f"{name} high"] = estimate
    undecided = row["undecided"] if params.late_wins_are_even() else math.nan
    for name in species:
        # A trial scores 1 for a win, and an equal part of 1 if it is undecided.
        mean, square = (row[name] + undecided / len(species) ** power for power in (1, 2))
        variance = abs(square - mean**2) / (trials - 1) if trials > 1 else math.nan
        row[f"{name} corrected"], row[f"{name} corrected stderr"] = mean, math.sqrt(variance)
    row["unfinished"] = by_end["undecided"][1]
    row["stalemates"] = np.count_nonzero(fates["winner"] == STALEMATE)
    # Leaving out the trials that never ended would bias the mean low.
    timed = trials > 1 and not row["unfinished"]
    row["time"], row["time stderr"] = mean_and_error(fates["fixed"]) if timed else [math.nan] * 2
    return row


def unfinished_notes(params: TrialRules, found: list[Estimate]) -> tuple[str, ...]:
    if any(each.status == "running" for each in found):
        return ()
    if any(each.summary["stalemates"] for each in found):
        return (
            "Some trials end with several species, none of which can invade another. They stay "
            "undecided for ever, so there is no mean time.",
        )
    sizes = sorted({each.summary["size"] for each in found if each.summary["unfinished"]})
    if not (sizes and params.horizon):
        return ()
    return (
        f"At L = {', '.join(map(str, sizes))}, some trials outlast the horizon, so there is no "
        "mean time. Raise horizon.",
    )


def run(params: FixationParams) -> Iterator[Answer]:
    """How often each species takes over a lattice, in many independent trials."""
    simulation = params.simulation()
    for found in simulation.estimates():
        yield _answer(params, found, simulation.ensemble.fates())


def _answer(params: FixationParams, found: Estimate, fates: Array) -> Answer:
    row, species = found.summary, params.columns()
    summary = {
        "species": list(params.web().names),
        "wins": [known(row[name]) for name in species],
        "undecided": known(row["undecided"]),
        "lost": known(row["lost"]),
        "later_wins": [known(row[f"{name} later"]) for name in species],
        "time": known(row["time"]),
        "time_stderr": known(row["time stderr"]),
    }
    epochs = np.unique(np.linspace(0, params.deadline(), 201).round())
    trials = len(fates) or math.nan
    counts = _counts_by(epochs, fates, species)
    course = {name: count / trials for name, count in counts.items()}
    tables = {"outcome": from_rows([row]), "course": {"epoch": epochs, **course}}
    return answer_of([found], summary, tables, unfinished_notes(params, [found]))


STUDY = Study("fixation", FixationParams, run)
