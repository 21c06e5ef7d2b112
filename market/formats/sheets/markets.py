"""Read a market from sheets, and say what was understood."""

from collections.abc import Sequence

from ...model.market import Market, with_context
from ...model.profile import SIDES
from ...support.errors import InputError, counted, first_few, notice
from .advice import nearest_layout
from .assembling import market_from_ratings
from .choosing import NoLayout, ratings_in
from .grid import Grid
from .reading import Reading


def market_from_sheets(grids: Sequence[Grid], reading: Reading) -> Market:
    try:
        market, remarks = market_from_ratings(parts := ratings_in(grids, reading), reading)
    except InputError as error:
        has_no_layout = isinstance(error, NoLayout)
        is_a_matrix = len(grids) == 1 and not reading.columns and (reading.symmetric or reading.needs_only_left)
        layout = nearest_layout(grids[0], reading, has_no_layout) if has_no_layout or is_a_matrix else ""
        raise InputError(f"{error}{layout or getattr(error, 'advice', '')}") from None
    subjects = ["The ratings are"] if len(parts) == 1 else [f"The {side} side's ratings are" for side in SIDES]
    sources = ". ".join(f"{subject} {part.account()}" for subject, part in zip(subjects, parts))
    tell(market, reading, sources, parts[0].holds_for_both)
    for remark in dict.fromkeys([*(remark for grid in grids for remark in grid.remarks), *remarks]):
        notice("%s", remark)
    return with_context(market, left_out=tuple(each for part in parts for each in part.left_out()))


def tell(market: Market, reading: Reading, sources: str, holds_for_both: bool) -> None:
    has_items = reading.one_sided and not any(map(any, market.profiles[0].right))
    nouns = ("agent", "item") if has_items else ("left agent", "right agent")
    left, right = (f"{counted(len(names), noun)} ({first_few(names)})" for noun, names in zip(nouns, market.names))
    steps = f", for {counted(len(market.profiles), 'step')}" if market.kind == "steps" else ""
    ways = {
        "words count as in --scale": reading.scale,
        "numbers and choices are ranks": reading.ranks,
        "the columns are items": reading.one_sided,
        "each value holds for both agents": reading.symmetric or (holds_for_both and not reading.one_sided),
        f"a gap counts as {reading.missing}": reading.missing is not None,
    }
    how = "".join(f". {way.capitalize()}" for way, applies in ways.items() if applies)
    notice("read %s and %s%s. %s%s", left, right, steps, sources, how)
