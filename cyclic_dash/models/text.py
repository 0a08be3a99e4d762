"""A model as text: a subset of Antimony. Nothing is evaluated or opened.

infection: S + I -> 2I; beta*S*I
I -> ; I
beta = 1/2; S = 99; I = 1
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError

from cyclic_dash.models.expression import Expression, fold, name, names_in, substitute
from cyclic_dash.models.model import BUILT_IN, Model, Reaction, Side
from cyclic_dash.models.notation import (
    DECIMAL,
    NAME,
    NUMBER,
    Misspelt,
    in_latin,
    nearest,
    quoted,
    read_formula,
    tidy,
    write_formula,
    write_number,
)

MOST_SPECIES, MOST_REACTIONS, MOST_BYTES = 64, 256, 64 * 1024
# Each part of a rate has a derivative by each species that it depends on.
MOST_DERIVATIVES = 100_000

_COMMENT = re.compile(r'"[^"\n]*"|(?:#|//|```)[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_ARROW = re.compile("->|=>")
_BOTH_WAYS = re.compile("<[-=]>|[⇌⇄↔⇔]")
# 2E1 is two of E1, so a count has an exponent only where a space ends it.
_TERM = re.compile(rf"(?:({NUMBER})\s++|({DECIMAL}))?(?:\*\s*)?(\$?)({NAME})")
_DEFINITION = re.compile(rf"(\$?)({NAME})(?:\s+in\s+({NAME}))?\s*(?:(:=|'\s*=|=)(.*))?")
# A name follows, so that `compartment = 1` and `species var in cell` may use these words as names.
_DECLARATION = re.compile(
    r"(?:(?:species|compartment|const|var|formula|substanceOnly)\s++"
    rf"(?=\$?{NAME})(?!in\s+{NAME}\s*(?:$|[,:'=])))+"
)
_DECORATION = re.compile(rf'model(?:\s+\*?{NAME}\s*(?:\(\s*\))?)?|end|{NAME}\s+is\s+""')
_NOT_READ = {
    "import": "“import” is not read, since a model can't open files. Paste the text in",
    "function": "“function” is not read. Name a formula instead, as in hill := x/(K + x)",
    "unit": "“unit” is not read. Remove it: results are in the units of the numbers",
    "at": "“at” starts an event, and events are not read. A piecewise rate may serve",
}


def read_model(text: str) -> Model:
    """Raises Misspelt, which has the line, the word and the remedy."""
    if len(text) > MOST_BYTES or len(text.encode(errors="replace")) > MOST_BYTES:
        raise Misspelt("", f"the text is longer than {MOST_BYTES // 1024} kB. Shorten it")
    draft = _Draft()
    try:
        for draft.line, statements in _lines(text):
            while statements:
                draft.read(statements.pop(), statements)
    except Misspelt as error:
        raise Misspelt(error.word, error.reason, draft.line) from None
    return draft.finish()


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and its statements, the last one first. An operator continues a line."""

    def blanked(match: re.Match[str]) -> str:
        return '""' if match[0][0] == '"' else " " + "\n" * match[0].count("\n")

    lines = _COMMENT.sub(blanked, tidy("\n".join(text.splitlines()))).split("\n")
    held: list[str] = []
    for number, line in enumerate([*lines, ""], 1):
        line = line.strip()
        held.append(line.removesuffix("\\"))
        if not line.endswith((*"\\+-*/^(,",)):
            yield number - len(held) + 1, [each.strip() for each in " ".join(held).split(";")][::-1]
            held = []


class _Draft:
    """What has been read so far, and on which lines."""

    def __init__(self) -> None:
        self.line = 0
        self.reactions: list[Reaction] = []
        self.values: dict[str, Expression] = {}
        self.formulas: dict[str, Expression] = {}
        self.fixed: set[str] = set()
        self.compartments: dict[str, str] = {}
        self.amounts: set[str] = set()
        self.defined: dict[str, int] = {}
        self.reacting: dict[str, int] = {}
        self.used: dict[str, int] = {}

    def read(self, statement: str, later: list[str]) -> None:
        if both_ways := _BOTH_WAYS.search(statement):
            reason = f"{quoted(both_ways[0])} is not read. Write a reaction for each direction"
            raise Misspelt(both_ways[0], reason)
        if _ARROW.search(statement):
            self._reaction(statement, later.pop() if later else "")
        elif statement and not _DECORATION.fullmatch(statement):
            declared = _DECLARATION.match(statement)
            for item in _items(statement[declared.end() :] if declared else statement):
                self._definition(item, declared[0].split() if declared else [])

    def _formula(self, text: str) -> Expression:
        formula = read_formula(text)
        for each in names_in(formula):
            self.used.setdefault(each, self.line)
        return formula

    def _reaction(self, statement: str, rate: str) -> None:
        label, _, equation = (each.strip() for each in statement.rpartition(":"))
        if len(sides := _ARROW.split(equation)) != 2 or not re.fullmatch(f"({NAME})?", label):
            reason = f"{quoted(statement)} is not one reaction. Write name: A + B -> C; rate"
            raise Misspelt(statement, reason)
        reactants, products = map(self._side, sides)
        if not rate or _ARROW.search(rate) or re.match(rf"{NAME}\s*:?=(?!=)", rate):
            reason = f"{quoted(equation)} has no rate. Give one after a semicolon: A -> B; k*A"
            raise Misspelt(equation, reason)
        if label and any(each.name == label for each in self.reactions):
            raise Misspelt(label, f"two reactions are called {quoted(label)}. Rename one")
        self._add(Reaction(reactants, products, self._formula(rate), label))

    def _add(self, reaction: Reaction) -> None:
        self.reactions.append(reaction)
        if len(self.reactions) > MOST_REACTIONS:
            raise Misspelt("", f"there are more than {MOST_REACTIONS} reactions. Remove some")
        for each, _ in reaction.reactants + reaction.products:
            self.reacting.setdefault(each, self.line)

    def _side(self, text: str) -> Side:
        if text.strip() in ("", "0", "∅", "Ø", "ø", "⌀"):
            return ()
        counts: dict[str, float] = {}
        for term in (each.strip() for each in text.split("+")):
            if not (match := _TERM.fullmatch(term)):
                what = f"{quoted(term)} is not a species" if term else "“+” has no species by it"
                raise Misspelt(term or "+", f"{what}. Write A + 2B -> C; rate")
            counts[match[4]] = counts.get(match[4], 0) + float(match[1] or match[2] or 1)
            if counts[match[4]] > 1e9:
                raise Misspelt(term, f"{quoted(term)} counts over a billion. Use larger units")
            if match[3]:
                self.fixed.add(match[4])
        return tuple(counts.items())

    def _definition(self, item: str, declared: list[str]) -> None:
        match = _DEFINITION.fullmatch(item)
        if not match or not (declared or match[3] or match[4]):
            word = next(iter(re.findall(NAME, item.rpartition(":")[2]) or [item]))
            word = next((each for each in _NOT_READ if re.search(rf"\b{each}\b", item)), word)
            reason = f"{quoted(item)} is not a reaction (A -> B; rate) or a value (k = 1)"
            raise Misspelt(word, _NOT_READ.get(word, reason))
        dollar, defined, home, sign, meaning = match.groups()
        if dollar or "const" in declared:
            self.fixed.add(defined)
        if "substanceOnly" in declared:
            self.amounts.add(defined)
        if home and "compartment" not in declared:
            self.compartments[defined] = home
            self.used.setdefault(home, self.line)
        if sign in ("=", ":="):
            if defined in self.defined:
                earlier = f"was defined in line {self.defined[defined]}. Keep one of the two"
                raise Misspelt(defined, f"{quoted(defined)} {earlier}")
            self.defined[defined] = self.line
            (self.values if sign == "=" else self.formulas)[defined] = self._formula(meaning)
        elif sign:
            self._add(Reaction((), ((defined, 1),), self._formula(meaning), continuous=True))

    def finish(self) -> Model:
        species = self._species()
        self._resolve_names(species)
        moved = {each for each in species if each not in self._ruled()} - self.amounts
        model = Model(
            species,
            tuple(self.reactions),
            self.values,
            self.formulas,
            frozenset(self.fixed & self.reacting.keys()),
            {each: home for each, home in self.compartments.items() if each in moved},
        )
        self._check_values(model)
        _check_size(model)
        return model

    def _ruled(self) -> list[str]:
        return [each.products[0][0] for each in self.reactions if each.continuous]

    def _species(self) -> tuple[str, ...]:
        ruled = self._ruled()
        species = tuple(each for each in self.reacting if each in ruled or each not in self.fixed)
        if not species:
            raise Misspelt("", "nothing in the model changes. Add a reaction, as in A -> B; k*A")
        if len(species) > MOST_SPECIES:
            extra = species[MOST_SPECIES]
            reason = f"{quoted(extra)} makes more than {MOST_SPECIES} species. Remove some"
            raise Misspelt(extra, reason, self.reacting[extra])
        sides = [each.reactants + each.products for each in self.reactions if not each.continuous]
        changed = {each for side in sides for each, _ in side} - self.fixed
        for each in species:
            if ruled.count(each) + (each in changed) + (each in self.formulas) > 1:
                reason = (
                    f"{quoted(each)} is set in two ways. Keep one of its reactions, := and ' =, "
                    f"or write ${each[:40]} in the reactions"
                )
                raise Misspelt(each, reason, self.reacting[each])
        return species

    def _resolve_names(self, species: tuple[str, ...]) -> None:
        """Refuse what is undefined, and take μ for mu where only the other is defined."""
        labels = [each.name for each in self.reactions if each.name]
        known = dict.fromkeys([*species, *self.defined, *labels, *BUILT_IN])
        spellings = {in_latin(each): name(each) for each in known}
        meant = {each: spellings.get(in_latin(each)) for each in self.used if each not in known}
        for each, meaning in meant.items():
            if meaning is None or each in self.compartments.values():
                close = "time" if each == "t" else nearest(each, known.keys() - BUILT_IN.keys())
                remedy = f"Did you mean {close[:40]}? If not, add" if close else "Add"
                reason = f"{quoted(each)} is not defined. {remedy} a line such as {each[:40]} = 1"
                raise Misspelt(each, reason, self.used[each])
        unused = self.values.keys() - self.used.keys() - self.reacting.keys()
        for each in (each for each in species if each not in self.values):
            if (close := nearest(each, unused)) and len(close) > 1:
                reason = f"{quoted(close)} is never used, and {each[:40]} has no start"
                raise Misspelt(close, f"{reason}. Spell them alike", self.defined[close])
        if aliases := {each: meaning for each, meaning in meant.items() if meaning}:
            rates = substitute((each.rate for each in self.reactions), aliases)
            self.reactions = [replace(each, rate=rates[k]) for k, each in enumerate(self.reactions)]
            for table in (self.values, self.formulas):
                table.update(zip(table, substitute(table.values(), aliases), strict=True))

    def _check_values(self, model: Model) -> None:
        try:
            undefined = model.undefined_values()
            model.expand(())
        except CycleError as error:
            loop = error.args[1][::-1]
            reason = f"{quoted(loop[0])} depends on itself: {quoted(' → '.join(loop))}"
            line = min(self.defined.get(each) or self.used.get(each, 1) for each in loop)
            raise Misspelt(loop[0], f"{reason}. Give one of these a number", line) from None
        for each, value in undefined:
            reason = f"{quoted(each)} works out as {value}. Give it a finite value"
            raise Misspelt(each, reason, self.defined.get(each, 0))


def _items(statement: str) -> Iterator[str]:
    """Split a = 1, b = max(a, 2) at the commas that a name follows outside brackets."""
    start = depth = 0
    for mark in re.finditer(r"[()]|,(?=\s*(?:[^\W\d]|\$))", statement):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if mark[0] == "," and not depth:
            yield statement[start : mark.start()].strip()
            start = mark.end()
    yield statement[start:].strip()


def _check_size(model: Model) -> None:
    bits = {each: 1 << k for k, each in enumerate(model.species)}
    derivatives = 0

    def species_in(part: Expression, *inner: int) -> int:
        nonlocal derivatives
        found = bits.get(part.name, 0)
        for each in inner:
            found |= each
        derivatives += found.bit_count()
        return found

    fold(model.rate_formulas, species_in)
    if derivatives > MOST_DERIVATIVES:
        reason = f"the rates have over {MOST_DERIVATIVES:,} terms to differentiate. Simplify them"
        raise Misspelt("", reason)


def write_model(model: Model) -> str:
    """Text that reads back as the same model."""

    def definitions(table: Mapping[str, Expression], sign: str) -> Iterable[str]:
        return (f"{each} {sign} {write_formula(meaning)}" for each, meaning in table.items())

    lines = [
        *(written_reaction(model, each) for each in model.reactions),
        *(f"species {each} in {home}" for each, home in model.compartments.items()),
        *definitions(model.formulas, ":="),
        *definitions(model.values, "="),
    ]
    return "\n".join(lines) + "\n"


def written_reaction(model: Model, reaction: Reaction) -> str:
    label, rate = f"{reaction.name}: " * bool(reaction.name), write_formula(reaction.rate)
    if reaction.continuous:
        ruled = reaction.products[0][0]
        return f"{'$' * (ruled in model.fixed)}{ruled}' = {rate}"
    return f"{label}{equation_of(model, reaction)}; {rate}"


def equation_of(model: Model, reaction: Reaction) -> str:
    """A + B -> 2 B."""

    def side(terms: Side) -> str:
        return " + ".join(
            f"{write_number(count)} " * (count != 1) + "$" * (each in model.fixed) + each
            for each, count in terms
        )

    return f"{side(reaction.reactants)} -> {side(reaction.products)}".lstrip()


def title_of(model: Model, reaction: Reaction) -> str:
    """What a message calls it."""
    if reaction.continuous:
        return f"{reaction.products[0][0]}'"
    return reaction.name or equation_of(model, reaction).strip()
