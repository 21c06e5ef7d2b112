"""Certificates about a whole class of markets."""
