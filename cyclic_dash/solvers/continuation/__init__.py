"""Equilibria and cycles followed as parameters vary, and their bifurcations."""
