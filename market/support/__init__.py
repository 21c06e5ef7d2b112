"""Plumbing with no mathematics in it: errors, limits, deadlines and results."""
