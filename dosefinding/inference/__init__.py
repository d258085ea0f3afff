"""Numerical methods. Nothing here knows a design."""
