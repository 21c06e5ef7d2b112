"""The `ef1` command. Its flags, JSON keys and exit codes are public; these modules are private."""

from .entry import main

__all__ = ["main"]
