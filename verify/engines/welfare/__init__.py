"""The fair schedule of greatest welfare: ever better schedules from below, and a proved bound from above."""
