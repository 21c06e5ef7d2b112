"""`remembers`, and tests for all time."""

from itertools import permutations, product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms import declare
from ef1.market import InputError, Market, MarketClass, audit
from ef1.verify import check_algorithm, replay

import brute

METHODS = "ef1.verify.regression.choosing_runs.methods"
THE_PROOF_ALONE = patch.multiple(METHODS, on_long_runs=lambda *_: ({}, ""), _without_the_summary=lambda _: None)


def turned(state, by):
    return [(i, (i + by) % len(state.left)) for i in range(len(state.left))]


@declare(remembers=lambda state: len(state.past) % len(state.left))
def rotate(state):
    return turned(state, len(state.past))


@declare(remembers=lambda state: min(len(state.past), 50))
def tires(state):
    return turned(state, min(len(state.past), 50))


@pytest.mark.slow
def test_a_late_fault_is_found_only_for_ever():
    assert check_algorithm(tires, MarketClass("2x2", symmetric=True)).exhaustive
    result = check_algorithm(tires, MarketClass("2x2", symmetric=True), horizon="forever")
    assert (result.verdict, result.fault.step, result.forever) == ("fail", 52, False)
    assert replay(tires, result.to_json()).verdict == "fail"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "markets"),
    [(rotate, MarketClass("2x2")), (rotate, MarketClass("3x3")), ("two-agents", MarketClass("2x3", "0,1,2"))],
)
def test_a_pass_for_ever(algorithm, markets):
    result = check_algorithm(algorithm, markets, horizon="forever")
    assert result.exhaustive and "for ever" in result.summary() and "remembers" in result.summary()
    assert (result.to_json()["forever"], result.to_json()["horizon"]) == (True, None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("summary", "by", "verdict"),
    [
        (lambda state: 0, lambda t: t, "unknown"),  # it is fair, but the summary says too little
        (lambda state: len(state.past) % 2, lambda t: min(t, 700), "fail"),
        (lambda state: len(state.past) % 2, lambda t: t + (t >= 400), "unknown"),  # and this stays fair
        (lambda state: len(state.past), lambda t: t, "unknown"),  # true, but with no end
    ],
)
def test_a_false_or_endless_summary_gives_no_pass(summary, by, verdict):
    algorithm = declare(remembers=summary)(lambda state: turned(state, by(len(state.past))))
    result = check_algorithm(algorithm, MarketClass("2x2", symmetric=True), horizon="forever", budget=5000)
    assert (result.verdict, result.forever, result.exhaustive) == (verdict, False, False)


@pytest.mark.parametrize(
    ("algorithm", "markets", "options", "message"),
    [
        (lambda state: turned(state, 0), MarketClass("2x2"), {}, "needs a promise"),
        (rotate, MarketClass("2x2", "any"), {}, "finite class"),
        (rotate, MarketClass("2x2", dynamic="offline"), {}, "static or online"),
        (rotate, MarketClass("2x2"), {"no_repeats": True}, "cannot be asked"),
        (declare(remembers=lambda state: [])(lambda state: turned(state, 0)), MarketClass("2x2"), {}, "hashable"),
    ],
)
def test_what_is_refused(algorithm, markets, options, message):
    with pytest.raises(InputError, match=message):
        check_algorithm(algorithm, markets, horizon="forever", **options)


@pytest.mark.slow
@pytest.mark.parametrize("horizon", [None, "forever"])
def test_a_promise_that_is_false_on_few_markets(horizon):
    @declare(remembers=lambda state: len(state.past) % 2)
    def algorithm(state):
        is_rare = state.left[0] == (2, 0) and state.right[0][0] == state.right[1][1] == 1
        return turned(state, 0 if is_rare and len(state.past) >= 4 else len(state.past))

    assert check_algorithm(algorithm, MarketClass("2x2", "0,1,2"), horizon=horizon).verdict == "fail"


def test_an_allowance_counts_as_well_as_the_envy():
    """Both orders of the first two matches leave the same envy, but only one leaves a good match to remove."""
    plans = {(1, 0): [(0, 0), (1, 0)], (0, 1): [(0, 1), (1, 1)]}.values()

    @declare(remembers=lambda state: state.past[:] if len(state.past) == 1 else min(len(state.past), 9))
    def algorithm(state):
        if len(state.past) < 2:
            return [
                state.pick([plan[len(state.past)] for plan in plans if not state.past or state.past[0] == (plan[0],)])
            ]
        return [(0, 2)]

    market = Market([[0, 0, 0], [3, 0, 1]], [[0, 0]] * 3)
    with THE_PROOF_ALONE, patch(f"{METHODS}.refutations", return_value={}):
        assert check_algorithm(algorithm, [market], mode="time", horizon=4).scope.startswith("found by exploring")


def automaton(table, steps):
    """Its memory is a number, which each step changes. On each profile it has one or two steps to pick from."""

    def memory(state):
        number = 0
        for step in state.past:
            number = table[number][1][steps.index(tuple(step))]
        return number

    return declare(remembers=memory)(lambda state: state.pick(options(table, steps, memory(state), state.left[0][0])))


def options(table, steps, number, value):
    return [steps[each] for each in table[number][0][value > 0]]


def first_fault_within(depth, table, steps, market, rules):
    """Over all runs, from the definitions. Runs with the same memory and the same matches are one."""
    level, menu = {(0, ()): []}, market.profiles
    for t in range(1, depth + 1):
        following = {}
        for ((number, _), past), at in product(level.items(), range(len(menu))):
            for step in options(table, steps, number, menu[at].left[0][0]):
                longer = [*past, (at, step)]
                following[table[number][1][steps.index(step)], tuple(sorted(longer))] = longer
        for run in following.values():
            if rules.keys() <= {"mode", "up_to"}:
                is_fair = brute.is_fair([(menu[at].sides, step) for at, step in run], rules.get("up_to", 1))
            else:
                values = Market.from_json({"steps": [Market(*menu[at].sides) for at, _ in run]})
                is_fair = t % rules.get("every", 1) or audit(values, [step for _, step in run], **rules)
            if not is_fair:
                return t
        level = following
    return None


@st.composite
def automata(draw):
    mode, count = draw(st.sampled_from(["rounds", "rounds", "time"])), draw(st.integers(1, 4))
    rounds = [tuple(enumerate(order)) for order in permutations(range(2))]
    steps = rounds if mode == "rounds" else [(pair,) for pair in product(range(2), repeat=2)]
    step, table = st.integers(0, len(steps) - 1), []
    for number in range(count):
        usual = st.sampled_from([[number % len(steps)]] * 3) | st.lists(step, min_size=1, max_size=2)
        following = st.just((number + 1) % count) | st.integers(0, count - 1)
        table.append(([draw(usual), draw(usual)], [draw(following) for _ in steps]))
    rules = draw(st.sampled_from([{}, {"up_to": 3}, {"every": 2}, {"fairness": "efx"}, {"require": ["EF2", "PROP1"]}]))
    return table, steps, rules | {"mode": mode}


rows = st.lists(st.lists(st.sampled_from([0, 0, 1, 1, 3]), min_size=2, max_size=2), min_size=2, max_size=2)
static = st.builds(Market, rows, rows)


def agrees_with_long_runs(drawn, market):
    table, steps, rules = drawn
    with THE_PROOF_ALONE:
        result = check_algorithm(automaton(table, steps), [market], horizon="forever", workers=1, **rules)
    depth = result.fault.step if result.fault else 24 if market.kind == "static" else 10
    assert result.verdict != "unknown"
    assert first_fault_within(depth, table, steps, market, rules) == (result.fault and result.fault.step)


markets = static | st.lists(static, min_size=2, max_size=2).map(Market.from_menu)


@settings(max_examples=3)
@given(automata(), markets)
def test_for_ever_agrees_with_long_runs(drawn, market):
    agrees_with_long_runs(drawn, market)


@pytest.mark.slow
@settings(max_examples=50)
@given(automata(), markets)
def test_for_ever_agrees_with_long_runs_of_many_algorithms(drawn, market):
    agrees_with_long_runs(drawn, market)


@pytest.mark.slow
@settings(max_examples=12)
@given(automata(), st.sampled_from([1, 2]))
def test_symbols_and_numbers_agree_for_ever(drawn, up_to):
    table, steps, rules = drawn
    verdicts = set()
    for quick in (0, 10**9):
        with patch(f"{METHODS}._QUICK", quick), THE_PROOF_ALONE:
            options = {"mode": rules["mode"], "up_to": up_to, "horizon": "forever", "workers": 1}
            verdicts.add(check_algorithm(automaton(table, steps), MarketClass("2x2", "0,1,3"), **options).verdict)
    assert verdicts in ({"pass"}, {"fail"})


@pytest.mark.slow
def test_runs_are_merged_without_for_ever():
    def this_round(state):
        return frozenset(step[0] for step in state.past[len(state.past) - len(state.past) % 6 :])

    @declare(remembers=this_round)
    def any_order(state):
        return [state.pick(sorted(set(product(range(2), range(3))) - this_round(state)))]

    result = check_algorithm(any_order, MarketClass("2x3", symmetric=True), mode="time", up_to=3, horizon=30)
    assert result.exhaustive and "all 64" in result.scope


@pytest.mark.slow
def test_a_summary_may_use_the_values_online():
    def liked_so_far(state):
        return sum(values.left[0][0] for values in state.past_values) % 2

    @declare(remembers=lambda state: liked_so_far(state) if state.left[0][0] else (liked_so_far(state),))
    def in_turn(state):
        return [(liked_so_far(state), 0)]

    markets = MarketClass("2x1", dynamic="online", identical=True, symmetric=True)
    assert check_algorithm(in_turn, markets, mode="time", horizon="forever").forever
    assert not check_algorithm(in_turn, MarketClass("2x1", dynamic="online"), mode="time", horizon="forever")
