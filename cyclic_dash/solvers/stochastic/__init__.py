"""A finite population: simulated paths and ensembles, and their linear-noise limit."""
