"""The ring's ω against p₂ − p₁, by every method on one plot (fig. 7)."""

from functools import partial
from typing import Annotated

from cyclic_dash.studies import wording
from cyclic_dash.studies.current import current, current_sweep
from cyclic_dash.studies.current.params import METHODS, SIMULATIONS
from cyclic_dash.studies.fields import Switch
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.page import NEW_SEED, Content, Edits, Feed, Panel, Preset, Scene, View
from cyclic_dash.web.pages.current.controls import STYLES

POINTS_ON_A_CURVE = 33
MARKERS = {"fokker-planck": "diamond-open", "sde": "circle", "polar-sde": "square", "ssa": "x"}


class RingSweepControls(current_sweep.RingSweepRange):
    exact: Annotated[bool, Switch("Add exact simulation")] = False


def draw_method(method: str, answer: Answer, values: RingSweepControls) -> Scene:
    x, omega, error = (answer.tables["points"][name] for name in ("difference", "omega", "stderr"))
    name, style = METHODS[method], STYLES[method]
    if method in MARKERS:
        trace = figures.points(
            x,
            omega,
            name,
            errors=error if method in SIMULATIONS else None,
            colour=figures.SERIES[4] if method == "ssa" else style["colour"],
            symbol=MARKERS[method],
            size=10 if method in SIMULATIONS else 15,
            **figures.hover(
                [f"ω = {wording.measured(*each)}" for each in zip(omega, error, strict=True)]
            ),
        )
    else:
        trace = figures.line(x, omega, name, **style)
    crossed: Content = {"zeroline": True, "zerolinecolor": figures.MUTED}
    plot = figures.figure(
        [trace],
        xaxis=figures.axis("p₂ − p₁", span=(-1.04 * values.p_max, 1.04 * values.p_max), **crossed),
        yaxis=figures.axis("angular velocity ω", **crossed),
        legend={"orientation": "v", "x": 0.02, "y": 0.98, "yanchor": "top"},
        margin={"t": 8},
    )
    finding = (
        "The ODE is the same at every point. Noise alone sets the speed, "
        f"up to ω = ±{wording.number(abs(omega).max())}."
    )
    return Scene({"sweep": plot}, finding if method == "conserved" else "")


def _feed(method: str) -> Feed[RingSweepControls]:
    given: Edits = {"method": method}
    if method in current.THEORIES:
        given = {**given, "points": POINTS_ON_A_CURVE}
    return Feed(
        METHODS[method],
        current_sweep.STUDY,
        partial(draw_method, method),
        when=lambda values: values.exact or method != "ssa",
        given=lambda values: given,
        optional=method == "fokker-planck",
    )


VIEW = View(
    name="ring-sweep",
    title="Speed against noise",
    params=RingSweepControls,
    controls=("p_max", "q", "K", "exact"),
    feeds=[_feed(method) for method in ("conserved", "polar", "kramers", *MARKERS)],
    panels=(Panel("sweep", "The ring's angular velocity. One of p₁ and p₂ is zero"),),
    grid=("sweep",),
    prose="current/sweep",
    presets=(
        Preset("Every method", "Russell fig. 7", "model=ring-sweep"),
        Preset("A smaller ring", "q = 0.3", "model=ring-sweep&q=0.3&K=10000&points=5"),
        Preset(
            "Exact simulation too",
            "Slow",
            "model=ring-sweep&K=1500&p_max=5&points=3&t_end=2&exact=on",
        ),
    ),
    actions=NEW_SEED,
)
