"""Russell and Blythe's question of the user's model: does probability circulate?"""

from typing import ClassVar

import numpy as np

from cyclic_dash.models.model import Array
from cyclic_dash.models.simplex import to_plane
from cyclic_dash.studies import wording
from cyclic_dash.studies.model import model_current
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import currents, figures, ternary
from cyclic_dash.web.layout import button
from cyclic_dash.web.page import Feed, Panel, Scene, View
from cyclic_dash.web.pages.model.gallery import GALLERY
from cyclic_dash.web.pages.model.sizing import Sized

# The picture holds every place whose density is above this share of the highest.
FAINTEST = 1e-4


class CurrentControls(Sized):
    USUAL: ClassVar[float] = 25


def draw(answer: Answer, values: CurrentControls) -> Scene:
    if not answer.tables:
        reason = "There is no stationary current." if answer.final else "Solving…"
        return Scene({"picture": figures.blank(reason)}, answer.notes[0] if answer.notes else "")
    model, table = values.network(), answer.tables["density"]
    triangle = model.closed and not model.compartments
    total = round(model.start.sum() * values.size()) / values.size()

    def plane(x: Array) -> Array:
        return to_plane([*x / total, 1 - x.sum(axis=0) / total]) if triangle else x

    places = currents.places_of(table, plane)
    seen = places[:, table["density"] > FAINTEST * table["density"].max()]
    sizes = np.ones(2) if triangle else np.maximum(np.ptp(seen, axis=1), 1e-9 * seen.max())
    lines, beads = currents.streamlines(answer.tables["streamlines"], plane, sizes)
    traces = [*currents.density(table, plane, triangle=triangle), *lines]
    if triangle:
        picture = ternary.ternary(traces, species=model.species)
    else:
        across, up = (
            figures.axis(name, span=(row.min() - size / 50, row.max() + size / 50), showgrid=False)
            for name, row, size in zip(answer.summary["species"], seen, sizes, strict=True)
        )
        picture = figures.figure(traces, xaxis=across, yaxis=up)
    return Scene({"picture": picture}, _finding(answer, values), extras={"streamlines": beads})


def _finding(answer: Answer, values: CurrentControls) -> str:
    omega, at = answer.summary["omega"], f"At N = {wording.population(values.size())}"
    if not answer.summary["vortex_flux"]:
        return f"{at} there is no current: every jump is balanced by its reverse."
    if not omega:
        return f"{at} probability turns in eddies, with no net turns about the centre."
    return (
        f"{at} probability circulates {'anticlockwise' if omega > 0 else 'clockwise'}: one net "
        f"turn in {wording.number(2 * np.pi / abs(omega), 4)}, or ω = {wording.number(omega, 4)}."
    )


VIEW = View(
    name="current",
    title="Current",
    params=CurrentControls,
    controls=("model", "N", "values"),
    feeds=(Feed("current", model_current.STUDY, draw, given=Sized.with_size, optional=True),),
    panels=(Panel("picture", "Where the population spends its time, and how it circulates"),),
    grid=("picture",),
    prose="model/current",
    presets=GALLERY,
    script="cloud",
    toolbar=(button("Pause", play=""),),
)
