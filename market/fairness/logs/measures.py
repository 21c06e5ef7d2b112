"""The measures of a whole schedule: by step, by agent, and the pairs that are worst off."""

import hashlib
import struct
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import cast

from ...model.market import Market, agent_text, profile_index, shows_decimals, with_its_side
from ...model.names import called
from ...model.played import as_played, block_of, history_steps
from ...model.profile import SIDES, Profile, Step, seen_from
from ...model.rules import Rules
from ...model.steps import names_with_dummies
from ...model.values import Value, amounts_text, common_denominator, in_full, magnitude, simplest
from ...support.deadline import check_limits
from ...support.errors import counted
from ...support.result import Document
from ..faults import in_values
from ..mms_and_po.whole_ledgers import ShareLedger
from ..notions import notions_of
from ..notions.notion import Comparison, Gap
from ..rule_properties import Property, holds
from .by_comparisons import with_a_k
from .findings import Agent, Findings, Unfairness
from .tables import Rows

_BY_STEP = "step", "unfair_pairs", "unfair_agents", "worst_excess", "least_up_to", "welfare"
_BY_AGENT = "side", "agent", "matches", "total", "unfair_steps", "worst_excess"
_PAIRS = "side", "envier", "envied", "step", "envy", "allowance", "excess"
_PAIRS_KEPT, _PAIRS_TOLD = 10, 3  # in the JSON, and in the terminal


@dataclass(frozen=True)
class Measures:
    market: Market
    rules: Rules
    steps: Sequence[Step]
    findings: Findings
    by_step: Rows
    by_agent: Rows
    welfare: Value
    dates: Sequence[str] = ()  # of the steps, if only the log has any

    @property
    def least_up_to(self) -> int | None:
        found = (judged.least_up_to or 0 for judged in self.findings.steps)
        return max(found, default=0) if any(map(with_a_k, self.rules.requirements)) else None

    @property
    def steps_with_matches(self) -> int:
        return sum(map(bool, self.steps))

    @property
    def worst_off(self) -> list[Unfairness]:
        """For each agent who is ever treated unfairly, its worst moment. The worst of all comes first."""
        return sorted(self.findings.worst.values(), key=lambda found: (-found.excess, found[:2]))

    def greatest(self) -> dict[str, Value | None]:
        """Of the measures that a baseline is compared by, over all steps."""
        steps = self.findings.steps
        return {
            "least_up_to": self.least_up_to,
            "unfair_agents": max((judged.unfair_agents for judged in steps), default=0),
            "worst_excess": max((judged.worst_excess for judged in steps), default=0),
        }

    def amounts(self, *amounts: Value) -> list[str]:
        return amounts_text(*amounts, as_decimals=shows_decimals(self.market))

    def name(self, side: int, agent: int) -> str:
        return agent_text(self.market, side, agent, names_with_dummies(self.market, self.rules)[side][agent])

    def date(self, step: int) -> str | None:
        return date_of(step, self.market, self.rules, self.dates)

    def step_text(self, step: int) -> str:
        return f"step {self.number_and_date(step)}"

    def number_and_date(self, step: int) -> str:
        return f"{step:,}" + (f" ({date})" if (date := self.date(step)) else "")

    def rival(self, comparison: Comparison) -> str:
        return "its share" if comparison.rival is None else called(self.name(comparison.side, comparison.rival))

    def pair_text(self, found: Unfairness) -> str:
        side, agent = found.comparison[:2]
        broken = (
            f", under {self.rules.requirements[found.comparison.requirement]}"
            if len(self.rules.requirements) > 1
            else ""
        )
        return f"{self.with_its_side(side, agent)} toward {self.rival(found.comparison)}{broken}"

    def with_its_side(self, side: int, agent: int) -> str:
        return with_its_side(self.market, side, self.name(side, agent), self.market.context.sides)

    def course(self, comparison: Comparison) -> list[Gap]:
        """One comparison's envy and allowance at the start, which is after any history, and after each step."""
        market, rules, (side, agent, rival, least, number) = self.market, self.rules, comparison
        asked, notion = rules.requirements[number], notions_of(rules)[number]
        if asked.is_about_the_whole:
            return self._course_of_a_share(comparison)
        agents = len(names_with_dummies(market, rules)[side])
        scale = 1 if least is None else common_denominator(market.values)  # `least` is of the market as played
        history, unit = history_steps(market, rules), notion.unit(scale, agents)
        envy, reliefs, gaps = 0, list[int](), [Gap(0, 0)]
        for t, step in enumerate([*history, *self.steps]):
            check_limits()
            profile = market.profiles[profile_index(market, t)]
            if t >= len(history) and asked.starts_afresh(t - len(history)):
                envy, reliefs = 0, []
            for holder, partner in seen_from(side, step):
                if rival is None or holder in (agent, rival):
                    valuer = notion.valuer(agent, holder)
                    is_real = valuer < market.size[side] and partner < market.size[1 - side]
                    value = scale * profile.value(side, valuer, partner) if is_real else 0
                    rise, relief = notion.effect(comparison, agents, holder, cast(int, value))  # exact on fractions too
                    envy, reliefs = envy + rise, notion.kept_reliefs(reliefs, relief)
            amounts = (simplest(Fraction(amount, unit)) for amount in (envy, sum(reliefs)))
            gaps.append(Gap(next(amounts), next(amounts), asked.is_asked(t + 1 - len(history))))
        return [Gap(0, 0) if asked.separately else gaps[len(history)], *gaps[len(history) + 1 :]]

    def _course_of_a_share(self, comparison: Comparison) -> list[Gap]:
        """It is worked out only when it is asked, and in between it is shown as it last was."""
        asked = self.rules.requirements[comparison.requirement]
        played = block_of(as_played(self.market, self.rules), asked, minds_repeats=False)
        ledger, gaps, own = ShareLedger(played), [Gap(0, 0)], comparison._replace(requirement=0)
        for t, step in enumerate(self.steps):
            ledger.add(played.profiles[profile_index(played, t)], step)
            is_asked = asked.is_asked(t + 1)
            gaps.append(Gap(in_values(played, own, ledger.envy(own)) if is_asked else gaps[-1].envy, 0, is_asked))
        return gaps

    def lines(self) -> list[str]:
        """A short summary, and who is worst off."""
        lines = self.overview()
        lines += ["Those for whom fairness was missed by the most:"] if self.worst_off else []
        for found in self.worst_off[:_PAIRS_TOLD]:
            excess = self.amounts(found.excess)[0]
            lines.append(f"  {self.pair_text(found)}: missed by {excess}, after {self.step_text(found.step)}")
        if (others := len(self.worst_off) - _PAIRS_TOLD) > 0:
            lines.append(f"  and {others:,} more; --by-agent FILE lists everyone")
        return lines

    def overview(self) -> list[str]:
        steps, worst_off = self.findings.steps, self.worst_off
        sides = {side for each in self.rules.requirements if not each.is_all_or_nothing for side in each.sides}
        agents = sum(self.market.size[side] for side in sides if not (side and self.market.context.item_noun))
        unfair = [judged for judged in steps if judged.unfair_agents]
        judged_steps = f"the {counted(len(steps), 'step')} judged"
        told = f"Somebody was treated unfairly after {len(unfair):,} of {judged_steps}."
        told = told if unfair else f"By these measures, nobody was treated unfairly in {judged_steps}."
        lines = [] if all(each.is_all_or_nothing for each in self.rules.requirements) else [told]
        if unfair:
            most = max(unfair, key=lambda judged: judged.unfair_agents)
            lines.append(
                f"{len(worst_off):,} of {counted(agents, 'agent')} were treated unfairly at some time; "
                f"the most at once were {most.unfair_agents:,}, after {self.step_text(most.step)}."
            )
        if (k := self.least_up_to) is not None and steps:
            counting = filter(None, map(with_a_k, self.rules.requirements))
            names = list(dict.fromkeys(f"{each.notion_name.rstrip('0123456789')}k" for each in counting))
            when = (
                "throughout" if holds(self.rules, Property.ONE_REQUIREMENT | Property.EVERY_STEP) else "whenever asked"
            )
            lines.append(
                f"The least k for which {' and '.join(names)} hold{'s' if len(names) == 1 else ''} {when} is {k:,}."
            )
        for name in dict.fromkeys(each.notion_name for each in self.rules.requirements if each.is_all_or_nothing):
            lines.append(f"{name} either holds or not, so it counts in the verdict and not in these measures.")
        many, welfare = self.market.context.nouns.many, self.amounts(self.welfare)[0]
        return [*lines, f"The welfare, which is the total value of all {many}, is {welfare}."]

    def to_json(self) -> Document:
        names = names_with_dummies(self.market, self.rules)
        pairs = (
            (
                SIDES[side],
                names[side][i],
                None if j is None else names[side][j],
                step,
                envy,
                allowance,
                envy - allowance,
            )
            for step, (side, i, j, *_), envy, allowance in self.worst_off[:_PAIRS_KEPT]
        )
        return {
            "least_up_to": self.least_up_to,
            "by_step": self.by_step.to_json(),
            "by_agent": self.by_agent.to_json(),
            "worst_pairs": Rows(_PAIRS, pairs).to_json(),
            "steps_with_matches": self.steps_with_matches,
            "market_digest": digest_of(self.market),
        }


def date_of(step: int, market: Market, rules: Rules, dates_of_the_log: Sequence[str]) -> str | None:
    """Of a new step, counted from 1. The dates of the values come before those of the log."""
    labels = market.context.steps
    if labels and labels.are_dates:
        return labels.named(len(rules.after) + step - 1)
    return dates_of_the_log[step - 1] or None if dates_of_the_log else None


def measures_of(market: Market, rules: Rules, steps: Sequence[Step], findings: Findings) -> Measures:
    """Matches, totals and welfare are those of the new steps. A match with a dummy counts as none."""
    totals, matches, (n, m) = defaultdict[Agent, Value](int), Counter[Agent](), market.size
    welfares: list[Value] = [0]
    for t, step in enumerate(steps, len(rules.after)):
        check_limits()
        profile, welfare = market.profiles[profile_index(market, t)], welfares[-1]
        for i, k in ((i, k) for i, k in step if i < n and k < m):
            for agent, value in (((0, i), profile.value(0, i, k)), ((1, k), profile.value(1, k, i))):
                totals[agent] += value
                matches[agent] += 1
                welfare += value
        welfares.append(simplest(welfare))
    by_step = Rows(_BY_STEP, ((*judged, welfares[judged.step]) for judged in findings.steps))
    worst = {agent: found.excess for agent, found in findings.worst.items()}
    rows = (
        (SIDES[side], name, matches[side, i], totals[side, i], findings.unfair_steps[side, i], worst.get((side, i), 0))
        for side in (0, 1)
        for i, name in enumerate(market.names[side])
    )
    return Measures(market, rules, steps, findings, by_step, Rows(_BY_AGENT, rows), welfares[-1])


def digest_of(market: Market) -> str:
    """By which a baseline tells that it is of the same market, from files or arrays, in any order of rows."""
    return list(digests_so_far(market, [range(count) for count in market.size]))[-1]


def digests_so_far(market: Market, agents: Sequence[Iterable[int]]) -> Iterator[str]:
    """After each profile, the digest of the market that has only these agents of each side, and ends there."""
    orders = [sorted(some, key=names.__getitem__) for some, names in zip(agents, market.names)]
    in_order = [[names[i] for i in order] for order, names in zip(orders, market.names)]
    digest = hashlib.sha256(ascii((in_order, market.kind)).encode())
    for profile in market.profiles:
        check_limits()
        for side in (0, 1):
            digest.update(_as_bytes(profile, side, orders[side], orders[1 - side]))
        yield digest.hexdigest()[:16]


def _as_bytes(profile: Profile, side: int, rows: list[int], columns: list[int]) -> bytes:
    if arrays := getattr(profile, "arrays", None):  # adding 0.0 turns -0.0 into 0.0
        return bytes((arrays[side][rows].take(columns, axis=1).astype("<f8") + 0.0).tobytes())
    entries = [profile.sides[side][i][k] for i, k in product(rows, columns)]
    if magnitude(profile.values) < 10**300:
        return struct.pack(f"<{len(entries)}d", *map(float, entries))
    return " ".join(map(in_full, entries)).encode()
