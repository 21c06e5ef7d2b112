"""The methods that can settle a class. None starts another: `search/plan.py` chooses among them."""
