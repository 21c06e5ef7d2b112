"""Call an algorithm that may be wrong in any way: an illegal step, a crash or a hang."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import islice
from math import inf
from typing import cast

from ..market.fairness.faults import Fault
from ..market.formats.user_files import Siblings
from ..market.model.market import Market
from ..market.model.profile import Step
from ..market.model.rules import Rules
from ..market.model.step_forms import as_step
from ..market.model.steps import absent_in
from ..market.support.deadline import Deadline, has_passed, remaining
from ..market.support.errors import InputError, shown
from ..market.support.interrupts import Hang, interrupting
from ..market.support.places import OwnCode
from ..market.support.streams import prints_to_stderr
from .picking import EndlessLoop
from .state import Algorithm, Choose, State
from .user_code.guarding import crash
from .user_code.signatures import is_algorithm_class


class StepFailed(Exception):
    """An algorithm made no legal step. `fault` says when and why."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(str(fault))
        self.fault = fault

    def __reduce__(self) -> tuple[type["StepFailed"], tuple[Fault]]:
        return StepFailed, (self.fault,)


class Caller:
    def __init__(
        self, algorithm: Algorithm, rules: Rules, step_timeout: float | None = None, siblings: Siblings | None = None
    ) -> None:
        self.algorithm, self.rules, self.step_timeout = algorithm, rules, step_timeout
        self.siblings, self.own_code = siblings, OwnCode(algorithm)
        self.makes_instances = is_algorithm_class(algorithm)
        self.time_allowed = step_timeout or inf  # for the next call; more than the time-out, for one-off work
        self.began: float | None = None
        self.took = 0.0  # the last call
        self.deadline = Deadline()
        self._instance: Choose | None = None
        self._legal: dict[object, Step] = {}

    def start_afresh(self) -> None:
        """A class gets a new instance at its next call."""
        self._instance = None

    def step(self, played: Market, state: State) -> Step:
        """The algorithm's next step, which is legal; otherwise `StepFailed`."""
        number = len(state.past) - len(self.rules.after) + 1
        try:
            with self.siblings or _NO_SIBLINGS:
                try:
                    self.began = time.monotonic()
                    if self._instance is None:
                        self._instance = cast(Choose, self.algorithm() if self.makes_instances else self.algorithm)  # type: ignore[call-arg]
                    answer: object = self._instance(state)
                    if type(answer) is not list and isinstance(answer, Iterator):
                        answer = list(islice(answer, max(played.size) + 2))
                finally:
                    self.took, self.began = time.monotonic() - (self.began or 0), None
        except EndlessLoop:
            message = "the swap loop returns to a tentative step that it had left, and so need never end"
            raise StepFailed(Fault(number, "termination", message)) from None
        except Hang:
            self.deadline.check()
            fault = self.hang(number)
            if self.took < self.time_allowed:
                fault = replace(fault, message=f"{fault.message}{_IDLE}")
            raise StepFailed(fault) from None
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            self.deadline.check()  # the time may have run out in the work that the state does for it
            raise StepFailed(crash(number, error, self.own_code, state._profile)) from error
        try:
            step = self._checked(answer, played)
            if self.rules.mode == "any" and (told := absent_in(step, state._profile, played.names)):
                raise InputError(told)
            return step
        except InputError as error:
            message = f"the algorithm returns the illegal step {shown(answer)}: {error}"
            raise StepFailed(Fault(number, "illegal-step", message)) from None

    def hang(self, number: int) -> Fault:
        return Fault(number, "termination", f"{_HANGS}: no answer within {self.step_timeout:g} s")

    def _checked(self, answer: object, played: Market) -> Step:
        """In a small market the same few answers come millions of times, so they are validated once."""
        if type(answer) is not list or len(answer) > 6 or not _is_plain_pairs(answer):
            return as_step(answer, played.names, self.rules)
        if (key := (played.size, *answer)) not in self._legal:
            self._legal[key] = as_step(answer, played.names, self.rules)
        return self._legal[key]

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """Work of ef1's within a call, which is not interrupted and does not count toward a hang."""
        began, self.began, paused = self.began, None, time.monotonic()
        try:
            yield
        finally:
            self.began = None if began is None else began + time.monotonic() - paused

    @contextmanager
    def watched(self, deadline: Deadline) -> Iterator[None]:
        """Interrupt a step that hangs or passes the deadline, and keep its prints out of the results."""
        self.deadline = deadline

        looks = deque[tuple[float, float]](maxlen=3)  # the time, and the processor time

        def is_idle_and_out_of_time(took: float) -> bool:
            """A call past the step time-out that does no work is not waited for until the time limit."""
            looks.append((time.monotonic(), time.process_time()))
            (then, work_then), (now, work_now), allowed = looks[0], looks[-1], self.step_timeout or inf
            return took > allowed > remaining(deadline) - 0.5 and work_now - work_then < (now - then) / 20

        def overdue() -> bool:
            if (began := self.began) is None:
                return False
            took = time.monotonic() - began
            return took > self.time_allowed or has_passed(deadline) or is_idle_and_out_of_time(took)

        with interrupting(overdue, min(self.time_allowed / 4, 0.25), Hang), prints_to_stderr():
            yield


_NO_SIBLINGS = nullcontext()
_HANGS = "the algorithm hangs"
_IDLE = "; it was using no processor time, and the time limit left no room to wait longer"


def is_hang(outcome: Step | Fault) -> bool:
    return isinstance(outcome, Fault) and outcome.message.startswith(_HANGS)


def _is_plain_pairs(answer: list[object]) -> bool:
    for pair in answer:
        if type(pair) is not tuple or len(pair) != 2 or type(pair[0]) is not int or type(pair[1]) is not int:
            return False
    return True
