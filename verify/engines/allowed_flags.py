"""The allowed pairs as an array, for the engines that work with numpy."""

import numpy as np

from ...market.model.played import PlayedMarket
from ...market.support.array_types import Flags


def allowed_flags(played: PlayedMarket, profile: int) -> Flags:
    allowed = np.zeros(played.size, dtype=bool)
    for i, row in enumerate(played.allowed_pairs(profile)):
        allowed[i, list(row)] = True
    return allowed
