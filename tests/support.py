"""Instances and strategies that several test modules use."""

import json
import sys
from fractions import Fraction
from pathlib import Path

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


@st.composite
def markets(draw, kinds=("static", "steps"), most=3, length=4):
    n, m = draw(st.integers(1, most)), draw(st.integers(1, most))
    values, kind = st.sampled_from(draw(st.sampled_from(POOLS[1:] + POOLS[:1]))), draw(st.sampled_from(kinds))

    def profile():
        return Market(*([[draw(values) for _ in range(b)] for _ in range(a)] for a, b in ((n, m), (m, n))))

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


def through_json(document):
    return json.loads(json.dumps(document))
