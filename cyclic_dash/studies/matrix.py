"""A matrix with its labels, and the field that holds one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from string import ascii_uppercase
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cyclic_dash.models.expression import Expression, fold, names_in
from cyclic_dash.models.model import Array
from cyclic_dash.models.notation import Misspelt, quoted, read_formula, write_formula
from cyclic_dash.models.operations import OPERATIONS
from cyclic_dash.models.simplex import SPECIES
from cyclic_dash.studies.fields import Field, Number
from cyclic_dash.studies.parsing import Unreadable, format_number
from cyclic_dash.studies.sheets import Sheet, read_sheet
from cyclic_dash.studies.sheets.entries import is_formula, is_number
from cyclic_dash.studies.sheets.layout import sheet_in, sheet_of

Cells = tuple[tuple[str, ...], ...]

LONGEST_LABEL = 40
_formula = lru_cache(maxsize=1024)(read_formula)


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
        return [[_formula(cell) for cell in row] for row in self.cells]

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

    def entries(self) -> Cells:
        """The cells, each in a pair with the opponent's if there is one."""
        if not self.opponent:
            return self.cells
        rows = zip(self.cells, self.opponent.cells, strict=True)
        return tuple(tuple(f"({a},{b})" for a, b in zip(*row, strict=True)) for row in rows)

    def text(self) -> str:
        cells = self.entries()
        if not (self.rows or self.columns):
            # Within brackets, no formula can be taken for a label.
            if self.variables or self.shape[0] != self.shape[1]:
                return "[" + ", ".join(f"[{', '.join(row)}]" for row in cells) + "]"
            return "; ".join(map(" ".join, cells))
        header = " ".join(f'"{label}"' for label in ("", *self.column_names))
        lines = (f'"{name}" {" ".join(row)}' for name, row in zip(self.names, cells, strict=True))
        return "; ".join([header, *lines])

    def plain(self) -> list[list[float]] | str:
        """As a result stores it: lists of numbers, or its text if they would lose something."""
        if self.rows or self.columns or self.opponent or self.variables:
            return self.text()
        return self.array().tolist()


def labelled(names: Sequence[str], entries: ArrayLike) -> Matrix:
    cells = tuple(tuple(map(format_number, row)) for row in np.asarray(entries, float).tolist())
    return Matrix(cells, tuple(names), tuple(names))


def default_names(count: int) -> tuple[str, ...]:
    return tuple(SPECIES) if count == len(SPECIES) else tuple(ascii_uppercase[:count])


def _order(labels: Sequence[str], wanted: Sequence[str]) -> Sequence[int]:
    """Where each wanted label is. “R” and “vs Rock” stand for “Rock”. Without a match, as given."""

    def alike(one: str, other: str) -> bool:
        return one.startswith(other) or other in one.split()

    have, want = ([label.casefold() for label in each] for each in (labels, wanted))
    for test in (str.__eq__, lambda one, other: alike(one, other) or alike(other, one)):
        found = [[k for k, label in enumerate(have) if test(label, each)] for each in want]
        if sorted(found) == [[k] for k in range(len(have))]:
            return [k for (k,) in found]
    return range(len(have))


def _tidy_labels(labels: Sequence[object]) -> tuple[str, ...]:
    names = tuple(
        " ".join(re.sub(r'["\\`]|[\x00-\x1f]', " ", str(each)).split()) for each in labels
    )
    for k, each in enumerate(names):
        if not 0 < len(each) <= LONGEST_LABEL:
            raise Unreadable(f"the label {quoted(each)} must have 1 to {LONGEST_LABEL} characters")
        if each.casefold() in map(str.casefold, names[:k]):
            raise Unreadable(f"the label {quoted(each)} is used twice")
    return names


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
    # On a page it has the names and the size of its implied matrix.
    follows: bool = field(default=False, kw_only=True)

    def read(self, given: Any) -> Matrix:
        if isinstance(given, Matrix):
            return given
        return _of_text(self, given) if isinstance(given, str) else self.of_sheet(_sheet(given))

    def of_sheet(self, sheet: Sheet) -> Matrix:
        self._check_shape(sheet.cells)
        rows, columns = _tidy_labels(sheet.rows), _tidy_labels(sheet.columns)
        if len(sheet.cells) == len(sheet.cells[0]):
            rows, columns = rows or columns, columns or rows
        elif rows or columns:
            rows = rows or default_names(len(sheet.cells))
            columns = columns or default_names(len(sheet.cells[0]))
        own = Matrix(self._cells(sheet.cells), rows, columns)
        other = Matrix(self._cells(sheet.seconds), rows, columns) if sheet.seconds else None
        if rows and own.shape[0] == own.shape[1]:
            own, other = self._lined_up(own), other and self._lined_up(other)
        if other is None or other.cells == tuple(zip(*own.cells, strict=True)):
            return own
        if not self.pairs:
            raise Unreadable(
                "the pairs' second payoffs are not the first ones with the players swapped, and "
                "this needs a symmetric game"
            )
        return replace(own, opponent=other)

    def _check_shape(self, cells: Sequence[Sequence[Any]]) -> None:
        sizes = {len(cells), *map(len, cells)}
        shape = f"{len(cells)} by {len(cells[0])}" if cells else "empty"
        if self.square and len(sizes) > 1:
            raise Unreadable(f"the matrix must be square, and this is {shape}")
        if min(sizes) < self.fewest or max(sizes) > self.most:
            raise Unreadable(f"{self.accepts()} are needed, and this is {shape}")

    def _lined_up(self, matrix: Matrix) -> Matrix:
        """With its columns in the order of its rows, where they name the same strategies."""
        matrix = matrix.arranged(matrix.rows, matrix.rows)
        down, across = (
            [each.casefold() for each in side] for side in (matrix.rows, matrix.columns)
        )
        for k, label in enumerate(across):
            if label in down and down[k] != label and not self.pairs:
                strange = next(each for each in matrix.columns if each.casefold() not in down)
                raise Unreadable(f"the column {quoted(strange)} has no row of that name")
        return matrix

    def _cells(self, rows: Sequence[Sequence[Any]]) -> Cells:
        def cell(given: Any, i: int, j: int) -> str:
            try:
                if self.formulas and isinstance(given, str) and not is_number(given):
                    if given and not is_formula(given):
                        read_formula(given)
                    elif given:
                        return write_formula(read_formula(given)).replace(" ", "")
                return format_number(self.entry.read(given))
            except (Misspelt, Unreadable) as error:
                raise Unreadable(f"in entry {j} of row {i}, {error}") from None

        return tuple(
            tuple(cell(given, i, j) for j, given in enumerate(row, 1))
            for i, row in enumerate(rows, 1)
        )

    def write(self, value: Any) -> str:
        return self.read(value).text()

    def accepts(self) -> str:
        span = f"{self.fewest} to " * (self.fewest < self.most)
        return f"{span}{self.most} rows and columns"


# Every edit and every poll of a page brings its matrices again.
@lru_cache(maxsize=256)
def _of_text(grid: Grid, text: str) -> Matrix:
    return grid.of_sheet(read_sheet(text, formulas=grid.formulas))


def _sheet(given: Any) -> Sheet:
    """From a DataFrame, an array, or lists."""
    labels = [
        [str(each) for each in getattr(given, k, ())]
        for k in ("index", "columns")
        if hasattr(given, "columns")
    ]
    rows = given.to_numpy(object) if labels else given
    rows = rows.tolist() if isinstance(rows, np.ndarray) else rows
    if not (
        isinstance(rows, list | tuple)
        and all(isinstance(r, list | tuple | np.ndarray) for r in rows)
    ):
        raise Unreadable(f"a matrix is needed, not {type(given).__name__}")
    text = [[_as_text(cell) for cell in row] for row in rows]
    if labels and any(
        isinstance(row[0], str) and not is_number(row[0]) for row in rows if len(row) > len(rows)
    ):
        return sheet_in([labels[1], *text], True, "decimal")
    return sheet_of(text, *(labels or ((), ()))) if text else Sheet([])


def _as_text(cell: object) -> str:
    if isinstance(cell, list | tuple):
        return f"({','.join(map(_as_text, cell))})"
    return cell.strip() if isinstance(cell, str) else format_number(Number("entry").read(cell))
