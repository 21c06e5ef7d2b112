"""The CNF of a question about one market, and the check of a DRAT proof that it has no model."""
