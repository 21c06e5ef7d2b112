"""A page to send round: who meets whom, and when.

It is made from the names and the steps alone. No value ever reaches this file, so none can be in the page.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...market.display.tables import one_of
from ...market.model.names import Names, called
from ...market.model.profile import SIDES
from ...market.model.schedule import Schedule
from .latex_text import paragraph, table, text
from .templates import rendered

_STEPS_ACROSS = 5  # with the names, they fit on upright A4 or Letter paper
_NOBODY = "\N{EN DASH}"


class RotaTable(NamedTuple):
    header: list[tuple[str, str]]  # each with a note
    rows: list[list[str]]


@dataclass(frozen=True)
class PlainRota:
    steps: Schedule  # with the history first
    names: Names | None = None  # by default, those in the steps
    sides: tuple[str, str] = SIDES
    labels: Sequence[str] = ()  # of the steps: their dates, or the items
    has_items: bool = False
    history: int = 0
    loop_from: int | None = None

    def _people(self, side: int) -> list[str]:
        if self.names:
            return list(self.names[side])
        found = dict.fromkeys(pair[side] for step in self.steps for pair in step)
        return [name for name in found if not re.fullmatch(r"dummy\d+", name)]

    def _heading(self, t: int) -> tuple[str, str]:
        repeats = self.loop_from is not None and t >= self.loop_from
        label = self.labels[t] if t < len(self.labels) else f"Step {t + 1}"
        return label, "already held" if t < self.history else ("repeats" if repeats else "")

    @property
    def remarks(self) -> list[str]:
        if self.loop_from is None:
            return []
        return [f"After {self._heading(len(self.steps) - 1)[0]}, go on from {self._heading(self.loop_from)[0]} again."]

    @property
    def sections(self) -> list[tuple[str, list[RotaTable]]]:
        if self.has_items:
            rows = [
                [self._heading(t)[0], ", ".join(called(one) for one, _ in step)] for t, step in enumerate(self.steps)
            ]
            return [("Who gets what", [RotaTable([("Item", ""), ("Goes to", "")], rows)])]
        return [(f"Whom each {one_of(self.sides, side)} meets", self._tables(side)) for side in (0, 1)]

    def _tables(self, side: int) -> list[RotaTable]:
        people, others, tables = self._people(side), set(self._people(1 - side)), []
        for first in range(0, len(self.steps), _STEPS_ACROSS):
            steps = self.steps[first : first + _STEPS_ACROSS]
            met: dict[tuple[str, int], list[str]] = {}
            for t, pair in ((t, pair) for t, step in enumerate(steps) for pair in step if pair[1 - side] in others):
                met.setdefault((pair[side], t), []).append(called(pair[1 - side]))
            rows = [
                [called(name), *(", ".join(met.get((name, t), [_NOBODY])) for t in range(len(steps)))]
                for name in people
            ]
            tables.append(RotaTable([("", ""), *(self._heading(first + t) for t in range(len(steps)))], rows))
        return tables


def rota_page(rota: PlainRota) -> str:
    return rendered("rota", "Rota", rota=rota)


def rota_latex(rota: PlainRota) -> str:
    blocks = list(map(paragraph, rota.remarks))
    for heading, tables in rota.sections:
        blocks.append(rf"\noindent\textbf{{{text(heading)}}}\par\nobreak")
        for header, rows in tables:
            names = [f"{name} ({note})" if note == "repeats" else name for name, note in header]
            blocks.append(rf"{{\small\noindent{table('l|' + 'l' * (len(header) - 1), names, rows)}\par}}")
    return "\n\n\\medskip\n".join(blocks) + "\n"
