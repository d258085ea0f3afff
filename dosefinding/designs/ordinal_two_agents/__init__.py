"""Designs for ordinal outcomes, and for two agents."""
