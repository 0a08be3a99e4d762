"""The bifurcation page: a parameter plane, a branch diagram and a portrait that move together."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import papers
from cyclic_dash.web.pages.bifurcation import competitors, equal, replicator

VIEWS = (competitors.VIEW, equal.VIEW, replicator.VIEW)
PAGE = Page("bifurcation", "Bifurcations", VIEWS, selector="model", as_model=papers.jaramillo)
