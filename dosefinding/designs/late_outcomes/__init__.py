"""Designs that decide while outcomes are pending."""
