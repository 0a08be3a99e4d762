"""The mean field: orbits, equilibria, attractors and the phase of a cycle."""
