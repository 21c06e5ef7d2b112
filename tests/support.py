"""Instances and strategies that several test modules use."""

import json
import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import strategies as st

from ef1.market import Market, Rules, read_market
from ef1.market.model.played import as_played
from ef1.market.model.schedule import named

import brute

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
COMMAND = [sys.executable, "-m", "ef1.cli"]
FIGURE_3, FIGURE_4 = (read_market(EXAMPLES / f"figure-{number}.json") for number in (3, 4))
# Answers computed by separate programs, written from the definitions.
REFERENCE = [json.loads(line) for line in (ROOT / "tests/data/reference.jsonl").read_text().splitlines()]
POOLS = [
    [0],
    [0, 1],
    [0, 1],
    [0, 1, 2],
    [1, 2, 4],
    [Fraction(1, 3), Fraction(1, 2), 1],
    [0, 7, 19, 26, 45],
    [10**30, 10**30 + 1, 2 * 10**30 + 1, Fraction(1, 10**9)],
]
SIGNED_POOLS = [[-1, 0], [-1, -2, -5], [-3, -1, 0, 2], [Fraction(-1, 2), Fraction(1, 3)], [-(10**30), 0, 10**30 + 1]]


@st.composite
def markets(draw, kinds=("static", "steps"), most=3, length=4, signed=False):
    n, m = draw(st.integers(1, most)), draw(st.integers(1, most))
    values, kind = (
        st.sampled_from(draw(st.sampled_from(SIGNED_POOLS if signed else POOLS[1:] + POOLS[:1]))),
        draw(st.sampled_from(kinds)),
    )

    def profile():
        return Market(
            *([[draw(values) for _ in range(b)] for _ in range(a)] for a, b in ((n, m), (m, n))), signed=signed
        )

    if kind == "static":
        return profile()
    return Market.from_json({kind: [profile() for _ in range(length if kind == "steps" else draw(st.integers(1, 3)))]})


rules = st.fixed_dictionaries(
    {
        "mode": st.sampled_from(["rounds", "time"]),
        "max_weight": st.booleans(),
        "up_to": st.sampled_from([1, 1, 1, 2, 3]),
    }
)


def draw_schedule(data, market, mode, length=4):
    """Any legal steps, by index and by name."""
    options = brute.steps(brute.profiles_of(market, mode)[0], mode, False)
    steps = data.draw(st.lists(st.sampled_from(options), min_size=1, max_size=length))
    return steps, named(as_played(market, Rules(mode)), steps)


@st.composite
def questions(draw, kinds=("static", "steps"), most=3, length=6):
    """A market, and keywords that mix all the rules that go together. A history leaves four steps' values."""

    def sometimes():
        return draw(st.integers(0, 3)) == 3

    fairness = draw(st.sampled_from(["efx", "sd-ef", "prop1", "efx0", "ef", "ef", "ef"]))
    options = {"fairness": fairness, "mode": draw(st.sampled_from(["rounds", "time"]))}
    options["signed"] = fairness == "ef" and draw(st.booleans())
    options["up_to"] = draw(st.sampled_from([1, 1, 2, 3])) if fairness in ("ef", "sd-ef") else 1
    market = draw(markets(kinds, most, length, options["signed"]))
    options["side"] = draw(st.sampled_from([None, None, "left", "right"]))
    options["no_repeats"] = sometimes()
    options["max_weight"] = not options["no_repeats"] and sometimes()
    played = as_played(market, Rules(options["mode"]))
    if sometimes():
        options["forbid"] = draw(st.lists(st.tuples(*map(st.sampled_from, played.names)), min_size=1, max_size=3))
    if market.kind != "menu" and sometimes():
        steps = st.sampled_from(list(played.allowed_steps(0)))
        options["after"] = named(played, draw(st.lists(steps, min_size=1, max_size=length - 4)))
    return market, options


@st.composite
def weakened_questions(draw, kinds=("static", "steps"), most=3):
    """With checkpoints or a factor among the other rules, and a horizon that brute force can reach."""
    market, options = draw(questions(kinds, most))
    options["every"] = every = draw(st.sampled_from([2, 1, 3, 1]))
    if options["fairness"] in ("ef", "efx", "efx0") and not options["signed"]:
        options["factor"] = draw(st.sampled_from([1, "1/2", "0.9", "2/3"]))
    return market, options, {1: 3, 2: 4, 3: 3}[every]


def names_the_rules(line, rules):
    """Each part of their name, in whatever order. A certificate does not keep how a factor was typed."""
    spellings = rules, type(rules).from_json(rules.to_json())
    if " be given to " in line:  # arriving items, with no further condition
        is_plain = rules.mode == "time" and not (rules.max_weight or rules.forbid or rules.no_repeats or rules.after)
        return is_plain and any(all(_is_said_of_items(each, line) for each in way.requirements) for way in spellings)
    if of_items := re.search(r"( to the \w+ side)?, one (\w+) at a time,", line):  # back to the words for markets
        line = line.replace(of_items[0], f" over time{of_items[1] or ''}")
        line = re.sub(rf"(?<=\d ){of_items[2]}", "step", line)
    return any(all(part in line for part in re.split(" with | and | after ", str(way))) for way in spellings)


def _is_said_of_items(requirement, line):
    what = re.escape(requirement.notion_name + (f" for {requirement.side}" if requirement.side else ""))
    if requirement.at:
        when = rf"holds after \w+ {', '.join(map(str, requirement.at))}\b"
    elif requirement.every > 1 or requirement.separately:
        when = rf"holds after every {f'{requirement.every} ' * (requirement.every > 1)}[a-z]+"
    else:
        when = "always holds"
    return bool(re.search(f"{what} {when}" + r" \(for the \w+ since" * requirement.separately, line))


def through_json(document):
    return json.loads(json.dumps(document))


def needs(*programs):
    """Skip without them, except where `.ci/run` demands that they are there."""
    missing = not all(map(shutil.which, programs)) and not os.environ.get("EF1_REQUIRE_TOOLS")
    return pytest.mark.skipif(missing, reason=f"needs {' and '.join(programs)}")


def coqc(text, folder):
    """Coq's output, or None if it rejects the file."""
    (folder / "Tested.v").write_text(text, encoding="utf-8")
    done = subprocess.run(["coqc", "Tested.v"], cwd=folder, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 or "Error" in done.stderr
    print(done.stderr)
    return None if done.returncode else done.stdout + done.stderr
