"""The home page: the replicator–mutator equations on the simplex (Mobilia 2010)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import papers
from cyclic_dash.web.pages.simplex import orbits

PAGE = Page("", "Simplex", (orbits.VIEW,), as_model=papers.simplex)
