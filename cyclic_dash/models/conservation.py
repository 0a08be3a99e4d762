"""Conservation laws: the integer null space of the jumps, found in exact arithmetic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = list[int]


@dataclass(frozen=True)
class Conservation:
    # Shape (laws, species). No jump changes laws @ x.
    laws: NDArray[Any]
    # The species that are taken as independent: the first that can be.
    free: list[int]
    # Shape (species, free). A change dy in those is a change link @ dy in all.
    link: NDArray[Any]


def conservation_of(jumps: Sequence[Sequence[float]], species: int) -> Conservation:
    rows = _reduced([_whole(jump) for jump in jumps])
    link = [[Fraction(row[s], row[pivot]) for pivot, row in rows.items()] for s in range(species)]
    laws = []
    for s in sorted(set(range(species)) - rows.keys()):
        weights = {s: Fraction(1)} | {k: -each for k, each in zip(rows, link[s], strict=True)}
        laws.append(_whole([weights.get(k, 0) for k in range(species)]))
    return Conservation(
        np.array(_as_totals(laws), dtype=float).reshape(len(laws), species),
        list(rows),
        np.array(link, dtype=float).reshape(species, len(rows)),
    )


def _whole(row: Sequence[float | Fraction]) -> Row:
    """The smallest whole multiple. A decimal counts as it is written: 0.1 is a tenth."""
    exact = [Fraction(repr(each)) if isinstance(each, float) else each for each in row]
    factor = math.lcm(*(each.denominator for each in exact))
    return _lowest_terms([int(each * factor) for each in exact])


def _lowest_terms(row: Row) -> Row:
    divisor = math.gcd(*row) or 1
    return [each // divisor for each in row]


def _cancel(row: Row, other: Row, column: int) -> Row:
    """A positive multiple of the row, with enough of the other to make this column zero."""
    if not row[column]:
        return row
    own, added = abs(other[column]), row[column] if other[column] < 0 else -row[column]
    return _lowest_terms([own * a + added * b for a, b in zip(row, other, strict=True)])


def _reduced(rows: list[Row]) -> dict[int, Row]:
    """The reduced row echelon form, by the column of each row's pivot."""
    basis: dict[int, Row] = {}
    for row in rows:
        for pivot, known in basis.items():
            row = _cancel(row, known, pivot)
        if any(row):
            pivot = next(k for k, each in enumerate(row) if each)
            basis = {k: _cancel(known, row, pivot) for k, known in basis.items()} | {pivot: row}
    return dict(sorted(basis.items()))


def _as_totals(laws: list[Row]) -> list[Row]:
    """Trade minus signs away where another law allows: S + ES + P reads better than S + P − E."""

    def minus_signs(row: Row) -> int:
        return sum(each < 0 for each in row)

    for _ in range(2):
        for i, j in permutations(range(len(laws)), 2):
            law, other = laws[i], laws[j]
            trades = [_cancel(law, other, k) for k, each in enumerate(law) if each < 0 < other[k]]
            laws[i] = min([law, *trades], key=minus_signs)
    return laws
