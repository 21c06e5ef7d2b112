"""EFk in linear arithmetic. It shares no logic with the CNF: the K best matches are kept as in the definition."""

from collections.abc import Iterator

from ...model.rules import Rules
from ...support.smtlib import apply


def pair_assertions(t: int, pair: str, envy: str, gain: str, rules: Rules) -> Iterator[str]:
    """Make step t fair for one ordered pair, given the terms for its envy and for the envied agent's new match."""
    best = [f"best_{t}_{pair}_{r}" for r in range(min(t, rules.up_to))]
    old = [f"best_{t - 1}_{pair}_{r}" if r < t - 1 else "0.0" for r in range(len(best))]
    for r, new in enumerate(best):
        # The r-th best match so far is worth at most the old r-th best, unless the new one takes over.
        takes_over = [f"(<= {new} {gain})", *([f"(<= {new} {old[r - 1]})"] if r else [])]
        yield f"(declare-const {new} Real)"
        yield f"(assert (or (<= {new} {old[r]}) {apply('and', takes_over, 'true')}))"
    yield f"(assert (<= {envy} {apply('+', best, '0.0')}))"
