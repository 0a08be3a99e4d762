"""Where a model's rates have a step or a kink."""

import numpy as np

from cyclic_dash.models.expression import ZERO, Expression, apply, names_in, parts
from cyclic_dash.models.model import CLOCK, Array, Constants, Model, tabulate
from cyclic_dash.models.operations import CONDITIONS

# A switch that is undone within one of these parts of the time can be missed.
LOOKS = 8192
MOST_SWITCHES = 20_000


def switches_of(model: Model) -> list[Expression]:
    """Formulas that are constant wherever the rates are smooth."""
    found = []
    for part in parts(model.rate_formulas):
        if part.operation in CONDITIONS or part.operation in ("floor", "ceil", "factorial"):
            found.append(part)
        elif part.operation in ("min", "max", "abs"):
            found.append(apply("<", *(*part.operands, ZERO)[:2]))
    return found


def timetable(model: Model, p: Constants, end: float) -> Array:
    """Rows of the last time before a switch that the clock throws, and the first after it.

    An integrator that stops at each can't step over a pulse, however brief.
    """
    timed = [
        each
        for each in switches_of(model)
        if CLOCK in (names := set(names_in(each))) and names.isdisjoint(model.species)
    ]
    if not timed:
        return np.empty((0, 2))
    program, anywhere = model.program(timed), np.zeros(len(model.species))
    times, found = np.linspace(0, end, LOOKS + 1)[None], []
    while times.size and len(times) <= MOST_SWITCHES:
        settings = np.nan_to_num(tabulate(program, anywhere, p, times))
        thrown = (settings[..., 1:] != settings[..., :-1]).any(axis=0)
        low, high = times[:, :-1][thrown], times[:, 1:][thrown]
        middle = (low + high) / 2
        wide = (low < middle) & (middle < high) & (high > 1e-30 * end)
        found += np.transpose([low, high])[~wide].tolist()
        times = np.transpose([low, middle, high])[wide]
    return np.array(sorted(found)).reshape(-1, 2)
