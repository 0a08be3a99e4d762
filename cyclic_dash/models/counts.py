"""From a state in a model's own units to whole individuals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.firing import Breakdown
from cyclic_dash.models.model import Array, Model
from cyclic_dash.models.notation import quoted

# Past this, a double can't count one more.
MOST_INDIVIDUALS = 2.0**53


def whole_counts(x: ArrayLike, size: float, laws: Array | None = None) -> Array:
    """Each of size·x is rounded up or down, so that the totals `laws @ counts` are nearest theirs.

    Without `laws` the one total is that of all species, as on a simplex.
    """
    exact = np.asarray(x) * size
    laws = np.ones((1, len(exact))) if laws is None else laws
    counts = np.floor(exact)
    spare = exact - counts
    short = np.rint(laws @ spare)
    ups = np.where(laws.any(axis=0), 0, spare >= 0.5)
    for s in np.argsort(-spare, kind="stable"):
        if spare[s] and abs(short - laws @ ups - laws[:, s]).sum() < abs(short - laws @ ups).sum():
            ups[s] = 1
    # Taking the largest remainders first is best for one plain total, and may miss for others.
    if len(laws) > 1 or not np.isin(laws, (0, 1)).all():
        ups = _best_rounding(spare, laws, short) if spare.any() else ups
    return counts + ups


def _best_rounding(spare: Array, laws: Array, short: Array) -> Array:
    """Which to round up. Missing a total by one costs more than all the rounding can."""
    from scipy.optimize import milp

    misses, species = np.eye(len(laws)), len(spare)
    found = milp(
        np.append(1 - 2 * spare, np.full(2 * len(laws), 2 * species)),
        integrality=np.arange(species + 2 * len(laws)) < species,
        bounds=(0, np.append(spare > 1e-9, np.full(2 * len(laws), np.inf))),
        constraints=(np.hstack([laws, misses, -misses]), short, short),
        options={"node_limit": 200},
    )
    return np.rint(spare if found.x is None else found.x[:species])


@dataclass(frozen=True)
class Start:
    counts: Array
    # Whether the counts differ from size·x.
    rounded: bool
    # The species that were there, and have no individual.
    lost: tuple[str, ...]

    @property
    def note(self) -> str:
        if self.lost:
            names = ", ".join(map(quoted, self.lost))
            return f"In whole individuals the start has none of {names}. Raise N to keep some."
        return "The start was rounded to whole individuals." * self.rounded


def whole_start(model: Model, x: Array, size: float) -> Start:
    """The state x in whole individuals, with its conserved totals kept where they can be."""
    exact = x * size
    for each, count in zip(model.species, exact, strict=True):
        if not 0 <= count < MOST_INDIVIDUALS:
            raise Breakdown(f"{quoted(each)} starts at {count:.3g} individuals, which is no count.")
    counts = whole_counts(x, size, model.conservation.laws)
    lost = tuple(np.array(model.species)[(counts == 0) & (x > 0)].tolist())
    return Start(counts, not np.allclose(counts, exact, rtol=1e-14, atol=0), lost)
