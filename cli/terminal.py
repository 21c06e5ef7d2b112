"""Results on standard output; notices and progress on standard error. Nothing is read as markup."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..market.deadline import Progress
from ..market.files import json_text
from ..market.result import Result, printable

_QUIET_FOR = 0.5  # seconds before a bar appears
_LINE_EVERY = 30  # seconds between plain lines, in a pipe


class Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(printable(f"note: {record.getMessage()}"), file=sys.stderr)


def show(result: Result, *, as_json: bool) -> None:
    write(json_text(result.to_json()) if as_json else f"{result}\n")


def write(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
    sys.stdout.flush()


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar with the time left in a terminal, and an occasional plain line elsewhere."""
    last, bar, in_terminal = time.monotonic(), list[Any](), sys.stderr.isatty()

    def update(doing: str, share: float | None) -> None:
        nonlocal last
        if not in_terminal and time.monotonic() - last > _LINE_EVERY:
            print(f"working: {doing}", file=sys.stderr)
            last = time.monotonic()
        if in_terminal and time.monotonic() - last > _QUIET_FOR:
            if not bar:
                bar.append(stack.enter_context(_bar()))
                bar.append(bar[0].add_task(doing, total=None if share is None else 1, completed=share or 0))
            bar[0].update(bar[1], description=doing, total=None if share is None else 1, completed=share)

    with ExitStack() as stack:
        yield update


def _bar() -> Any:
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.TimeElapsedColumn(), progress.TimeRemainingColumn()
    text = progress.TextColumn("{task.description}", markup=False)
    return progress.Progress(text, *columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
