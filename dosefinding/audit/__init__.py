"""Each model written again in PyMC: the independent check on the fast posteriors.

A twin shares no likelihood code with its model. It takes the trial's counts as data or, if its design needs
the patients one by one, the trial itself. It names its quantities after the columns of the advice's table.
"""

from dosefinding.audit.check import Audit, audit

__all__ = ["Audit", "audit"]
