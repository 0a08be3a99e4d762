"""A game's orbits in the space that suits its size, and the start that a click there means."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies.game.game import MOST_ORBITS, DynamicParams
from cyclic_dash.studies.game.params import GameParams
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import polytopes
from cyclic_dash.web.page import Click, Content, Edits
from cyclic_dash.web.palette import species_colours
from cyclic_dash.web.portraits import Flow, Map

# Twelve strategies can have 4,095 rest points, and most are saddles on a face.
MOST_MARKED = 40
# From one population's polygon to the other's.
APART = 1.55
UNIT_SQUARE = np.array([[-0.02, 1.02]] * 2)


def flow_of(answer: Answer) -> Flow:
    """With no more rest points than can be drawn: the stable ones first, then the most mixed."""
    flow = Flow(answer, answer.summary["strategies"])
    if not answer.final:
        return flow
    table, mixed = answer.tables["equilibria"], np.count_nonzero(flow.states("equilibria"), axis=0)
    kept = np.lexsort([-mixed, table["stability"] == "saddle", table["stability"] != "stable"])
    fewer = {name: column[kept[:MOST_MARKED]] for name, column in table.items()}
    return replace(flow, answer=replace(answer, tables={**answer.tables, "equilibria": fewer}))


def portrait(flow: Flow, values: GameParams, caption: str, *, solid: bool = True) -> Content:
    model, p = values.population()
    velocity = partial(model.drift, p=p)
    colours = list(species_colours(flow.species).items())
    match values.game().sizes:
        case (2,):
            return flow.line(lambda x: velocity(np.vstack([x, 1 - x]))[:1], (0, 1), caption)
        case (3,):
            return flow.triangle(velocity, caption=caption)
        case (4,) if solid:
            names = polytopes.corner_names(polytopes.TETRAHEDRON, colours)
            return polytopes.solid([*flow.traces(_onto(polytopes.TETRAHEDRON)), names], caption)
        case (2, 2):
            first = [0, 2]
            return flow.plane(
                first, lambda z: velocity(_from_square(z))[first], caption, UNIT_SQUARE
            )
    traces, corners = [], _corners(values)
    for k, own in enumerate(_members(values)):
        drawn = flow.traces(_onto(corners * own))
        traces += [
            *polytopes.outline(corners[:, own]),
            *(each | {"showlegend": False} if k else each for each in drawn),
            polytopes.corner_names(corners[:, own], [colours[j] for j in np.flatnonzero(own)]),
        ]
    return polytopes.flat(traces, corners, caption)


def _onto(corners: Array) -> Map:
    return lambda shares: corners @ shares


def _from_square(place: Array) -> Array:
    return np.array([place[0], 1 - place[0], place[1], 1 - place[1]])


def _members(values: GameParams) -> Iterator[Array]:
    """For each population, which of all the strategies are its own."""
    game = values.game()
    return (np.isin(np.arange(sum(game.sizes)), own) for own in game.populations)


def _corners(values: GameParams) -> Array:
    sizes = enumerate(values.game().sizes)
    return np.hstack([polytopes.polygon(size) + np.array([[APART * k], [0]]) for k, size in sizes])


def start_there(values: DynamicParams, click: Click) -> Edits:
    before, start = values.shares(), _clicked_shares(values, click)
    if start is None:
        return {}
    new, old = (tuple(float(f"{x:.3g}") for x in each) for each in (start, before))
    return {"start": new, "orbits": (*values.orbits, old)[-MOST_ORBITS:]}


def _clicked_shares(values: GameParams, click: Click) -> Array | None:
    sizes, shares = values.game().sizes, values.shares()
    if isinstance(click.custom, list) and len(click.custom) == len(shares):
        return np.array(click.custom, float) if all(map(np.isreal, click.custom)) else None
    if click.x is None or click.y is None:
        return None
    if sizes in ((2,), (2, 2)):
        return _from_square(np.clip([click.x, click.y], 0, 1))[: len(shares)]
    for own in _members(values):
        there = polytopes.shares_at((click.x, click.y), _corners(values)[:, own])
        if there is not None:
            shares[own] = there
            return shares
    return None
