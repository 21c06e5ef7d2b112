"""Cover a class with lassos, until a market resists or none is left."""
