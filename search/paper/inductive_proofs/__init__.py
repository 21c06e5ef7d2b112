"""Proofs for all time at a fixed size: z3 proves each theorem's inductive step over all states.

Each module writes one algorithm's step over symbols. The tests evaluate those same formulas on concrete
states, and compare them with the Python code under every pick.
"""
