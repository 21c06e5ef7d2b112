"""The `ef1` command. Its flags, JSON keys and exit codes are public, as is `report`; the other modules are not."""

from .entry import main

__all__ = ["main"]
