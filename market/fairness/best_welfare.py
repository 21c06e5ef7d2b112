"""A bound on the welfare of a fair schedule of a given length, and the search for one that comes close to it.

The idea is Lagrange's. In a fair schedule, an envy is at most its greatest possible allowance, whenever fairness is
asked. Call the difference its *room*, which is thus at least 0. Under --no-repeats a pair has room too: 1, less the
number of times that it is made. The certificate puts a *price* of at least 0 on each room. For a fair schedule, then,

    welfare  <=  welfare + the sum of price * room.

The right side is a constant plus a sum over the matches, so it is greatest if each step is taken at its best, whether
that is fair or not. That greatest value is the `Ceiling`, and bounds the welfare whatever the prices are.

If a lower bound is wanted, the rest is a search. A schedule's welfare is the ceiling, less what each of its steps falls
short of the best one, less its priced room. None of these losses is negative. So a beginning of a schedule whose losses
are already too great cannot beat the bound, and `Search` tries all others. `ef1 solve --best` and the checker both run
it, so for that part a check is no second opinion. All amounts are whole, as the market is played.
"""

import dataclasses
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from heapq import nlargest
from math import gcd
from typing import NamedTuple, cast

from ..model.market import profile_index
from ..model.matchings import priced_assignment
from ..model.played import PlayedMarket, block_of
from ..model.profile import Pair, Step
from ..model.rules import has_predicate
from ..model.welfare import pair_welfare
from ..support.deadline import LimitReached, check_limits
from .comparisons import Rises, add_rises
from .ledgers import ComparisonLedger, JointLedger, PredicateLedger, ledger_for

_MOST_AMOUNTS = 200_000_000  # in the states that a search remembers


@dataclasses.dataclass(frozen=True)
class Prices:
    """Each is over the denominator."""

    denominator: int = 1
    envies: dict[int, dict[int, int]] = dataclasses.field(
        default_factory=dict
    )  # by checkpoint, and number of the comparison
    pairs: dict[Pair, int] = dataclasses.field(default_factory=dict)


class Stretch(NamedTuple):
    """Steps with the same priced values. One is worth `best`, less the loss of each of its matches."""

    best: int
    losses: list[list[tuple[int, int]]]  # from the least: each left agent's, with the partner; or all, with i * m + k


def priced_ledger(played: PlayedMarket) -> tuple[ComparisonLedger, JointLedger]:
    """That of the one requirement whose envies may have prices, which minds repeats too; and that of the others.

    It is the first that is neither MMS nor PO, nor asked `separately`: only then is an envy a sum over all steps.
    """
    requirements = played.rules.requirements
    if len(requirements) == 1 and not requirements[0].is_about_the_whole:
        return (PredicateLedger if has_predicate(played.rules) else ComparisonLedger)(played), JointLedger([])
    priced = min(requirements, key=lambda each: (each.is_about_the_whole, each.separately))
    unpriced = (each for each in requirements if each != priced or each.is_about_the_whole)  # that has no comparisons
    others = (ledger_for(block_of(played, each, minds_repeats=True)) for each in unpriced)
    return ComparisonLedger(block_of(played, priced, minds_repeats=True)), JointLedger(others)


class Ceiling:
    """For a horizon at which some allowed schedule exists."""

    def __init__(self, played: PlayedMarket, horizon: int, prices: Prices) -> None:
        self.played, self.horizon, self.prices = played, horizon, prices
        self.start, self.unpriced = priced_ledger(played)
        self.profiles = range(horizon if played.kind == "steps" else 1)
        self.welfare = [pair_welfare(played, profile) for profile in self.profiles]
        self.unit = gcd(*{amount for table in self.welfare for row in table for amount in row}) or 1
        self._times, self._stretches = sorted(prices.envies), dict[tuple[int, int], Stretch]()
        priced = {number for weights in prices.envies.values() for number in weights}
        self.allowances = {number: self.greatest_allowance(number) for number in priced}
        room = sum(self.priced_room(t, self.start) for t in self._times) + sum(prices.pairs.values())
        self.total = room + sum(self.stretch(t).best for t in range(horizon))

    @property
    def at_most(self) -> int:
        """Every welfare is a multiple of the unit."""
        return self.total // (self.prices.denominator * self.unit) * self.unit

    def greatest_allowance(self, number: int) -> int:
        """Where the least relief is allowed, there is no envy until there is a relief."""
        check_limits()
        comparisons, held = self.start.comparisons, self.start.reliefs[number]
        comparison = comparisons.all[number]
        offered = (
            relief or 0
            for profile in self.profiles
            for holder in comparisons.holders(comparison)
            for _, relief in comparisons.options(comparison, holder, self.played.profiles[profile])
        )
        greatest = max(offered, default=0)
        if comparisons.keeps_least:
            return greatest if held == comparisons.no_reliefs else held[0]
        return sum(nlargest(len(held), [*held, *[greatest] * len(held)]))

    def priced_room(self, t: int, ledger: ComparisonLedger) -> int:
        weights = self.prices.envies.get(t, {})
        return sum(weight * (self.allowances[number] - ledger.envies[number]) for number, weight in weights.items())

    def options(self, profile: int) -> list[list[int]]:
        made = self.start.made
        return [[k for k in row if (i, k) not in made] for i, row in enumerate(self.played.allowed_pairs(profile))]

    def stretch(self, t: int) -> Stretch:
        """That of step t + 1, which adds to the envy at every later checkpoint."""
        check_limits()
        profile, first = key = profile_index(self.played, t), bisect_right(self._times, t)
        if key not in self._stretches:
            worth: Rises = [[self.prices.denominator * amount for amount in row] for row in self.welfare[profile]]
            for time in self._times[first:]:
                for number, weight in self.prices.envies[time].items():
                    add_rises(self.start.comparisons, worth, number, -weight, profile)
            for (i, k), price in self.prices.pairs.items():
                worth[i][k] -= price
            self._stretches[key] = self._at_its_best(cast(list[list[int]], worth), self.options(profile))
        return self._stretches[key]

    def _at_its_best(self, worth: list[list[int]], options: list[list[int]]) -> Stretch:
        if self.played.rules.mode == "time":
            best = max(worth[i][k] for i, row in enumerate(options) for k in row)
            pairs = ((best - worth[i][k], i * len(worth[i]) + k) for i, row in enumerate(options) for k in row)
            return Stretch(best, [sorted(pairs)])
        barred = -1 - 2 * sum(abs(amount) for row in worth for amount in row)
        rows = [
            [amount if k in kept else barred for k, amount in enumerate(row)]
            for row, kept in zip(worth, map(set, options))
        ]
        partners, slack = priced_assignment(rows)
        best, losses = sum(rows[i][k] for i, k in enumerate(partners)), cast(list[list[int]], slack)
        return Stretch(best, [sorted((losses[i][k], k) for k in row) for i, row in enumerate(options)])

    def welfare_of(self, steps: Sequence[Step]) -> int:
        return sum(self.welfare[profile_index(self.played, t)][i][k] for t, step in enumerate(steps) for i, k in step)


class _Frame(NamedTuple):
    ledger: ComparisonLedger
    unpriced: JointLedger
    welfare: int
    untried: Iterator[tuple[Step, int]]


class Search:
    """Through all fair schedules with more welfare than `to_beat`, which may be raised at any time."""

    def __init__(self, ceiling: Ceiling, to_beat: int) -> None:
        self.ceiling, self.to_beat = ceiling, to_beat

    def _may_beat(self, loss: int) -> bool:
        ceiling = self.ceiling
        least = (self.to_beat // ceiling.unit + 1) * ceiling.unit
        return ceiling.total - loss >= least * ceiling.prices.denominator

    def _steps(self, t: int, ledger: ComparisonLedger, lost: int) -> Iterator[tuple[Step, int]]:
        """With the loss so far, the likeliest first. An empty step is a pause."""
        losses = self.ceiling.stretch(t).losses
        if self.ceiling.played.rules.mode == "time":
            for loss, place in losses[0]:
                if not self._may_beat(lost + loss):
                    return
                yield (divmod(place, self.ceiling.played.size[1]),), lost + loss
            return
        stack: list[tuple[Step, int]] = [((), lost)]
        while stack:
            chosen, lost = stack.pop()
            if self._may_beat(lost) and (i := len(chosen)) < len(losses):
                taken = {k for _, k in chosen}
                free = ((loss, k) for loss, k in reversed(losses[i]) if k not in taken and (i, k) not in ledger.made)
                stack += (((*chosen, (i, k)), lost + loss) for loss, k in free)
                yield (), lost
            elif self._may_beat(lost):
                yield chosen, lost

    def work(self) -> Iterator[list[Step] | bool]:
        """Ever better schedules. Between them it pauses, and says whether it has just tried a whole step."""
        ceiling, played = self.ceiling, self.ceiling.played
        best_seen: dict[object, int] = {}  # the most welfare with which each state was entered
        path: list[Step] = []
        frames = (
            [_Frame(ceiling.start, ceiling.unpriced, 0, self._steps(0, ceiling.start, 0))] if ceiling.horizon else []
        )
        while frames:
            check_limits()
            here, t = frames[-1], len(path)
            if (option := next(here.untried, None)) is None:
                del frames[-1], path[-1:]
                continue
            step, lost = option
            yield bool(step)
            if not step:
                continue
            profile = profile_index(played, t)
            ledger = here.ledger.after(played.profiles[profile], step)
            lost += ceiling.priced_room(t + 1, ledger)
            if ledger.violations(step) or not self._may_beat(lost):
                continue
            if (unpriced := here.unpriced.after(played.profiles[profile], step)).violations(step):
                continue
            welfare = here.welfare + sum(ceiling.welfare[profile][i][k] for i, k in step)
            if t + 1 == ceiling.horizon:
                if welfare > self.to_beat:
                    self.to_beat = welfare
                    yield [*path, step]
            elif best_seen.get(key := (t, ledger.key(), unpriced.key()), welfare - 1) < welfare:
                best_seen[key] = welfare
                if len(best_seen) * (3 * len(ledger.envies) + 4 * len(ledger.made) + 60) > _MOST_AMOUNTS:
                    raise LimitReached("the search for a better schedule has too many states")
                path.append(step)
                frames.append(_Frame(ledger, unpriced, welfare, self._steps(t + 1, ledger, lost)))
