"""Lists of requirements: every engine and command against brute force, and against the reference."""

import json
from unittest.mock import patch

import brute_requirements
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ef1.algorithms import run
from ef1.market import Market, Rules, audit, generate
from ef1.market.model.arguments import posed, with_horizon
from ef1.market.model.rules import last_checkpoint
from ef1.market.model.welfare import welfare_json
from ef1.market.support.deadline import Deadline
from ef1.verify import check, satisfies_encoding, solve
from ef1.verify.engines.kernel.workspace import compiled_search
from ef1.verify.engines.question import Question, answer_of, is_sound
from ef1.verify.engines.symmetry import Symmetry

from support import FIGURE_4, ROOT, draw_schedule, questions, through_json

ENGINES = ["explicit", "sat", "z3", "auto"]
REFERENCE = [json.loads(line) for line in (ROOT / "tests/data/requirements.jsonl").read_text().splitlines()]


@st.composite
def joint_questions(draw, kinds=("static", "steps"), most=3, for_ever=False):
    """A market, the keywords of its rules, their brute force, and a horizon."""
    market, options = draw(questions(kinds, most, length=8))
    for name in ("fairness", "up_to", "side"):
        del options[name]
    horizon = draw(st.sampled_from([4, 3, 6] if max(market.size) < 3 and "after" not in options else [4, 3, 2]))
    options["require"] = draw(brute_requirements.requirements(market.values, None if for_ever else horizon))
    return market, options, brute_requirements.Question(market, end=horizon, **options), horizon


def has_sums(options):
    return not any(word in text for text in options["require"] for word in ("MMS", "PO"))


def claim_of(solution):
    verdict = check(through_json(solution.certificate()))
    assert verdict, verdict
    return verdict.claim


def lasts(solution):
    return solution.horizon if solution.verdict == "feasible" else solution.longest


@pytest.mark.slow
def test_the_reference_questions():
    assert len(REFERENCE) == 97
    for each in REFERENCE:
        options = {key: each[key] for key in ("mode", "horizon", "require", "signed") if key in each}
        solution = solve(Market.from_json(each["market"], signed="signed" in each), **options, count=True, best=True)
        assert solution.counts[-1] == each["schedules"] and claim_of(solution)
        assert (solution.welfare and welfare_json(solution.welfare)) == each["welfare"]
        assert solution.welfare == solution.welfare_at_most


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=100)
@given(joint_questions())
def test_an_engine_and_the_checker_agree_with_brute_force(engine, question):
    market, options, truth, horizon = question
    assume(engine not in ("sat", "z3") or has_sums(options))
    solution = solve(market, horizon=horizon, engine=engine, **options)
    assert lasts(solution) == truth.longest(horizon) and truth.first_bad_step(solution.schedule) is None
    assert claim_of(solution) and all(str(each) in solution.summary() for each in solution.rules.requirements)
    if solution.conflict:
        needed = solution.conflict.requirements

        def can_be_met(texts):
            part = brute_requirements.Question(market, **options | {"require": texts or ["EF99"]})  # or anything
            steps = max(filter(part.is_checkpoint, range(horizon + 1)))
            return part.longest(steps) == steps

        assert not can_be_met(needed) and all(can_be_met(set(needed) - {each}) for each in needed)


@pytest.mark.slow
@settings(max_examples=150)
@given(joint_questions())
def test_with_symmetry_and_the_methods_for_large_markets(question):
    market, options, truth, horizon = question
    with (
        patch("ef1.verify.engines.portfolio._BEFORE_SYMMETRY", -1),
        patch("ef1.verify.engines.portfolio.is_large", lambda _: True),
        patch("ef1.verify.solving.evidence._FEW_STATES", 0),
    ):
        solution = solve(market, horizon=horizon, **options)
        assert lasts(solution) == truth.longest(horizon) and claim_of(solution)


@settings(max_examples=150)
@given(st.booleans().flatmap(lambda for_ever: joint_questions(["static"], for_ever=for_ever)))
def test_the_kernel_agrees_with_brute_force(question):
    market, options, truth, horizon = question
    assume(has_sums(options))
    market, rules = posed(market, Rules(**options))
    is_endless = all(each.is_periodic for each in rules.requirements)
    asked = Question(market, *((rules, None) if is_endless else with_horizon(market, rules, horizon)), Deadline())
    steps = list(asked.played.allowed_steps(0))
    assume(steps and max(map(abs, asked.played.values)) < 10)
    answer = answer_of(compiled_search(asked, steps, Symmetry(asked.played)))
    reached = min(len(answer.steps), horizon) if answer.loop_from is None else horizon
    assert is_sound(asked, answer) and last_checkpoint(asked.rules, reached) == truth.longest(horizon)


@pytest.mark.slow
@settings(max_examples=200)
@given(joint_questions())
def test_the_counts_and_the_best_schedule_agree_with_brute_force(question):
    market, options, truth, horizon = question
    solution = solve(market, horizon=horizon, count=True, best=True, **options)
    assert list(solution.counts) == truth.counts(horizon) and claim_of(solution)
    assert (
        solution.welfare
        == solution.welfare_at_most
        == (truth.greatest_welfare(horizon) if solution.counts[-1] else None)
    )


@settings(max_examples=100)
@given(joint_questions(), st.data())
def test_the_audit_a_run_and_the_encodings_agree_with_brute_force(question, data):
    market, options, truth, horizon = question
    steps, schedule = draw_schedule(data, market, options["mode"], horizon)
    steps, schedule = (steps * horizon)[:horizon], (schedule * horizon)[:horizon]
    bad, opinions = truth.first_bad_step(schedule), []

    def algorithm(state):
        opinions.append(state.is_fair(step := steps[len(opinions)]))
        return step

    for result in (audit(market, schedule, **options, find_all=True), run(algorithm, market, horizon, **options)):
        assert (result.fault and result.fault.step) == bad
    assert (opinions.index(False) + 1 if False in opinions else None) == bad
    assert not has_sums(options) or satisfies_encoding(
        market, schedule, data.draw(st.sampled_from(["sat", "z3"])), **options
    ) == (bad is None)
    if result.fault and result.fault.side:
        alone = options | {
            "require": [result.fault.requirement],
            "forbid": (),
            "no_repeats": False,
            "max_weight": False,
        }
        assert brute_requirements.Question(market, **alone).first_bad_step(schedule) == bad


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
@given(joint_questions(["static"], most=2, for_ever=True))
def test_a_static_market_is_decided_for_all_time(engine, question):
    market, options, truth, _ = question
    assume(max(map(abs, market.values)) < 10 and all(value == int(value) for value in market.values))
    solution = solve(market, engine=engine, **options | {"no_repeats": False})
    truth.options["no_repeats"] = False
    assert claim_of(solution)
    if solution.verdict == "forever":
        assert truth.first_bad_step((solution.prefix + solution.loop * 4)[:24]) is None
    else:
        assert truth.longest(6) == min(solution.longest, 6)


@pytest.mark.slow
@settings(max_examples=150)
@given(joint_questions(["menu"], most=2))
def test_the_game_agrees_with_brute_force(question):
    market, options, truth, horizon = question
    assume(horizon <= 4)
    solution = solve(market, horizon=horizon, **options)
    assert lasts(solution) == truth.longest(horizon) and claim_of(solution)


def test_the_checker_holds_a_certificate_to_every_requirement():
    solution = solve(FIGURE_4, max_weight=True, require=["EF2 for left every 2", "EF1 for right"])
    assert solution.verdict == "impossible" and "EF1 for right" in claim_of(solution)
    certificate = through_json(solution.certificate())
    for require in (["EF2 for left every 2", "EF9 for right"], ["EF2 for left every 2", "EF1 for right every 9"]):
        assert not check(certificate | {"rules": certificate["rules"] | {"require": require}})
    assert certificate["format"] == 4 and not check(certificate | {"format": 3})


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["rounds", "time"])
def test_a_large_market_is_decided_for_all_time(mode):
    solution = solve(generate("binary", "12x12"), mode=mode, require=["EF1 for left", "PROP1 every 2"], timeout=60)
    assert solution.verdict == "forever" and claim_of(solution)
