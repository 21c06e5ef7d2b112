"""Notice when a user's code calls `type` or `id` on an object that must not be asked that.

No object can tell that those built-ins are applied to it. So for the time of one call, the user's modules get functions
of the same names, which look at their argument first.
"""

import builtins
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

WATCHED = "type", "id"
Namespace = dict[str, object]


@contextmanager
def watching(namespaces: Iterable[tuple[Namespace, str]], look_at: Callable[[str, object], None]) -> Iterator[None]:
    """Each namespace comes with the name of a built-in that its code calls. A module's own meaning of it stays."""

    def stand_in(name: str) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            for argument in arguments[:1]:
                look_at(name, argument)
            return getattr(builtins, name)(*arguments)

        return call

    added = []
    try:
        for namespace, name in namespaces:
            if name not in namespace:
                added.append((namespace, name))
                namespace[name] = stand_in(name)
        yield
    finally:
        for namespace, name in added:
            namespace.pop(name, None)
