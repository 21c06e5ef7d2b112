"""The proof by inequalities, against z3 on real values and against brute force on finite ones."""

from itertools import product
from random import Random

import brute_requirements
import pytest
import z3_classes
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from provers import proving

from ef1.market import InputError, Market, MarketClass, Rules
from ef1.market.classes.class_rules import for_class
from ef1.market.classes.market_class import value_range
from ef1.market.model.rules import ending_at
from ef1.market.support.deadline import Deadline
from ef1.search import census, search
from ef1.search.methods import simplex
from ef1.search.methods.hunt import annealing
from ef1.search.methods.hunt.question import HuntQuestion, can_anneal
from ef1.search.methods.inequalities import growing_formula
from ef1.search.methods.inequalities.growing_formula import GrowingFormula
from ef1.search.methods.inequalities.linear_search import LinearSearch
from ef1.verify import check, check_algorithm


@st.composite
def questions(draw, values):
    def seldom(*others, usual=False):
        return draw(st.sampled_from([usual] * 4 + list(others)))

    values, parts = draw(st.sampled_from(values)), {"identical": seldom(True)}
    options = {"mode": "time", "max_weight": seldom(True), "no_repeats": False}
    if draw(st.booleans()):
        size, horizon = draw(st.sampled_from([((2, 1), 3), ((2, 1), 4), ((3, 1), 3), ((2, 1), 2), ((3, 1), 4)]))
        parts |= {"one_sided": True, "dynamic": "offline", "same_order": seldom(True)}
        parts |= {"distinct": seldom(1, 2, usual=None), "period": seldom(2, usual=None)}
    else:
        size, horizon = draw(st.sampled_from([((2, 2), 2), ((1, 2), 3), ((2, 1), 2), ((2, 2), 3)]))
        parts |= {"symmetric": seldom(True, True), "dynamic": draw(st.sampled_from([None, "offline"]))}
        options |= {"mode": draw(st.sampled_from(["time", "rounds"])), "no_repeats": seldom(not options["max_weight"])}
    markets = MarketClass(size, values, signed=values != "any", **parts)
    require = draw(brute_requirements.requirements(value_range(markets), horizon))
    assume(not any("MMS" in text or "PO" in text for text in require) or (size[0] * size[1]) ** horizon < 30)
    return markets, require, horizon, options


def proved(markets, require, horizon, options):
    """The counterexample, or None once a certificate has been checked."""
    rules = Rules(require=require, signed=value_range(markets)[0] < 0, **options)
    prover = LinearSearch(markets, ending_at(for_class(markets, rules), horizon), horizon, Deadline())
    for found in prover.work():
        if isinstance(found, Market):
            assert found in markets and fails(found, markets, require, horizon, options)
            return found
    assert check(prover.writer()(Deadline()))
    return None


def fails(market, markets, require, horizon, options):
    truth = brute_requirements.Question(market, require, horizon, signed=True, **options)
    truth.on_chores = value_range(markets)[0] < 0
    return truth.longest(horizon) < horizon


@pytest.fixture(params=["as it is", "compiled", "split"])
def solver(request):
    with proving(request.param):
        yield


@pytest.mark.slow
def test_real_values_agree_with_z3(solver):
    @settings(max_examples=250)
    @given(questions(["any", "any", "chores", "mixed"]))
    def agree(question):
        markets, require, horizon, options = question
        assume(not markets.one_sided or not all("for right" in text.lower() for text in require))
        truth = z3_classes.has_a_counterexample(markets, require, horizon, **options)
        assert bool(proved(*question)) == truth
        found = search(markets, require=require, horizon=horizon, **options)
        assert found.verdict == ("counterexample" if truth else "none") and check(found.certificate())

    agree()


@pytest.mark.parametrize("examples", [12, pytest.param(200, marks=pytest.mark.slow)])
def test_finite_values_agree_with_enumeration(examples, solver):
    @settings(max_examples=examples)
    @given(questions([(0, 1), (1, 3), ("1/2", 2), (-1, 0), (-2, 1), (0, 1, 2)]))
    def agree(question):
        markets, require, horizon, options = question
        entries = len(GrowingFormula(markets, Rules(options["mode"]), horizon).formula.unknowns.entries)
        assume(len(markets.values) ** entries <= 256 and (not markets.period or len(markets.values) == 2))
        members = list(markets.members(steps=horizon if markets.dynamic else None))
        failing = [market for market in members if fails(market, *question)]
        assert bool(proved(*question)) == bool(failing)
        rules = ending_at(for_class(markets, Rules(require=require, signed=markets.values[0] < 0, **options)), horizon)
        if markets.dynamic and can_anneal(hunted := HuntQuestion(markets, rules, horizon)):
            judged = list(filter(annealing.Annealer(hunted, Deadline()).fails, members))
            unseen = "SD", "MMS", "separately", *(["for right"] if markets.one_sided else ["PO"])
            sees_all = not any(word in text for text in require for word in unseen)
            is_free = not (options["max_weight"] or options["no_repeats"])
            assert judged == failing if sees_all and is_free else set(judged) <= set(failing)

    agree()


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("notion", ["EF1", "EFX at end"])
def test_schedules_may_all_be_found_one_by_one(notion, solver, monkeypatch):
    monkeypatch.setattr(GrowingFormula, "_first_schedules", lambda _: [])
    markets = MarketClass("3x1", "any", dynamic="offline", one_sided=True)
    assert not proved(markets, [notion], 5, {"mode": "time"})
    monkeypatch.setattr(growing_formula, "MOST_AT_FIRST", 10)  # so that the images are cut short
    assert not proved(markets, [notion], 4, {"mode": "time"})


@pytest.mark.parametrize(("work", "greatest"), [(10**9, 3), (0, 3), (0, 4000), (0, 10**30)])
def test_the_simplex_gives_values_or_a_contradiction(work, greatest, monkeypatch):
    monkeypatch.setattr(simplex, "_WORK_BEFORE_COMPILING", work)
    random, kinds = Random(0), set()
    for width, count in product(range(1, 8), range(1, 30, 2)):
        system, rows = simplex.Inequalities(width), {}
        for _ in range(count):
            row = [random.randint(-greatest, greatest) for _ in range(width)]
            sign = random.choice([1, -1])
            rows[sign * system.add(row)] = [sign * entry for entry in row]
        kinds.add(type(found := system.solve(list(rows))))
        if isinstance(found, simplex.Contradiction):
            sums = [sum(w * rows[row][j] for row, w in zip(*found)) for j in range(width)]
            assert max(sums) <= 0 < max(found.rows) and min(found.weights) > 0
        else:
            assert min(found) >= 0 and all(sum(map(int.__mul__, rows[r], found)) >= (r > 0) for r in rows)
    assert len(kinds) == 2


@pytest.mark.parametrize(
    "structure", [{}, {"same_order": True}, {"distinct": 3}, {"period": 3}, {"identical": True}], ids=str
)
def test_the_local_search_finds_a_member_of_the_class(structure):
    markets = MarketClass("2x1", "any", dynamic="offline", one_sided=True, **structure)
    annealer = annealing.Annealer(HuntQuestion(markets, Rules("time", fairness="efx"), 6), Deadline())
    entries = annealing.work(annealing.Descent(1, 10**7), annealer).found
    market = GrowingFormula(markets, Rules("time"), 6).formula.unknowns.market(entries)
    assert market in markets and fails(market, markets, ["EFX"], 6, {"mode": "time"})
    fair = annealing.Annealer(HuntQuestion(markets, Rules("time"), 6), Deadline())
    assert annealing.work(annealing.Descent(1, 10**6), fair).found is None


@pytest.mark.parametrize(("factor", "is_enough"), [("499999/1000000", True), ("500001/1000000", False)])
def test_numbers_too_large_for_the_compiled_simplex_leave_the_verdict_exact(factor, is_enough):
    markets = MarketClass("2x1", "any", dynamic="offline", one_sided=True)
    with proving("compiled"):
        assert (proved(markets, [f"{factor}-EF1", "PO at end"], 4, {"mode": "time"}) is None) == is_enough


def hunted(require, items, starts=()):
    markets = MarketClass("2x1", "any", dynamic="offline", one_sided=True)
    question = HuntQuestion(markets, ending_at(Rules("time", require=require), items), items, starts)
    return question, annealing.Annealer(question, Deadline())


@pytest.mark.parametrize("start", [None, 0])
def test_the_local_search_reaches_values_that_double(start):
    require, five = ["126/1000-EF1", "PO at end"], Market.from_items([[1, 1, 4, 2, 1], [1, 1, 8, 4, 2]])
    question, annealer = hunted(require, 6, (five,))
    runs = (annealing.work(annealing.Descent(seed, 10**7, -1, start), annealer) for seed in range(200))
    entries = next(run.found for run in runs if run.found)
    assert fails(Market.from_items([entries[::2], entries[1::2]]), question.markets, require, 6, {"mode": "time"})


def test_a_run_begins_at_a_shorter_counterexample():
    _, annealer = hunted(["EFX"], 4, (Market.from_items([[1, 2, 3], [1, 2, 3]]),))
    begun = [annealing.work(annealing.Descent(seed, 0, -1, 0), annealer).found for seed in range(20)]
    assert [1, 1, 2, 2, 3, 3, 1, 1] in begun
    assert not annealing.work(annealing.Descent(0, 0, -1, None), annealer).found


@pytest.mark.slow
def test_real_chores_are_for_searches_only():
    for markets in (MarketClass("2x2", "chores"), MarketClass("2x1", dynamic="offline", one_sided=True)):
        for refused in (census, lambda markets: check_algorithm("two-agents", markets)):
            with pytest.raises(InputError, match="only a search takes"):
                refused(markets)
    found = search(MarketClass("2x2", "mixed"))
    assert found.verdict == "counterexample" and "of either sign" in check(found.certificate()).claim
    assert search(MarketClass("2x2", "chores"), mode="time", timeout=1).verdict == "unknown"
