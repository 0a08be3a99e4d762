"""A formula as people write it: read by a small grammar, and written back. Nothing is evaluated."""

import difflib
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from functools import reduce

from cyclic_dash.models.expression import Expression, apply, name, number
from cyclic_dash.models.operations import FUNCTIONS

DEEPEST = 64
NAME = r"[^\W\d]\w*+"
# Possessive, so that a long run of digits is never tried in every way that it could be split.
DECIMAL = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)"
NUMBER = rf"{DECIMAL}(?:[eE][+-]?[0-9]+)?"

_TOKEN = re.compile(rf"{NUMBER}|{NAME}|[<>=!]=|&&|\|\||\S")
_SUPERSCRIPT = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SPELLINGS = str.maketrans(
    {"×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "⁄": "/", "≤": "<=", "≥": ">=", "≠": "!="}
    | {"→": "->", "⟶": "->", "⇒": "=>", "′": "'", "’": "'", "“": '"', "”": '"'}
    | dict.fromkeys("−–‒‐", "-")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f")
)
# How tightly each operator holds its operands.
_BINDING = {"||": 1, "&&": 2, **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 3)}
_BINDING |= {"+": 4, "-": 4, "*": 5, "/": 5, "^": 7}
_COMPARISON, _SIGN, _ATOM = 3, 6, 8
_SIGNS = {"negative": "-", "!": "!"}
_ALIASES = {"ln": "log", "ceiling": "ceil", "pow": "^", "power": "^"}
_ALIASES |= {f"arc{each[1:]}": each for each in FUNCTIONS if each[0] == "a" and each != "abs"}
_CALLS = (*FUNCTIONS, "min", "max", "piecewise")


class Misspelt(ValueError):
    """Text that can't be read. The message has the word at fault, and the remedy."""

    def __init__(self, word: str, reason: str, line: int = 0) -> None:
        super().__init__(word, reason, line)
        self.word, self.reason, self.line = word, reason, line

    def __str__(self) -> str:
        return f"in line {self.line}, {self.reason}" if self.line else self.reason


def quoted(text: str) -> str:
    return f"“{text}”" if len(text) <= 40 else f"“{text[:40]}…”"


def tidy(text: str) -> str:
    """Typographers' characters as a keyboard has them: x² is x^2, k₁ is k1, and − is a hyphen."""
    text = _SUPERSCRIPT.sub(lambda match: f"^{match[0]}", text)
    return unicodedata.normalize("NFKC", text).translate(_SPELLINGS).replace("**", "^")


def in_latin(word: str) -> str:
    """μ1 as mu1, so that either spelling finds the other."""

    def spelled(letter: re.Match[str]) -> str:
        called = unicodedata.name(letter[0], "?").split()[-1].replace("LAMDA", "LAMBDA")
        return called.lower() if letter[0].islower() else called.title()

    return re.sub("[Α-ω]", spelled, word)


def nearest(word: str, known: Collection[str]) -> str | None:
    """The known name that a mistyped one most likely means."""
    plain = {in_latin(each).lower()[:64]: each for each in known}
    close = difflib.get_close_matches(in_latin(word).lower()[:64], plain, n=1, cutoff=0.6)
    return plain[close[0]] if close else None


def read_formula(text: str) -> Expression:
    """Raises Misspelt."""
    reader = _Reader(tidy(text))
    whole = reader.formula(0, 0)
    reader.expect("")
    return whole


class _Reader:
    def __init__(self, text: str) -> None:
        self._words = ["", *reversed(_TOKEN.findall(text))]
        self._last = ""

    @property
    def _next(self) -> str:
        return self._words[-1]

    def _take(self) -> str:
        self._last = self._words.pop()
        return self._last

    def expect(self, wanted: str) -> None:
        word, last = self._next, self._last
        if word == wanted:
            self._take()
        elif not word:
            raise Misspelt("(", "a bracket “(” is never closed. Add “)”")
        elif word == ")":
            raise Misspelt(word, "“)” closes no bracket. Remove it, or add “(”")
        elif word == "," and last.isdecimal() and self._words[-2][:1].isdecimal():
            raise Misspelt(word, f"“,” can't mark decimals. Write {last}.{self._words[-2]}")
        elif word == "(" or re.fullmatch(f"{NUMBER}|{NAME}", word):
            reason = f"{quoted(word)} follows {quoted(last)} with no operator. Put * between them"
            raise Misspelt(word, reason)
        else:
            raise Misspelt(word, f"{quoted(word)} has no meaning here. The operators are + - * / ^")

    def formula(self, loosest: int, depth: int) -> Expression:
        """As much as is held together more tightly than `loosest`."""
        left, compared = self._operand(depth), False
        while (binding := _BINDING.get(self._next, 0)) > loosest:
            operator = self._take()
            if compared and binding == _COMPARISON:
                raise Misspelt(operator, "comparisons can't be chained. Write a < b && b < c")
            compared = binding == _COMPARISON
            # Only powers group to the right: 2^3^2 is 2^9.
            rest = (binding - 1, depth + 1) if operator == "^" else (binding, depth)
            left = apply(operator, left, self.formula(*rest))
        return left

    def _operand(self, depth: int) -> Expression:
        if depth > DEEPEST:
            reason = f"the formula is nested more than {DEEPEST} deep. Name its parts with :="
            raise Misspelt(self._last, reason)
        if not self._next:
            after = f" after {quoted(self._last)}" if self._last else ""
            raise Misspelt(self._last, f"a number or a name is missing{after}. Add one")
        word = self._take()
        if word in ("-", "+", "!"):
            inner = self.formula(_SIGN, depth + 1)
            return inner if word == "+" else apply("negative" if word == "-" else word, inner)
        if word == "(":
            inner = self.formula(0, depth + 1)
            self.expect(")")
            return inner
        if re.fullmatch(NUMBER, word):
            if math.isinf(float(word)):
                raise Misspelt(word, f"{quoted(word)} is too large. Use larger units")
            return number(float(word))
        if not re.fullmatch(NAME, word):
            raise Misspelt(word, f"{quoted(word)} stands where a number or a name belongs")
        return self._call(word, depth + 1) if self._next == "(" else name(word)

    def _call(self, word: str, depth: int) -> Expression:
        function = _ALIASES.get(word, word)
        if function not in (*_CALLS, "^"):
            close = nearest(word, _CALLS)
            remedy = f"Did you mean {close}, or" if close else "To multiply, write"
            raise Misspelt(word, f"{quoted(word)} is not a function. {remedy} {word[:40]}*(…)")
        arguments: list[Expression] = []
        while self._next == ("," if arguments else "("):
            self._take()
            arguments.append(self.formula(0, depth))
        self.expect(")")
        if function in ("min", "max"):
            return reduce(lambda one, other: apply(function, one, other), arguments)
        if function == "piecewise":
            return _piecewise(arguments)
        if len(arguments) != (wanted := 2 if function == "^" else 1):
            raise Misspelt(word, f"{quoted(word)} takes {wanted} argument{'s' * (wanted > 1)}")
        return apply(function, *arguments)


def _piecewise(arguments: list[Expression]) -> Expression:
    if len(arguments) < 3 or len(arguments) % 2 == 0:
        reason = "“piecewise” is incomplete. Write piecewise(value, condition, …, otherwise)"
        raise Misspelt("piecewise", reason)
    while len(arguments) > 1:
        arguments[-3:] = [apply("piecewise", *arguments[-3:])]
    return arguments[0]


def write_formula(whole: Expression) -> str:
    """Text that reads back as the same formula, with no more brackets than that takes."""
    words: list[str] = []
    pending: list[Expression | str] = [whole]
    while pending:
        if isinstance(piece := pending.pop(), str):
            words.append(piece)
        else:
            pending += reversed(list(_pieces(piece)))
    return "".join(words)


def write_number(value: float) -> str:
    if not math.isfinite(value):
        return "(0/0)" if math.isnan(value) else "(1/0)"
    return re.sub(r"\.0$|(?<=e)\+?0*|(?<=e-)0+", "", repr(float(value)))


def _pieces(part: Expression) -> Iterator[Expression | str]:
    operation, operands = part.operation, list(part.operands)
    if not operands:
        yield part.name or write_number(part.number)
    elif operation in _SIGNS:
        yield _SIGNS[operation]
        yield from _bracketed(operands[0], _SIGN)
    elif binding := _BINDING.get(operation):
        left = binding + (operation == "^" or binding == _COMPARISON)
        yield from _bracketed(operands[0], left)
        yield operation if binding > 4 else f" {operation} "
        yield from _bracketed(operands[1], min(binding + 1, _SIGN))
    else:
        # min(a, b, c) and a long piecewise are chains, which would otherwise come back nested.
        while operation in ("min", "max") and operands[0].operation == operation:
            operands[:1] = operands[0].operands
        while operation == "piecewise" and operands[-1].operation == operation:
            operands[-1:] = operands[-1].operands
        for k, operand in enumerate(operands):
            yield from (", " if k else f"{operation}(", operand)
        yield ")"


def _bracketed(part: Expression, needed: int) -> tuple[Expression | str, ...]:
    binding = _SIGN if part.operation in _SIGNS else _BINDING.get(part.operation, _ATOM)
    return (part,) if binding >= needed else ("(", part, ")")
