"""Which of a user's names varies in a sweep or a bifurcation diagram, and how far."""

from typing import Annotated

from cyclic_dash.studies.fields import Number
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.parsing import format_number

Low = Annotated[float | None, Number("From", -1e100, 1e100, optional=True)]
High = Annotated[float | None, Number("Up to", -1e100, 1e100, optional=True)]


def window(
    low: float | None, high: float | None, usual: tuple[float, float]
) -> tuple[float, float]:
    """An end that is not given is the usual one, unless the other lies beyond that."""
    first, last = (float(f"{end:.2g}") for end in usual)
    if low is None:
        low = first if high is None or first < high else high - max(abs(high) / 2, last - first)
    if high is None:
        high = last if last > low else low + max(abs(low), last - first)
    if not high - low > 1e-6 * max(abs(low), abs(high)):
        ends = f"from {format_number(low)} to {format_number(high)}"
        raise Refusal("low", f"the window {ends} must run upwards, by a millionth or more.")
    return low, high
