"""What a solver may need of a model. Each says so first, and declines others with the reason."""

from collections.abc import Callable

from cyclic_dash.models.model import Model
from cyclic_dash.models.notation import quoted
from cyclic_dash.models.text import title_of

# Why a model falls short, or None.
Need = Callable[[Model], str | None]


class Declined(ValueError):
    """A solver does not apply to this model. The message is a sentence that says why."""


def require(model: Model, solver: str, *needs: Need) -> None:
    """`solver` starts the sentence, as in "Exact simulation"."""
    for need in needs:
        if reason := need(model):
            raise Declined(f"{solver} needs {reason}.")


def steady_rates(model: Model) -> str | None:
    return None if model.autonomous else "rates that do not depend on time"


def whole_individuals(model: Model) -> str | None:
    for jump, reactions in model.channels.items():
        for reaction in reactions:
            title = quoted(title_of(model, reaction))
            if reaction.continuous:
                return f"reactions of whole individuals, and {title} is a differential equation"
            if not all(isinstance(each, int) for each in jump):
                return f"reactions of whole individuals, and {title} changes a fraction of one"
    return None


def dimensions(fewest: int, most: int | None = None) -> Need:
    """The number of species, less the number of conservation laws."""

    def need(model: Model) -> str | None:
        free = len(model.conservation.free)
        if fewest <= free <= (most or free):
            return None
        wanted = fewest if most == fewest else f"at least {fewest}"
        wanted = f"at most {most}" if free > fewest != most else wanted
        return f"{wanted} independent species, and this model has {free}"

    return need
