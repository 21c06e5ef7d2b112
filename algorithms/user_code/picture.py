"""A picture of some memory: what each thing that can change held at one moment, to compare with and to put back."""

from collections import Counter, OrderedDict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from numbers import Number
from operator import attrgetter, call, is_
from types import CellType, FunctionType, MemberDescriptorType
from typing import Any, Literal

ABSENT = object()
Contents = Sequence[object]


@dataclass
class Holder:
    """One thing that can change. Its contents are objects, or else (`copied`) a copy of its bytes or the like."""

    read: Callable[[], Contents]
    write: Callable[[Contents], object] | None
    form: Literal["items", "members", "entries", "copied"] = "items"  # entries are the keys, and then the values
    container: Sized | None = None  # if it has no contents when this is empty
    name: str = ""  # under which it was met
    is_in_library: bool = False  # inside an object of a library's, which may not survive being put back in part

    def __post_init__(self) -> None:
        self.saved = self.read()

    def has_changed(self) -> bool:
        now = self.read()
        if self.form == "copied":
            return now != self.saved
        return len(now) != len(self.saved) or not all(map(is_, now, self.saved))

    def entries(self) -> list[tuple[object, object]]:
        return _paired(self.saved)


class Picture:
    def __init__(self, holders: Sequence[Holder]) -> None:
        self.holders = holders
        # It is compared after every call, so all that can be is compared in one go.
        self._empty = [each.container for each in holders if each.container is not None and not each.saved]
        self._copied = [each for each in holders if each.form == "copied"]
        others = [each for each in holders if each.form != "copied" and (each.container is None or each.saved)]
        self._readers, self._lengths = [each.read for each in others], [len(each.saved) for each in others]
        self._objects = [thing for each in others for thing in each.saved]

    @property
    def size(self) -> int:
        """The work of one comparison, in objects."""
        copied = sum(len(part) for each in self._copied for part in each.saved if isinstance(part, bytes))
        return len(self._objects) + 5 * len(self._readers) + copied // 200

    def has_changed(self) -> bool:
        now = list(map(call, self._readers))
        return (
            any(self._empty)
            or list(map(len, now)) != self._lengths
            or not all(map(is_, chain.from_iterable(now), self._objects))
            or any(map(Holder.has_changed, self._copied))
        )

    def put_back(self, *, in_libraries: bool = True) -> str | None:
        """The name of something that is then still not as it was, or None: the reset is checked, not trusted."""
        if not self.has_changed():
            return None
        for holder in self.holders:
            if holder.write and (in_libraries or not holder.is_in_library) and holder.has_changed():
                with suppress(Exception):  # say an array that has been resized
                    holder.write(holder.saved)
        return next(each.name for each in self.holders if each.has_changed()) if self.has_changed() else None

    def description(self) -> Counter[str]:
        """Free of addresses and of the order of sets, so that a faithful copy in another process has the same."""
        lines = Counter[str]()
        for holder in self.holders:
            if holder.form == "entries":
                lines.update(
                    f"{_brief(key)}: {_brief(value)}" for key, value in holder.entries() if not _is_special(key, value)
                )
            elif not holder.name.startswith("__"):
                parts = list(map(_brief, holder.saved))
                lines[" ".join(sorted(parts) if holder.form == "members" else parts)] += 1
        return lines


def _is_special(key: object, value: object) -> bool:
    return value is ABSENT or (isinstance(key, str) and key.startswith("__") and not isinstance(value, FunctionType))


def _brief(thing: object) -> str:
    if type(thing) is tuple or type(thing) is frozenset:
        parts = list(map(_brief, thing))
        return f"({' '.join(parts if type(thing) is tuple else sorted(parts))})"
    if type(thing) is FunctionType:
        return f"{thing.__code__.co_qualname}{_brief(thing.__code__.co_consts[1:])}{_brief(thing.__defaults__)}"
    if issubclass(type(thing), str | bytes | Number):
        with suppress(Exception):  # a subclass may have any repr
            return hex(thing) if type(thing) is int else repr(thing)
    return type(thing).__name__


def _paired(contents: Contents) -> list[tuple[object, object]]:
    half = len(contents) // 2
    return list(zip(contents[:half], contents[half:]))


# Each of these goes past any methods that a subclass overrides. `kind` is the built-in type underneath.


def of_items(items: Any, kind: Any) -> Holder:
    """A list, a deque or a set."""

    def write(contents: Contents) -> None:
        kind.clear(items)
        (kind.update if kind is set else kind.extend)(items, contents)

    is_plain = type(items) is kind
    read = partial(tuple, items) if is_plain else lambda: tuple(kind.__iter__(items))
    form: Literal["members", "items"] = "members" if kind is set else "items"
    return Holder(read, write, form, items if is_plain else None)


def of_dict(entries: dict[Any, Any], left_alone: Collection[str] = ()) -> Holder:
    kind: Any = OrderedDict if isinstance(entries, OrderedDict) else dict
    keys, values = kind.keys(entries), kind.values(entries)

    def write(contents: Contents) -> None:
        kept = [(key, entries[key]) for key in left_alone if key in entries]
        kind.clear(entries)
        for key, value in (*_paired(contents), *kept):
            kind.__setitem__(entries, key, value)

    if left_alone:
        return Holder(partial(_entries_but, entries, left_alone), write, "entries")
    return Holder(lambda: (*keys, *values), write, "entries", entries if type(entries) is dict else None)


def _entries_but(entries: Mapping[str, object], left_alone: Collection[str]) -> Contents:
    keys = [key for key in entries if key not in left_alone]
    return (*keys, *map(entries.__getitem__, keys))


def of_namespace(owner: type | dict[str, object], left_alone: Collection[str] = ()) -> Holder:
    """A class or a module's globals. Other threads may be reading those, so only what differs is touched."""
    namespace = vars(owner) if isinstance(owner, type) else owner
    keys, values = namespace.keys(), namespace.values()
    store = partial(type.__setattr__, owner) if isinstance(owner, type) else owner.__setitem__
    delete = partial(type.__delattr__, owner) if isinstance(owner, type) else owner.__delitem__

    def write(contents: Contents) -> None:
        saved: dict[Any, object] = dict(_paired(contents))
        for name in namespace.keys() - saved.keys() - set(left_alone):
            delete(name)
        for name, value in saved.items():
            if namespace.get(name, ABSENT) is not value:
                store(name, value)

    read = partial(_entries_but, namespace, left_alone) if left_alone else lambda: (*keys, *values)
    return Holder(read, write, "entries")


def of_variables(namespace: dict[str, object], names: Iterable[str]) -> Holder:
    """Some of a module's globals, which need not exist yet."""
    keys = tuple(names)
    absent = (ABSENT,) * len(keys)

    def write(contents: Contents) -> None:
        for name, value in zip(keys, contents[len(keys) :]):
            if value is ABSENT:
                namespace.pop(name, None)
            else:
                namespace[name] = value

    return Holder(lambda: (*keys, *map(namespace.get, keys, absent)), write, "entries")


def of_slot(owner: object, name: str, slot: MemberDescriptorType) -> Holder:
    def read() -> Contents:
        try:
            return name, slot.__get__(owner)
        except AttributeError:
            return ()

    return Holder(read, lambda saved: slot.__set__(owner, saved[1]) if saved else slot.__delete__(owner), "entries")


def of_cell(name: str, cell: CellType) -> Holder:
    """A variable of a closure."""

    def read() -> Contents:
        try:
            return name, cell.cell_contents
        except ValueError:  # not yet assigned
            return ()

    def write(contents: Contents) -> None:
        if contents:
            cell.cell_contents = contents[1]
        else:
            del cell.cell_contents

    return Holder(read, write, "entries")


def of_attributes(owner: object, names: Sequence[str]) -> Holder:
    """Built-in attributes, such as `__class__` and `__defaults__`."""

    def write(contents: Contents) -> None:
        for name, now, value in zip(names, read(), contents):
            if now is not value:
                object.__setattr__(owner, name, value)

    read: Callable[[], Contents]
    if type(owner) is FunctionType:
        read = partial(attrgetter(*names), owner)
    else:
        read = lambda: [object.__getattribute__(owner, name) for name in names]  # noqa: E731
    return Holder(read, write)


def of_bytes(buffer: Any) -> Holder:
    """A bytearray or an `array.array`."""
    original = buffer[:]
    return Holder(lambda: (bytes(buffer),), lambda _: buffer.__setitem__(slice(None), original), "copied")


def of_array(array: Any) -> Holder:
    """One of numpy's. The bytes of an array of objects are their addresses."""
    original = array.copy()

    def read() -> Contents:
        return str(array.shape), array.dtype.str, array.tobytes()

    return Holder(read, lambda _: array.__setitem__(..., original), "copied")
