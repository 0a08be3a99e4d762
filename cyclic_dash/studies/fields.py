"""The kinds of parameter. A field reads its value, checks it, and describes its own control."""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic_core import CoreSchema, core_schema

from cyclic_dash.studies.parsing import (
    Ambiguous,
    Unreadable,
    format_number,
    parse_assignments,
    parse_list,
    parse_number,
)
from cyclic_dash.studies.sheets import read_sheet


@dataclass(frozen=True, eq=False)
class Field(ABC):
    """Goes in a parameter's annotation: `mu: Annotated[float, Number("Mutation rate", ...)]`."""

    label: str
    symbol: str = field(default="", kw_only=True)
    help: str = field(default="", kw_only=True)
    # Empty text, or None, means that the parameter is not given.
    optional: bool = field(default=False, kw_only=True)

    @abstractmethod
    def read(self, given: Any) -> Any:
        """The value of text or of a Python object. Raises Unreadable."""

    @abstractmethod
    def write(self, value: Any) -> str:
        """Text that reads back as the same value."""

    @abstractmethod
    def accepts(self) -> str:
        """What may be given, in a few words."""

    def parse(self, given: Any) -> Any:
        blank = given is None or (isinstance(given, str) and not given.strip())
        return None if blank and self.optional else self.read(given)

    def format(self, value: Any) -> str:
        return "" if value is None else self.write(value)

    def text_from_file(self, content: str) -> str:
        """What a page shows in the field when a file is opened there. Raises Unreadable."""
        return self.format(self.parse(content))

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.parse)


@dataclass(frozen=True, eq=False)
class Number(Field):
    low: float = -math.inf
    high: float = math.inf
    whole: bool = field(default=False, kw_only=True)
    # Zero is allowed as well as the range. A logarithmic slider has it at its left end.
    or_zero: bool = field(default=False, kw_only=True)
    # The slider's ends. Without them the control is a text field only.
    slider: tuple[float, float] | None = field(default=None, kw_only=True)
    log: bool = field(default=False, kw_only=True)

    def read(self, given: Any) -> float:
        if isinstance(given, str):
            value = self._parsed(given)
        elif isinstance(given, numbers.Real) and not isinstance(given, bool):
            real: Any = given
            value = float(real) if abs(real) < 1e300 else math.nan
        else:
            raise Unreadable(f"a number is needed, not {type(given).__name__}")
        if not math.isfinite(value):
            raise Unreadable("a finite number is needed")
        if not self._allows(value):
            raise Unreadable(f"{format_number(value)} is not {self.accepts()}")
        return int(value) if self.whole else value

    def _parsed(self, text: str) -> float:
        try:
            return parse_number(text)
        except Ambiguous as doubt:
            allowed = [each for each in map(float, doubt.readings) if self._allows(each)]
            if len(allowed) != 1:
                raise
            return allowed[0]

    def _allows(self, value: float) -> bool:
        inside = self.low <= value <= self.high or (self.or_zero and value == 0)
        return inside and not (self.whole and value != int(value))

    def write(self, value: float) -> str:
        return format_number(value)

    def accepts(self) -> str:
        kind = ("0 or " if self.or_zero else "") + ("a whole number" if self.whole else "a number")
        if math.isinf(self.low) and math.isinf(self.high):
            return kind
        if math.isinf(self.high):
            return f"{kind} of at least {format_number(self.low)}"
        return f"{kind} from {format_number(self.low)} to {format_number(self.high)}"


@dataclass(frozen=True, eq=False)
class Numbers(Field):
    """A list of `shortest` to `longest` numbers, each read by `entry`."""

    entry: Number
    shortest: int
    longest: int

    def read(self, given: Any) -> tuple[float, ...]:
        entries = parse_list(given) if isinstance(given, str) else _sequence(given)
        if not self.shortest <= len(entries) <= self.longest:
            hint = " (separate them by spaces if their decimal mark is a comma)"
            commas = isinstance(given, str) and "," in given and len(entries) > self.longest
            raise Unreadable(f"{self._count()} are needed, not {len(entries)}{hint * commas}")
        return tuple(self.entry.read(entry) for entry in entries)

    def write(self, value: tuple[float, ...]) -> str:
        return ",".join(map(format_number, value))

    def accepts(self) -> str:
        return f"{self._count()}, each {self.entry.accepts()}"

    def _count(self) -> str:
        span = "" if self.shortest == self.longest else f"{self.shortest} to "
        return f"{span}{self.longest} numbers"


@dataclass(frozen=True, eq=False)
class Shares(Numbers):
    """Shares of a population. Counts, percentages, and a total that is nearly 1 are scaled to 1."""

    entry: Number = field(default_factory=lambda: Number("share", 0, 1e15))
    shortest: int = 3
    longest: int = 3

    def read(self, given: Any) -> tuple[float, ...]:
        shares = super().read(given)
        total = math.fsum(shares)
        counted = total > 1 and all(share == int(share) for share in shares)
        if not counted and abs(total - 1) > 0.0101 and abs(total - 100) > 1.01:
            raise Unreadable(
                f"the shares add up to {total:.6g}. They must add up to 1, or be counts"
            )
        return shares if abs(total - 1) < 1e-12 else tuple(share / total for share in shares)

    def accepts(self) -> str:
        return f"{self._count()}: shares that add up to 1, or counts"


@dataclass(frozen=True, eq=False)
class Rows(Field):
    """A matrix of `fewest` to `most` rows, each read by `row`."""

    row: Numbers
    fewest: int
    most: int

    def read(self, given: Any) -> tuple[tuple[float, ...], ...]:
        rows = _sequence(given)
        if isinstance(given, str):
            rows = read_sheet(given).cells
        if not self.fewest <= len(rows) <= self.most:
            raise Unreadable(f"{self._count()} are needed, not {len(rows)}")
        read = []
        for k, row in enumerate(rows, 1):
            try:
                read.append(self.row.read(row))
            except Unreadable as error:
                raise Unreadable(f"in row {k}, {error}") from None
        return tuple(read)

    def write(self, value: tuple[tuple[float, ...], ...]) -> str:
        return "; ".join(" ".join(map(format_number, row)) for row in value)

    def accepts(self) -> str:
        return f"{self._count()} of {self.row.accepts()}"

    def _count(self) -> str:
        return f"{'' if self.fewest == self.most else 'up to '}{self.most} rows"


@dataclass(frozen=True, eq=False)
class Assignments(Field):
    """Numbers by name. The value is their text, which `parse_assignments` reads."""

    def read(self, given: Any) -> str:
        if isinstance(given, Mapping):
            numbers = {name: Number(name).read(value) for name, value in given.items()}
            given = self.text_of(numbers)
        if not isinstance(given, str | None):
            raise Unreadable(f"{self.accepts()} are needed, not {type(given).__name__}")
        return self.text_of(parse_assignments(given or ""))

    @staticmethod
    def text_of(values: Mapping[str, float]) -> str:
        return ", ".join(f"{name}={format_number(value)}" for name, value in values.items())

    def write(self, value: str) -> str:
        return value

    def accepts(self) -> str:
        return "pairs such as a=1.2, b=3"


@dataclass(frozen=True, eq=False)
class Choice(Field):
    # What is typed, and what the page calls it.
    options: Mapping[str, str]

    def read(self, given: Any) -> str:
        wanted = str(given).strip().lower()
        for option in self.options:
            if option.lower() == wanted:
                return option
        raise Unreadable(f"“{str(given)[:40]}” is not {self.accepts()}")

    def write(self, value: str) -> str:
        return value

    def accepts(self) -> str:
        return f"one of {', '.join(self.options)}"


@dataclass(frozen=True, eq=False)
class Name(Field):
    """One of a user's own names, which `Params.choices` lists. Empty text leaves it open."""

    # What a page calls the empty choice.
    blank: str = "Automatic"

    def read(self, given: Any) -> str:
        if not isinstance(given, str | None) or len(given or "") > 200:
            raise Unreadable(f"{self.accepts()} is needed")
        return (given or "").strip()

    def write(self, value: str) -> str:
        return value

    def accepts(self) -> str:
        return "a name"


@dataclass(frozen=True, eq=False)
class Switch(Field):
    def read(self, given: Any) -> bool:
        word = str(given).strip().lower()
        if word not in ("on", "true", "yes", "1", "off", "false", "no", "0"):
            raise Unreadable(f"“{str(given)[:40]}” is not {self.accepts()}")
        return word in ("on", "true", "yes", "1")

    def write(self, value: bool) -> str:
        return "on" if value else "off"

    def accepts(self) -> str:
        return "on or off"


def _sequence(given: Any) -> Any:
    if isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim):
        return given
    return [given]
