"""What some code does with names. This is the only reader of bytecode.

A pattern that is not recognised counts against the code, and on an unknown version of Python none is recognised.
"""

import dis
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from types import CodeType

IS_KNOWN = sys.implementation.name == "cpython" and sys.version_info < (3, 14)
ADDERS = {"append", "appendleft", "add", "extend", "update"}
_BOOKKEEPING = {"PRECALL", "CACHE", "PUSH_NULL", "EXTENDED_ARG", "NOP"}
_ATTRIBUTE_LOADS = ("LOAD_ATTR", "LOAD_METHOD")
_NOT_READING = ("STORE_", "DELETE_", "LOAD_CLOSURE", "MAKE_CELL")
_NAMING = {*dis.hasname, *dis.hasfree}


@dataclass(frozen=True)
class Operand:
    """A constant, a global or a variable of a closure, and the attributes that are looked up from there."""

    load: str
    start: object
    attributes: tuple[str, ...]


@dataclass
class Usage:
    """Of a function's code, with the code inside it."""

    names: set[str] = field(default_factory=set)  # of globals, attributes, modules and variables of closures
    maybe_global: set[str] = field(default_factory=set)
    read: set[str] = field(default_factory=set)  # not those that are only stored or added to, as a log is
    stored: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)
    builds_sets: bool = False
    imports: bool = False
    global_lines: dict[str, int | None] = field(default_factory=dict)  # where each is first used
    identity_tests: list[tuple[int | None, list[Operand]]] = field(default_factory=list)  # the line of each `is`


def usage_of(code: CodeType) -> Usage:
    usage = Usage()
    for part in _with_inner_code(code):
        usage.names.update(part.co_names, part.co_freevars)
        usage.stored.update(part.co_cellvars)
        usage.texts.update(constant for constant in part.co_consts if isinstance(constant, str))
        usage.builds_sets |= any(isinstance(constant, frozenset) for constant in part.co_consts)
        if IS_KNOWN:
            _read_instructions(part, usage)
        else:
            _assume_the_worst(part, usage)
    return usage


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)


def _assume_the_worst(code: CodeType, usage: Usage) -> None:
    usage.maybe_global.update(code.co_names)
    usage.read.update(code.co_names, code.co_freevars)
    usage.stored.update(code.co_names, code.co_freevars)
    usage.builds_sets = usage.imports = True
    for name in code.co_names:
        usage.global_lines.setdefault(name, code.co_firstlineno)
    if "IS_OP" not in dis.opmap:
        usage.identity_tests.append((code.co_firstlineno, []))
        return
    instructions = _instructions(code)
    for before, instruction in pairwise(instructions):
        is_with_constant = before.opname in ("LOAD_CONST", "LOAD_COMMON_CONSTANT") and type(before.argval) is not int
        if instruction.opname == "IS_OP" and (instruction.is_jump_target or not is_with_constant):
            usage.identity_tests.append((_line(instruction), []))


def _instructions(code: CodeType) -> list[dis.Instruction]:
    return [each for each in dis.get_instructions(code) if each.is_jump_target or each.opname not in _BOOKKEEPING]


def _line(instruction: dis.Instruction) -> int | None:
    return instruction.positions.lineno if instruction.positions else None


def _read_instructions(code: CodeType, usage: Usage) -> None:
    instructions = _instructions(code)
    for at, instruction in enumerate(instructions):
        kind, name = instruction.opname, instruction.argval
        usage.builds_sets |= kind == "BUILD_SET"
        usage.imports |= kind == "IMPORT_NAME"
        if kind == "IS_OP":
            usage.identity_tests.append((_line(instruction), _operands(instructions, at)))
        if instruction.opcode not in _NAMING:
            continue
        if kind.startswith("STORE_"):
            usage.stored.add(name)
        if not kind.startswith(_NOT_READING) and not _only_adds(instructions, at):
            usage.read.add(name)
        if instruction.opcode in dis.hasname and kind not in (*_ATTRIBUTE_LOADS, "STORE_ATTR"):
            usage.maybe_global.add(name)
            if not _is_called_on_self(instructions, at):
                usage.global_lines.setdefault(name, _line(instruction))


def _operands(instructions: list[dis.Instruction], end: int) -> list[Operand]:
    """Those of an `is`, from the right, as far as each is one load and its attributes with no jump into it."""
    found = []
    for _ in range(2):
        start = end - 1
        while instructions[start].opname == "LOAD_ATTR":
            start -= 1
        load, *attributes = instructions[start:end]
        is_single_load = load.opname in ("LOAD_CONST", "LOAD_GLOBAL", "LOAD_DEREF", "LOAD_FAST")
        if not is_single_load or any(each.is_jump_target for each in instructions[start + 1 : end + 1]):
            break
        found.append(Operand(load.opname, load.argval, tuple(each.argval for each in attributes)))
        end = start
    return found


def _is_called_on_self(instructions: list[dis.Instruction], at: int) -> bool:
    """As in `type(self)`."""
    following = [(each.opname, each.argval) for each in instructions[at + 1 : at + 3]]
    return following == [("LOAD_FAST", "self"), ("CALL", 1)]


def _only_adds(instructions: list[dis.Instruction], at: int) -> bool:
    """Whether this load of x is one of `x.append(...)`, `next(x)` as a statement, `x += 1` and `x[0] += 1`."""
    following = [each for each in instructions[at + 1 : at + 12] if each.opname not in ("COPY", "SWAP")]
    kinds = [each.opname for each in following]
    if kinds and kinds[0] in _ATTRIBUTE_LOADS:
        return following[0].argval in ADDERS
    if kinds[:2] == ["CALL", "POP_TOP"]:
        return bool(instructions[at - 1].argval == "next")
    if kinds[:2] == ["LOAD_CONST", "BINARY_OP"] and following[1].argrepr == "+=":
        return kinds[2].startswith("STORE_") and following[2].argval == instructions[at].argval
    adds_to_item = ["LOAD_CONST", "BINARY_SUBSCR", "LOAD_CONST", "BINARY_OP", "STORE_SUBSCR"]
    return kinds[:5] == adds_to_item and following[3].argrepr == "+="
