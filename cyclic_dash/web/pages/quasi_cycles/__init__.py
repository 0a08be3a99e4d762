"""The quasi-cycles page: what noise does round the centre (Mobilia 2010, section 4)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import papers
from cyclic_dash.web.pages.quasi_cycles import escape, spectrum, variance

PAGE = Page(
    "quasi-cycles",
    "Quasi-cycles",
    (spectrum.VIEW, variance.VIEW, escape.VIEW),
    as_model=papers.mobilia,
)
