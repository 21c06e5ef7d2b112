"""The witness against a schedule, found afresh from its steps and told in the user's names and values."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from operator import add
from typing import NamedTuple

from ...model.allowed import forbidden_pairs
from ...model.market import Market, agent_text, item_name, shows_decimals, with_its_side
from ...model.names import called
from ...model.played import PlayedMarket
from ...model.profile import Pair, Profile, Step
from ...model.requirements import Requirement
from ...model.rules import Rules
from ...model.schedule import named, schedule_json
from ...model.step_words import told_step
from ...model.values import Value, amounts_text, common_denominator, exact, unscaled
from ...support.deadline import LimitReached
from ...support.errors import counted
from ...support.result import Json
from ..definitions import own_views, views
from ..notions.defined import is_met
from .dominance import Alternatives, gains
from .splits import Splits, worth_of

Past = Sequence[tuple[Profile, Step]]  # each step with its values, from the history on
_PARTS_TOLD = 8  # of a witness, in a message. Its JSON has them all
_WORK_TO_IMPROVE = 20_000  # for each attempt at a better split than the one that shows the fault


class BetterSplit(NamedTuple):
    bundles: list[list[tuple[int, Pair]]]  # each match with its step, counted from 1 after the history
    worth: Value  # of the worst
    own: Value

    def in_words(self, played: PlayedMarket, side: int, i: int) -> str:
        own, worth = amounts_text(self.own, self.worth, as_decimals=shows_decimals(played.given))
        partners, count = played.names[1 - side], counted(len(self.bundles), "bundle")
        given, history = played.given, len(played.rules.after)

        def match(t: int, pair: Pair) -> str:
            if given.context.item_noun and not side:
                return item_name(given, history + t - 1)
            return f"the match with {called(partners[pair[1 - side]])} at step {t}"

        bundles = [_in_brief([match(*each) for each in bundle], ", ") for bundle in self.bundles]
        return (
            f"{_agent(played, side, i)} has a bundle worth {own}, but could split "
            f"all {given.context.nouns.many} into {count} that are each worth "
            f"at least {worth} to it ({_in_brief([each or 'nothing' for each in bundles], ' | ')})"
        )

    def to_json(self, played: PlayedMarket) -> Json:
        left, right = played.names
        return {"split": [[[t, left[i], right[k]] for t, (i, k) in each] for each in self.bundles]}


def _agent(played: PlayedMarket, side: int, i: int) -> str:
    return with_its_side(played.given, side, agent_text(played.given, side, i, played.names[side][i]))


def _in_brief(parts: Sequence[str], between: str) -> str:
    return between.join([*parts[:_PARTS_TOLD], *["..."] * (len(parts) > _PARTS_TOLD)])


def better_split(past: Past, history: int, requirement: Requirement, side: int, i: int) -> BetterSplit | None:
    """One whose worst bundle, times the factor, is worth more than agent i's own."""
    first, agents = requirement.first_judged(len(past) - history, history), past[0][0].size[side]
    matches = [
        (t + 1 - history, pair, profile.sides[side][i][pair[1 - side]])
        for t, (profile, step) in enumerate(past[first:], first)
        for pair in step
    ]
    scale, own = common_denominator(value for *_, value in matches), sum(v for _, pair, v in matches if pair[side] == i)
    by_value = defaultdict(list)
    for t, pair, value in matches:
        by_value[int(value * scale)].append((t, pair))
    splits = Splits([value for value, found in by_value.items() for _ in found if value], agents)
    if not splits.reaching(own * scale // Fraction(exact(requirement.factor)) + 1):
        return None
    with suppress(LimitReached):  # the split in hand already proves the fault
        splits.improved(_WORK_TO_IMPROVE)
    split = splits.best
    bundles = [[by_value[value].pop() for value in bundle] for bundle in split]
    bundles[0] += by_value[0]
    return BetterSplit(sorted(map(sorted, bundles)), unscaled(worth_of(split), scale), own)


class Improvement(NamedTuple):
    first: int  # the step from which it takes the place of the schedule, counted from 1 after the history
    steps: list[Step]
    side: int  # of an agent who gets more
    agent: int
    gain: Value

    def in_words(self, played: PlayedMarket, requirement: Requirement) -> str:
        (gain,) = amounts_text(self.gain, as_decimals=shows_decimals(played.given))
        given, steps = played.given, list(enumerate(named(played, self.steps), self.first))
        if is_of_items := given.context.item_noun and played.rules.mode == "time":
            told = _in_brief([told_step(given, played.rules, t - 1, step) for t, step in steps], ", ")
        else:
            texts = ((t, _in_brief([" - ".join(map(called, pair)) for pair in step], ", ")) for t, step in steps)
            told = _in_brief([f"step {t}: {text}" for t, text in texts], "; ")
        others = "nobody" if requirement.side is None else "nobody on that side"
        what, gainer = "allocation" if is_of_items else "schedule", _agent(played, self.side, self.agent)
        return f"another {what} gives {gain} more to {gainer}, and less to {others} ({told})"

    def to_json(self, played: PlayedMarket) -> Json:
        return {"first_step": self.first, "schedule": schedule_json(named(played, self.steps))}


def improvement(agents: Market, rules: Rules, past: Past, requirement: Requirement) -> Improvement | None:
    """A schedule that dominates the steps that are judged. The earlier ones stay as they were."""
    history, sides = len(rules.after), requirement.sides
    first = max(requirement.first_judged(len(past) - history, history), history)
    scale = common_denominator(value for profile, _ in past[first:] for value in profile.values)
    judged = [(profile.times(scale), step) for profile, step in past[first:]]
    profiles = list(dict.fromkeys(profile for profile, _ in judged))
    alternatives = Alternatives(profiles, rules, forbidden_pairs(agents, rules), sides)
    barred = frozenset(pair for _, step in past[:first] for pair in step if rules.no_repeats)
    kinds, totals = [0] * len(profiles), gains(profiles[0], (), sides)
    for length, (profile, step) in enumerate(judged, 1):
        kinds[profiles.index(profile)] += 1
        totals = tuple(map(add, totals, gains(profile, step, sides)))
        if (not rules.no_repeats or length == len(judged)) and (
            found := alternatives.dominating(tuple(kinds), barred, totals)
        ):
            by_kind = {kind: [step for each, step in found if each == kind] for kind in range(len(profiles))}
            steps = [by_kind[profiles.index(profile)].pop() for profile, _ in judged[:length]]
            better = map(sum, zip(*(gains(profile, step, sides) for (profile, _), step in zip(judged, steps))))
            protected = [(side, i) for side in sides for i in range(agents.size[side])]
            gain, (side, i) = max(
                zip((now - before for now, before in zip(better, totals)), protected), key=lambda each: each[0]
            )
            return Improvement(
                first - history + 1, steps + [step for _, step in judged[length:]], side, i, unscaled(gain, scale)
            )
    return None


def is_fair_now(agents: Market, rules: Rules, past: Past) -> bool:
    """Whether all that is asked now is met. For MMS and PO a witness is searched for, which is far quicker."""
    history = len(rules.after)
    for each in (
        each for each in rules.requirements if (each.is_po or each.is_mms) and each.is_asked(len(past) - history)
    ):
        protected = ((side, i) for side in each.sides for i in range(agents.size[side]))
        if each.is_po:
            if improvement(agents, rules, past, each):
                return False
        elif any(better_split(past, history, each, side, i) for side, i in protected):
            return False
    sums = (notion.is_fair(i, each) for notion, _, i, each in views(agents, rules, past) if notion.is_running_sum)
    return all(sums) and all(is_met(each, v, X) for each, _, v, X in own_views(agents, rules, past))
