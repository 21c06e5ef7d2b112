"""Call the function with which an algorithm sums up what it remembers."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import nullcontext
from functools import cache
from typing import NoReturn, cast

from ....algorithms.calling import Caller
from ....algorithms.history import History
from ....algorithms.promises import Summary
from ....algorithms.state import State
from ....market.formats.user_files import told
from ....market.model.profile import Profile
from ....market.model.values import Value
from ....market.support.deadline import LimitReached
from ....market.support.errors import InputError

_OPERATIONS = "eq ne lt le gt ge bool hash index int float round neg pos abs repr str format getattr"
_ARITHMETIC = "add sub mul truediv floordiv mod pow"


class _Looked(BaseException):
    """The function has used a value."""


def _look(*_: object) -> NoReturn:
    raise _Looked


_HIDDEN = type(
    "HiddenValue",
    (),
    {f"__{name}__": _look for name in f"{_OPERATIONS} {_ARITHMETIC} r{_ARITHMETIC.replace(' ', ' r')}".split()},
)


@cache
def _hidden_profile(n: int, m: int) -> Profile:
    def rows(count: int, length: int) -> tuple[tuple[Value, ...], ...]:
        return tuple(tuple(cast(Value, _HIDDEN()) for _ in range(length)) for _ in range(count))

    return Profile(rows(n, m), rows(m, n))


def _no_picks(_: Iterable[object]) -> NoReturn:
    raise ValueError("a summary cannot pick")


def summary_of(caller: Caller, remembers: Summary, history: History, profile: Profile) -> Hashable:
    try:
        with caller.siblings or nullcontext():
            hash(summary := remembers(State(profile, history, _no_picks)))
    except LimitReached:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the function given as `remembers` gives {told(error)}. "
            "It must take the state alone, and return a hashable value such as a tuple"
        ) from None
    return summary


def summary_before(caller: Caller, remembers: Summary, history: History, profiles: Sequence[Profile]) -> Hashable:
    """The summaries under all the profiles that may come next. One call is enough if it uses none of the values."""
    if len(profiles) == 1:
        return summary_of(caller, remembers, history, profiles[0])
    try:
        return (summary_of(caller, remembers, history, _hidden_profile(*profiles[0].size)),)
    except (_Looked, InputError):
        return tuple(summary_of(caller, remembers, history, profile) for profile in profiles)
