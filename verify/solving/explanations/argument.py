"""A refutation by cases that is short enough to read and to verify by hand.

A *case* is the matches that some fair schedule has made after so many steps. From the empty case, every allowed step is
tried: it is unfair, or it leads to a case of the next level. That goes on until a level has only dead ends. Two cases
are merged if a symmetry of the market turns one into the other. Where that leaves too many, *twins* are merged as well:
agents of one side who have the same values and are valued alike, so that it does not matter which of them is which.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from math import factorial, prod
from typing import NamedTuple

from ....market.classes.symmetries import symmetries
from ....market.fairness.ledgers import Ledger, ledger_for
from ....market.fairness.notions.notion import Comparison, Gap
from ....market.fairness.rule_properties import NAMES_NO_AGENT, Property, holds, treats_alike
from ....market.fairness.violations import Violation
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket
from ....market.model.profile import Pair, Step
from ....market.model.renaming import Renaming
from ....market.model.rules import last_checkpoint
from ....market.support.deadline import check_limits
from .timeline import gap_of

Matching = tuple[tuple[int, Pair], ...]  # sorted; each match with its step if that matters, and otherwise with 0
# Past these the argument would fill a book, and nobody would verify it by hand.
_MOST_AGENTS, _MOST_SYMMETRIES, _MOST_CASES, _MOST_LINES = 12, 48, 1000, 40_000


class Twins(NamedTuple):
    """The sets of twins on one side."""

    side: int = 0
    sets: tuple[tuple[int, ...], ...] = ()

    def in_order(self, matching: Matching) -> tuple[Matching, int]:
        """One form for all the matchings that differ only in which twin has which bundle, and how many those are."""
        renamed, count = dict[int, int](), 1
        for twins in self.sets:
            bundles = {i: tuple((t, p[1 - self.side]) for t, p in matching if p[self.side] == i) for i in twins}
            renamed |= zip(sorted(twins, key=bundles.__getitem__), twins)
            count *= factorial(len(twins)) // prod(map(factorial, Counter(bundles.values()).values()))
        pairs = ((t, (i, renamed.get(k, k)) if self.side else (renamed.get(i, i), k)) for t, (i, k) in matching)
        return tuple(sorted(pairs)), count


class Sequel(NamedTuple):
    """After a fair step, the symmetry with this number gives the case with this place on the next level."""

    step: Step
    symmetry: int
    case: int
    reorders_twins: bool = False  # after the symmetry


@dataclass
class Case:
    matching: Matching
    images: int  # how many cumulative matchings it stands for
    schedules: int = 0  # that lead to any of those
    path: tuple[Step, ...] = ()  # one of the schedules that make exactly this matching
    fair: list[Sequel] = field(default_factory=list)
    unfair: dict[Violation, list[Step]] = field(default_factory=dict)
    gaps: dict[Step, Gap] = field(default_factory=dict)  # of the comparison that an unfair step is listed under


class Argument(NamedTuple):
    symmetries: list[Renaming]  # the first is the identity
    levels: list[list[Case]]  # after 0, 1, ... steps. The last has only dead ends
    twins: Twins = Twins()


def argument_for(played: PlayedMarket, longest: int) -> Argument | None:
    """For a market whose `longest` has been checked. None if it would be too long to read."""
    if max(played.size) > _MOST_AGENTS or longest > _MOST_CASES:
        return None
    plain = _argument(played, longest, Twins())
    return plain if plain or not (twins := _twins(played)).sets else _argument(played, longest, twins)


def _twins(played: PlayedMarket) -> Twins:
    """Of the side that has more."""
    found = []
    for side in (0, 1) if holds(played.rules, NAMES_NO_AGENT) else ():
        kinds: dict[object, list[int]] = {}
        for i in range(played.size[side]):
            values = tuple((p.sides[side][i], *(row[i] for row in p.sides[1 - side])) for p in played.exact.profiles)
            kinds.setdefault((values, i < played.given.size[side]), []).append(i)
        found.append(Twins(side, tuple(tuple(twins) for twins in kinds.values() if len(twins) > 1)))
    return max(found, key=lambda twins: prod(factorial(len(each)) for each in twins.sets), default=Twins())


def _argument(played: PlayedMarket, longest: int, twins: Twins) -> Argument | None:
    group, levels = _symmetries(played, twins), [[Case((), 1, 1)]]
    ledgers, lines = [ledger_for(played)], 0
    while ledgers:
        profile = profile_index(played, len(levels) - 1)
        steps = list(islice(played.allowed_steps(profile), _MOST_LINES + 1))
        if (lines := lines + len(steps) * len(ledgers)) > _MOST_LINES or sum(map(len, levels)) > _MOST_CASES:
            return None
        cases, ledgers = _next_level(played, group, twins, levels[-1], ledgers, len(levels) - 1, steps)
        levels.append(cases)
    if last_checkpoint(played.rules, len(levels) - 2) != longest:
        raise AssertionError("the argument disagrees with the certificate")
    return Argument(group, levels[:-1], twins)


def _symmetries(played: PlayedMarket, twins: Twins) -> list[Renaming]:
    """Those that keep the rules as they are, too, and the order of the twins."""
    marks = {(twins.side, i): place for each in twins.sets for place, i in enumerate(each)}
    rules, group = played.rules, symmetries(played.exact, _MOST_SYMMETRIES, marks)
    return [each for each in group if treats_alike(played, each)] if holds(rules, NAMES_NO_AGENT) else group[:1]


def _image(matching: Matching, symmetry: Renaming) -> Matching:
    return tuple(sorted((profile, symmetry.step((pair,))[0]) for profile, pair in matching))


def _next_level(
    played: PlayedMarket,
    group: list[Renaming],
    twins: Twins,
    level: list[Case],
    ledgers: list[Ledger],
    t: int,
    steps: list[Step],
) -> tuple[list[Case], list[Ledger]]:
    """Also fills in what follows each case of this level."""
    profile = profile_index(played, t)
    when = profile if holds(played.rules, Property.CUMULATIVE) else t
    following: list[Case] = []
    their_ledgers: list[Ledger] = []
    places: dict[Matching, int] = {}
    known: dict[Matching, tuple[int, int, bool]] = {}  # the last parts of a `Sequel`
    for case, ledger in zip(level, ledgers):
        violations = {step: ledger.after(played.profiles[profile], step).violations(step) for step in steps}
        frequency = Counter(rivals for found in violations.values() for rivals in found)
        for step, found in violations.items():
            check_limits()
            if found:  # blame the commonest envy, so that the reader has few to verify
                case.unfair.setdefault(blamed := max(found, key=frequency.__getitem__), []).append(step)
                if isinstance(blamed, Comparison):
                    case.gaps[step] = gap_of(played, ledger.after(played.profiles[profile], step), blamed)
                continue
            matching = tuple(sorted([*case.matching, *((when, pair) for pair in step)]))
            if matching not in known:
                images, counts = zip(*(twins.in_order(_image(matching, symmetry)) for symmetry in group))
                first = next((number for number, image in enumerate(images) if image in places), 0)
                if images[first] not in places:
                    places[images[first]] = len(following)
                    following.append(Case(matching, len(set(images)) * counts[0], path=(*case.path, step)))
                    their_ledgers.append(ledger.after(played.profiles[profile], step))
                place = places[images[first]]
                known[matching] = first, place, _image(matching, group[first]) != following[place].matching
            case.fair.append(Sequel(step, *known[matching]))
            following[known[matching][1]].schedules += case.schedules
    return following, their_ledgers
