"""Weighted EF1 is added by the recipe in docs/architecture.md, and everything then agrees with brute force."""

from fractions import Fraction
from itertools import permutations, product

import brute_requirements
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules, audit
from ef1.market.fairness import notions
from ef1.market.fairness.notions.notion import Notion
from ef1.market.model import requirements
from ef1.market.model.requirements import Requirement
from ef1.search import census, search, search_items
from ef1.verify import check, solve
from ef1.verify.engines import portfolio
from ef1.verify.engines.explicit import depth_first

from certificates import genuine
from support import draw_schedule, markets, through_json

WEIGHTS = 1, 3, 2, 1  # of the first agents of each side
SHARES = [6 // weight for weight in WEIGHTS]  # whole numbers in proportion to 1 / weight


class WeightedEnvyFree(Notion):
    """v_i(X_i) / w_i >= v_i(X_j less its best match) / w_j."""

    greatest_multiple = max(SHARES)

    def is_fair(self, i, bundles):
        return all(SHARES[i] * sum(bundles[i]) >= SHARES[j] * sum(sorted(b)[:-1]) for j, b in enumerate(bundles))

    def effect(self, comparison, agents, holder, value):
        rise = SHARES[holder] * value
        return (rise, rise) if holder == comparison.rival else (-rise, None)

    def ways_to_be_unfair(self, i, rivals, bundles):
        for j in (j for j in rivals if bundles[j]):
            yield [SHARES[j] * (sum(bundles[j]) - value) - SHARES[i] * sum(bundles[i]) for value in bundles[j]]

    def unit(self, scale, agents):
        return 6 * scale

    def complaint(self, rival, least, envy, allowance):
        return f"envies {rival} by {envy} for each unit of weight, and may by {allowance}"


@pytest.fixture(autouse=True, scope="module")
def with_the_notion():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(notions.NOTIONS, "wef1", WeightedEnvyFree)
        patch.setitem(requirements.NOTION_NAMES, "wef1", "WEF1")
        requirements.WITHOUT_A_FACTOR.add("wef1")
        patch.setattr(brute_requirements, "is_met", is_met)
        yield
    requirements.WITHOUT_A_FACTOR.remove("wef1")


def is_met(notion, factor, i, bundles, on_chores, others=brute_requirements.is_met):
    if notion != "WEF1":
        return others(notion, factor, i, bundles, on_chores)
    mine = Fraction(sum(bundles[i]), WEIGHTS[i])
    return all(
        not theirs or any(mine >= Fraction(sum(theirs) - value, WEIGHTS[j]) for value in theirs)
        for j, theirs in enumerate(bundles)
    )


def longest(market, require, horizon, **options):
    return brute_requirements.Question(market, require, horizon, **options).longest(horizon)


def reached(solution, horizon):
    return min(solution.longest, horizon) if solution.verdict == "impossible" else horizon


def is_certified(result):
    checked = check(through_json(result.certificate()))
    return checked and checked.proves == result.proves


LISTS = [["WEF1"], ["WEF1 for left"], ["WEF1 every 2"], ["WEF1 at end"], ["WEF1 for right", "EF2"]]
OPTIONS = st.fixed_dictionaries({"mode": st.sampled_from(["rounds", "time"]), "max_weight": st.booleans()})


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ["auto", "explicit", "sat", "z3"])
@settings(max_examples=40)
@given(markets(), st.sampled_from(LISTS), OPTIONS)
def test_one_market(engine, market, require, options):
    solution = solve(market, horizon=4, require=require, engine=engine, **options)
    assert reached(solution, 4) == longest(market, require, 4, **options)
    assert is_certified(solution)


@pytest.mark.slow
@settings(max_examples=200)
@given(markets(kinds=["static"]), OPTIONS, st.booleans())
def test_for_all_time(market, options, is_compiled):
    with pytest.MonkeyPatch.context() as patch:
        if is_compiled and max(market.values) < 100:
            patch.setattr(portfolio, "_BEFORE_COMPILING", -1)
            patch.setattr(depth_first.DepthFirst, "work", lambda _: [None])
        solution = solve(market, require=["WEF1"], timeout=2, **options)
    if solution.verdict != "unknown":
        assert reached(solution, 5) == longest(market, ["WEF1"], 5, **options)
        assert is_certified(solution)


def test_making_every_pair_once_is_no_loop():
    """In rounds both agents get one match each time, so the one with the weight 3 falls ever further behind."""
    solution = solve(Market([[1, 1], [1, 1]], symmetric=True), require=["WEF1"])
    assert (solution.verdict, solution.longest) == ("impossible", 1) and is_certified(solution)


@settings(max_examples=25)
@given(markets(kinds=["menu"], most=2), OPTIONS)
def test_an_adversary(market, options):
    solution = solve(market, horizon=3, require=["WEF1"], **options)
    assert reached(solution, 3) == longest(market, ["WEF1"], 3, **options)
    assert is_certified(solution)


@settings(max_examples=25)
@given(markets(), st.sampled_from(["rounds", "time"]), st.booleans(), st.data())
def test_an_audit(market, mode, whole, data):
    _, schedule = draw_schedule(data, market, mode)
    report = audit(market, schedule, mode=mode, require=["WEF1"], find_all=whole)
    bad = brute_requirements.Question(market, ["WEF1"], mode=mode).first_bad_step(schedule)
    assert (report.fault and report.fault.step) == bad


CLASSES = [
    ("2x1", "1,2", {}, "time", 4),
    ("2x2", "0,1", {}, "rounds", 2),
    ("2x2", "0,1", {"symmetric": True}, "time", 3),
    ("2x2", "1,2", {"identical": True}, "time", 4),
    ("2x1", "0,1", {"dynamic": "offline"}, "time", 3),
    ("3x1", "1,3", {}, "time", 4),
    ("1x3", "0,1", {}, "rounds", 3),
    ("2x2", "0,1", {}, "time", 4),
]


@pytest.mark.slow_after(6)
@pytest.mark.parametrize(("members", "require", "max_weight"), [*product(CLASSES, LISTS[::3], [False, True])])
def test_a_small_search(members, require, max_weight):
    size, values, kind, mode, horizon = members
    family, options = MarketClass(size, values, **kind), {"mode": mode, "max_weight": max_weight}
    every = family.members(steps=horizon if family.dynamic else None)
    failing = (market for market in every if longest(market, require, horizon, **options) < horizon)
    found = search(family, horizon=horizon, require=require, workers=1, **options)
    assert found.verdict == ("counterexample" if any(failing) else "none") and is_certified(found)
    assert not found.market or longest(found.market, require, horizon, **options) < horizon


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("agents", "values"), [(2, "any"), (2, "1,3"), (3, "any"), (2, "0,1")])
def test_arriving_items(agents, values):
    found = search_items(agents, 4, values=values, require=["WEF1"], workers=1)
    levels = [0, 1, 4] if values == "any" else list(map(int, values.split(",")))
    tables = product(product(levels, repeat=4), repeat=2) if agents == 2 else ()
    if found.market:
        assert longest(found.market, ["WEF1"], 4, mode="time") < 4
    else:
        assert all(longest(Market.from_items(table), ["WEF1"], 4, mode="time") == 4 for table in tables)
    assert found.verdict != "unknown" and is_certified(found)


def test_what_rests_on_renaming_is_refused():
    with pytest.raises(InputError, match="tell the agents apart"):
        census(MarketClass("2x2"), require=["WEF1"])
    weighted = Rules(mode="time", require=["WEF1 for left"]).to_json()
    renamings = genuine("renamings")
    assert "cannot be renamed" in check(renamings | {"format": 5, "rules": weighted}).reason
    table = search(MarketClass("2x1", "1,2"), mode="time", horizon=3, require=["WEF1"]).certificate()
    assert table["kind"] == "table" and check(table)
    del table["table"][1]  # a renaming of it is still there
    assert "leaves out markets" in check(table).reason


@pytest.mark.parametrize("name", [*notions.NOTIONS, "wef1"])
def test_a_notion_says_truly_whether_agents_are_interchangeable(name):
    notion = notions.NOTIONS[name](Requirement(fairness=name), signed=False)
    if notion.judges_each_agent:
        verdicts = [
            {notion.is_fair(order.index(0), [bundles[j] for j in order]) for order in permutations(range(3))}
            for bundles in product([[], [1], [1, 1], [2, 1, 1]], repeat=3)
        ]
        assert all(len(each) == 1 for each in verdicts) == notion.agents_are_interchangeable
