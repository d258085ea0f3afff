"""Designs whose decisions can be tabulated before the trial starts."""
