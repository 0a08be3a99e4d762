"""Between a slider's position, a whole number from 0 to STEPS, and its parameter's value."""

import math
from collections.abc import Mapping
from typing import Any

from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.params import Params

STEPS = 200
# A logarithmic slider that can be zero has this many positions for that at its left end.
ZERO_ZONE = 1
# Within this many positions of a critical value, the slider takes that value exactly.
SNAP = 1
# The width of a label's letter, in positions.
LETTER = 7


def sliding(params: type[Params]) -> dict[str, Number]:
    """The parameters that have a slider."""
    fields = params.fields().items()
    return {name: field for name, field in fields if isinstance(field, Number) and field.slider}


def _scale(field: Number) -> tuple[int, float, float]:
    """The first position of the range, and the range's ends on the slider's own scale."""
    assert field.slider is not None
    low, high = map(math.log, field.slider) if field.log else field.slider
    return ZERO_ZONE if field.log and field.or_zero else 0, low, high


def position_of(field: Number, value: float | None) -> int:
    if value is None or (field.log and value <= 0):
        return 0
    first, low, high = _scale(field)
    fraction = ((math.log(value) if field.log else value) - low) / (high - low)
    return first + round(min(max(fraction, 0), 1) * (STEPS - first))


def value_at(field: Number, position: int, marks: Mapping[str, float]) -> float:
    """The value at a position, with no more digits than the position justifies."""
    first, low, high = _scale(field)
    if position < first:
        return 0
    for mark in _within_range(field, marks).values():
        if abs(position_of(field, mark) - position) <= SNAP:
            return round(mark) if field.whole else mark
    step = (high - low) / (STEPS - first)
    value = low + (position - first) * step
    if field.log:
        value = math.exp(value)
        step *= value
    assert field.slider is not None
    if position in (first, STEPS):
        return field.slider[position == STEPS]
    decimals = -math.floor(math.log10(step))
    return round(value, min(decimals, 0) if field.whole else decimals)


def marks_of(field: Number, marks: Mapping[str, float]) -> list[dict[str, Any]]:
    """The marks in the form that the slider takes. One that is too near another has no label."""
    placed: list[dict[str, Any]] = []
    for label, value in _within_range(field, marks).items():
        position = position_of(field, value)
        clear = all(
            abs(position - each["value"]) > LETTER * (len(label) + len(each["label"])) / 2
            for each in placed
        )
        placed.append({"value": position, "label": label * clear})
    return placed


def _within_range(field: Number, marks: Mapping[str, float]) -> dict[str, float]:
    assert field.slider is not None
    low, high = field.slider
    return {label: value for label, value in marks.items() if low <= value <= high}
