"""Published one-shot instances, and two requirements beside each of them alone."""

import json
import re
import shlex
from pathlib import Path

from hard import questions
from measuring import EF1, HERE, SCRATCH, process

LIMIT = 12  # seconds


def published():
    """The commands of the table of published results in docs/results.md."""
    certificate, results = Path(SCRATCH.name, "published.json"), (HERE.parent / "docs/results.md").read_text()
    for command, expected in re.findall(r"\| `ef1 solve (.*?)` \| `(\w+)` \|", results):
        example, *flags = shlex.split(command)
        solving, _, told = process(*EF1, "solve", HERE.parent / example, *flags, "--certificate", certificate)
        checking, _, verdict = process(*EF1, "check", certificate)
        assert told.startswith(expected) and verdict.startswith("valid")
        yield f"{command}: {expected}, solved and checked in {solving + checking:.1f} s"


def two_requirements():
    """Each hard question's own notion, and a second one."""
    for name, words in questions():
        flags = re.sub(r"--fairness \S+", "", " ".join(words[1:])).split()
        own = {"sd-ef": "SD-EF1", "efx": "EFX", "prop1": "PROP1"}.get(words[-1], "EF1")
        both = [own, "PROP1" if own == "EF1" else "EF1"]
        times = []
        for asked in (both[:1], both[1:], both):
            require = [word for each in asked for word in ("--require", each)]
            seconds, _, told = process(*EF1, "solve", words[0], *flags, *require, "--timeout", LIMIT, "--json")
            times.append(None if json.loads(told)["verdict"] == "unknown" else seconds)
            if not times[-1]:
                break
        if all(times):
            yield f"{name}, {' and '.join(both)}: {times[2]:.1f} s, {times[2] / max(times[:2]):.1f}x the slower alone"
        else:
            yield f"{name}: {' and '.join(asked)} has no answer in {LIMIT} s"
