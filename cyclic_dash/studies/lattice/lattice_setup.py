"""The parameters that every lattice study shares, and the lattice that they describe."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from cyclic_dash.models.lattice import Rule, invasion, mobile, starting_pattern
from cyclic_dash.models.model import Array
from cyclic_dash.solvers.kernels.random import streams
from cyclic_dash.solvers.lattice.attempts import Lattice, Moves, attempts_per_epoch, tabulate
from cyclic_dash.studies.common import Start
from cyclic_dash.studies.fields import Choice, Number, Numbers
from cyclic_dash.studies.limits import Limit
from cyclic_dash.studies.params import Params, Seed
from cyclic_dash.studies.parsing import Unreadable

ATTEMPTS = Limit("attempts", 2e12, "attempts on a lattice")
# A landmark on the slider: roughly where half of the trials lose a species within L² epochs.
TOO_MOBILE = 4e-4


@dataclass(frozen=True, eq=False)
class _Rates(Numbers):
    def read(self, given: Any) -> tuple[float, ...]:
        rates = super().read(given)
        if not any(rates):
            raise Unreadable("nothing can happen when all three rates are 0")
        return rates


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
        help="Independent sites, a wedge for each species, or a random disc in a sea of rock.",
    ),
]


class Rules(Params):
    """All that a sweep holds fixed."""

    rule: RuleName = "invasion"
    rates: Rates = (1, 1, 1)
    start: Start = (1 / 3, 1 / 3, 1 / 3)
    pattern: Pattern = "random"
    seed: Seed = 1

    def unused(self) -> Collection[str]:
        return ("rates",) if self.rule == "mobile" else ("mobility", "mobilities")


class Setup(Rules):
    size: Size = 128
    mobility: Mobility = 5e-5

    def marks(self) -> Mapping[str, Mapping[str, float]]:
        return {"mobility": {"too mobile": TOO_MOBILE}}

    def reactions(self) -> Rule:
        return mobile(self.mobility, self.size) if self.rule == "mobile" else invasion(self.rates)

    def per_epoch(self) -> int:
        return attempts_per_epoch(self.reactions(), self.size)

    def moves(self) -> Moves:
        return tabulate(self.reactions(), self.size)

    def streams(self, count: int) -> Array:
        """One for each trial. A single run is the first trial."""
        return streams(self.seed, count, self.size)

    def layout(self) -> Array:
        return starting_pattern(self.pattern, self.size, self.start)

    def new_lattice(self) -> Lattice:
        return Lattice.start(self.moves(), self.streams(1)[0], self.layout(), self.start)
