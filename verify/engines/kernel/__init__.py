"""The explicit search again, compiled, for long searches and for the census."""
