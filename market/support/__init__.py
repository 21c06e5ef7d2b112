"""Plumbing with no mathematics in it: errors, limits, deadlines and results."""

import time

LOADED_AT = time.time()  # every part of ef1 imports this package first
