"""Which requirements an allocation breaks, by their plain definitions. The items arrive in their order."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ....market.fairness.notions import notion_of
from ....market.fairness.notions.defined import is_met
from ....market.fairness.notions.notion import Bundles, Notion
from ....market.language.definition import Allocation
from ....market.model.requirements import Requirement
from ....market.model.rules import Rules, with_requirements
from ....market.model.values import Value
from ....market.support.deadline import Deadline, enforcing
from .answers import bundles_of
from .calling import Kind
from .tables import Owners, Size, ValueRows, as_market

MAX_WEIGHT = Kind("max-weight")
_REMEMBERED = 300_000  # verdicts on one agent


class Checkpoint(NamedTuple):
    """One requirement, at one of the times when it is asked."""

    kind: Kind
    requirement: Requirement
    notion: Notion
    items: range  # that it judges then

    def seen_by(self, i: int, table: ValueRows, owners: Owners) -> Bundles:
        return self.notion.as_seen_by(i, len(table), partial(self._valued_by, table, owners))

    def part_of(self, table: ValueRows, owners: Owners) -> tuple[ValueRows, Allocation]:
        """As a user's definition sees it."""
        first, end = self.items.start, self.items.stop
        return tuple(row[first:end] for row in table), tuple(map(tuple, bundles_of(owners[first:end], len(table))))

    def _valued_by(self, table: ValueRows, owners: Owners, i: int) -> Bundles:
        bundles: list[list[Value]] = [[] for _ in table]
        for item in self.items:
            bundles[owners[item]].append(table[i][item])
        return bundles


def times_asked(requirement: Requirement, items: int) -> tuple[int, ...]:
    """The numbers of items after which it is asked, if there are so many in all."""
    if requirement.is_periodic:
        return tuple(range(requirement.every, items + 1, requirement.every))
    return tuple(t for t in range(1, items + 1) if t in requirement.at or (t == items and requirement.at_end))


def alone(rules: Rules, number: int, items: int) -> Rules:
    """Only the requirement with that number, for so many items, and with any allocation allowed."""
    asked = rules.requirements[number]
    asked = replace(asked, side=None, every=1, at=times_asked(asked, items), at_end=False)
    return with_requirements(rules, asked, max_weight=False)


def checkpoints(rules: Rules, items: int) -> Iterator[Checkpoint]:
    for number, requirement in enumerate(rules.requirements):
        notion, (asked,) = notion_of(own := alone(rules, number, items)), own.requirements
        for end in times_asked(requirement, items):
            yield Checkpoint(Kind("unfair", number), asked, notion, range(asked.first_judged(end, 0), end))


class AllocationJudge:
    """For tables of one size. Most notions judge an agent by its own row, so those verdicts are remembered."""

    def __init__(self, rules: Rules, size: Size, seconds: float | None = None) -> None:
        self.seconds = seconds  # for MMS or PO on one table
        self.rules, self.size, self.checkpoints = rules, size, list(checkpoints(rules, size.items))
        self._by_row = [
            each
            for each in self.checkpoints
            if not (each.requirement.is_all_or_nothing or each.notion.values_by_holder)
        ]
        self._by_table = [each for each in self.checkpoints if each not in self._by_row]
        self._known: dict[object, tuple[Kind, ...]] = {}

    def broken(self, table: ValueRows, owners: Owners) -> tuple[Kind, ...]:
        """A kind may come more than once."""
        kinds: tuple[Kind, ...] = ()
        if self.rules.max_weight and any(item[owner] < max(item) for owner, item in zip(owners, zip(*table))):
            kinds = (MAX_WEIGHT,)
        for i, row in enumerate(table):
            if (known := self._known.get(key := (i, row, owners))) is None:
                if len(self._known) > _REMEMBERED:
                    self._known.clear()
                known = tuple([each.kind for each in self._by_row if self._wrongs(i, each, table, owners)])
                self._known[key] = known
            kinds += known
        for each in self._by_table:
            agents = range(1 if each.requirement.is_all_or_nothing else len(table))
            kinds += (each.kind,) if any(self._wrongs(i, each, table, owners) for i in agents) else ()
        return kinds

    def _wrongs(self, i: int, checkpoint: Checkpoint, table: ValueRows, owners: Owners) -> bool:
        if checkpoint.notion.is_running_sum:
            return not checkpoint.notion.is_fair(i, checkpoint.seen_by(i, table, owners))
        if checkpoint.requirement.definition:
            return not is_met(checkpoint.requirement, *checkpoint.part_of(table, owners))
        from ....market.fairness.mms_and_po.explaining import better_split, improvement

        market = as_market(table, "item")
        past = [(item, ((owner, 0),)) for item, owner in zip(market.profiles, owners[: checkpoint.items.stop])]
        limit = Deadline(self.seconds)
        limit.reason = f"judging {checkpoint.notion.name} on one table with {self.size.in_words('item')} takes too long"
        with enforcing(limit):
            if checkpoint.requirement.is_po:
                return bool(improvement(market, Rules("time"), past, checkpoint.requirement))
            return bool(better_split(past, 0, checkpoint.requirement, 0, i))
