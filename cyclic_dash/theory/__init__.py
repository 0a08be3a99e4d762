"""Closed forms, one module a topic."""
