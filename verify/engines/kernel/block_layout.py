"""Work out the layout and the tables that `block_words.py` runs on, from the comparisons of each requirement."""

from itertools import chain
from math import prod

import numpy as np

from ....market.fairness.comparisons import Comparisons
from ....market.fairness.ledgers import ComparisonLedger
from ....market.model.played import PlayedMarket, blocks_of
from ....market.support.array_types import Ints, Words
from ..explicit.effects import effects_of
from .block_words import SHIFT
from .layout import BLOCK, LAST_READING, WIDEST_FIELD, Layout, field_bits, in_words, layout_for, word, words_for


def block_layout(played: PlayedMarket, values: list[int], depth: int) -> tuple[Layout, Ints, Words]:
    """With the `compared` and the `effects` of `Moves`. It raises `OverflowError` if the amounts are too large."""
    ledgers, rules = [ComparisonLedger(block) for block in blocks_of(played)], played.rules
    top = max(ledger.comparisons.top for ledger in ledgers)
    swing = max(2 * top, *(ledger.comparisons.swing for ledger in ledgers))
    is_too_late = any(time >= LAST_READING for requirement in rules.requirements for time in requirement.at)
    if (bits := field_bits(swing, depth + len(played.history))) > WIDEST_FIELD or is_too_late:
        raise OverflowError
    words = sum(words_for(len(ledger.envies), bits) for ledger in ledgers)
    levels = max(len(ledger.comparisons.no_reliefs) for ledger in ledgers)
    layout, blocks = layout_for(words * (64 // bits), bits, top, 1), np.zeros(len(ledgers), BLOCK)
    most_offers = 2 if rules.signed and rules.mode == "rounds" else 1  # one's own chore, and the rival's good
    first, clocks = 0, 0
    compared, effects = list[tuple[int, ...]](), list[list[list[tuple[int, int, int]]]]()
    for number, ledger in enumerate(ledgers):
        comparisons, end = ledger.comparisons, first + words_for(len(ledger.envies), bits)
        reliefs, ceiling = len(comparisons.no_reliefs), comparisons.no_reliefs[0] * int(layout.ones)
        clock = (1 + levels) * words + clocks
        asked = ledger.requirement
        times = (0, sum(1 << time for time in asked.at)) if asked.at else (asked.every, 0)
        blocks[number] = first, end, min(reliefs, most_offers), reliefs, *times, clock, asked.separately, ceiling
        rows, tables = effects_of(comparisons, values)
        for place, (side, agent, rival, kind) in enumerate(rows):
            w, field = divmod(place, 64 // bits)
            by_holder = comparisons.notion.values_by_holder
            compared.append((side, agent, rival, len(effects) + kind, by_holder, first + w, field * bits))
        effects += (
            [
                [(max(rise, 0), max(-rise, 0), max(_kept(comparisons, relief), 0)) for rise, relief in row]
                for row in table
            ]
            for table in tables
        )
        first, clocks = end, clocks + (times[0] != 1)
    pair_words = -(-prod(played.size) // 64) if rules.no_repeats else 0
    made = sum(1 << i * played.size[1] + k for i, k in ledgers[0].made)
    start = [int(layout.bias) + envies for ledger in ledgers for envies in in_words(bits, ledger.envies)]
    start += chain(*(in_words(bits, _reliefs_at(level, ledger)) for level in range(levels) for ledger in ledgers))
    start += [0] * clocks + [made >> 64 * w & 2**64 - 1 for w in range(pair_words)]
    return (
        layout._replace(
            start=np.array(start, word), blocks=blocks, offers=int(blocks["offers"].max()), pair_words=pair_words
        ),
        np.array(compared, np.int64).reshape(-1, SHIFT + 1),
        np.array(effects, word).reshape(-1, 2, len(values), 3),
    )


def _kept(comparisons: Comparisons, relief: int | None) -> int:
    """A relief as the kernel stores it."""
    return 0 if relief is None else comparisons.no_reliefs[0] - relief if comparisons.keeps_least else relief


def _reliefs_at(level: int, ledger: ComparisonLedger) -> list[int]:
    return [_kept(ledger.comparisons, each[level]) if level < len(each) else 0 for each in ledger.reliefs]
