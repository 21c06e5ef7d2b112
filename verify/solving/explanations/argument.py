"""A refutation short enough to read: the cumulative matchings that survive each step, up to symmetry."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from ....market.classes.class_rules import treats_alike
from ....market.classes.symmetries import symmetries
from ....market.fairness.ledgers import Ledger, ledger_for
from ....market.fairness.notions.notion import Comparison, Gap
from ....market.fairness.rule_properties import Property, holds
from ....market.fairness.violations import Violation
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket
from ....market.model.profile import Pair, Step
from ....market.model.renaming import Renaming
from ....market.model.rules import last_checkpoint
from ....market.support.deadline import check_limits
from .timeline import gap_of

Matching = tuple[tuple[int, Pair], ...]  # sorted; each match with its step if that matters, and otherwise with 0
_MOST_AGENTS, _MOST_SYMMETRIES, _MOST_CASES, _MOST_LINES = 12, 48, 1000, 40_000


class Sequel(NamedTuple):
    """After a fair step, the symmetry with this number gives the case with this place on the next level."""

    step: Step
    symmetry: int
    case: int


@dataclass
class Case:
    matching: Matching
    images: int  # how many cumulative matchings it stands for
    schedules: int = 0  # that lead to any of those
    fair: list[Sequel] = field(default_factory=list)
    unfair: dict[Violation, list[Step]] = field(default_factory=dict)
    gaps: dict[Step, Gap] = field(default_factory=dict)  # of the comparison that an unfair step is listed under


class Argument(NamedTuple):
    symmetries: list[Renaming]  # the first is the identity
    levels: list[list[Case]]  # after 0, 1, ... steps. The last has only dead ends


def argument_for(played: PlayedMarket, longest: int) -> Argument | None:
    """For a market whose `longest` has been checked. None if it would be too long to read."""
    if max(played.size) > _MOST_AGENTS or longest > _MOST_CASES:
        return None
    group, levels = _symmetries(played), [[Case((), 1, 1)]]
    ledgers, lines = [ledger_for(played)], 0
    while ledgers:
        profile = profile_index(played, len(levels) - 1)
        steps = list(islice(played.allowed_steps(profile), _MOST_LINES + 1))
        if (lines := lines + len(steps) * len(ledgers)) > _MOST_LINES or sum(map(len, levels)) > _MOST_CASES:
            return None
        cases, ledgers = _next_level(played, group, levels[-1], ledgers, len(levels) - 1, steps)
        levels.append(cases)
    if last_checkpoint(played.rules, len(levels) - 2) != longest:
        raise AssertionError("the argument disagrees with the certificate")
    return Argument(group, levels[:-1])


def _symmetries(played: PlayedMarket) -> list[Renaming]:
    """Those that keep the rules as they are, too."""
    rules, group = played.rules, symmetries(played.exact, _MOST_SYMMETRIES)
    return group[:1] if rules.forbid or rules.after else [each for each in group if treats_alike(played, each)]


def _image(matching: Matching, symmetry: Renaming) -> Matching:
    return tuple(sorted((profile, symmetry.step((pair,))[0]) for profile, pair in matching))


def _next_level(
    played: PlayedMarket,
    group: list[Renaming],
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
    known: dict[Matching, tuple[int, int]] = {}  # the symmetry that gives a case, and its place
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
                images = [_image(matching, symmetry) for symmetry in group]
                if (first := next((number for number, image in enumerate(images) if image in places), 0)) == 0:
                    places[matching] = len(following)
                    following.append(Case(matching, len(set(images))))
                    their_ledgers.append(ledger.after(played.profiles[profile], step))
                known[matching] = first, places[images[first]]
            case.fair.append(Sequel(step, *known[matching]))
            following[known[matching][1]].schedules += case.schedules
    return following, their_ledgers
