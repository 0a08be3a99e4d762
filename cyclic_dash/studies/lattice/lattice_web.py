"""A lattice's food web, and what it is as a game and as a well-mixed model."""

from collections.abc import Iterator

import numpy as np

from cyclic_dash.models.text import write_model
from cyclic_dash.studies.lattice.lattice_setup import Setup
from cyclic_dash.studies.study import Answer, Study


def run(params: Setup) -> Iterator[Answer]:
    """A food web's arrows, its zero-sum game, and its mean field as a model's text."""
    web = params.web()
    model = params.reactions().mean_field(params.shares())
    summary = {
        "species": list(web.names),
        "payoff": web.payoff().tolist(),
        "model": write_model(model) if model.reactions else None,
    }
    predators, prey = np.nonzero(web.matrix)
    names = np.array(web.names)
    arrows = {
        "predator": names[predators],
        "prey": names[prey],
        "rate": web.matrix[predators, prey],
    }
    yield Answer(summary, {"arrows": arrows})


STUDY = Study("lattice-web", Setup, run)
