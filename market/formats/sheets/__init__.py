"""Markets and schedules as tables.

A file becomes a `grid` of cells. `choosing` tells its layout, and one of `layouts` or `matrices` lists its `ratings`.
`assembling` makes a market of those, if they pass the test of `plausibility`. Where any of that fails, `advice` tries
other flags.
"""
