"""The user's game under all five dynamics, from one start."""

from collections.abc import Collection
from functools import partial

from cyclic_dash.models.games import DYNAMICS
from cyclic_dash.studies.game import game
from cyclic_dash.studies.study import Answer
from cyclic_dash.web.page import Click, Edits, Feed, Panel, Scene, View
from cyclic_dash.web.pages.game import verdicts
from cyclic_dash.web.pages.game.gallery import GALLERY
from cyclic_dash.web.pages.game.portrait import flow_of, portrait, start_there

TITLES = {**DYNAMICS, "bnn": "BNN"}


class CompareControls(game.DynamicParams):
    def unused(self) -> Collection[str]:
        return ("dynamic",)


def draw(dynamic: str, answer: Answer, values: CompareControls) -> Scene | None:
    if "orbit" not in answer.tables:
        return None
    panels = {"beats": verdicts.who_beats_whom(values)} if dynamic == "replicator" else {}
    fate = f"{TITLES[dynamic]}: {answer.summary.get('attractor', 'not yet known')}"
    own = values.model_copy(update={"dynamic": dynamic})
    small = portrait(flow_of(answer), own, fate, solid=False)
    small["data"] = [each | {"showscale": False} if "z" in each else each for each in small["data"]]
    small["layout"]["showlegend"] = False
    return Scene({**panels, dynamic: small}, f"{fate}.")


def _feed(dynamic: str) -> Feed[CompareControls]:
    return Feed(
        dynamic,
        game.STUDY,
        partial(draw, dynamic),
        quick=lambda values: sum(values.game().sizes) <= 3,
        given=lambda values: {"dynamic": dynamic},
        optional=dynamic == "best-response",
    )


def _on_click(values: CompareControls, click: Click) -> Edits:
    return start_there(values, click) if click.panel in DYNAMICS else {}


VIEW = View(
    name="compare",
    title="Five dynamics",
    params=CompareControls,
    controls=("payoff", "values", "noise", "mu", "t_end"),
    feeds=tuple(map(_feed, DYNAMICS)),
    panels=(*(Panel(*each) for each in TITLES.items()), Panel("beats", "Who beats whom")),
    grid=("replicator best-response logit", "smith bnn beats"),
    prose="game/compare",
    presets=GALLERY,
    on_click=_on_click,
    actions={"Clear orbits": lambda values: {"orbits": ()}},
)
