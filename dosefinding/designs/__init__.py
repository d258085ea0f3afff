"""The designs, by the parts of the book. Each is a model plus rules, short enough to read beside its paper."""

from dosefinding.moved import old_attributes

__getattr__ = old_attributes(__name__)
