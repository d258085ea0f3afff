"""Documents: their blocks, their HTML and Word forms, and the protocol's section."""
