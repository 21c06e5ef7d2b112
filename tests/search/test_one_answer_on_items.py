"""One question about arriving items gets one answer, from Python and from the command line, with the defaults of each.

Every answer is held against brute force. Its certificate is written and checked, and so is all that `check` says of it.
"""

import json
import re
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import brute_requirements
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, read_market
from ef1.market.classes import shrinking
from ef1.search import search_items
from ef1.verify import check, solve
from ef1.verify.checker.factors import NoBetterFactor

import brute_claims
import brute_definitions

# The first choice of each is the one to which Hypothesis shrinks.
VALUES = [(1, 3), (2, 5), (1, 4, 9), (0, 3), ("1/2", 3), (0, 2, 7), (-3, -1), (-5, -2, 0), (-2, 1), (-1, 0, 3)]
STRUCTURES = {"identical": [False, False, True], "same_order": [False, False, True]}
STRUCTURES |= {"distinct": [None, None, None, 2], "period": [None, None, None, 2]}
COMMON = ["EFX", "EF1", "EFX0", "EF every 2", "PROP every 2", "EF at end"]  # as papers ask, and seldom settled at once
MOST_MEMBERS = 800


class Asked(NamedTuple):
    agents: int
    items: int
    values: tuple
    structure: dict
    rules: dict
    member: int  # which one is also solved by itself

    def markets(self):
        """As the JSON of a class."""
        size, values = [self.agents, 1], list(map(str, self.values))
        plain = {"size": size, "values": values, "dynamic": "offline", "one_sided": True}
        return plain | self.structure | {"definitions": brute_definitions.TEXT}

    def in_full(self):
        """With nothing left to a default."""
        return self.rules | {"mode": "time", "signed": True, "definitions": brute_definitions.TEXT, "of_items": True}


@st.composite
def questions(draw, has_definitions=False):
    values, agents = draw(st.sampled_from(VALUES)), draw(st.sampled_from([2, 2, 2, 3]))
    structure = {name: choice for name, choices in STRUCTURES.items() if (choice := draw(st.sampled_from(choices)))}
    if draw(st.integers(0, 4)) == 4:
        structure = {"dynamic": "online", "identical": "identical" in structure or len(values) ** agents > 16}
    profiles = len(values) ** (1 if structure.get("identical") else agents)
    fitting = [items for items in (3, 4, 2) if profiles ** structure.get("period", items) <= MOST_MEMBERS]
    items, numbers = draw(st.sampled_from(fitting)), list(map(Fraction, values))
    common = [
        text for text in COMMON if ("every 2" not in text or items % 2 == 0) and (text != "EFX0" or min(numbers) >= 0)
    ]
    texts = draw(st.sampled_from(common).map(lambda text: [text]) | brute_requirements.requirements(numbers, items))
    if has_definitions:
        texts = draw(brute_requirements.requirements(numbers, items, brute_definitions.NOTIONS))
        if "dynamic" not in structure and draw(st.booleans()):
            structure["such_that"] = draw(
                st.lists(st.sampled_from(brute_definitions.CONDITIONS), min_size=1, max_size=2)
            )
    rules = {"require": list(dict.fromkeys(re.sub(" for (left|right)", "", text) for text in texts))}
    rules |= {"signed": True} if min(numbers) < 0 else {}
    rules |= {"define": "definitions.py"} if has_definitions else {}
    rules |= {"max_weight": True} if draw(st.integers(0, 7)) == 7 else {}
    return Asked(agents, items, values, structure, rules, draw(st.integers(0, MOST_MEMBERS)))


def flags(keywords):
    for name, value in keywords.items():
        flag = "--" + name.replace("_", "-")
        for each in value if isinstance(value, list) else [value] if value else []:
            yield flag if each is True else f"{flag}={each}"


def certified(ef1, result, *command):
    """The JSON of the command, which must be that of the function. Both certificates must prove only what is true."""
    _, printed, errors = ef1(*command, "--json", "--certificate", "certificate.json")
    assert printed, errors
    assert printed | {"market": None} == result.to_json() | {"market": None}, "Python and the command disagree"
    checked, certificate = ef1("check", "certificate.json", "--json")[1], result.certificate()
    assert checked["verdict"] == check(certificate).verdict == "valid", "`check` rejects it"
    assert result.proves == check(certificate).proves and printed["proves"] == checked["proves"], "`proves` differs"
    brute_claims.assert_true(result.proves.to_json(), json.loads(json.dumps(certificate)))
    brute_claims.assert_true(checked["proves"], json.loads(Path("certificate.json").read_text()))
    return printed


def search_both_ways(ef1, asked, items):
    keywords = {"agents": asked.agents, "items": items, "values": ",".join(map(str, asked.values)), "workers": 1}
    keywords |= asked.structure | asked.rules
    found = search_items(**keywords)
    printed = certified(ef1, found, "search", *flags(keywords))
    assert (printed["proves"]["about"] == "class") == (found.verdict == "none")
    for market in [found.market, Market.from_json(printed["market"], signed=True)] if found.market else []:
        assert brute_claims.is_member(market, asked.markets()), "it is not in the class"
        assert not brute_claims.lasts(market, asked.in_full(), found.items)
    return found


def agree_on_the_class(ef1, asked):
    def fails(items):
        members = brute_claims.members(asked.markets(), items, MOST_MEMBERS)
        return not all(brute_claims.lasts(market, asked.in_full(), items) for market in members)

    if not brute_claims.members(asked.markets(), asked.items, MOST_MEMBERS):
        with pytest.raises(InputError, match="has no member"):
            search_both_ways(ef1, asked, asked.items)
        return
    has_one = fails(asked.items)
    assert search_both_ways(ef1, asked, asked.items).verdict == ("counterexample" if has_one else "none")
    if has_one and "dynamic" not in asked.structure:
        fewest = search_both_ways(ef1, asked, None)
        assert fewest.smallest and fewest.items <= asked.items and fails(fewest.items)


def solve_every_way(ef1, market, rules, horizon=None):
    """`market` is read back from its files, so that nothing but their contents can tell that it is about items."""
    Path("market.json").write_text(json.dumps(market.to_json()))
    ways = {"market.json": {}}
    if market.kind == "steps":
        rows = [[f"a{i}", *(profile.left[i][0] for profile in market.profiles)] for i in range(market.size[0])]
        header = ["agent", *(f"g{t}" for t in range(len(market.profiles)))]
        Path("market.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in [header, *rows]))
        ways["market.csv"] = {"one_sided": True, "in_order": True}
    answers = []
    for file, reading in ways.items():
        solution = solve(read_market(file, signed="signed" in rules, **reading), horizon=horizon, **rules)
        printed = certified(ef1, solution, "solve", file, *flags(reading | rules | {"horizon": horizon}))
        answers.append({key: printed.get(key) for key in ("verdict", "longest", "best_factor")})
    assert answers[0] == answers[-1]
    return answers[0]


def agree_on_a_member(ef1, asked):
    members = brute_claims.members(
        asked.markets() | {"dynamic": "offline", "such_that": None}, asked.items, MOST_MEMBERS
    )
    member = members[-1 - asked.member * 37 % len(members)]
    offered = list(dict.fromkeys(member.profiles))[:3]
    menu = Market.from_menu([Market(*profile.sides, signed=True) for profile in offered], signed=True)
    first, *others = asked.rules["require"]
    has_a_factor = brute_requirements.takes_a_factor(first) and min(member.values) * max(member.values) >= 0
    for market, horizon in ((member, None), (menu, asked.items)):
        is_feasible = brute_claims.lasts(market, asked.in_full(), asked.items)
        verdict = solve_every_way(ef1, market, asked.rules, horizon)["verdict"]
        assert verdict == ("feasible" if is_feasible else "impossible")
        if has_a_factor and not (
            market is menu and "define" in asked.rules
        ):  # whose value the certificate's claim holds against brute force
            best = "best-" + re.sub(r"^[\d/]+-", "", first)
            solve_every_way(ef1, market, asked.rules | {"require": [best, *others]}, horizon)


def agree_on_many(ef1, count, parts=(agree_on_the_class, agree_on_a_member), has_definitions=False, **further):
    Path("definitions.py").write_text(brute_definitions.TEXT)

    @settings(max_examples=count, **further)
    @given(questions(has_definitions))
    def agree(asked):
        for part in parts:
            part(ef1, asked)

    agree()


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("count", [1, 70])
def test_every_way_of_asking_agrees(count, ef1):
    agree_on_many(ef1, count)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("count", [1, 25])
def test_every_way_of_asking_agrees_under_definitions(count, ef1):
    agree_on_many(ef1, count, has_definitions=True)


@pytest.mark.slow
def test_a_search_that_reorders_the_items_of_a_definition_is_caught(ef1, monkeypatch):
    for module in ("solving.deciding", "checker.refutations"):
        monkeypatch.setattr(f"ef1.verify.{module}.is_one_shot", lambda rules: len(rules.requirements[0].at) == 1)
    asked = Asked(2, 3, (1, 3), {}, {"require": ["not_twice_running at end"], "define": "definitions.py"}, 0)
    Path("definitions.py").write_text(brute_definitions.TEXT)
    with pytest.raises(AssertionError):
        for member in range(20):
            agree_on_a_member(ef1, asked._replace(member=member))


@pytest.mark.slow
def test_a_counterexample_that_is_scaled_out_of_its_class_is_caught(ef1, monkeypatch):
    changes = shrinking._changes_of_items
    monkeypatch.setattr(shrinking, "_changes_of_items", lambda *given: changes(*given[:-1], True))
    monkeypatch.setattr("ef1.market.classes.market_class.allows", lambda *_: True)
    monkeypatch.setattr(shrinking, "allows", lambda *_: True)
    with pytest.raises(AssertionError, match="counterexample_in is false"):
        agree_on_many(ef1, 200, [agree_on_the_class], phases=[Phase.generate], report_multiple_bugs=False)


@pytest.mark.slow
def test_a_default_of_rounds_for_items_is_caught(ef1, monkeypatch):
    monkeypatch.setattr(Market, "_is_of_items", False)
    with pytest.raises(AssertionError, match="disagree"):
        agree_on_many(ef1, 200, [agree_on_a_member], phases=[Phase.generate], report_multiple_bugs=False)


@pytest.mark.slow
def test_a_checker_that_wants_a_horizon_beside_a_best_factor_is_caught(ef1, monkeypatch):
    def read(keys, played, *, lasts, genuine=NoBetterFactor.read):
        if keys.has("better"):
            keys.take("horizon", int)
        return genuine(keys, played, lasts=lasts)

    monkeypatch.setattr(NoBetterFactor, "read", read)
    with pytest.raises(AssertionError, match="`check` rejects it"):
        agree_on_many(ef1, 200, [agree_on_a_member], phases=[Phase.generate], report_multiple_bugs=False)
