"""A matrix with its labels, and the field that holds one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any

import numpy as np

from cyclic_dash.models.expression import Expression, fold, names_in
from cyclic_dash.models.model import Array
from cyclic_dash.models.notation import Misspelt, quoted, read_formula, write_formula
from cyclic_dash.models.operations import OPERATIONS
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.studies.fields import Field, Number
from cyclic_dash.studies.parsing import Unreadable, format_number, parse_matrix, parse_number

Cells = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Matrix:
    """Each cell is the text of a number or of a formula. Labels that were not given are empty."""

    cells: Cells
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    # The column player's payoffs, if they came in pairs with these and the game is not symmetric.
    opponent: "Matrix | None" = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cells), len(self.cells[0])

    @property
    def names(self) -> tuple[str, ...]:
        return self.rows or default_names(self.shape[0])

    @property
    def column_names(self) -> tuple[str, ...]:
        return self.columns or default_names(self.shape[1])

    @property
    def variables(self) -> tuple[str, ...]:
        """The names in the formulas, in their order of appearance."""
        return tuple(names_in(*(entry for row in self.formulas() for entry in row)))

    def formulas(self) -> list[list[Expression]]:
        return [[read_formula(cell) for cell in row] for row in self.cells]

    def array(self, values: Mapping[str, float] | None = None) -> Array:
        """The entries at these values of the variables. Raises Unreadable."""

        def worked_out(part: Expression, *operands: Any) -> Any:
            if part.name and part.name not in (values or {}):
                raise Unreadable(f"{quoted(part.name)} needs a value")
            if part.operands:
                return OPERATIONS[part.operation](*operands)
            return np.float64(values[part.name] if values and part.name else part.number)

        with np.errstate(all="ignore"):
            entries = np.array([fold(row, worked_out) for row in self.formulas()], dtype=float)
        for i, j in np.argwhere(~np.isfinite(entries)):
            raise Unreadable(f"{quoted(self.cells[i][j])} is not a finite number at these values")
        return entries + 0.0

    def arranged(self, rows: Sequence[str], columns: Sequence[str]) -> "Matrix":
        """With its rows in the order of these labels if it has the same ones, and its columns."""
        down, across = _order(self.names, rows), _order(self.column_names, columns)
        return Matrix(
            tuple(tuple(self.cells[i][j] for j in across) for i in down),
            self.rows and tuple(self.rows[i] for i in down),
            self.columns and tuple(self.columns[j] for j in across),
            self.opponent and self.opponent.arranged(rows, columns),
        )

    def text(self) -> str:
        lines = [" ".join(row) for row in self.cells]
        if self.rows:
            lines = [f'"{label}" {line}' for label, line in zip(self.rows, lines, strict=True)]
            lines.insert(0, " ".join(f'"{label}"' for label in ("", *self.columns)))
        return "; ".join(lines)

    def plain(self) -> list[list[float]] | str:
        """As a result stores it: lists of numbers, or its text if they would lose something."""
        if self.rows or self.columns or self.opponent or self.variables:
            return self.text()
        return self.array().tolist()


def default_names(count: int) -> tuple[str, ...]:
    return tuple(SPECIES) if count == len(SPECIES) else tuple(ascii_uppercase[:count])


def _order(labels: Sequence[str], wanted: Sequence[str]) -> Sequence[int]:
    have, want = ([label.casefold() for label in each] for each in (labels, wanted))
    return list(map(have.index, want)) if sorted(have) == sorted(want) else range(len(have))


@dataclass(frozen=True, eq=False)
class Grid(Field):
    """A matrix of `fewest` to `most` rows and columns, whose numbers `entry` checks."""

    entry: Number
    fewest: int
    most: int
    formulas: bool = field(default=False, kw_only=True)
    square: bool = field(default=True, kw_only=True)
    # Pairs of payoffs may be those of two populations, and then give the matrix its `opponent`.
    pairs: bool = field(default=False, kw_only=True)

    def read(self, given: Any) -> Matrix:
        if isinstance(given, Matrix):
            return given
        labels: list[tuple[str, ...]] = []
        if isinstance(given, str):
            if "\t" in given:
                table = [line.split("\t") for line in given.strip("\r\n").splitlines()]
            else:
                table = [re.findall(r'"[^"]*"|\S+', line) for line in re.split("[;\n]", given)]
            table = [[cell.strip('" ') for cell in row] for row in table if row]
            if table and not table[0][0]:
                labels = [tuple(row[0] for row in table[1:]), tuple(table[0][1:])]
                given = [row[1:] for row in table[1:]]
            else:
                given = table if re.search("[a-df-zA-Z]", given) else parse_matrix(given)
        cells = tuple(tuple(map(self._cell, row)) for row in given)
        sizes = {len(cells), *map(len, cells)}
        if min(sizes) < self.fewest or max(sizes) > self.most or (self.square and len(sizes) > 1):
            raise Unreadable(f"{self.accepts()} are needed")
        return Matrix(cells, *labels)

    def _cell(self, given: Any) -> str:
        if self.formulas and isinstance(given, str):
            try:
                parse_number(given)
            except Unreadable:
                try:
                    return write_formula(read_formula(given)).replace(" ", "")
                except Misspelt as error:
                    raise Unreadable(str(error)) from None
        return format_number(self.entry.read(given))

    def write(self, value: Any) -> str:
        return self.read(value).text()

    def accepts(self) -> str:
        return f"{self.fewest} to {self.most} rows and columns"
