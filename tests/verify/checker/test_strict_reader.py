"""A certificate is read exactly as ef1 writes it, and a check says what it rests on."""

import pytest

from ef1.market import Market
from ef1.verify import check, solve

from certificates import ITEMS, TIGHT, genuine
from support import FIGURE_3, through_json

NAMED = Market({"ann": {"x": 1, "y": "1/2"}, "bob": {"x": 0, "y": 1}}, symmetric=True)


def renamed(table, old, new):
    table[new] = table.pop(old)


@pytest.mark.parametrize(
    ("market", "change", "reason"),
    [
        (TIGHT, lambda m: renamed(m, "left", " LEFT"), "a market has no key ' LEFT'"),
        (TIGHT, lambda m: m.update(symmetric=False), "has no key 'symmetric'"),
        (TIGHT, lambda m: m.update(symmetric=True), "has no key 'symmetric'"),
        (TIGHT, lambda m: (m.update(symmetric=True, left=[[0, 1], [1, 1, 1]]), m.pop("right")), "exactly one entry"),
        (TIGHT, lambda m: m.update(comment="proved"), "has no key 'comment'"),
        (TIGHT, lambda m: m.update(steps=[]), "has no key 'left'"),
        (TIGHT, lambda m: m.pop("right"), "must both be lists"),
        (TIGHT, lambda m: m.update(left=[]), "must both be lists"),
        (TIGHT, lambda m: m["left"][0].append(0), "exactly one entry"),
        (TIGHT, lambda m: m["left"][0].__setitem__(1, "yes"), "is no value"),
        (TIGHT, lambda m: m["left"][0].__setitem__(1, True), "is no value"),
        (TIGHT, lambda m: m["left"][0].__setitem__(1, " 1"), "is no value"),
        (TIGHT, lambda m: m.update(description="anything"), "not of type dict"),
        (TIGHT, lambda m: m.update(description={"lasts": "for ever"}), "has no key 'lasts'"),
        (TIGHT, lambda m: m.update(description={"items": 3}), "not of type list"),
        (NAMED, lambda m: m["left"]["ann"].pop("y"), "exactly one entry"),
        (NAMED, lambda m: m["left"]["ann"].update(z=0), "exactly one entry"),
        (NAMED, lambda m: m.update(right=[[1, 0], ["1/2", 1]]), "must both be lists"),
        (NAMED, lambda m: renamed(m["left"], "ann", "a\u0308"), "not a name as ef1 writes it"),
        (ITEMS, lambda m: m["steps"][1].update(name="cup"), "a profile has no key 'name'"),
        (ITEMS, lambda m: m["steps"].clear(), "has no values"),
    ],
)
def test_a_market_that_only_the_reader_for_users_would_take(market, change, reason):
    certificate = through_json(solve(market, horizon=2).certificate())
    assert check(certificate)
    change(certificate["market"])
    assert reason in check(certificate).reason


def test_names_are_texts_and_amounts_are_fractions():
    certificate = genuine("lasso")
    certificate["loop"][0][0][0] = int(certificate["loop"][0][0][0])
    assert "is no text" in check(certificate).reason
    certificate = genuine("strategy")
    certificate["states"][0]["envy"][0][0] = "0.0"
    assert "no whole number" in check(certificate).reason


@pytest.mark.parametrize(
    ("kind", "further", "plain_definition"),
    [
        ("schedule", ["running-sums"], "whole"),
        ("dynamic refutation", ["running-sums"], "whole"),
        ("adversary", ["running-sums"], "whole"),
        ("one shot", ["running-sums", "slack"], "whole"),
        ("splits", ["running-sums", "witness-search"], "whole"),
        ("lasso", ["running-sums"], "part"),
        ("proof", ["running-sums", "formula", "drift-arithmetic"], "part"),
        ("best factor", ["running-sums", "slack", "factor-gap"], "part"),
        ("schedule, two", ["running-sums", "welfare-bound", "welfare-search"], "part"),
        ("inequalities", ["class-rules", "class-formula"], "part"),
        ("table", ["running-sums", "class-rules"], "part"),
        ("trivial", ["class-rules"], "part"),
    ],
)
def test_what_a_check_shares(kind, further, plain_definition):
    shares = check(genuine(kind)).to_json()["shares"]
    assert (shares["with_the_engines"], shares["plain_definition"]) == (["allowed-steps", *further], plain_definition)


@pytest.mark.parametrize(("agents", "steps", "extent"), [(2, 6, "whole"), (2, 900, "part"), (120, 1, "none")])
def test_the_plain_definition_is_not_said_to_have_seen_more_than_it_has(agents, steps, extent):
    market = Market([[1] * agents] * agents, symmetric=True)
    shares = check(solve(market, horizon=steps).certificate()).shares
    assert shares.plain_definition == extent and (shares.steps_judged == steps) == (extent == "whole")


def test_an_invalid_certificate_proves_and_shares_nothing():
    assert check(solve(FIGURE_3).certificate() | {"longest": 0}).to_json().keys() == {"verdict", "claim", "reason"}
