"""Go through a whole schedule under EFk on goods, in numpy. Floats decide what is clear, and exact numbers the rest.

Agent i is treated unfairly if the *rest* of j's bundle, without its K best matches, is worth more than i's own. Both
are sums of at most c values, none of them negative. Each value is off by a share of at most e, and each addition by
2**-53. So such a sum is off by a share of less than 2 (e + c 2**-53), which is called the *doubt* here. Where a
comparison is closer than that, the matches are looked up and added exactly. Short decimals are scaled to whole
numbers, and have no doubt.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Context, Decimal, Inexact, localcontext
from fractions import Fraction
from itertools import chain, zip_longest

import numpy as np
from numpy.typing import NDArray

from ...model.market import Market, profile_index
from ...model.profile import Pair, Step, seen_from
from ...model.requirements import Requirement
from ...model.values import Value, simplest
from ...support.array_types import Flags, Floats, Whole
from ...support.deadline import check_limits
from ..notions.notion import Comparison
from .findings import Findings, Judged, Unfairness
from .float_values import FloatValues, float_values

Exact = NDArray[np.object_]
_AT_ONCE = 1_000_000  # values that are looked up together
_EXACTLY = Context(prec=2000, traps=[Inexact])  # enough for any sum of floats


class _Side:
    """Matrices are `[j, i]`: what i makes of j's bundle. `enviers` and `envied` list some pairs (i, j)."""

    def __init__(self, side: int, numbers: FloatValues, up_to: int, most_matches: int) -> None:
        self.side, self.numbers, self.values, self.up_to = side, numbers, numbers.sides[side], up_to
        n = self.values.shape[2]
        self.worth, self.rest = np.zeros((2, n, n))
        self.best = np.zeros((min(up_to, most_matches), n, n))
        self.counts = np.zeros(n, np.int64)
        self.times, self.profiles, self.partners = np.zeros((3, n, most_matches), np.int64)  # of each agent's matches
        self.removed, self.removals = np.zeros((n, n)), np.ones((n, n))  # so many matches are known to be worth this
        self.worst_so_far = np.zeros(n)  # for each agent, at least
        self.may_be_worst: list[tuple[Whole, Whole, Whole, Floats]] = []  # the time, the pair, and the most excess

    def add(self, t: int, profile: int, matches: Sequence[Pair]) -> None:
        for layer in _with_each_agent_once(matches):
            agents, partners = np.array(layer).T
            slots = self.counts[agents]
            self.times[agents, slots], self.profiles[agents, slots], self.partners[agents, slots] = t, profile, partners
            self.counts[agents] += 1
            gains = self.values[profile, partners]
            rows = slice(None) if len(agents) == len(self.counts) else agents
            self.worth[rows] += gains
            for level in self.best:  # each keeps the better match, and hands the other down
                kept = level[rows]
                gains, level[rows] = np.minimum(kept, gains), np.maximum(kept, gains)
            self.rest[rows] += gains

    @property
    def doubt(self) -> float:
        return self.numbers.error and 2 * (self.numbers.error + (int(self.counts.max()) + 4) * 2.0**-53)

    def bundles(self, enviers: Whole, envied: Whole, times: Whole | int) -> Floats:
        """For each pair, i's values for j's matches up to the time, the best first and then zeros."""
        width = max(int(self.counts.max()), 1)
        is_held = (np.arange(width) < self.counts[envied, None]) & (self.times[envied, :width] <= np.c_[times])
        values = self.values[self.profiles[envied, :width], self.partners[envied, :width], enviers[:, None]]
        return np.sort(values * is_held)[:, ::-1]

    def _pieces(self, count: int) -> Iterator[slice]:
        size = max(_AT_ONCE // max(int(self.counts.max()), 1), 1)
        for start in range(0, count, size):
            check_limits()
            yield slice(start, start + size)

    def _exactly(self, floats: Floats) -> Exact:
        different, places = np.unique(floats, return_inverse=True)
        return np.array(list(map(self.numbers.exact, different.tolist())), dtype=object)[places.reshape(floats.shape)]

    def amounts(self, enviers: Whole, envied: Whole, times: Whole) -> Iterator[tuple[Value | Decimal, Value | Decimal]]:
        """The exact envy and allowance of each pair."""
        for part in self._pieces(len(enviers)):
            theirs, own = (self.bundles(enviers[part], holders[part], times[part]) for holders in (envied, enviers))
            if self.numbers.error:
                exact = self._exactly(theirs)
                yield from zip(exact.sum(axis=1) - self._exactly(own).sum(axis=1), exact[:, : self.up_to].sum(axis=1))
            else:
                sums = theirs.sum(axis=1) - own.sum(axis=1), theirs[:, : self.up_to].sum(axis=1)
                yield from zip(*map(self._exactly, sums))

    def unfairness(self, enviers: Whole, envied: Whole, times: Whole) -> Iterator[Unfairness]:
        amounts = self.amounts(enviers, envied, times)
        for t, i, j, (envy, allowance) in zip(times.tolist(), enviers.tolist(), envied.tolist(), amounts):
            yield Unfairness(t, Comparison(self.side, i, j), simplest(Fraction(envy)), simplest(Fraction(allowance)))

    def unfair(self, t: int) -> Flags:
        own, doubt = self.worth.diagonal(), self.doubt
        unfair: Flags = self.rest > own * (1 + 3 * doubt)
        if doubt:
            envied, enviers = ((self.rest > own * (1 - 3 * doubt)) & ~unfair).nonzero()
            amounts = self.amounts(enviers, envied, np.full(len(enviers), t))
            unfair[envied, enviers] = [envy > allowance for envy, allowance in amounts]
        return unfair

    def worst_excess(self, t: int, enviers: Whole, envied: Whole) -> Value:
        """Among these unfair pairs. Those that may turn out to be an agent's worst are kept."""
        rest, own = self.rest[envied, enviers], self.worth[enviers, enviers]
        least, most = (rest - own + sign * 2 * self.doubt * (rest + own) for sign in (-1, 1))
        before = self.worst_so_far.copy()
        np.maximum.at(self.worst_so_far, enviers, least)
        kept = (most >= self.worst_so_far[enviers]) & (most > before[enviers])
        if not self.doubt:  # then the first of equals is enough
            kept[kept.nonzero()[0]] = _is_first(enviers[kept])
        self.may_be_worst.append((np.full(kept.sum(), t), enviers[kept], envied[kept], most[kept]))
        (top,) = (most >= least.max()).nonzero()
        top = top if self.doubt else top[:1]
        amounts = self.amounts(enviers[top], envied[top], np.full(len(top), t))
        return simplest(Fraction(max(map(_difference, amounts))))

    def worst_of_each_agent(self) -> Iterator[Unfairness]:
        if self.may_be_worst:
            times, enviers, envied, most = map(np.concatenate, zip(*self.may_be_worst))
            kept = most >= self.worst_so_far[enviers]
            yield from self.unfairness(enviers[kept], envied[kept], times[kept])

    def least_up_to(self, t: int, at_least: int) -> int:
        """Few pairs are looked up. For the others, a bound shows that removing k matches leaves no envy."""
        most, least_own = self.worth * (1 + 3 * self.doubt), self.worth.diagonal() * (1 - 3 * self.doubt)
        envy = most - least_own  # no less than the real one
        np.fill_diagonal(envy, 0)
        j, i = np.divmod(np.atleast_1d(envy.argmax()), len(envy))
        k, is_open = max(at_least, self._removals(i, j, t, 0)), envy > 0
        if k and len(self.best):  # of the c - 1 matches beside the best, the worst c - k have at most their share
            counts = self.counts[:, None]
            is_open &= (most - self.best[0]) * (counts - k) > least_own * np.maximum(counts - 1, 0)
        envied, enviers = is_open.nonzero()
        known = self.removed[envied, enviers] * np.minimum(k / self.removals[envied, enviers], 1) * (1 - 1e-6)
        is_open = most[envied, enviers] - known > least_own[enviers]
        enviers, envied = enviers[is_open], envied[is_open]
        for part in self._pieces(len(enviers)):
            k = self._removals(enviers[part], envied[part], t, k)
        return k

    def _removals(self, enviers: Whole, envied: Whole, t: int, at_least: int) -> int:
        """The most that any of these pairs needs."""
        theirs, own, doubt = self.bundles(enviers, envied, t), self.worth[enviers, enviers, None], self.doubt
        left = theirs[:, ::-1].cumsum(axis=1)  # after removing all but so many, and one more
        k = max(at_least, int((left > own * (1 + 3 * doubt)).sum(axis=1).max()))
        if (close := (left > own * (1 - 3 * doubt)).sum(axis=1) > k).any():
            exact_own = self._exactly(self.bundles(enviers[close], enviers[close], t)).sum(axis=1, keepdims=True)
            k = max(k, int((self._exactly(theirs[close, ::-1]).cumsum(axis=1) > exact_own).sum(axis=1).max()))
        if k:
            self.removed[envied, enviers], self.removals[envied, enviers] = theirs[:, :k].sum(axis=1), k
        return k


def _difference(amounts: tuple[Value | Decimal, Value | Decimal]) -> Fraction:
    return Fraction(amounts[0]) - Fraction(amounts[1])


def _is_first(numbers: Whole) -> Flags:
    is_first = np.zeros(len(numbers), dtype=bool)
    is_first[np.unique(numbers, return_index=True)[1]] = True
    return is_first


def _with_each_agent_once(matches: Sequence[Pair]) -> Iterator[list[Pair]]:
    """Some lists of matches, each in the order of its agents."""
    by_agent = defaultdict[int, list[Pair]](list)
    for match in sorted(matches):
        by_agent[match[0]].append(match)
    return (list(filter(None, layer)) for layer in zip_longest(*by_agent.values()))


def findings_by_arrays(
    market: Market,
    size: tuple[int, int],
    asked: Requirement,
    history: Sequence[Step],
    steps: Sequence[Step],
    *,
    find_all: bool,
) -> Findings | None:
    """`size` counts the dummies. Without `find_all` only the first unfairness is found. None if no floats will do."""
    pairs = list(chain(*history, *steps))
    most = max((max(Counter(agents).values()) for agents in zip(*pairs)), default=1)
    if not (numbers := float_values(market, size, room=4 * most**2)):
        return None
    sides, findings = [_Side(side, numbers, asked.up_to, most) for side in asked.sides], Findings()
    with localcontext(_EXACTLY):
        for t, step in enumerate([*history, *steps], 1 - len(history)):
            check_limits()
            for side in sides:
                side.add(t, profile_index(market, len(history) + t - 1), seen_from(side.side, step))
            if t > 0 and asked.is_asked(t):
                _judge(sides, t, findings, find_all)
            if findings.first and not find_all:
                break
        for found in chain(*(side.worst_of_each_agent() for side in sides)):
            findings.note(found)
    return findings


def _judge(sides: Sequence[_Side], t: int, findings: Findings, find_all: bool) -> None:
    pairs, agents, least_up_to = 0, 0, 0
    worst: Value = 0
    for side in sides:
        enviers, envied = side.unfair(t).T.nonzero()
        findings.first = findings.first or next(
            side.unfairness(enviers[:1], envied[:1], np.full(min(len(enviers), 1), t)), None
        )
        if find_all:
            treated_unfairly = np.unique(enviers).tolist()
            findings.unfair_steps.update((side.side, i) for i in treated_unfairly)
            pairs, agents = pairs + len(enviers), agents + len(treated_unfairly)
            worst = max(worst, side.worst_excess(t, enviers, envied)) if len(enviers) else worst
            least_up_to = side.least_up_to(t, least_up_to)
    findings.steps.append(Judged(t, pairs, agents, worst, least_up_to))
