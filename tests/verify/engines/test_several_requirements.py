"""Two or three requirements at once, and a notion that uses the holder's values: every form against brute force."""

from fractions import Fraction
from functools import partial

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules, generate
from ef1.market.fairness.faults import first_fault
from ef1.market.fairness.notions import NOTIONS
from ef1.market.fairness.notions.ef import EnvyFree
from ef1.market.model.arguments import posed
from ef1.market.model.requirements import NOTION_NAMES, Requirement
from ef1.market.model.rules import last_checkpoint
from ef1.market.support.deadline import Deadline
from ef1.search import census
from ef1.verify import check, export_coq, solve
from ef1.verify.checker.claims import proved_claim
from ef1.verify.checker.untrusted import Rejected
from ef1.verify.engines.kernel.workspace import compiled_search
from ef1.verify.engines.question import Question, answer_of, is_sound
from ef1.verify.engines.symmetry import Symmetry
from ef1.verify.solving.asking import schedule_counts
from ef1.verify.solving.deciding import solved

import brute_rules
from support import FIGURE_4, draw_schedule, markets, questions, through_json

ENGINES = ["explicit", "sat", "z3", "auto"]


class Jointly(brute_rules.Question):
    """A history is fair if it is so by the brute force of each requirement."""

    def __init__(self, market, requirements, **options):
        super().__init__(market, **options)
        self.parts = [brute_rules.Question(market, **options | vars(each)) for each in requirements]

    def is_fair(self, history):
        return all(part.is_fair(history) for part in self.parts)

    def is_checkpoint(self, t):
        return any(t % part.every == 0 for part in self.parts)

    def longest(self, horizon):
        return max(filter(self.is_checkpoint, range(self.most_steps(horizon, self.start) + 1)))

    def counts(self, horizon):
        level, found = [self.start], []
        for t in range(1, horizon + 1):
            level = [each for history in level for each in self.sequels(history, self.offered(len(history))[0])]
            found += [len(level)] if self.is_checkpoint(t) and 0 not in found else []
        return found


@st.composite
def joint_questions(draw, kinds=("static", "steps"), most=3):
    """A market, its rules, their brute force, and a horizon after which every requirement is asked."""
    market, options = draw(questions(kinds, most, length=8))
    for name in ("fairness", "up_to", "side"):
        del options[name]
    horizon = draw(st.sampled_from([4, 3, 6] if max(market.size) < 3 and "after" not in options else [4, 3]))
    requirements = []
    for side in ["left", draw(st.sampled_from(["right", None, "left"])), *[None] * draw(st.integers(0, 1))]:
        fairness = "ef" if options["signed"] else draw(st.sampled_from(list(NOTION_NAMES)))
        takes_a_factor = fairness in ("ef", "efx", "efx0") and not options["signed"]
        requirements.append(
            Requirement(
                fairness=fairness,
                up_to=draw(st.integers(1, 2)) if fairness in ("ef", "sd-ef") else 1,
                factor=draw(st.sampled_from([1, 1, Fraction(2, 3)])) if takes_a_factor else 1,
                side=side,
                every=draw(st.sampled_from([k for k in (1, 2, 3) if horizon % k == 0])),
            )
        )
    market, rules = posed(market, Rules(**options, require=requirements))
    assume(len(rules.requirements) > 1)
    return market, rules, Jointly(market, requirements, **options), horizon


def claim_of(solution):
    certificate = through_json(solution.certificate())
    assert certificate["format"] == 4
    return proved_claim(certificate, Deadline())


def lasts(solution):
    return solution.horizon if solution.verdict == "feasible" else solution.longest


@pytest.mark.slow_after(3)
@pytest.mark.parametrize("engine", ENGINES)
@settings(max_examples=40)
@given(joint_questions())
def test_an_engine_and_the_checker_agree_with_brute_force(engine, question):
    market, rules, truth, horizon = question
    solution = solved(Question(market, rules, horizon, Deadline()), engine)
    assert lasts(solution) == truth.longest(horizon) and truth.first_bad_step(solution.schedule) is None
    assert all(str(each) in claim_of(solution) for each in rules.requirements)


@settings(max_examples=80)
@given(joint_questions(["static"]), st.booleans())
def test_the_kernel_agrees_with_brute_force(question, for_ever):
    market, rules, truth, horizon = question
    asked = Question(market, rules, None if for_ever else horizon, Deadline())
    steps = list(asked.played.allowed_steps(0))
    assume(steps and max(map(abs, asked.played.values)) < 10)
    answer = answer_of(compiled_search(asked, steps, Symmetry(asked.played)))
    reached = horizon if answer.loop_from is not None else last_checkpoint(rules, min(len(answer.steps), horizon))
    assert is_sound(asked, answer) and reached == truth.longest(horizon)


@pytest.mark.slow
@settings(max_examples=150)
@given(joint_questions(), st.data())
def test_the_counts_and_the_audit_agree_with_brute_force(question, data):
    market, rules, truth, horizon = question
    asked = Question(market, rules, horizon, Deadline())
    assert list(schedule_counts(asked)) == truth.counts(horizon)
    steps, schedule = draw_schedule(data, market, rules.mode)
    fault = first_fault(asked.played, steps)
    assert (fault and fault.step) == truth.first_bad_step(schedule)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ENGINES)
@given(joint_questions(["static"], most=2))
def test_a_static_market_is_decided_for_all_time(engine, question):
    market, rules, truth, _ = question
    assume(max(map(abs, market.values)) < 10 and all(value == int(value) for value in market.values))
    solution = solved(Question(market, rules, None, Deadline()), engine)
    assert claim_of(solution)
    if solution.verdict == "forever":
        assert truth.first_bad_step((solution.prefix + solution.loop * 4)[:24]) is None
    else:
        assert truth.longest(6) == min(solution.longest, 6)


@pytest.mark.slow
@given(joint_questions(["menu"], most=2))
def test_the_game_agrees_with_brute_force(question):
    market, rules, truth, horizon = question
    assume(horizon <= 4)
    solution = solved(Question(market, rules, horizon, Deadline()))
    assert lasts(solution) == truth.longest(horizon) and claim_of(solution)


def test_the_checker_holds_a_certificate_to_every_requirement():
    rules = Rules(max_weight=True, require=["EF2 for left every 2", "EF1 for right"])
    solution = solved(Question(FIGURE_4, rules, None, Deadline()))
    assert solution.verdict == "impossible" and "EF1 for right" in claim_of(solution)
    certificate = through_json(solution.certificate())
    for require in (["EF2 for left every 2", "EF9 for right"], ["EF2 for left every 2", "EF1 for right every 9"]):
        with pytest.raises(Rejected):
            proved_claim(certificate | {"rules": certificate["rules"] | {"require": require}}, Deadline())
    assert not check(certificate | {"format": 3})
    with pytest.raises(InputError, match="unknown format"):
        check(certificate)


@pytest.mark.slow
def test_a_large_market_goes_to_the_methods_that_take_several():
    rules = Rules(require=["EF1 for left", "PROP1 every 2"])
    assert claim_of(solved(Question(generate("binary", "6x6"), rules, 4, Deadline())))


class Equitable(EnvyFree):
    """EFk, with each bundle valued by its holder."""

    values_by_holder, follows_from_efk = True, False


class ByHolders(brute_rules.Question):
    def is_fair(self, history):
        for side in (0, 1):
            bundles = [
                [profile[side][j][pair[1 - side]] for profile, step in history for pair in step if pair[side] == j]
                for j in range(len(history[0][0][side]))
            ]
            if not all(brute_rules.fair_to(i, bundles, "ef", 1) for i in range(len(bundles))):
                return False
        return True


@pytest.fixture
def equitable(monkeypatch):
    """All that a new notion takes: its class, and its name."""
    monkeypatch.setitem(NOTIONS, "equitable", Equitable)
    monkeypatch.setitem(NOTION_NAMES, "equitable", "EQUITABLE")
    return {"fairness": "equitable"}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("engine", ENGINES)
@given(market=markets(), mode=st.sampled_from(["rounds", "time"]))
@example(market=Market([[0, 0], [1, 1]], [[0, 0], [0, 0]]), mode="rounds")
def test_a_notion_may_use_the_holder_s_values(equitable, engine, market, mode):
    solution, truth = solve(market, mode=mode, horizon=3, engine=engine, **equitable), ByHolders(market, mode)
    assert lasts(solution) == truth.longest(3) and check(solution.certificate())


def test_coq_refuses_a_notion_that_it_has_no_definition_of(equitable):
    with pytest.raises(InputError, match="no definition of EQUITABLE"):
        export_coq(solve(FIGURE_4, horizon=1, **equitable).certificate())


@pytest.mark.slow
def test_the_holder_s_values_in_the_kernel_the_walk_and_the_best_schedule(equitable, monkeypatch):
    members, brute = MarketClass("2x2", "0,1,2", symmetric=True), partial(ByHolders, mode="rounds")
    outcomes = census(members, **equitable).outcomes
    assert outcomes["1"].markets == sum(brute(market).longest(2) == 1 for market in members) > 0
    monkeypatch.setattr("ef1.verify.engines.portfolio.is_large", lambda _: True)
    for market in members:
        solution = solve(market, horizon=3, best=True, **equitable)
        assert lasts(solution) == brute(market).longest(3)
        assert solution.verdict != "feasible" or solution.welfare == brute(market).greatest_welfare(3)
