"""Fairness, kept up to date one step at a time. The audit and the checker rest on this."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import partial
from math import gcd
from operator import add, itemgetter, sub
from typing import TYPE_CHECKING, Protocol, Self, cast

from ..model.market import assemble
from ..model.played import PlayedMarket, blocks_of
from ..model.profile import Pair, Profile, Step
from ..model.renaming import Renaming
from ..model.rules import Rules, period
from ..model.values import Value, unscaled
from ..support.deadline import check_limits
from ..support.errors import InputError, shown
from .comparisons import Comparisons
from .notions import notion_of
from .notions.notion import Comparison, pair_compared
from .one_shot import Slack
from .rule_properties import EFK_FORM, NOTHING, Property, first_suited
from .violations import Dominated, FalseDefinition, FalsePredicate, Repeat, Violation

if TYPE_CHECKING:
    from .mms_and_po.whole_ledgers import WholeLedger
    from .mms_and_po.witnesses import Witnesses


class RunningLedger(Protocol):
    """What the audit of one schedule needs. `add` takes the whole values of the market as played."""

    passes: int  # of a loop that raises no envy, after which no allowance falls any more

    def add(self, profile: Profile, step: Step) -> None: ...
    def copy(self) -> Self: ...
    def envy(self, comparison: Comparison) -> Value: ...
    def allowance(self, comparison: Comparison) -> Value: ...

    def violations(self, last: Step) -> Sequence[Violation]:
        """After that step. It may assume that the earlier new steps had none."""

    def risen(self, earlier: Self, since: Sequence[Step]) -> Sequence[Comparison]:
        """The comparisons whose envy is higher than before some steps."""


class Ledger(RunningLedger, Protocol):
    """What a search through many schedules needs besides."""

    def after(self, profile: Profile, step: Step) -> Self: ...
    def renamed(self, symmetry: Renaming) -> Self: ...

    def key(self) -> object:
        """All that decides which futures are fair."""


class ComparisonLedger:
    """One requirement with any notion, from any state. `envies` and `reliefs` go by the number of the comparison."""

    passes = 2  # in the first, an allowance may still fall

    def __init__(self, played: PlayedMarket) -> None:
        self.comparisons, self.no_repeats = Comparisons(played), played.rules.no_repeats
        self.envies = [0] * len(self.comparisons.all)
        self.reliefs = [self.comparisons.no_reliefs] * len(self.envies)
        self.unfair: set[int] = set()
        self.made: set[Pair] = set()  # kept only if pairs must not repeat
        self.repeated: list[Repeat] = []  # by the last step
        self.requirement, self.slack = played.requirement, Slack(self.comparisons) if played.cuts_off else None
        self.clock = 0
        for profile, step in played.history:
            self._add_matches(profile, step)
        self.forget_if_due()

    def forget_if_due(self) -> None:
        """Under `separately`. It is put off until the next step, so that a fault can still be looked at."""
        if self.requirement.starts_afresh(self.clock):
            self.envies, self.unfair = [0] * len(self.envies), set()
            self.reliefs = [self.comparisons.no_reliefs] * len(self.envies)

    def as_it_goes_on(self) -> Self:
        """With only what counts in the future."""
        if not self.requirement.starts_afresh(self.clock):
            return self
        twin = self.copy()
        twin.forget_if_due()
        return twin

    def add(self, profile: Profile, step: Step) -> None:
        self.forget_if_due()
        self.clock = self.requirement.clock_after(self.clock)
        self._add_matches(profile, step)

    def _add_matches(self, profile: Profile, step: Step) -> None:
        envies, reliefs = self.envies, self.reliefs
        for pair in step:
            check_limits()
            for number, rise, relief in self.comparisons.effects(profile, pair):
                envies[number] += rise
                if relief is not None:
                    reliefs[number] = self.comparisons.with_relief(reliefs[number], relief)
                (self.unfair.add if envies[number] > sum(reliefs[number]) else self.unfair.discard)(number)
        if self.no_repeats:
            self.repeated = [
                Repeat(pair) for at, pair in enumerate(step) if pair in self.made or (at and pair == step[at - 1])
            ]
            self.made.update(step)

    def copy(self) -> Self:
        twin = copy(self)
        twin.envies, twin.reliefs = self.envies.copy(), self.reliefs.copy()
        twin.unfair, twin.made = self.unfair.copy(), self.made.copy()
        return twin

    def after(self, profile: Profile, step: Step) -> Self:
        twin = self.copy()
        twin.add(profile, step)
        return twin

    def renamed(self, symmetry: Renaming) -> Self:
        twin, numbers = self.copy(), []
        for side, agent, rival, least, _ in self.comparisons.all:
            other = None if rival is None else symmetry.agent(side, rival)[1]
            numbers.append(self.comparisons.numbers[Comparison(*symmetry.agent(side, agent), other, least)])
        for old, new in enumerate(numbers):
            twin.envies[new], twin.reliefs[new] = self.envies[old], self.reliefs[old]
        twin.unfair, twin.made = {numbers[old] for old in self.unfair}, set(symmetry.step(tuple(self.made)))
        return twin

    def envy(self, comparison: Comparison) -> int:
        return self.envies[self.comparisons.numbers[comparison]]

    def allowance(self, comparison: Comparison) -> int:
        reliefs = self.reliefs[self.comparisons.numbers[comparison]]
        return 0 if reliefs == self.comparisons.no_reliefs else sum(reliefs)

    def violations(self, last: Step) -> list[Violation]:
        unfair = self.unfair if self.requirement.is_asked(self.clock) else set()
        if self.slack and self.unfair and not unfair:
            slack = self.slack.after(self.clock)
            unfair = {n for n in self.unfair if self.envies[n] - sum(self.reliefs[n]) > slack[n]}
        return [*self.repeated, *(self.comparisons.all[n] for n in sorted(unfair))]

    def risen(self, earlier: Self, since: Sequence[Step]) -> list[Comparison]:
        if self.requirement.separately:  # each pass of a loop is then like the one before
            return []
        return [each for each, now, before in zip(self.comparisons.all, self.envies, earlier.envies) if now > before]

    def key(self) -> object:
        kept = self.as_it_goes_on()
        return tuple(kept.envies), tuple(kept.reliefs), frozenset(self.made), self.clock


class EfkLedger:
    """EFk, several times faster: what every agent makes of every bundle on its own side.

    `worth[side][j][i]` is v_i(X_j), and `best[side][j][i]` holds i's values for the `up_to` best matches
    in X_j. A match keeps the value that it had on its own step.
    """

    passes = 1

    def __init__(self, played: PlayedMarket) -> None:
        self.up_to, self.sides = played.requirement.up_to, played.requirement.sides
        self.worth: list[list[list[Value]]] = [[[0] * n] * n for n in played.size]
        self.best: list[list[list[tuple[Value, ...]]]] = [[[()] * n] * n for n in played.size]

    def add(self, profile: Profile, step: Step) -> None:
        # Rows are replaced and never changed, so that copies can share them.
        for side in self.sides:
            values, worth, best = profile.sides[side], self.worth[side], self.best[side]
            for pair in step:
                check_limits()
                j, gains = pair[side], list(map(itemgetter(pair[1 - side]), values))
                worth[j] = list(map(add, worth[j], gains))
                best[j] = [
                    tuple(sorted((*top, gain), reverse=True)[: self.up_to])
                    if gain and (len(top) < self.up_to or gain > top[-1])
                    else top
                    for top, gain in zip(best[j], gains)
                ]

    def copy(self) -> "EfkLedger":
        twin = EfkLedger.__new__(EfkLedger)
        twin.up_to, twin.sides = self.up_to, self.sides
        twin.worth, twin.best = list(map(list, self.worth)), list(map(list, self.best))
        return twin

    def after(self, profile: Profile, step: Step) -> "EfkLedger":
        twin = self.copy()
        twin.add(profile, step)
        return twin

    def renamed(self, symmetry: Renaming) -> "EfkLedger":
        twin, back = self.copy(), symmetry.inverse()
        for side, order in enumerate((back.left, back.right)):
            worth, best = self.worth[side ^ back.swap], self.best[side ^ back.swap]
            twin.worth[side] = [[worth[j][i] for i in order] for j in order]
            twin.best[side] = [[best[j][i] for i in order] for j in order]
        return twin

    def envy(self, comparison: Comparison) -> Value:
        """v_i(X_j) - v_i(X_i)."""
        side, i, j = pair_compared(comparison)
        return self.worth[side][j][i] - self.worth[side][i][i]

    def allowance(self, comparison: Comparison) -> Value:
        """What i may remove from X_j."""
        side, i, j = pair_compared(comparison)
        return sum(self.best[side][j][i])

    def violations(self, last: Step) -> list[Comparison]:
        """If all was fair before `last`, only a bundle that has grown can be envied too much."""
        found = []
        for side in self.sides:
            worth, best = self.worth[side], self.best[side]
            for pair in last:
                for i, theirs in enumerate(worth[j := pair[side]]):
                    if theirs > (mine := worth[i][i]) and theirs - sum(best[j][i]) > mine:
                        found.append(Comparison(side, i, j))
        return sorted(found)

    def risen(self, earlier: "EfkLedger", since: Sequence[Step]) -> list[Comparison]:
        """Only the envy for a bundle that has grown can have risen."""
        grown = {(side, pair[side]) for step in since for pair in step for side in (0, 1)}
        pairs = (Comparison(side, i, j) for side, j in grown for i in range(len(self.worth[side])))
        return sorted(pair for pair in pairs if self.envy(pair) > earlier.envy(pair))

    def key(self) -> object:
        """All that decides which futures are fair: for each bundle, the others' envy and their best matches in it."""
        parts: list[object] = []
        for worth, best in zip(self.worth, self.best):
            own = [row[i] for i, row in enumerate(worth)]
            unvalued = (
                tuple(-value for value in own),
                ((),) * (len(own) - 1),
            )  # shared, since at first most bundles are so
            for j, tops in enumerate(best):
                parts.append((tuple(map(sub, worth[j], own)), (*tops[:j], *tops[j + 1 :])) if any(tops) else unvalued)
        return tuple(parts)


class JointLedger:
    """Several requirements: a ledger for each block. A comparison says by its `requirement` which block it is in."""

    def __init__(self, blocks: Iterable[Ledger]) -> None:
        self.blocks = list(blocks)
        self.passes = max((block.passes for block in self.blocks), default=1)

    def add(self, profile: Profile, step: Step) -> None:
        for block in self.blocks:
            block.add(profile, step)

    def copy(self) -> "JointLedger":
        return JointLedger(block.copy() for block in self.blocks)

    def after(self, profile: Profile, step: Step) -> "JointLedger":
        return JointLedger(block.after(profile, step) for block in self.blocks)

    def renamed(self, symmetry: Renaming) -> "JointLedger":
        return JointLedger(block.renamed(symmetry) for block in self.blocks)

    def envy(self, comparison: Comparison) -> Value:
        return self.blocks[comparison.requirement].envy(comparison._replace(requirement=0))

    def allowance(self, comparison: Comparison) -> Value:
        return self.blocks[comparison.requirement].allowance(comparison._replace(requirement=0))

    def violations(self, last: Step) -> list[Violation]:
        return [
            each._replace(requirement=number) if isinstance(each, Comparison | Dominated | FalseDefinition) else each
            for number, block in enumerate(self.blocks)
            for each in block.violations(last)
        ]

    def risen(self, earlier: "JointLedger", since: Sequence[Step]) -> list[Comparison]:
        return [
            each._replace(requirement=number)
            for number, (block, before) in enumerate(zip(self.blocks, earlier.blocks))
            for each in block.risen(before, since)
        ]

    def key(self) -> object:
        return tuple(block.key() for block in self.blocks)


def predicate_holds(played: PlayedMarket, profiles: Sequence[Profile], steps: Sequence[Step]) -> bool:
    """The profiles are in the user's values."""
    from .cumulative import CumulativeMatching, cumulative_matching

    check_limits()
    matching = cumulative_matching(assemble(profiles, "steps", played.names), steps)
    answer = cast(Callable[[CumulativeMatching], object], played.requirement.fairness)(matching)
    if type(answer).__name__ not in ("bool", "bool_"):  # numpy has one of its own
        raise InputError(f"the predicate must return True or False, not {shown(answer)}")
    return bool(answer)


def _exact(played: PlayedMarket, profile: Profile) -> Profile:
    rows = (tuple(tuple(unscaled(int(v), played.scale) for v in row) for row in side) for side in profile.sides)
    return profile if played.scale == 1 else Profile(*rows)


class PredicateLedger(ComparisonLedger):
    """A predicate may look at anything, so the whole schedule is kept."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.profiles, self.steps = played, tuple[Profile, ...](), tuple[Step, ...]()
        super().__init__(played)

    def _add_matches(self, profile: Profile, step: Step) -> None:
        super()._add_matches(profile, step)
        self.profiles, self.steps = (*self.profiles, _exact(self.played, profile)), (*self.steps, step)

    def violations(self, last: Step) -> list[Violation]:
        if (repeated := super().violations(last)) or self.clock:
            return repeated
        return [] if predicate_holds(self.played, self.profiles, self.steps) else [FalsePredicate()]

    def key(self) -> object:
        return self.profiles, self.steps


def passes_to_audit(ledger: RunningLedger, rules: Rules, loop: int) -> int:
    """If so many passes of a loop are fair, and it raises no envy, all are. Checkpoints must recur within it."""
    return ledger.passes * period(rules) // gcd(period(rules), loop)


def whole_ledger(played: PlayedMarket, witnesses: "Witnesses | None" = None) -> "WholeLedger":
    from .mms_and_po.whole_ledgers import ParetoLedger, ShareLedger

    if played.requirement.definition:
        from .defined_ledger import DefinedLedger

        return DefinedLedger(played)
    return (ShareLedger if notion_of(played.rules).judges_each_agent else ParetoLedger)(played, witnesses)


def ledger_for(played: PlayedMarket, witnesses: "Witnesses | None" = None) -> Ledger:
    """With the history, if there is one. For MMS and PO it relies on the `witnesses`, or else searches for its own."""
    kinds: list[tuple[Property, Callable[[PlayedMarket], Ledger]]] = [
        (EFK_FORM, EfkLedger),
        (Property.ONE_REQUIREMENT | Property.COMPARISONS, ComparisonLedger),
        (Property.ONE_REQUIREMENT | Property.NAMED, partial(whole_ledger, witnesses=witnesses)),
        (Property.ONE_REQUIREMENT, PredicateLedger),
        (NOTHING, lambda whole: JointLedger(ledger_for(block, witnesses) for block in blocks_of(whole))),
    ]
    return first_suited(played.rules, *kinds)(played)
