"""Linear expressions in the unknown values. They compare to plain booleans, so the code that uses them is unchanged."""

import fractions
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from fractions import Fraction
from math import isinf, isnan
from numbers import Integral, Number, Rational, Real
from typing import NoReturn, Protocol, cast

from .....algorithms.user_code.memory import Memory
from .....algorithms.user_code.watching import watching
from .....market.model.profile import Profile
from .....market.model.values import Value, simplest

Terms = dict[int, Value]  # the coefficient of each variable, none of them 0
CONSTANT = -1  # the variable that is always 1
Signs = frozenset[int]
BELOW, EQUAL, ABOVE = frozenset({-1}), frozenset({0}), frozenset({1})
_FLOATS = "it computes in floats, which round; use Fraction"
_ARRAYS = "it puts a value in a numpy array or adds a numpy number to it, and numpy does not compute exactly"
HALVING = "that dividing by a power of two is exact, as it is for whole numbers below 2^53"
_FRACTION_OPERATORS = ("forward", "reverse", "_richcmp", "__eq__")
_NOTHING_TO_WATCH = nullcontext()


class Oracle(Protocol):
    def has_sign(self, terms: Terms, signs: Signs) -> bool:
        """Whether the expression has one of the signs. If both answers are possible, each gets its turn."""

    def cannot_follow(self, why: str) -> NoReturn: ...

    def assume(self, what: str) -> None: ...

    @property
    def is_listening(self) -> bool: ...


class SymbolicProfile(Profile):
    denominator = 1


def combined(one: Terms, other: Terms, factor: int = 1) -> Terms:
    """One plus `factor` times the other."""
    total = one.copy()
    for variable, coefficient in other.items():
        if amount := total.get(variable, 0) + factor * coefficient:
            total[variable] = amount
        else:
            del total[variable]
    return total


def terms_of(number: object) -> Terms | None:
    """Of a symbol or an exact number."""
    if type(number) is Symbol:
        return number._terms
    if type(number) is int or type(number) is Fraction:
        return {CONSTANT: number} if number else {}
    if isinstance(number, Integral) or type(number).__name__ in ("bool", "bool_"):  # numpy's too
        return terms_of(int(cast(int, number)))
    return None


def refuse_to_identify(built_in: str, argument: object) -> None:
    if type(argument) is Symbol and argument._oracle.is_listening:
        argument._oracle.cannot_follow(f"it calls {built_in}() on a value")


def watching_for_symbols(memory: Memory, profile: Profile) -> AbstractContextManager[None]:
    """Around a call of the user's code with these values."""
    if isinstance(profile, SymbolicProfile) and memory.calls_to_watch:
        return watching(memory.calls_to_watch, refuse_to_identify)
    return _NOTHING_TO_WATCH


def _comparison(signs: Signs) -> Callable[["Symbol", object], bool]:
    def compare(self: "Symbol", other: object) -> bool:
        if type(other).__module__ == "numpy" and not isinstance(other, Integral):
            self._oracle.cannot_follow(_ARRAYS)  # it would round the value to its own type
        if type(other) is not Symbol and isinstance(other, Real | Decimal) and not isinstance(other, Rational):
            if isnan(other) or isinf(other):
                return signs == BELOW | ABOVE if isnan(other) else (-1 if float(other) > 0 else 1) in signs
            other = Fraction(other if isinstance(other, Decimal) else float(other))  # as Python compares them
        if (terms := terms_of(other)) is None:
            return cast(bool, NotImplemented)
        return self._oracle.has_sign(combined(self._terms, terms, -1), signs)

    return compare


def _refusal(why: str) -> Callable[..., NoReturn]:
    def refuse(self: "Symbol", *_: object, **__: object) -> NoReturn:
        self._oracle.cannot_follow(why)

    return refuse


class Symbol:
    __slots__ = ("_oracle", "_terms")

    def __init__(self, terms: Terms, oracle: Oracle) -> None:
        self._terms, self._oracle = terms, oracle

    def _like(self, terms: Terms) -> "Symbol | Value":
        return Symbol(terms, self._oracle) if len(terms) > (CONSTANT in terms) else simplest(terms.get(CONSTANT, 0))

    def _operand(self, other: object) -> Terms | None:
        if type(other).__module__ == "numpy":
            self._oracle.cannot_follow(_ARRAYS)
        if (terms := terms_of(other)) is None and isinstance(other, Number):
            self._oracle.cannot_follow(_FLOATS)
        return terms

    def __add__(self, other: object) -> "Symbol | Value":
        terms = self._operand(other)
        return NotImplemented if terms is None else self._like(combined(self._terms, terms))

    def __sub__(self, other: object) -> "Symbol | Value":
        terms = self._operand(other)
        return NotImplemented if terms is None else self._like(combined(self._terms, terms, -1))

    def __rsub__(self, other: object) -> "Symbol | Value":
        terms = self._operand(other)
        return NotImplemented if terms is None else self._like(combined(terms, self._terms, -1))

    def __mul__(self, other: object) -> "Symbol | Value":
        if type(other) is Symbol:
            self._oracle.cannot_follow("it multiplies two values")
        if (terms := self._operand(other)) is None:
            return NotImplemented
        factor = terms.get(CONSTANT, 0)
        return self._like({variable: factor * each for variable, each in self._terms.items() if factor})

    def __truediv__(self, other: object) -> "Symbol | Value":
        if type(other) is int and other > 0 and other.bit_count() == 1:
            self._oracle.assume(HALVING)
        elif type(other) is not Fraction:
            self._oracle.cannot_follow("it divides by a value" if type(other) is Symbol else _FLOATS)
        return self * (1 / Fraction(other))

    def __neg__(self) -> "Symbol | Value":
        return self * -1

    def __pos__(self) -> "Symbol":
        return self

    def __abs__(self) -> "Symbol | Value":
        return -self if self < 0 else self

    def __bool__(self) -> bool:
        return self != 0

    def __copy__(self) -> "Symbol":
        return self

    def __deepcopy__(self, _: object) -> "Symbol":
        return self

    __radd__, __rmul__ = __add__, __mul__
    __lt__, __le__ = _comparison(BELOW), _comparison(BELOW | EQUAL)
    __gt__, __ge__ = _comparison(ABOVE), _comparison(ABOVE | EQUAL)
    __eq__, __ne__ = _comparison(EQUAL), _comparison(BELOW | ABOVE)

    __hash__ = _refusal("it puts a value in a set, or uses one as a key")
    __float__ = __complex__ = _refusal("it turns a value into a float")
    __int__ = __index__ = __round__ = __trunc__ = __floor__ = __ceil__ = _refusal("it needs a value to be whole")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = __rdivmod__ = _refusal(
        "it takes a remainder or quotient"
    )
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = __invert__ = _refusal("it uses the bits of a value")
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = __invert__
    __rtruediv__ = _refusal("it divides by a value")
    __pow__ = __rpow__ = _refusal("it takes a power")
    __reduce_ex__ = _refusal("it pickles a value")

    def __repr__(self) -> str:
        if self._oracle.is_listening:
            self._oracle.cannot_follow("it turns a value into text")
        return "<symbolic value>"

    def __format__(self, _: str) -> str:
        return repr(self)

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("__array") and self._oracle.is_listening:
            self._oracle.cannot_follow(_ARRAYS)
        if not name.startswith("__") and self._oracle.is_listening:
            self._oracle.cannot_follow(f"it asks a value for its {name}")
        raise AttributeError(name)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` asks for this. Only a Fraction's operators may, since they then leave the work to ours."""
        frame = sys._getframe(1)
        while frame.f_back and frame.f_code.co_name == "__instancecheck__":
            frame = frame.f_back
        code = frame.f_code
        if self._oracle.is_listening and not (
            code.co_filename == fractions.__file__ and code.co_name in _FRACTION_OPERATORS
        ):
            self._oracle.cannot_follow("it asks for the type of a value")
        return Symbol
