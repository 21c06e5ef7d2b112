"""Markets and schedules as tables: a file becomes a grid of cells, a layout turns that into ratings."""
