"""Any model as the rules of a step that was compiled without knowing it."""

from typing import NamedTuple

import numpy as np

from cyclic_dash.models.expression import Expression, name, number, substitute
from cyclic_dash.models.model import Array, Model
from cyclic_dash.solvers.kernels.interpreter import load
from cyclic_dash.solvers.kernels.rows import cost_of, rows_of
from cyclic_dash.solvers.stochastic.process import Process, Step, Stepper
from cyclic_dash.solvers.stochastic.regions import Regions, count, limit

# Additions of rows in one kernel call, and how many a step costs besides its model's own.
WORK_PER_CALL, WORK_OF_A_STEP = 6_000_000, 40


class Network(NamedTuple):
    code: Array
    # The first hold the counts.
    rows: Array
    # Which rows the code leaves its results in: one for each jump, the label, and Firing's clamps.
    outputs: Array
    label: np.uint32
    clamps: np.uint32
    # See `jump_table`.
    changed: Array
    changes: Array
    species: int
    size: float
    dt: float
    # Two rows for each jump.
    scratch: Array


def jump_table(model: Model) -> tuple[Array, Array]:
    """The species that each jump changes, and by how much, with shape (entries, jumps + 1).

    Zeros fill out the shorter jumps. The last jump changes nothing.
    """
    jumps = np.zeros((max(len(model.jumps), 1) + 1, len(model.species)))
    jumps[: len(model.jumps)] = model.stoichiometry
    changed = np.argsort(jumps == 0, axis=1, kind="stable")[:, : (jumps != 0).sum(axis=1).max()]
    changes = np.take_along_axis(jumps, changed, axis=1)
    return np.ascontiguousarray(changed.T, np.uint32), np.ascontiguousarray(changes.T)


def interpreted(
    step: Step, process: Process, regions: Regions, outputs: list[Expression], effort: int = 1
) -> Stepper:
    """`outputs` are formulas of the counts. A step costs `effort` times what an exact one does."""
    model, firing = process.model, process.firing
    meanings = {count(s).name: name(each) for s, each in enumerate(model.species)}
    meanings |= {limit(k).name: number(each) for k, each in enumerate(regions.limits)}
    program = firing.program([*substitute([regions.label], meanings), firing.clamps, *outputs])
    code, registers, places = load(program, ())
    changed, changes = jump_table(model)

    def rules() -> Network:
        return Network(
            code,
            rows_of(registers),
            places[2:],
            places[0],
            places[1],
            changed,
            changes,
            len(model.species),
            float(process.size),
            float(process.dt),
            rows_of(np.zeros((2, len(outputs)))),
        )

    jumping = (changed.size if process.dt else 8 * len(changed)) + len(outputs)
    work = effort * (cost_of(program) + jumping + len(model.species) + WORK_OF_A_STEP)
    return Stepper(step, rules, max(WORK_PER_CALL // work, 1))
