"""Every page by its route, in the order of the header."""

from cyclic_dash.web.pages import (
    bifurcation,
    current,
    game,
    lattice,
    lesson,
    model,
    period,
    quasi_cycles,
    simplex,
    validation,
)

PAGES = {
    module.PAGE.name: module.PAGE
    for module in (
        simplex,
        period,
        quasi_cycles,
        lattice,
        bifurcation,
        current,
        game,
        model,
        lesson,
        validation,
    )
}
