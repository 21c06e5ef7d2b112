"""What the match variables of an exported formula mean."""

import json
from collections.abc import Iterator
from itertools import product

from ...market.model.played import PlayedMarket


def legend(played: PlayedMarket, steps: int) -> Iterator[tuple[int, int, int, str]]:
    """Each step, pair and its description. Names appear only in comments, as JSON, which has no line breaks."""
    for t, (i, one), (k, other) in product(range(steps), enumerate(played.names[0]), enumerate(played.names[1])):
        yield t, i, k, f"step {t + 1} match {json.dumps([one, other])}"
