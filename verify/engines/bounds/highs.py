"""HiGHS, through scipy. It cannot be interrupted, so a long call gets a process of its own."""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from tempfile import TemporaryFile
from typing import Any

from ....market.support.deadline import Deadline

PROCESS = 700_000  # the effort of starting one
# HiGHS sometimes prints, so the answer leaves by a copy of standard output.
_CHILD = """
import os, pickle, sys, scipy.optimize
answer = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
name, problem = pickle.load(sys.stdin.buffer)
pickle.dump(getattr(scipy.optimize, name)(**problem), answer)
answer.close()
"""


def optimise(name: str, problem: dict[str, object], deadline: Deadline, *, apart: bool) -> Any:
    """scipy's `linprog` or `milp`, with its untyped result; None if no process could work it out."""
    deadline.check()
    if not apart:
        import scipy.optimize

        return getattr(scipy.optimize, name)(**problem)
    with suppress(OSError, EOFError, pickle.PickleError), TemporaryFile() as given, TemporaryFile() as answer:
        pickle.dump((name, problem), given)
        given.seek(0)
        command, environment = [sys.executable, "-P", "-c", _CHILD], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        with subprocess.Popen(command, stdin=given, stdout=answer, stderr=subprocess.DEVNULL, env=environment) as child:
            try:
                while child.poll() is None:
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(0.05)
                    deadline.check()
            finally:
                child.kill()
        answer.seek(0)
        return pickle.load(answer)
    return None
