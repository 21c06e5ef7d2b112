"""Bounds from the counts, `--no-longest` and `--count`."""

import copy
import json
import logging
from itertools import product

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, Rules, audit, generate
from ef1.market.model.played import as_played
from ef1.market.support.deadline import Deadline
from ef1.verify import check, solve
from ef1.verify.checker.bounds import check_bound, excess, halves
from ef1.verify.checker.untrusted import Rejected
from ef1.verify.engines.bounds.closing import closing_in
from ef1.verify.engines.bounds.counts import Counts
from ef1.verify.engines.bounds.long_schedules import by_integer_program
from ef1.verify.engines.bounds.splitting import Splitter
from ef1.verify.engines.question import Question

import brute
from support import FIGURE_4, ROOT, markets, rules, through_json

STORED = ROOT / "tests/data/format-2"
weighted = rules.map(lambda given: given | {"max_weight": True})


@pytest.mark.slow
@given(markets(("static",)), weighted, st.integers(1, 4), st.integers(1, 4))
def test_what_is_refuted_has_no_fair_schedule(market, options, steps, stages):
    played = as_played(market, Rules(**options))
    assume((counts := Counts(played, Deadline())).rivals)
    if proof := Splitter(counts, range(max(steps - stages, 0) + 1, steps + 1), 60).proof():
        check_bound(played, steps, through_json(proof))
        assert brute.longest(market, steps, **options) < steps


@given(markets(("static",)), weighted, st.data())
def test_no_weights_refute_a_case_that_a_fair_schedule_meets(market, options, data):
    played, steps = as_played(market, Rules(**options)), solve(market, horizon=4, **options).schedule
    sides = [side for side in (0, 1) if played.size[side] > 1]
    assume(sides)
    times, weights, case, envies = st.integers(0, len(steps)), st.integers(0, 3), [], []
    for i, k in data.draw(st.lists(st.sampled_from(list(product(*map(range, played.size)))), max_size=8)):
        after = data.draw(times)
        made = sum((played.names[0][i], played.names[1][k]) in step for step in steps[:after])
        case += [halves(after, (i, k), made)[0], halves(after, (i, k), made - 1)[1]]
    for side in data.draw(st.lists(st.sampled_from(sides), max_size=3)):
        envier, envied = data.draw(st.permutations(played.names[side]))[:2]
        envies.append((data.draw(times), (("left", "right")[side], envier, envied, data.draw(weights))))
    assert excess(played, envies, case, [data.draw(st.sampled_from([0, 0, 0, 1])) for _ in case]) <= 0


@pytest.mark.parametrize("values", ["0,1", "0,1,2", "1,2,5"])
@pytest.mark.parametrize("mode", ["rounds", "time"])
def test_closing_in_alone_agrees_with_the_explicit_search(values, mode):
    settled = 0
    for seed in range(8):
        market, options = generate("additive", "3x4", values=values, seed=seed), (mode, True, 1 + seed % 2)
        question = Question(market, Rules(*options), None, Deadline())
        answer = next(filter(None, closing_in(question)), None)
        exact = solve(market, mode=mode, max_weight=True, up_to=options[2], engine="explicit")
        assert (answer and len(answer.steps)) == (exact.longest if exact.drift else None)
        if answer:
            check_bound(question.played, len(answer.steps) + 1, through_json(answer.bound))
            settled += 1
    assert settled > 2


@settings(max_examples=40)
@given(markets(("static",)), weighted, st.none() | st.integers(0, 4))
def test_no_longest_gives_true_and_certified_bounds(market, options, horizon):
    assume(max(market.values) < 10**9)
    quick, exact = (solve(market, horizon=horizon, no_longest=flag, **options) for flag in (True, False))
    assert quick.verdict == exact.verdict and check(through_json(quick.certificate()))
    assert quick.longest == exact.longest or quick.reached <= exact.longest <= quick.at_most


def test_no_longest_needs_no_long_search(ef1):
    code, told, _ = ef1("solve", ROOT / "tests/cases/limits/long-market.json", "--max-weight", "--no-longest", "--json")
    assert (code, told["verdict"]) == (1, "impossible") and "longest" not in told and told["at_most"] >= 10**6


def test_a_large_market_is_settled_and_told_at_once(caplog):
    with caplog.at_level(logging.WARNING, "ef1"):
        solution = solve(generate("additive", "12x12", values="0,1,2", seed=1), mode="time", max_weight=True)
    document = through_json(solution.certificate())
    assert "cannot last for ever" in caplog.text and solution.at_most is None
    assert document["format"] == 2 and f"for {solution.longest} steps, and not for" in check(document).claim
    assert solve(FIGURE_4, max_weight=True).certificate()["format"] == 1


def test_a_time_out_keeps_both_bounds():
    market = generate("binary", "8x8")
    solution = solve(market, mode="time", max_weight=True, timeout=0.2, engine="sat")
    assert solution.verdict == "unknown" and audit(market, solution.schedule, mode="time", max_weight=True)
    if solution.at_most:  # unless the machine was too busy even for that
        assert f"not for {solution.at_most + 1}" in check(solution.certificate()).claim


def test_the_integer_program_finds_rounds():
    counts = Counts(as_played(FIGURE_4, Rules(max_weight=True)), Deadline())
    assert len(by_integer_program(counts, 2, 10)) == 2 and not by_integer_program(counts, 3, 10)


def changes(document):
    """Each takes away something that the proof needs."""
    length = "longest" if "longest" in document else "at_most"
    yield document | {"format": 1}
    yield document | {length: len(document["schedule"]) - 1, "schedule": document["schedule"][:-1]}
    yield document | {"bound": []}
    yield document | {"bound": document["bound"] * 2}
    yield document | {"schedule": document["schedule"] * 2}
    yield document | {"rules": document["rules"] | {"up_to": 2}}
    yield document | {"rules": document["rules"] | {"max_weight": False}}
    yield {key: part for key, part in document.items() if key != "bound"}
    for at, node in enumerate(document["bound"]):
        yield document | {"bound": document["bound"][:at] + document["bound"][at + 1 :]}
        edits = [{"most": 10**6}, {"after": 10**6}, {"pair": ["1", "1"]}]
        if "envies" in node:
            edits = [
                {"envies": [], "conditions": [0] * len(node["conditions"])},
                {"conditions": [*node["conditions"], 0]},
            ]
            edits.append({"envies": [*node["envies"], [*node["envies"][0][:4], -1]]})
            edits.append({"envies": [[10**6, *term[1:]] for term in node["envies"]]})
        for edit in [*edits, {"note": 1}]:
            changed = copy.deepcopy(document)
            changed["bound"][at] |= edit
            yield changed


@pytest.mark.parametrize("name", ["longest-by-bound.json", "at-most.json"])
def test_stored_bounds_open_and_a_changed_one_is_rejected(name):
    document = json.loads((STORED / name).read_text())
    assert check(document) and not any(map(check, changes(document)))


def test_a_bound_is_for_static_values():
    with pytest.raises(Rejected, match="static"):
        check_bound(as_played(Market.from_steps([FIGURE_4]), Rules()), 1, [])


@given(markets(length=3), rules)
def test_counts_are_those_of_brute_force(market, options):
    profiles, histories, expected = brute.profiles_of(market, options["mode"]), [[]], []
    while histories and len(expected) < 3:
        profile = profiles[len(expected) % len(profiles)]
        steps = brute.steps(profile, options["mode"], options["max_weight"])
        longer = ([*history, (profile, step)] for history in histories for step in steps)
        histories = [history for history in longer if brute.is_fair(history, options["up_to"])]
        expected.append(len(histories))
    assert solve(market, horizon=3, count=True, **options).to_json()["counts"] == expected


def test_the_counts_of_the_counterexample(ef1):
    told = ef1("solve", ROOT / "docs/certificates/time-4x4-124.json", "--mode", "time", "--count", "--json")[1]
    assert told["counts"] == [16, 144, 576, 576, 384, 1152, 2304, 1728, 0]


def test_what_cannot_be_counted():
    with pytest.raises(InputError, match="needs a --horizon"):
        solve(FIGURE_4, count=True)
    with pytest.raises(InputError, match="adversary"):
        solve(Market.from_menu([FIGURE_4]), count=True, horizon=2)
    endless = solve(Market([[0] * 5] * 5, symmetric=True), count=True, horizon=1000)
    assert endless.verdict == "unknown" and "1,000 digits" in endless.summary() and endless.counts[:2] == (120, 14400)
