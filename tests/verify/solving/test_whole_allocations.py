"""MMS, PO and the best factor: their witnesses, the published instances, and brute force."""

import copy
import json
from fractions import Fraction
from itertools import product
from pathlib import Path
from unittest.mock import patch

import brute_requirements
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from ef1.market import InputError, Market, MarketClass, audit, read_market
from ef1.market.fairness.mms_and_po import dominance
from ef1.market.fairness.mms_and_po.splits import Splits, worth_of
from ef1.search import search
from ef1.verify import check, check_algorithm, export, solve

from support import EXAMPLES, FIGURE_4, questions, through_json

FOUR, NINE = (read_market(EXAMPLES / f"{count}-goods.csv", one_sided=True, in_order=True) for count in ("four", "nine"))
TWO_ALIKE = Market([[1], [1]], [[0, 0]])


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([1, 2, 3, 5, 8, 13, 40, -1, -4, -7, -30]), max_size=8),
    st.integers(1, 4),
    st.sampled_from([abs, int, lambda v: -abs(v)]),
)
def test_a_share_agrees_with_brute_force(values, agents, signed):
    values = list(map(signed, values))
    split = Splits(values, agents).improved()
    assert sorted(value for bundle in split for value in bundle) == sorted(values) and len(split) == agents
    assert worth_of(split) == brute_requirements.share(tuple(values), agents)


def test_the_instance_of_elkind_et_al():
    solution = solve(FOUR, mode="time", require=["EF1", "PO at end"])
    assert solution.conflict.requirements == ("EF1", "PO at 4") and check(through_json(solution.certificate()))


def test_the_instance_of_feige_sapir_and_tauber(ef1):
    flags = "solve", EXAMPLES / "nine-goods.csv", "--one-sided", "--in-order", "--json", "--certificate", "c.json"
    assert ef1(*flags, "--require", "MMS at end")[0] == 1 and ef1("check", "c.json")[0] == 0
    splits = json.loads(Path("c.json").read_text())["witnesses"]["splits"]
    assert [min(map(sum, split)) for split in splits] == [40] * 3
    assert ef1(*flags, "--require", "best-MMS at end")[1]["best_factor"] == "39/40"
    assert "best factor on MMS at 9 is 39/40" in ef1("check", "c.json")[1]


def changed(document, change):
    change(document := copy.deepcopy(through_json(document)))
    return check(document)


def test_a_false_split_is_rejected():
    certificate = solve(NINE, mode="time", require=["MMS at end"]).certificate()
    for change in (
        lambda splits: splits.pop(),
        lambda splits: splits[0][0].append(splits[0][1].pop()),  # a worse split of the same values
        lambda splits: splits[0][0].append(5),  # a split of other values
        lambda splits: splits[0].append(splits[0].pop() + splits[0].pop()),  # into fewer bundles
    ):
        assert (
            "no branch follows"
            in changed(certificate, lambda each, how=change: how(each["witnesses"]["splits"])).reason
        )


def test_a_false_dominating_schedule_is_rejected():
    market = Market([[2], [1]], [[0, 0]])
    options = {"mode": "time", "horizon": 2, "require": ["EF1", "PO for right"]}
    assert solve(market, **options).verdict == "feasible"
    certificate = solve(Market([[2], [1]], [[1, 0]]), **options).certificate()
    assert certificate["witnesses"]["schedules"] and check(certificate)
    assert not changed(certificate, lambda each: each.update(market=market.to_json()))
    assert not changed(certificate, lambda each: each["witnesses"]["schedules"].clear())
    forbidden = solve(FIGURE_4, horizon=2, require=["PO", "EF"], forbid=[("1", "2")]).certificate()
    step = [0, [["1", "2"], ["3", "4"], ["5", "6"]]]
    assert "not allowed" in changed(forbidden, lambda each: each["witnesses"]["schedules"].append([step])).reason


@pytest.mark.parametrize(("asked", "other"), [("MMS", "1"), ("PO", "3")])
def test_a_false_claim_that_one_holds_is_rejected(asked, other):
    market = TWO_ALIKE if asked == "MMS" else Market([[1], [0]], [[0, 0]])
    certificate = solve(market, mode="time", horizon=2, require=[asked]).certificate()
    assert check(certificate) and "unfair" in check(certificate | {"schedule": [[[other, "2"]]] * 2}).reason
    lasso = {key: certificate[key] for key in ("format", "rules", "market")} | {"kind": "lasso", "prefix": []}
    assert "not about all time" in check(lasso | {"loop": certificate["schedule"]}).reason


def test_a_fault_shows_its_witness_in_the_user_s_names():
    everything = [[("Ann", "item")]] * 4
    fault = audit(FOUR, everything, mode="time", require=["MMS at end"]).fault
    assert (
        "Bo has a bundle worth 0, but could split all goods into 2 bundles that are each worth at least 3.1 to it"
        in fault.message
    )
    assert sorted(t for bundle in fault.witness["split"] for t, *_ in bundle) == [
        1,
        2,
        3,
        4,
    ] and fault.envy == Fraction(31, 10)
    fault = audit(
        FOUR, [[(name, "item")] for name in ("Ann", "Bo", "Bo", "Ann")], mode="time", require=["PO at end"]
    ).fault
    assert fault.rule == "pareto-optimality" and fault.step == 4 and "and less to nobody (good 1 to Bo" in fault.message
    assert audit(FOUR, fault.to_json()["witness"]["schedule"], mode="time").welfare == 8


def test_the_lone_agent_s_values_count_under_po():
    markets, rules = MarketClass("2x1", "0,1"), {"mode": "time", "horizon": 2, "require": ["EF1", "PO"]}
    lasting = {
        brute_requirements.Question(market, **{"mode": "time", "require": rules["require"]}).longest(2)
        for market in markets
    }
    assert (search(markets, **rules).verdict == "none") == (lasting == {2})


@pytest.mark.slow
def test_large_markets_are_judged_where_that_is_easy_and_refused_where_not():
    left, right = np.random.default_rng(0).random((2, 30, 30))
    market, heaviest = Market(left, right), linear_sum_assignment(left + right.T, maximize=True)
    assert audit(market, [heaviest] * 3, require=["PO"])
    assert audit(market, [heaviest] * 31, require=["MMS at end"]).verdict == "fair"
    assert audit(market, [range(30)], require=["PO separately"]).fault.rule == "pareto-optimality"
    with pytest.raises(InputError, match="at most 8 agents a side"):
        audit(market, [heaviest, linear_sum_assignment(left, maximize=True)], require=["PO"])


def test_what_cannot_be_done_says_what_to_use():
    for ask, reason in (
        (lambda: solve(FIGURE_4, require=["MMS"]), "needs a finite horizon"),
        (lambda: solve(FIGURE_4, horizon=2, require=["MMS"], engine="z3"), "use --engine explicit"),
        (lambda: export(FIGURE_4, 2, require=["PO"]), "exported to Coq"),
        (lambda: solve(FIGURE_4, factor="best"), "needs a --horizon"),
        (lambda: solve(FIGURE_4, horizon=2, require=["best-PO"]), "takes no factor"),
        (lambda: solve(FIGURE_4, horizon=2, require=["best-EF", "best-MMS"]), "only one requirement"),
        (lambda: solve(FIGURE_4, horizon=2, require=["EF1"], factor="best"), "does not go with"),
        (lambda: audit(FIGURE_4, [], factor="best"), "only `solve`"),
        (lambda: audit(FIGURE_4, [], mode="any", require=["PO"]), "does not go with --mode any"),
    ):
        with pytest.raises(InputError, match=reason):
            ask()


@pytest.mark.slow
@pytest.mark.parametrize("require", ["MMS at end", "PO at end", "best-MMS"])
def test_a_limit_gives_unknown(require):
    values = np.random.default_rng(0).integers(10**12, size=40).tolist()
    market = Market.from_steps(Market([[value]] * 5, [[0] * 5]) for value in values)
    assert solve(market, mode="time", require=[require, "EF at end"], timeout=0.5).verdict == "unknown"


@pytest.mark.slow
def test_an_audit_that_runs_out_of_time_keeps_a_known_fault_and_claims_nothing_else():
    def audited(values):
        market = Market.from_steps(Market([[value]] * 5, [[0] * 5]) for value in values)
        turns = [{t % 5: 0} for t in range(40)]
        return audit(market, turns, mode="time", require=["MMS at end"], find_all=True, timeout=0.5)

    values = np.random.default_rng(0).integers(10**12, size=35).tolist()
    topped_up = [8 * 10**12 - sum(values[i::5]) for i in range(5)]  # so that taking turns gives equal bundles
    uneven, nearly_even = (audited([*values, topped_up[0] + more, *topped_up[1:]]) for more in (5 * 10**12, 7))
    assert uneven.verdict == "unfair" and uneven.limit
    assert nearly_even.verdict == "unknown" and nearly_even.limit


@pytest.mark.slow
@pytest.mark.parametrize("values", ["0,1,2", "any"])
def test_an_algorithm_is_held_to_them(values):
    def verdict(*require):
        return check_algorithm(
            lambda state: (len(state.past) % 2, 0),
            MarketClass("2x1", values),
            mode="time",
            horizon=3,
            require=require,
            samples=50,
        )

    assert verdict("MMS").exhaustive and verdict("PO").fault.rule == "pareto-optimality"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("kinds", [("static", "steps"), ("menu",)], ids=str)
@settings(max_examples=80)
@given(data=st.data())
def test_the_best_factor_agrees_with_brute_force(kinds, data):
    market, options = data.draw(questions(kinds, most=2, length=7))
    assume(not min(market.values) < 0 < max(market.values) and max(map(abs, market.values)) < 9)
    options |= {"fairness": "ef", "up_to": 1, "side": None}
    notion = data.draw(st.sampled_from(["EF1", "EF", "EFX", "EFX0", "PROP", "PROP1", "MMS"]))
    asked = notion + data.draw(st.sampled_from([" at end", "", " at 2,3 separately", " for left at end"]))
    others = data.draw(st.sampled_from([[], [], ["EF1"], ["PO at end"]]))

    def lasts(factor):
        return brute_requirements.Question(market, [f"{factor}-{asked}", *others], end=3, **options).longest(3) == 3

    solution = solve(market, horizon=3, require=[f"best-{asked}", *others], **options)
    best, sign = solution.best_factor, -1 if min(market.values) < 0 else 1
    if best is None:
        assert solution.verdict == "impossible" and not lasts(Fraction(10**6) ** -sign)
    else:
        assert lasts(best) and (best == 1 or not lasts(best + sign * Fraction(1, 10**12)))
    assert "factor on" in check(through_json(solution.certificate())).claim and "best_factor" in solution.to_json()


def test_the_best_factor_by_its_flag_and_where_none_works():
    solution = solve(
        Market([[3, 1], [3, 1]], [[0, 0], [0, 0]]), horizon=2, forbid=[("1", "2")], factor="best", best=True
    )
    assert (
        solution.best_factor == Fraction(2, 3)
        and "the best factor is 2/3" in solution.summary()
        and check(solution.certificate())
    )
    none = solve(TWO_ALIKE, mode="time", horizon=1, require=["best-EF"])
    assert none.to_json()["best_factor"] is None and none.summary().startswith("impossible: whatever the factor on EF,")


def test_a_false_best_factor_is_rejected():
    market, options = Market([[3, 1], [3, 1]], [[0, 0], [0, 0]]), {"horizon": 2, "forbid": [("1", "2")]}
    best = solve(market, factor="best", **options).certificate()
    weaker, far = (solve(market, factor=factor, **options).certificate() for factor in ("1/2", "9/10"))
    for own, better in product((weaker, best), (far, best, None)):
        assert not check(own | {"format": 4, "best_factor": 0, "better": better})
    assert not check(weaker | {"format": 4, "best_factor": 0, "better": best["better"]})
    assert "weaker factor is not ruled out" in check(far | {"format": 4, "best_factor": 0}).reason


@given(st.sets(st.tuples(*[st.integers(-2, 3)] * 3), min_size=1, max_size=40), st.sampled_from([1, 3, 4096]))
def test_the_frontier_is_all_that_nothing_dominates(totals, block):
    with patch.object(dominance, "_BLOCK", block):
        frontier = [found.totals for found in dominance._undominated(dict.fromkeys(totals, ()))]
    beaten = {one for one in totals for other in totals - {one} if all(a <= b for a, b in zip(one, other))}
    assert sorted(frontier) == sorted(totals - beaten)
