import copy
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules, same_up_to_renaming
from ef1.market.classes.symmetries import canonical
from ef1.market.model.renaming import renamings
from ef1.market.support.deadline import Deadline
from ef1.search import search
from ef1.search.methods.covers import pool
from ef1.search.methods.covers.covering import Covering, CoverSearch
from ef1.verify import check, solve
from ef1.verify.checker.classes.cover_formula import CoverFormula, Domain
from ef1.verify.checker.classes.covers import Cover, rebuild, stored_shapes
from ef1.verify.engines.sat.cadical import Cadical, refute

import brute
from support import FIGURE_3, through_json


def certified(finding):
    result = check(through_json(finding.certificate()))
    assert result.verdict == "valid", result
    return result.claim


@pytest.mark.parametrize("mode", ["rounds", "time"])
@pytest.mark.parametrize("max_weight", [False, True])
@pytest.mark.parametrize(
    ("size", "values", "symmetric"),
    [
        ((2, 2), (0, 1), False),
        ((1, 3), (0, 1), False),
        ((2, 1), (1, 2, 4), False),
        ((2, 3), (0, 1, 2), True),
        ((2, 3), (0, 1), True),
    ],
)
def test_static_classes_agree_with_plain_enumeration(size, values, symmetric, mode, max_weight):
    options = {"mode": mode, "max_weight": max_weight}
    tables = [Market(*table) for table in brute.all_tables(size, values, symmetric)]
    impossible = [market for market in tables if brute.longest(market, 4, **options) < 4]
    markets = MarketClass(size, values, symmetric=symmetric)
    every, one = (search(markets, horizon=4, find_all=flag, **options) for flag in (True, False))
    assert sorted(canonical(market) for market in every.markets) == sorted(set(map(canonical, impossible)))
    assert one.verdict == every.verdict == ("counterexample" if impossible else "none")
    certified(one)
    if impossible:

        def raised(market):
            return sum(value != values[0] for value in market.profiles[0].entries())

        assert one.market in impossible and raised(one.market) == min(map(raised, impossible))


@pytest.mark.parametrize(
    ("size", "symmetric", "mode", "horizon", "max_weight"),
    [
        ((2, 1), False, "time", 3, False),
        ((1, 2), False, "rounds", 3, False),
        ((2, 2), True, "rounds", 2, True),
        ((3, 1), True, "time", 3, False),
    ],
)
def test_offline_classes_agree_with_plain_enumeration(size, symmetric, mode, horizon, max_weight):
    tables = [Market(*table) for table in brute.all_tables(size, (0, 1), symmetric)]
    sequences = map(Market.from_steps, product(tables, repeat=horizon))
    impossible = {canonical(m) for m in sequences if brute.longest(m, horizon, mode, max_weight) < horizon}
    markets = MarketClass(size, symmetric=symmetric, dynamic="offline")
    found = search(markets, mode=mode, horizon=horizon, max_weight=max_weight, find_all=True)
    assert set(map(canonical, found.markets)) == impossible
    certified(found)


@pytest.mark.slow
def test_the_offline_counterexamples_of_theorem_4_1():
    found = search(MarketClass("2x2", dynamic="offline"), horizon=2, find_all=True)
    assert len(found.markets) == 3 and sum(canonical(market)[1] for market in found.markets) == 24
    assert any(same_up_to_renaming(market, FIGURE_3) for market in found.markets)
    for values in ("0,1", "any"):
        unbounded = search(MarketClass("2x2", values, dynamic="offline"))
        assert (unbounded.longest, len(unbounded.market.profiles)) == (1, 2)


@pytest.mark.parametrize(("mode", "longest"), [("time", 5), ("rounds", 1)])
def test_the_adversary_wins_at_2x2(mode, longest):
    found = search(MarketClass("2x2", dynamic="online"), mode=mode)
    assert found.longest == solve(found.market, mode=mode).longest == longest
    assert "counterexample among" in certified(found)
    assert search(MarketClass("2x2", dynamic="online"), mode=mode, horizon=longest).verdict == "none"


def test_a_large_online_class_is_refuted_from_a_part_of_it():
    for values in ("0,1", "any"):
        found = search(MarketClass("3x3", values, dynamic="online"))
        assert brute.longest(found.market, found.longest + 1) == found.longest
        certified(found)


def test_the_symmetric_game_is_won():
    markets = MarketClass("2x2", symmetric=True, dynamic="online")
    assert "for 12 steps" in search(markets, mode="time", horizon=12).summary()
    assert certified(search(markets, mode="time")).endswith("for ever.")


def test_the_open_question_is_settled_from_the_class_alone():
    found = search(MarketClass("4x4", "1,2,4"), mode="time")
    assert found.longest == solve(found.market, mode="time").longest and found.market.values <= {1, 2, 4}
    certified(found)


@pytest.mark.parametrize(
    ("markets", "options"),
    [
        (MarketClass("3x3", "any"), {"mode": "time"}),
        (MarketClass("4x4", "any"), {}),
        (MarketClass("4x4", "1,2,4"), {}),
        (MarketClass("3x4", "0,1/2,1"), {}),
        (MarketClass("3x3", "any", symmetric=True), {"mode": "time", "up_to": 2}),
        (MarketClass("4x4", symmetric=True), {"max_weight": True}),
        (MarketClass("1x1", "any", dynamic="online"), {"max_weight": True}),
        (MarketClass("3x3", "5"), {"max_weight": True}),
        (MarketClass("1x4", "any"), {"mode": "time"}),
    ],
    ids=str,
)
def test_classes_without_counterexamples(markets, options):
    assert certified(search(markets, **options)).startswith(f"All {markets}")


@pytest.mark.slow
def test_a_cover_with_a_needed_lasso_removed_is_rejected():
    markets = MarketClass("4x4")
    document = search(markets, mode="time").certificate()
    needed = 0
    for number in range(len(document["lassos"])):
        fewer = copy.deepcopy(document)
        del fewer["lassos"][number]
        cover = Cover(None, fewer["lassos"], stored_shapes(fewer["shapes"]), fewer["lemmas"])
        with Cadical(rebuild(Domain(markets, Rules("time"), None), cover, Deadline()).cnf, Deadline()) as solver:
            if solver.solve() is not None:
                needed += 1
                assert check(fewer).verdict == "invalid"
    assert needed
    assert "dropped valuation" in check(document | {"shapes": [[[0, 0, 0, 0]]] * 2}).reason
    assert check(document | {"class": MarketClass("4x4", "1,2,4").to_json()}).verdict == "invalid"


@settings(max_examples=120)
@given(
    st.sampled_from(
        [
            ((2, 2), (0, 1, 2), True),
            ((2, 2), (0, 1), False),
            ((2, 3), (0, 1), True),
            ((3, 3), (0, 1), True),
            ((1, 3), (1, 3), False),
        ]
    ),
    st.sampled_from(["rounds", "time"]),
    st.sampled_from([1, 1, 2]),
    st.data(),
)
def test_the_cover_formula_has_exactly_the_uncovered_markets(shape, mode, up_to, data):
    """Up to renaming, which also shows that breaking symmetry loses no market."""
    size, values, symmetric = shape
    markets, tables = MarketClass(size, values, symmetric=symmetric), list(brute.all_tables(*shape))
    options = brute.steps(brute.profiles_of(Market(*tables[0]), mode)[0], mode, False)
    steps = data.draw(st.lists(st.sampled_from(options), min_size=2, max_size=4))
    domain = Domain(markets, Rules(mode, up_to=up_to), len(steps))
    formula = CoverFormula(domain, None)
    formula.add_lasso(domain.demands(steps, None), renamings(size))
    orbit = brute.orbit(*data.draw(st.sampled_from(tables)))
    covered = any(brute.first_bad_step(Market(*table), steps, mode, False, up_to) is None for table in orbit)
    with Cadical(formula.cnf, Deadline()) as solver:
        models = [
            solver.solve([formula.selectors[s, i][tuple(map(values.index, table[s][i]))] for s, i in domain.agents])
            for table in orbit
        ]
    assert any(model is not None for model in models) != covered


@pytest.mark.slow
def test_lazy_images_give_the_same_verdicts(monkeypatch):
    monkeypatch.setattr(pool, "ALL_IMAGES_UP_TO", 0)
    for markets, mode in ((MarketClass("4x4", "0,1,2"), "rounds"), (MarketClass("3x4"), "time")):
        found = search(markets, mode=mode)
        assert "renamings" in found.certificate()["lassos"][0] and certified(found).startswith("All")


@pytest.mark.parametrize("symmetric", [False, True])
def test_real_values_are_covered_with_farkas_lemmas_where_rankings_fail(symmetric, monkeypatch):
    """Static classes fall back on this for all time. No small one needs to, so a dynamic one is given to it here."""
    monkeypatch.setattr(CoverSearch, "_common_lasso", lambda *_: None)
    monkeypatch.setattr(Covering, "applies", lambda _: True)
    markets = MarketClass("2x1", "any", symmetric=symmetric, dynamic="offline")
    document = through_json(search(markets, mode="time", horizon=5).certificate())
    assert document["lemmas"] and check(document).verdict == "valid"
    assert (
        refute(
            rebuild(Domain(markets, Rules("time"), 5), Cover(5, document["lassos"], None, []), Deadline()).cnf,
            Deadline(),
        )
        is None
    )
    document["lemmas"][0]["terms"].pop()
    assert "no contradiction" in check(document).reason


def test_any_values_under_a_weight_condition():
    for symmetric in (False, True):
        found = search(MarketClass("2x2", "any", symmetric=symmetric), max_weight=True)
        assert brute.longest(found.market, found.longest + 1, max_weight=True) == found.longest
        assert max(found.market.values) <= 2


def test_limits_give_unknown():
    found = search(MarketClass("5x5", "0,1"), mode="time", timeout=0.5)
    assert found.verdict == "unknown" and "time limit" in found.limit
    assert search(MarketClass("2x2", "any", symmetric=True, dynamic="online"), horizon=2, up_to=2).verdict == "none"
    with pytest.raises(InputError, match="finite"):
        search(MarketClass("2x2", "any"), find_all=True)
