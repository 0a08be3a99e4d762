"""Where in a table its entries are, and which of the other cells are their labels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from cyclic_dash.models.notation import Misspelt, quoted, read_formula
from cyclic_dash.studies.parsing import Unreadable, format_number, parse_number
from cyclic_dash.studies.sheets.entries import is_formula, is_number, is_word, plain, unpaired
from cyclic_dash.studies.sheets.separators import Commas, Table

Test = Callable[[str], bool]
# The entries, the rows' labels and the columns'.
Parts = tuple[Table, list[str], list[str]]

# What programs call rows and columns that have no names.
_NUMBERED = re.compile(r"(?i)(?:v|x|var|col|column|row|unnamed:)? ?\[?,?(\d+),?\]?")
_TOTAL = re.compile(r"(?i)(?:grand |sub)?(?:total|sum|mean|average)s?:?")


@dataclass(frozen=True)
class Sheet:
    """Each cell is an entry's text. Labels that were not given are empty."""

    cells: Table
    rows: Sequence[str] = field(default=())
    columns: Sequence[str] = field(default=())
    # The column player's entries, if they came in pairs with these.
    seconds: Table | None = None

    def times(self, factor: str) -> "Sheet":
        def scaled(cell: str) -> str:
            return format_number(float(f"{parse_number(factor) * parse_number(cell):.12g}"))

        return (
            replace(self, cells=[list(map(scaled, row)) for row in self.cells]) if factor else self
        )

    def transposed(self) -> "Sheet":
        cells, seconds = (each and _columns(each) for each in (self.cells, self.seconds))
        return Sheet(cells or [], self.columns, self.rows, seconds)


def sheet_of(
    cells: Table, rows: Sequence[str], columns: Sequence[str], commas: Commas = "decimal"
) -> Sheet:
    """From entries and labels that are known to be such."""
    for k, row in enumerate(cells, 1):
        if len(row) != len(cells[0]):
            raise Unreadable(f"row {k} has {len(row)} entries, and row 1 has {len(cells[0])}")
    if (rows and len(rows) != len(cells)) or (columns and len(columns) != len(cells[0])):
        raise Unreadable("the labels are not as many as the rows and columns")
    own, seconds = unpaired([[plain(cell) for cell in row] for row in cells], commas)
    rows, columns = (
        () if _is_numbered(each) or not all(each) else each for each in (rows, columns)
    )
    return Sheet(own, rows, columns, seconds)


def sheet_in(table: Table, formulas: bool, commas: Commas) -> Sheet:
    """Raises Unreadable."""
    table = _trimmed([[plain(cell) for cell in row] for row in table])
    is_entry = is_formula if formulas else is_number
    if all(len(row) == 1 and is_number(row[0]) for row in table):
        return sheet_of(table, (), ())
    wide = _trimmed([row for row in table if sum(map(bool, row)) > 1])
    whole = all(len(row) == len(table[0]) and all(map(is_entry, row)) for row in table)
    if found := _framed(wide, is_entry):
        return sheet_of(*found, commas)
    if whole and not _is_header(table) and not _has_labels(table):
        return sheet_of(table, (), (), commas)
    return sheet_of(*_surrounded(table, wide if formulas and len(wide) > 1 else []), commas)


def _surrounded(table: Table, formulas: Table) -> Parts:
    """`formulas` are the rows that may hold some. Among them, a few numbers make no matrix."""
    try:
        found = _around_numbers(table)
    except Unreadable:
        if other := _around_formulas(formulas):
            return other
        _check_formulas(formulas)
        raise
    if _is_square(found):
        return found
    if not (other := _around_formulas(formulas)) and min(len(found[0]), len(found[0][0])) < 2:
        _check_formulas(formulas)
    return other or found


def _is_square(parts: Parts) -> bool:
    return len(parts[0]) == len(parts[0][0]) > 1


def _columns(table: Table) -> Table:
    width = max(map(len, table), default=0)
    return [[row[k] if k < len(row) else "" for row in table] for k in range(width)]


def _trimmed(table: Table) -> Table:
    """Without empty rows and columns, totals, and a header that is said again."""
    rows = [row for row in table if any(row)]
    rows = rows[:-1] if rows[2:] and _TOTAL.fullmatch(next(filter(None, rows[-1]))) else rows
    headers = [row for row in rows if not any(map(is_number, row)) and sum(map(bool, row)) > 2]
    repeated = [row for row in headers[1:] if row == headers[0] and not all(map(is_formula, row))]
    rows = [row for row in rows if not any(row is each for each in repeated)]
    even = len({len(row) for row in rows if sum(map(bool, row)) > 1}) == 1
    kept = [
        any(each) and not (even and _TOTAL.fullmatch(next(filter(None, each))))
        for each in _columns(rows)
    ]
    rows = [[cell for cell, keep in zip(row, kept, strict=False) if keep] for row in rows]
    return (
        rows
        if even
        else [row[: max(k for k, c in enumerate(row) if c) + 1] for row in rows if any(row)]
    )


def _is_numbered(labels: Sequence[str]) -> bool:
    found = [_NUMBERED.fullmatch(label) for label in labels]
    numbers = [int(each[1]) for each in found if each and len(each[1]) < 4]
    return numbers in (list(range(len(labels))), list(range(1, len(labels) + 1)))


def _same(labels: Sequence[str], others: Sequence[str]) -> bool:
    return sorted(map(str.casefold, labels)) == sorted(map(str.casefold, others))


def _framed(table: Table, is_entry: Test) -> Parts | None:
    """The plain case: a header with a blank corner or none, and a label before each row."""
    header, *body = table or [[]]
    if len(body) < 2 or {len(row) for row in body} != {len(body[0])}:
        return None
    labels, cells = [row[0] for row in body], [row[1:] for row in body]
    if len(header) == len(body[0]):
        corner, *header = header
        if corner and (is_number(corner) or not _same(header, labels)):
            return None
    elif any(map(is_number, header + labels)) and not (
        _is_numbered(labels) or _same(header, labels)
    ):
        return None
    fits = len(header) == len(cells[0]) and all(header + labels)
    return (
        (cells, labels, header) if fits and all(is_entry(c) for row in cells for c in row) else None
    )


def _has_labels(table: Table) -> bool:
    """For a table in which every cell could be a formula. Labels make it square, or head it."""
    across, down = (all(map(is_word, each)) for each in (table[0], _columns(table)[0]))
    numbers = all(is_number(cell) for row in table[across:] for cell in row[down:])
    edge = [*table[0] * across, *_columns(table)[0] * down]
    wordy = sum(map(len, edge)) > 2 * len(edge)
    height, width = len(table) - across, len(table[0]) - down
    if min(height, width) > 1 and edge and (numbers or wordy) and (height == width or wordy):
        return True
    # Labels or notes in the last column.
    last = _columns(table)[-1]
    return all(map(is_word, last)) and sum(map(len, last)) > 2 * len(last)


def _around_numbers(table: Table) -> Parts:
    """The entries are the block of numbers. Titles, notes and labels may lie all round it."""
    counts = [sum(map(is_number, row)) for row in table]
    full = [k for k, count in enumerate(counts) if count > 1 or (count and is_number(table[k][0]))]
    if not full:
        raise _not_a_number(
            table[-1][-1] if table else "", len(table[-1]) if table else 1, len(table)
        )
    first, last = full[0], full[-1]
    # Beside a diagonal that is left blank, or a mistake, a row may have only one number.
    while first and counts[first - 1] and len(table[first - 1]) == len(table[first]):
        if sum(map(bool, table[first - 1])) < sum(map(bool, table[first])) - 1:
            break
        first -= 1
    if last + 1 < len(table) and counts[last + 1] and len(table[last + 1]) == len(table[last]):
        last += sum(map(bool, table[last + 1])) >= sum(map(bool, table[last])) - 1
    above, body = table[:first], table[first : last + 1]
    if _is_header(body):
        above, body = [*above, body[0]], body[1:]
    body = _with_whole_labels(body)
    columns = _columns(body)
    entries = [
        k for k, column in enumerate(columns) if 2 * sum(map(is_number, column)) >= len(body)
    ]
    header = next((row for row in reversed(above) if sum(map(bool, row)) > 1), [])
    if header and len(entries) == len(body) + 1 and _is_numbered(columns[entries[0]]):
        entries = entries[1:]
    _check_block(body, entries)
    if not entries:
        raise _not_a_number(body[0][0], 1, 1)
    cells = [[row[k] if k < len(row) else "" for k in entries] for row in body]
    for k, row in enumerate(cells if len(cells) == len(entries) > 2 else ()):
        row[k] = "0" if row[k] in ("", "-") else row[k]
    for i, j, cell in ((i, j, c) for i, row in enumerate(cells) for j, c in enumerate(row)):
        if not is_number(cell):
            raise _not_a_number(cell, j + 1, i + 1)
    words = [each for k, each in enumerate(columns) if k not in entries and all(each)]
    words = [each for each in words if len(set(each)) == len(each) and not _is_numbered(each)]
    labels, names = _labels(words, header, entries, len(columns), entries[0] > 0)
    return cells, labels, names


def _not_a_number(cell: str, entry: int, row: int) -> Unreadable:
    what = f"{quoted(cell)} is not one number" if cell else "a number is missing"
    return Unreadable(f"in entry {entry} of row {row}, {what}")


def _check_block(body: Table, entries: list[int]) -> None:
    """No number may lie outside the entries' columns, unless it counts the rows."""
    ends = [max(k for k, cell in enumerate(row) if is_number(cell) or not k) + 1 for row in body]
    for i, row in enumerate(body):
        if len(row) != len(body[0]) and ends[i] != ends[0]:
            counts = (ends[k] - min(entries, default=0) for k in (i, 0))
            raise Unreadable("row {} has {} entries, and row 1 has {}".format(i + 1, *counts))
    for j, column in enumerate(_columns(body)):
        if j not in entries and any(map(is_number, column)) and not _is_numbered(column):
            i = next((k for k, cell in enumerate(column) if not is_number(cell)), 0)
            raise _not_a_number(column[i], j + 1 - min([j, *entries]), i + 1)


def _is_header(body: Table) -> bool:
    """Whether the first row only numbers the columns, as a DataFrame's does."""
    numbers = [cell for cell in body[0] if is_number(cell)]
    return len(body) == len(numbers) + 1 > 3 and _is_numbered(numbers)


def _with_whole_labels(body: Table) -> Table:
    """Where spaces separate the cells, a label of several words has been taken apart."""
    starts = [next((k for k, cell in enumerate(row) if is_number(cell)), 0) for row in body]
    rests = {len(row) - start for row, start in zip(body, starts, strict=True)}
    if len(rests) > 1 or min(starts) < 1 or (len(set(starts)) == 1 and starts[0] < 2):
        return body
    if len(set(starts)) == 1 and not all(" " not in cell for row in body for cell in row):
        return body
    return [
        [" ".join(filter(None, row[:k])), *row[k:]] for row, k in zip(body, starts, strict=True)
    ]


def _labels(
    words: Table, header: list[str], entries: list[int], width: int, leading: bool
) -> tuple[list[str], list[str]]:
    """Of the columns of `words`, the rows' labels. And from the header, the columns'."""
    line = " ".join(header).casefold()
    for column in words:
        # A header that names the same strategies gives their order, however it was split.
        places, rest = {}, line
        for label in sorted(column, key=len, reverse=True):
            if found := re.findall(rf"(?s)\A(.*)(?<!\w){re.escape(label.casefold())}(?!\w)", rest):
                places[label] = start = len(found[0])
                rest = rest[:start] + "\0" * len(label) + rest[start + len(label) :]
        if len(places) == len(column) == len(entries):
            return column, sorted(column, key=places.__getitem__)
    shift = len(header) - width if len(header) < width and leading else 0
    names = [header[k + shift] if 0 <= k + shift < len(header) else "" for k in entries]
    names = names if all(names) and len(header) <= width and len(set(names)) == len(names) else []
    short = [column for column in words if max(map(len, column)) <= 24]
    return (words[0] if leading and words else short[0] if short and not names else []), names


def _around_formulas(table: Table) -> Parts | None:
    """A title, a header and labels may lead the formulas, and labels or notes may follow them."""
    # A title of several words is narrower or wider than the rows.
    while len(table) > 2 and len(table[-1]) - len(table[0]) not in (0, 1):
        table = table[1:]
    for rows in (table, [row[-1:] + row[:-1] for row in table], [row[:-1] for row in table]):
        if (found := _framed(rows, is_formula)) and (rows is table or _is_square(found)):
            return found
    for rows, (top, left) in product(
        (table, [row[:-1] for row in table]), ((1, 1), (1, 0), (0, 1))
    ):
        cells = [row[left:] for row in rows[top:]]
        if len(cells) > 1 and all(
            len(row) == len(cells) and all(map(is_formula, row)) for row in cells
        ):
            labels, names = [row[0] for row in rows[top:]] * left, rows[0][left:] * top
            if all(map(is_word, labels + names)):
                return cells, labels, names
    return None


def _check_formulas(table: Table) -> None:
    """If the table is one of formulas, say what is wrong with it as such."""
    framed = bool(table) and not table[0][0]
    cells = [row[framed:] for row in table[framed:]]
    flat = [cell for row in cells for cell in row if not is_number(cell)]
    if not (framed and flat) and not any(is_formula(cell) and len(cell) < 4 for cell in flat):
        return
    for i, j, cell in ((i, j, c) for i, row in enumerate(cells, 1) for j, c in enumerate(row, 1)):
        try:
            is_formula(cell) or read_formula(cell)
        except Misspelt as error:
            raise Unreadable(f"in entry {j} of row {i}, {error}") from None
    sheet_of(cells, (), ())
