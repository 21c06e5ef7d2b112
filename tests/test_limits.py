"""Time limits, Ctrl-C, long runs, many digits, and small certificates that ask for much."""

import ast
import json
import os
import re
import resource
import signal
import subprocess
from fractions import Fraction

import pytest

from ef1.algorithms import run
from ef1.market import Market, MarketClass, audit, generate, read_market
from ef1.market.support import limits
from ef1.market.support.deadline import Deadline, LimitReached, cancel
from ef1.search import search
from ef1.search.methods.method import Method
from ef1.verify import check, export, solve
from ef1.verify.engines.explicit.efk_states import EfkPacking

from support import COMMAND, ROOT, through_json

CASES = ROOT / "tests/cases/limits"


def capped(*words):
    """With so little memory, anything huge ends in exit 3."""

    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))

    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True, preexec_fn=cap, env=environment)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("cover-8x8-any-sym.json", "out of all proportion"),
        ("cover-offline-one-value.json", "too large for a cover"),
        ("proof-1x1000.json", "out of all proportion"),
        ("states-1x2000.json", "no branch follows"),
        ("strategy-class.json.xz", "no list of lists"),
        ("nested-unknown-key.json", "has no key 'claim'"),
    ],
)
def test_a_small_certificate_builds_nothing_huge(name, reason):
    done = capped("check", CASES / name)
    assert done.returncode == 1 and reason in done.stdout


@pytest.mark.slow
def test_a_strategy_that_answers_too_many_profiles_is_rejected():
    markets, states = MarketClass("2x2", range(5), dynamic="online"), [{"envy": [], "replies": [[0, 0]] * 5**8}]
    question = {"rules": {"mode": "time", "max_weight": False, "up_to": 1}, "class": markets.to_json(), "horizon": None}
    assert (
        "too many for a strategy"
        in check({"format": 1, "kind": "strategy", **question, "steps": [], "states": states}).reason
    )


@pytest.mark.parametrize(
    ("mode", "told"), [("time", "can be kept EF1 over time for ever"), ("rounds", "out of all proportion")]
)
def test_a_lopsided_lasso(tmp_path, mode, told):
    document = json.loads((CASES / "lasso-1x5000.json").read_text())
    (tmp_path / "c.json").write_text(json.dumps(document | {"rules": document["rules"] | {"mode": mode}}))
    assert told in capped("check", tmp_path / "c.json").stdout


def dicts_in(node):
    inner = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return [node] * isinstance(node, dict) + [found for item in inner for found in dicts_in(item)]


@pytest.mark.parametrize("name", ["time-2x2-online.json", "rounds-2x2-symmetric-online.json", "time-3x3-any.json"])
def test_an_unknown_key_is_invalid_at_any_depth(name):
    document = json.loads((ROOT / "docs/certificates" / name).read_text())
    places = dicts_in(document)
    for part in places[:12] + places[-2:]:
        part["claim"] = "anything"
        assert not check(document)
        del part["claim"]
    assert check(document)


def test_negative_values_are_owned_up_to():
    assert "market (negative values count as 0) can" in check(CASES / "negative-max-weight.json").claim
    market = read_market(CASES / "negative-max-weight.json")
    solution = solve(market, max_weight=True)
    for result in (solution, audit(market, solution.loop), run("symmetric-binary", market, 2), export(market, 1)):
        assert "negative values count as 0" in result.summary() and result.to_json()["notes"] == [
            "negative values count as 0"
        ]
    assert solution.certificate()["market"]["left"][0][0] == -3 and "count as 0" in check(solution.certificate()).claim


def test_legal_numbers_pass_python_s_limit_on_digits():
    assert check(CASES / "drift-huge.json")
    solution = solve(read_market(CASES / "many-digits.json"), max_weight=True)
    assert solution.verdict == "impossible" and str(solution) and check(through_json(solution.certificate()))
    a, b, c = (Fraction(10**900, 10**900 + n) for n in (1, 3, 7))
    menu = Market.from_menu([Market([[a, b], [b, c]], symmetric=True), Market([[c, a], [b, a]], symmetric=True)])
    assert check(through_json(solve(menu, horizon=2).certificate()))


def forced(steps):
    return Market([[steps - 1, steps]] * 2, [[0, 0], [1, 0]])


@pytest.mark.slow
def test_a_long_forced_path_takes_work_in_proportion(monkeypatch):
    compared = []
    loop_start = EfkPacking.loop_start
    monkeypatch.setattr(EfkPacking, "loop_start", lambda self, a, b: compared.append(len(a)) or loop_start(self, a, b))
    assert solve(forced(40_000), max_weight=True).longest == 40_000 and sum(compared) < 100 * 40_000


def test_a_long_loop_is_still_found():
    solution = solve(Market([[1201, 0], [0, 0]], [[0, 0], [0, 0]]), mode="time", engine="explicit")
    late = solve(Market([[700, 0], [700, 699]], [[1, 700], [0, 700]]), max_weight=True)
    assert check(solution.certificate()) and check(late.certificate())


def test_no_schedule_is_longer_than_the_checker_takes(monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 600)
    assert check(solve(forced(600), max_weight=True).certificate())
    solution = solve(forced(601), max_weight=True)
    assert (
        solution.longest is None
        and len(solution.schedule) == 600
        and "cannot be kept" in check(solution.certificate()).claim
    )


@pytest.mark.slowest
@pytest.mark.slow
def test_the_long_market():
    solution = solve(read_market(CASES / "long-market.json"), max_weight=True)
    assert len(solution.schedule) == 10**6 and check(solution.certificate())


@pytest.mark.slow
def test_the_steps_really_reached_are_reported(monkeypatch):
    checks, check_deadline = iter(range(10**9)), Deadline.check

    def check_until(deadline):
        if deadline.progress and next(checks) > 300:
            cancel(deadline)
        check_deadline(deadline)

    monkeypatch.setattr(Deadline, "check", check_until)
    market = generate("binary", "150x150")
    solution = solve(market, mode="time", progress=print)
    assert solution.verdict == "unknown" and 250 < solution.reached == len(solution.schedule) < 150 * 150
    assert audit(market, solution.schedule, mode="time")


@pytest.mark.parametrize("options", [{"engine": "sat"}, {"fairness": "efx", "no_repeats": True}, {"mode": "time"}])
def test_an_unknown_carries_the_start_that_a_greedy_step_finds(options, monkeypatch):
    monkeypatch.setattr("ef1.market.support.deadline.GRACE", 20)
    monkeypatch.setattr("ef1.verify.solving.deciding.decide", lambda *_: Deadline(0).check())
    market = generate("binary", "12x12")
    solution = solve(market, **options)
    options.pop("engine", None)
    assert solution.verdict == "unknown" and solution.reached >= 2 and audit(market, solution.schedule, **options)


def test_a_list_that_is_cut_short_counts_the_classes_done(monkeypatch):
    tried, fails = [], Method.fails

    def fail_for_a_while(method, market):
        if len(tried) == 100:
            raise LimitReached("stopped")
        tried.append(market)
        return fails(method, market)

    monkeypatch.setattr(Method, "fails", fail_for_a_while)
    found = search(MarketClass("3x3"), max_weight=True, find_all=True)
    assert found.markets and "after 100 of 4,172 markets" in found.summary()


def test_a_limit_stops_the_checker_the_reader_and_the_report(ef1, monkeypatch):
    monkeypatch.setattr("ef1.market.support.deadline.in_force.__wrapped__.__defaults__", (0,))
    lasso = ROOT / "tests/data/format-1/lasso.json"
    assert check(lasso, timeout=0).verdict == "unknown"
    for words in (["solve", ROOT / "examples/tutors.csv"], ["report", lasso, "-o", "r.html"]):
        assert ef1(*words, "--timeout", 0, "--json")[:2][1]["verdict"] == "unknown"


@pytest.mark.slow
def test_work_that_never_looks_at_the_clock_is_stopped():
    reading, writing = os.pipe()
    done = subprocess.run([*COMMAND, "solve", "-", "--timeout", "0.1"], stdin=reading, capture_output=True, timeout=60)
    os.close(reading), os.close(writing)
    assert (done.returncode, done.stdout) == (3, b"unknown: the time limit of 0.1 s was reached\n")


def test_ctrl_c_prints_what_is_known(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import os, signal\n"
        "def choose(state):\n"
        "    if len(state.past) == 5:\n"
        "        os.kill(os.getpid(), signal.SIGINT)\n"
        "    return [(i, (i + len(state.past)) % 3) for i in range(3)]\n"
    )
    words = [
        "run",
        f"{tmp_path}/slow.py:choose",
        ROOT / "examples/figure-4.json",
        "--steps",
        "999",
        "--json",
        "--up-to",
        "2",
    ]
    done = subprocess.run(
        [*COMMAND, *words], capture_output=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    told = json.loads(done.stdout)
    assert (done.returncode, told["verdict"], len(told["schedule"])) == (130, "unknown", 5) and "interrupted" in told[
        "limit"
    ]


def test_no_assert_says_more_than_that_something_is_set():
    """`python -O` removes them."""
    for file in (
        f for layer in ("market", "algorithms", "verify", "search", "cli") for f in (ROOT / layer).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Assert):
                assert re.fullmatch(r"assert [\w.]+( is not None)?", ast.unparse(node)), file
