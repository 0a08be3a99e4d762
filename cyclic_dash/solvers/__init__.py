"""Numerical methods. Each one takes any declared model."""
