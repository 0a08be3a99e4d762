"""Stationary probability currents (Russell and Blythe 2013)."""
