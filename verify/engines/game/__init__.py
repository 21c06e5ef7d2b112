"""The game engine, for a menu from which an adversary picks."""
