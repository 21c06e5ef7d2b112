"""The dates and numbers that a sheet gives its steps. By these, matches are joined to values."""

from collections.abc import Mapping
from datetime import datetime
from typing import Literal, NamedTuple

from ..support.errors import first_few

DateOrder = Literal["day-first", "month-first"]
Unit = Literal["time", "day", "week", "month"]


class StepLabels(NamedTuple):
    texts: tuple[str, ...]  # for people, in the order of the steps
    numbers: Mapping[str, tuple[int, ...]]  # by header, such as `week`. The first is the one that counts the steps
    dates: Mapping[str, tuple[datetime, ...]]  # by each order of day and month that fits. The first is in use
    unit: Unit = "day"  # of the dates
    other_orders: frozenset[str] = frozenset()  # those under which the steps would come in another order
    rising: frozenset[str] = frozenset()  # those under which the rows are in order

    @property
    def are_dates(self) -> bool:
        return bool(self.dates)

    def named(self, step: int) -> str:
        return self.texts[step] if self.dates else f"step {self.texts[step]}"

    @property
    def doubt(self) -> str | None:
        if not self.other_orders:
            return None
        other = min(self.other_orders)
        return f"dates such as {self.texts[0]} were read {next(iter(self.dates))}; if they are not, add --dates {other}"

    @property
    def question(self) -> str | None:
        """For the user. A doubt is enough only if the rows are in the order that puts the dates closest together."""
        if not self.other_orders or next(iter(self.dates)) in self.rising:
            return None
        dates = first_few(list(dict.fromkeys(self.texts)))
        return f"the order of the dates {dates} is ambiguous; add --dates day-first or --dates month-first"


class SheetLog(NamedTuple):
    """What a sheet says of its matches, besides who meets whom. Its `labels` are of the finest times that it has."""

    labels: StepLabels | None
    places: tuple[tuple[tuple[int, int], ...], ...]  # for each match of each step: its time among those, and its line
    headers: tuple[str, str]  # of the columns that were read as left and right
    doubts: tuple[str, ...]
