"""Exact simulation on a lattice."""
