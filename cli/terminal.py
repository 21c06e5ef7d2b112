"""Results on standard output; notices and progress on standard error. Nothing is read as markup."""

import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from ..market.formats.output_files import json_text
from ..market.support.deadline import Progress
from ..market.support.result import Result, printable
from .standard_output import StandardOutput

if TYPE_CHECKING:
    import rich.progress

_QUIET_FOR = 0.5  # seconds before a bar appears
_LINE_EVERY = 30  # seconds between plain lines, in a pipe
_drawing = threading.RLock()


class Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        with above_the_bar():
            tell(f"note: {record.getMessage()}")


def tell(line: str) -> None:
    """On standard error, if that can be written."""
    with suppress(OSError):
        if sys.stderr is not None:
            print(printable(line), file=sys.stderr, flush=True)


def _shows_a_bar() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def above_the_bar() -> Iterator[None]:
    """For lines that are printed while the work goes on. The bar's line is wiped, and is drawn again below them."""
    with _drawing:
        if _shows_a_bar() and os.environ.get("TERM") != "dumb":
            print("\r\x1b[2K", end="", file=sys.stderr, flush=True)
        yield


def show(result: Result, output: StandardOutput, *, as_json: bool, was_interrupted: bool) -> None:
    text = json_text(result.to_json()) if as_json else f"{result}\n"
    # Ctrl-C in a terminal has ended the other programs of a pipe as well.
    if was_interrupted and _shows_a_bar() and output.is_pipe:
        print(text, end="", file=sys.stderr)
    else:
        output.write(text)


@contextmanager
def notices_shown() -> Iterator[None]:
    """Those of this thread, since another may be running a command of its own."""
    log, handler, thread = logging.getLogger("ef1"), Notices(), threading.get_ident()
    handler.addFilter(lambda record: record.thread == thread or str(record.threadName).startswith("ef1"))
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar with the time left in a terminal, and an occasional plain line elsewhere."""
    status: tuple[str, float | None] | None = None
    finished = threading.Event()

    def update(doing: str, share: float | None) -> None:
        nonlocal status
        status = doing, share

    def lines() -> None:
        while not finished.wait(_LINE_EVERY):
            if status:
                tell(f"working: {status[0]}")

    def draw() -> None:
        while not finished.wait(_QUIET_FOR) and not status:
            pass
        if finished.is_set():
            return
        with _bar() as bar:
            task = bar.add_task("", total=None)
            while status and not finished.is_set():
                doing, share = status
                with _drawing:
                    bar.update(
                        task, description=doing, total=None if share is None else 1, completed=share, refresh=True
                    )
                finished.wait(0.2)

    # A thread of its own, since a solver can be silent for minutes.
    painter = threading.Thread(target=draw if _shows_a_bar() else lines, daemon=True)
    painter.start()
    try:
        yield update
    finally:
        finished.set()
        painter.join()


def _bar() -> "rich.progress.Progress":
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.TimeElapsedColumn(), progress.TimeRemainingColumn()
    text = progress.TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    return progress.Progress(
        text,
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
