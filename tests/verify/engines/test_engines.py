import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, Rules, audit, generate
from ef1.market.model.played import as_played
from ef1.market.support.deadline import Deadline
from ef1.verify import check, satisfies_encoding, solve
from ef1.verify.engines import portfolio as strategies
from ef1.verify.engines.explicit import arena, depth_first
from ef1.verify.engines.explicit.arena import Arena
from ef1.verify.engines.explicit.beam import loop_by_beam
from ef1.verify.engines.question import Answer, Question, is_sound

import brute
from support import FIGURE_3, FIGURE_4, REFERENCE, ROOT, draw_schedule, markets, rules, through_json

ENGINES = ["explicit", "sat", "z3"]
HARD = Market.from_json(json.loads((ROOT / "docs/certificates/time-4x4-124.json").read_text())["market"])


def length(solution):
    return solution.horizon if solution.verdict == "feasible" else solution.longest


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ENGINES)
def test_reference_at_horizon_8(engine):
    for case in REFERENCE:
        market = Market.from_json(case["market"])
        solution = solve(market, mode=case["mode"], max_weight=case["max_weight"], horizon=8, engine=engine)
        assert length(solution) == len(solution.schedule) == min(case["longest"] or 8, 8), case


@pytest.mark.slow
def test_reference_for_all_time_with_certificates():
    assert len(REFERENCE) == 90
    for case in REFERENCE:
        solution = solve(Market.from_json(case["market"]), mode=case["mode"], max_weight=case["max_weight"])
        assert (solution.verdict, solution.longest) == (case["verdict"], case["longest"])
        assert check(through_json(solution.certificate())).verdict == "valid"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ["sat", "z3"])
def test_the_solvers_find_lassos(engine):
    for case in [case for case in REFERENCE if case["verdict"] == "forever"][::2]:
        solution = solve(
            Market.from_json(case["market"]), mode=case["mode"], max_weight=case["max_weight"], engine=engine
        )
        assert "for ever" in check(solution.certificate()).claim


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=150)
@given(markets(), rules)
def test_engines_agree_with_brute_force(engine, market, options):
    solution = solve(market, horizon=4, engine=engine, **options)
    assert length(solution) == brute.longest(market, 4, **options)
    assert check(through_json(solution.certificate())).verdict == "valid"


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["sat", "z3"])
@settings(max_examples=200)
@given(markets(length=6), rules, st.data())
def test_exactly_the_fair_schedules_satisfy_the_encodings(engine, market, options, data):
    steps, schedule = draw_schedule(data, market, options["mode"], 6)
    bad = brute.first_bad_step(market, steps, **options)
    assert satisfies_encoding(market, schedule[:bad], engine, **options) == (bad is None)
    assert satisfies_encoding(market, schedule[: bad and bad - 1], engine, **options)


@given(markets(most=4), rules)
def test_steps_that_are_not_listed_give_the_same_answer(market, options):
    expected = length(solve(market, horizon=3, **options))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(arena, "LISTED", 0)
        assert length(solve(market, horizon=3, engine="explicit", **options)) == expected


@pytest.mark.slow
def test_the_kernel_takes_over_long_searches(monkeypatch):
    market = Market([[0, 1, 0], [0, 1, 0], [0, 0, 1]], [[1, 1, 0], [0, 0, 1], [1, 1, 0]])
    expected = solve(market, max_weight=True, up_to=20).longest
    monkeypatch.setattr(strategies, "_BEFORE_COMPILING", -1)
    monkeypatch.setattr(depth_first.DepthFirst, "work", lambda _: [None])
    assert solve(market, max_weight=True, up_to=20).longest == expected > 40


@pytest.mark.slow
@settings(max_examples=100)
@given(markets(("menu",), most=2), rules)
def test_games_agree_with_brute_force(market, options):
    solution = solve(market, horizon=4, **options)
    assert length(solution) == brute.longest(market, 4, **options)
    assert check(through_json(solution.certificate())).verdict == "valid"


def test_a_menu_can_be_won_for_ever():
    menu = Market.from_menu(Market(left, symmetric=True) for left, _ in brute.all_tables((2, 2), (0, 1), True))
    assert "for ever, whatever the adversary" in check(solve(menu, max_weight=True).certificate()).claim
    with pytest.raises(InputError, match="game"):
        solve(menu, engine="sat")


def test_no_depth_limit():
    market = Market([[1500, 1499], [1, 0]], [[0, 0], [0, 5000]])
    solution = solve(market, max_weight=True)
    assert solution.longest == 1
    patient = solve(Market([[1499, 1500], [0, 1]], [[9, 0], [0, 9]]), max_weight=True)
    assert patient.longest == 1500 and check(patient.certificate()).verdict == "valid"


@pytest.mark.parametrize("mode", ["rounds", "time"])
@pytest.mark.parametrize(("family", "size"), [("binary", "22x22"), ("additive", "10x10"), ("additive", "6x7")])
def test_real_sizes(mode, family, size):
    solution = solve(generate(family, size), mode=mode)
    assert solution.verdict == "forever" and check(solution.certificate()).verdict == "valid"


@pytest.mark.parametrize("values", [[1] * 30, [3, 9, 0, 5, 5, 1, 8, 2, 7, 4, 4, 6]], ids=["equal", "common"])
@pytest.mark.parametrize("options", [{"mode": "time"}, {"max_weight": True}], ids=str)
def test_large_markets_in_which_everyone_agrees(values, options):
    solution = solve(Market([values] * len(values), [values[::-1]] * len(values)), **options)
    assert len(solution.loop) <= len(values) ** 2 and check(solution.certificate()).verdict == "valid"


@pytest.mark.parametrize("engine", ["auto", "sat"])
def test_a_large_market_with_too_many_maximum_matchings_to_list(engine):
    n = 12  # agent 1 wants 2, whom weight gives to 3; the other agents can be matched in 11! ways
    left = [[int(i < 2 and k == 0) for k in range(n)] for i in range(n)]
    right = [[int(k == 0 and i == 1) for i in range(n)] for k in range(n)]
    solution = solve(Market(left, right), max_weight=True, engine=engine)
    assert solution.longest == 1 and solution.drift == (("left", "1", "3", 1),)
    assert check(solution.certificate()).verdict == "valid"


def test_a_long_horizon_is_met_exactly():
    for engine in ENGINES:
        solution = solve(FIGURE_4, horizon=500, engine=engine)
        assert len(solution.schedule) == 500 and audit(FIGURE_4, solution.schedule).verdict == "fair"
        assert solve(FIGURE_4, horizon=0, engine=engine).schedule == ()


@pytest.mark.parametrize("engine", ["sat", "z3"])
def test_a_time_out_is_unknown(engine):
    solution = solve(HARD, mode="time", horizon=9, engine=engine, timeout=0.3)
    assert solution.verdict == "unknown" and solution.longest is None and "time limit" in solution.limit


def test_a_memory_limit_is_unknown_and_keeps_the_drift(monkeypatch):
    monkeypatch.setattr(depth_first, "MEMORY", 0)
    solution = solve(FIGURE_4, max_weight=True, up_to=30)
    assert solution.verdict == "unknown" and "memory" in solution.limit
    assert "cannot be kept" in check(solution.certificate()).claim


def test_an_engine_s_unfair_schedule_never_gets_out(monkeypatch):
    monkeypatch.setitem(strategies.ENGINES, "auto", lambda _: Answer([((0, 0), (1, 1))] * 2))
    with pytest.raises(AssertionError, match="unfair schedule"):
        solve(FIGURE_3)


def test_dummies_get_unused_names():
    market = Market({"dummy1": {"x": 1, "y": 1}}, symmetric=True)
    assert as_played(market, Rules()).names[0] == ("dummy1", "dummy2")


@pytest.mark.slow
def test_sides_that_want_opposite_things():
    left = generate("binary", "13x13").left
    market = Market(left, [[1 - row[k] for row in left] for k in range(13)])
    question = Question(market, Rules("time"), None, Deadline())
    loop = loop_by_beam(Arena([market], question.rules), question, 150, 2.0)
    assert len(set(loop)) == 169 and is_sound(question, Answer(loop, loop_from=0))
