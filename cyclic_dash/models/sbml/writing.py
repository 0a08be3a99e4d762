"""A model as SBML level 3, version 2.

libsbml would round each number to 15 digits, so the elements are written here.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from cyclic_dash.models.expression import ZERO, Expression, apply, name, names_in
from cyclic_dash.models.model import Model, Reaction
from cyclic_dash.models.notation import in_latin
from cyclic_dash.models.operations import CONDITIONS, FUNCTIONS
from cyclic_dash.models.sbml.contents import Names

_TAGS = {
    **{each: f"arc{each[1:]}" for each in FUNCTIONS if each[0] == "a" and each != "abs"},
    "+": "plus",
    "-": "minus",
    "negative": "minus",
    "*": "times",
    "/": "divide",
    "^": "power",
    "<": "lt",
    "<=": "leq",
    ">": "gt",
    ">=": "geq",
    "==": "eq",
    "!=": "neq",
    "&&": "and",
    "||": "or",
    "!": "not",
    "log": "ln",
    "log10": "log",
    "ceil": "ceiling",
    "sqrt": "root",
}
_BUILT_IN = {
    "time": '<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time">'
    "time</csymbol>",
    "pi": "<pi/>",
}
Lines = list[str]


def write_sbml(model: Model) -> str:
    """Names become ASCII ids, and keep their spelling in the attribute `name`."""
    namespace = "http://www.sbml.org/sbml/level3/version2/core"
    lines = _element("sbml", _Writer(model).lines(), xmlns=namespace, level="3", version="2")
    return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *lines, ""])


def _element(tag: str, inner: Iterable[str] = (), **attributes: object) -> Lines:
    def spelled(value: object) -> str:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        return quoteattr(text)

    given = "".join(f" {k}={spelled(each)}" for k, each in attributes.items() if each is not None)
    lines = [f"  {line}" for line in inner]
    return [f"<{tag}{given}>", *lines, f"</{tag}>"] if lines else [f"<{tag}{given}/>"]


def _list_of(what: str, items: Iterable[Lines]) -> Lines:
    lines = [line for item in items for line in item]
    return _element(f"listOf{what}", lines) if lines else []


def _plain_number(formula: Expression) -> float | None:
    negative = formula.operation == "negative"
    size = formula.operands[0] if negative else formula
    if size.operation != "number" or not math.isfinite(size.number):
        return None
    return -size.number if negative else size.number


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._reactions = [each for each in model.reactions if not each.continuous]
        self._rules = {r.products[0][0]: r.rate for r in model.reactions if r.continuous}
        self._formulas = dict(model.formulas)
        sides = [s for each in self._reactions for s, _ in each.reactants + each.products]
        symbols = list(dict.fromkeys([*model.species, *sides, *model.values, *model.formulas]))
        labels = [each.name for each in self._reactions if each.name not in ("", *symbols)]
        # A `$` name that has no value is no symbol of the model's, and formulas don't mean it.
        self._defined = {*model.species, *model.values, *model.formulas, *labels}
        self._names = Names({each for each in (*symbols, *labels) if each.isascii()})
        self._ids = {each: self._id_for(each) for each in (*symbols, *labels)}
        self._labels = set(labels)
        self._rooms = {home: self._room(home, sides) for home in model.compartments.values()}
        self._species = [
            each
            for each in dict.fromkeys([*model.species, *sides])
            if each not in self._rooms.values()
        ]
        self._parameters = [
            each for each in symbols if each not in (*self._species, *self._rooms.values())
        ]
        self._space = self._names.fresh("space")

    def _id_for(self, word: str) -> str:
        if word.isascii():
            return word
        return self._names.fresh(re.sub(r"\W", "_", in_latin(word), flags=re.ASCII))

    def _room(self, home: str, sides: list[str]) -> str:
        """A compartment can't also react, so such a size gets one that follows it."""
        if home in self._ids and home not in (*sides, *self._labels):
            return home
        room = self._names.fresh(f"{self._ids.get(home, home)}_size")
        self._ids[room], self._formulas[room] = room, name(home)
        return room

    def lines(self) -> Lines:
        model, ids = self._model, self._ids
        assigned = {k: each for k, each in model.values.items() if _plain_number(each) is None}
        rooms = [
            _element("compartment", **self._symbol(each, "size"), spatialDimensions=3)
            for each in self._rooms.values()
        ]
        if any(each not in model.compartments for each in self._species):
            rooms += [
                _element("compartment", id=self._space, size=1, constant=True, spatialDimensions=3)
            ]

        def setting(tag: str, attribute: str, table: Mapping[str, Expression]) -> Iterator[Lines]:
            for each, formula in table.items():
                yield _element(tag, self._math(formula), **{attribute: ids[each]})

        rules = [
            *setting("assignmentRule", "variable", self._formulas),
            *setting("rateRule", "variable", self._rules),
        ]
        parameters = (_element("parameter", **self._symbol(k, "value")) for k in self._parameters)
        return _element(
            "model",
            [
                *_list_of("Compartments", rooms),
                *_list_of("Species", map(self._one_species, self._species)),
                *_list_of("Parameters", parameters),
                *_list_of("InitialAssignments", setting("initialAssignment", "symbol", assigned)),
                *_list_of("Rules", rules),
                *_list_of("Reactions", map(self._reaction, self._reactions)),
            ],
        )

    def _symbol(self, word: str, value: str) -> dict[str, Any]:
        formula = word in self._formulas
        return {
            "id": self._ids[word],
            "name": None if word.isascii() else word,
            value: None if formula else _plain_number(self._model.values.get(word, ZERO)),
            "constant": not formula and word not in self._model.species,
        }

    def _one_species(self, word: str) -> Lines:
        home = self._model.compartments.get(word)
        return _element(
            "species",
            **self._symbol(word, "initialConcentration" if home else "initialAmount"),
            compartment=self._ids[self._rooms[home]] if home else self._space,
            hasOnlySubstanceUnits=not home,
            boundaryCondition=word in self._model.fixed,
        )

    def _reaction(self, reaction: Reaction) -> Lines:
        def references(side: Iterable[tuple[str, float]]) -> Iterator[Lines]:
            for each, n in side:
                yield _element(
                    "speciesReference", species=self._ids[each], stoichiometry=n, constant=True
                )

        others = set(self._species) - {each for each, _ in reaction.reactants + reaction.products}
        modifiers = [
            _element("modifierSpeciesReference", species=self._ids[each])
            for each in names_in(reaction.rate)
            if each in others
        ]
        label = reaction.name
        wanted = f"J{self._reactions.index(reaction) + 1}"
        return _element(
            "reaction",
            [
                *_list_of("Reactants", references(reaction.reactants)),
                *_list_of("Products", references(reaction.products)),
                *_list_of("Modifiers", modifiers),
                *_element("kineticLaw", self._math(reaction.rate)),
            ],
            id=self._ids[label] if label in self._labels else self._names.fresh(wanted),
            reversible=False,
        )

    def _math(self, formula: Expression) -> Lines:
        words: list[str] = []
        pending: list[Expression | str] = [_as_number(formula)]
        while pending:
            if isinstance(piece := pending.pop(), str):
                words.append(piece)
            elif piece.name:
                own = piece.name in self._defined
                words.append(f"<ci>{self._ids[piece.name]}</ci>" if own else _BUILT_IN[piece.name])
            else:
                pending += reversed(list(_pieces(piece)))
        return _element("math", ["".join(words)], xmlns="http://www.w3.org/1998/Math/MathML")


def _pieces(part: Expression) -> Iterator[Expression | str]:
    operation, operands = part.operation, list(part.operands)
    if operation == "number":
        yield f"<cn>{np.format_float_positional(part.number, trim='-')}</cn>"
    elif operation == "piecewise":
        yield "<piecewise>"
        while part.operation == "piecewise":
            value, condition, part = part.operands
            yield from ("<piece>", _as_number(value), _as_condition(condition), "</piece>")
        yield from ("<otherwise>", _as_number(part), "</otherwise></piecewise>")
    else:
        if operation == "factorial" and operands[0].operation != "floor":
            operands = [apply("floor", *operands)]
        # A long sum is one element. Nested, it would be deeper than readers allow.
        if operation in ("+", "-") and operands[0].operation in ("+", "-"):
            operation, operands = "+", _terms(part)
        while operation in ("*", "&&", "||", "min", "max") and operands[0].operation == operation:
            operands[:1] = operands[0].operands
        yield f"<apply><{_TAGS.get(operation, operation)}/>"
        yield from map(_as_condition if operation in ("&&", "||", "!") else _as_number, operands)
        yield "</apply>"


def _terms(whole: Expression) -> list[Expression]:
    terms = []
    while whole.operation in ("+", "-"):
        sign, (whole, last) = whole.operation, whole.operands
        terms.append(last if sign == "+" else apply("negative", last))
    return [whole, *reversed(terms)]


def _as_number(part: Expression) -> Expression:
    """Other tools keep truth and numbers apart."""
    return apply("piecewise", 1, part, 0) if part.operation in CONDITIONS else part


def _as_condition(part: Expression) -> Expression:
    return part if part.operation in CONDITIONS else apply("!=", part, 0)
