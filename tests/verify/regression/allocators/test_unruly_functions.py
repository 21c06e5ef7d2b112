"""What a function may return, and all that may steer it besides its arguments."""

import textwrap
from fractions import Fraction

import numpy as np
import pytest
from allocators import round_robin

from ef1.market import InputError
from ef1.verify import check_allocator, judge, replay_allocator

V = [[1, 2, 3], [3, 2, 1]]
RIGHT = """
def right(v):
    left, X = list(range(len(v[0]))), [[] for _ in v]
    for turn in range(len(left)):
        X[turn % len(v)].append(g := max(left, key=v[turn % len(v)].__getitem__))
        left.remove(g)
    return X

def wrong(v):
    return [0] * len(v[0])
"""


@pytest.fixture
def written(tmp_path):
    def write(source):
        (tmp_path / "mine.py").write_text(RIGHT + textwrap.dedent(source))
        return f"{tmp_path / 'mine.py'}:allocate"

    return write


@pytest.fixture
def in_this_interpreter(monkeypatch):
    monkeypatch.setattr("ef1.verify.runtime.processes.is_child", True)


@pytest.mark.parametrize(
    "answer",
    [
        [[2], [0, 1]],
        ({2}, range(2)),
        {1: [1, 0], 0: (2,)},
        [1, 1, 0],
        {2: 0, 0: 1, 1: 1},
        np.array([1, 1, 0]),
        [np.array([2]), np.array([0, 1])],
        [np.int64(1), np.int8(1), 0],
        iter([iter([2]), iter([0, 1])]),
        {"a": [2], "b": [0, 1]}.values(),
    ],
    ids=range(10),
)
def test_a_form_of_an_answer(answer):
    assert [each.bundles for each in judge(V, answer, "1/2-EF at 1,end").failures] == [[[2], [0, 1]]]


@pytest.mark.parametrize(
    "answer",
    [
        None,
        "110",
        {0, 1},
        [],
        [[2], [0]],
        [[2, 0], [0, 1]],
        [[2, 2], [0, 1]],
        [[2], [0, 1], []],
        [[0, 1, 2]],
        [[-1], [0, 1]],
        [[3], [0, 1]],
        [[2.0], [0, 1]],
        [[2], [False, True]],
        [[0, 0, 1], [1, 1, 0]],
        [1, 1],
        [1, 1, 0, 0],
        [1, 1, None],
        [1, 1, -1],
        [1, 1, 2],
        [[2], 1],
        {"Ann": [2], "Bo": [0, 1]},
        [{2: 0.5}, {0: 1, 1: 1}],
        iter(int, 1),
    ],
    ids=range(23),
)
def test_what_is_no_allocation(answer):
    result = judge(V, answer)
    assert not result and [each.fault.rule for each in result.failures] == ["illegal-step"]


def test_the_judge_takes_what_a_property_test_draws():
    assert judge([[], []], [[], []]) and judge(np.array(V) / 10, [1, 1, 0]) and judge([[0], [0]], [0], "2-EF1")
    assert judge([[0.1, 0.2, 0.3]] * 2, [[0, 1], [2]], "EF at end")
    for table in ([], [[1], [1, 2]], [[float("nan")]], {"Ann": [1]}):
        with pytest.raises(InputError):
            judge(table, [0])


def test_a_witness_is_given_as_bundles():
    split, better = (each.fault.witness for each in judge(V, [[0], [1, 2]], ["MMS at end", "PO at end"]).failures)
    assert sorted(split["bundles"]) == [[0, 1], [2]]
    worths = [sum(row[g] for g in bundle) for row, bundle in zip(V, better["bundles"])]
    assert worths[0] >= 1 and worths[1] >= 3 and sum(worths) > 4


@pytest.mark.usefixtures("in_this_interpreter")
class TestOnSymbols:
    def test_a_rare_failure_is_found(self, written):
        name = written("def allocate(v): return wrong(v) if v[0][0] == 12345 * v[0][1] + 7 else right(v)")
        (v,) = (each.instance for each in check_allocator(name, 2, 3, samples=1).failures)
        assert v[0][0] == 12345 * v[0][1] + 7

    @pytest.mark.parametrize(
        "test",
        [
            "type(v[0][0]) is Fraction and v[0][0] > 10**7",
            "Fraction in map(type, v[0]) and v[0][0] > 10**7",
            "kind(v[0][0]) == Fraction and v[0][0] > 10**7",
            "isinstance(v[0][0], Fraction) and v[0][0] > 10**7",
            "v[0][0] is v[0][1] and v[0][0] == 251",
            "float(v[0][0]) > 10**7",
            "v[0][0] in {12345}",
        ],
    )
    def test_what_symbols_cannot_follow_is_not_proved(self, test, written):
        source = (
            f"from fractions import Fraction\nkind = type\ndef allocate(v): return wrong(v) if {test} else right(v)"
        )
        result = check_allocator(written(source), 2, 2, samples=5, budget=5000)
        assert not result.exhaustive and (result.failures or "mine.py" in result.scope)

    def test_a_failure_outside_the_assumption_is_none(self):
        def allocate(v):
            return round_robin(v) if v[0][0] else [0, 0]

        result = check_allocator(allocate, 2, 2, samples=20, budget=5000, assume=lambda m: m.profiles[0].left[0][0] > 0)
        assert result and not result.exhaustive
        with pytest.raises(InputError, match="no table"):
            check_allocator(allocate, 2, 2, values="0,1", assume=lambda _: False)
        assert check_allocator(allocate, 2, 2, samples=5, budget=0, assume=lambda _: False).verdict == "unknown"

    def test_maximum_weight(self):
        def to_the_keenest(v):
            return [max(range(len(v)), key=item.__getitem__) for item in zip(*v)]

        assert check_allocator(to_the_keenest, 2, 3, samples=5, max_weight=True, require=["PO"]).exhaustive
        assert check_allocator(round_robin, 2, 1, max_weight=True).failures[0].fault.rule == "max-weight"


@pytest.mark.usefixtures("in_this_interpreter")
def test_each_place_that_raises_and_each_requirement_is_a_kind(written):
    name = written("""
        def allocate(v):
            if v[0][0] == 1: raise KeyError(1)
            if v[0][0] == 2: raise SystemExit(0)
            return wrong(v) if v[0][0] else []
    """)
    result = check_allocator(name, 2, "1..2", values=range(4), require=["EF1 at end", "PO at end"], keep_going=True)
    rules = sorted(each.fault.rule for each in result.failures)
    assert rules == ["envy", "exception", "exception", "illegal-step", "pareto-optimality"]


@pytest.mark.usefixtures("in_this_interpreter")
def test_a_function_that_takes_no_fraction_gets_floats():
    def strict(v):
        assert all(type(value) in (int, float) for row in v for value in row)
        return round_robin(v)

    def on_exact_ties(v):
        assert v[0][0] + v[0][1] != v[0][2]
        return round_robin(v)

    assert check_allocator(strict, 2, 2, values="0.1,0.2").exhaustive
    (failure,) = check_allocator(on_exact_ties, 2, 3, values="0.1,0.3,0.2", distinct=3).failures
    assert not failure.took_floats and failure.instance[0][0] == Fraction(1, 10)


@pytest.mark.usefixtures("in_this_interpreter")
def test_changing_the_arguments_changes_no_verdict():
    def spoiling(v):
        for row in v:
            row[:] = [0] * len(row)
        return [0] * len(v[0])

    assert check_allocator(spoiling, 2, 2, values="1").failures[0].instance == ((1, 1), (1, 1))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "rule"),
    [
        ("import time; time.sleep(99)", "termination"),
        ("sum(range(10**15))", "termination"),
        ("exec('while True:\\n try:\\n  while True: pass\\n except BaseException: pass')", "termination"),
        ("exec('try:\\n while True: pass\\nexcept BaseException: pass')", "termination"),
        ("import os; os._exit(0)", "exception"),
        ("import ctypes; ctypes.string_at(0)", "exception"),
    ],
)
def test_a_call_that_does_not_return(body, rule, written):
    name = written(f"def allocate(v):\n if v[0][-1] == 2 and v[0][1:]: {body}\n return right(v)")
    (failure,) = check_allocator(name, 2, "1..3", values="0,1,2", step_timeout=0.2).failures
    assert (failure.fault.rule, failure.instance[0][1:]) == (rule, (2,))


@pytest.mark.slow
def test_a_slow_first_call_is_no_hang(written):
    name = written("import time\nwaits = [1.2]\ndef allocate(v):\n if waits: time.sleep(waits.pop())\n return right(v)")
    assert check_allocator(name, 2, 2, values="0,1", step_timeout=0.5).exhaustive


@pytest.mark.slow
def test_a_time_limit(written):
    name = written("import time\ndef allocate(v):\n time.sleep(0.05)\n return right(v)")
    result = check_allocator(name, 2, 4, timeout=2)
    assert (result.verdict, [size.verdict for size in result.sizes]) == ("unknown", ["unknown"])


@pytest.mark.slow
@pytest.mark.parametrize("first", "ab")
def test_hash_order_is_named(first, written, ef1):
    name = written(f"def allocate(v): return right(v) if next(iter(set('ab'))) == '{first}' else wrong(v)")
    code, result, _ = ef1("test", name, "--agents", 2, "--items", 2, "--values", "0,1", "--json", "--save", "f.json")
    assert code == 1 and "PYTHONHASHSEED" in result["remarks"][0]
    assert ef1("test", name, "--replay", "f.json")[0] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ("next(iter(set('ab'))) == 'a'", "hash order"),
        ("random.random() < 0.5", "random"),
        ("next(calls) % 7", "memory"),
    ],
)
def test_a_fair_function_that_is_steered_is_not_proved(order, cause, written):
    name = written(f"""
        import itertools, random
        calls = itertools.count()
        def allocate(v): return right(v) if {order} else right(v[::-1])[::-1]
    """)
    result = check_allocator(name, 2, 3, values="0,1")
    assert result and not result.exhaustive and not result.sizes[0].exhaustive and cause in result.scope


@pytest.mark.slow
def test_memory_of_earlier_calls(written):
    name = written("def allocate(v, X=[[], []]):\n X[0] += range(len(v[0]))\n return X")
    (failure,) = check_allocator(name, 2, 1).failures
    assert failure.bundles == [[0, 0], []] and "call number 2" in failure.remarks[0]
    name = written("calls = []\ndef allocate(v):\n calls.append(0)\n return wrong(v) if calls[300:] else right(v)")
    result = check_allocator(name, 2, 3, values="0,1,2")
    assert result.verdict == "unknown" and result.failures and not result.sizes[0].exhaustive


@pytest.mark.slow
def test_an_object_is_tested_as_it_stands(monkeypatch):
    import allocators

    monkeypatch.setattr(allocators, "round_robin", lambda v: [list(range(len(v[0]))), []])
    assert check_allocator(allocators.checked_round_robin, 2, 2).verdict == "fail"
    uncopied = (number for number in range(3))
    result = check_allocator(lambda v: uncopied and round_robin(v), 2, 2, values="0,1")
    assert result.exhaustive and "only in this one" in result.scope


@pytest.mark.slow
def test_the_workers_change_no_result(written):
    name = written(
        "def allocate(v): return wrong(v) if v[:2] == [[2, 1, 2, 0], [2, 2, 1, 2]] and v[2][0] else right(v)"
    )
    one, two = (check_allocator(name, 3, 4, values="0,1,2", samples=100, workers=n).to_json() for n in (1, 2))
    assert one == two and one["instance"][:2] == [[2, 1, 2, 0], [2, 2, 1, 2]]


@pytest.mark.slow
@pytest.mark.parametrize("first", "ab")
def test_hash_order_that_matters_on_rare_tables(first, written):
    is_rare = f"v[0][0] == 12345 * v[0][1] + 7 and next(iter(set('ab'))) == '{first}'"
    result = check_allocator(written(f"def allocate(v): return wrong(v) if {is_rare} else right(v)"), 2, 2, samples=9)
    assert result.verdict == "fail" and "PYTHONHASHSEED" in result.failures[0].remarks[0]


@pytest.mark.usefixtures("in_this_interpreter")
@pytest.mark.parametrize(
    ("setup", "coin"),
    [
        ("import random; own = random.Random()", "own.uniform(0, 1)"),
        ("from random import uniform", "uniform(0, 1)"),
        ("import numpy as np", "np.random.rand()"),
        ("import numpy as np; own = np.random.default_rng()", "own.uniform()"),
    ],
)
def test_chance_on_a_branch_that_is_not_reached(setup, coin, written):
    name = written(f"{setup}\ndef allocate(v): return wrong(v) if v[0][0] > 5 and {coin} < 0.1 else right(v)")
    result = check_allocator(name, 2, 2, values="0,1")
    assert result and not result.exhaustive and "no proof" in result.sizes[0].scope


@pytest.mark.usefixtures("in_this_interpreter")
def test_no_size_and_no_kind_is_left_out():
    def bad_with_three(v):
        return [0, 0, 0] if len(v[0]) == 3 else round_robin(v)

    result = check_allocator(bad_with_three, 2, "2..4", values="1", require=["EF2 every 2", "EF1 at end"])
    assert [len(each.instance[0]) for each in result.failures] == [3]
    options = {"values": "0,1", "require": ["PO at end"], "max_weight": True, "keep_going": True}
    assert {each.fault.rule for each in check_allocator(round_robin, 2, 1, **options).failures} == {
        "max-weight",
        "pareto-optimality",
    }


@pytest.mark.usefixtures("in_this_interpreter")
def test_a_file_in_a_package(tmp_path):
    (package := tmp_path / "package_of_mine").mkdir()
    for name, text in {"__init__": "", "parts": RIGHT, "main": "from .parts import right"}.items():
        (package / f"{name}.py").write_text(text)
    assert check_allocator(f"{package / 'main.py'}:right", 2, 2, values="0,1").exhaustive


@pytest.mark.slow
def test_a_crash_of_an_object_is_confirmed_at_its_place():
    (failure,) = check_allocator(lambda v: [1 // v[0][0] - 1], 2, 1, values="0,1").failures
    assert "test_unruly_functions.py" in failure.fault.message and not failure.remarks


@pytest.mark.slow
def test_a_replay_waits_for_a_hang_on_its_table_only_once(tmp_path):
    calls = tmp_path / "calls"

    def hangs_on_zeros(v):
        with calls.open("a") as file:
            print(v, file=file)
        while not any(map(any, v)) and len(v[0]) == 2:
            pass
        return list(range(len(v[0])))

    failure = check_allocator(hangs_on_zeros, 2, 2, values="0,1", step_timeout=0.2).to_json()
    failure["failures"].append({"instance": [[1], [1]]})  # so that the replay warms up on another table
    calls.unlink()
    result = replay_allocator(hangs_on_zeros, failure)
    assert [each.fault.rule for each in result.failures] == ["termination"]
    assert calls.read_text().splitlines().count("[[0, 0], [0, 0]]") == 1
