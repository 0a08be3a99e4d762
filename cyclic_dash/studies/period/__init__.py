"""The period of the cycle, and why noise lengthens it (Yang et al. 2017)."""
