"""The search over positions, against the search of one length at a time and against brute force."""

import copy
import json
from itertools import product
from random import Random
from unittest.mock import patch

import pytest
from brute_allocations import is_met_by
from brute_requirements import requirements
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import Market, MarketClass, Rules
from ef1.market.classes.class_rules import for_class
from ef1.market.support.deadline import Deadline
from ef1.search import search, search_items
from ef1.search.methods.following import AllSequences, Following
from ef1.verify import check
from ef1.verify.engines.positions import every_length

import brute_claims
from certificates import genuine
from support import ROOT

REFERENCE = [json.loads(line) for line in (ROOT / "tests/data/lengths.jsonl").read_text().splitlines()]
CLASSES = [
    ("2x1", {"one_sided": True}),
    ("3x1", {"one_sided": True}),
    ("3x1", {"one_sided": True, "identical": True}),
    ("2x2", {"symmetric": True}),
    ("2x2", {"identical": True}),
    ("1x2", {}),
]


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE, ids=[" ".join(row["flags"]) for row in REFERENCE])
def test_the_reference(row, ef1):
    found = ef1("search", *row["flags"], "--certificate", "c.json", "--json")[1]
    assert (found.get("forever"), found.get("longest")) == (row.get("forever"), row.get("longest"))
    assert check("c.json").proves.to_json() == found["proves"]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("agents", "values"), [(3, "chores"), (3, "any"), (4, "any"), (4, "chores")])
def test_two_values_an_agent(agents, values):
    found = search_items(agents, values=values, distinct=2)
    assert found.forever and check(found.certificate()).proves == found.proves and found.proves.lasts == "forever"


def followed(markets, rules, most_turns=25):
    sequences = AllSequences(markets, rules)
    positions = sequences.begun(Deadline())
    for _ in range(most_turns):
        if not positions.is_over:
            positions.take_a_turn()
    return sequences, positions


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_against_one_length_at_a_time(seed):
    @settings(max_examples=6)
    @given(st.data())
    def agrees(data):
        random = Random(f"{seed} {data.draw(st.integers(0, 10**6))}")
        (size, shape), values = (
            random.choice(CLASSES),
            random.choice([(0, 1), (1, 2), (1, 3), (-1, 0), (-2, -1), (-1, 1)]),
        )
        texts = [
            text.replace("right", "left") if "one_sided" in shape else text for text in data.draw(requirements(values))
        ]
        options = {
            "mode": "time" if "one_sided" in shape else random.choice(["time", "rounds"]),
            "signed": min(values) < 0,
        }
        options |= {"require": random.choice([texts, texts, ["EF1"]]), "max_weight": random.random() < 0.2}
        markets = MarketClass(size, values, dynamic="offline", signed=True, **shape)
        sequences, positions = followed(markets, rules := for_class(markets, Rules(**options)))
        if market := sequences.counterexample(None):
            assert len(market.profiles) == positions.lasts + 1 and market in markets
            assert len(market.profiles) > 8 or not brute_claims.lasts(market, options, len(market.profiles))
        period = max(each.every for each in rules.requirements)
        for length in (
            n for n in range(1, 5) if all(n % each.every == 0 for each in rules.requirements) and n <= 3 + (period > 1)
        ):
            lasts = positions.lasts is None or length <= positions.lasts
            with patch.object(Following, "applies", lambda _: False):
                verdict = search(markets, horizon=length, **options).verdict
            assert verdict == ("none" if lasts else "counterexample") or not (lasts or market)
            if lasts:
                evidence = Following(sequences, length, Deadline()).evidence()
                assert check(evidence.write(Deadline())).proves == evidence.proves
        if positions.lasts is None:
            evidence = Following(sequences, None, Deadline()).evidence()
            assert check(evidence.write(Deadline())).proves == evidence.proves

    agrees()


def test_a_position_that_was_made_harder_gives_no_counterexample():
    markets = MarketClass("2x1", "1,2", dynamic="offline", one_sided=True)
    ended, turns = [], every_length._Antichain.turns

    def without_the_exact_one(search, meter):
        for each in turns(search, meter) if not search.is_exact else ():
            ended.append(each.status)
            yield each

    with (
        patch.object(every_length._Antichain, "turns", without_the_exact_one),
        patch.object(every_length, "_CREDITS", [-1]),
    ):
        sequences, positions = followed(markets, Rules("time", require=["EF1"]))
    assert every_length.kernel.EMPTY in ended and positions.failing_sequence() is sequences.counterexample(None) is None


def test_a_sequence_outside_the_class_is_no_counterexample():
    for structure in ({"values": "1,3", "period": 1}, {"values": "any", "distinct": 2}):
        markets = MarketClass("2x1", **structure, dynamic="offline", one_sided=True)
        sequences, positions = followed(markets, Rules("time", require=["EFX" if "period" in structure else "PROP"]))
        assert positions.failing_sequence() and sequences.counterexample(None) is None


@pytest.mark.parametrize("text", ["EF1", "EF2", "EF", "PROP", "PROP1", "SD-EF1", "2/3-EF1", "2/3-PROP1"])
def test_both_views_imply_every_mix(text):
    for sign, owners, high in product((1, -1), product(range(2), repeat=4), product((0, 1), repeat=4)):
        asked = f"{text.replace('2/3', '3/2') if sign < 0 else text} at end"
        X = [[g for g in range(4) if owners[g] == i] for i in range(2)]

        def is_fair(low, more):
            return is_met_by(asked, [[sign * (low + more * each) for each in high], [0] * 4], X, sign < 0)  # noqa: B023

        if (sign > 0 or "SD" not in text) and is_fair(1, 0) and is_fair(0, 1):
            assert all(is_fair(*mix) for mix in ((1, 1), (1, 9), (9, 1)))


def changed(name, change):
    change(document := copy.deepcopy(genuine(name)))
    return check(document)


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("positions", lambda d: d["positions"].pop(), "is no position"),
        ("positions", lambda d: d["positions"].clear(), "missing"),
        ("positions", lambda d: d["positions"][-1]["states"].clear(), "empty"),
        ("positions", lambda d: d["positions"][-1]["next"].pop(), "every profile"),
        ("positions", lambda d: d["positions"][-1]["states"][0].pop(), "one number for each level"),
        ("positions", lambda d: d["positions"][0]["states"][0].__setitem__(0, -1), "at the start"),
        ("positions", lambda d: d["positions"][-1].update(clock=1), "does not lead"),
        ("positions", lambda d: d["positions"][-1]["states"].append([-9] * 4), "does not lead"),
        ("positions", lambda d: d["renamings"].reverse(), "does not lead"),
        ("positions", lambda d: d["renamings"].append([[0, 0], [0], False]), "not a renaming"),
        (
            "two-sided positions",
            lambda d: d["rules"].update(side="left") or d["renamings"].append([[0, 1], [0, 1], True]),
            "swapped",
        ),
        ("positions", lambda d: d["class"].update(values=[0, 1, 2, 3]), "every profile"),
        ("positions", lambda d: d["class"].update(values=[0, 1, 5]), "does not lead"),
        ("positions", lambda d: d["class"].update(values="any"), "no finite menu"),
        ("positions", lambda d: d["class"].update(dynamic="online"), "known in advance"),
        ("positions", lambda d: d["rules"].update(require=["PO"]) or d.update(horizon=2), "running sums"),
        ("positions of two values", lambda d: d["class"].update(distinct=3), "no finite menu"),
        (
            "positions of two values",
            lambda d: d["class"].update(values="mixed") or d["rules"].update(signed=True),
            "no finite menu",
        ),
        ("positions of two values", lambda d: d["rules"].update(fairness="efx"), "no finite menu"),
        ("positions of two values", lambda d: d["rules"].update(require=["EQ1"]), "no finite menu"),
        ("positions of two values", lambda d: d["rules"].update(max_weight=True), "no finite menu"),
        ("positions for one length", lambda d: d.update(horizon=3), "every profile"),
        ("positions for one length", lambda d: d["positions"][-1].update(states=[[9] * 4]), "no fair step"),
        ("positions for one length", lambda d: d["rules"].update(fairness="ef", require=["EFX0", "EF"]), "each level"),
    ],
)
def test_a_broken_proof_is_rejected(name, change, reason):
    assert check(genuine(name)) and reason in changed(name, change).reason


@pytest.mark.slow
def test_a_shortest_counterexample_is_proved_smallest_by_positions():
    with patch("ef1.search.plan.METHODS", []):
        found = search_items(2, values="1,2", require=["EFX"])
    document = found.certificate()
    assert (found.items, found.smallest, [each["kind"] for each in document["shorter"]["proofs"]]) == (
        3,
        True,
        ["positions"],
    )
    assert check(document).proves == found.proves and isinstance(found.market, Market)


@pytest.mark.parametrize("name", ["positions", "lookahead-strategy", "lookahead-adversary"])
def test_a_stored_certificate_opens(name):
    assert check(ROOT / f"tests/data/format-5/{name}.json")
