"""Coq files that speak of agents, items and bundles: for arriving items, for classes, and for definitions of one's own.

Coq turns the file's own definitions into formulas, with a proof that they say the same. Its checkers work on those, so
a new notion or class needs a definition and no proof. Only the proofs for every length need a lemma for each notion.
"""
