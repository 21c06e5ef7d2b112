"""Which names some code depends on. Where a pattern is not recognised the name counts as read, which is safe."""

import dis
from types import CodeType

_BOOKKEEPING = {"PRECALL", "CACHE", "COPY", "SWAP", "PUSH_NULL", "EXTENDED_ARG", "NOP", "NOT_TAKEN"}
_NOT_READING = ("STORE_", "DELETE_", "LOAD_CLOSURE", "MAKE_CELL")
ADDERS = {"append", "appendleft", "add", "extend", "update"}
_REFLECTION = {"globals", "vars", "getattr", "setattr", "eval", "exec", "__dict__", "attrgetter", "asdict", "astuple"}
_NAMING = {*dis.hasname, *dis.hasfree}
_KINDS = {"LOAD_SMALL_INT": "LOAD_CONST", "BINARY_SUBSCR": "BINARY_OP"}


class Usage:
    """Of all the code seen so far."""

    def __init__(self) -> None:
        self.read: set[str] = set()  # variables and attributes whose values can steer the code
        self.mentioned: set[str] = set()  # those too that are only stored or added to, as a log or a counter is
        self.imported: set[str] = set()
        self.texts: set[str] = set()
        self.places: dict[
            str, tuple[str, int | None]
        ] = {}  # where each name is first read; also "is" between variables
        self._seen: set[CodeType] = set()

    @property
    def is_reflective(self) -> bool:
        """Then it can reach a variable without naming it."""
        return not _REFLECTION.isdisjoint(self.read)

    def __len__(self) -> int:
        return len(self._seen)

    def add(self, code: CodeType) -> None:
        if code in self._seen:
            return
        self._seen.add(code)
        instructions = [each for each in dis.get_instructions(code) if each.opname not in _BOOKKEEPING]
        for at, instruction in enumerate(instructions):
            place = code.co_filename, instruction.positions.lineno if instruction.positions else None
            name = instruction.argval
            if instruction.opname == "IS_OP" and not _is_with_constant(instructions[at - 1]):
                self.places.setdefault("is", place)
            if instruction.opcode not in _NAMING or not isinstance(name, str):
                continue
            self.mentioned.add(name)
            if instruction.opname == "IMPORT_NAME":
                self.imported.add(name)
            if not instruction.opname.startswith(_NOT_READING) and not _only_adds(instructions, at):
                self.read.add(name)
                self.places.setdefault(name if instruction.opname != "LOAD_GLOBAL" else f"{name}()", place)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self.add(constant)
            elif isinstance(constant, str):
                self.texts.add(constant)


def _is_with_constant(last: dis.Instruction) -> bool:
    """Whether an `is` compares with None, a global sentinel or a class, and so not two values."""
    is_number = last.opname == "LOAD_CONST" and type(last.argval) is int
    return (last.opname in ("LOAD_CONST", "LOAD_GLOBAL") and not is_number) or last.argval == "__class__"


def _only_adds(instructions: list[dis.Instruction], at: int) -> bool:
    """Whether this load of x is one of `x.append(...)`, `next(x)` as a statement, `x += 1` and `x[0] += 1`."""
    following = instructions[at + 1 : at + 6]
    kinds = [_KINDS.get(each.opname, each.opname) for each in following]
    if kinds[:1] in (["LOAD_METHOD"], ["LOAD_ATTR"]):
        return following[0].argval in ADDERS
    if kinds[:2] == ["CALL", "POP_TOP"]:
        return bool(instructions[at - 1].argval == "next")
    if kinds[:2] != ["LOAD_CONST", "BINARY_OP"] or len(kinds) < 3:
        return False
    if following[1].argrepr == "+=":
        return kinds[2].startswith("STORE_") and following[2].argval == instructions[at].argval
    return kinds[2:] == ["LOAD_CONST", "BINARY_OP", "STORE_SUBSCR"] and following[3].argrepr == "+="
