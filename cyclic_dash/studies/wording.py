"""Numbers as a sentence or a label gives them."""

import math
from collections.abc import Iterable, Sequence

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 3) -> str:
    """0.00463, 14.3, 22,900 or 1.5×10⁻⁹."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}".replace("inf", "∞").replace("-", "−")
    mantissa, _, tens = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(tens)
    if -4 < exponent < 6:
        text = f"{float(f'{mantissa}e{tens}'):,.{max(digits - 1 - exponent, 0)}f}"
        return _trimmed(text)
    factor = "" if float(mantissa) == 1 else f"{_trimmed(mantissa)}×"
    return factor + power(exponent)


def power(exponent: float) -> str:
    """10⁻⁴²⁰, to the nearest whole exponent."""
    return f"10{str(round(exponent)).translate(_SUPERSCRIPTS)}"


def measured(value: float, error: float | None) -> str:
    """14.31 ± 0.12, with the value rounded as its error is. Without an error, five digits."""
    if not error or not math.isfinite(error):
        return number(value, 5)
    decimals = 1 - math.floor(math.log10(error))
    if not -4 < decimals < 6:
        digits = max(math.floor(math.log10(abs(value) or error)) + decimals + 1, 1)
        return f"{number(value, digits)} ± {number(error, 2)}"
    shown = (f"{round(each, decimals) + 0.0:,.{max(decimals, 0)}f}" for each in (value, error))
    return " ± ".join(shown).replace("-", "−")


def complex_number(value: complex) -> str:
    if not value.imag:
        return number(value.real)
    return f"{number(value.real)} {'−' if value.imag < 0 else '+'} {number(abs(value.imag))}i"


def population(size: int) -> str:
    """300, 10,000, or 2¹⁷ for a large power of two."""
    if size > 1024 and size.bit_count() == 1:
        return "2" + str(size.bit_length() - 1).translate(_SUPERSCRIPTS)
    return f"{size:,}"


def mixture(shares: Iterable[tuple[str, float]]) -> str:
    """60% hawk, 40% dove."""
    return ", ".join(f"{number(100 * share)}% {name}" for name, share in shares)


def listed(words: Sequence[str]) -> str:
    """Rock, paper and scissors."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _trimmed(text: str) -> str:
    return (text.rstrip("0").rstrip(".") if "." in text else text).replace("-", "−")
