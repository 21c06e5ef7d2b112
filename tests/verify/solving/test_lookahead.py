"""The game with lookahead, against plain minimax."""

import copy
import pickle
from random import Random

import pytest
from brute_requirements import requirements
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass
from ef1.search import search, search_items, search_sizes
from ef1.verify import check, check_algorithm, check_allocator, export_coq, solve

import brute_claims
from certificates import MENU, ONE_OR_THREE, ONE_OR_TWO, genuine
from support import FIGURE_4


def random_menu(random, values):
    n, m = random.choice([(2, 1), (2, 1), (3, 1), (2, 2), (1, 2)])
    tables = [
        [[random.choices(values, k=width) for _ in range(height)] for height, width in ((n, m), (m, n))]
        for _ in range(random.randint(1, 3))
    ]
    tables += [[left[::-1], [row[::-1] for row in right]] for left, right in tables[:1]]  # often a symmetry
    return Market.from_menu([Market(*table, signed=True) for table in tables], signed=True)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(12))
def test_against_minimax(seed):
    @settings(max_examples=12)
    @given(st.data())
    def agrees(data):
        random = Random(f"{seed} {data.draw(st.integers(0, 10**6))}")
        values, horizon = random.choice([(0, 1), (1, 2), (0, 1, 3), (-2, -1), (-1, 0, 1)]), random.choice([3, 4, 4])
        menu = random_menu(random, values)
        texts = [
            text
            for text in data.draw(requirements(sorted(menu.values), horizon))
            if "MMS" not in text and "PO" not in text
        ]
        options = {
            "mode": random.choice(["time", "rounds"]),
            "signed": min(menu.values) < 0,
            "lookahead": random.randint(1, 2),
        }
        options |= {"require": ["EF1"] if random.random() < 0.3 else [*texts, "EF2 at end"]}
        options |= random.choice([{}, {}, {"max_weight": True}, {"no_repeats": True}, {"forbid": [("1", "2")]}])
        solution = solve(menu, horizon=horizon, **options)
        longest = brute_claims.question(menu, options, horizon).longest(horizon)
        assert (solution.verdict, solution.longest) == (
            ("feasible", None) if longest == horizon else ("impossible", longest)
        )
        assert check(solution.certificate()).proves == solution.proves

    agrees()


def test_the_least_lookahead():
    least = solve(ONE_OR_TWO, lookahead="least")
    assert (least.verdict, least.to_json()["least_lookahead"], least.proves.no_less_lookahead) == ("forever", 1, True)
    assert check(pickle.loads(pickle.dumps(least)).certificate()).proves == least.proves
    assert solve(ONE_OR_TWO, horizon=4, lookahead="least").least_lookahead == 0
    found = search_items(2, values="1,2", dynamic="online", lookahead="least")
    assert (found.forever, found.to_json()["least_lookahead"]) == (True, 1)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("horizon", [2, None, 5])
def test_no_lookahead_is_enough(horizon):
    for result in (
        solve(MENU, horizon=horizon, lookahead="least"),
        search(MarketClass("2x2", dynamic="online"), horizon=horizon, lookahead="least"),
    ):
        assert result.verdict in ("impossible", "counterexample") and result.to_json()["least_lookahead"] is None
        assert check(result.certificate()).proves == result.proves and result.longest == 1


def test_a_lost_game_is_explained():
    solution = solve(ONE_OR_THREE, lookahead=1, require=["EFX"])
    plays = [line for line in solution.explanation if line.startswith("Play")]
    assert plays and sum("envies" in line for line in solution.explanation) == 2 * len(plays)


def test_the_theorem_for_coq_has_the_lookahead():
    exported = export_coq(genuine("lookahead"))
    assert exported.proves.rules.lookahead and exported.proves == check(genuine("lookahead")).proves


def test_what_is_refused():
    for call in (
        lambda: solve(FIGURE_4, lookahead=1),
        lambda: solve(MENU, lookahead=-1),
        lambda: solve(MENU, lookahead="least", up_to="least"),
        lambda: solve(MENU, lookahead=1, horizon=2, require=["PO"]),
        lambda: search_items(2, lookahead=1),
        lambda: search_sizes(MarketClass("1x1", dynamic="online"), "2x1", lookahead="least"),
        lambda: check_allocator(min, 2, 2, lookahead=1),
        lambda: check_allocator(min, 2, 2, dynamic="online", lookahead="least"),
    ):
        with pytest.raises(InputError):
            call()
    assert solve(ONE_OR_TWO, lookahead=30).verdict == "unknown"


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("lookahead", lambda d: d["boxes"].pop(), "is no box"),
        ("lookahead", lambda d: d["boxes"][-1]["replies"].pop(), "every pick"),
        ("lookahead", lambda d: [box.update(steps=5) for box in d["boxes"]], "first window"),
        ("lookahead", lambda d: d["boxes"][-1].update(steps=5), "does not lead"),
        ("lookahead", lambda d: d["boxes"][0].update(at_most=[None] * 4), "unfair"),
        ("lookahead", lambda d: d["boxes"][-1].update(at_most=[-9] * 4), "does not lead"),
        ("lookahead", lambda d: d["boxes"][0]["replies"].reverse(), "does not lead"),
        ("lookahead", lambda d: d["rules"].update(forbid=[["1", "2"]]), "not allowed"),
        ("lookahead", lambda d: d["rules"].pop("lookahead"), "does not fit"),
        ("lookahead", lambda d: d["rules"].update(lookahead=2), "one step less"),
        ("lookahead", lambda d: [box["window"].append(0) for box in d["boxes"]], "too far ahead"),
        ("lookahead", lambda d: d.update(horizon=3), "does not rule out"),
        ("lookahead", lambda d: d.update(less=genuine("adversary")), "one step less"),
        ("class with lookahead", lambda d: d["less"].pop("class"), "one step less"),
        ("class with lookahead", lambda d: d["class"].update(values=[1, 2, 3]), "every profile"),
        ("adversary", lambda d: d["rules"].update(lookahead=1) or d.update(format=5), "does not fit"),
        ("adversary with lookahead", lambda d: d["rules"].update(lookahead=2), "shows too little"),
        ("adversary with lookahead", lambda d: d["boxes"][0]["branches"].pop(), "no branch follows"),
        ("adversary with lookahead", lambda d: d["boxes"][0].update(at_least=[1] * 4), "at the start"),
        ("adversary with lookahead", lambda d: d["boxes"][0].update(steps=2), "does not lead"),
        ("adversary with lookahead", lambda d: d["boxes"][-1].update(at_least=[9] * 4), "does not lead"),
        ("adversary with lookahead", lambda d: d.update(longest=1), "does not rule out"),
    ],
)
def test_a_broken_proof_is_rejected(name, change, reason):
    change(document := copy.deepcopy(genuine(name)))
    assert reason in check(document).reason


def test_an_allocator_sees_so_many_items_ahead(monkeypatch):
    monkeypatch.setattr("ef1.verify.runtime.processes.is_child", True)
    seen = set()

    def give(v, X):
        seen.add((arriving := sum(map(len, X)), len(v[0])))
        return arriving % 2

    assert check_allocator(give, 2, 4, values="1", dynamic="online", lookahead=2).exhaustive
    assert seen == {(0, 3), (1, 4), (2, 4), (3, 4)}


@pytest.mark.slow
def test_a_matching_algorithm_sees_so_many_steps_ahead():
    def looking(state):
        assert len(state.coming_values) == min(1, 2 - len(state.past))
        return (len(state.past) % 2, 0)

    markets = MarketClass("2x1", "1", dynamic="online")
    assert check_algorithm(looking, markets, mode="time", horizon=3, lookahead=1).exhaustive
    assert check_algorithm(looking, markets, mode="time", horizon=3, lookahead=2).fault.rule == "exception"
