"""`every` and `factor` in every command, with the other rules, against brute force."""

import json
import re
from collections import Counter

import pytest
from coq_runs import CLOSED, RULES, together
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms import run
from ef1.cli.report import write_report
from ef1.market import InputError, Market, MarketClass, Rules, audit, generate
from ef1.search import census, search
from ef1.verify import check, check_algorithm, export, export_coq, replay, satisfies_encoding, solve
from ef1.verify.engines.explicit.depth_first import DepthFirst

from brute_rules import Question
from support import FIGURE_4, ROOT, coqc, draw_schedule, names_the_rules, needs, through_json, weakened_questions

ENGINES = ["explicit", "sat", "z3"]
WEAKER = [{"every": 2}, {"factor": "2/3"}, {"every": 3, "factor": 0.9}]


def certified(result):
    certificate = through_json(result.certificate())
    verdict = check(certificate)
    assert verdict, verdict.reason
    assert (certificate["format"] == 3) == (result.rules.every > 1 or result.rules.factor != 1)
    assert names_the_rules(verdict.claim, result.rules) and names_the_rules(result.summary(), result.rules)
    return certificate


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=60)
@given(weakened_questions())
def test_an_engine_agrees_with_brute_force(engine, question):
    market, options, horizon = question
    solution, truth = solve(market, horizon=horizon, engine=engine, count=True, **options), Question(market, **options)
    assert len(solution.schedule) == truth.longest(horizon) and truth.first_bad_step(solution.schedule) is None
    assert list(solution.counts) == truth.counts(horizon)
    certified(solution)


@pytest.mark.slow
@settings(max_examples=100)
@given(weakened_questions(["static"]))
def test_the_kernel_and_the_walk_agree_with_brute_force(question):
    market, options, horizon = question
    expected = Question(market, **options).longest(horizon)
    for changes in ({"_BEFORE_COMPILING": -1, "DepthFirst.work": compiled_alone}, {"is_large": lambda _: True}):
        with pytest.MonkeyPatch.context() as patch:
            for name, value in changes.items():
                patch.setattr(f"ef1.verify.engines.portfolio.{name}", value)
            assert len(solve(market, horizon=horizon, engine="explicit", **options).schedule) == expected


def compiled_alone(search, work=DepthFirst.work):
    yield None  # the kernel goes first, and this search only where the values do not fit it
    yield from work(search)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=60)
@given(weakened_questions(["static"], most=2))
def test_a_static_market_is_decided_for_all_time(engine, question):
    market, options, _ = question
    market = Market(*([[int(value) % 3 for value in row] for row in side] for side in (market.left, market.right)))
    solution, truth = solve(market, engine=engine, **options), Question(market, **options)
    certified(solution)
    if solution.verdict == "forever":
        assert truth.first_bad_step((solution.prefix + solution.loop * 6)[:13]) is None
        assert audit(market, solution.to_json(), **options).forever
    elif not solution.horizon and solution.longest < 4:
        assert truth.longest(6) == solution.longest


@settings(max_examples=50)
@given(weakened_questions(["menu"], most=2))
def test_the_game_agrees_with_brute_force(question):
    market, options, horizon = question
    solution = solve(market, horizon=horizon, **options)
    lasts = horizon if solution.verdict == "feasible" else solution.longest
    assert lasts == Question(market, **options).longest(horizon) and certified(solution)


@pytest.mark.slow
@settings(max_examples=150)
@given(weakened_questions(), st.data())
def test_the_audit_and_the_encodings_agree_with_brute_force(question, data):
    market, options, _ = question
    _, schedule = draw_schedule(data, market, options["mode"])
    result, bad = audit(market, schedule, **options), Question(market, **options).first_bad_step(schedule)
    assert (result.fault and result.fault.step) == bad
    assert {satisfies_encoding(market, schedule, engine, **options) for engine in ("sat", "z3")} == {bad is None}


def test_a_loop_is_audited_at_every_checkpoint_that_it_meets():
    market, (mine, yours) = Market([[1], [1]], symmetric=True), ([[("1", "2")]], [[("3", "2")]])
    loop = mine * 2 + yours * 2  # unfair after its second step only
    verdicts = {every: audit(market, loop, mode="time", every=every, loop_from=0).forever for every in (3, 4, 5, 8)}
    assert verdicts == {3: False, 4: True, 5: False, 8: True}
    assert "with 1 past the last checkpoint" in audit(market, loop, mode="time", every=3).summary()
    unjudged = [audit(market, loop, mode="time", every=every).to_json().get("unjudged_steps") for every in (3, 4, 5)]
    assert unjudged == [1, None, 4]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("weaker", WEAKER)
@pytest.mark.parametrize("rules", [{"fairness": "efx", "max_weight": True}, {"fairness": "efx0", "mode": "time"}])
def test_the_census_and_the_search(weaker, rules):
    markets, options = MarketClass("2x2", "0,3"), rules | weaker
    horizon = 3 if options.get("every") == 3 else 4
    truth, counted = Counter(Question(market, **options).longest(horizon) for market in markets), Counter()
    for key, outcome in census(markets, **options).outcomes.items():
        counted[horizon if key == "forever" else min(int(key), horizon)] += outcome.markets
    found = search(markets, horizon=horizon, **options)
    assert counted == truth and (found.verdict == "none") == (set(truth) == {horizon}) and certified(found)


@pytest.mark.slow
def test_dynamic_classes_and_any_values():
    offline = search(MarketClass("2x1", "0,1,3", dynamic="offline"), mode="time", fairness="efx0", every=2)
    online = search(MarketClass("2x2", dynamic="online"), every=2, horizon=4)
    assert Question(offline.market, mode="time", fairness="efx0", every=2).longest(offline.horizon) == offline.longest
    assert Question(online.market, every=2).longest(4) == online.longest
    for found in (offline, online, search(MarketClass("2x2", "any"), factor="1/2", every=2)):
        certified(found)


def in_pairs(state):
    """Over time, each left agent gets its only possible partner twice in a row."""
    return [(len(state.past) // 2 % 2, 0)]


@pytest.mark.slow
@pytest.mark.parametrize("values", ["0,1", "any"])
def test_an_algorithm_is_judged_at_the_checkpoints_only(values):
    markets = MarketClass("2x1", values)
    passed = check_algorithm(in_pairs, markets, mode="time", every=4)
    failed = check_algorithm(in_pairs, markets, mode="time", every=3)
    assert passed.exhaustive and passed and (failed.verdict, failed.fault.step, failed.horizon) == ("fail", 6, 9)
    assert replay(in_pairs, failed.to_json()).verdict == "fail" and failed.to_json()["format"] == 3
    assert run(in_pairs, Market([[1], [1]], symmetric=True), 8, mode="time", every=4)


def two_for_one(state):
    return [(int(len(state.past) % 3 == 1), 0)]


@pytest.mark.slow
@pytest.mark.parametrize("values", ["0,1", "any"])
def test_an_algorithm_is_judged_with_the_factor(values):
    verdicts = [check_algorithm(two_for_one, MarketClass("2x1", values), mode="time", factor=a) for a in ("1/2", 0.7)]
    assert [each.verdict for each in verdicts] == ["pass", "fail"] and verdicts[0].exhaustive


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"every": 0}, "--every"),
        ({"every": 3, "horizon": 4}, "no multiple of --every 3"),
        *(({"factor": factor}, "above 0 and at most 1") for factor in (0, 1.5, "half", True, None)),
        ({"factor": 0.5, "fairness": "sd-ef"}, "--factor does not go with SD-EF1"),
        ({"factor": 2, "signed": True}, "at most 1 for goods; try 1/2"),
    ],
)
def test_what_has_no_meaning_is_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        solve(FIGURE_4, **options)
    with pytest.raises(InputError, match=reason):
        export(FIGURE_4, **{"horizon": 3} | options)


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("every", lambda d: d["rules"].update(every=1), "unfair"),
        ("every", lambda d: d["rules"].update(every=3), "checkpoint"),
        ("every", lambda d: d.update(format=2), "format"),
        ("factor", lambda d: d["rules"].update(factor="9/10"), "unfair|raises"),
    ],
)
def test_stored_certificates_of_format_3(name, change, reason):
    certificate = json.loads((ROOT / f"tests/data/format-3/{name}.json").read_text())
    assert check(certificate)
    change(certificate)
    assert re.search(reason, check(certificate).reason)


@pytest.mark.slow
@pytest.mark.parametrize("options", WEAKER)
def test_large_markets_and_reports(options, tmp_path):
    assert certified(solve(generate("additive", "12x12"), **options))["kind"] == "lasso"
    (tmp_path / "c.json").write_text(json.dumps(certified(solve(FIGURE_4, max_weight=True, **options))))
    write_report(tmp_path / "c.json", tmp_path / "c.html")
    assert names_the_rules((tmp_path / "c.html").read_text(), Rules(max_weight=True, **options))


@needs("coqc")
@pytest.mark.slow
def test_coq_agrees(tmp_path):
    texts = set()

    @settings(max_examples=15)
    @given(weakened_questions(most=2), st.booleans())
    def collect(question, for_ever):
        market, options, horizon = question
        for_ever &= market.kind == "static" and market.values <= set(range(-2, 5))
        if (solution := solve(market, horizon=None if for_ever else horizon, **options)).rules.beyond_paper:
            texts.add(export_coq(solution.certificate()).text)

    collect()
    stored = [export_coq(ROOT / f"tests/data/format-3/{name}.json").text for name in ("every", "factor")]
    assert coqc(together([*sorted(texts), *stored], RULES), tmp_path) == CLOSED * (len(texts) + 2)
    assert coqc(stored[0].replace("Every 2", "Every 1"), tmp_path) is None
    assert coqc(stored[1].replace("factor := 1 # 2", "factor := 1 # 1"), tmp_path) is None
