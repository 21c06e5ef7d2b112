"""Any notion in linear arithmetic, with a variable for each comparison's envy and reliefs after each step."""

from collections.abc import Iterable, Iterator
from itertools import product

from ...model.market import profile_index
from ...model.played import PlayedMarket
from ...support.smtlib import apply, real
from ..forms import Partners
from .ledger import Ledger


class Arithmetic:
    def __init__(self, played: PlayedMarket) -> None:
        self.played, self.start = played, Ledger(played)
        self.comparisons = self.start.comparisons

    def _envy(self, t: int, number: int) -> str:
        return f"envy_{t}_{number}" if t else real(self.start.envies[number])

    def _reliefs(self, t: int, number: int) -> list[str]:
        return [f"relief_{t}_{number}_{r}" if t else real(each) for r, each in enumerate(self.start.reliefs[number])]

    def no_harder(self, t: int, earlier: int) -> Iterator[str]:
        if self.played.rules.no_repeats:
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
        comparison, rises, reliefs = comparisons.all[number], [self._envy(t - 1, number)], self._reliefs(t - 1, number)
        for holder in comparisons.holders(comparison):
            name = f"{t}_{number}_{holder}"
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
