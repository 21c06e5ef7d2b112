"""A second look at a proof about a class, on some random members. It proves nothing, and can only reject.

The prover builds the same formulas as the checker, so a slip in what they say of the class would fool both alike. A
constraint that shuts out some members would let a proof about the others pass for one about all. So the members here
are drawn without any formula, and are tested for membership by the plain definition of the class.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from random import Random

from ....market.classes.market_class import MarketClass, allows, entry_count, market_from, slots_of
from ....market.classes.parts import some_reals
from ....market.classes.shrinking import with_totals
from ....market.model.market import Market, with_profiles
from ....market.model.played import as_played
from ....market.statements.proved import ProvedOfClass
from ..parts import Checking
from ..plain_definition import WORK, hold_that_it_lasts
from ..shares import Shared

SHUTS_OUT_A_MEMBER = "the formula shuts out a member of the class; this is a bug in ef1"
_REALS = 12  # whole numbers that stand for them
_MEMBERS_PLAYED, _PROFILES_ON_A_MENU, _STEPS_PLAYED = 10, 3, 12


def random_members(markets: MarketClass, slots: int, count: int) -> Iterator[Market]:
    """At most so many, with so many profiles each. Rows draw on few values or on many, so that ties come and go."""
    random, pool = Random(0), markets.values or some_reals(markets, _REALS)
    length = min(slots, markets.period or slots)
    for _ in range(count):
        places, rows = random.sample(range(length), length), []
        for _ in range(entry_count(markets)):
            few = random.sample(pool, min(markets.distinct or random.randint(1, len(pool)), len(pool)))
            row = random.choices(few, k=length)
            rows.append([sorted(row)[place] for place in places] if markets.same_order else row)
        entries = [row[t % length] for t in range(slots) for row in rows]
        versions = [entries, with_totals(entries, [1] * len(rows))] if markets.such_that else [entries]
        yield from islice((each for each in (market_from(it, markets) for it in versions) if allows(markets, each)), 1)


@dataclass(frozen=True)
class SomeMembers:
    """For a claim that has passed all other checks: by the plain definition, they last for some steps."""

    horizon: int | None

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        markets, steps = claim.markets, min(_STEPS_PLAYED if self.horizon is None else self.horizon, _STEPS_PLAYED)
        checking.shares.uses(Shared.CLASS_RULES)
        checking.shares.has_unseen_parts = True
        is_online = markets.dynamic == "online"
        slots = _PROFILES_ON_A_MENU if is_online else slots_of(markets, self.horizon if markets.such_that else steps)
        for market in random_members(markets, slots, _MEMBERS_PLAYED):
            member = with_profiles(market, market.profiles, "menu") if is_online else market
            hold_that_it_lasts(as_played(member, claim.rules), steps, WORK // _MEMBERS_PLAYED, checking.shares)
        return claim
