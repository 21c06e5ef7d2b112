"""Every sequence of a menu's profiles at once, by the antichain method. `every_length.py` has the idea."""
