"""Probability models, one a file: prior, likelihood and outcome probabilities."""
