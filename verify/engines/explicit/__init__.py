"""The explicit engine: search over states of envy, in exact Python integers."""
