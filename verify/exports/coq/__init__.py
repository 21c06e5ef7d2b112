"""Coq files that stand alone: for a certificate, and for the paper's three algorithms. Writing them needs no Coq."""
