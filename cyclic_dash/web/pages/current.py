"""The current page: noise alone can drive a population round a cycle (Russell and Blythe 2013)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import current_reduction, current_sweep
from cyclic_dash.web.pages.current_models import FIXED_POINT, RING, RPS

VIEWS = (RING, current_reduction.VIEW, current_sweep.VIEW, FIXED_POINT, RPS)
PAGE = Page("current", "Current", VIEWS, selector="model")
