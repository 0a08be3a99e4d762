"""The current page: noise alone can drive a population round a cycle (Russell and Blythe 2013)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import papers
from cyclic_dash.web.pages.current import reduction, sweep
from cyclic_dash.web.pages.current.models import FIXED_POINT, RING, RPS

VIEWS = (RING, reduction.VIEW, sweep.VIEW, FIXED_POINT, RPS)
PAGE = Page("current", "Current", VIEWS, selector="model", as_model=papers.russell)
