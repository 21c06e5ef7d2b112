"""Markets and schedules as tables, for the terminal and for notebooks."""
