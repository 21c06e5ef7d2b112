"""Proves that every market of a class can be kept fair: by a count, a strategy, a table, a cover or inequalities.

A cover is a few schedules, of which some renaming suits each market. Read `conditions`, `cover_formula` and `covers`. A
proof by inequalities is for a finite horizon, and any rules. Read `linear_forms`, `linear_formula` and `inequalities`.
`members` and `cover_members` take a second look, on random members of the class.
"""
