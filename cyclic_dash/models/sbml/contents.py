"""What an SBML file says, with nothing of libsbml left in it."""

from dataclasses import dataclass, field

from cyclic_dash.models.expression import Expression

# An operation on a name, which only the whole model can work out.
RATE_OF = "rateOf"


@dataclass(frozen=True)
class Flux:
    """A reaction. Each count is a formula, and includes the species' conversion factor."""

    name: str
    reactants: list[tuple[str, Expression]]
    products: list[tuple[str, Expression]]
    rate: Expression
    reversible: bool


class Names:
    """Hands out names that nothing else has."""

    def __init__(self, taken: set[str]) -> None:
        self._taken = taken

    def fresh(self, wanted: str) -> str:
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return wanted


@dataclass
class Contents:
    names: Names
    title: str = ""
    fluxes: list[Flux] = field(default_factory=list)
    # Each symbol's value at the start, as formulas read it.
    values: dict[str, Expression] = field(default_factory=dict)
    assignment_rules: dict[str, Expression] = field(default_factory=dict)
    rate_rules: dict[str, Expression] = field(default_factory=dict)
    # The compartment of each species that reads as a concentration.
    homes: dict[str, str] = field(default_factory=dict)
    # Species that reactions don't change.
    boundary: set[str] = field(default_factory=set)
    # Compartments and stoichiometries, which are left out where nothing uses them.
    optional: set[str] = field(default_factory=set)
    remarks: dict[str, str] = field(default_factory=dict)
