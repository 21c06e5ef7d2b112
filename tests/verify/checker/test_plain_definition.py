"""A slip in a notion's comparisons fools the engines and the ledgers alike. The plain definition catches it."""

import pytest

from ef1.market import Market, MarketClass
from ef1.market.fairness.notions.efx import Efx
from ef1.market.fairness.notions.notion import Notion
from ef1.search import search
from ef1.verify import check, solve
from ef1.verify.checker.plain_definition import SecondLook

import brute_rules

UNEVEN = Market([[3, 1], [3, 1]], [[0, 0], [0, 0]])  # EFX lasts for two rounds
LIKED_OR_NOT = Market([[1, 0], [1, 0]], [[0, 0], [0, 0]])  # and here for ever
EFFECT = Efx.effect


def too_lenient(monkeypatch):
    """The greatest relief is allowed, where the least should be."""
    monkeypatch.setattr(Efx, "allows_the_least_relief", False)


def too_strict(monkeypatch):
    """Every relief is 1 too small."""

    def effect(notion, comparison, agents, holder, value):
        rise, _ = EFFECT(notion, comparison, agents, holder, value)
        return rise, None if holder == comparison.agent else max(rise - 1, 0)

    monkeypatch.setattr(Efx, "effect", effect)


ASKED = {"fairness": "efx"}
SLIPS = {
    "schedule": (too_lenient, UNEVEN, {"horizon": 4}, "step 3 is unfair"),
    "lasso": (too_lenient, UNEVEN, {}, "is unfair"),
    "strategy": (too_lenient, Market.from_menu([UNEVEN] * 2), {"horizon": 4}, "the adversary wins"),
    "states": (too_strict, LIKED_OR_NOT, {}, "a fair schedule of 1 step exists"),
    "proof": (too_strict, LIKED_OR_NOT, {"engine": "sat"}, "a fair schedule of 1 step exists"),
    "adversary": (too_strict, Market.from_menu([LIKED_OR_NOT] * 2), {}, "a fair schedule of 1 step exists"),
}


@pytest.mark.parametrize("kind", SLIPS)
def test_the_false_certificate_of_a_slip_is_rejected(kind, monkeypatch):
    plant, market, options, reason = SLIPS[kind]
    lasts = brute_rules.Question(market, **ASKED).longest(4) == 4
    plant(monkeypatch)
    solution = solve(market, **ASKED, **options)
    assert (solution.verdict == "impossible") == lasts  # which is wrong
    result = check(certificate := solution.certificate())
    assert result.verdict == "invalid" and "plain definition" in result.reason and reason in result.reason
    monkeypatch.setattr(SecondLook, "check", lambda _, claim, __: claim)
    assert check(certificate)


def test_a_false_table_is_rejected(monkeypatch):
    markets = MarketClass("2x2", "1,3", identical=True)
    assert search(markets, **ASKED).verdict == "counterexample"
    too_lenient(monkeypatch)
    certificate = search(markets, **ASKED).certificate()
    assert certificate["kind"] == "table" and "plain definition" in check(certificate).reason
    monkeypatch.setattr(SecondLook, "check", lambda _, claim, __: claim)
    assert check(certificate)


def test_a_slip_that_shows_only_away_from_the_certificate_s_own_schedule(monkeypatch):
    certificate = solve(UNEVEN, **ASKED).certificate()
    monkeypatch.setattr(Efx, "is_fair", lambda _, i, bundles: len(set(bundles[i])) < 2 or len(bundles[i]) < 3)
    assert "a fair schedule of 3 steps exists" in check(certificate).reason


@pytest.mark.parametrize(
    ("first_row", "factor", "slip", "verdict"), [([2, 1], "1/2", 1, "impossible"), ([20, 17], "9/10", -1, "forever")]
)
def test_a_slip_in_a_claim_about_all_time(first_row, factor, slip, verdict, monkeypatch):
    def rise(notion, comparison, holder, value):
        return value * (notion._theirs + slip) if holder == comparison.rival else -value * notion._mine

    market, options = Market([first_row, [1, 1]], [[0, 0], [0, 0]]), {"factor": factor, "forbid": [("1", "2")]}
    assert solve(market, **options).verdict != verdict
    monkeypatch.setattr(Notion, "_rise", rise)
    solution = solve(market, **options, no_longest=True)
    assert solution.verdict == verdict and "plain definition" in check(solution.certificate()).reason
