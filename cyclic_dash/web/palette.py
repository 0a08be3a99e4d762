"""How each species is drawn, so that it looks the same in every plot."""

from collections.abc import Sequence
from itertools import count

from cyclic_dash.models.simplex import SPECIES

COLOURS = tuple(f"var(--species-{k})" for k in range(1, 13))
# Each time that the colours run out, the next dash takes over.
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def species_styles(species: Sequence[str] = SPECIES) -> dict[str, dict[str, str]]:
    """Each name's `colour` and `dash`, as `figures.line` takes them.

    Rock, paper and scissors have their own colours, in any case and any order. The other names
    take what is left, in turn.
    """
    spellings = {name.lower(): name for name in reversed(species)}
    reserved = {spellings[name]: k for k, name in enumerate(SPECIES) if name in spellings}
    free = (k for k in count() if k not in reserved.values())
    styles = {}
    for name in species:
        turn, k = divmod(reserved[name] if name in reserved else next(free), len(COLOURS))
        styles[name] = {"colour": COLOURS[k], "dash": DASHES[turn % len(DASHES)]}
    return styles


def species_colours(species: Sequence[str] = SPECIES) -> dict[str, str]:
    return {name: style["colour"] for name, style in species_styles(species).items()}
