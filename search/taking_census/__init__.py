"""Isomorph-free enumeration of a class, and the census that decides every market in it."""
