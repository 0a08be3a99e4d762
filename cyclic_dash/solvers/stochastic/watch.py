"""Stopping a run that has lost its meaning, with the reason."""

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.counts import MOST_INDIVIDUALS
from cyclic_dash.models.firing import Breakdown
from cyclic_dash.models.model import Array
from cyclic_dash.models.notation import quoted
from cyclic_dash.solvers.stochastic.process import Process

# This many individuals follow the mean field closely enough for it to foretell an explosion.
MANY = 1e4
MOST_STEPS = 400


class Watch:
    """It is shown the replicas between kernel calls.

    One event at a time, no run could count its way to an explosion. So whenever a large count
    doubles, the mean field is asked where it is going by the `horizon`, or in as long again.
    """

    def __init__(self, process: Process, start: ArrayLike, horizon: float | None = None) -> None:
        self._process, self._horizon = process, horizon
        highest = np.reshape(start, (-1, len(process.model.species))).max(axis=0)
        self._marks = np.maximum(2.0 * highest, MANY)

    def check(self, counts: Array, clock: Array, unfit: Array) -> None:
        """`counts` has shape (species, replicas), and `unfit` marks where a rate is unfit."""
        if not (within := counts < MOST_INDIVIDUALS).all():
            s, replica = np.argwhere(~within)[0]
            raise self._explosion(s, "passed", clock[replica])
        if unfit.any():
            first = np.where(unfit, clock, np.inf).argmin()
            complaint = self._process.firing.complaint(counts[:, first])
            raise Breakdown(f"{complaint}, at t = {clock[first]:.4g}.")
        if not self._process.model.inlined and (counts.max(axis=1) > self._marks).any():
            s, replica = np.unravel_index((counts.T / self._marks).T.argmax(), counts.shape)
            self._marks = np.maximum(self._marks, 2 * counts.max(axis=1))
            self._look_ahead(counts[:, replica], float(clock[replica]), int(s))

    def _look_ahead(self, counts: Array, now: float, s: int) -> None:
        """Follow the mean field for as long as species s grows."""
        from scipy.integrate import BDF

        model, p, size = self._process.model, self._process.constants, self._process.size
        left = (self._horizon or 2 * now) - now
        with np.errstate(all="ignore"):
            solver = BDF(
                lambda _, n: np.nan_to_num(size * model.drift(n / size, p)),
                0.0,
                counts.copy(),
                max(left, 0),
                jac=lambda _, n: np.nan_to_num(model.jacobian(n / size, p), posinf=0, neginf=0),
                atol=0.1,
            )
            for _ in range(MOST_STEPS):
                before = solver.y[s]
                solver.step()
                # Just short of a blow-up, the steps are too small for the clock.
                blown_up = solver.status == "failed" and solver.y[s] > 10 * counts[s]
                if blown_up or solver.y[s] >= MOST_INDIVIDUALS:
                    raise self._explosion(s, "will pass", now + solver.t)
                if solver.status != "running" or solver.y[s] <= before:
                    return

    def _explosion(self, s: int, passes: str, time: float) -> Breakdown:
        species = quoted(self._process.model.species[s])
        return Breakdown(
            f"{species} explodes: it {passes} {MOST_INDIVIDUALS:.0e} individuals at about "
            f"t = {time:.3g}."
        )
