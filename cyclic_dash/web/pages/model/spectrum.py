"""Mobilia's question of the user's model: does noise make it cycle?"""

from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar

from cyclic_dash.solvers.stochastic.methods import SIMULATIONS
from cyclic_dash.studies import wording
from cyclic_dash.studies.fields import Choice
from cyclic_dash.studies.model import model_spectrum
from cyclic_dash.studies.model.population import methods
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import spectra
from cyclic_dash.web.page import NEW_SEED, Feed, Panel, Scene, View
from cyclic_dash.web.pages.model.gallery import GALLERY
from cyclic_dash.web.pages.model.sizing import Sized


class SpectrumControls(Sized, model_spectrum.SpectrumParams):  # type: ignore[misc]
    USUAL: ClassVar[float] = 2000

    method: Annotated[str, Choice("Method", methods(*SIMULATIONS, "lna"))] = "ssa"


def draw(linear: bool, answer: Answer, values: SpectrumControls) -> Scene:
    method = "lna" if linear else values.method
    return Scene(spectra.panels(method, answer), _finding(answer) * (method == values.method))


def _finding(answer: Answer) -> str:
    summary = answer.summary
    if summary["variance"] is None:
        return answer.notes[0] if answer.final else "The fluctuations are being measured…"
    species, spread = summary["species"], wording.number(summary["variance"] ** 0.5, 2)
    if summary["peak"] is None:
        return f"The spectrum has no peak: {species} fluctuates by about {spread}, without cycling."
    peak = spectra.peak_in_words(answer)
    if summary["attractor"] == "limit cycle":
        return f"The ODE cycles too. Noise blurs its phase, and the spectrum peaks at Ω = {peak}."
    return f"The ODE settles, but noise keeps {species} cycling, at Ω = {peak}."


SIMULATION: Feed[SpectrumControls] = Feed(
    "simulation",
    model_spectrum.STUDY,
    partial(draw, False),
    when=lambda values: values.method != "lna",
    given=Sized.with_size,
    optional=True,
)
LINEAR = replace(
    SIMULATION,
    name="linear noise",
    draw=partial(draw, True),
    quick=Sized.is_small,
    when=lambda values: True,
    given=lambda values: {**values.with_size(), "method": "lna"},
)
VIEW = View(
    name="spectrum",
    title="Spectrum",
    params=SpectrumControls,
    controls=("model", "N", "values", "species", "method"),
    feeds=(LINEAR, SIMULATION),
    panels=(
        Panel("spectrum", "The two-sided power spectrum of the chosen species"),
        Panel("correlation", "Its autocovariance"),
    ),
    grid=("spectrum", "correlation"),
    rows=(1.3, 1),
    prose="model/spectrum",
    presets=GALLERY,
    actions=NEW_SEED,
)
