"""Limits of size and work. An operator changes one by setting CYCLIC_DASH_MAX_<NAME>."""

import math
from dataclasses import dataclass

from cyclic_dash import settings
from cyclic_dash.studies.params import Refusal


@dataclass(frozen=True)
class Limit:
    name: str
    default: float
    # What is counted, to follow a number: "exact events in one run".
    counts: str

    @property
    def variable(self) -> str:
        return settings.variable(f"max_{self.name}")

    @property
    def value(self) -> float:
        return settings.number(f"max_{self.name}", self.default)

    def enforce(self, needed: float, parameter: str, remedy: str) -> None:
        """Refuse, in the parameter's name, a request that needs more than the limit."""
        if needed > self.value:
            raise Refusal(
                parameter,
                f"this needs {_count(needed)} {self.counts}, and the limit is "
                f"{_count(self.value)}. {remedy}",
            )


def _count(amount: float) -> str:
    return f"{amount:,.0f}" if amount < 1e7 else f"about {amount:.2g}".replace("e+", "e")


EVENTS = Limit("events", 3e11, "events or time steps in an ensemble")
PATH_EVENTS = Limit("path_events", 1e10, "events in a single path")
STATES = Limit("states", 530_000, "states in a master equation")
SAMPLES = Limit("samples", 5e6, "recorded numbers")


def enforce_work(work: float, method: str, effort: str) -> None:
    """For a simulation, in exact events. `effort` is the parameter that says how much is wanted."""
    if method == "ssa":
        EVENTS.enforce(work, "N", f"Use method=leap, or lower N or {effort}.")
    EVENTS.enforce(work, effort, f"Lower {effort}.")


def check_simplex_states(size: int) -> None:
    """Refuse a master equation on the whole simplex of a population that is too large for it."""
    largest = int(math.sqrt(2 * STATES.value + 0.25) - 1.5)
    STATES.enforce((size + 1) * (size + 2) / 2, "N", f"Use N up to {largest}, or method=ssa.")
