"""Settle a class at a finite horizon by reasoning about inequalities, without listing any values."""
