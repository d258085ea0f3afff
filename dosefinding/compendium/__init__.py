"""The book: what its chapters call, running and building it, and the ledger of published numbers."""
