"""The game page: payoffs that the user types, pastes or opens, under any dynamic."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages.game import bifurcations, compare, dynamics, finite

VIEWS = tuple(each.VIEW for each in (dynamics, compare, finite, bifurcations))
OWN = ("payoff", "opponent", "values", "dynamic", "noise", "mu", "mutations", "start")
FILES = {"payoffs.txt": lambda values: values.payoff.text()}

PAGE = Page("game", "Your game", VIEWS, own=OWN, wide=True, files=FILES)
