"""A result says what its certificate proves, and the checker finds exactly that."""

import pickle

import pytest

from ef1.market import MarketClass
from ef1.search import search, search_items
from ef1.verify import Solution, check, solve

from certificates import ALIKE, CHORES, ITEMS, MENU, ONE_OR_THREE, TIGHT
from support import EXAMPLES, FIGURE_4, through_json

# Each with `about`, `lasts`, `fails_at`, and the further keys.
RESULTS = {
    "lasso": (lambda: solve(TIGHT), ("market", "forever", None, "loop")),
    "refutation": (lambda: solve(FIGURE_4, max_weight=True), ("market", 2, 3, "envy_grows_without_bound")),
    "welfare": (lambda: solve(FIGURE_4, horizon=3, best=True), ("market", 3, None, "welfare")),
    "least k": (lambda: solve(ALIKE, max_weight=True, horizon=3, up_to="least"), ("market", 3, None, "no_smaller_k")),
    "no k": (lambda: solve(TIGHT, no_repeats=True, horizon=3, up_to="least"), ("market", 2, 3, "no_greater_k")),
    "adversary": (lambda: solve(MENU), ("market", 1, 2)),
    "chores": (lambda: solve(CHORES, signed=True, require=["best-EF at end"]), ("market", 3, None, "best_factor")),
    "no factor": (lambda: solve(ITEMS, require=["best-EF"]), ("market", 0, 1, "best_factor")),
    "a strategy for ever": (
        lambda: solve(ONE_OR_THREE, horizon=6, require=["best-EF every 2"]),
        ("market", "forever", None, "best_factor"),
    ),
    "cover": (lambda: search(MarketClass("2x2"), mode="time"), ("class", "forever", None, "class")),
    "trivial": (lambda: search(MarketClass("2x2"), horizon=1), ("class", 1, None, "class")),
    "offline, by a strategy": (
        lambda: search(MarketClass("2x2", symmetric=True, dynamic="offline")),
        ("class", "forever", None, "class"),
    ),
    "smallest": (
        lambda: search_items(2, values="1,3", require=["EFX"]),
        ("market", 2, 3, "counterexample_in", "shorter", "smallest"),
    ),
    "at the end": (lambda: search_items(2, 3, require=["EFX at end"]), ("class", 3, None, "class", "shorter")),
}


@pytest.mark.parametrize(("ask", "expected"), RESULTS.values(), ids=RESULTS)
def test_a_result_and_the_checker_yield_one_value(ask, expected):
    result = pickle.loads(pickle.dumps(ask()))
    checked = check(through_json(result.certificate()))
    proves = dict(checked.to_json()["proves"])
    assert result.proves == checked.proves and result.to_json()["proves"] == proves
    assert proves.pop("rules") == result.rules.to_json()
    assert (proves.pop("about"), proves.pop("lasts"), proves.pop("fails_at"), *sorted(proves)) == expected


@pytest.mark.slow
def test_an_unknown_verdict_proves_what_its_certificate_does():
    assert search_items(3, timeout=0).proves is None
    found = search_items(3, timeout=2)
    assert found.verdict == "unknown" and found.proves == check(found.certificate()).proves
    assert found.proves.lasts == found.always_up_to


def test_a_verdict_on_a_predicate_says_what_it_rests_on():
    assert solve(FIGURE_4, horizon=2, fairness=lambda _: True).to_json()["proves"]["rests_on_code"]


def test_a_solution_that_was_made_by_hand_has_words_and_proves_nothing():
    found = solve(FIGURE_4, max_weight=True)
    by_hand = Solution("impossible", found.market, found.rules, None, found.schedule, longest=2)
    assert by_hand.summary() == found.summary() and by_hand.proves is None


def test_the_commands_print_it(ef1):
    solved = ef1("solve", EXAMPLES / "figure-4.json", "--max-weight", "--certificate", "c.json", "--json")[1]
    assert solved["proves"] == ef1("check", "c.json", "--json")[1]["proves"]
