"""Cyclic competition on a lattice (Merckens et al. 2009)."""
