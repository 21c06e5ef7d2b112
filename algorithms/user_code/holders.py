"""The things that can change, each with the contents that it had at the start, which can be put back in place."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, MutableSequence, Sequence
from copy import deepcopy
from itertools import repeat
from operator import is_
from types import CellType
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import numpy as np

ABSENT = object()


class Holder(ABC):
    def __init__(self) -> None:
        self.saved = self.contents()

    @abstractmethod
    def contents(self) -> tuple[object, ...]:
        """The objects that it holds now."""

    @abstractmethod
    def put_back(self) -> None: ...

    def has_changed(self) -> bool:
        now = self.contents()
        return len(now) != len(self.saved) or not all(map(is_, now, self.saved))


class Items(Holder):
    """A list, deque or the like."""

    def __init__(self, items: MutableSequence[object]) -> None:
        self.items = items
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        return tuple(self.items)

    def put_back(self) -> None:
        while self.items:
            self.items.pop()
        self.items.extend(self.saved)


class Members(Holder):
    def __init__(self, members: set[object]) -> None:
        self.members = members
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        return tuple(self.members)

    def has_changed(self) -> bool:
        return self.members != set(self.saved)

    def put_back(self) -> None:
        self.members.clear()
        self.members.update(self.saved)


class Entries(Holder):
    def __init__(self, entries: dict[object, object]) -> None:
        self.entries = entries
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        return (*self.entries, *self.entries.values())

    def put_back(self) -> None:
        self.entries.clear()
        count = len(self.saved) // 2
        for key, value in zip(self.saved[:count], self.saved[count:]):
            self.entries[key] = value


class Variables(Holder):
    """Some of a module's globals."""

    def __init__(self, namespace: dict[str, object], names: Iterable[str]) -> None:
        self.namespace, self.names = namespace, tuple(names)
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        return tuple(map(self.namespace.get, self.names, repeat(ABSENT)))

    def put_back(self) -> None:
        for name, value in zip(self.names, self.saved):
            if value is ABSENT:
                self.namespace.pop(name, None)
            else:
                self.namespace[name] = value


class Attributes(Holder):
    """Those of an object, class or function, or all of a module's globals, but for some that are left alone."""

    def __init__(self, owner: object, slots: Sequence[str], left_alone: Collection[str]) -> None:
        self.owner, self.slots, self.left_alone = owner, slots, left_alone
        self.namespace: Mapping[str, object] = owner if type(owner) is dict else getattr(owner, "__dict__", {})
        self.at_start = self.by_name()
        super().__init__()

    def by_name(self) -> dict[str, object]:
        found = {**self.namespace, **{name: getattr(self.owner, name, ABSENT) for name in self.slots}}
        return {name: value for name, value in found.items() if name not in self.left_alone and value is not ABSENT}

    def contents(self) -> tuple[object, ...]:
        found = self.by_name() if self.slots or self.left_alone else self.namespace
        return (*found, *found.values())

    def put_back(self) -> None:
        now = self.by_name()
        for name in now.keys() - self.at_start.keys():
            self._store(name, ABSENT)
        for name, value in self.at_start.items():
            if now.get(name, ABSENT) is not value:
                self._store(name, value)
        self.saved = self.contents()  # the order may differ

    def _store(self, name: str, value: object) -> None:
        """Past any `__setattr__` of the user's, which may refuse."""
        if isinstance(self.namespace, dict) and name not in self.slots:
            self.namespace.pop(name) if value is ABSENT else self.namespace.update({name: value})
        else:
            plain: Any = type if isinstance(self.owner, type) else object
            plain.__delattr__(self.owner, name) if value is ABSENT else plain.__setattr__(self.owner, name, value)


class Cell(Holder):
    """A variable of a closure."""

    def __init__(self, cell: CellType) -> None:
        self.cell = cell
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        try:
            return (self.cell.cell_contents,)
        except ValueError:  # not yet assigned
            return ()

    def put_back(self) -> None:
        if self.saved:
            self.cell.cell_contents = self.saved[0]
        else:
            del self.cell.cell_contents


class Array(Holder):
    def __init__(self, array: "np.ndarray") -> None:
        self.array, self.copy = array, array.copy()
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        return tuple(self.array.flat) if self.array.dtype == object else ()

    def has_changed(self) -> bool:
        return self.array.tobytes() != self.copy.tobytes()

    def put_back(self) -> None:
        self.array[...] = self.copy


class Cached(Protocol):
    def cache_info(self) -> tuple[int, int, int | None, int]: ...
    def cache_clear(self) -> None: ...


class Cache(Holder):
    """A function under `functools.cache`. A fresh run begins with nothing cached."""

    def __init__(self, function: Cached) -> None:
        self.function = function
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        return ()

    def has_changed(self) -> bool:
        return self.function.cache_info()[-1] > 0

    def put_back(self) -> None:
        self.function.cache_clear()


class IteratorAttribute(Holder):
    """An iterator cannot be wound back, so its owner works on a copy. Raises if it cannot be copied."""

    def __init__(self, owner: object, name: str) -> None:
        self.namespace, self.name, self.original = vars(owner), name, vars(owner)[name]
        self.put_back()
        super().__init__()

    def contents(self) -> tuple[object, ...]:
        return ()

    def has_changed(self) -> bool:
        return True

    def put_back(self) -> None:
        self.namespace[self.name] = deepcopy(self.original)

    def hand_back(self) -> None:
        self.namespace[self.name] = self.original
