"""One table of items gets one answer, in whatever form it comes. On a large one, classical algorithms go first."""

import json
from itertools import permutations
from random import Random

import brute_requirements
import pytest

from ef1.algorithms import play, run
from ef1.market import CumulativeMatching, Market, MarketClass, audit, generate, read_market
from ef1.search import search
from ef1.verify import check, check_algorithm, export, solve
from ef1.verify.engines import classical


def items(table):
    zeros = [[0] * len(table)]
    return Market.from_steps(({"left": [[v] for v in item], "right": zeros} for item in zip(*table)), signed=True)


def by_turns(state):
    return len(state.past) % 2, 0


ONES, TURNS = items([[1, 1, 1]] * 2), [[("1", "2")], [("3", "2")], [("1", "2")]]


def test_every_function_hands_out_one_item_a_step():
    results = [
        solve(ONES, require=["EFX0"]),
        solve(Market.from_menu([Market([[1], [1]], [[0, 0]])] * 2), require=["EFX0"], horizon=3),
        audit(ONES, TURNS, require=["EFX0"]),
        run(by_turns, ONES, require=["EFX0"]),
        check_algorithm(by_turns, [ONES], require=["EFX0"]),
        search(MarketClass("2x1", [1], dynamic="offline", one_sided=True), horizon=3, require=["EFX0"]),
    ]
    assert [result.verdict for result in results] == ["feasible", "feasible", "fair", "fair", "pass", "none"]
    assert [result.rules.mode for result in results] == ["time"] * len(results)
    assert list(map(list, play(by_turns, ONES))) == TURNS
    assert export(ONES, 3).text == export(ONES, 3, mode="time").text != export(ONES, 3, mode="rounds").text
    assert len(CumulativeMatching(ONES, TURNS).agents()) == 3


def test_so_does_every_command(ef1, tmp_path):
    (tmp_path / "ones.csv").write_text("Agent,g1,g2,g3\nAnn,1,1,1\nBo,1,1,1\n")
    market = read_market(tmp_path / "ones.csv", one_sided=True, in_order=True)
    (tmp_path / "ones.json").write_text(json.dumps(market.to_json()))
    asked = "--require", "EFX0", "--json"
    from_csv = ef1("solve", "ones.csv", "--one-sided", "--in-order", "--schedule", "steps.csv", *asked)[1]
    assert from_csv["verdict"] == "feasible"
    assert from_csv == ef1("solve", "ones.json", *asked)[1] == solve(market, require=["EFX0"]).to_json()
    assert ef1("audit", "ones.json", "steps.csv", *asked)[1]["verdict"] == "fair"
    assert ef1("solve", "ones.json", "--mode", "rounds", *asked)[1]["verdict"] == "impossible"


def test_a_schedule_with_dummies_is_of_rounds():
    result = audit(ONES, solve(ONES, mode="rounds").schedule)
    assert (result.verdict, result.rules.mode) == ("fair", "rounds")
    assert "--mode rounds" in str(run(lambda state: [(0, 0), (1, 1)], ONES).fault)


def test_a_two_sided_counterexample_that_looks_like_items_says_so():
    found = search(MarketClass("2x1", dynamic="offline"), horizon=3, require=["EFX0 for left"])
    assert "--mode rounds" in str(found)
    assert solve(Market.from_json(found.market.to_json()), mode="rounds", require=["EFX0 for left"]).longest < 3


def test_rounds_stay_if_they_are_chosen_or_the_market_is_two_sided():
    assert solve(ONES, mode="rounds", require=["EFX0"]).verdict == "impossible"
    drawn = [*MarketClass("2x1", dynamic="offline").members(steps=1), generate("additive", "2x1", values=[0], steps=1)]
    assert {solve(market).rules.mode for market in drawn} == {"rounds"}
    for dynamic in ("offline", "online"):
        found = search(MarketClass("2x1", dynamic=dynamic), require=["EFX0"], horizon=3)
        assert solve(found.market, require=["EFX0"], horizon=3).longest == found.longest


@pytest.mark.slow_after(4)
@pytest.mark.parametrize(
    ("least", "greatest", "require", "count"),
    [
        (0, 100, "SD-EF1 at end", 200),
        (-100, 100, "EF1 at end", 200),
        (-100, 0, "EF1 at end", 200),
        (0, 100, "PO at end", 200),
        (0, 10**6, "SD-EF1 at end", 1000),
    ],
)
def test_many_items_need_no_search(least, greatest, require, count, monkeypatch):
    monkeypatch.setattr("ef1.verify.solving.deciding.decide", None)
    random = Random(0)
    market = items([[random.randint(least, greatest) for _ in range(count)] for _ in range(3)])
    solution = solve(market, signed=least < 0, require=[require])
    assert solution.verdict == "feasible" and check(solution.certificate())


def test_a_guess_that_is_unfair_is_not_taken(monkeypatch):
    monkeypatch.setattr(classical, "_allocations", lambda table, _: [dict.fromkeys(range(len(table[0])), 0)])
    solution = solve(market := items([[1] * 24] * 2))
    assert solution.verdict == "feasible" and audit(market, solution.schedule)
    assert solve(items([[1] * 25] * 2), require=["EF at end"]).verdict == "impossible"


def test_the_algorithms_keep_their_theorems():
    random = Random(0)
    for _ in range(300):
        agents, count = random.randint(2, 4), random.randint(1, 9)
        mixed = [[random.randint(-3, 3) for _ in range(count)] for _ in range(agents)]
        goods = [list(map(abs, row)) for row in mixed]
        greatest_first = sorted(range(count), key=goods[0].__getitem__, reverse=True)
        for table, owners, notion in [
            (goods, classical.round_robin(goods, range(count), range(agents)), "SD-EF1"),
            (mixed, classical.double_round_robin(mixed), "EF1"),
            ([goods[0]] * agents, classical.to_the_neediest([goods[0]] * agents, greatest_first), "EFX"),
        ]:
            assert sorted(owners) == list(range(count))
            for i, j in permutations(range(agents), 2):
                bundles = [[table[i][item] for item in owners if owners[item] == holder] for holder in (i, j)]
                assert brute_requirements.is_met(notion, 1, 0, bundles, False)
