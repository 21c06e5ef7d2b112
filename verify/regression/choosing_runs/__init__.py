"""Which runs a test makes: on every market of a class, on symbols that stand for all values, or on a sample.

`methods` chooses among those three. `runs` makes one step of a run, and `exploration` follows every pick.
"""
