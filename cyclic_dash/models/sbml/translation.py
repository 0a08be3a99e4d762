"""What an SBML file says, as a model's text that a person can edit."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError

from cyclic_dash.models.expression import (
    ZERO,
    Expression,
    apply,
    fold,
    name,
    names_in,
    number,
    substitute,
    total,
)
from cyclic_dash.models.model import CLOCK, Model, Reaction, Side
from cyclic_dash.models.notation import quoted, write_formula
from cyclic_dash.models.sbml.contents import RATE_OF, Contents, Flux
from cyclic_dash.models.sbml.screening import Unusable, unsupported
from cyclic_dash.models.text import MOST_BYTES, MOST_SPECIES, written_reaction


class Translation:
    """It changes the contents that it is given."""

    def __init__(self, contents: Contents) -> None:
        self._file, self._fresh = contents, contents.names.fresh
        self._values, self._formulas = contents.values, contents.assignment_rules
        self._rules, self._fluxes = contents.rate_rules, contents.fluxes
        # For each species that reactions change, its signed count in each of them.
        self._changes: dict[str, list[tuple[Expression, str]]] = {}
        for flux in self._fluxes:
            for each, count in (*((s, -n) for s, n in flux.reactants), *flux.products):
                if each not in contents.boundary:
                    self._changes.setdefault(each, []).append((count, flux.name))
        if len(self._changes) + len(self._rules) > MOST_SPECIES:
            raise Unusable(f"this SBML model has more than {MOST_SPECIES} species that change")
        self._check_names()
        self._moving = self._what_moves()
        self._rates_of: dict[str, str] = {}
        self._dilute()
        self._rule_varying_counts()
        self._work_out_rates_of()
        self._reactions = self._counted()
        self._split_reversible()

    def _all_formulas(self) -> list[Expression]:
        counts = [n for flux in self._fluxes for _, n in (*flux.reactants, *flux.products)]
        tables = (self._values, self._formulas, self._rules)
        rates = [flux.rate for flux in self._fluxes]
        return [*rates, *counts, *(each for table in tables for each in table.values())]

    def _check_names(self) -> None:
        known = {CLOCK, *self._values, *self._formulas, *(flux.name for flux in self._fluxes)}
        for each in (*names_in(*self._all_formulas()), *self._rules):
            if each not in known:
                raise Unusable(f"the SBML uses {quoted(each)} and gives it no value")
        for each in self._changes.keys() & {*self._formulas, *self._rules}:
            raise Unusable(f"in the SBML, both a rule and a reaction change {quoted(each)}")

    def _what_moves(self) -> set[str]:
        """The names whose values may change in time."""
        users: dict[str, list[str]] = {}
        for each, meaning in (self._formulas | {f.name: f.rate for f in self._fluxes}).items():
            for used in names_in(meaning):
                users.setdefault(used, []).append(each)
        for each, home in self._file.homes.items():
            users.setdefault(home, []).append(each)
        moving, found = set(), [CLOCK, *self._changes, *self._rules]
        while found:
            moving.add(each := found.pop())
            found += users.pop(each, [])
        return moving

    def _dilute(self) -> None:
        """A species that nothing changes keeps its amount, in a compartment of any size."""
        for each, home in self._file.homes.items():
            set_otherwise = each in self._changes or each in self._formulas or each in self._rules
            if home in self._moving and not set_otherwise:
                amount = self._fresh(f"{each}_amount")
                self._values[amount] = _times(self._values.pop(each), name(home))
                self._formulas[each] = name(amount) / name(home)

    def _rule_varying_counts(self) -> None:
        """A reaction's counts are numbers. Where they vary, the species gets an equation."""
        for each, changes in list(self._changes.items()):
            if not self._moving.isdisjoint(names_in(*(count for count, _ in changes))):
                self._rules[each] = self._velocity(each)
                del self._changes[each]

    def _velocity(self, species: str) -> Expression:
        gain = total(count * name(flux) for count, flux in self._changes[species])
        if not (home := self._file.homes.get(species)):
            return gain
        return (gain - name(species) * self._rate_of(name(home))) / name(home)

    def _rate_of(self, target: Expression) -> Expression:
        if not target.name:
            raise Unusable("the SBML takes rateOf something that is not a name")
        if (each := target.name) not in self._moving:
            return ZERO
        if each not in self._rates_of:
            if each not in self._rules and each not in self._changes:
                raise unsupported("a need for the rate of change of an assignment rule", each)
            self._rates_of[each] = rate = self._fresh(f"{each}_rate")
            self._formulas[rate] = self._rules.get(each) or self._velocity(each)
            if each in self._rules:
                self._rules[each] = name(rate)
        return name(self._rates_of[each])

    def _work_out_rates_of(self) -> None:
        def worked_out(part: Expression, *operands: Expression) -> Expression:
            if part.operation == RATE_OF:
                return self._rate_of(*operands)
            return part if operands == part.operands else apply(part.operation, *operands)

        # Working one out adds a formula, which may have come from a rule that has another.
        fold(self._all_formulas(), worked_out)
        for table in (self._values, self._formulas, self._rules):
            table.update(zip(list(table), fold(table.values(), worked_out), strict=True))
        rates = fold((flux.rate for flux in self._fluxes), worked_out)
        self._fluxes = [replace(flux, rate=rates[k]) for k, flux in enumerate(self._fluxes)]

    def _counted(self) -> list[Reaction]:
        """What the counts are worked out from becomes a number that `values` can't replace."""
        terms = [(s, n) for f in self._fluxes for s, n in (*f.reactants, *f.products)]
        counts = [count for each, count in terms if each in self._changes]
        used = names_in(*counts)
        worked_out = self._at_start([*counts, *map(name, used)])
        for each in used:
            self._values.pop(each, None)
            self._formulas[each] = number(worked_out[name(each)])
            self._file.remarks[each] = "The reactions' counts were worked out from this."

        def sides(flux: Flux) -> tuple[Side, Side]:
            left: list[tuple[str, float]] = []
            right: list[tuple[str, float]] = []
            for own, other, terms in ((left, right, flux.reactants), (right, left, flux.products)):
                for each, count in terms:
                    if not math.isfinite(n := worked_out[count] if each in self._changes else 1):
                        raise Unusable(f"the SBML's stoichiometry of {quoted(each)} is {n}")
                    (other if n < 0 else own).append((each, abs(n)))
            return tuple(left), tuple(right)

        return [Reaction(*sides(flux), flux.rate, flux.name) for flux in self._fluxes]

    def _at_start(self, formulas: list[Expression]) -> dict[Expression, float]:
        asked = {f"({k})": each for k, each in enumerate(dict.fromkeys(formulas))}
        rates = {flux.name: flux.rate for flux in self._fluxes}
        known = {CLOCK: ZERO, **rates, **self._formulas, **self._values}
        try:
            found = Model((), (), asked | known).p
        except CycleError as error:
            raise Unusable(f"in the SBML, {quoted(error.args[1][0])} depends on itself") from None
        return dict(zip(asked.values(), found, strict=False))

    def _split_reversible(self) -> None:
        """Individuals react both ways, and noise comes from both, even where the two cancel."""
        used, reactions = set(names_in(*self._all_formulas())), []
        for flux, whole in zip(self._fluxes, self._reactions, strict=True):
            ways = _directions(whole.rate) if flux.reversible else None
            products = {each for each, _ in whole.products}
            if not ways or (products and products.isdisjoint(names_in(ways[1]))):
                reactions.append(whole)
                continue
            forward, back = (self._fresh(f"{whole.name}_{way}") for way in ("forward", "back"))
            reactions.append(replace(whole, rate=ways[0], name=forward))
            reactions.append(Reaction(whole.products, whole.reactants, ways[1], back))
            if whole.name in used:
                self._formulas[whole.name] = name(forward) - name(back)
        self._reactions = reactions

    def text(self) -> str:
        homes = {each: home for each, home in self._file.homes.items() if each in self._changes}
        reacting = {each for one in self._reactions for each, _ in one.reactants + one.products}
        rates = [each.rate for each in self._reactions]
        written = [*rates, *self._rules.values(), *self._formulas.values(), *self._values.values()]
        _check_length(written)
        used = {*names_in(*written), *homes.values(), *self._rules}
        values, formulas = (
            {k: each for k, each in table.items() if k in used or k not in self._file.optional}
            for table in (self._values, self._formulas)
        )
        # The clock is `time`, so a symbol of that name gives way to it.
        renamed = {CLOCK: "time", "time": self._fresh("time")} if CLOCK in used else {}
        meanings = {each: name(new) for each, new in renamed.items()}
        model = Model(
            (), (), fixed=frozenset(renamed.get(s, s) for s in reacting - {*self._changes})
        )

        def remark(symbol: str) -> str:
            words = _one_line(self._file.remarks.get(symbol, ""))
            return f"  # {words}" if words and words != symbol else ""

        def definitions(table: Mapping[str, Expression], sign: str) -> Iterator[str]:
            for each, meaning in zip(table, substitute(table.values(), meanings), strict=True):
                yield f"{renamed.get(each, each)}{sign} {write_formula(meaning)}{remark(each)}"

        def reaction_line(reaction: Reaction) -> str:
            left, right = (
                tuple((renamed.get(each, each), n) for each, n in side)
                for side in (reaction.reactants, reaction.products)
            )
            (rate,) = substitute([reaction.rate], meanings)
            spelled = Reaction(left, right, rate, renamed.get(reaction.name, reaction.name))
            return written_reaction(model, spelled) + remark(reaction.name)

        starts = {each: values.pop(each) for each in (*self._changes, *self._rules)}
        paragraphs: list[Iterable[str]] = [
            [f"# {title}"] if (title := _one_line(self._file.title)) else [],
            [*map(reaction_line, self._reactions), *definitions(self._rules, "' =")],
            definitions(formulas, " :="),
            definitions(values, " ="),
            definitions(starts, " ="),
            (f"species {renamed.get(s, s)} in {renamed.get(h, h)}" for s, h in homes.items()),
        ]
        return "\n\n".join(filter(None, map("\n".join, paragraphs))) + "\n"


def _times(value: Expression, size: Expression) -> Expression:
    undone = value.operation == "/" and value.operands[1] is size
    return value.operands[0] if undone else value * size


def _directions(rate: Expression, depth: int = 8) -> tuple[Expression, Expression] | None:
    """A rate such as V·(a − b)/K, as V·a/K and V·b/K."""
    if len(rate.operands) != 2 or not depth:
        return None
    a, b = rate.operands
    if rate.operation == "-" and not _directions(a, depth - 1):
        return a, b
    if rate.operation in ("*", "/") and (ways := _directions(a, depth - 1)):
        return apply(rate.operation, ways[0], b), apply(rate.operation, ways[1], b)
    if rate.operation == "*" and (ways := _directions(b, depth - 1)):
        return apply("*", a, ways[0]), apply("*", a, ways[1])
    return None


def _check_length(formulas: list[Expression]) -> None:
    """Parts that formulas share are written each time, so the text can be far longer than they."""
    if sum(fold(formulas, lambda _, *inner: min(1 + sum(inner), MOST_BYTES + 1))) > MOST_BYTES:
        raise Unusable(f"as text this SBML model is longer than {MOST_BYTES // 1024} kB")


def _one_line(words: str) -> str:
    return " ".join(words.split())[:80]
