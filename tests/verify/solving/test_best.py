"""Welfare, and the best fair schedule: against the reference and brute force. A false bound is rejected."""

import json
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings

from ef1.algorithms import run
from ef1.market import InputError, Market, audit, generate, read_market
from ef1.market.fairness.best_welfare import Ceiling, Prices, Search
from ef1.market.model.steps import indexed
from ef1.market.support.deadline import Deadline, cancel
from ef1.verify import check, solve
from ef1.verify.engines.question import Question as Asked
from ef1.verify.engines.welfare.annealing import annealing
from ef1.verify.engines.welfare.pricing import Relaxation

from brute_rules import Question
from support import EXAMPLES, FIGURE_3, FIGURE_4, ROOT, through_json, weakened_questions

# Answers computed by a separate program, written from the definitions.
QUESTIONS = [json.loads(line) for line in (ROOT / "tests/data/welfare.jsonl").read_text().splitlines()]
MENTORING = read_market(EXAMPLES / "mentoring.csv", columns="agent=Name,side=Role")


def claim(solution):
    verdict = check(through_json(solution.certificate()))
    assert verdict, verdict.reason
    return verdict.claim


@pytest.mark.slow_after(12)
@pytest.mark.parametrize("number", range(len(QUESTIONS)))
def test_a_reference_question(number):
    options = dict(QUESTIONS[number])
    market = Market.from_json(options.pop("market"), signed="signed" in options)
    counts, welfare = options.pop("counts"), options.pop("welfare")
    longest = None if counts[-1] else (len(counts) - 1) * options.get("every", 1)
    for engine in ("auto", "explicit", "sat", "z3"):
        solution = solve(market, engine=engine, count=True, best=True, **options)
        assert (list(solution.counts), solution.longest) == (counts, longest)
        assert solution.welfare == solution.welfare_at_most == (welfare and Fraction(welfare))
        assert ("has more." in claim(solution)) == (welfare is not None)


@settings(max_examples=60)
@given(weakened_questions())
def test_the_best_agrees_with_brute_force(question):
    market, options, horizon = question
    solution, truth = solve(market, horizon=horizon, best=True, **options), Question(market, **options)
    assert solution.welfare == solution.welfare_at_most == truth.greatest_welfare(horizon)
    claim(solution)
    if solution.verdict == "feasible":
        assert truth.first_bad_step(solution.schedule) is None
        truth.is_fair = lambda _: True
        assert solution.welfare_unconstrained == truth.greatest_welfare(horizon)


@pytest.mark.slow
@settings(max_examples=150)
@given(weakened_questions())
def test_prices_lose_no_schedule_and_annealing_proposes_fair_ones(question):
    market, options, horizon = question
    solution = solve(market, horizon=horizon, **options)
    assume(solution.verdict == "feasible")
    asked, truth = Asked(solution.market, solution.rules, horizon, Deadline()), Question(market, **options)
    greatest, plain = truth.greatest_welfare(horizon) * asked.played.scale, Ceiling(asked.played, horizon, Prices())
    priced = Ceiling(asked.played, horizon, Relaxation(plain, asked).prices())
    found = [steps for steps in Search(priced, int(greatest) - 1).work() if isinstance(steps, list)]
    assert priced.at_most >= greatest and [priced.welfare_of(steps) for steps in found] == [greatest]
    if asked.played.scale < 100 and max(map(abs, market.values)) < 100:
        first = indexed(market, solution.rules, solution.schedule)
        steps = next(annealing(plain, asked, first)) or first
        names = asked.played.names
        assert truth.first_bad_step([[(names[0][i], names[1][k]) for i, k in step] for step in steps]) is None


def test_the_mentoring_example():
    plain, best = (solve(MENTORING, horizon=4, best=best) for best in (False, True))
    assert (plain.to_json()["welfare"], plain.welfare_at_most) == (93, None) and "welfare" not in plain.summary()
    assert [best.to_json()[key] for key in ("welfare", "welfare_at_most", "welfare_unconstrained")] == [118, 118, 120]
    assert "the greatest welfare of such a schedule is 118, against 120" in best.summary()
    assert audit(MENTORING, best.schedule).to_json()["welfare"] == 118


def test_welfare_counts_both_sides_and_new_matches_only():
    market = Market([[3, "1/2"], [2, 2]], [[1, 0], [5, 4]])
    straight, crossed = [("1", "2"), ("3", "4")], [("1", "4"), ("3", "2")]
    assert audit(market, [crossed], after=[straight], side="left").to_json()["welfare"] == "15/2"
    assert run(lambda state: [(0, 1), (1, 0)], market, 3).to_json()["welfare"] == "45/2"
    assert "welfare" not in solve(market).to_json() and audit(market, [crossed], loop_from=0).welfare is None
    assert "welfare" not in solve(FIGURE_4, max_weight=True, horizon=9, best=True).to_json()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"welfare": 119, "welfare_at_most": 119}, "welfare is 118"),
        ({"welfare_at_most": 117}, "below the schedule's own"),
        ({"searched": False}, "bound the welfare by 120 only"),
        ({"format": 2}, "format"),
        ({"prices": {"denominator": 0, "envies": [], "pairs": []}}, "denominator"),
        ({"prices": {"denominator": 1, "envies": [[4, "left", "Ann", "Bo", -1]], "pairs": []}}, "negative"),
        ({"prices": {"denominator": 1, "envies": [], "pairs": [["Ann", "Wu", 1]]}}, "must not be repeated"),
    ],
)
def test_a_tampered_bound_is_rejected(change, reason):
    certificate = json.loads((ROOT / "tests/data/format-3/best.json").read_text())
    assert "Its welfare is 118, and no fair schedule of that length has more." in check(certificate).claim
    assert reason in check(certificate | change).reason


def test_a_bound_that_is_too_low_is_rejected():
    poor = solve(MENTORING, horizon=4).certificate()["schedule"]
    certificate = solve(MENTORING, horizon=4, best=True).certificate() | {"schedule": poor, "welfare": 93}
    assert "more than 118" in check(certificate).claim
    assert "too low: a fair schedule has the welfare 118" in check(certificate | {"welfare_at_most": 117}).reason


def test_a_price_on_envy_must_be_at_a_checkpoint():
    certificate = solve(MENTORING, horizon=4, every=2, best=True).certificate()
    certificate["prices"]["envies"].append([3, "left", "Ann", "Bo", 1])
    assert "not judged then" in check(certificate).reason


def test_a_limit_keeps_the_best_so_far(monkeypatch):
    report = Deadline.report

    def stop_at_the_bound(deadline, doing, share=None):
        if "welfare" in doing:
            cancel(deadline)
        report(deadline, doing, share)

    monkeypatch.setattr(Deadline, "report", stop_at_the_bound)
    solution = solve(MENTORING, horizon=4, best=True)
    assert (solution.verdict, solution.welfare, solution.welfare_at_most) == ("feasible", 93, 120)
    assert "found has welfare 93, and none has more than 120" in solution.summary() and "more than 120" in claim(
        solution
    )


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"no_repeats": True}, {"mode": "time", "fairness": "prop1"}, {"every": 3}])
def test_a_large_market_gets_near_its_bound(options, monkeypatch):
    monkeypatch.setattr("ef1.verify.engines.welfare.optimising._PATIENCE", 2_000_000)
    solution = solve(generate("additive", "9x9"), horizon=6, best=True, **options)
    assert 0.9 * solution.welfare_at_most < solution.welfare <= solution.welfare_at_most
    assert solution.welfare_at_most <= solution.welfare_unconstrained and claim(solution)


def test_the_least_k_and_a_predicate():
    solution = solve(FIGURE_4, max_weight=True, horizon=4, up_to="least", best=True)
    assert "no smaller k, given maximum-weight steps. Its welfare is" in claim(solution)
    own = solve(MENTORING, horizon=2, best=True, fairness=lambda matching: matching.is_ef1())
    assert own.welfare == own.welfare_at_most == solve(MENTORING, horizon=2, best=True).welfare


def test_what_has_no_best_is_refused():
    with pytest.raises(InputError, match="needs a --horizon"):
        solve(FIGURE_4, best=True)
    with pytest.raises(InputError, match="values of every step"):
        solve(Market.from_menu(Market(*profile.sides) for profile in FIGURE_3.profiles), horizon=2, best=True)
