"""The branches of the user's game: the model page's view, of the game's own model."""

from dataclasses import replace

from cyclic_dash.studies.game.params import GameParams
from cyclic_dash.web.pages.game.gallery import GALLERY
from cyclic_dash.web.pages.model import bifurcations


class BranchControls(GameParams, bifurcations.Branching):
    def has_no_branches(self) -> bool:
        return self.dynamic == "best-response"


VIEW = replace(
    bifurcations.VIEW,
    params=BranchControls,
    controls=("payoff", "vary", "low", "high", "species", "values", "dynamic", "noise", "mu"),
    feeds=(replace(bifurcations.VIEW.feeds[0], optional=BranchControls.has_no_branches),),
    presets=GALLERY,
)
