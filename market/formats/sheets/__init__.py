"""Markets and schedules as tables.

A file becomes a `grid` of cells. `choosing` tells its layout, one of `layouts` or `matrices` lists its `ratings`, and
those make a market. Where that fails, `advice` tries other flags.
"""
