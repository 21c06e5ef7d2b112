"""Witnesses against statements as the paper prints them, each found by a search."""

from fractions import Fraction
from itertools import permutations, product

import networkx as nx
import z3

from ...market.classes.market_class import MarketClass, all_profiles
from ...market.fairness.auditing import audit
from ...market.fairness.cumulative import CumulativeMatching
from ...market.model.market import Market, assemble
from ...market.model.schedule import named, step_text
from ...market.support.deadline import Deadline
from ...verify.engines.smt.z3_solver import model_of, rational
from .bench import Refuted, expect, pasted
from .inductive_proofs.logic import bounded, flipped, no_cycle, table
from .inductive_proofs.rounds import SymbolicRound


def bounded_but_not_ef1() -> str:
    """Lemma 3.2, with bundles of different sizes."""
    for length, a in product((1, 2, 3), (Fraction(0), Fraction(1, 4), Fraction(1, 2))):
        for profile, agents in product(all_profiles(MarketClass("2x1", (a, 1))), product("13", repeat=length)):
            market, schedule = assemble([profile]), [[(agent, "2")] for agent in agents]
            x = CumulativeMatching(market, schedule, mode="time")
            if x.is_envy_bounded(1 - a) and not x.is_ef1():
                return f"a = {a}, {pasted(market)}, agent 2 matched to {' then '.join(agents)}: bounded, and not EF1"
    raise Refuted("no witness against the printed statement was found")


def reversed_sign() -> str:
    """The proof of Lemma 3.3 has v_i(X) = a|X| - (1-a) kappa_i(X)."""
    for profile in all_profiles(MarketClass("1x1", symmetric=True)):
        value = CumulativeMatching(assemble([profile]), [[("1", "2")]]).value(("left", "1"), ("left", "1"))
        if value != (printed := -profile.left[0].count(1)):
            return f"with a = 0, one match worth {value} is worth {printed} by the proof's formula"
    raise Refuted("no witness against the printed formula was found")


def _new_envy_cycle(deadline: Deadline, *, maximum: bool) -> str:
    """Three symmetric 0/1 rounds at 3x3. X^2 has no envy cycle; X^3 is bounded, and 1 and 3 envy each other,
    although 1 prefers its own last match. z3 finds them, and the plain definitions confirm them."""
    context = z3.Context()
    likes, last = [table(z3.Int, f"like{t}", 3, 3, context) for t in range(3)], (0, 1, 2)
    entries = [like for profile in likes for row in profile for like in row]
    for matchings in product(permutations(range(3)), permutations(range(3)), [last]):
        envy = [[[0] * 3] * 3] * 2
        for values, x in zip(likes, matchings):
            state = SymbolicRound([values, flipped(values)], envy)
            envy = [state.envy_after(x, side) for side in (0, 1)]
        solver = z3.SimpleSolver(ctx=context)
        solver.add(*(z3.Or(like == 0, like == 1) for like in entries), sum(entries) <= 5)
        solver.add(*(goal for side in state.envy for goal in no_cycle(side)), *(bounded(side, 1) for side in envy))
        solver.add(envy[0][0][1] > 0, envy[0][1][0] > 0, likes[-1][0][0] > likes[-1][0][1])
        solver.add(state.is_maximum(last) if maximum else True)
        if (model := model_of(solver, deadline)) is not None:
            rows = ([[rational(model, like) for like in row] for row in profile] for profile in likes)
            market = Market.from_steps(Market(left, symmetric=True) for left in rows)
            schedule = named(market, (tuple(enumerate(x)) for x in matchings))
            before, after = CumulativeMatching(market, schedule[:-1]), CumulativeMatching(market, schedule)
            cycle = [("left", "1"), ("left", "3"), ("left", "1")]
            confirmed = nx.is_directed_acyclic_graph(before.envy_graph()) and after.is_envy_bounded(1)
            expect(confirmed and nx.is_path(after.envy_graph(), cycle), "the definitions reject z3's witness")
            heaviest = audit(assemble(market.profiles[-1:]), schedule[-1:], max_weight=True).verdict == "fair"
            expect(heaviest or not maximum, "the last round of z3's witness lacks maximum weight")
            played = "; ".join(map(step_text, schedule))
            return f"{pasted(market)} with the rounds {played}: 1 and 3 come to envy each other"
    raise Refuted("no witness against the printed statement was found")


def cycle_with_a_contented_agent(deadline: Deadline) -> str:
    """Lemma 3.8, when X^(t-1) is not bounded."""
    return _new_envy_cycle(deadline, maximum=False) + ", yet 1 prefers its own last match"


def cycle_after_a_maximum_matching(deadline: Deadline) -> str:
    """Lemma 3.9, when X^(t-1) is not bounded."""
    return _new_envy_cycle(deadline, maximum=True) + ", yet the last round has maximum weight and leaves envy bounded"
