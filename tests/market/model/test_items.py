"""Items are a kind of market: made from a plain table, answered with one, and never told in two-sided words."""

import json
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ef1.algorithms import run
from ef1.market import InputError, Market, MarketClass, audit, read_market, show
from ef1.search import search, search_items
from ef1.verify import check, check_algorithm, solve

TABLE = [[1, 4, 1], [2, 5, 2]]
NAMED = {"Ann": {"pen": 1, "cup": 4, "hat": 1}, "Bob": {"hat": 2, "pen": 2, "cup": 5}}
TO_THE_FIRST = "def first(state):\n    return [(0, 0)]\n"


def first(state):
    return [(0, 0)]


@pytest.mark.parametrize(
    "table", [TABLE, np.array(TABLE), tuple(map(tuple, TABLE)), NAMED, pd.DataFrame(NAMED).T[["pen", "cup", "hat"]]]
)
def test_every_form_of_a_table(table):
    market = Market.from_items(table)
    assert show(market).to_json()["instance"] == TABLE and solve(market).rules.mode == "time"
    assert eval(repr(market)) == market


def test_it_is_the_market_that_a_sheet_gives(tmp_path):
    (tmp_path / "goods.csv").write_text("who,pen,cup,hat\nAnn,1,4,1\nBob,2,5,2\n")
    read, made = read_market(tmp_path / "goods.csv", one_sided=True, in_order=True), Market.from_items(NAMED)
    assert read == made and solve(read).details() == solve(made).details()


def test_values_are_exact_and_chores_are_declared():
    assert Market.from_items([[0.1], ["-1/3"]], signed=True).values == {0, Fraction(1, 10), Fraction(-1, 3)}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([], "needs a row for each agent"),
        ([[], []], "needs a row for each agent"),
        ([[1, 2], [3]], "agent '3' has 1 value, for 2 items"),
        ([[1, None], [3, 4]], "agent '1' for item 2 is missing"),
        ({"Ann": {"pen": 1}, "Bob": {"cup": 1}}, "agent 'Ann' for 'cup' is missing"),
        ([[1, "x"], [3, 4]], "agent '1' for item 2: "),
        ({"Ann": {"pen": -1}, "Bob": {"pen": 1}}, "agent 'Ann' for 'pen' is -1. Chores must be declared"),
        ([1, 2], "the row of agent '1'"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(table, cause):
    with pytest.raises(InputError, match=cause):
        Market.from_items(table)


def test_every_result_has_the_table_and_the_bundles():
    market, to_each = Market.from_items(NAMED), [[("Bob", "item")], [("Ann", "item")], [("Bob", "item")]]
    results = {
        audit(market, to_each).to_json: [[1], [0, 2]],
        audit(market, to_each[1:], after=to_each[:1]).to_json: [[1], [0, 2]],
        run(first, market).to_json: [[0, 1, 2], []],
        check_algorithm(first, [market]).to_json: [[0, 1], []],
        solve(market, max_weight=True).to_json: [[], [0]],
        solve(market, forbid=[("Ann", "item")], mode="rounds").to_json: [[], [0]],
        check(solve(market).certificate()).to_json: None,
    }
    for to_json, bundles in results.items():
        assert (to_json()["instance"], to_json().get("bundles")) == (TABLE, bundles)


def test_the_table_of_a_counterexample_is_one_again():
    found = search_items(2, values="1,3", require=["EFX"]).to_json()
    again = solve(Market.from_items(found["instance"]), require=["EFX"]).to_json()
    assert (again["longest"], again["bundles"]) == (found["longest"], found["bundles"])


@pytest.mark.slow
def test_a_two_sided_market_has_neither_even_if_its_right_agent_values_nobody():
    found = search(MarketClass("2x1", "0,1,2", dynamic="offline"), mode="time", require=["EFX"])
    assert not any(any(each.right[0]) for each in found.market.profiles)
    assert "instance" not in found.to_json() and "good" not in repr(found)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "rules",
    [
        ["--require", "EFX"],
        ["--max-weight"],
        ["--no-repeats"],
        ["--require", "PROP"],
        ["--require", "MMS", "--require", "PO"],
        ["--require", "SD-EF1", "--require", "EQ1", "--require", "EF at end"],
    ],
)
def test_no_command_speaks_of_two_sides(rules, ef1):
    Path("a.py").write_text(TO_THE_FIRST)
    Path("log.json").write_text(json.dumps([[["1", "item"]]] * 3))
    steps = Market.from_items(TABLE).to_json()["steps"]
    Path("items.json").write_text(json.dumps({"steps": steps}))
    Path("menu.json").write_text(json.dumps({"menu": steps[:2]}))
    asked = [
        ["solve", "items.json"],
        ["solve", "menu.json", "--horizon", 3],
        ["search", "--agents", 2, "--items", 3, "--values", "1,2"],
        ["search", "--agents", 2, "--items", 3, "--values", "1,2", "--dynamic", "online"],
    ]
    commands = [["show", "items.json"], ["run", "a.py:first", "items.json", *rules]]
    commands += [
        ["audit", "items.json", "log.json", "--all", *rules],
        ["test", "a.py:first", "--markets", "items.json"],
    ]
    commands += [["report", "items.json", "log.json", "-o", "r.html", *rules]]
    for question in asked:
        commands += [[*question, *rules, "--certificate", "c.json"], ["check", "c.json"]]
        commands += [["report", "c.json", "-o", "r.html"], ["report", "c.json", "-o", "r.tex"]]
    for command in commands:
        code, told, errors = ef1(*command)
        assert code in (0, 1), errors
        if "-o" in command:
            written = Path(command[command.index("-o") + 1]).read_text()
            told += re.sub(r"(?s)<(style|svg).*?</\1>|<[^>]*>", " ", written) if "r.html" in command else written
        assert not re.findall(r"(?i).{0,30}\b(?:right|sides?|profiles?|dumm\w+|match\w*)\b", told + errors), command


@pytest.mark.parametrize(
    ("step", "told"), [(("Zed", "item"), "'Zed' is no agent"), (("Ann", "cup"), "each is written 'item', not 'cup'")]
)
def test_a_wrong_name_is_told_without_sides(step, told):
    goods = Market.from_items({"Ann": {"cup": 1}, "Bo": {"cup": 2}})
    for call in (lambda: audit(goods, [[step]]), lambda: solve(goods, forbid=[step])):
        with pytest.raises(InputError, match=told) as caught:
            call()
        assert not re.search("left|right|--mode", str(caught.value), re.IGNORECASE)
