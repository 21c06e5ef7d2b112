"""Call an allocator that may be wrong in any way: it may raise, hang, or return something that is no allocation."""

import inspect
import os
import time
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, TypeVar

from ....market.formats.user_files import Siblings
from ....market.model.values import exact
from ....market.support.errors import InputError
from ....market.support.interrupts import Hang
from ....market.support.places import OwnCode, is_ef1, is_standard
from .answers import Bundles, NoAllocation, agent_in, owners_in
from .tables import Owners, Size, ValueRows, size_of

Answer = TypeVar("Answer")
PULSE_BYTES = 24
FOR_THE_FIRST_CALL = 4  # times the usual patience, since it may import or compile


class Pulse:
    """How far the calls have got. It is in memory that another process can read, even after this one has died."""

    TABLE, CALL, PATIENCE = range(3)  # the table's place in its task; the call's number, or 0; and milliseconds

    def __init__(self, memory: memoryview) -> None:
        self.numbers = memory.cast("q")
        self._seen = 0, 0.0

    def is_overdue(self, grace: float = 0) -> bool:
        """Whether one call has been going on for too long, as far as those who ask this often can tell."""
        call, now = self.numbers[Pulse.CALL], time.monotonic()
        if call != self._seen[0]:
            self._seen = call, now
        return call > 0 and now - self._seen[1] > self.numbers[Pulse.PATIENCE] / 1000 + grace


class Kind(NamedTuple):
    """Of a failure. Under --keep-going, one example of each is kept."""

    rule: str  # "unfair", or else the `rule` of a fault
    which: int | str = 0  # the number of the requirement, or the place that raises


HANG, ILLEGAL = Kind("termination"), Kind("illegal-step")


class Mishap(NamedTuple):
    """A call that gave no allocation."""

    kind: Kind
    message: str
    item: int | None = None  # that was arriving, online
    bundles: Bundles | None = None
    traceback: str | None = None


class _CallFailed(Exception):
    def __init__(self, mishap: Mishap) -> None:
        self.mishap = mishap


def hang(seconds: float, place: str = "") -> Mishap:
    return Mishap(HANG, f"it gives no answer within {seconds:g} s{place}")


class Allocator:
    def __init__(
        self, function: Callable[..., object], siblings: Siblings | None, is_online: bool, lookahead: int, pulse: Pulse
    ) -> None:
        self.function, self.siblings, self.is_online = function, siblings or nullcontext(), is_online
        self.lookahead, self.pulse, self.own_code = lookahead, pulse, OwnCode(function)
        self.was_interrupted = False  # the call in hand, even if it has swallowed that
        self._numbers, self._calls = pulse.numbers, 0
        self._patience, self._has_answered = 0.0, False

    def wait_for(self, seconds: float) -> None:
        """From now on, a call that takes longer is a hang."""
        self._patience = seconds
        self._numbers[Pulse.PATIENCE] = int(
            1000 * min(seconds * (1 if self._has_answered else FOR_THE_FIRST_CALL), 1e9)
        )

    def is_overdue(self) -> bool:
        self.was_interrupted |= (is_overdue := self.pulse.is_overdue())
        return is_overdue

    def on_the_clock(self, is_on: bool) -> None:
        """Each time that a call is put on the clock, it has all its time anew."""
        self._calls += 1
        self._numbers[Pulse.CALL] = self._calls if is_on else 0

    def result(self, table: ValueRows) -> Owners | Mishap:
        """Each call gets a copy of its own."""
        size = size_of(table)
        try:
            if not self.is_online:
                return self._call(owners_in, size, list(map(list, table)))
            owners: list[int] = []
            bundles: Bundles = [[] for _ in table]
            for item in range(size.items):
                so_far = [list(row[: item + 1 + self.lookahead]) for row in table]
                owners.append(self._call(agent_in, size, so_far, list(map(list, bundles))))
                bundles[owners[-1]].append(item)
            return tuple(owners)
        except _CallFailed as failed:
            return failed.mishap._replace(item=len(owners), bundles=bundles) if self.is_online else failed.mishap

    def result_on_numbers(self, table: ValueRows) -> tuple[Owners | Mishap, bool]:
        """And whether the function was given floats. It is, if it raises on a Fraction only because it is one."""
        result = self.result(table)
        if not (isinstance(result, Mishap) and result.kind.rule == "exception" and _has_fractions(table)):
            return result, False
        floats = as_floats(table)
        on_floats, on_the_same_numbers = (
            self.result(floats),
            self.result(tuple(tuple(map(Fraction, r)) for r in floats)),
        )
        if not _kind_of(on_the_same_numbers) == result.kind != _kind_of(on_floats):
            return result, False
        for value in (value for value in chain(*table) if exact(float(value)) != value):
            raise InputError(f"the function needs floats, and no float is {value}; give --values as short decimals")
        return on_floats, True

    def _call(self, read: Callable[[object, Size], Answer], size: Size, *arguments: object) -> Answer:
        self.was_interrupted = False
        try:
            with self.siblings:
                try:
                    self._numbers[Pulse.CALL] = self._calls = self._calls + 1
                    answer = read(self.function(*arguments), size)  # which may run a generator of the user's
                finally:
                    self._numbers[Pulse.CALL] = 0
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self._numbers[Pulse.CALL] = 0
            raise _CallFailed(self._mishap(error)) from None
        if self.was_interrupted:
            raise _CallFailed(self._mishap(Hang()))
        if not self._has_answered:
            self._has_answered = True
            self.wait_for(self._patience)
        return answer

    def _mishap(self, error: BaseException) -> Mishap:
        frames = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        outside = [(file, line) for file, line in frames if not is_ef1(file) and not is_standard(file)]
        place = f" ({os.path.basename(outside[-1][0])}, line {outside[-1][1]})" if outside else ""
        if self.was_interrupted or isinstance(error, Hang):
            first = "" if self._has_answered else ", which is the time for a first call"
            return hang(self._numbers[Pulse.PATIENCE] / 1000, first + place)
        if isinstance(error, NoAllocation):
            return Mishap(ILLEGAL, str(error), bundles=error.bundles)
        told = traceback.TracebackException.from_exception(error)
        told.stack[:] = [frame for frame in told.stack if not is_ef1(frame.filename)]
        # A library may raise at one place for calls from several.
        kind = Kind("exception", f"{self.own_code.place(outside)}{place}" if outside else "")
        what = "".join(traceback.format_exception_only(error)).strip().splitlines()[0]
        return Mishap(kind, f"it raises {what}{place}", traceback="".join(told.format()).rstrip())


def _kind_of(result: Owners | Mishap) -> Kind | None:
    return result.kind if isinstance(result, Mishap) else None


def as_floats(table: ValueRows) -> ValueRows:
    return tuple(tuple(map(float, row)) for row in table)  # type: ignore[arg-type]  # only the user's code sees them


def _has_fractions(table: ValueRows) -> bool:
    """And no value that is too large for a float."""
    values = set(chain(*table))
    return any(value.denominator > 1 for value in values) and all(-(2**53) < value < 2**53 for value in values)


def check_signature(name: str, function: Callable[..., object], is_online: bool) -> None:
    """A call that could never work is bad input, and no failure of the function's."""
    if inspect.iscoroutinefunction(function):
        raise InputError(f"{name} is async, and an allocator is a plain function")
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):  # some built-in functions have none
        return

    def takes(arguments: int) -> bool:
        try:
            return bool(signature.bind(*[None] * arguments))
        except TypeError:
            return False

    if is_online and not takes(2):
        advice = "; leave out --dynamic online if it takes the whole table" if takes(1) else ""
        raise InputError(f"{name}{signature} must take two arguments, the values and the bundles so far{advice}")
    if not is_online and not takes(1):
        advice = "; add --dynamic online if it is give(v, X), which hands out one item" if takes(2) else ""
        raise InputError(f"{name}{signature} must take one argument, the table of values{advice}")
