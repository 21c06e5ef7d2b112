"""All that travels with a market besides its agents and their values. No verdict depends on it, only the words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .profile import SIDES, Profile
from .step_labels import StepLabels
from .values import Value

ItemNoun = Literal["good", "chore", "item"]


class Nouns(NamedTuple):
    """What a bundle is made of, and from what an adversary picks."""

    one: str
    many: str
    any_one: str
    pick: str

    @property
    def on_its_side(self) -> str:
        """What follows "the agents". Those who share items have no side."""
        return " on its side" if self == MATCHES else ""


MATCHES = Nouns("match", "matches", "a match", "profile")
_NOUNS = {
    None: MATCHES,
    "good": Nouns("good", "goods", "a good", "good"),
    "chore": Nouns("chore", "chores", "a chore", "chore"),
    "item": Nouns("item", "items", "an item", "item"),
}


def item_noun_for(least: Value, greatest: Value) -> ItemNoun:
    return "good" if least >= 0 else "chore" if greatest <= 0 else "item"


@dataclass(frozen=True, kw_only=True)
class Context:
    """`item_noun` is set for a market of arriving items, whose one right agent stands for the item of each step.

    That is decided where the market is made, and is handed on to every market that is made from it.
    """

    item_noun: ItemNoun | None = None
    items: tuple[str, ...] = ()  # a sheet's names for them
    sides: tuple[str, str] = SIDES  # a sheet's own words for them
    steps: StepLabels | None = None  # a sheet's dates or numbers for them
    headers: Mapping[str, str] = field(default_factory=dict)  # of the sheet, by the roles that --columns gave them
    left_out: tuple[str, ...] = ()  # the columns and rows of the sheet that play no part
    with_negatives: tuple[Profile, ...] = ()  # the profiles as they were given, if negative values count as 0
    real_size: tuple[int, int] | None = None  # if the market has been given dummies

    @property
    def nouns(self) -> Nouns:
        return _NOUNS[self.item_noun]


NO_CONTEXT = Context()
