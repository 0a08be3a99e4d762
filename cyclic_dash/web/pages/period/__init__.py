"""The period page: how noise slows the cycle down, and why (Yang et al. 2017)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import papers
from cyclic_dash.web.pages.period import drift, edge, kicks, sweep

PAGE = Page(
    "period", "Period", (sweep.VIEW, kicks.VIEW, drift.VIEW, edge.VIEW), as_model=papers.yang
)
