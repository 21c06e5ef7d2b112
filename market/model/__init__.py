"""Values, markets, rules, steps and schedules."""
