"""Designs for an immune response, and for baskets of indications."""
