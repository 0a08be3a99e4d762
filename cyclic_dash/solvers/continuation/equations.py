"""A model's drift and conservation laws as functions of its state and of a few chosen names.

A name is a parameter, or a species whose start it stands for. Whatever the model defines by it
follows it: other parameters, other starts, and so the conserved totals.
"""

import math
from collections.abc import Sequence

import numpy as np

from cyclic_dash.models.calculus import gradients, gross
from cyclic_dash.models.expression import name, parts, substitute, total
from cyclic_dash.models.model import Array, Model
from cyclic_dash.models.operations import CONDITIONS
from cyclic_dash.models.program import assemble
from cyclic_dash.solvers.kernels.compile import kernel
from cyclic_dash.solvers.kernels.interpreter import Machine, load, run

_KINKS = {"abs", "min", "max", "floor", "ceil", "factorial", "piecewise", *CONDITIONS}


class Equations:
    """A row for each species' drift, and then for each law's excess over its total."""

    def __init__(self, model: Model, free: Sequence[str]) -> None:
        # The bracket tells a species' start from the species.
        chosen = {each: name(f"({each})") for each in free}
        given = substitute(model.start_formulas(free), chosen)
        constants = dict(zip(model.constants, given, strict=False))
        starts = list(zip(model.species, given[len(constants) :], strict=True))
        rows = substitute(model.drift_formulas, constants) + [
            total(w * (name(s) - start) for w, (s, start) in zip(law, starts, strict=True) if w)
            for law in model.conservation.laws.tolist()
        ]
        variables = [*model.species, *(each.name for each in chosen.values())]
        entries = {(i, 0): row for i, row in enumerate(rows)} | {
            (i, 1 + variables.index(by)): slope
            for i, gradient in enumerate(gradients(rows, set(variables)))
            for by, slope in gradient.items()
        }
        self._shape = len(rows), 1 + len(variables)
        self._places = np.array(list(entries))
        formulas = list(entries.values())
        self._plain = load(assemble(formulas, variables), ())
        self._with_gross = load(assemble([*formulas, *gross(formulas)], variables), ())
        self.smooth = not any(part.operation in _KINKS for part in parts(rows))

    def __call__(self, z: Array) -> Array:
        """Each row's value and then its derivatives, with shape (..., rows, 1 + variables).

        z is the state followed by the names' values, with shape (..., variables).
        """
        return self._tables(self._plain, z, 1)[..., 0, :, :]

    def with_gross(self, z: Array) -> tuple[Array, Array]:
        """And the same with nothing cancelling, which is what its rounding error is relative to."""
        tables = self._tables(self._with_gross, z, 2)
        return tables[..., 0, :, :], tables[..., 1, :, :]

    def _tables(self, machine: Machine, z: Array, layers: int) -> Array:
        points = np.ascontiguousarray(z).reshape(-1, z.shape[-1])
        tables = np.zeros((len(points), layers, *self._shape))
        _fill(*machine, self._places, points, tables)
        return tables.reshape(*z.shape[:-1], layers, *self._shape)

    def relative(self, u: Array, scales: Array, projector: Array) -> Array:
        """The table by u, where z = scales·sinh(projector·u), with each row over its gross size.

        Rows for u itself follow.
        """
        points, (rows, columns) = np.ascontiguousarray(u).reshape(-1, u.shape[-1]), self._shape
        tables = np.zeros((len(points), rows + columns - 1, columns))
        _fill_relative(*self._with_gross, self._places, scales, projector, points, tables)
        return tables[0] if u.ndim == 1 else tables


@kernel
def _run(code: Array, registers: Array) -> None:
    run(code, registers)


@kernel
def _fill(
    code: Array, registers: Array, outputs: Array, places: Array, points: Array, tables: Array
) -> None:
    for k in range(len(points)):
        for variable in range(points.shape[1]):
            registers[variable] = points[k, variable]
        _run(code, registers)
        for layer in range(tables.shape[1]):
            for entry in range(len(places)):
                value = registers[outputs[layer * len(places) + entry]]
                tables[k, layer, places[entry, 0], places[entry, 1]] = value


@kernel
def _fill_relative(
    code: Array,
    registers: Array,
    outputs: Array,
    places: Array,
    scales: Array,
    projector: Array,
    points: Array,
    tables: Array,
) -> None:
    variables, rows = len(scales), tables.shape[1] - len(scales)
    units, sizes = np.ones(1 + variables), np.empty(rows)
    for k in range(len(points)):
        for i in range(variables):
            u = 0.0
            for j in range(variables):
                u += projector[i, j] * points[k, j]
            registers[i] = scales[i] * math.sinh(u)
            units[1 + i] = scales[i] * math.cosh(u) if projector[i, i] else 0.0
            tables[k, rows + i, 0], tables[k, rows + i, 1 + i] = points[k, i], 1.0
        _run(code, registers)
        for i in range(rows):
            sizes[i] = 1e-300
        # The slope by an absent species may be infinite, so it is passed over.
        for entry in range(len(places)):
            row, column = places[entry, 0], places[entry, 1]
            if units[column] != 0:
                sizes[row] += units[column] * registers[outputs[len(places) + entry]]
        for entry in range(len(places)):
            row, column = places[entry, 0], places[entry, 1]
            if units[column] != 0:
                tables[k, row, column] = registers[outputs[entry]] * units[column] / sizes[row]
