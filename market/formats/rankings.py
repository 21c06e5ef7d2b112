"""Rankings as values. A partner's Borda score is the number of partners that the agent ranks lower."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from ..model.values import Value
from ..support.errors import InputError, shown
from .names import as_name

BORDA = "ranks read as Borda scores"


def borda_scores(places: Sequence[Value | None], unranked: Value) -> tuple[Value, ...]:
    """From each partner's place, 1 being best. Those without one come last."""
    ranked = sorted(place for place in places if place is not None)
    return tuple(unranked if place is None else len(places) - bisect_right(ranked, place) for place in places)


def values_of_row(row: Sequence[Value | None], missing: Value | None, ranks: bool, whose: str) -> tuple[Value, ...]:
    """One agent's numbers, with gaps, as its values."""
    if not ranks:
        return tuple([(missing or 0) if value is None else value for value in row])
    for place in row:
        if place is not None and not 1 <= place <= len(row):
            raise InputError(f"{whose} has {place}, and under --ranks a number is a place from 1 to {len(row)}")
    return borda_scores(row, missing or 0)


def places_in(ranking: Iterable[object]) -> dict[str, int]:
    """From partners' names, best first. A list within it is a tie."""
    places: dict[str, int] = {}
    for group in ranking:
        place = len(places) + 1
        for name in map(as_name, group if isinstance(group, list | set | frozenset) else [group]):
            if name in places:
                raise InputError(f"{shown(name)} is ranked twice")
            places[name] = place
    return places
