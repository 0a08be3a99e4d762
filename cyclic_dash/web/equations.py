"""A model's ODEs and conservation laws as MathML, which assets/mathml.mjs builds."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from cyclic_dash.models.expression import Expression, fold, name, number
from cyclic_dash.models.model import Model
from cyclic_dash.studies import wording
from cyclic_dash.web import figures
from cyclic_dash.web.page import Content
from cyclic_dash.web.palette import species_colours

# A tag, and then its text or its children.
Tree = tuple[Any, ...]
# How tightly a formula holds together.
CONDITION, SUM, PRODUCT, POWER, ATOM = range(5)
MOST_SYMBOLS, DEEPEST = 6000, 40
_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "&&": "∧", "||": "∨", "<": "<", ">": ">"}


class _Set(NamedTuple):
    """A typeset formula: a row of trees."""

    row: tuple[Tree, ...]
    binding: int

    @property
    def tree(self) -> Tree:
        return ("mrow", *self.row)

    def within(self, binding: int) -> tuple[Tree, ...]:
        return self.row if self.binding >= binding else (_fenced("(", self.row, ")"),)


def equations(model: Model) -> Content:
    if not _fits(model):
        return figures.blank("These equations are too long to typeset.")
    colours = species_colours(model.species)
    lines = [(colours[each], _rate_of_change(model, each)) for each in model.species]
    amounts = [_amount(model, each) for each in model.species]
    for law in model.conservation.laws:
        total = _set(number(float(f"{law @ model.start:.6g}"))).row
        lines.append((figures.MUTED, [*_terms(zip(law, amounts, strict=True)), _equal(total)]))
    for each, meaning in model.formulas.items():
        lines.append((figures.SURFACE, [_symbol(each), _equal(_set(meaning).row)]))
    return {"equations": [{"colour": colour, "terms": terms} for colour, terms in lines]}


def _fits(model: Model) -> bool:
    def measure(part: Expression, *inner: tuple[int, int]) -> tuple[int, int]:
        nests = part.operation not in ("+", "-", "*")
        return 1 + sum(each[0] for each in inner), nests + max((0, *(each[1] for each in inner)))

    rates = [each.rate for each in model.reactions for _ in each.reactants + each.products]
    sizes = fold([*rates, *model.formulas.values()], measure)
    return sum(size for size, _ in sizes) <= MOST_SYMBOLS and all(d <= DEEPEST for _, d in sizes)


def _amount(model: Model, species: str) -> Expression:
    home = model.compartments.get(species)
    return name(home) * name(species) if home else name(species)


def _rate_of_change(model: Model, species: str) -> list[Tree]:
    k, changing = model.species.index(species), _set(_amount(model, species)).within(ATOM)
    upright = ("mtext", "d")
    gap = [_space()] * (len(species) > 1)
    slope = ("mfrac", ("mrow", upright, *gap, *changing), ("mrow", upright, ("mi", "t")))
    counts: dict[Expression, float] = {}
    for each in model.reactions:
        counts[each.rate] = counts.get(each.rate, 0) + model.jump_of(each)[k]
    terms = [(count, rate) for rate, count in counts.items()]
    first, *rest = _terms(sorted(terms, key=lambda term: term[0] < 0))
    return [slope, _equal((first,)), *rest]


def _terms(terms: Iterable[tuple[float, Expression]]) -> Iterator[Tree]:
    kept = [(count, rate) for count, rate in terms if count] or [(1, number(0))]
    for k, (count, rate) in enumerate(kept):
        term = _set(number(abs(count)) * rate)
        if count < 0 or k:
            # With nothing before it, a sign would be set as that of a negative number.
            before = [("mrow",)] * bool(k)
            yield ("mrow", *before, ("mo", "+−"[bool(count < 0)]), *term.within(PRODUCT))
        else:
            yield ("mrow", *term.within(SUM))


def _equal(row: tuple[Tree, ...]) -> Tree:
    return ("mrow", ("mo", "="), *row)


def _set(formula: Expression) -> _Set:
    return fold([formula], _typeset)[0]


def _typeset(part: Expression, *inner: _Set) -> _Set:
    match part.operation, inner:
        case "name", _:
            return _Set((_symbol(part.name),), ATOM)
        case "number", _:
            digits = wording.number(part.number, 9)
            return _Set((("mn", digits),), PRODUCT if "10" in digits and digits[-1] > "9" else ATOM)
        case "+", (a, b):
            return _Set((*a.within(SUM), ("mo", "+"), *b.within(SUM)), SUM)
        case "-", (a, b):
            return _Set((*a.within(SUM), ("mo", "−"), *b.within(PRODUCT)), SUM)
        case "negative", (a,):
            return _Set((("mrow", ("mo", "−"), *a.within(PRODUCT)),), SUM)
        case "*", (a, b):
            left, right = a.within(PRODUCT), b.within(PRODUCT)
            crowded = right[0][0] == "mn" or (_is_word(left[-1]) and _is_word(right[0]))
            return _Set((*left, ("mtext", " · ") if crowded else _space(), *right), PRODUCT)
        case "/", (a, b):
            return _Set((("mfrac", a.tree, b.tree),), POWER)
        case "^", (a, b):
            return _Set((("msup", ("mrow", *a.within(ATOM)), b.tree),), POWER)
        case "sqrt", (a,):
            return _Set((("msqrt", a.tree),), POWER)
        case "abs", (a,):
            return _Set((_fenced("|", a.row, "|"),), ATOM)
        case "piecewise", (a, condition, b):
            first, second = (a.tree, _space(), ("mtext", "if"), _space(), condition.tree), b.row
            cases = (*first, ("mtext", ", else"), _space(), *second)
            return _Set((_fenced("[", cases, "]"),), ATOM)
        case sign, (a, b) if sign in _SIGNS:
            return _Set((*a.within(SUM), ("mo", _SIGNS[sign]), *b.within(SUM)), CONDITION)
    arguments = [tree for each in inner for tree in (("mo", ","), each.tree)][1:]
    called = {"!": "not", "log": "ln"}.get(part.operation, part.operation)
    return _Set((("mrow", ("mi", called), _fenced("(", arguments, ")")),), POWER)


def _fenced(opening: str, row: Iterable[Tree], closing: str) -> Tree:
    return ("mrow", ("mo", opening), *row, ("mo", closing))


def _space() -> Tree:
    return ("mtext", "\N{THIN SPACE}")


def _is_word(tree: Tree) -> bool:
    return tree[0] == "mi" and len(tree[1]) > 1


def _symbol(text: str) -> Tree:
    """beta as β, and k1 or k_on with a subscript."""
    split = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", text)
    stem, index = (split[1], split[2] or split[3]) if split else (text, "")
    with contextlib.suppress(KeyError):
        case = "CAPITAL" if stem.istitle() else "SMALL"
        spelled = stem.upper().replace("LAMBDA", "LAMDA")
        stem = unicodedata.lookup(f"GREEK {case} LETTER {spelled}") if not stem.isupper() else stem
    symbol = ("mi", "t" if text == "time" else stem)
    return ("msub", symbol, ("mtext", index)) if index else symbol
