"""The user's game under one dynamic."""

from cyclic_dash.studies.game import game
from cyclic_dash.studies.study import Answer
from cyclic_dash.web import figures
from cyclic_dash.web.page import Click, Edits, Feed, Panel, Scene, View
from cyclic_dash.web.pages.game import verdicts
from cyclic_dash.web.pages.game.gallery import GALLERY
from cyclic_dash.web.pages.game.portrait import flow_of, portrait, start_there
from cyclic_dash.web.portraits import Scale


class DynamicControls(game.DynamicParams):
    scale: Scale = "linear"


def draw(answer: Answer, values: DynamicControls) -> Scene | None:
    if "orbit" not in answer.tables:
        return None
    flow, sizes = flow_of(answer), values.game().sizes
    caption = "Click to start an orbit"
    if sizes == (4,):
        caption = "Drag to turn it. Click a faint point to start an orbit"
    elif max(sizes) > 3:
        caption = f"A shadow of the shares. {caption}"
    panels = {
        "portrait": portrait(flow, values, caption),
        "series": flow.series(values.scale, "share", width=2.5),
        "beats": verdicts.who_beats_whom(values),
        "rests": figures.blank("Looking for rest points…"),
    }
    if not answer.final:
        return Scene(panels, flow.fate())
    rests = verdicts.rest_points(flow, values, len(answer.tables["equilibria"]["stability"]))
    equilibria = verdicts.equilibria_in_words(flow, isolated=game.UNEVEN not in answer.notes)
    return Scene(panels | {"rests": rests}, f"{flow.fate(shares=True)} {equilibria}")


def _on_click(values: DynamicControls, click: Click) -> Edits:
    return start_there(values, click) if click.panel == "portrait" else {}


VIEW = View(
    name="dynamics",
    title="Dynamics",
    params=DynamicControls,
    controls=("payoff", "values", "dynamic", "noise", "mu", "t_end", "scale"),
    feeds=(Feed("game", game.STUDY, draw, quick=DynamicControls.is_small),),
    panels=(
        Panel("portrait", "The portrait"),
        Panel("series", "The shares over time"),
        Panel("beats", "Who beats whom"),
        Panel("rests", "Nash equilibria and rest points"),
    ),
    grid=("portrait series", "beats rests"),
    rows=(1.7, 1),
    prose="game/dynamics",
    presets=GALLERY,
    on_click=_on_click,
    actions={"Clear orbits": lambda values: {"orbits": ()}},
)
