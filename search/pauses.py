"""Where a method lets the hunt have a turn."""

from typing import NamedTuple


class Pause(NamedTuple):
    work: int  # since the last one, in units of about a twentieth of a second
