"""Rows on what the paper leaves open. Each search is given its class, and nothing else."""

from ...market.classes.generation import generate
from ...market.classes.market_class import MarketClass
from ...market.model.rules import Mode, Rules
from .bench import Bench, Row, Shown, expect, listed, pasted

_PROOFS = {None: "cover", "offline": "list of positions", "online": "strategy"}


def _row(name: str, statement: str, markets: MarketClass, mode: Mode, verdict: str) -> Row:
    def show(bench: Bench) -> Shown:
        found = bench.search(markets, Rules(mode))
        expect(found.verdict == verdict, found.summary())
        bench.certify(name, found)
        if found.market:
            scope = f"found by search among {markets}; longest {found.longest}, with a checked certificate"
            return Shown(scope, pasted(found.market))
        return Shown(f"all {markets}, for all time, by a checked {_PROOFS[markets.dynamic]}")

    return Row(name, statement, show)


def _three_against_many(bench: Bench) -> Shown:
    sizes = (3, 4) if bench.full else (3,)
    for g in sizes:
        solution = bench.solve(generate("groups", (3, 3 * g)), Rules("time"))
        expect(solution.longest == 3 * g, solution.summary())
        bench.certify(f"three-against-{3 * g}", solution)
    scope = f"g = {listed(sizes)} only, with a checked certificate; --coq writes the proof for every g"
    return Shown(scope, pasted(generate("groups", "3x9")), "constructed")


BEYOND = [
    _row(
        "time-4x4-impossible",
        "EF1 over time cannot always be achieved (the paper's open question)",
        MarketClass("4x4", "1,2,4"),
        "time",
        "counterexample",
    ),
    Row(
        "three-against-many",
        "With 0/1 values, three agents against three groups of g = 3 are EF1 over time for 3g steps, and no more",
        _three_against_many,
    ),
    _row(
        "time-3x3-exists",
        "EF1 over time can always be achieved at 3x3",
        MarketClass("3x3", "any"),
        "time",
        "none",
    ),
    _row(
        "rounds-4x4-exists",
        "EF1 over rounds can always be achieved at 4x4",
        MarketClass("4x4", "any"),
        "rounds",
        "none",
    ),
    _row(
        "time-2x2-online-impossible",
        "An adversary defeats EF1 over time at 2x2",
        MarketClass("2x2", dynamic="online"),
        "time",
        "counterexample",
    ),
    _row(
        "time-2x2-offline-exists",
        "With 0/1 values that change and are known in advance, EF1 over time can always be achieved at 2x2",
        MarketClass("2x2", dynamic="offline"),
        "time",
        "none",
    ),
    _row(
        "rounds-2x2-offline-impossible",
        "With a third value Theorem 3.1 fails, even if the values are known in advance",
        MarketClass("2x2", "0,1,3", symmetric=True, dynamic="offline"),
        "rounds",
        "counterexample",
    ),
    _row(
        "rounds-5x5-impossible",
        "EF1 over rounds can fail for static values with no weight condition",
        MarketClass("5x5", "0,1,2"),
        "rounds",
        "counterexample",
    ),
    _row(
        "time-5x5-impossible",
        "EF1 over time can fail with the values 0, 1 and 2",
        MarketClass("5x5", "0,1,2"),
        "time",
        "counterexample",
    ),
]
