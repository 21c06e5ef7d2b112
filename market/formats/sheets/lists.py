"""Cells that hold several names, such as a ranking `Kites;Maps;Bees;`. A name itself may have a comma: `Lee, Ann`."""

from collections import defaultdict
from collections.abc import Collection

from ...model.names import essence
from ..cells import is_value

_SEPARATORS = (";", ">", "\N{SUCCEEDS}", "|", "\n", ",")


def parts_of(cell: str, separator: str) -> list[str]:
    return [part.strip() for part in cell.split(separator) if part.strip()]


def list_separator(cells: Collection[str], known: Collection[str] = ()) -> str | None:
    """The mark between the names, if these cells are lists. `known` has the essences of names that stand alone.

    They are lists if most of their parts are known names or come in more than one place, or if they end with the mark.
    """
    for separator in _SEPARATORS:
        if not (lists := [cell for cell in cells if separator in cell and not is_value(cell)]):
            continue
        places = defaultdict(set)
        for cell in lists:
            for place, part in enumerate(parts_of(cell, separator)):
                places[essence(part)].add(place)
        named = sum(len(found) > 1 or part in known for part, found in places.items())
        if 2 * named > len(places) or (separator == ";" and all(cell.endswith(";") for cell in lists)):
            return separator
    return None


def ranking_separator(cells: Collection[str], known: Collection[str] = ()) -> str | None:
    """As `list_separator`, for a column of choices. There all may have given the same ranking."""
    if not set(known).issuperset(map(essence, cells)):
        if separator := list_separator(cells, known):
            return separator
        for separator in _SEPARATORS[:3]:  # marks that names hardly ever have
            if any(len(parts_of(cell, separator)) > 1 + (len(set(cells)) > 1) for cell in cells):
                return separator
    return None
