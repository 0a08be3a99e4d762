"""The quasi-cycles page: what noise does round the centre (Mobilia 2010, section 4)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import quasi_cycles_escape, quasi_cycles_spectrum, quasi_cycles_variance

PAGE = Page(
    "quasi-cycles",
    "Quasi-cycles",
    (quasi_cycles_spectrum.VIEW, quasi_cycles_variance.VIEW, quasi_cycles_escape.VIEW),
)
