"""The period page: how noise slows the cycle down (Yang et al. 2017)."""

from cyclic_dash.web.page import Page
from cyclic_dash.web.pages import period_sweep

PAGE = Page("period", "Period", (period_sweep.VIEW,))
