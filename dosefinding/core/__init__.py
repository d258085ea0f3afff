"""The base class of all designs, and what serves any of them: the advice, the card, the prior's worth."""
