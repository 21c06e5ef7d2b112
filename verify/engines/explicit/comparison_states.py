"""Any notion with the states packed, so that one operation on a long integer treats all comparisons at once.

A state is the envies, then an integer for each of the reliefs that make up the allowances, and last a bit for each
pair that must not be made again. Only the envies have a bias.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import product

from ....market.fairness.ledgers import ComparisonLedger
from ....market.model.played import PlayedMarket
from ....market.model.profile import Pair, Step
from ....market.support.deadline import Deadline, check_limits
from ....market.support.resident_memory import MEMORY
from ...checker.standings import as_rows
from .states import Fields, Move, Packed


class ComparisonPacking(Fields):
    def __init__(self, layers: Sequence[PlayedMarket]) -> None:
        (self.played,) = layers
        ledger = ComparisonLedger(self.played)
        self.comparisons = comparisons = ledger.comparisons
        self.slack = ledger.slack
        super().__init__(len(comparisons.all), comparisons.top)
        self._no_relief = comparisons.no_reliefs[0]
        self._no_reliefs = self._no_relief * self.ones
        reliefs = (
            self.pack((n, each[r]) for n, each in enumerate(ledger.reliefs)) for r in range(len(comparisons.no_reliefs))
        )
        self.start: Packed = (self.bias + self.pack(enumerate(ledger.envies)), *reliefs, self._bits(ledger.made))
        self.state_bytes = 200 + len(self.start) * (self.bits // 7 + 40)
        self.can_loop = not self.played.rules.no_repeats
        self.hardness_guards = sum(self.guards << r * self.bits for r in range(len(self.start) - 1))
        self._match = lru_cache(max(MEMORY // 8 // self.state_bytes, 1))(self._single_match)

    def pack(self, amounts: Iterable[tuple[int, int]]) -> int:
        """Neighbours are joined first, since adding each amount to a long integer would take quadratic time."""
        parts = sorted(amounts)
        while len(parts) > 1:
            couples = zip(parts[::2], parts[1::2])
            joined = [(low, lower + (upper << (high - low) * self.width)) for (low, lower), (high, upper) in couples]
            parts = joined + parts[2 * len(joined) :]
        return sum(amount << number * self.width for number, amount in parts)

    def _bits(self, pairs: Iterable[Pair]) -> int:
        return sum(1 << i * self.played.size[1] + k for i, k in pairs) if self.played.rules.no_repeats else 0

    def _single_match(self, profile: int, pair: Pair) -> Move:
        check_limits()
        effects = list(self.comparisons.effects(self.played.profiles[profile], pair))
        offered = self.pack((n, relief - self._no_relief) for n, _, relief in effects if relief is not None)
        rises = self.pack((number, rise) for number, rise, _ in effects)
        return Move((pair,), rises, reliefs=(self._no_reliefs + offered,), pairs=self._bits([pair]))

    def move(self, profile: int, step: Step) -> Move:
        if len(step) == 1:
            return self._match(profile, step[0])
        state = (0, *[self._no_reliefs] * (len(self.start) - 2), 0)
        for pair in step:
            state = self.after(state, self._match(profile, pair))
        reliefs = tuple(each for each in state[1:-1] if each != self._no_reliefs)
        return Move(step, state[0], reliefs=reliefs, pairs=state[-1])

    def after(self, state: Packed, move: Move) -> Packed:
        envies, *reliefs, made = state
        for offered in move.reliefs:
            if self.comparisons.keeps_least:
                reliefs[0] -= self.above(reliefs[0], offered)
                continue
            for place, kept in enumerate(reliefs):  # each keeps the greater relief, and hands the other down
                more = self.above(offered, kept)
                reliefs[place], offered = kept + more, offered - more
        return envies + move.rises, *reliefs, made | move.pairs

    def _unfair(self, state: Packed) -> int:
        """The guard bits of the comparisons whose envy is above the allowance."""
        return ~(self.guards + self.bias + sum(state[1:-1]) - state[0]) & self.guards

    def fair_among(self, state: Packed, moves: Iterable[Move], slack: int = 0) -> list[Move]:
        """With so much more envy allowed."""
        state = (state[0] - slack, *state[1:]) if slack else state
        return [move for move in moves if not move.pairs & state[-1] and not self._unfair(self.after(state, move))]

    def candidates(self, state: Packed, profile: int, deadline: Deadline) -> Iterator[Step]:
        """A round is built a match at a time, and given up once an unfair comparison has no match left to come."""
        played, touching = self.played, self.comparisons.touching
        if played.rules.mode == "time":
            yield from played.allowed_steps(profile)
            return
        waiting = [[self.pack((n, 1 << self.width - 1) for n in numbers) for numbers in side] for side in touching]
        options, stack = played.allowed_pairs(profile), [(state, tuple[Pair, ...]())]
        tried = 0
        while stack:
            deadline.check()
            tried += 1
            if not tried % 16:
                yield ()
            state, chosen = stack.pop()
            if (i := len(chosen)) == len(options):
                yield chosen
                continue
            free, children = set(range(len(options))) - {k for _, k in chosen}, []
            for k in free.intersection(options[i]):
                if not (move := self._match(profile, (i, k))).pairs & state[-1]:
                    unfair = self._unfair(after := self.after(state, move))
                    for guards in (
                        (*waiting[0][i + 1 :], *(waiting[1][other] for other in free - {k})) if unfair else ()
                    ):
                        unfair &= ~guards
                    if not unfair:
                        children.append((after, (*chosen, (i, k))))
            stack += sorted(children, key=lambda child: self.tension(child[0]), reverse=True)

    def hardness(self, state: Packed) -> int:
        """The envies and the negated reliefs in one integer, since an allowance may fall."""
        return state[0] + sum(self.bias - reliefs << r * self.bits for r, reliefs in enumerate(state[1:-1], 1))

    def forget(self, state: Packed, credit: int) -> Packed:
        return state[0] + self.above(self.bias - credit * self.ones, state[0]), *state[1:]

    def made(self, state: Packed) -> set[Pair]:
        pairs = product(range(self.played.size[0]), range(self.played.size[1]))
        return {pair for pair in pairs if self._bits([pair]) & state[-1]}

    def standing(self, state: Packed, clock: int = 0) -> list[list[int]]:
        reliefs = zip(*(self.amounts(self.bias + each) for each in state[1:-1]))
        return as_rows(self.played, self.amounts(state[0]), reliefs, self.made(state), clock)
