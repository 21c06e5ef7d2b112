"""A small file must not make the checker build something huge. What is built may grow only with the file."""

import json

from ...market.model.market import Market
from ...market.support.cnf import Cnf
from .untrusted import Untrusted, require

_RATINGS, _RATINGS_A_BYTE = 250_000, 400
_LITERALS, _LITERALS_A_BYTE = 4_000_000, 300


def _bytes(document: Untrusted) -> int:
    return len(json.dumps(document, default=str))


def require_room_for_dummies(market: Market, document: Untrusted) -> None:
    ratings = max(market.size) ** 2 * len(market.profiles)
    fits = ratings <= _RATINGS or ratings <= _RATINGS + _RATINGS_A_BYTE * _bytes(document)
    require(fits, "with its dummies the market is out of all proportion to the certificate")


def bounded_cnf(document: Untrusted) -> Cnf:
    """An empty formula, which rejects the certificate once it outgrows it."""
    most = _LITERALS + _LITERALS_A_BYTE * _bytes(document)
    return Cnf(lambda size: require(size <= most, "the formula is out of all proportion to its proof"))
