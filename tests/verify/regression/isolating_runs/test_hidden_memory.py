"""One bit of memory at the end of a random chain of containers, closures, classes and modules."""

import itertools
import sys
import types

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms.calling import Caller
from ef1.algorithms.user_code.memory import Memory
from ef1.market import MarketClass, Rules
from ef1.verify import check_algorithm

PRELUDE = """
import array, collections, contextvars, dataclasses, enum, functools, io, itertools, queue, threading, types, weakref
def made(kind, **attributes):
    thing = kind()
    for name, value in attributes.items(): setattr(thing, name, value)
    return thing
def module(x):
    found = types.ModuleType("made")
    exec("def get(): return held", vars(found))
    found.held = x
    return found
class Box: pass
class Slots: __slots__ = ("x",)
class Bag(list): pass
@dataclasses.dataclass(frozen=True)
class Frozen: x: object
Pair = collections.namedtuple("Pair", "a b")
def cell():
    bit = None
    def keep(x):
        nonlocal bit
        bit = x if bit is None else bit
        return bit
    return keep
def coroutine():
    first = yield
    while True: yield first
def started(generator): return [next(generator), generator][1]
"""
# How to wrap `{}`, and how to get it out again.
LINKS = [
    ("[0, {}]", "{}[1]"),
    ("({},)", "{}[0]"),
    ("{{'k': {}}}", "{}['k']"),
    ("collections.deque([{}])", "{}[0]"),
    ("collections.OrderedDict(k={})", "{}['k']"),
    ("collections.ChainMap({{'k': {}}})", "{}['k']"),
    ("collections.defaultdict((lambda x: lambda: x)({}))", "{}.default_factory()"),
    ("types.MappingProxyType({{'k': {}}})", "{}['k']"),
    ("types.SimpleNamespace(x={})", "{}.x"),
    ("frozenset([made(Box, x={})])", "next(iter({})).x"),
    ("{{made(Box, x={}): 0}}.keys()", "next(iter({})).x"),
    ("Pair(0, {})", "{}.b"),
    ("Frozen({})", "{}.x"),
    ("made(Slots, x={})", "{}.x"),
    ("made(Bag, x={})", "{}.x"),
    ("(lambda x: lambda: x)({})", "{}()"),
    ("(lambda x=[{}]: x)", "{}()[0]"),
    ("functools.partial(lambda x: x, {})", "{}()"),
    ("[{}].__getitem__", "{}(0)"),
    ("functools.cache((lambda x: lambda: x)({}))", "{}()"),
    ("functools.singledispatch((lambda x: lambda _: x)({}))", "{}(0)"),
    ("type('Made', (), {{'x': [{}]}})", "{}.x[0]"),
    ("type('Made', (type('Base', (), {{'x': [{}]}}),), {{}})()", "{}.x[0]"),
    ("type('Meta', (type,), {{'x': [{}]}})('Made', (), {{}})", "{}.x[0]"),
    ("type('Made', (), {{'x': property((lambda x: lambda _: x)({}))}})()", "{}.x"),
    ("enum.Enum('Made', {{'A': made(Box, x={})}})", "{}.A.value.x"),
    ("module({})", "{}.held"),
    ("module({}).get", "{}()"),
    ("itertools.repeat({})", "next({})"),
]
# The place of the bit, and an expression that stores x there on the first call and gives what was stored.
ENDS = [
    ("{}", "end.setdefault(0, x)"),
    ("[]", "end[0] if end else [end.append(x), x][1]"),
    ("set()", "min(end) if end else [end.add(x), x][1]"),
    ("cell()", "end(x)"),
    ("Box()", "vars(end).setdefault('bit', x)"),
    ("Slots()", "end.x if hasattr(end, 'x') else [setattr(end, 'x', x), x][1]"),
    ("type('End', (), {})", "end.x if hasattr(end, 'x') else [setattr(end, 'x', x), x][1]"),
    ("(lambda: 0)", "(end.__defaults__ or [setattr(end, '__defaults__', (x,)), x])[-1]"),
    ("{'?': 0}", "[end.__setitem__(x, end.pop('?')) if '?' in end else 0, next(iter(end))][1]"),
    ("bytearray(1)", "[end[0] or end.__setitem__(0, 1 + x), end[0] == 2][1]"),
    ("array.array('b')", "[end.append(x), end[0] == 1][1]"),
    ("functools.lru_cache(lambda: {})", "end().setdefault(0, x)"),
    ("queue.Queue()", "[end.put(x), end.queue[0]][1]"),
    ("threading.local()", "vars(end).setdefault('bit', x)"),
    ("io.StringIO()", "[end.write(str(+x)), end.getvalue()[0] == '1'][1]"),
    ("started(coroutine())", "end.send(x)"),
]
ALGORITHMS = """
def shifted(shift): return [(i, (i + shift) % 2) for i in range(2)]
def bug(state):
    return shifted(0 if remember(state.left[0][0] > state.left[0][1]) else len(state.past))
def ok(state):
    x = state.left[0][0] > state.left[0][1]
    return shifted(len(state.past) if remember(x) == x else 0)
"""
numbers = itertools.count()


@st.composite
def programs(draw):
    built, keeping = draw(st.sampled_from(ENDS))
    links, path = draw(st.lists(st.sampled_from(LINKS), max_size=4)), "root"
    for wrap, _ in links:
        built = wrap.format(built)
    for _, unwrap in reversed(links):
        path = unwrap.format(path)
    return f"{PRELUDE}root = {built}\ndef remember(x):\n    end = {path}\n    return {keeping}\n{ALGORITHMS}"


def loaded(program):
    module = types.ModuleType(f"notebook{next(numbers)}")
    sys.modules[module.__name__] = module
    exec(program, vars(module))
    return module


@pytest.mark.slow
@settings(max_examples=200)
@given(programs(), st.booleans())
def test_a_picture_shows_the_bit_and_puts_it_back_or_says_that_it_cannot(program, whole):
    module = loaded(program)
    memory = Memory(Caller(module.ok, Rules()), whole=whole)
    del sys.modules[module.__name__]
    if not memory.reach.not_understood:
        for bit in (True, False, True):
            assert not memory.picture.has_changed() and module.remember(bit) == bit and memory.picture.has_changed()
            assert module.remember(not bit) == bit and memory.picture.put_back() is None


def verdicts_are_right(program, as_file, folder):
    file = folder / f"chain{next(numbers)}.py"
    file.write_text(program)
    for name, verdict in (("bug", "fail"), ("ok", "pass")):
        algorithm = f"{file}:{name}" if as_file else getattr(loaded(program), name)
        result = check_algorithm(algorithm, MarketClass("2x2", symmetric=True), horizon=3)
        assert (result.verdict, result.exhaustive) == (verdict, verdict == "pass"), result


@pytest.mark.slow
@settings(max_examples=4)
@given(program=programs(), as_file=st.booleans())
def test_no_verdict_is_false(tmp_path, program, as_file):
    verdicts_are_right(program, as_file, tmp_path)


@pytest.mark.slow
@settings(max_examples=60)
@given(program=programs(), as_file=st.booleans())
def test_no_verdict_is_false_on_many_chains(tmp_path, program, as_file):
    verdicts_are_right(program, as_file, tmp_path)
