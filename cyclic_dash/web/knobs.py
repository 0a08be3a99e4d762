"""A slider and a field for each number that a user's own model or game names.

They are controls called "values.NAME", and what they set is the parameter `values`.
"""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from cyclic_dash.models.notation import in_latin
from cyclic_dash.studies.fields import Assignments, Number
from cyclic_dash.studies.params import Params, Refusal
from cyclic_dash.studies.parsing import parse_assignments
from cyclic_dash.web.page import Edits

PREFIX = "values."
MOST_KNOBS = 48
# A logarithmic slider reaches this factor to either side.
REACH = 30


@dataclass(frozen=True)
class Knob:
    name: str
    value: float
    # The value that the slider's range was chosen for. It stays while the slider moves.
    base: float

    @property
    def field(self) -> Number:
        size = abs(self.base)
        if self.base > 0 and not 0.1 <= size <= 20:
            ends = _rounded(size / REACH, math.floor), _rounded(size * REACH, math.ceil)
            return Number(self.name, slider=ends, log=True, or_zero=True)
        end = _rounded(3 * size, math.ceil) if size else 1
        return Number(self.name, slider=(-end if self.base < 0 else 0, end))

    @property
    def in_reach(self) -> bool:
        low, high = self.field.slider or (0, 0)
        return low <= self.value <= high or self.value == 0


def _rounded(size: float, direction: Any) -> float:
    power = math.floor(math.log10(size))
    return float(f"{direction(size / 10.0**power)}e{power}")


def knobs_of(values: Params, bases: Mapping[str, float] = {}) -> dict[str, Knob]:
    """By their controls' names. `bases` are those of the sliders that are on the page."""
    usable = ((name, x) for name, x in values.knobs().items() if x == 0 or 1e-200 < abs(x) < 1e200)
    knobs = {}
    for name, value in islice(usable, MOST_KNOBS):
        base = bases.get(PREFIX + name, value)
        kept = Knob(name, value, base if base == 0 or 1e-200 < abs(base) < 1e200 else value)
        knobs[PREFIX + name] = kept if kept.in_reach else Knob(name, value, value)
    return knobs


def overriding(values: Params, changes: Mapping[str, object]) -> str:
    """The text of `values` with these changes. Empty text takes a change back."""
    latin = {in_latin(name) for name in changes}
    kept = {name: x for name, x in _overrides(values).items() if in_latin(name) not in latin}
    added = [f"{name}={x}" for name, x in changes.items() if str(x).strip()]
    return ", ".join(filter(None, [Assignments.text_of(kept), *added]))


def with_consequences(before: Params, edits: Edits) -> dict[str, Any]:
    """The edits, with the knobs' as one of `values`, and with whatever they outdate put right."""
    turned = {name.removeprefix(PREFIX): x for name, x in edits.items() if name.startswith(PREFIX)}
    whole = {name: x for name, x in edits.items() if not name.startswith(PREFIX)}
    if turned and "values" in before.fields():
        whole["values"] = overriding(before, turned)
    # A faulty edit has no consequences. It is refused later, in its own name.
    with contextlib.suppress(Refusal):
        after = before.read_each({**dict(before), **whole})
        if "values" not in whole and _overrides(before):
            whole["values"] = _still_meant(before, after)
            after = after.model_copy(update={"values": whole["values"]})
        whole = after.outdated(before) | whole
    return whole


def _overrides(values: Params) -> dict[str, float]:
    return parse_assignments(getattr(values, "values", ""))


def _still_meant(before: Params, after: Params) -> str:
    """A number that is rewritten in the model's text outranks what its slider was set to."""
    old, new = (
        {in_latin(name): x for name, x in each.model_copy(update={"values": ""}).knobs().items()}
        for each in (before, after)
    )
    alike = {name for name in new if old.get(name) == new[name]}
    return Assignments.text_of(
        {name: x for name, x in _overrides(before).items() if in_latin(name) in alike}
    )
