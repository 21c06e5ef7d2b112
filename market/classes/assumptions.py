"""An assumption narrows a class to the markets that meet it. It is built in, or a user's function."""

import hashlib
import inspect
import json
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..language.definition import Definition, Definitions, Namespace, namespace_from
from ..model.market import Market
from ..model.names import suggestion
from ..support.deadline import LimitReached
from ..support.errors import InputError, shown

if TYPE_CHECKING:
    from ..formats.user_files import Siblings

SYMMETRIC_CYCLES = "symmetric-cycles"
RESTS_ON_CODE = "the verdict rests on the code of the assumption"
_one_at_a_time = threading.RLock()  # a user's function need not be safe in threads
Test = Callable[[Market], object]


@dataclass(frozen=True)
class Assumption:
    """One that was read from a stored file has only its name, since reading a file must not run any code.

    Whatever loads or runs code is imported only then, so that the checker never has it.
    """

    name: str
    function: Test | None = None
    siblings: "Siblings | None" = field(default=None, compare=False)
    files: tuple[str, ...] = field(default=(), compare=False)  # of the user's, that loading it has read

    @property
    def is_built_in(self) -> bool:
        return self.name == SYMMETRIC_CYCLES and self.function is None

    def __call__(self, market: Market) -> bool:
        if self.is_built_in:
            from ..model.properties import cycles_are_symmetric

            return all(map(cycles_are_symmetric, market.profiles))
        if self.function is None:
            raise InputError(f"the assumption {shown(self.name)} is only named in a stored file, and is not run")
        from ..formats.user_files import told
        from ..support.streams import prints_to_stderr

        try:
            with _one_at_a_time, prints_to_stderr(), self.siblings or nullcontext():
                answer = self.function(market)
        except LimitReached:
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"the assumption {self.name} raises {told(error)}, on {_pasted(market)}") from None
        if type(answer).__name__ not in ("bool", "bool_"):  # numpy has its own
            returned = f"it returns {shown(answer)} on {_pasted(market)}"
            raise InputError(f"the assumption {self.name} must return True or False, but {returned}")
        return bool(answer)

    def _pickled(self) -> bytes:
        """With the code of the user's modules, which another machine may not have."""
        import cloudpickle

        from ..support.places import OwnCode

        own, copied = OwnCode(None), cloudpickle.list_registry_pickle_by_value()
        with self.siblings or nullcontext():
            modules = [each for name, each in list(sys.modules.items()) if name not in copied]
            modules = [each for each in modules if inspect.ismodule(each) and vars(each).get("__file__") in own]
            modules = [each for each in modules if sys.modules.get(each.__name__) is each]
            try:
                for module in modules:
                    cloudpickle.register_pickle_by_value(module)
                return bytes(cloudpickle.dumps(self.function))
            except Exception as error:  # pickling runs code of any kind
                raise InputError(f"the assumption {self.name} cannot be pickled ({error})") from None
            finally:
                for module in modules:
                    with suppress(ValueError):
                        cloudpickle.unregister_pickle_by_value(module)

    def __reduce__(self) -> tuple[Callable[..., "Assumption"], tuple[object, ...]]:
        return (_unpickled, (self.name, self._pickled())) if self.function else (Assumption, (self.name,))

    def digest(self) -> str:
        """Of its code, so that no work is resumed once that has changed."""
        parts = [Path(file).read_bytes() for file in self.files] or [self._pickled()]
        return hashlib.sha256(b"\0".join(parts)).hexdigest()


def _unpickled(name: str, function: bytes) -> Assumption:
    import pickle

    return Assumption(name, pickle.loads(function))


def _pasted(market: Market) -> str:
    return json.dumps(market.to_json())


Assumed = str | Test | Iterable[str | Test] | None


def parse_assumptions(given: Assumed) -> tuple[Assumption, ...]:
    if given is None or isinstance(given, str) or callable(given) or not isinstance(given, Iterable):
        given = [] if given is None else [given]
    return tuple(dict.fromkeys(map(_assumption, given)))


def _assumption(given: object) -> Assumption:
    if isinstance(given, Assumption):
        return given
    if callable(given):
        return Assumption(getattr(given, "__name__", type(given).__name__), given)
    if given == SYMMETRIC_CYCLES:
        return Assumption(SYMMETRIC_CYCLES)
    if not isinstance(given, str) or not all(given.rpartition(":")):
        raise InputError(
            f"--assume takes {SYMMETRIC_CYCLES} or FILE.py:FUNCTION, "
            f"not {shown(given)}{suggestion(str(given), [SYMMETRIC_CYCLES])}"
        )
    from ..formats.user_files import load_function
    from ..support.places import OwnCode

    function, siblings = load_function(given)
    with siblings:
        files = {getattr(module, "__file__", None) for module in list(sys.modules.values()) if inspect.ismodule(module)}
    own = OwnCode(None)
    beside = (file for file in files if file in own and Path(file or "").resolve().is_relative_to(siblings.folder))
    return Assumption(given, function, siblings, tuple(sorted(filter(None, beside))))


SuchThat = str | Callable[..., object] | Iterable[str | Callable[..., object] | Definition] | None


def parse_conditions(given: SuchThat, define: Definitions) -> tuple[Definition, ...]:
    """Unlike an assumption, a condition is read and never run, so a certificate can hold it."""
    listed: list[object] = [] if given is None else list(given) if isinstance(given, list | tuple) else [given]
    conditions = []
    for each in listed:
        if isinstance(each, str):
            define = namespace_from(define)  # so that the files are read once, and only if they are needed
            each = define.condition(each)
        elif callable(each):
            each = namespace_from(each).condition(getattr(each, "__name__", ""))
        elif not isinstance(each, Definition):
            raise InputError(f"--such-that is the name of a function, or an expression in v, not {shown(each)}")
        conditions.append(each)
    for statement in Namespace((part for each in conditions for part in each.statements), False).statements.values():
        if statement.objection:
            raise statement.error(statement.objection)
    return tuple(dict.fromkeys(conditions))
