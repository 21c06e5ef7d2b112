"""PrefLib's files (soc, soi, toc, toi, cat). Voters rank items, and the items value everyone at 0."""

import re
from collections import Counter
from collections.abc import Mapping

from ..model.market import Market, market_as_read
from ..model.names import as_name
from ..model.profile import Profile
from ..model.values import Value
from ..support.errors import InputError, shown
from ..support.limits import check_size
from .cells import BORDA, borda_scores, places_in
from .sources import Source

ENDINGS = (".soc", ".soi", ".toc", ".toi", ".cat")
_GROUP = re.compile(r"\s*(?:\{([\d\s,]*)\}|(\d+))\s*(?:,|$)")


def is_preflib(source: Source) -> bool:
    return not source.is_workbook and (source.name.endswith(ENDINGS) or source.text.startswith("# FILE NAME:"))


def market_from_preflib(text: str, unranked: Value) -> Market:
    lines = list(enumerate(map(str.strip, re.split(r"\r\n?|\n", text)), 1))
    notes = (line[1:].partition(":") for _, line in lines if line.startswith("#"))
    header = {key.strip().upper(): value.strip() for key, _, value in notes}
    items = _items(header)
    rows: list[tuple[Value, ...]] = []
    for number, line in lines:
        if line and not line.startswith("#"):
            try:
                voters, places = _preference(line, items)
                check_size(len(rows) + voters, len(items))
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            rows += [borda_scores([places.get(item) for item in items], unranked)] * voters
    if not rows or header.get("NUMBER VOTERS", str(len(rows))) != str(len(rows)):
        raise InputError(
            f"the header announces {header.get('NUMBER VOTERS', 'some')} voters, and the file has {len(rows)}"
        )
    names = tuple(f"voter {number}" for number in range(1, len(rows) + 1)), tuple(items.values())
    return market_as_read([Profile(tuple(rows), ((0,) * len(rows),) * len(items))], "static", names, [BORDA])


def _items(header: Mapping[str, str]) -> dict[str, str]:
    """Each item's name by its number. Where names are not distinct, the numbers are added to them."""
    items = {key.split()[-1]: name for key, name in header.items() if key.startswith("ALTERNATIVE NAME ")}
    announced = header.get("NUMBER ALTERNATIVES", "")
    if not items and re.fullmatch(r"[0-9]{1,4}", announced):
        items = {str(number): str(number) for number in range(1, int(announced) + 1)}
    if not items or announced not in ("", str(len(items))):
        raise InputError('a PrefLib file needs "# NUMBER ALTERNATIVES", and an "# ALTERNATIVE NAME" line for each')
    items = {number: as_name(name or number) for number, name in items.items()}
    times = Counter(items.values())
    return {number: name if times[name] == 1 else f"{name} ({number})" for number, name in items.items()}


def _preference(line: str, items: Mapping[str, str]) -> tuple[int, dict[str, int]]:
    """How many voters have it, and each item's place."""
    voters, colon, order = line.partition(":")
    if not colon or not re.fullmatch(r"[0-9]{1,9}", voters.strip()) or _GROUP.sub("", order).strip():
        raise InputError(f'expected a count and a ranking, as in "2: 3,{{1,2}}", not {shown(line)}')
    places = places_in((tied or alone).replace(",", " ").split() for tied, alone in _GROUP.findall(order))
    for item in places.keys() - items.keys():
        raise InputError(f"there is no alternative {item}")
    return int(voters), places
