"""Theorems 3.1, 5.1 and 6.1: the Python algorithms on every market of small classes, with every pick."""

import itertools
from collections.abc import Iterable, Iterator
from math import prod
from typing import cast

from ...algorithms.calling import Caller
from ...algorithms.catalogue import BUILT_IN
from ...algorithms.picking import Option, seeded_picker
from ...algorithms.promises import promises_of
from ...algorithms.running import audited_run
from ...algorithms.state import Algorithm, Choose, State
from ...market.classes.assumptions import SYMMETRIC_CYCLES
from ...market.classes.market_class import MarketClass, all_profiles
from ...market.model.market import Market, assemble
from ...market.model.rules import Rules
from ...market.model.step_forms import StepForm
from ...market.model.steps import indexed
from ...market.support.deadline import LimitReached, remaining
from ...verify.engines.portfolio import UNROLLINGS
from ...verify.engines.question import Question
from ...verify.regression.checking import check_algorithm
from ...verify.regression.choosing_runs.exploration import Explorer
from ..taking_census.enumeration import Enumeration
from .bench import Bench, Row, Shown, expect, listed, pasted

ROUNDS, TIME = Rules("rounds", max_weight=True), Rules("time")


def explore(bench: Bench, algorithm: Algorithm, rules: Rules, markets: Iterable[Market], horizon: int) -> int:
    """Follow every pick on each market, and return the number of markets."""
    explorer, count = Explorer(Caller(algorithm, rules, step_timeout=30), bench.deadline, 10**15), 0
    with explorer.caller.watched(bench.deadline):
        for market in markets:
            count += 1
            if failure := explorer.explore(market, horizon):
                expect(False, f"{failure.fault}, on {pasted(failure.market)}")
    return count


def _encode_runs(bench: Bench, name: str, rules: Rules, markets: Iterable[Market], horizon: int) -> int:
    """Hold a seeded run on each market against both encodings."""
    count = 0
    for count, market in enumerate(markets, 1):
        run = audited_run(
            name, Caller(BUILT_IN[name].choose, rules), market, horizon, seeded_picker(count), bench.deadline
        )
        bench.deadline.check()
        expect(run.verdict == "fair", f"{run.fault}, on {pasted(market)}")
        for engine, unrolling in UNROLLINGS.items():
            admitted = unrolling(Question(market, rules, horizon, bench.deadline)).admits(
                indexed(market, rules, run.schedule)
            )
            expect(admitted, f"the {engine} encoding rejects a run on {pasted(market)}")
    return count


def representatives(*classes: MarketClass) -> Iterator[Market]:
    return (market for markets in classes for market, _ in Enumeration(markets))


def _given(algorithm: Algorithm) -> str:
    """States were merged on the strength of these promises."""
    return f"given that the code is {promises_of(algorithm)}"


def _encoded(count: int, which: str) -> str:
    return f"a run on each of the {count} {which} satisfies the SAT and z3 encodings"


def theorem_3_1(bench: Bench) -> Shown:
    algorithm = BUILT_IN["symmetric-binary"].choose
    static = [MarketClass((n, n), values, symmetric=True) for n in (2, 3, 4) for values in ("0,1", "1/2,1")]
    rounds = 5 if bench.full else 3
    count = explore(bench, algorithm, ROUNDS, representatives(*static[:4]), 8)
    count += explore(bench, algorithm, ROUNDS, representatives(*static[4:]), rounds)
    adversaries = {2: 8, 3: 3 if bench.full else 2}
    for n, horizon in adversaries.items():
        menu = assemble(list(all_profiles(MarketClass((n, n), symmetric=True))), "menu")
        explore(bench, algorithm, ROUNDS, [menu], horizon)
    encoded = _encode_runs(bench, "symmetric-binary", ROUNDS, representatives(*static[:4]), 6)
    return Shown(
        f"exhaustive, every pick: all {count} symmetric markets up to renaming with a = 0 or 1/2, for 8 rounds at 2x2 "
        f"and 3x3 and {rounds} at 4x4; every adversary with a = 0, for {adversaries[2]} rounds at 2x2 and "
        f"{adversaries[3]} at 3x3; {_given(algorithm)}; {_encoded(encoded, 'up to 3x3')}"
    )


def theorem_5_1(bench: Bench) -> Shown:
    small, large = (
        [each for size in sizes for each in Enumeration(MarketClass(size, assume=SYMMETRIC_CYCLES))]
        for sizes in (("2x2", "2x3"), ("3x3",))
    )
    algorithm, steps = BUILT_IN["symmetric-cycles"].choose, 8 if bench.full else 5
    explore(bench, algorithm, TIME, (market for market, _ in small), 8)
    explore(bench, algorithm, TIME, (market for market, _ in large), steps)
    encoded = _encode_runs(bench, "symmetric-cycles", TIME, (market for market, _ in small), 8)
    return Shown(
        f"exhaustive, every pick, up to renaming: 0/1 markets with only symmetric cycles, for 8 steps at 2x2 and 2x3, "
        f"and {steps} at 3x3 ({len(large)} classes, {sum(orbit for _, orbit in large):,} markets); "
        f"{_given(algorithm)}; {_encoded(encoded, 'below 3x3')}"
    )


def _for_all_real_values(bench: Bench, algorithm: Algorithm, markets: MarketClass) -> None:
    seconds = max(remaining(bench.deadline), 0)
    result = check_algorithm(algorithm, markets, mode="time", horizon=prod(markets.size), timeout=seconds)
    if result.verdict == "unknown":
        raise LimitReached(result.scope)
    expect(result.exhaustive, result.summary())


def theorem_6_1(bench: Bench) -> Shown:
    classes = [MarketClass("2x2", "0,1,2"), MarketClass("2x3"), MarketClass("3x2")]
    classes += [MarketClass("2x4"), MarketClass("2x3", "1,2,4", symmetric=True)] if bench.full else []
    algorithm = BUILT_IN["two-agents"].choose
    count = sum(explore(bench, algorithm, TIME, representatives(each), 4 * max(each.size)) for each in classes)
    encoded = _encode_runs(bench, "two-agents", TIME, representatives(MarketClass("2x2")), 8)
    sizes = ["2x2", "2x3", "3x2", "2x4"] + (["2x5"] if bench.full else [])
    for size in sizes:
        _for_all_real_values(bench, algorithm, MarketClass(size, "any"))
    return Shown(
        f"the code itself is proved for all real values and every pick, on symbols, for one stage at {listed(sizes)}; "
        f"exhaustive, every pick, two stages, one labelling of each of {count:,} classes: {listed(classes)}; "
        f"{_encoded(encoded, '0/1 classes at 2x2')}; (i+1) mod 2 is read as the other agent"
    )


def most_iterations(bench: Bench, name: str, rules: Rules, markets: Iterable[Market], horizon: int) -> int:
    """The most iterations that the algorithm's while loop makes: each takes one pick, after the first."""
    algorithm, numbers_of_picks = cast(Choose, BUILT_IN[name].choose), set[int]()

    @promises_of(algorithm)
    def counting(state: State) -> StepForm:
        picks = itertools.count()

        def pick(options: Iterable[Option]) -> Option:
            next(picks)
            return state.pick(options)

        step = algorithm(State(state._profile, state._history, pick))
        numbers_of_picks.add(next(picks))
        return step

    explore(bench, counting, rules, markets, horizon)
    return max(numbers_of_picks) - 1


THEOREM_3_1 = Row(
    "theorem-3.1",
    "Algorithm 1 is EF1 over rounds and of maximum weight, for dynamic symmetric binary values",
    theorem_3_1,
)
THEOREM_5_1 = Row("theorem-5.1", "Algorithm 2 is EF1 over time, for 0/1 values with only symmetric cycles", theorem_5_1)
THEOREM_6_1 = Row("theorem-6.1", "Algorithm 4 is EF1 over time, when one side has two agents", theorem_6_1)
