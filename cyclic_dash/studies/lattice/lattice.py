"""One run on the lattice, beside its approximations: Merckens et al. (2009), fig. 15."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.threads import in_parallel
from cyclic_dash.solvers.lattice.attempts import ATTEMPTS_PER_CALL, Lattice
from cyclic_dash.studies.lattice import patterns
from cyclic_dash.studies.lattice.approximations import approximations
from cyclic_dash.studies.lattice.lattice_setup import ATTEMPTS, EPOCHS, Setup
from cyclic_dash.studies.model.portrait import meanwhile
from cyclic_dash.studies.study import Answer, Study, Table

MOST_SAMPLES = 4000
# The work allowed for each approximation, in rough seconds.
THEORY_BUDGET = 5.0


class LatticeParams(Setup):
    epochs: Annotated[int, EPOCHS] = 100

    def check(self) -> None:
        super().check()
        needed = self.epochs * self.per_epoch()
        ATTEMPTS.enforce(needed, "epochs", "Lower epochs, size, or the rates or mobility.")

    def sample_epochs(self) -> Array:
        stride = math.ceil(self.epochs / MOST_SAMPLES)
        return np.append(np.arange(0, self.epochs, stride), self.epochs)


def run(params: LatticeParams) -> Iterator[Answer]:
    """One exact run of the invasion rule or the mobile rule, for any food web."""
    lattice, epochs = params.new_lattice(), params.sample_epochs()
    samples, notes = [lattice.shares()], list[str]()
    theory: dict[str, Table] = {}

    def so_far(last: Array | None = None) -> Answer:
        answer = answer_for(params, epochs[: len(samples)], samples, theory, last)
        progress = 1 if answer.final else answer.summary["epoch"] / params.epochs
        return replace(answer, progress=progress, notes=tuple(notes))

    for name, each in approximations(params.rule, params.web(), params.contacts()).items():
        yield so_far()
        work = each.following(each.start(lattice.grid), epochs.astype(float), budget=THEORY_BUDGET)
        orbit = yield from meanwhile(work, so_far().summary, (0, 0), so_far().tables)
        theory[name] = series(params, orbit.times, each.to_shares(orbit.densities))
        if orbit.stop and orbit.stop.cause == "budget":
            notes.append(f"The {name} is followed only to epoch {orbit.times[-1]:,.0f}.")
    while len(samples) < len(epochs) and samples[-1].max() < 1:
        yield so_far()
        in_parallel([partial(_record, lattice, epochs, samples)])
    yield so_far(lattice.grid)


def _record(lattice: Lattice, epochs: Array, samples: list[Array]) -> None:
    """Run for one turn, adding a sample at each of the epochs that it passes."""
    pause = lattice.attempts + ATTEMPTS_PER_CALL
    for epoch in epochs[len(samples) :].tolist():
        due = epoch * lattice.moves.per_epoch
        lattice.advance_to(min(due, pause))
        if due > pause:
            return
        samples.append(lattice.shares())
        if samples[-1].max() == 1:
            return


def answer_for(
    params: Setup,
    epochs: Array,
    samples: Sequence[Array],
    theory: Mapping[str, Table],
    last: Array | None = None,
) -> Answer:
    """`samples` are the shares at the `epochs`. `last` is the lattice once the run has ended."""
    web, (*history, empty) = params.web(), np.array(samples).T
    shares = [float(each[-1]) for each in history]
    survivors = [name for name, share in zip(web.names, shares, strict=True) if share]
    allies = [] if last is None else patterns.alliances(last, web)
    summary = {
        "species": list(web.names),
        "shares": shares,
        "empty": float(empty[-1]),
        "epoch": epochs[-1].item(),
        "survivors": survivors,
        "alliances": [[web.names[k] for k in group] for group in allies],
        "wavelength": None if last is None else params.wavelength(last),
    }
    tables = {"shares": {**series(params, epochs, history), "empty": empty}, **theory}
    if last is None:
        return Answer(summary, tables, "running")
    tables["lattice"] = {"state": last.ravel()}
    return Answer(summary, tables, "done" if len(survivors) > 1 else "extinction")


def series(params: Setup, epochs: Array, shares: Iterable[Array]) -> Table:
    return {"epoch": epochs, **dict(zip(params.columns(), shares, strict=True))}


STUDY = Study("lattice", LatticeParams, run)
