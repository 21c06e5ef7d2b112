"""The best factor of a class, and tables for a range of lengths, against the reference and against brute force."""

import json
import re
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.cli.report import write_report
from ef1.market import InputError, MarketClass
from ef1.market.fairness.factors import simplest_between
from ef1.search import search, search_items, search_lengths, search_sizes
from ef1.search.best_factor import Bisection
from ef1.verify import check, solve

import brute_claims
from brute_definitions import TEXT
from certificates import genuine
from support import ROOT

REFERENCE = list(map(json.loads, (ROOT / "tests/data/factors.jsonl").read_text().splitlines()))
fractions = st.fractions(0, 3, max_denominator=40)


def certified(found):
    certificate = found.certificate()
    assert check(certificate).proves == found.proves
    brute_claims.assert_true(found.proves.to_json(), certificate)
    return found


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: ", ".join(row["require"]))
def test_the_reference_agrees(row):
    options = {key: row[key] for key in ("require", "values", "period", "identical") if key in row}
    found = certified(search_items(row["agents"], row["items"], **options))
    assert found.verdict == "bounded" and found.factor_always == (row["always"] and Fraction(row["always"]))
    assert abs(found.factor_at_best - (found.factor_always or 0)) <= Fraction(1, 100)
    assert solve(found.market, require=row["require"], signed="values" in row).best_factor == found.factor_at_best
    if row["fails"] and row["always"]:
        closer = search_items(row["agents"], row["items"], within="1/1000", **options)
        assert abs(closer.factor_at_best - closer.factor_always) < abs(Fraction(row["fails"]) - found.factor_always)


ITEMS = {"size": "2x1", "dynamic": "offline", "one_sided": True}
FINITE = [
    ({**ITEMS, "values": "1,2,5"}, ["best-EFX"], 3),
    ({**ITEMS, "values": "-1,-3", "signed": True}, ["best-EF every 2", "EF1"], 4),
    ({**ITEMS, "values": "0,1"}, ["best-PROP at end"], 3),
    ({**ITEMS, "values": "1,3"}, ["EF1", "best-efficient at end"], 3),
    ({**ITEMS, "values": "1,3", "dynamic": "online"}, ["best-EFX"], 3),
    ({"size": "2x2", "values": "1,3", "symmetric": True}, ["best-EF for left"], 3),
]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("parts", "require", "horizon"), FINITE)
def test_a_finite_class_has_the_best_factor_of_its_worst_member(parts, require, horizon):
    options = {"require": require, "horizon": horizon, "signed": "signed" in parts, "define": TEXT}
    found = certified(search(markets := MarketClass(**parts), within=0, **options))
    members = brute_claims.members(markets.to_json(), horizon, most=10**4)
    mode = "time" if markets.one_sided else "rounds"
    factors = {solve(member, mode=mode, **options).best_factor or 0 for member in members}
    assert found.verdict == "bounded" and found.factor_at_best == (max if "signed" in parts else min)(factors)
    assert found.best_factor == (found.factor_at_best or None) and len(factors) > (markets.dynamic != "online")


@given(fractions, fractions)
def test_the_simplest_fraction_is_the_first_in_order_of_its_terms(one, other):
    low, high = sorted([one, other + Fraction(1, 1000)])
    if low < high:
        first = next(each for q in range(1, 10**4) if low < (each := Fraction(int(low * q) + 1, q)) < high)
        assert simplest_between(low, high) == first


@settings(max_examples=200)
@given(st.fractions(0, 1, max_denominator=30), st.booleans(), st.sampled_from([0, Fraction(1, 2), Fraction(99, 100)]))
def test_few_factors_are_tried_even_if_each_counterexample_is_barely_one(truth, for_chores, slack):
    bisection, tried = Bisection(Fraction(1, 100), for_chores), []
    while factor := bisection.next_factor():
        tried.append(quality := bisection.converted(factor))
        if quality <= truth:
            bisection.note_a_proof(factor)
        else:
            best = truth + slack * (quality - truth)
            bisection.note_a_member(bisection.converted(best) if best else None)
    assert bisection.reached <= truth <= bisection.at_best <= bisection.reached + Fraction(1, 100)
    assert len(set(tried)) == len(tried) <= 40 and (truth.denominator > 9 or bisection.reached == truth)


def test_the_price_of_fairness_for_four_goods():
    options = {"require": ["EF1", "best-efficient at end"], "such_that": "normalised", "within": "1/10"}
    found = search_items(2, 3, define=ROOT / "tests/cases/definitions.py", **options)
    assert check(found.certificate()).proves == found.proves
    assert Fraction(3, 4) <= found.factor_always <= found.factor_at_best < 1


def test_a_time_limit_leaves_the_bounds_that_were_reached(monkeypatch):
    from ef1.market.support.deadline import LimitReached
    from ef1.search.best_factor import ClassFactorSearch

    attempt = ClassFactorSearch._try

    def only_once(self, factor):
        if factor != 1:
            raise LimitReached("the time limit was reached")
        attempt(self, factor)

    monkeypatch.setattr(ClassFactorSearch, "_try", only_once)
    found = certified(search_items(2, 3, require=["best-MMS"], timeout=100))
    assert (found.verdict, found.factor_always, found.best_factor) == ("unknown", None, None)
    assert Fraction(1, 2) <= found.factor_at_best < 1
    nothing = search_items(2, 3, require=["best-MMS"], timeout=0)
    assert nothing.verdict == "unknown" and nothing.proves is None and nothing.to_json()["factor_at_best"] is None


def test_each_bound_must_be_about_the_question():
    whole = genuine("factors")
    others = {
        "always": [
            search_items(2, 2, require=["1/2-MMS"]),
            search_items(2, 3, require=["1/2-MMS at end"]),
            search_items(2, 3, require=["MMS"], values="1"),
            search_items(2, 3, require=["MMS"]),
        ],
        "worst": [
            solve(brute_claims.Market.from_items(table), require=require)
            for table, require in [
                ([[1, 1, 2, 9], [1, 1, 2, 9]], ["best-MMS"]),
                ([[1, 1, 9], [1, 1, 9]], ["best-EFX"]),
                ([[1, 1, 2], [1, 1, 2]], ["best-MMS", "EF"]),
                ([[1, 1, 2], [1, 1, 2]], ["1/2-MMS"]),
                ([[1, 1, 2]] * 3, ["best-MMS"]),
            ]
        ],
    }
    for key, results in others.items():
        assert check(whole | {key: whole[key]})
        assert all(check(whole | {key: each.certificate()}).verdict == "invalid" for each in results)
    assert not check({key: part for key, part in whole.items() if key not in others})
    assert not check(whole | {"worst": whole})
    assert check({key: part for key, part in whole.items() if key != "always"}).proves.bounds.always is None
    table = genuine("each length")
    assert not check(table | {"certificates": [*table["certificates"], whole]})


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"items": None}, "needs --items"),
        ({"values": "mixed"}, "no best factor here"),
        ({"require": ["best-PO"]}, "takes no factor"),
        ({"require": ["best-EF1", "best-MMS"]}, "only one requirement"),
        ({"require": ["best-EF1", "1/2-EF1"]}, "asked twice"),
        ({"require": ["best-EF1 at end", "EF1 at 3"]}, "asked twice"),
        ({"require": ["EF1"], "within": "1/10"}, "needs best-"),
        *(({"within": each}, "--within must be") for each in (1, "-1/2", "x", True)),
        ({"such_that": "v[0][0] < 0"}, "no member"),
        ({"values": "1,2", "dynamic": "online", "lookahead": "least"}, "does not go with"),
    ],
)
def test_what_has_no_best_factor_is_refused(options, why):
    with pytest.raises(InputError, match=why):
        search_items(2, **{"items": 3, "require": ["best-EF1"]} | options)


@pytest.mark.parametrize("name", ["cases", "factors", "lengths"])
def test_a_stored_certificate_is_still_valid(name):
    assert check(ROOT / f"tests/data/format-5/{name}.json")


def test_a_member_without_a_best_factor_is_named_and_not_taken_for_the_class(tmp_path):
    text = (
        "def strict(v, X, factor):\n    return all(sum(v[i][g] for g in X[i]) > factor * sum(v[i]) for i in (0, 1))\n"
    )
    (tmp_path / "d.py").write_text(text)
    with pytest.raises(InputError, match=r"cannot have that of \[\[[12], [12]\], \[[12], [12]\]\]"):
        search_items(2, 2, values="1,2", define=tmp_path / "d.py", require=["best-strict at end"])


def test_a_menu_in_a_table_is_called_one():
    table = search_lengths(2, "2..3", values="1,3", dynamic="online", require=["best-EFX"])
    assert [each.best_factor for each in table.lengths] == [1, Fraction(1, 3)]
    assert "adversary picks" in table.details()[0] and "one menu" in table.lengths[1].summary()


def test_sizes_have_no_common_best_factor():
    with pytest.raises(InputError, match="one --size at a time"):
        search_sizes(MarketClass("1x1"), "2x2", horizon=2, require=["best-EF1"])


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(("require", "values"), list(product([["EFX"], ["best-MMS at end", "EF1"]], ["any", "-1,-3"])))
def test_a_table_has_the_results_of_its_lengths(require, values, tmp_path):
    options = {"require": require, "values": values, "signed": values != "any"}
    table = certified(search_lengths(2, range(2, 5), **options))
    for entry, items in zip(table.to_json()["lengths"], range(2, 5), strict=True):
        alone = search_items(2, items, **options).to_json()
        assert entry["items"] == items
        assert all(entry.get(key) == alone.get(key) for key in ("verdict", "factor_always"))
    assert table.verdict == ("counterexample" if require == ["EFX"] else "bounded")
    assert write_report(table, tmp_path / "t.tex").verdict == "written"
    shown = [
        entry["instance"] for entry in table.to_json()["lengths"] if entry.get("best_factor") != 1 and "market" in entry
    ]
    assert all(" & ".join(map(str, row)) in (tmp_path / "t.tex").read_text() for each in shown for row in each)


def test_a_table_names_only_the_lengths_that_can_be_asked():
    table = search_lengths(2, "1..5", require=["EF1 every 2"], such_that="len(v[0]) > 2")
    assert [each.horizon for each in table.lengths] == [4] and table.empty_lengths == (2,)
    with pytest.raises(InputError, match="cannot be asked"):
        search_lengths(2, "1..2", require=["EF1 every 3"])
    assert search_lengths(2, "3..4", timeout=0).verdict == "unknown"


@pytest.mark.parametrize("kind", ["factors", "a member without a factor", "each length", "cases"])
@pytest.mark.parametrize("suffix", ["tex", pytest.param("html", marks=pytest.mark.slow)])
def test_each_new_certificate_has_a_report(kind, suffix, tmp_path):
    assert write_report(genuine(kind), tmp_path / f"r.{suffix}").claim == check(genuine(kind)).claim


def test_a_table_of_envies_has_no_row_for_the_items(tmp_path):
    write_report(search_items(2, 3, values="chores", require=["best-MMS"]), tmp_path / "r.tex")
    rows = [
        line.split(" & ")[0]
        for line in (tmp_path / "r.tex").read_text().splitlines()
        if r"\le" in line and " & " in line
    ]
    assert rows == ["A", "B"]


@pytest.mark.slow
def test_the_worst_instances_in_the_manual_allow_what_it_says():
    text = (ROOT / "docs/results.md").read_text()
    rows = re.findall(r"^\| .* \| \d+/\d+ \| (\d+/\d+) \| ([\d ;]+) \|$", text, re.MULTILINE)
    assert len(rows) == 3
    for factor, values in [*rows, ("1/8", "1 1 8 4 2 1; 1 1 16 8 4 2")]:
        table = [list(map(int, row.split())) for row in values.split(";")]
        require = ["best-EF1", "PO at end"] if len(table) == 2 else ["best-EF1"]
        assert solve(brute_claims.Market.from_items(table), require=require).best_factor == Fraction(factor)
