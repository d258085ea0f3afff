"""Designs that find the dose from toxicity alone."""
