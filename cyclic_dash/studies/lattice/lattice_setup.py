"""The parameters that every lattice study shares, and the lattice that they describe."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import model_validator

from cyclic_dash.models.lattice import Contacts, Rule, invasion, mobile, starting_pattern
from cyclic_dash.models.model import Array
from cyclic_dash.models.webs import MOST_SPECIES, Web
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.lattice.attempts import Lattice
from cyclic_dash.solvers.lattice.moves import Moves, attempts_per_epoch, tabulate
from cyclic_dash.studies.fields import Choice, Number, Numbers, Shares
from cyclic_dash.studies.lattice import patterns
from cyclic_dash.studies.limits import Limit
from cyclic_dash.studies.matrix import Grid, Matrix, labelled
from cyclic_dash.studies.params import Params, Refusal, Seed
from cyclic_dash.studies.parsing import Unreadable

ATTEMPTS = Limit("attempts", 2e12, "attempts on a lattice")
# A landmark on the slider: roughly where half of the trials lose a species within L² epochs.
TOO_MOBILE = 4e-4
# The tables' own columns, and the words that follow a species' name to make others.
_COLUMNS = (
    *("t", "table", "stability", "epoch", "epochs", "empty", "size", "mobility", "trials"),
    *("undecided", "lost", "unfinished", "stalemates", "time"),
)
_ENDINGS = (" low", " high", " later", " corrected", " stderr")


@dataclass(frozen=True, eq=False)
class _Rates(Numbers):
    def read(self, given: Any) -> tuple[float, ...]:
        rates = super().read(given)
        if not any(rates):
            raise Unreadable("nothing can happen when all three rates are 0")
        return rates


@dataclass(frozen=True, eq=False)
class _Count(Choice):
    def read(self, given: Any) -> Any:
        return int(super().read(str(given).removesuffix(".0")))

    def write(self, value: Any) -> str:
        return str(value)


Rates = Annotated[
    tuple[float, ...],
    _Rates(
        "Invasion rates",
        Number("rate", 1e-3, 100, or_zero=True),
        3,
        3,
        help="Of rock, paper and scissors.",
    ),
]
RATE = Number("rate", 1e-6, 100, or_zero=True)
Invasions = Annotated[
    Matrix | None,
    Grid(
        "Food web",
        RATE,
        2,
        MOST_SPECIES,
        optional=True,
        help="The rate at which each row's species invades each column's. Empty means rock, paper "
        "and scissors.",
    ),
]
Neighbours = Annotated[
    int,
    _Count("Neighbours", {"4": "4", "6": "6", "8": "8"}, help="Six make a triangular lattice."),
]
Shortcuts = Annotated[
    float,
    Number(
        "Shortcuts",
        0,
        1,
        or_zero=True,
        slider=(1e-3, 1),
        log=True,
        help="The chance that a site acts on one anywhere, not on a neighbour. 1 is well mixed.",
    ),
]
Start = Annotated[
    tuple[float, ...] | None,
    Shares(
        "Start",
        shortest=2,
        longest=MOST_SPECIES,
        optional=True,
        help="A share for each species. Empty means equal shares.",
    ),
]
SIZE = Number("Sites along a side", 5, 1024, whole=True, symbol="L", slider=(5, 1024), log=True)
MOBILITY = Number(
    "Mobility",
    1e-9,
    0.1,
    or_zero=True,
    symbol="M",
    slider=(1e-6, 1e-2),
    log=True,
    help="Neighbours swap at the rate ML²/2.",
)
EPOCHS = Number("Epochs", 1, 1e9, whole=True, help="In an epoch, each site acts once on average.")
Size = Annotated[int, SIZE]
Mobility = Annotated[float, MOBILITY]
RuleName = Annotated[str, Choice("Rule", {"invasion": "Invasion", "mobile": "Mobile"})]
Pattern = Annotated[
    str,
    Choice(
        "Starting pattern",
        {"random": "Random", "sectors": "Sectors", "droplet": "Droplet"},
        help="Independent sites, a wedge for each species, or a random disc in a sea of the first.",
    ),
]


class WebParams(Params):
    """Who invades whom, and who meets whom."""

    invasions: Invasions = None
    rates: Rates = (1, 1, 1)
    neighbours: Neighbours = 4
    shortcuts: Shortcuts = 0
    start: Start = (1 / 3, 1 / 3, 1 / 3)

    @model_validator(mode="before")
    @classmethod
    def _start_evenly(cls, given: Any) -> Any:
        """The default starts are those of rock, paper and scissors."""
        web = given.get("invasions")
        absent = web is None or (isinstance(web, str) and not web.strip())
        return given if absent else {"start": None, **given}

    def check(self) -> None:
        count = len(self.web().names)
        if self.start and len(self.start) != count:
            reason = f"the web has {count} species, so {count} shares are needed, not"
            raise Refusal("start", f"{reason} {len(self.start)}. Leave it empty for equal shares.")

    def unused(self) -> Collection[str]:
        return ("rates",) if self.invasions else ()

    def outdated(self, before: Self) -> dict[str, Any]:
        resized = len(self.web().names) != len(before.web().names)
        return super().outdated(before) | ({"start": None} if resized else {})

    def implied(self) -> Mapping[str, Any]:
        return {"invasions": labelled(self.web().names, self.web().matrix)}

    def web(self) -> Web:
        return _web_of(self.invasions) if self.invasions else Web.cycle(self.rates)

    def contacts(self) -> Contacts:
        return Contacts(self.neighbours, self.shortcuts)

    def shares(self) -> tuple[float, ...]:
        count = len(self.web().names)
        return self.start or (1 / count,) * count

    def columns(self) -> list[str]:
        """The species' names in a table, where none may take the place of another column."""
        return [
            f"{name} (species)" if name in _COLUMNS or name.endswith(_ENDINGS) else name
            for name in self.web().names
        ]


@lru_cache(maxsize=64)
def _web_of(invasions: Matrix) -> Web:
    return Web.of(invasions.names, invasions.array())


class Rules(WebParams):
    """All that a sweep holds fixed."""

    rule: RuleName = "invasion"
    pattern: Pattern = "random"
    seed: Seed = 1

    def unused(self) -> Collection[str]:
        others = ("rates",) if self.rule == "mobile" else ("mobility", "mobilities")
        return (*super().unused(), *others)

    def web(self) -> Web:
        return Web.cycle() if self.rule == "mobile" and not self.invasions else super().web()


class Setup(Rules):
    size: Size = 128
    mobility: Mobility = 5e-5

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        return {} if self.invasions else {"mobility": {"too mobile": TOO_MOBILE}}

    def reactions(self) -> Rule:
        if self.rule == "mobile":
            return mobile(self.web(), self.swaps())
        return invasion(self.web())

    def swaps(self) -> float:
        """The rate at which a site swaps with a neighbour."""
        return self.mobility * self.size**2 / 2 if self.rule == "mobile" else 0

    def wavelength(self, grid: Array) -> float | None:
        return patterns.wavelength(grid, self.web(), self.contacts(), self.swaps())

    def per_epoch(self) -> int:
        return attempts_per_epoch(self.reactions(), self.size)

    def moves(self) -> Moves:
        return tabulate(self.reactions(), self.size, self.contacts())

    def streams(self, count: int) -> Array:
        """One for each trial. A single run is the first trial."""
        return streams(self.seed, count, self.size)

    def layout(self) -> Array:
        return starting_pattern(self.pattern, self.size, self.shares(), self.contacts())

    def new_lattice(self) -> Lattice:
        return Lattice.start(self.moves(), self.streams(1)[0], self.layout(), self.shares())
