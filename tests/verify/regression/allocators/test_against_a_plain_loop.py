"""Allocators with random slips get the verdicts of a plain loop, on listed tables and on symbols."""

import ast
import linecache
import re
from fractions import Fraction
from random import Random

import pytest
from brute_allocations import failures, is_met_by, is_structured, one_at_a_time, tables
from brute_requirements import requirements
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.verify import check_allocator, judge

from support import ROOT

SOURCE = (ROOT / "tests/cases/allocators.py").read_text()
OTHERS = {ast.Gt: ast.GtE, ast.GtE: ast.Gt, ast.LtE: ast.Lt, ast.Add: ast.Sub, ast.Sub: ast.Add}
OTHER_NAMES = {"max": "min", "min": "max", "all": "any", "i": "j", "j": "i"}
USES = {
    "round_robin": ["round_robin"],
    "envy_cycles": ["_envy_cycles", "_pass_on"],
    "double_round_robin": ["double_round_robin"],
    "to_the_poorest": ["to_the_poorest"],
}
VALUES = {(0, 1, 2): "any", (0, 1, 3): "any", (-2, -1, 0): "chores", (-1, 0, 1): "mixed", (Fraction(1, 2), 2): "any"}
STRUCTURES = [{}, {}, {"identical": True}, {"same_order": True}, {"distinct": 2}, {"period": 2}]


@pytest.fixture(autouse=True)
def in_this_interpreter(monkeypatch):
    monkeypatch.setattr("ef1.verify.runtime.processes.is_child", True)


def plant_a_slip(node):
    if isinstance(node, ast.Compare) and type(node.ops[0]) in OTHERS:
        return lambda: setattr(node, "ops", [OTHERS[type(node.ops[0])]()])
    if isinstance(node, ast.BinOp) and type(node.op) in OTHERS:
        return lambda: setattr(node, "op", OTHERS[type(node.op)]())
    if isinstance(node, ast.Constant) and type(node.value) is int:
        return lambda: setattr(node, "value", 1 - node.value)
    if isinstance(node, ast.Name) and node.id in OTHER_NAMES and isinstance(node.ctx, ast.Load):
        return lambda: setattr(node, "id", OTHER_NAMES[node.id])
    return None


def mutated(name, random):
    """A loop that goes on for too long raises, so that the plain loop ends too."""
    tree = ast.parse(SOURCE)
    nodes = [node for each in tree.body if getattr(each, "name", "") in USES[name] for node in ast.walk(each)]
    for slip in random.sample(list(filter(None, map(plant_a_slip, nodes))), random.choice([0, 1, 1, 1])):
        slip()
    for function in (each for each in tree.body if isinstance(each, ast.FunctionDef)):
        function.body[:0] = ast.parse("turns = 200").body
        for loop in (node for node in ast.walk(function) if isinstance(node, ast.While)):
            loop.body[:0] = ast.parse("turns -= 1; assert turns").body
    text = ast.unparse(tree)  # ef1 assumes the worst of code whose source it cannot read
    file = f"mutant-{hash(text)}.py"
    linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
    exec(compile(text, file, "exec"), names := {})
    return names[name]


def asked_of_agents(texts):
    return list(dict.fromkeys(re.sub(" for (left|right)", "", text) for text in texts))


def kind_of(failure, require):
    """With the requirement as it was typed."""
    typed = {str(judge([[]], [], text).rules.requirements[0]): text for text in reversed(require)}
    return typed[failure.fault.requirement] if failure.fault.requirement else failure.fault.rule


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_mutated_allocator(seed):
    @settings(max_examples=6)
    @given(st.data())
    def agrees(data):
        random = Random(f"{seed} {data.draw(st.integers(0, 10**6))}")
        name, (agents, items) = random.choice(list(USES)), random.choice([(2, 2), (2, 3), (2, 3), (3, 2)])
        values, structure = random.choice(list(VALUES)), random.choice(STRUCTURES)
        require = ["EF1 at end"] if random.random() < 0.5 else asked_of_agents(data.draw(requirements(values, items)))
        function, dynamic = mutated(name, random), "online" if name == "to_the_poorest" else None
        allocate = one_at_a_time(function) if dynamic else function
        listed = list(tables(agents, items, values, **structure))
        expected = {kind for v in listed for kind in failures(allocate, v, require, min(values) < 0)}
        options = {"require": require, "dynamic": dynamic, "keep_going": True, "samples": 1, **structure}
        one_short = (
            len(values) ** ((1 if structure.get("identical") else agents) * min(items, structure.get("period", 9))) - 1
        )
        for given_values, budget in (values, None), (values, one_short), (VALUES[values], None):
            result = check_allocator(function, agents, items, values=given_values, budget=budget, **options)
            found = {kind_of(each, require) for each in result.failures}
            assert result.verdict == ("fail" if found else "pass")
            for each in result.failures:
                assert kind_of(each, require) in failures(allocate, each.instance, require, min(values) < 0)
                assert is_structured(each.instance, **structure)
                assert given_values != values or each.instance in listed
            if budget is None and given_values == values:
                assert len(found) == len({str(judge([[]], [], k).rules) if k in require else k for k in expected})
                assert result.exhaustive == (not expected)
            assert not (result.exhaustive and expected)

    agrees()


@pytest.mark.slow_after(6)
@pytest.mark.parametrize("seed", range(120))
def test_symbols_find_what_the_plain_loop_finds(seed, monkeypatch):
    """Without samples, and without listing."""
    monkeypatch.setattr("ef1.verify.regression.allocators.planning.Planner._can_list", lambda *_: False)
    monkeypatch.setattr("ef1.verify.regression.allocators.planning.Planner._sample", lambda *_: None)
    monkeypatch.setattr("ef1.verify.regression.allocators.planning.Planner._repeat", lambda *_: None)
    random = Random(seed)
    name, values, structure = random.choice(list(USES)), random.choice(list(VALUES)), random.choice(STRUCTURES)
    require = [
        random.choice(["EF1", "EF1", "EF2", "EFX", "PROP1", "EQ1", "PO", "MMS"]) + random.choice([" at end", ""])
    ]
    function, dynamic = mutated(name, random), "online" if name == "to_the_poorest" else None
    allocate = one_at_a_time(function) if dynamic else function
    fails = any(failures(allocate, v, require) for v in tables(2, 3, values, **structure))
    result = check_allocator(function, 2, 3, values=values, require=require, dynamic=dynamic, **structure)
    assert (result.verdict, result.exhaustive) == (("fail", False) if fails else ("pass", True))
    result = check_allocator(function, 2, 3, values=VALUES[values], require=require, dynamic=dynamic, **structure)
    if result.failures:
        assert failures(allocate, v := result.failures[0].instance, require) and is_structured(v, **structure)
    else:
        assert result.exhaustive and not fails


@given(st.data())
def test_the_judge_agrees_with_the_definitions(data):
    values, (agents, items) = data.draw(st.sampled_from(list(VALUES))), data.draw(st.sampled_from([(2, 4), (3, 4)]))
    v = [[data.draw(st.sampled_from(values)) for _ in range(items)] for _ in range(agents)]
    owners = [data.draw(st.integers(0, agents - 1)) for _ in range(items)]
    X = [[g for g in range(items) if owners[g] == i] for i in range(agents)]
    require = asked_of_agents(data.draw(requirements(values, items)))
    broken = {text for text in require if not is_met_by(text, v, X, min(map(min, v)) < 0)}
    result = judge(v, X, require)
    assert bool(result) == (not broken) and {kind_of(each, require) for each in result.failures} <= broken
    assert len(result.failures) == len({str(judge([[]], [], text).rules) for text in broken})
