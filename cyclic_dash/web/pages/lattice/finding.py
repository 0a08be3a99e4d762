"""The lattice on the screen, in a sentence and as a result."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from flask import Response, abort
from pydantic import Field

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.lattice import patterns
from cyclic_dash.studies.lattice.lattice import LatticeParams, answer_for, series
from cyclic_dash.studies.lattice.lattice_setup import Setup
from cyclic_dash.studies.params import Refusal
from cyclic_dash.studies.results import WRITERS, result_of
from cyclic_dash.web.pages.lattice.messages import Header, one_lattice, read_message

MOST_NAMED = 4
AS_SHOWN = "This is the lattice on the screen, with the shares of the frames in its plot."
ALTERED = "It was painted, or its values were changed as it ran, so its command gives another."

Shares = list[Annotated[float, Field(ge=0, le=1.001)]]


def finding_of(cells: Array, setup: Setup) -> str:
    grid, web = cells.reshape(setup.size, setup.size), setup.web()
    present = patterns.survivors(grid, web).tolist()
    names = [web.names[k] for k in present]
    if len(names) < 2:
        return f"Only {names[0]} is left." if names else "The lattice is empty."
    if len(names) == len(web.names):
        left = "Both species are left" if len(names) == 2 else f"All {len(names)} species are left"
    elif len(names) <= MOST_NAMED:
        left = f"Only {wording.listed(names)} are left"
    else:
        left = f"Of {len(web.names)} species, {len(names)} are left"
    if not web.among(present).arrows:
        return f"{left}, and {'neither' if len(names) == 2 else 'none'} can invade another."
    if allies := patterns.alliances(grid, web):
        first, *others = (wording.listed([web.names[k] for k in each]) for each in allies)
        rivals = "".join(f", and so do {each}" for each in others)
        return f"{left}. {first} hold territory together{rivals}."
    apart = setup.wavelength(grid)
    return f"{left}, in waves {wording.number(apart, 2)} sites apart." if apart else f"{left}."


class Sample(Header):
    epoch: float = Field(ge=0, le=1e9)
    shares: Shares
    theory: dict[str, Shares]


class Shown(Header):
    values: dict[str, str]
    samples: list[Sample] = Field(min_length=1, max_length=2000)
    altered: bool


def shown_result(suffix: str) -> Response:
    """The `lattice` study's result, of what assets/widgets/lattice.mjs has on the screen."""
    shown, packed = read_message(Shown)
    epochs = np.array([each.epoch for each in shown.samples])
    try:
        params = LatticeParams.read_each({**shown.values, "epochs": math.ceil(epochs[-1]) or 1})
        grid, species = one_lattice(packed, params).reshape(params.size, -1), len(params.columns())
        for each in shown.samples:
            if {len(each.shares) - 1, *map(len, each.theory.values())} != {species}:
                raise Refusal("samples", "each needs a share for every species.")
    except Refusal as refusal:
        abort(400, str(refusal))
    theory = {}
    for name in ("mean field", "pair approximation"):
        if known := [k for k, each in enumerate(shown.samples) if name in each.theory]:
            shares = np.array([shown.samples[k].theory[name] for k in known])
            theory[name] = series(params, epochs[known], shares.T)
    answer = answer_for(params, epochs, [np.array(s.shares) for s in shown.samples], theory, grid)
    answer = replace(answer, notes=(AS_SHOWN, *(ALTERED,) * shown.altered))
    content = WRITERS[f".{suffix}"](result_of("lattice", params, answer))
    return Response(content, mimetype="application/octet-stream")
