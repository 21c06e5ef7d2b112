"""A slip in what is said of a class fools the prover and the checker alike. Random members catch it."""

import copy
import json

import pytest

from ef1.cli import main
from ef1.market import MarketClass
from ef1.market.classes.parts import altered
from ef1.market.fairness.notions.efx import Efx
from ef1.search import search, search_items
from ef1.verify import check
from ef1.verify.checker.classes import counts, inequalities
from ef1.verify.checker.classes.cover_formula import CoverFormula
from ef1.verify.checker.classes.linear_forms import Unknowns
from ef1.verify.checker.classes.linear_formula import LinearFormula
from ef1.verify.checker.classes.members import SomeMembers
from ef1.verify.checker.schedules import FairLasso

from certificates import genuine

OF_THE_CLASS, ENTRY, SORT_COLUMNS = LinearFormula._of_the_class, Unknowns._entry, CoverFormula._sort_columns


def is_a_bug(certificate, reason):
    result = check(certificate)
    return result.verdict == "invalid" and reason in result.reason and "a bug in ef1" in result.reason


def test_a_false_none_from_a_constraint_that_the_class_does_not_have(monkeypatch):
    def with_one_value_an_agent(formula):
        narrower = copy.copy(formula)
        narrower.markets = altered(formula.markets, distinct=1)
        return OF_THE_CLASS(narrower)

    assert search_items(2, 3, require=["EFX"]).verdict == "counterexample"
    certificate = search_items(2, 3, require=["EFX"], distinct=1).certificate()
    del certificate["class"]["distinct"]
    monkeypatch.setattr(LinearFormula, "_of_the_class", with_one_value_an_agent)
    assert is_a_bug(certificate, "shuts out a member")
    monkeypatch.setattr(inequalities, "_hold_against_members", lambda _: None)
    monkeypatch.setattr(SomeMembers, "check", lambda _, claim, __: claim)
    assert check(certificate)


def test_unknowns_that_do_not_stand_for_every_value(monkeypatch):
    certificate = genuine("inequalities")
    monkeypatch.setattr(Unknowns, "_entry", lambda unknowns, place: ENTRY(unknowns, min(place, 2)))
    assert is_a_bug(certificate, "shuts out a member")


def test_unknowns_that_would_have_to_be_negative(monkeypatch):
    certificate = genuine("structured inequalities")  # of chores, which the slip takes for goods
    monkeypatch.setattr(Unknowns, "_entry", lambda unknowns, place: unknowns.unit(place))
    monkeypatch.setattr(Unknowns, "digits_of", lambda _, values: [1, *values])
    assert is_a_bug(certificate, "shuts out a member")


def test_inequalities_that_disagree_with_the_definition(monkeypatch):
    certificate = search_items(2, 2, require=["EF1", "PROP1"], values="1,2").certificate() | {"horizon": 3}
    certificate |= {key: genuine("inequalities")[key] for key in ("kind", "steps", "schedules", "lemmas", "proof")}
    monkeypatch.setattr(LinearFormula, "_ways_after", lambda *_: iter(()))
    assert is_a_bug(certificate | {"swaps": []}, "disagree with the plain definition")


def test_a_cover_that_breaks_more_symmetry_than_there_is(monkeypatch):
    def in_both_directions(formula, row):
        SORT_COLUMNS(formula, row)
        SORT_COLUMNS(formula, {valuation: columns[::-1] for valuation, columns in row.items()})

    certificate = genuine("offline cover")
    monkeypatch.setattr(CoverFormula, "_sort_columns", in_both_directions)
    assert is_a_bug(certificate, "shuts out a member")


@pytest.mark.parametrize(("kind", "rule"), [("trivial", "is_trivial"), ("small bundles", "bundles_can_stay_small")])
def test_a_rule_that_takes_too_much_for_obvious(kind, rule, monkeypatch):
    certificate = genuine(kind) | {"horizon": 4}
    certificate["rules"]["max_weight"] = True
    monkeypatch.setattr(counts, rule, lambda *_: True)
    assert is_a_bug(certificate, "some member of the class does not last")


def test_a_false_strategy_for_a_class(monkeypatch):
    markets, options = MarketClass("2x2", "1,3", identical=True, dynamic="online"), {"fairness": "efx", "mode": "time"}
    assert search(markets, horizon=4, **options).verdict == "counterexample"
    monkeypatch.setattr(Efx, "allows_the_least_relief", False)
    assert is_a_bug(search(markets, horizon=4, **options).certificate(), "the adversary wins")


@pytest.mark.parametrize("error", [TypeError, KeyError, IndexError, ValueError, AttributeError, ZeroDivisionError])
def test_an_error_inside_the_checker_is_no_verdict_on_the_certificate(error, monkeypatch, tmp_path, capsys):
    def failing(*_):
        raise error

    (file := tmp_path / "c.json").write_text(json.dumps(genuine("lasso")))
    monkeypatch.setattr(FairLasso, "check", failing)
    with pytest.raises(AssertionError, match="a bug in ef1"):
        check(file)
    assert main(["check", str(file), "--json"]) == 70 and not capsys.readouterr().out
