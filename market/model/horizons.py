"""How many steps a question asks about. None stands for all time."""

from ..support import limits
from ..support.errors import whole_number


def checked_horizon(horizon: object, name: str = "--horizon") -> int | None:
    return None if horizon is None else whole_number(horizon, name, 0, limits.STEPS)
