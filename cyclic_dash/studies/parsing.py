"""Numbers and lists as people type them and spreadsheets copy them.

Nothing is evaluated: text either matches the small grammar here or is refused with the reason.
"""

import math
import re
from fractions import Fraction

from cyclic_dash.models.notation import NAME, quoted, tidy

LONGEST = 4000

_DECIMAL = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:e[+-]?\d{1,4})?"
_POWER = rf"{_DECIMAL}(?:\^{_DECIMAL})?"
_NUMBER = re.compile(rf"(?:({_DECIMAL})\*)?({_POWER})(?:/({_POWER}))?(%?)", re.ASCII)


class Unreadable(ValueError):
    """Text that is not what was asked for. The message says why."""


class Ambiguous(Unreadable):
    """A number that reads in two ways. A field takes the one that it allows, if only one."""

    def __init__(self, text: str) -> None:
        self.readings = text.replace(",", "."), text.replace(",", "")
        super().__init__(
            f"{quoted(text)} is ambiguous, because a comma can mark decimals or thousands; "
            f"write {' or '.join(self.readings)}"
        )


def _tidy(text: str) -> str:
    if len(text) > LONGEST:
        raise Unreadable(f"the text is longer than {LONGEST} characters")
    if re.search(r"\d[¼-¾⅐-⅞]", text):
        raise Unreadable(f"{quoted(text)} has a mixed fraction; write 3/2 or 1.5")
    return re.sub(r" *([/^*]) *", r"\1", tidy(text)).replace(" %", "%")


def parse_number(text: str) -> float:
    """Read 0.01, 0,01, 1e-6, 1/216, 2^17, 5×10⁻³, −0.6, 25% or 131 072."""
    plain = _tidy(text).strip().lower()
    if not plain:
        raise Unreadable("a number is needed here")
    match = _NUMBER.fullmatch(_with_decimal_point(plain))
    if not match:
        raise Unreadable(f"{quoted(text.strip())} is not one number, such as 0.01, 1/216 or 2^17")
    factor, top, bottom, percent = match.groups()
    try:
        value = float(factor or 1) * _power(top) / _power(bottom or "1") / (100 if percent else 1)
    except ZeroDivisionError:
        raise Unreadable(f"{quoted(plain)} divides by zero") from None
    except (OverflowError, ValueError):
        value = math.inf
    if not math.isfinite(value):
        raise Unreadable(f"{quoted(plain)} is too large, or is not a real number")
    if value == 0 and float(factor or 1) and re.match(r"[^e^]*[1-9]", top):
        raise Unreadable(f"{quoted(plain)} is too small to tell from zero")
    return value + 0.0


def _power(text: str) -> float:
    base, _, exponent = text.partition("^")
    if not exponent:
        return float(base)
    # As in mathematics, −2^2 is −4.
    return math.copysign(math.pow(abs(float(base)), float(exponent)), float(base))


def _with_decimal_point(text: str) -> str:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise Ambiguous(text)
    if grouped := re.fullmatch(r"[+-]?[1-9]\d{0,2}([ ,_'’])\d{3}(?:\1\d{3})*(?:\.\d+)?", text):
        return text.replace(grouped[1], "")
    return text.replace(",", ".") if text.count(",") == 1 and "." not in text else text


def parse_list(text: str) -> tuple[float, ...]:
    """Read 0.25,0.4,0.35, or the same with spaces, tabs, semicolons, lines or brackets."""
    plain = re.sub(r"^\s*(?:(?:np\.)?array|c)(?=\()", "", _tidy(text))
    return _row(re.sub(r"[\r\n]+", ";", plain).strip("[](){} ;\t"))


def parse_assignments(text: str) -> dict[str, float]:
    """Read a=1.2, b=3, or the same with semicolons, spaces or lines."""
    before, *pieces = re.split(rf"(?<![\w.])({NAME})\s*[=:]", _tidy(text).strip().strip("{}"))
    if before.strip(" \t\r\n,;"):
        raise Unreadable(f"{quoted(before.strip())} is not name=value, as in a=1.2, b=3")
    values = {}
    for name, value in zip(pieces[::2], pieces[1::2], strict=True):
        if name in values:
            raise Unreadable(f"{quoted(name)} is given twice")
        try:
            values[name] = parse_number(value.strip(" \t\r\n,;"))
        except Unreadable as error:
            raise Unreadable(f"for {quoted(name)}, {error}") from None
    return values


def _row(text: str) -> tuple[float, ...]:
    numbers = []
    for k, cell in enumerate(_cells(text), 1):
        try:
            numbers.append(parse_number(cell))
        except Unreadable as error:
            raise Unreadable(f"in entry {k}, {error}") from None
    return tuple(numbers)


def _cells(line: str) -> list[str]:
    """Split at the strongest separator there is. Under any other, a comma marks decimals."""
    line = re.sub(r'"(-?\d+),(\d+)"', r"\1.\2", line).replace('"', "").strip(" \t;,")
    if not line:
        return []
    separators: tuple[str, ...] = ("\t", ";", r"\s*,\s+|\s+,", r"\s+", ",")
    if "." in line or re.search(r",[^\s,]*,\S", line):
        separators = ("\t", ";", ",", r"\s+")
    separator = next((each for each in separators if re.search(each, line)), ",")
    return [cell.strip() for cell in re.split(separator, line)]


def format_number(value: float) -> str:
    """Short text that reads back as exactly this number."""
    if value == int(value) and abs(value) < 1e15:
        return str(int(value))
    decimal = re.sub(r"e([+-])0", r"e\1", repr(float(value)))
    if len(decimal) <= 12:
        return decimal
    fraction = Fraction(value).limit_denominator(100_000)
    return str(fraction) if float(fraction) == value else decimal
