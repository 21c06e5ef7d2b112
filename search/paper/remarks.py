"""The paper's remark in section 1.4, that EF1 and EFX coincide for 0/1 values."""

from itertools import combinations_with_replacement, product

from ...market.classes.market_class import MarketClass
from ...market.fairness.notions import notion_of
from ...market.model.rules import Mode, Rules
from ...verify.engines.question import Question
from ...verify.solving.asking import schedule_counts
from .bench import Bench, Row, Shown, expect, pasted

_MODES: tuple[Mode, Mode] = ("rounds", "time")


def _disagreement(fairness: str, values: tuple[int, ...], most: int) -> list[list[int]] | None:
    """Two bundles on which a notion and EF1 differ. The order of their matches plays no part."""
    ef1, other = notion_of(Rules()), notion_of(Rules(fairness=fairness))
    bundles = [list(each) for size in range(most + 1) for each in combinations_with_replacement(values, size)]
    pairs = (list(pair) for pair in product(bundles, repeat=2))
    return next((pair for pair in pairs if ef1.is_fair(0, pair) != other.is_fair(0, pair)), None)


def ef1_is_efx(bench: Bench) -> Shown:
    most, markets, steps = 12, MarketClass("3x2" if bench.full else "2x2"), 6
    expect(not (found := _disagreement("efx", (0, 1), most)), f"they differ on the bundles {found}")
    for market, mode in product(markets.members(up_to_renaming=True), _MODES):
        ef1, efx = (Question(market, Rules(mode, fairness=name), steps, bench.deadline) for name in ("ef", "efx"))
        expect(list(schedule_counts(ef1)) == list(schedule_counts(efx)), f"they differ on {pasted(market)}")
    zeros, twos = _disagreement("efx0", (0, 1), most), _disagreement("efx", (0, 1, 2), 2)
    expect(zeros and twos, "the comparison cannot tell notions apart")
    return Shown(
        f"all pairs of bundles of up to {most} matches; the same numbers of fair schedules of up to {steps} steps, "
        f"in both modes, on all {markets}",
        f"not so if matches worth 0 count too (own and other bundle {zeros}), nor with a value of 2 ({twos})",
    )


EFX_REMARK = Row("ef1-is-efx", "For 0/1 values, EF1 is EFX (removing any match of positive value)", ef1_is_efx)
