"""Markets and schedules as tables.

A file becomes a `grid` of cells. `choosing` tells its layout, and one of `layouts` or `matrices` lists its `ratings`.
`assembling` makes a market of those, and `markets` says what was read. The structure of a sheet decides how it is read.
The wording of a name can only raise one of the `doubts`.
"""
