"""One run on the lattice, beside its approximations: Merckens et al. (2009), fig. 15."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Annotated

import numpy as np

from cyclic_dash.models.lattice import EMPTY
from cyclic_dash.models.model import Array
from cyclic_dash.models.pairs import bonds_on
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.solvers.kernels.threads import in_parallel
from cyclic_dash.solvers.lattice.attempts import ATTEMPTS_PER_CALL, Lattice
from cyclic_dash.studies.common import by_species
from cyclic_dash.studies.lattice.approximations import approximations
from cyclic_dash.studies.lattice.lattice_setup import ATTEMPTS, EPOCHS, Setup
from cyclic_dash.studies.study import Answer, Study, Table

MOST_SAMPLES = 4000


class LatticeParams(Setup):
    epochs: Annotated[int, EPOCHS] = 100

    def check(self) -> None:
        needed = self.epochs * self.per_epoch()
        ATTEMPTS.enforce(needed, "epochs", "Lower epochs, size, or the rates or mobility.")

    def sample_epochs(self) -> Array:
        stride = math.ceil(self.epochs / MOST_SAMPLES)
        return np.append(np.arange(0, self.epochs, stride), self.epochs)


def run(params: LatticeParams) -> Iterator[Answer]:
    """One exact run of the invasion rule or the mobile rule on a square lattice."""
    lattice, epochs = params.new_lattice(), params.sample_epochs()
    samples = [lattice.shares()]
    theory: dict[str, Table] = {}
    if params.rule == "invasion":
        yield _answer(params, samples, theory)
        theory = _theory(params, bonds_on(lattice.grid))
    while len(samples) < len(epochs) and samples[-1].max() < 1:
        yield _answer(params, samples, theory)
        in_parallel([partial(_record, lattice, epochs, samples)])
    yield _answer(params, samples, theory, lattice.grid)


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


def _theory(params: LatticeParams, bonds: Array) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for name, each in approximations(params.rates).items():
        orbit = each.follow(each.start(bonds), params.sample_epochs().astype(float))
        tables[name] = {"epoch": orbit.times, **by_species(each.to_shares(orbit.densities))}
    return tables


def wavelength(grid: Array) -> float:
    """The distance, in sites, over which the three species repeat.

    Each species is a cube root of unity. The wavenumber is the mean over the field's Fourier
    modes, weighted by their power squared, so that the peak counts and the sites' noise does not.
    """
    field = np.append(np.exp(2j * np.pi * np.arange(EMPTY) / 3), 0).astype(np.complex64)[grid]
    weights = abs(np.fft.fft2(field - field.mean(), norm="forward")) ** 4
    waves = np.fft.fftfreq(len(grid))
    wavenumbers = np.hypot(waves, waves[:, None])
    # Sharp fronts have harmonics, from twice the wavenumber up. A second pass leaves them out.
    fundamental = wavenumbers < 1.5 * np.average(wavenumbers, weights=weights)
    return float(1 / np.average(wavenumbers, weights=weights * fundamental))


def _answer(
    params: LatticeParams, samples: list[Array], theory: dict[str, Table], last: Array | None = None
) -> Answer:
    """`last` is the lattice, once the run has ended."""
    epochs, history = params.sample_epochs()[: len(samples)], np.array(samples).T
    shares, epoch = history[:EMPTY, -1], int(epochs[-1])
    survivors = [name for name, share in zip(SPECIES, shares, strict=True) if share]
    summary = {
        "shares": shares.tolist(),
        "empty": float(history[EMPTY, -1]),
        "epoch": epoch,
        "survivors": survivors,
        "wavelength": wavelength(last) if last is not None and shares.all() else None,
    }
    series = {"epoch": epochs, **by_species(history[:EMPTY]), "empty": history[EMPTY]}
    tables = {"shares": series, **theory}
    if last is None:
        return Answer(summary, tables, "running", progress=epoch / params.epochs)
    tables["lattice"] = {"state": last.ravel()}
    return Answer(summary, tables, "done" if len(survivors) > 1 else "extinction")


STUDY = Study("lattice", LatticeParams, run)
