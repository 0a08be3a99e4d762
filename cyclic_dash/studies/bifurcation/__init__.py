"""Equilibria and cycles as parameters vary (Jaramillo et al. 2023; Mobilia 2010)."""
