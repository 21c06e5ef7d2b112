"""Tampered certificates. Whatever the checker still accepts is decided again by brute force."""

import copy
import json
import re
from dataclasses import fields
from fractions import Fraction
from functools import cache, partial
from itertools import product

import brute_requirements
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules
from ef1.market.fairness.notions import NOTIONS
from ef1.market.model.rules import period
from ef1.market.support.deadline import Deadline
from ef1.search import search
from ef1.verify import check, solve
from ef1.verify.checker.formulas import drat
from ef1.verify.checker.formulas.cnf import Cnf
from ef1.verify.checker.untrusted import Rejected
from ef1.verify.engines.sat.cadical import refute

import brute
import brute_rules
from support import FIGURE_3, FIGURE_4, through_json

TIGHT = Market([[0, 1], [1, 1]], [[1, 0], [1, 1]])
ITEMS = Market.from_steps(Market([[a], [b]], [[0, 0]]) for a, b in ((1, 2), (4, 5), (1, 2)))
MENU = Market.from_menu([Market(*profile.sides) for profile in FIGURE_3.profiles])


def drift_only():
    document = solve(FIGURE_4, max_weight=True).certificate()
    return {key: document[key] for key in ("format", "rules", "market", "drift")} | {"kind": "drift"}


MAKERS = {
    "schedule": lambda: solve(FIGURE_4, mode="time", horizon=5).certificate(),
    "lasso": lambda: solve(TIGHT, mode="time").certificate(),
    "refutation": lambda: solve(FIGURE_4, max_weight=True).certificate(),
    "dynamic refutation": lambda: solve(FIGURE_3).certificate(),
    "proof": lambda: solve(FIGURE_4, max_weight=True, engine="sat").certificate(),
    "drift": drift_only,
    "adversary": lambda: solve(MENU).certificate(),
    "strategy": lambda: solve(MENU, mode="time", horizon=4).certificate(),
    "class strategy": lambda: search(MarketClass("2x2", symmetric=True, dynamic="online")).certificate(),
    "cover": lambda: search(MarketClass("2x2", "0,1"), mode="time").certificate(),
    "offline cover": lambda: search(MarketClass("2x2", symmetric=True, dynamic="offline"), horizon=2).certificate(),
    "table": lambda: search(MarketClass("2x2", symmetric=True), max_weight=True).certificate(),
    "one shot": lambda: solve(ITEMS, mode="time", require=["EF at end"]).certificate(),
    "splits": lambda: solve(ITEMS, mode="time", require=["MMS", "EFX0 at 3"]).certificate(),
    "best factor": lambda: solve(ITEMS, mode="time", require=["best-EF at end"]).certificate(),
    "trivial": lambda: search(MarketClass("2x2"), max_weight=True, horizon=1).certificate(),
}
FURTHER_RULES = {
    "EF2": {"up_to": 2},
    "EFX": {"fairness": "efx"},
    "EFX0": {"fairness": "efx0"},
    "PROP1": {"fairness": "prop1"},
    "SD-EF1": {"fairness": "sd-ef"},
    "signed": {"signed": True},
    "side": {"side": "left"},
    "forbid": {"forbid": [("3", "2")]},
    "no repeats": {"no_repeats": True},
    "history": {"after": [[("1", "4"), ("3", "2")]]},
    "every": {"every": 2},
    "factor": {"factor": "2/3"},
    "two": {"require": ["EF every 2", "PROP1 for left"]},
    "EQ1": {"require": ["EQ1"]},
    "whole": {"require": ["MMS every 2", "PO"]},
    "separately": {"require": ["1/2-PROP every 2 separately", "EF2"]},
}


def under(options, kind):
    """A certificate of about that kind; the rules decide whether it is a proof or a refutation."""
    weighed = options | {"max_weight": "no_repeats" not in options}
    market = Market([[3, -1 if "signed" in options else 1], [2, 1]], [[2, 0], [1, 1]], signed=True)
    menu = Market.from_menu([market, TIGHT], signed=True)
    calls = {
        "schedule": lambda: solve(market, horizon=2, best=True, **options),
        "lasso": lambda: solve(TIGHT, **options),
        "refutation": lambda: solve(market, horizon=4 if "PO" in options.get("require", ()) else None, **weighed),
        "proof": lambda: solve(market, engine="sat", **weighed),
        "game": lambda: solve(menu, horizon=4, **options),
        "class": lambda: search(MarketClass("2x2", symmetric=True), horizon=2, **weighed),
    }
    return calls[kind]().certificate()


for name, kind in product(FURTHER_RULES, ["schedule", "lasso", "refutation", "proof", "game", "class"]):
    if (name, kind) not in {
        ("history", "game"),
        ("history", "class"),
        ("forbid", "class"),
        ("whole", "lasso"),
        ("whole", "proof"),
    }:
        MAKERS[f"{kind}, {name}"] = partial(under, FURTHER_RULES[name], kind)


@cache
def genuine(kind):
    return through_json(MAKERS[kind]())


def places(node, path=()):
    children = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    return [path] + [place for key, child in children for place in places(child, (*path, key))]


def tampered(data, document):
    document = copy.deepcopy(document)
    for _ in range(data.draw(st.integers(1, 2))):
        key = data.draw(st.sampled_from(sorted(set(document) - {"format"})))
        *path, last = data.draw(st.sampled_from(places(document[key], (key,))))
        parent = document
        for part in path:
            parent = parent[part]
        old = parent[last]
        near = [None, [], {}, "x", -1, 1.5, True, 10**40]
        if isinstance(old, bool):
            near = [not old] * 9 + near
        elif isinstance(old, int):
            near = [old + 1, old - 1, 0, 2] * 5 + near
        elif isinstance(old, str):
            near = ["1", "2", "3", "4", "time", "rounds", "left", "right", "0", "efx", "prop1", "1/2"] * 2 + near
        elif isinstance(old, list):
            near = [old[:-1], old[1:], old[: len(old) // 2], old[::-1], old + old[-1:]] * 4 + near
        if data.draw(st.integers(0, 5)):
            parent[last] = copy.deepcopy(data.draw(st.sampled_from(near)))
        else:
            del parent[last]
    return document


@cache
def class_lasts(size, values, symmetric, dynamic, horizon, options):
    tables = [Market(*table, signed=True) for table in brute.all_tables(size, values, symmetric)]
    if dynamic:
        tables = (
            [Market.from_menu(tables)]
            if dynamic == "online"
            else map(Market.from_steps, product(tables, repeat=horizon))
        )
    options = json.loads(options)
    horizon -= horizon % period(Rules(**options))
    return all(brute_force(market, options).longest(horizon) == horizon for market in tables)


def brute_force(market, options):
    return (brute_requirements if options.get("require") else brute_rules).Question(market, **options)


def assert_true(claim, document):
    options = document["rules"]
    span = re.search(r" for (\d+) steps?", claim)
    if "market" not in document:
        markets = MarketClass.from_json(document["class"])
        horizon = min(int(span[1]) if span else 9, 2 if markets.dynamic else 4)
        if horizon > options["up_to"] or len(options) > 3:
            key = markets.size, markets.values, markets.symmetric, markets.dynamic, horizon
            assert class_lasts(*key, json.dumps(options))
        return
    market = Market.from_json(document["market"], signed=options.get("signed", False))
    truth = brute_force(market, options)
    if never := re.search(r"cannot be kept .* for (\d+) steps?", claim):
        assert truth.longest(int(never[1])) == 0
    elif "cannot be kept" in claim or "no EFk" in claim:
        assert solve(market, **options).verdict == "impossible"
    if too_long := re.search(r"and not for (\d+)", claim):
        assert int(span[1]) <= truth.longest(int(too_long[1])) < int(too_long[1])
    elif "can be kept" in claim:
        horizon = int(span[1]) if span else 6 - 6 % period(Rules(**options))
        assert truth.longest(horizon) == horizon
        assert span or solve(market, **options).verdict == "forever"
    if welfare := re.search(r"welfare is (\S+), .* has more( than (\S+))?\.$", claim):
        assert Fraction(welfare[1]) <= truth.greatest_welfare(int(span[1])) <= Fraction(welfare[3] or welfare[1])


def test_every_rule_is_tampered_with():
    tried = {name for options in FURTHER_RULES.values() for name in options} | {"mode", "max_weight"}
    assert tried == {field.name for field in fields(Rules)}
    asked = (Rules(**options).requirements for options in FURTHER_RULES.values())
    assert {each.fairness for requirements in asked for each in requirements} == set(NOTIONS)


@pytest.mark.slow_after(5)
@pytest.mark.parametrize("kind", MAKERS)
def test_no_false_claim_is_accepted(kind):
    assert_true(check(genuine(kind)).claim, genuine(kind))
    verdicts = set()

    @settings(max_examples=100 if "," in kind else 250)
    @given(st.data())
    def tamper(data):
        document = tampered(data, genuine(kind))
        result = check(document)
        verdicts.add(result.verdict)
        if result.verdict == "valid":
            assert_true(result.claim, document)

    tamper()
    assert "invalid" in verdicts


def changed(kind, change):
    document = copy.deepcopy(genuine(kind))
    change(document)
    return check(document)


def merge_two_states(document):
    document["states"][0][0][1] = document["states"][0][1][1]


@pytest.mark.parametrize(
    ("kind", "change", "reason"),
    [
        ("refutation", lambda d: d["states"].pop(), "is no state"),
        ("refutation", lambda d: d["states"][0].pop(), "no branch follows"),
        ("refutation", merge_two_states, "merged"),
        ("refutation", lambda d: d.update(longest=1, schedule=d["schedule"][:1]), "allow 2 fair steps"),
        ("refutation", lambda d: d.update(longest=3), "length claimed"),
        ("refutation", lambda d: d["rules"].update(max_weight=False), "no branch follows"),
        ("refutation", lambda d: d.update(verdict="forever"), "no key 'verdict'"),
        ("proof", lambda d: d.update(proof=[]), "ends before"),
        ("proof", lambda d: d.update(proof=["0"]), "does not follow"),
        ("proof", lambda d: d.update(longest=1, schedule=d["schedule"][:1]), "proof"),
        ("drift", lambda d: d["drift"].pop(), "no drift"),
        ("drift", lambda d: d["drift"][0].__setitem__(3, -1), "negative"),
        ("lasso", lambda d: d["loop"].pop(), "raises the envy"),
        ("lasso", lambda d: d["loop"].clear(), "empty"),
        ("schedule", lambda d: d.update(horizon=6), "not the horizon"),
        ("adversary", lambda d: d.update(picks=[0] * len(d["picks"])), "no branch follows"),
        ("strategy", lambda d: d["states"][0]["replies"].pop(), "every profile"),
        ("class strategy", lambda d: d["class"].update(symmetric=False), "every profile"),
        ("class strategy", lambda d: d["states"][1].update(envy=d["states"][0]["envy"]), "does not lead"),
        ("cover", lambda d: d["rules"].update(max_weight=True), "weights"),
        ("cover", lambda d: d["lassos"].clear(), "proof"),
        ("offline cover", lambda d: d["class"].update(dynamic="online"), "strategy"),
        ("table", lambda d: d["table"].__setitem__(0, d["table"][1]), "leaves out"),
        ("trivial", lambda d: d.update(horizon=2), "not trivial"),
    ],
)
def test_each_check_can_fail(kind, change, reason):
    result = changed(kind, change)
    assert result.verdict == "invalid" and reason in result.reason


def test_files_that_are_no_certificates(tmp_path):
    for document in ([], {}, {"format": 5, "kind": "lasso"}, {"format": True}):
        (tmp_path / "file").write_text(json.dumps(document))
        with pytest.raises(InputError):
            check(tmp_path / "file")


clauses = st.lists(
    st.lists(st.sampled_from([v * s for v in range(2, 7) for s in (1, -1)]), min_size=1, max_size=3), max_size=30
)


@pytest.mark.parametrize("compile_from", [-1, 10**9])
@settings(max_examples=300)
@given(clauses, clauses, st.data())
def test_proofs_are_accepted_only_for_unsatisfiable_formulas(compile_from, formula, lemmas, data):
    cnf = Cnf()
    cnf.variables, cnf.clauses = 6, formula
    satisfiable = any(
        all(any(bits[abs(literal) - 2] == (literal > 0) for literal in clause) for clause in formula)
        for bits in product((False, True), repeat=5)
    )
    forged = [data.draw(st.sampled_from(["", "d "])) + " ".join(map(str, [*lemma, 0])) for lemma in lemmas]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(drat, "_COMPILE_FROM", compile_from)
        assert (refute(cnf, Deadline()) is None) == satisfiable
        if satisfiable:
            with pytest.raises(Rejected):
                drat.check_proof(cnf, [*forged, "0"], Deadline())
