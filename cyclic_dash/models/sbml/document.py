"""Reads an SBML file through libsbml, and refuses what a model's text can't say."""

import math
import re
from collections import Counter
from typing import Any

import libsbml

from cyclic_dash.models.expression import ONE, ZERO, Expression, name, number
from cyclic_dash.models.notation import quoted
from cyclic_dash.models.sbml.contents import Contents, Flux, Names
from cyclic_dash.models.sbml.mathml import MathReader
from cyclic_dash.models.sbml.screening import Unusable, unsupported
from cyclic_dash.models.text import MOST_REACTIONS

# The specification's rules on metaids, SBO terms, units' names, annotations and notes.
_COSMETIC = {*range(10307, 10310), 10311, *range(10401, 10405), *range(10801, 10806)}


def contents_of(xml: str) -> Contents:
    document = libsbml.readSBMLFromString(xml)
    errors = map(document.getError, range(document.getNumErrors()))
    for error in (each for each in errors if each.isError() or each.isFatal()):
        if error.getErrorId() not in _COSMETIC and error.getPackage() in ("", "core"):
            # The last line of a message is about this file, and those before it cite the rule.
            detail = error.getMessage().strip().splitlines() or [""]
            fault = detail[-1] if len(detail) > 2 else error.getShortMessage()
            fault = " ".join(fault.split())[:300].rstrip(".")
            raise Unusable(f"the SBML is not valid in line {error.getLine()}: {fault}")
    if (model := document.getModel()) is None:
        raise Unusable("the SBML holds no model")
    _refuse_the_unsupported(model)
    return _Reader(model).contents


def _refuse_the_unsupported(model: Any) -> None:
    found = {
        "an event": model.getListOfEvents(),
        "an algebraic rule": [each for each in model.getListOfRules() if each.isAlgebraic()],
        "a fast reaction": [each for each in model.getListOfReactions() if each.getFast()],
        "a constraint": [each for each in model.getListOfConstraints() if each.isSetMath()],
        "a reaction with no kinetic law": [
            each for each in model.getListOfReactions() if not each.isSetKineticLaw()
        ],
    }
    if named := [
        what + f" ({quoted(each[0].getId())})" * bool(each[0].getId())
        for what, each in found.items()
        if len(each)
    ]:
        raise unsupported(" and ".join(named))
    if model.getNumReactions() > MOST_REACTIONS:
        raise Unusable(f"this SBML model has more than {MOST_REACTIONS} reactions")


def _terms_of(reaction: Any) -> list[Any]:
    return [*reaction.getListOfReactants(), *reaction.getListOfProducts()]


class _Reader:
    def __init__(self, model: Any) -> None:
        self._model, self._math = model, MathReader(model.getListOfFunctionDefinitions())
        reactions = list(model.getListOfReactions())
        self._species = {each.getId(): each for each in model.getListOfSpecies()}
        terms = [term for each in reactions for term in _terms_of(each) if term.isSetId()]
        rooms, parameters = model.getListOfCompartments(), model.getListOfParameters()
        symbols = [*rooms, *model.getListOfSpecies(), *parameters, *reactions, *terms]
        self._ids = Counter(each.getId() for each in symbols)
        for each, count in self._ids.items():
            if count > 1 or not re.fullmatch("[A-Za-z_][A-Za-z0-9_]*", each):
                fault = "twice" if count > 1 else "though that is no valid id"
                raise Unusable(f"the SBML defines {quoted(each)} {fault}")
        self.contents = Contents(Names(set(self._ids)), model.getName() or model.getId())
        self.contents.remarks = {each.getId(): each.getName() for each in symbols}
        self.contents.optional = {each.getId() for each in (*rooms, *terms)}
        self._assigned = self._formulas(model.getListOfInitialAssignments())
        rules = list(model.getListOfRules())
        self._formulas(rules, read=False)
        self.contents.assignment_rules = self._formulas(r for r in rules if r.isAssignment())
        self.contents.rate_rules = self._formulas(each for each in rules if each.isRate())
        for each in parameters:
            self._value(each.getId(), each.getValue() if each.isSetValue() else math.nan)
        self.contents.fluxes = list(map(self._flux, reactions))
        for each in self._species.values():
            self._read_species(each)
        for each in rooms:
            self._value(each.getId(), each.getSize() if each.isSetSize() else math.nan, ONE)

    def _formulas(self, assignments: Any, *, read: bool = True) -> dict[str, Expression]:
        """Rules or initial assignments, by what they set. One without math has no effect."""
        formulas = {}
        for each in (each for each in assignments if each.isSetMath()):
            if (target := each.getId()) in formulas or target not in self._ids:
                fault = "twice" if target in formulas else "and doesn't define it"
                raise Unusable(f"the SBML sets {quoted(target)} {fault}")
            formulas[target] = self._math.read(each.getMath()) if read else ZERO
        return formulas

    def _value(
        self, symbol: str, given: float | Expression, otherwise: Expression | None = None
    ) -> None:
        """NaN is a value that the file leaves out."""
        if symbol in self.contents.assignment_rules:
            return
        if symbol in self._assigned:
            self.contents.values[symbol] = self._assigned[symbol]
        elif isinstance(given, Expression):
            self.contents.values[symbol] = given
        elif not math.isnan(given):
            self.contents.values[symbol] = number(given)
        elif otherwise:
            self.contents.values[symbol] = otherwise
            self.contents.remarks[symbol] = "The file gives no value."

    def _read_species(self, species: Any) -> None:
        symbol, home = species.getId(), species.getCompartment()
        if (room := self._model.getCompartment(home)) is None:
            raise Unusable(f"the SBML puts {quoted(symbol)} in no compartment that it defines")
        sized = room.isSetSize() or home in self._assigned or self._model.getRule(home)
        point = room.getSpatialDimensionsAsDouble() == 0 and not sized
        size = ONE if point else name(home)
        if concentration := not (species.getHasOnlySubstanceUnits() or point):
            self.contents.homes[symbol] = home
        if species.getBoundaryCondition() or species.getConstant():
            self.contents.boundary.add(symbol)
        start: float | Expression = math.nan
        if species.isSetInitialAmount():
            start = number(species.getInitialAmount()) / (size if concentration else ONE)
        elif species.isSetInitialConcentration():
            start = number(species.getInitialConcentration()) * (ONE if concentration else size)
        self._value(symbol, start, ZERO)

    def _flux(self, reaction: Any) -> Flux:
        law, label = reaction.getKineticLaw(), reaction.getId()
        local = {}
        for each in map(law.getParameter, range(law.getNumParameters())):
            local[each.getId()] = name(own := self.contents.names.fresh(f"{label}_{each.getId()}"))
            self._value(own, each.getValue() if each.isSetValue() else math.nan)
        if not law.isSetMath():
            self.contents.remarks[label] = "The file gives no rate."
        return Flux(
            label,
            list(map(self._term, reaction.getListOfReactants())),
            list(map(self._term, reaction.getListOfProducts())),
            self._math.read(law.getMath(), local) if law.isSetMath() else ZERO,
            reaction.getReversible(),
        )

    def _term(self, term: Any) -> tuple[str, Expression]:
        if (species := self._species.get(term.getSpecies())) is None:
            raise Unusable(f"the SBML has no species {quoted(term.getSpecies())} for a reaction")
        given = term.getStoichiometry()
        count = ONE if math.isnan(given) else number(given) / term.getDenominator()
        if term.isSetStoichiometryMath() and term.getStoichiometryMath().isSetMath():
            count = self._math.read(term.getStoichiometryMath().getMath())
        elif symbol := term.getId():
            self._value(symbol, count)
            count = name(symbol)
        factor = species.getConversionFactor() or self._model.getConversionFactor()
        return species.getId(), count * name(factor) if factor else count
