"""Proves that every market of a class can be kept fair: by a table with each market, or by a cover.

A cover is a few schedules, of which some renaming suits each market. Read `conditions`, `cover_formula` and `covers`.
"""
