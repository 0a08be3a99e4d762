"""The period page: how noise slows the cycle down, and why (Yang et al. 2017)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import period_drift, period_edge, period_kicks, period_sweep

PAGE = Page(
    "period", "Period", (period_sweep.VIEW, period_kicks.VIEW, period_drift.VIEW, period_edge.VIEW)
)
