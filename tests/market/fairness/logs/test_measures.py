"""`--all`, against the reference and against the definitions."""

import json
from fractions import Fraction
from itertools import count, product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms import run
from ef1.market import InputError, Market, Rules, audit
from ef1.market.model.played import as_played
from ef1.market.model.schedule import named

import brute_rules
from support import ROOT, markets, through_json, weakened_questions

LOGS = [json.loads(line) for line in (ROOT / "tests/data/logs.jsonl").read_text().splitlines()]
LARGE = "ef1.market.fairness.logs.passes._LARGE"


@pytest.mark.parametrize("from_size", [1, 30], ids=["by arrays", "by comparisons"])
def test_the_reference_logs(from_size):
    assert len(LOGS) == 24
    for log in LOGS:
        with patch(LARGE, from_size):
            result = audit(Market.from_json(log["market"]), log["schedule"], mode=log["mode"], find_all=True)
        assert through_json(result.to_json())["by_step"] == log["by_step"]


def excesses(i, bundles, fairness, up_to, factor):
    """How far agent i's envy is above its allowance, toward each rival or toward its share."""
    mine = bundles[i]
    if fairness == "prop1":
        others = [value for j, bundle in enumerate(bundles) if j != i for value in bundle]
        return [Fraction(sum(mine) + sum(others), len(bundles)) - sum(mine) - max(others, default=0)]
    found = []
    for theirs in bundles[:i] + bundles[i + 1 :]:
        if fairness == "sd-ef":
            leads = (sum(v >= c for v in theirs) - sum(v >= c for v in mine) for c in theirs)
            found.append(max(leads, default=0) - up_to)
            continue
        theirs = [factor * value for value in theirs]
        if fairness == "ef":
            removed = sum(sorted([0] * up_to + theirs + [-value for value in mine])[-up_to:])
        else:
            removed = min((value for value in theirs if value or fairness == "efx0"), default=0)
        found.append(sum(theirs) - sum(mine) - removed)
    return found


def by_definition(market, options, steps):
    """The rows by step, and for each agent its unfair steps and worst excess."""
    question, fairness = brute_rules.Question(market, **options), options.get("fairness", "ef")
    history, factor, up_to = list(question.start), Fraction(options.get("factor", 1)), options.get("up_to", 1)
    rows, agents, welfare = [], {}, 0
    for t, step in enumerate(steps, 1):
        (profile,) = question.offered(len(history))
        history.append((profile, step))
        welfare += sum(profile[0][i][k] + profile[1][k][i] for i, k in step)
        if t % question.every:
            continue
        above, least = [], 0
        for side, name in enumerate(("left", "right")):
            for i in range(n := len(profile[side])) if options.get("side") in (None, name) else ():
                bundles = [[v[side][i][p[1 - side]] for v, s in history for p in s if p[side] == j] for j in range(n)]
                found = [excess for excess in excesses(i, bundles, fairness, up_to, factor) if excess > 0]
                seen = [bundle if j == i else [factor * v for v in bundle] for j, bundle in enumerate(bundles)]
                assert brute_rules.fair_to(i, seen, fairness, up_to) == (not found)
                if fairness in ("ef", "sd-ef"):
                    least = max(least, next(k for k in count() if brute_rules.fair_to(i, seen, fairness, k)))
                if found:
                    above.append(found)
                    agents.setdefault((name, i), []).append(max(found))
        worst = max(map(max, above), default=0)
        rows.append(
            [t, sum(map(len, above)), len(above), worst, least if fairness in ("ef", "sd-ef") else None, welfare]
        )
    return rows, {agent: (len(found), max(found)) for agent, found in agents.items()}


def any_steps(data, market, options, length):
    played = as_played(market, Rules(options["mode"], signed=True))
    pairs = st.lists(st.sampled_from(list(product(*map(range, played.size)))), max_size=3).map(sorted).map(tuple)
    each = pairs if options["mode"] == "any" else st.sampled_from(list(played.allowed_steps(0)))
    steps = data.draw(st.lists(each, min_size=length, max_size=length))
    return steps, named(played, steps)


def hold_against_the_definition(market, options, steps, schedule):
    result, plain = audit(market, schedule, **options, find_all=True), audit(market, schedule, **options)
    rows, agents = by_definition(market, options, steps)
    assert [list(row.values()) for row in result.by_step] == rows
    for row in result.by_agent:
        agent = row["side"], market.names[row["side"] == "right"].index(row["agent"])
        assert (row["unfair_steps"], row["worst_excess"]) == agents.get(agent, (0, 0))
    assert result == plain and plain.to_json().items() <= result.to_json().items()
    assert sum(row["total"] for row in result.by_agent) == result.welfare
    for found in result._measures.worst_off:
        assert result._measures.course(found.comparison)[found.step] == (found.envy, found.allowance, True)
    return result


@pytest.mark.slow
@settings(max_examples=200)
@given(weakened_questions(), st.booleans(), st.sampled_from([1, 30]), st.data())
def test_under_every_notion_and_rule(question, is_free, from_size, data):
    market, options, horizon = question
    if is_free and options["mode"] == "time" and not options["max_weight"]:
        options["mode"] = "any"
    steps, schedule = any_steps(data, market, options, horizon)
    with patch(LARGE, from_size):
        hold_against_the_definition(market, options, steps, schedule)
        turns = iter(steps)
        ran = run(lambda state: list(next(turns)), market, horizon, **options, find_all=True)
        assert ran.by_step == audit(market, schedule, **options, find_all=True).by_step


CLOSE = [
    [0.1, 0.2, 0.3, 0.1 + 0.2],
    [0.1, 0.2, 0.3, 0.4, 0.7, 1 / 3],
    [0.0, 1 / 3, 2 / 3, 1.0],
    [1e-20, 1.0, 1e20, 1 + 2**-52],
    [5e-324, 1e-300, 1e300, 0.0],
    [0.1, 0.2, 0.3],
    [2.0**53, 1.0, 2.0**53 + 2],
]


@pytest.mark.slow
@settings(max_examples=100)
@given(st.sampled_from(CLOSE), st.sampled_from([np.float64, np.float32]), st.integers(1, 3), st.data())
def test_floats_that_are_full_of_ties(pool, kind, up_to, data):
    random, mode = np.random.default_rng(data.draw(st.integers(0, 999))), data.draw(st.sampled_from(["rounds", "any"]))
    pool = [value for value in pool if value < 1e38 or kind is np.float64]
    with patch("ef1.market.model.arrays._MANY", 1), patch(LARGE, 1):
        market = Market.from_steps(Market(*random.choice(pool, (2, 3, 3)).astype(kind)) for _ in range(6))
        assert market.profiles[0].is_lazy
        options = {"mode": mode, "up_to": up_to}
        hold_against_the_definition(market, options, *any_steps(data, market, options, 6))


@pytest.mark.parametrize(("own", "verdict"), [(0.3, "fair"), (0.29999999999999993, "unfair")])
def test_one_tenth_and_two_tenths_are_three_tenths(own, verdict):
    left = np.zeros((30, 30))
    left[0, :5] = own, 0.1, 0.2, 0.9, 1 / 3
    result = audit(Market(left, np.zeros((30, 30))), [[("1", "2"), ("3", "4"), ("3", "6"), ("3", "8")]], mode="any")
    assert result.verdict == verdict
    if result.fault:
        assert result.fault.envy - result.fault.allowance == Fraction(7, 10**17)
        assert "1 (row 0) envies agent 3 (row 1) by 0.90000000000000007, and" in result.summary()


def test_a_rounded_amount_is_marked_and_stays_exact_in_json():
    result = audit(Market(np.full((2, 1), 1 / 3), symmetric=True), [[("1", "2")]] * 2, mode="time")
    assert "by about 0.666667, and removing the best match takes away only about 0.333333" in result.summary()
    assert result.to_json()["allowance"] == "3333333333333333/10000000000000000"


def test_the_tables_go_into_files_and_frames(tmp_path):
    market = Market({"=a": {"x": "1/2"}, "b": {"x": 1}}, symmetric=True)
    result = audit(market, [[("=a", "x")]] * 2, mode="time", find_all=True)
    result.by_agent.to_csv(tmp_path / "agents.csv")
    assert (tmp_path / "agents.csv").read_text().splitlines() == [
        "side,agent,matches,total,unfair_steps,worst_excess",
        "left,'=a,2,1,0,0",
        "left,b,0,0,1,1",
        "right,x,2,1,0,0",
    ]
    for frame in (result.by_step.to_pandas(), result.by_step.to_polars()):
        assert list(frame["worst_excess"]) == [0, 1] and list(frame["least_up_to"]) == [1, 2]


@given(markets(["static"]))
def test_a_predicate_cannot_be_measured(market):
    with pytest.raises(InputError, match="a predicate has neither"):
        audit(market, [], fairness=lambda _: True, find_all=True)
