"""Proves that no fair schedule has T steps, from how often each pair could have been made.

The proof is a tree of cases. A split takes a pair, a time t and a number c, and has two cases: by step t the pair has
been made at most c times, or more often. Every schedule therefore falls in exactly one leaf.

A leaf has weights of at least 0: on some envies at some times, and on the limits that lead to it. In a fair schedule of
that case, each envy is at most the greatest allowance that the case leaves possible, and each count is within its
limit. So their weighted sum has an upper bound. The sum is also linear in the steps, so it is at least the total of
what each step adds at its least. If that is above the upper bound, no fair schedule falls in the leaf.

Under --no-repeats there is a simpler reason: the pairs that are left do not fill T steps.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from heapq import nlargest
from typing import NamedTuple, Self

from ...market.fairness.comparisons import Rises
from ...market.fairness.rule_properties import EFK_FORM, holds
from ...market.model.played import PlayedMarket, steps_without_repeats
from ...market.model.profile import Pair
from ...market.model.rules import next_checkpoint
from ...market.model.values import Value, exact
from ...market.statements.proved import ProvedOfMarket
from ...market.support.deadline import check_limits
from ...market.support.errors import counted
from .drift import Term, add_envy, least_step
from .parts import Checking, Keys
from .shares import Shared
from .untrusted import Untrusted, field, index, named_pair, only_keys, require, rows

DEEPEST = 500  # conditions in one case


class CountLimit(NamedTuple):
    """`sign` times the count of a pair after so many steps is at most `most`."""

    steps: int
    pair: Pair
    sign: int
    most: int


def halves(steps: int, pair: Pair, most: int) -> tuple[CountLimit, CountLimit]:
    return CountLimit(steps, pair, 1, most), CountLimit(steps, pair, -1, -most - 1)


@dataclass(frozen=True)
class ByCounts:
    nodes: list[Untrusted]  # the splits and the leaves, depth first

    @classmethod
    def read(cls, keys: Keys) -> Self:
        require(keys.format != 1, 'format 1 has no "bound"')
        return cls(list(keys.entries("bound", dict)))

    def check_too_long(self, played: PlayedMarket, longest: int, checking: Checking) -> None:
        if not played.rules.no_repeats:
            checking.shares.uses(Shared.DRIFT_ARITHMETIC)
        check_bound(played, next_checkpoint(played.rules, longest), self.nodes)


@dataclass(frozen=True)
class AtMost:
    """No fair schedule has more than so many steps, though perhaps none has as many."""

    played: PlayedMarket
    steps: int
    bound: ByCounts

    @classmethod
    def read(cls, keys: Keys, played: PlayedMarket) -> Self:
        return cls(played, keys.take("at_most", int), ByCounts.read(keys))

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        check_bound(self.played, self.steps + 1, self.bound.nodes)
        return replace(claim, fails_at=self.steps + 1)


def check_bound(played: PlayedMarket, steps: int, nodes: Sequence[Untrusted]) -> None:
    """That no fair schedule has so many steps."""
    if played.rules.no_repeats:
        return _check_used_up(played, steps, nodes)
    require(holds(played.rules, EFK_FORM), "a bound from the counts is for EFk with no negative value and no history")
    require(played.kind == "static" and steps > 0, "a bound needs a static market, and a length of at least 0")
    open_cases: list[list[CountLimit]] = [[]]
    for number, node in enumerate(nodes):
        require(open_cases, "the bound goes on after its last case")
        case = open_cases.pop()
        if "pair" in node:
            only_keys(node, {"after", "pair", "most"}, "a split")
            pair = named_pair(played.names, *rows([node["pair"]], "a split's pair", 2)[0])
            after = index(node.get("after"), steps + 1, "step")
            require(len(case) < DEEPEST, f"a case has more than {DEEPEST} conditions")
            open_cases += [[*case, half] for half in reversed(halves(after, pair, field(node, "most", int)))]
        else:
            only_keys(node, {"envies", "conditions"}, "a case")
            terms = rows(node.get("envies"), '"envies"', 5)
            envies = [(index(after, steps + 1, "step"), tuple(term)) for after, *term in terms]
            weights = list(map(exact, field(node, "conditions", list)))
            require(len(weights) == len(case) and min(weights, default=0) >= 0, "each condition needs a weight")
            require(excess(played, envies, case, weights) > 0, f"entry {number} of the bound does not refute its case")
    require(not open_cases, "the bound leaves a case open")


def _check_used_up(played: PlayedMarket, steps: int, nodes: Sequence[Untrusted]) -> None:
    require(not nodes, "without repeats, a bound has no cases")
    require(steps > steps_without_repeats(played), f"there are pairs enough for {counted(steps, 'step')}")


def excess(
    played: PlayedMarket, envies: Sequence[tuple[int, Term]], case: Sequence[CountLimit], weights: Sequence[Value]
) -> Value:
    """The least that the weighted sum can be, less the most that fairness and the case let it be."""
    terms = defaultdict(list)
    for after, term in envies:
        terms[after].append(term)
    times = sorted({*terms, *(condition.steps for condition in case)}, reverse=True)
    rises: Rises = [[0] * played.size[1] for _ in range(played.size[0])]
    total: Value = 0
    # A step adds to all that is measured after it. So go backward, and take each stretch of steps at its least.
    for after, earlier in zip(times, [*times[1:], 0]):
        check_limits()
        for term in terms[after]:
            side, i, j, weight = add_envy(played, rises, term)
            total -= weight * greatest_allowance(played, (side, i, j), after, case)
        for (steps, (i, k), sign, most), weight in zip(case, weights):
            if steps == after:
                rises[i][k] += sign * weight
                total -= weight * most
        total += (after - earlier) * least_step(played, rises)
    return total


def greatest_allowance(
    played: PlayedMarket, rivals: tuple[int, int, int], after: int, case: Sequence[CountLimit]
) -> Value:
    """Of i toward j, given how often j can have had each partner."""
    side, i, j = rivals
    values, copies = played.exact.profiles[0].sides[side][i], possible_copies(played, side, j, after, case)
    return sum(nlargest(played.requirement.up_to, (values[partner] for partner, n in copies.items() for _ in range(n))))


def possible_copies(played: PlayedMarket, side: int, j: int, after: int, case: Sequence[CountLimit]) -> dict[int, int]:
    """How often j can have had each partner after so many steps, as far as K."""
    options = played.allowed_pairs(0)
    partners = options[j] if side == 0 else [left for left, row in enumerate(options) if j in row]
    copies = dict.fromkeys(partners, played.requirement.up_to)
    for steps, pair, sign, most in case:
        if sign == 1 and steps >= after and pair[side] == j and pair[1 - side] in copies:
            copies[pair[1 - side]] = max(min(copies[pair[1 - side]], most), 0)
    return copies
