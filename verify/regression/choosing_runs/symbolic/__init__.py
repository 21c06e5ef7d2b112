"""Run an algorithm's own Python on symbolic values, so that one run stands for many markets."""
