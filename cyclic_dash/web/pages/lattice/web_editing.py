"""Editing a food web on its diagram."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.studies import wording
from cyclic_dash.studies.fields import Name, Number
from cyclic_dash.studies.lattice.lattice_setup import RATE, WebParams
from cyclic_dash.studies.matrix import labelled
from cyclic_dash.web.diagram import Pair, clicked_pair, diagram
from cyclic_dash.web.page import Click, Content, Edits

ARROW_RATE: Number = replace(RATE, label="Its rate", slider=(0.02, 5), log=True, optional=True)


class Editing(WebParams):
    arrow: Annotated[str, Name("Arrow", "Click one on the diagram")] = ""
    rate: Annotated[float | None, replace(ARROW_RATE, or_zero=False)] = None

    def name_of(self, pair: Pair) -> str:
        return " → ".join(self.web().names[k] for k in pair)

    def chosen(self) -> Pair | None:
        pairs = ((i, j) for i, j, _ in self.web().arrows)
        return next((each for each in pairs if self.name_of(each) == self.arrow), None)

    def choices(self) -> Mapping[str, Sequence[str]]:
        return {"arrow": [self.name_of((i, j)) for i, j, _ in self.web().arrows]}

    def implied(self) -> Mapping[str, Any]:
        pair = self.chosen()
        return {**super().implied(), **({"rate": self.web().matrix[pair]} if pair else {})}

    def unused(self) -> Collection[str]:
        return (*super().unused(), *(() if self.chosen() else ("rate",)))

    def outdated(self, before: Self) -> dict[str, Any]:
        stale = super().outdated(before)
        if (pair := self.chosen()) and self.rate and self.rate != before.rate:
            return stale | self.rewired({pair: self.rate})
        return stale | {"rate": ""} if not pair or self.web().matrix[pair] != self.rate else stale

    def rewired(self, rates: Mapping[Pair, float]) -> dict[str, Any]:
        matrix: Array = self.web().matrix.copy()
        for pair, rate in rates.items():
            matrix[pair] = rate
        return {"invasions": labelled(self.web().names, matrix)}


def editable_diagram(values: Editing) -> Content:
    web = values.web()

    def about(i: int, j: int) -> str:
        rate = web.matrix[i, j]
        deed = f"at the rate {wording.number(rate)}" if rate else "click to add it"
        return f"{values.name_of((i, j))}: {deed}"

    return diagram(
        web.names,
        web.matrix,
        labelled=len(np.unique(web.matrix)) > 2 or web.matrix.max() != 1,
        clickable=True,
        selected=values.chosen(),
        describe=about,
    )


def choose_or_add(values: Editing, click: Click) -> Edits:
    pair = clicked_pair(click, len(values.web().names))
    if pair is None:
        return {}
    added = {} if values.web().matrix[pair] else values.rewired({pair: 1})
    return {**added, "arrow": values.name_of(pair)}


def turn(values: Editing) -> Edits:
    if not (pair := values.chosen()):
        return {}
    back, rates = (pair[1], pair[0]), values.web().matrix
    return {**values.rewired({pair: rates[back], back: rates[pair]}), "arrow": values.name_of(back)}


def remove(values: Editing) -> Edits:
    return values.rewired({pair: 0}) if (pair := values.chosen()) else {}
