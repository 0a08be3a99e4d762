"""Quasi-cycles and escape in the Moran process (Mobilia 2010)."""
