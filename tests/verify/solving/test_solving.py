"""All the rules in use: refusals, words, lassos, drifts, the least k, predicates, and tampered certificates."""

import pickle
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ef1.algorithms import run
from ef1.cli.report import write_report
from ef1.market import InputError, Market, MarketClass, audit, generate, read_market
from ef1.search import census, search
from ef1.verify import check, check_algorithm, export, solve

from brute_rules import Question
from support import FIGURE_4, ROOT, markets, names_the_rules, questions, through_json

PAIR = Market([[1, 0], [1, 0]], [[1, 1], [1, 1]])
CHORES = Market([[-1, -2], [-1, -2]], [[0, 0], [0, 0]], signed=True)
MENU = Market.from_menu([PAIR, Market([[0, 1], [0, 1]], symmetric=True)])
ROUND = [("1", "2"), ("3", "4")]


def always(matching):
    return True


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda: solve(PAIR, fairness="efx", up_to=2), "--up-to is for ef and sd-ef"),
        (lambda: solve(PAIR, fairness="prop1", up_to="least"), "--up-to is for ef and sd-ef"),
        (lambda: solve(CHORES, fairness="sd-ef", signed=True), "it is defined for goods"),
        (lambda: solve(PAIR, fairness="ef1"), "must be one of ef, efx"),
        (lambda: solve(PAIR, no_repeats=True, max_weight=True), "does not go with --max-weight"),
        (lambda: solve(PAIR, side="both"), "left or right"),
        (lambda: solve(PAIR, signed="yes"), "true or false"),
        (lambda: solve(PAIR, forbid=[("2", "1")]), "'2' is no left agent .it is a right agent"),
        (lambda: solve(PAIR, forbid=("1", "2")), "expected a list of"),
        (lambda: solve(PAIR, after="rota.csv"), "read_schedule"),
        (lambda: solve(PAIR, after=[[("1", "2")]]), "--after: step 1: a round is a perfect matching"),
        (lambda: solve(MENU, after=[ROUND]), "does not have"),
        (lambda: solve(Market.from_steps([PAIR]), after=[ROUND]), "those of the history first"),
        (lambda: solve(CHORES), "without --signed"),
        (lambda: solve(PAIR, fairness=always), "needs a horizon"),
        (lambda: solve(PAIR, fairness=always, horizon=2, engine="sat"), "needs a named notion"),
        (lambda: solve(PAIR, fairness=always, horizon=2, side="left"), "decides by itself"),
        (lambda: solve(PAIR, fairness=lambda matching: None, horizon=2), "must return True or False"),
        (lambda: solve(PAIR, fairness=always, horizon=2).certificate(), "has no certificate"),
        (lambda: export(PAIR, 2, fairness=always), "needs a named notion"),
        (lambda: run("symmetric-binary", PAIR, 2, force=True, expand=True, side="left"), "--expand"),
        (lambda: run("two-agents", CHORES, 2, signed=True), "some are negative"),
        (lambda: search(MarketClass("2x2"), forbid=[("1", "2")]), "names agents"),
        (lambda: search(MarketClass("2x2", identical=True), out="hunt"), "for the hunt"),
        (lambda: search(MarketClass("2x2", "-1,0", signed=True)), "need --signed"),
        (lambda: census(MarketClass("2x2"), after=[ROUND]), "names agents"),
        (lambda: census(MarketClass("2x2"), fairness=always), "needs a named notion"),
        (lambda: check_algorithm("two-agents", MarketClass("2x2", dynamic="online"), after=[ROUND[:1]]), "dynamic"),
        (lambda: MarketClass("2x2", "-1,0"), "without --signed"),
        (lambda: MarketClass("2x2", "any", signed=True), "list them"),
    ],
)
def test_what_has_no_meaning_is_refused(ask, reason):
    with pytest.raises(InputError, match=reason):
        ask()


def test_the_defaults_spelled_out_are_the_papers_question():
    spelled = solve(PAIR, fairness="ef", signed=False, side=None, forbid=[], no_repeats=False, after=[])
    assert spelled == solve(PAIR) and spelled.certificate() == solve(PAIR).certificate()
    assert spelled.certificate()["format"] == 1


def test_the_first_line_and_the_json_name_every_rule():
    solution = solve(
        FIGURE_4, mode="time", signed=True, side="left", forbid=[(1, 4)], no_repeats=True, after=[[(1, 2)]]
    )
    assert solution.summary() == (
        "feasible: this 3x3 market can be kept EF1 over time to the left side for 7 steps, after a history of 1 step, "
        "given signed values, no pair made twice and the pair 1 - 4 forbidden"
    )
    assert solution.to_json()["rules"] == {
        **{"mode": "time", "max_weight": False, "up_to": 1, "signed": True, "side": "left"},
        **{"forbid": [["1", "4"]], "no_repeats": True, "after": [[["1", "2"]]]},
    }
    assert check(pickle.loads(pickle.dumps(solution)).certificate())


def test_signed_keeps_what_a_symmetric_market_would_count_as_zero():
    values = [[-1000, 1], [1, 1]]
    for market in (Market(values, symmetric=True), Market(values, symmetric=True, signed=True)):
        assert solve(market, signed=True).market.left[0][0] == -1000 and not solve(market, signed=True).market.notes
        assert "negative values count as 0" in solve(market).summary()


def test_each_fault_is_put_in_its_own_terms():
    def fault(market, schedule, **options):
        return audit(market, schedule, mode="time", **options).fault

    halves, twice = Market([["1/2", 2], ["1/2", 2]], [[0, 0], [0, 0]]), [[("1", "2")], [("1", "4")]]
    assert (fault(halves, twice, fairness="efx").envy, fault(halves, twice, fairness="efx").allowance) == (2.5, 0.5)
    assert (
        "2 fewer than agent 1 of the matches that it values at 1/2 or more"
        in fault(halves, twice, fairness="sd-ef").message
    )
    short = fault(halves, [[("1", "4")]] * 3, fairness="prop1")
    assert (short.rule, short.envier, short.envied, short.envy, short.allowance) == ("proportionality", "3", None, 3, 2)
    assert "left agent 1 envies agent 3 by 3" in fault(CHORES, twice, signed=True).message
    assert fault(halves, twice, forbid=[("1", "4")]).rule == "forbid"
    assert (fault(halves, twice[:1], no_repeats=True, after=twice[:1], up_to=2).rule) == "no-repeats"


def test_a_loop_that_is_fair_once_can_be_unfair_in_its_second_pass():
    market = Market([[0, 0], [2, 1]], [[0, 0], [0, 0]])
    loop = [[("1", "2")], [("3", "2")], [("3", "4")], [("1", "4")]]
    result = audit(market, loop, mode="time", fairness="efx", loop_from=0)
    assert (result.verdict, result.forever) == ("fair", False) and "second pass, at step 5" in str(result)
    assert audit(market, loop, mode="time", loop_from=0).forever
    lasso = solve(market, mode="time", fairness="efx").certificate() | {"prefix": [], "loop": through_json(loop)}
    assert "at step 5" in check(lasso).reason


def test_a_rota_ends_when_the_pairs_do():
    market = generate("binary", "10x10", seed=3)
    rota = solve(market, no_repeats=True)
    assert len({pair for step in rota.schedule for pair in step}) == 100
    assert solve(market, no_repeats=True, after=rota.schedule[:4]).horizon == 6
    too_long = solve(market, no_repeats=True, horizon=11)
    assert too_long.longest == 10 and check(too_long.certificate())
    # Each agent has two partners left, but 1 and 3 have the same two, so that 5 must meet 6 every time.
    assert solve(generate("binary", "3x3"), no_repeats=True, forbid=[(1, 6), (3, 6)]).horizon == 1
    assert solve(PAIR, no_repeats=True, forbid=[(1, 2), (1, 4)]).longest == 0


@pytest.mark.parametrize("mode", ["rounds", "time"])
@pytest.mark.parametrize("fairness", ["ef", "prop1"])
def test_a_large_market_goes_on_from_half_a_rota(mode, fairness):
    market, rules = generate("additive", "14x14"), {"mode": mode, "fairness": fairness, "forbid": [(1, 2)]}
    rota = solve(market, no_repeats=True, **rules).schedule
    for no_repeats in (True, False):
        solution = solve(market, no_repeats=no_repeats, after=rota[: len(rota) // 2], **rules)
        assert solution.verdict == ("feasible" if no_repeats else "forever") and check(solution.certificate())


def test_a_history_that_no_round_of_a_large_market_can_mend():
    market = Market([[1] + [0] * 9] * 10, symmetric=True)
    history = [list(zip(*market.names))] * 3
    solution = solve(market, after=history)
    assert solution.longest == 0 and "proof" in solution.certificate() and check(solution.certificate())


def test_those_who_sat_out_are_given_dummies_and_the_verdict_says_so():
    solution = solve(Market([[1, 2, 3]], symmetric=True), after=[[("1", "4")]], horizon=1)
    assert "got the dummies in order" in solution.summary() and len(solution.rules.after[0]) == 3


@pytest.mark.parametrize("options", [{"fairness": name} for name in ("efx", "sd-ef", "prop1")] + [{"side": "left"}])
def test_a_drift_under_each_notion(options):
    solution = solve(PAIR, forbid=[(3, 2)], **options)
    assert (
        solution.drift and "Why" in str(solution) and "Every allowed step raises" in check(solution.certificate()).claim
    )
    quick = solve(PAIR, forbid=[(3, 2)], no_longest=True, **options)
    assert quick.verdict == "impossible" and "Every allowed step raises" in check(quick.certificate()).claim


def test_the_least_k():
    hard = read_market(ROOT / "docs/certificates/time-4x4-124.json")
    solution = solve(hard, mode="time", up_to="least")
    assert solution.summary().endswith("EF2 over time for all time; the least such k is 2")
    assert solution.to_json()["least_up_to"] == 2 and check(solution.certificate()).claim.endswith("no smaller k.")
    assert solve(hard, mode="time", up_to="least", horizon=8).rules.up_to == 1
    assert solve(FIGURE_4, max_weight=True, up_to="least", horizon=6).rules.up_to == 3
    never = solve(FIGURE_4, max_weight=True, up_to="least")
    assert (
        never.summary().endswith("no greater k makes it possible")
        and "no EFk lasts, for any k" in check(never.certificate()).claim
    )
    assert solve(PAIR, up_to="least", no_repeats=True, horizon=3).to_json()["least_up_to"] is None


def test_a_drift_in_counts_rules_out_every_k_where_values_have_none():
    market, rules = Market([[3, 0, 2], [3, 0, 2], [3, 0, 2]], [[0] * 3] * 3), {"side": "left", "forbid": [(1, 2)]}
    assert solve(market, up_to="least", **rules).verdict == "forever"
    never = solve(market, up_to="least", fairness="sd-ef", **rules)
    assert never.least and never.drift[0].least == 3 and check(never.certificate())


@given(questions(most=2))
def test_the_least_k_agrees_with_brute_force(question):
    market, options = question
    options = {**options, "fairness": options["fairness"] if options["fairness"] == "sd-ef" else "ef"}
    del options["up_to"]
    solution = solve(market, up_to="least", horizon=3, **options)
    lasting = (k for k in range(1, 11) if Question(market, up_to=k, **options).longest(3) == 3)
    assert solution.to_json()["least_up_to"] == next(lasting, None) and check(through_json(solution.certificate()))


@given(markets(("static", "steps", "menu"), most=2), st.sampled_from(["rounds", "time"]), st.booleans())
def test_a_predicate_that_is_ef1_gives_the_same_answers(market, mode, no_repeats):
    options = {"mode": mode, "horizon": 3, "count": market.kind != "menu", "no_repeats": no_repeats}
    own, named = solve(market, fairness=lambda matching: matching.is_ef1(), **options), solve(market, **options)
    assert (own.verdict, own.longest, own.counts) == (named.verdict, named.longest, named.counts)


def test_a_predicate_sees_the_order_and_the_history():
    def never_twice_running(matching):
        bundle = matching.bundle(("left", "1"))
        return len(bundle) < 2 or bundle[-1] != bundle[-2]

    solution = solve(PAIR, fairness=never_twice_running, horizon=4, count=True, after=[ROUND])
    assert (
        solution.counts == (1, 1, 1, 1)
        and "never_twice_running (resting on that code, with no certificate)" in solution.summary()
    )
    assert "no certificate" in solution.to_json()["rules"]["fairness"]
    assert audit(PAIR, [ROUND] * 2, fairness=never_twice_running).fault.rule == "predicate"
    assert audit(PAIR, solution.schedule, fairness=never_twice_running, loop_from=0).forever is None


def set_rule(**changes):
    return lambda document: document["rules"].update(changes)


def drop_rule(name):
    return lambda document: document["rules"].pop(name)


UNEVEN = Market([[1, 3], [1, 3]], [[0, 0], [0, 0]])
TAMPERED = [
    (lambda: solve(UNEVEN), lambda d: d.update(format=2) or set_rule(fairness="efx")(d), "unfair"),
    (lambda: solve(UNEVEN, fairness="prop1"), lambda d: d.update(format=1), "format 1 has no such rules"),
    (lambda: solve(UNEVEN, fairness="prop1"), set_rule(fairness="efy"), "must be one of"),
    (lambda: solve(UNEVEN, fairness="prop1"), set_rule(colour="red"), "needs exactly"),
    (lambda: solve(UNEVEN, fairness="prop1"), set_rule(no_repeats=True), "repeat"),
    (lambda: solve(UNEVEN, fairness="prop1"), set_rule(forbid=[["1", "2"]]), "forbidden"),
    (lambda: solve(UNEVEN, fairness="prop1"), set_rule(after=[[["1", "2"], ["3", "4"]]] * 9), "unfair"),
    (lambda: solve(UNEVEN, fairness="efx"), set_rule(fairness="prop1"), "no branch follows"),
    (lambda: solve(UNEVEN, fairness="efx", engine="sat"), set_rule(fairness="prop1"), "proof"),
    (lambda: solve(UNEVEN, fairness="efx"), set_rule(side="right"), "no branch follows|merged"),
    (lambda: solve(CHORES, signed=True), drop_rule("signed"), "without --signed"),
    (
        lambda: solve(UNEVEN, side="right", max_weight=True, forbid=[(3, 2)]),
        set_rule(side="left"),
        "raises the envy|unfair",
    ),
    (lambda: solve(UNEVEN, after=[ROUND] * 4), drop_rule("after"), "no branch follows"),
    (lambda: solve(PAIR, forbid=[(3, 2)]), drop_rule("forbid"), "no branch follows|does not refute"),
    (lambda: solve(PAIR, forbid=[(3, 2)], side="left"), set_rule(side="right"), "branch|need not be treated"),
    (lambda: solve(PAIR, forbid=[(3, 2)], fairness="sd-ef"), lambda d: d["drift"][0].pop(), "nothing that is compared"),
    (lambda: solve(PAIR, forbid=[(3, 2)], fairness="efx"), lambda d: d["drift"][0].__setitem__(3, -1), "negative"),
    (
        lambda: solve(PAIR, no_repeats=True, horizon=3),
        lambda d: d.update(longest=1, schedule=d["schedule"][:1]),
        "enough",
    ),
    (lambda: solve(PAIR, no_repeats=True, horizon=3), drop_rule("no_repeats"), "leaves a case open"),
    (
        lambda: solve(PAIR, no_repeats=True, horizon=3),
        lambda d: drop_rule("no_repeats")(d) and set_rule(fairness="efx")(d),
        "is for EFk",
    ),
    (
        lambda: solve(MENU, fairness="sd-ef", horizon=3),
        lambda d: d["states"][0]["envy"][0].__setitem__(0, -1),
        "does not hold",
    ),
    (lambda: solve(MENU, fairness="sd-ef", horizon=3), lambda d: d["states"][0]["envy"][0].pop(), "not those of"),
    (
        lambda: solve(MENU, no_repeats=True, up_to=2),
        lambda d: d["states"][1]["envy"].__setitem__(-1, [0] * 4),
        "does not lead",
    ),
    (lambda: solve(FIGURE_4, max_weight=True, up_to="least", horizon=6), set_rule(up_to=4), "one removal fewer"),
    (
        lambda: solve(FIGURE_4, max_weight=True, up_to="least", horizon=6),
        lambda d: d.update(horizon=5, schedule=d["schedule"][:5]),
        "rule out",
    ),
    (
        lambda: solve(FIGURE_4, max_weight=True, up_to="least", horizon=3),
        lambda d: d["below"].update(longest=1),
        "length claimed",
    ),
    (lambda: search(MarketClass("2x2"), side="left"), set_rule(side="right", fairness="efx0"), "unfair|raises"),
    (lambda: search(MarketClass("2x2"), side="left"), lambda d: d["table"].pop(), "leaves out"),
    (lambda: search(MarketClass("2x2"), side="left"), set_rule(forbid=[["1", "2"]]), "names agents"),
    (lambda: search(MarketClass("2x2", identical=True)), lambda d: d["class"].pop("identical"), "leaves out"),
    (lambda: search(MarketClass("2x2", "any"), fairness="prop1"), set_rule(fairness="efx"), "do not follow"),
    (lambda: search(MarketClass("2x2", "any"), fairness="prop1"), set_rule(no_repeats=True), "do not follow"),
    (
        lambda: search(MarketClass("2x2"), horizon=1, fairness="efx"),
        set_rule(fairness="ef", signed=True),
        "not trivial",
    ),
]


@pytest.mark.parametrize(("answer", "tamper", "reason"), TAMPERED)
def test_a_tampered_certificate_is_rejected(answer, tamper, reason):
    document = through_json(answer().certificate())
    assert check(document)
    tamper(document)
    verdict = check(document)
    assert verdict.verdict == "invalid" and re.search(reason, verdict.reason), verdict


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    "answer",
    [
        lambda: solve(CHORES, signed=True, mode="time"),
        lambda: solve(UNEVEN, fairness="efx"),
        lambda: solve(PAIR, fairness="prop1", forbid=[(3, 2)]),
        lambda: solve(PAIR, fairness="sd-ef", forbid=[(3, 2)], side="left"),
        lambda: solve(PAIR, no_repeats=True, horizon=3, after=[ROUND]),
        lambda: solve(PAIR, forbid=[(1, 2), (1, 4)]),
        lambda: solve(MENU, fairness="efx0", side="left"),
        lambda: search(MarketClass("2x2", "any", identical=True), fairness="prop1"),
    ],
)
def test_a_report(answer, tmp_path):
    result = answer()
    for name in ("page.html", "figure.svg", "tables.tex"):
        assert names_the_rules(write_report(result.certificate(), tmp_path / name).claim, result.rules)
    page = (tmp_path / "page.html").read_text()
    assert (">history</th>" in page) == bool(result.rules.after) and ("Forbidden" in page) == bool(result.rules.forbid)
    told = re.findall(r"made beforehand.*", (tmp_path / "tables.tex").read_text())
    history = re.findall(r"a_\{(\d)\}\$\{--\}\$b_\{(\d)\}", "".join(told))
    assert history == [match for step in result.rules.after for match in step]
