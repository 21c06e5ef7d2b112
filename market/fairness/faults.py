"""Find the first broken rule of a schedule, and say it in the user's names and values."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import asdict, dataclass, field, replace
from itertools import takewhile
from typing import Literal, NamedTuple

from ..model.market import Market, agent_text, item_name, profile_index, shows_decimals, with_its_side
from ..model.names import called
from ..model.played import PlayedMarket, history_steps
from ..model.profile import SIDES, Pair, Side, Step
from ..model.requirements import factor_text
from ..model.rules import Rules, has_predicate
from ..model.steps import names_with_dummies, with_dummies
from ..model.values import Value, amounts_text, exact, simplest, to_json, unscaled
from ..support.result import Document, Json
from .ledgers import RunningLedger, ledger_for
from .mms_and_po.explaining import better_split, improvement
from .notions import notions_of
from .notions.notion import Comparison, Notion
from .rule_properties import EFK_ON_GOODS, Property, holds
from .violations import Dominated, FalseDefinition, FalsePredicate, Repeat

Rule = Literal[
    "envy",
    "proportionality",
    "equitability",
    "maximin-share",
    "pareto-optimality",
    "predicate",
    "definition",
    "max-weight",
    "forbid",
    "no-repeats",
    "illegal-step",
    "exception",
    "termination",
]
_LARGE = 40  # agents on a side, from where numpy repays its import
_BARRED = {
    "forbid": "it is forbidden to match",
    "no-repeats": "it would repeat a pair to match",
    "max-weight": "no step of maximum weight matches",
}
_BARRED_FROM_ITEMS = {
    "forbid": "who is forbidden to get any",
    "no-repeats": "who has had one already",
    "max-weight": "although another agent values it more",
}
CRASHES = ("illegal-step", "exception", "termination")  # an algorithm made no step to judge


@dataclass(frozen=True)
class Fault:
    """The first broken rule of a schedule. Its attributes are the JSON keys of `audit`.

    Each fault has a `step`, a `rule` and a `message`. One of envy also has the agents and the amounts, and an exception
    has a `traceback`.
    """

    step: int
    rule: Rule
    message: str
    side: Side | None = None
    envier: str | None = None
    envied: str | None = None
    envy: Value | None = None
    allowance: Value | None = None
    traceback: str | None = None
    requirement: str | None = None  # that is broken, in the words of --require
    witness: Json = field(default=None, compare=False)  # a better split or schedule, or a definition's failing parts

    def __str__(self) -> str:
        return f"at step {self.step}, {self.message}"

    def to_json(self) -> Document:
        amounts = {"envy": self.envy, "allowance": self.allowance}
        document = asdict(self) | {key: None if value is None else to_json(value) for key, value in amounts.items()}
        return {key: value for key, value in document.items() if key not in ("traceback", "witness") or value}


def first_fault(played: PlayedMarket, steps: Iterable[Step]) -> Fault | None:
    return Auditor(played).add_all(steps)


class Auditor:
    """Audits legal steps as they come, up to the first fault."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.steps = played, 0
        self.ledger = quick_ledger(played)
        self._past: tuple[Step, ...] = ()  # kept only where a fault needs a witness

    def trial(self, step: Step) -> Fault | None:
        """What `add` would say, without adding the step."""
        twin = copy(self)
        twin.ledger = self.ledger.copy()
        return twin.add(step)

    def add_all(self, steps: Iterable[Step]) -> Fault | None:
        """As far as the first fault."""
        for step in steps:
            if fault := self.add(step):
                return fault
        return None

    def add(self, step: Step) -> Fault | None:
        played = self.played
        profile = profile_index(played, self.steps)
        self.steps += 1
        self.ledger.add(played.profiles[profile], step)
        market, rules = played.given, played.rules
        self._past += () if holds(rules, Property.COMPARISONS) else (step,)
        for pair in step if rules.forbid else ():
            if (played.names[0][pair[0]], played.names[1][pair[1]]) in rules.forbid:
                return barred_fault(market, rules, self.steps, "forbid", pair)
        # PO compares allowed steps, so it says nothing of one that is not.
        for pair in (
            () if holds(rules, Property.COMPARISONS) or has_predicate(rules) else played.barred_pairs(profile, step)
        ):
            return barred_fault(market, rules, self.steps, "max-weight", pair)
        for violation in self.ledger.violations(step):
            if isinstance(violation, FalsePredicate):
                return Fault(self.steps, "predicate", "the predicate does not hold")
            if isinstance(violation, Repeat):
                return barred_fault(market, rules, self.steps, "no-repeats", violation.pair)
            if not isinstance(violation, Comparison) or rules.requirements[violation.requirement].is_about_the_whole:
                return _fault_with_witness(played, self._past, violation)
            envy, allowance = (
                in_values(played, violation, amount(violation)) for amount in (self.ledger.envy, self.ledger.allowance)
            )
            return unfair_fault(market, rules, self.steps, violation, envy, allowance, played.scale)
        for pair in played.barred_pairs(profile, step):
            return barred_fault(market, rules, self.steps, "max-weight", pair)
        return None


def barred_fault(market: Market, rules: Rules, step: int, rule: Rule, pair: Pair) -> Fault:
    names = names_with_dummies(market, rules)
    one, other = (agent_text(market, side, pair[side], names[side][pair[side]]) for side in (0, 1))
    if market.context.item_noun and rules.mode == "time":
        item = item_name(market, len(rules.after) + step - 1)
        return Fault(step, rule, f"{item} goes to {called(one)}, {_BARRED_FROM_ITEMS[rule]}")
    return Fault(step, rule, f"{_BARRED[rule]} {called(one)} with {called(other)}")


def unfair_fault(
    market: Market, rules: Rules, step: int, comparison: Comparison, envy: Value, allowance: Value, scale: int = 1
) -> Fault:
    """The amounts are in the user's values. A comparison's `least` is in those times the scale."""
    side, i, j, least, requirement = comparison
    names, notion = names_with_dummies(market, rules)[side], notions_of(rules, market.context.nouns)[requirement]
    rival = None if j is None else names[j]
    as_decimals = shows_decimals(market) or "." in factor_text(rules.requirements[requirement].factor)
    amounts = amounts_text(envy, allowance, unscaled(least or 0, scale), as_decimals=as_decimals)
    whom = None if j is None else called(agent_text(market, side, j, names[j]))
    who = with_its_side(market, side, agent_text(market, side, i, names[i]))
    message = f"{who} {notion.complaint(whom, None if least is None else amounts[2], *amounts[:2])}"
    broken = str(rules.requirements[requirement])
    message += f", which breaks {broken}" if len(rules.requirements) > 1 else ""
    return Fault(step, notion.rule, message, SIDES[side], names[i], rival, envy, allowance, requirement=broken)


def _fault_with_witness(
    played: PlayedMarket, steps: Sequence[Step], violation: Comparison | Dominated | FalseDefinition
) -> Fault:
    market, rules = played.given, played.rules
    profiles, requirement = with_dummies(market, rules).profiles, rules.requirements[violation.requirement]
    past = [
        (profiles[profile_index(market, t)], step) for t, step in enumerate([*history_steps(market, rules), *steps])
    ]
    suffix, broken = f", which breaks {requirement}" if len(rules.requirements) > 1 else "", str(requirement)
    if isinstance(violation, FalseDefinition):
        from .defined_faults import why_false

        message, agents, witness = why_false(played, past, requirement, violation.side)
        one, other, *_ = *agents, None, None
        fault = Fault(len(steps), "definition", message, SIDES[violation.side], one, other)
        return replace(fault, requirement=broken, witness=witness)
    if isinstance(violation, Dominated):
        better = improvement(played, rules, past, requirement)
        assert better
        message = better.in_words(played, requirement) + suffix
        return Fault(len(steps), "pareto-optimality", message, requirement=broken, witness=better.to_json(played))
    side, i = violation.side, violation.agent
    split = better_split(past, len(rules.after), requirement, side, i)
    assert split
    message, short = split.in_words(played, side, i) + suffix, exact(requirement.factor) * split.worth - split.own
    fault = Fault(len(steps), "maximin-share", message, SIDES[side], played.names[side][i], None, simplest(short), 0)
    return replace(fault, requirement=broken, witness=split.to_json(played))


def fair_part(played: PlayedMarket, steps: Iterable[Step]) -> Iterator[Step]:
    """The steps before the first fault, each as it passes the audit."""
    auditor = Auditor(played)
    return takewhile(lambda step: not auditor.add(step), steps)


class Named(NamedTuple):
    side: int
    agent: str
    rival: str | None
    least: Value | None


def in_names(played: PlayedMarket, comparison: Comparison) -> Named:
    side, agent, rival, least, _ = comparison
    names = played.names[side]
    return Named(side, names[agent], None if rival is None else names[rival], least and unscaled(least, played.scale))


def in_values(played: PlayedMarket, comparison: Comparison, amount: Value) -> Value:
    """An envy or allowance of a ledger."""
    return unscaled(int(amount), _notion(played, comparison).unit(played.scale, played.size[comparison.side]))


def what_is_compared(played: PlayedMarket, comparison: Comparison) -> str:
    requirements, (side, agent, rival, least) = played.rules.requirements, in_names(played, comparison)
    subject = _notion(played, comparison).subject(
        with_its_side(played.given, side, agent), rival and called(rival), least
    )
    return subject + (f" under {requirements[comparison.requirement]}" if len(requirements) > 1 else "")


def _notion(played: PlayedMarket, comparison: Comparison) -> Notion:
    return notions_of(played.rules, played.given.context.nouns)[comparison.requirement]


def quick_ledger(played: PlayedMarket) -> RunningLedger:
    """For the audit, which unlike the checker may use numpy."""
    if max(played.size) < _LARGE or not holds(played.rules, EFK_ON_GOODS):
        return ledger_for(played)
    from .array_ledger import ArrayLedger

    return ArrayLedger(played)
