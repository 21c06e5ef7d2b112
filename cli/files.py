"""The files that a command was asked to write. Each is either written, or named with the reason why not."""

import os
from collections.abc import Callable, Iterable, Iterator

from ..market.formats.output_files import check_writable
from ..market.support.errors import InputError

Writer = Callable[[], None]


class RequestedFiles:
    def __init__(self) -> None:
        # For each that is not yet written: how to write it, or why there is nothing to write, or neither so far.
        self._open: dict[str, Writer | str | None] = {}
        self.usual_reason: str | None = None  # for those with no reason of their own; an error needs none

    def expect(self, paths: Iterable[str | None], inputs: Iterable[str | None], folder: str | None = None) -> None:
        """Refuse at once one that cannot be written, or that would replace an input or another of them.

        The command is about to make the `folder`.
        """
        taken = {os.path.realpath(path) for path in inputs if path}
        for path in filter(None, paths):
            check_writable(path, soon=folder)
            if os.path.realpath(path) in taken:
                raise InputError(f"cannot write {path}: this command already uses that file")
            taken.add(os.path.realpath(path))
            self._open[path] = None

    def plan(self, path: str | None, writer: Writer) -> None:
        """It is written once the verdict is out, so that a file that cannot be written does not lose the verdict."""
        if path:
            self._open[path] = writer

    def omit(self, path: str | None, reason: str) -> None:
        if path:
            self._open[path] = reason

    def mark_written(self, path: str | None) -> None:
        self._open.pop(path or "", None)

    def planned(self) -> list[tuple[str, Writer]]:
        return [(path, writer) for path, writer in self._open.items() if callable(writer)]

    def unwritten(self) -> Iterator[str]:
        for path, plan in self._open.items():
            if reason := plan if isinstance(plan, str) else self.usual_reason:
                yield f"{reason}; {path} was not written"
