"""Make the prover use on a small class what it keeps for large ones."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from ef1.search.methods.inequalities import cases, learning, linear_search

COMPILED = [(linear_search, "EFFORT_BEFORE_COMPILING", 0)]
SPLIT = [(cases, "_budget", lambda given: 2 if len(given) < 3 else 10**9), (learning, "_CONFLICTS_AT_ONCE", 2)]
FORGETFUL = [(learning, "_FORGETS_AFTER", 0)]


@contextmanager
def proving(how):
    with ExitStack() as stack:
        for change in {"as it is": [], "compiled": COMPILED, "split": [*COMPILED, *SPLIT, *FORGETFUL]}[how]:
            stack.enter_context(patch.object(*change))
        yield
