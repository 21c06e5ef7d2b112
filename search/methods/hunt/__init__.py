"""The hunt: a search among markets with a prescribed symmetry. It can find a counterexample, and proves nothing."""
