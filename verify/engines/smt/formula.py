"""The question "is there a fair schedule of so many steps?" in SMT-LIB, one step at a time.

A Boolean variable says whether a pair meets on a step, and real variables carry each envy and allowance from step to
step. The text is plain SMT-LIB, so that the z3 engine and the export to other solvers use the very same formula.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, product
from typing import Protocol

from ....market.fairness.ledgers import ComparisonLedger
from ....market.fairness.rule_properties import EFK_FORM, holds
from ....market.model.market import profile_index
from ....market.model.played import PlayedMarket, blocks_of
from ....market.model.profile import rivals
from ....market.model.rules import Rules, is_checkpoint, sole_requirement
from ....market.model.values import Value
from .smtlib import apply, exactly_one, real

Partners = tuple[list[list[str]], list[list[str]]]  # by side, agent and partner: the variable of that match


class Arithmetic(Protocol):
    """Fairness in SMT-LIB. Steps count from 1."""

    def stay_fair(self, t: int, partners: Partners) -> Iterator[str]: ...

    def no_harder(self, t: int, earlier: int) -> Iterator[str]:
        """Terms that all hold if the steps between the two can be repeated."""


def match(t: int, i: int, k: int) -> str:
    return f"x_{t}_{i}_{k}"


class SmtText:
    """`x_t_i_k` is true when left agent i meets right agent k on step t, counted from 1."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played = played
        self.blocks: list[Arithmetic] = [
            EfkArithmetic(block) if holds(block.rules, EFK_FORM) and not number else ComparisonArithmetic(block, number)
            for number, block in enumerate(blocks_of(played))
        ]

    def step(self, t: int) -> Iterator[str]:
        n, m = self.played.size
        grid = [[match(t, i, k) for k in range(m)] for i in range(n)]
        partners = grid, [list(column) for column in zip(*grid)]
        yield from self._one_allowed_step(t, partners)
        for block in self.blocks:
            yield from block.stay_fair(t, partners)

    def no_harder(self, t: int, earlier: int) -> Iterator[str]:
        return chain.from_iterable(block.no_harder(t, earlier) for block in self.blocks)

    def _one_allowed_step(self, t: int, partners: Partners) -> Iterator[str]:
        grid = partners[0]
        for row, options in zip(grid, self.played.allowed_pairs(profile_index(self.played, t - 1))):
            for k, name in enumerate(row):
                yield f"(declare-const {name} Bool)" + ("" if k in options else f" (assert (not {name}))")
        everything = [[name for row in grid for name in row]]
        for number, group in enumerate([*grid, *partners[1]] if self.played.rules.mode == "rounds" else everything):
            yield from exactly_one(f"some_{t}_{number}", group)


class ComparisonArithmetic:
    """Any notion, with a variable for each comparison's envy and reliefs after each step."""

    def __init__(self, played: PlayedMarket, block: int) -> None:
        self.played, self.start = played, ComparisonLedger(played)
        self._block = f"_r{block}" if block else ""  # it keeps the variables of several requirements apart
        self.comparisons = self.start.comparisons

    def _envy(self, t: int, number: int) -> str:
        return f"envy_{t}_{number}{self._block}" if t else real(self.start.envies[number])

    def _reliefs(self, t: int, number: int) -> list[str]:
        return [
            f"relief_{t}_{number}_{r}{self._block}" if t else real(each)
            for r, each in enumerate(self.start.reliefs[number])
        ]

    def no_harder(self, t: int, earlier: int) -> Iterator[str]:
        if self.played.rules.no_repeats or not is_checkpoint(self.played.rules, t - earlier):
            yield "false"
        for number in range(len(self.comparisons.all)):
            yield f"(<= {self._envy(t, number)} {self._envy(earlier, number)})"
            yield from (f"(>= {a} {b})" for a, b in zip(self._reliefs(t, number), self._reliefs(earlier, number)))

    def stay_fair(self, t: int, partners: Partners) -> Iterator[str]:
        if self.played.rules.no_repeats:
            yield from self._no_repeats(t, partners[0])
        for number in range(len(self.comparisons.all)):
            yield from self._compare(t, number, partners)

    def _no_repeats(self, t: int, grid: list[list[str]]) -> Iterator[str]:
        for i, k in product(*map(range, self.played.size)):
            before = f"made_{t - 1}_{i}_{k}" if t > 1 else str((i, k) in self.start.made).lower()
            yield f"(assert (not (and {before} {grid[i][k]})))"
            yield f"(declare-const made_{t}_{i}_{k} Bool) (assert (= made_{t}_{i}_{k} (or {before} {grid[i][k]})))"

    def _compare(self, t: int, number: int, partners: Partners) -> Iterator[str]:
        comparisons, profile = self.comparisons, self.played.profiles[profile_index(self.played, t - 1)]
        before = 0 if self.played.requirement.starts_afresh(t - 1) else t - 1
        comparison, rises, reliefs = (
            comparisons.all[number],
            [self._envy(before, number)],
            self._reliefs(before, number),
        )
        for holder in comparisons.holders(comparison):
            name = f"{t}_{number}_{holder}{self._block}"
            options = list(zip(partners[comparison.side][holder], comparisons.options(comparison, holder, profile)))
            yield from _selected(f"rise_{name}", ((x, rise) for x, (rise, _) in options), 0)
            rises.append(f"rise_{name}")
            if offers := [(x, relief) for x, (_, relief) in options if relief is not None]:
                yield from _selected(offered := f"offered_{name}", offers, comparisons.no_reliefs[0])
                for r, kept in enumerate(reliefs):
                    stays = f"({'<=' if comparisons.keeps_least else '>='} {kept} {offered})"
                    yield _defined(f"kept_{name}_{r}", f"(ite {stays} {kept} {offered})")
                    yield _defined(f"spare_{name}_{r}", f"(ite {stays} {offered} {kept})")
                    reliefs[r], offered = f"kept_{name}_{r}", f"spare_{name}_{r}"
        yield _defined(self._envy(t, number), apply("+", rises, "0.0"))
        yield from map(_defined, self._reliefs(t, number), reliefs)
        if is_checkpoint(self.played.rules, t):
            yield f"(assert (<= {self._envy(t, number)} {apply('+', self._reliefs(t, number), '0.0')}))"


def _defined(name: str, term: str) -> str:
    return f"(declare-const {name} Real) (assert (= {name} {term}))"


def _selected(name: str, options: Iterable[tuple[str, int]], otherwise: int) -> Iterator[str]:
    """The amount beside the one true variable, if there is one."""
    chosen = {variable: amount for variable, amount in options if amount != otherwise}
    amounts = sorted({otherwise, *chosen.values()})
    yield f"(declare-const {name} Real) (assert (<= {real(amounts[0])} {name} {real(amounts[-1])}))"
    yield from (f"(assert (=> {variable} (= {name} {real(amount)})))" for variable, amount in chosen.items())
    yield f"(assert {apply('or', [*chosen, f'(= {name} {real(otherwise)})'], 'true')})"


class EfkArithmetic:
    """It shares no logic with the CNF: the K best matches are kept as in the definition."""

    def __init__(self, played: PlayedMarket) -> None:
        self.played = played
        self.pairs = [
            (side, i, j)
            for side, i, j in rivals(played.size)
            if any(any(profile.sides[side][i]) for profile in played.profiles)
        ]

    def no_harder(self, t: int, earlier: int) -> Iterator[str]:
        return (f"(<= {_envy(t, pair)} {_envy(earlier, pair)})" for pair in self.pairs)

    def stay_fair(self, t: int, partners: Partners) -> Iterator[str]:
        profile = self.played.profiles[profile_index(self.played, t - 1)]

        def gets(side: int, i: int, j: int) -> list[tuple[Value, str]]:
            """For each positive value of i's, from the least: j's match is worth at least that to i."""
            values = profile.sides[side][i]
            return [
                (value, apply("or", (x for x, v in zip(partners[side][j], values) if v >= value), "false"))
                for value in sorted(set(values) - {0})
            ]

        for side, i in dict.fromkeys(pair[:2] for pair in self.pairs):
            yield from _amount(f"gain_{t}_{side}_{i}_{i}", gets(side, i, i))
        for pair in self.pairs:
            side, i, j = pair
            name, envy = f"{side}_{i}_{j}", _envy(t, pair)
            yield from _amount(f"gain_{t}_{name}", gets(side, i, j))
            yield f"(declare-const {envy} Real)"
            yield f"(assert (= {envy} (- (+ {_envy(t - 1, pair)} gain_{t}_{name}) gain_{t}_{side}_{i}_{i})))"
            yield from _pair_assertions(t, name, envy, f"gain_{t}_{name}", self.played.rules)


def _envy(t: int, pair: tuple[int, int, int]) -> str:
    return "envy_{}_{}_{}_{}".format(t, *pair) if t else "0.0"


def _amount(name: str, levels: list[tuple[Value, str]]) -> Iterator[str]:
    """A real that equals the greatest level whose condition holds, or 0. Bounds propagate well; `ite` does not."""
    yield f"(declare-const {name} Real) (assert (>= {name} 0.0))"
    below: Value = 0
    for value, reached in levels:
        yield f"(assert (ite {reached} (>= {name} {value}.0) (<= {name} {below}.0)))"
        below = value
    yield f"(assert (<= {name} {below}.0))"


def _pair_assertions(t: int, pair: str, envy: str, gain: str, rules: Rules) -> Iterator[str]:
    """Make step t fair for one ordered pair, given the terms for its envy and for the envied agent's new match."""
    best = [f"best_{t}_{pair}_{r}" for r in range(min(t, sole_requirement(rules).up_to))]
    old = [f"best_{t - 1}_{pair}_{r}" if r < t - 1 else "0.0" for r in range(len(best))]
    for r, new in enumerate(best):
        # The r-th best match so far is worth at most the old r-th best, unless the new one takes over.
        takes_over = [f"(<= {new} {gain})", *([f"(<= {new} {old[r - 1]})"] if r else [])]
        yield f"(declare-const {new} Real)"
        yield f"(assert (or (<= {new} {old[r]}) {apply('and', takes_over, 'true')}))"
    yield f"(assert (<= {envy} {apply('+', best, '0.0')}))"
