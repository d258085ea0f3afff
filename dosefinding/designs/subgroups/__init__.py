"""Designs that find a dose for each subgroup of patients."""

from dosefinding.moved import old_attributes

__getattr__ = old_attributes(__name__)
