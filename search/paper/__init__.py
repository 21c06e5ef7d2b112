"""The rows of `ef1 paper`: each claim of the paper, and some beyond it, with a computation that could refute it."""
