"""Reading design, scenario and patient files."""

from dosefinding.moved import old_attributes

__getattr__ = old_attributes(__name__)
