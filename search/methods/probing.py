"""For a class that cannot be exhausted: look for a counterexample in its parts with few values."""

from collections.abc import Iterable, Iterator

from ...market.classes.market_class import (
    MarketClass,
    finite_values,
)
from ...market.model.market import Market
from ...market.model.rules import Rules
from ...market.support.deadline import Deadline, LimitReached
from ...verify.solving.verdicts import Writer
from .method import SAMPLES, Method, Pause, in_order

Parts = Iterable[tuple[MarketClass, Iterable[Method]]]  # each with the methods that can exhaust it


class Probing(Method):
    """It can find a counterexample, and never shows that there is none."""

    is_exhaustive = welcomes_annealing = False

    def __init__(
        self, markets: MarketClass, rules: Rules, horizon: int | None, deadline: Deadline, every: bool, parts: Parts
    ) -> None:
        super().__init__(markets, rules, horizon, deadline, every)
        self.parts = parts

    def applies(self) -> bool:
        return self.has_known_values and not self.markets.one_sided and not self.every

    def work(self) -> Iterator[Market | Pause]:
        tried: list[str] = []
        for markets, exhaustive in self.parts:
            methods, values = list(exhaustive), "{" + ", ".join(map(str, finite_values(markets))) + "}"
            try:
                yield from in_order(methods) if methods else self.samples(markets)
            except LimitReached as limit:
                where = "" if markets == self.markets else f", while trying only the values {values}"
                where += "" if methods else ", while sampling"
                raise LimitReached("; ".join([f"{limit}{where}", *_nothing_in(tried)])) from None
            tried.append(f"{'all' if methods else f'{SAMPLES:,} samples'} with values in {values}")
        raise LimitReached("; ".join(["the class is too large to exhaust", *_nothing_in(tried)]))

    def writer(self) -> Writer:
        raise AssertionError("probing proves nothing")


def _nothing_in(tried: list[str]) -> list[str]:
    return [f"no counterexample among {', nor '.join(tried)}"] if tried else []
