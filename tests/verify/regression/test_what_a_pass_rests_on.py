"""Promises that are false, a time limit that is left unused, and code that might ask a value for its type."""

import pytest

from ef1.algorithms import declare
from ef1.market import MarketClass
from ef1.verify import check_algorithm
from ef1.verify.regression import checking, time_left
from ef1.verify.regression.choosing_runs import methods

from support import ROOT

FALSE_PROMISE = ROOT / "tests/cases/algorithms/false_promise.py"
ONLINE, REALS = MarketClass("2x1", dynamic="online"), MarketClass("2x2", "any")


def rotate(state):
    return [(i + len(state.past)) % 2 for i in range(2)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("promise", "horizon"),
    [("remembers=turn", 14), ("remembers=turn, anonymous=True", 14), ("remembers=turn", "forever")],
)
def test_a_false_promise_that_shows_late(promise, horizon, tmp_path):
    (tmp_path / "late.py").write_text(FALSE_PROMISE.read_text().replace("remembers=turn", promise))
    result = check_algorithm(f"{tmp_path}/late.py:by_turns", ONLINE, mode="time", side="left", horizon=horizon)
    assert (result.verdict, result.fault.step) == ("fail", 14)


@pytest.mark.slow
def test_a_false_promise_to_have_no_memory():
    @declare(memoryless=True)
    def tires(state):
        contested = [profile.left[0][0] == profile.left[1][0] == 1 for profile in (*state.past_values, state)]
        if len(contested) > 11 and all(contested):
            return 0, 0
        return int((state.left[1][0], state.left_envy[1][0]) > (state.left[0][0], state.left_envy[0][1])), 0

    assert check_algorithm(tires, ONLINE, mode="time", side="left", horizon=11).exhaustive
    assert check_algorithm(tires, ONLINE, mode="time", side="left", horizon=14).verdict == "fail"


@pytest.mark.slow
def test_a_pass_lists_the_promises_that_it_rests_on():
    promised = declare(remembers=lambda state: len(state.past) % 2)(lambda state: rotate(state))
    markets = MarketClass("2x2", symmetric=True)
    assert check_algorithm(promised, markets).to_json()["promises"] == ["remembers"]
    assert "promises" not in check_algorithm(rotate, markets).to_json()
    assert "promises" not in check_algorithm(promised, REALS, horizon=2).to_json()  # symbols do without


@pytest.mark.slow
def test_the_first_line_names_what_is_broken():
    result = check_algorithm(rotate, MarketClass("2x2", symmetric=True), require=["EF2", "EF"], horizon=2)
    assert result.fault.requirement == "EF" and "EF2" not in result.summary()
    result = check_algorithm(rotate, MarketClass("2x2", symmetric=True), max_weight=True)
    assert result.fault.rule == "max-weight" and "breaks" not in result.summary()


def round_robin(state):
    profiles = [*state.past_values, state, *state.coming_values]
    free, owners = list(range(len(profiles))), {}
    while free:
        agent = len(owners) % 2
        free.remove(item := max(free, key=lambda item: profiles[item].left[agent][0]))
        owners[item] = agent
    return owners[len(state.past)], 0


def round_robin_tested(**options):
    markets = MarketClass("2x1", "any", dynamic="offline")
    return check_algorithm(round_robin, markets, mode="time", require=["EF1 at end"], samples=5, workers=1, **options)


@pytest.mark.slow
def test_a_time_limit_is_used_unless_a_budget_is_given(monkeypatch):
    monkeypatch.setattr(checking, "DYNAMIC_BUDGET", 300)
    assert not round_robin_tested(horizon=4).exhaustive
    assert round_robin_tested(horizon=4, timeout=1000).exhaustive
    result = round_robin_tested(horizon=4, timeout=1000, budget=300)
    assert not result.exhaustive and "covered" not in result.scope  # nothing is asked before the end


@pytest.mark.slow
def test_the_scope_has_the_longest_horizon_that_was_proved(monkeypatch):
    def up_to_three_steps(algorithm, effort, part, deadline, prove=checking._in_the_time):
        deadline.end *= part.horizon <= 3
        return prove(algorithm, effort, part, deadline)

    monkeypatch.setattr(checking, "DYNAMIC_BUDGET", 300)
    monkeypatch.setattr(checking, "_in_the_time", up_to_three_steps)
    result = round_robin_tested(horizon=9, timeout=1000)
    assert (result.verdict, result.exhaustive, result.horizon) == ("pass", False, 9)
    assert "all values were covered for 3 steps" in result.scope


@pytest.mark.slow
def test_also_if_the_time_ends_before_the_budget():
    result = round_robin_tested(horizon=12, timeout=40)
    assert not result.exhaustive and "in a test with --horizon" in result.scope


@pytest.mark.slow
def test_a_failure_in_the_time_that_is_left_is_the_verdict(monkeypatch):
    def rare(state):
        (a, b), (c, d) = state.left
        return [0, 1] if b < a < d < c == a + 107 else rotate(state)

    def only_past_the_usual_budget(job, budget, symbolic=methods._symbolic):
        return symbolic(job, budget) if budget > checking.STATIC_BUDGET else methods.Report(why="long", needs=10**9)

    monkeypatch.setattr(methods, "_symbolic", only_past_the_usual_budget)
    assert check_algorithm(rare, REALS, samples=5).verdict == "pass"
    assert check_algorithm(rare, REALS, samples=5, timeout=1000).verdict == "fail"
    monkeypatch.setattr(time_left, "_LEAST_SECONDS", 2000)
    assert check_algorithm(rare, REALS, samples=5, timeout=1000).verdict == "pass"


ASKING = """
def checked(x):
    if x is None:
        raise TypeError(f"expected a number, not {type(x)}")
    return x

def step(state):
    %s
    return [(i + len(state.past)) %% 2 for i in range(2)]
"""


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("line", "is_proved"),
    [
        ("checked(state.left[0][0])", True),
        ("type(state.left[0][0]) is int", False),
        ("type(state.left) is tuple and id(state)", True),
        ("id(state.left[0][0])", False),
        ("list(map(type, state.left[0]))", False),
        ("[type(v) for v in state.left[0]] if len(state.past) == 1 else 0", False),
        ("import builtins; builtins.type(state.left[0][0])", False),
        ("(lambda self: type(self))(state.left[0][0])", False),
        ("(lambda self: type(self))(state)", True),
        ("import late; late.kind(state.left[0][0])", False),
    ],
)
@pytest.mark.parametrize("opening", ["", "kept = (n for n in range(9))"])  # which gives each run a process of its own
def test_only_a_value_that_is_asked_for_its_type_stops_a_proof(opening, line, is_proved, tmp_path):
    (tmp_path / "asking.py").write_text(opening + ASKING % line)
    (tmp_path / "late.py").write_text("def kind(x):\n    return type(x) is int\n")
    result = check_algorithm(f"{tmp_path}/asking.py:step", REALS, horizon=2, samples=5)
    assert (result.verdict, result.exhaustive) == ("pass", is_proved)
    assert is_proved or "type()" in result.scope or "id()" in result.scope
    assert "type" not in globals()


@pytest.mark.slow
def test_so_does_one_that_is_asked_by_a_late_import_with_the_name_of_a_loaded_module(tmp_path):
    """The two modules take turns, so the import leaves the number of loaded modules as it was."""
    (tmp_path / "asking.py").write_text(ASKING % "import pytest; pytest.kind(state.left[0][0])")
    (tmp_path / "pytest.py").write_text("def kind(x):\n    return type(x) is int\n")
    for _ in range(2):  # the first check loads modules of ef1's own
        result = check_algorithm(f"{tmp_path}/asking.py:step", REALS, horizon=2, samples=5)
        assert (result.verdict, result.exhaustive) == ("pass", False) and "type()" in result.scope


@pytest.mark.slow
def test_so_does_one_that_a_running_generator_asks(tmp_path):
    opening = "def kinds():\n    v = yield\n    while True:\n        v = yield type(v)\nkept = kinds()\nnext(kept)\n"
    (tmp_path / "asking.py").write_text(opening + ASKING % "kept.send(state.left[0][0])")
    result = check_algorithm(f"{tmp_path}/asking.py:step", REALS, horizon=2, samples=5)
    assert (result.verdict, result.exhaustive) == ("pass", False) and "type()" in result.scope
