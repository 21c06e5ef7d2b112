"""HiGHS, through scipy. It cannot be interrupted, so a long call gets a process of its own."""

from contextlib import closing, suppress
from typing import Any

from ....algorithms.user_code.surroundings import Surroundings
from ....market.support.deadline import Deadline
from ...runtime.processes import Channel, ProcessDied, new_interpreter

PROCESS = 700_000  # the effort of starting one


def optimise(name: str, problem: dict[str, object], deadline: Deadline, *, apart: bool) -> Any:
    """scipy's `linprog` or `milp`, with its untyped result; None if no process could work it out."""
    deadline.check()
    if not apart:
        return _optimum(name, problem)
    with (
        suppress(OSError, ProcessDied),
        closing(new_interpreter(_serve, Surroundings(), {"OPENBLAS_NUM_THREADS": "1"}, is_quiet=True)) as child,
    ):
        child.receive(deadline)  # or a large problem would wait in the pipe, with no eye on the clock
        child.send((name, problem))
        return child.receive(deadline)
    return None


def _serve(channel: Channel) -> None:
    channel.send("ready")
    channel.send(_optimum(*channel.receive()))


def _optimum(name: str, problem: dict[str, object]) -> Any:
    import scipy.optimize

    return getattr(scipy.optimize, name)(**problem)
