"""The book: what its chapters call, running and building it, and the ledger of published numbers."""

from dosefinding.moved import old_attributes

__getattr__ = old_attributes(__name__)
