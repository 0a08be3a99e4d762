"""The bifurcation page: a parameter plane, a branch diagram and a portrait that move together."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import bifurcation_competitors, bifurcation_equal, bifurcation_replicator

VIEWS = (bifurcation_competitors.VIEW, bifurcation_equal.VIEW, bifurcation_replicator.VIEW)
PAGE = Page("bifurcation", "Bifurcations", VIEWS, selector="model")
