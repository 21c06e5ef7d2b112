"""Merging states by symmetry, and the kernel under every rule: against brute force, and the search without merging."""

import re
from functools import cache

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ef1.market import Market, generate
from ef1.market.model.arguments import posed
from ef1.market.model.rules import Rules
from ef1.market.model.schedule import named
from ef1.market.support.deadline import Deadline
from ef1.verify import check, export_coq, solve
from ef1.verify.engines.explicit.arena import Arena
from ef1.verify.engines.explicit.depth_first import DepthFirst
from ef1.verify.engines.kernel.workspace import compiled_search
from ef1.verify.engines.question import Question, answer_of, is_sound
from ef1.verify.engines.symmetry import Symmetry

import brute_rules
from support import FIGURE_4, ROOT, coqc, needs, questions, through_json

HORIZON = 7


@st.composite
def symmetric_questions(draw, kinds=("static", "steps")):
    """Under any rules. Agents are copies of a few types, or each row is the last one turned."""
    market, options = draw(questions(kinds, length=HORIZON + 4))
    types = [[draw(st.integers(0, min(n, 2) - 1)) for _ in range(n)] for n in market.size]
    is_circulant, is_mirrored = (market.size[0] == market.size[1] and draw(st.booleans()) for _ in range(2))

    def table(rows, side):
        if is_circulant:
            return [rows[0][i:] + rows[0][:i] for i in range(len(rows))]
        return [[rows[i][k] for k in types[1 - side]] for i in types[side]]

    profiles = [
        {"left": table(each.left, 0), "right": table(each.left, 0) if is_mirrored else table(each.right, 1)}
        for each in market.profiles
    ]
    return Market.from_json(profiles[0] if market.kind == "static" else {"steps": profiles}, signed=True), options


def asked(market, options, horizon):
    return Question(*posed(market, Rules(**options)), horizon, Deadline())


def length(question, answer):
    assert is_sound(question, answer)
    return question.horizon if answer.loop_from is not None else len(answer.steps)


def by_python(question, symmetry):
    search = DepthFirst(Arena([question.played], question.rules), question)
    search.symmetry = symmetry
    return length(question, answer_of(search.work()))


def by_kernel(question, symmetry):
    steps = list(question.played.allowed_steps(0))
    answer = next((answer for answer in compiled_search(question, steps, symmetry) if answer), None)
    assume(answer or max(map(abs, question.played.values)) < 2**20)
    return length(question, answer)


@settings(max_examples=80)
@given(symmetric_questions())
def test_merging_changes_no_answer(question):
    market, options = question
    question = asked(market, options, min(HORIZON, HORIZON + 4 - len(options.get("after", ()))))
    expected = by_python(question, None)
    assert by_python(question, Symmetry(question.played)) == expected
    if question.market.kind == "static" and any(question.played.allowed_steps(0)):
        assert by_kernel(question, Symmetry(question.played)) == expected


@settings(max_examples=60)
@given(questions(["static"]))
def test_the_kernel_agrees_with_brute_force_under_every_rule(question):
    market, options = question
    question = asked(market, options, 4)
    assume(any(question.played.allowed_steps(0)))
    assert by_kernel(question, Symmetry(question.played)) == brute_rules.Question(market, **options).longest(4)


@pytest.mark.slow
@settings(max_examples=80)
@given(symmetric_questions())
def test_schedules_with_one_key_have_the_same_future(question):
    market, options = question
    played, truth = asked(market, options, 2).played, brute_rules.Question(market, **options)
    symmetry, steps, futures = Symmetry(played), list(played.allowed_steps(0)), {}
    for step in steps:
        if truth.first_bad_step(named(played, [step])) is None:
            later = options | {"after": [*options.get("after", ()), *named(played, [step])]}
            counts = brute_rules.Question(market, **later).counts(2)
            assert futures.setdefault(symmetry.canonical(symmetry.matches([step]))[0], counts) == counts


@pytest.fixture
def always_by_symmetry(monkeypatch):
    monkeypatch.setattr("ef1.verify.solving.evidence._FEW_STATES", 0)


@settings(max_examples=60)
@given(symmetric_questions())
def test_refutations_by_symmetry_are_accepted(question):
    market, options = question
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ef1.verify.solving.evidence._FEW_STATES", 0)
        certificate = solve(market, horizon=5, engine="explicit", **options).certificate()
    assert check(through_json(certificate)) and (certificate["format"] == 3) == ("renamings" in certificate)


@cache
def three_against_nine():
    return solve(generate("groups", "3x9"), mode="time").certificate()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda d: d["renamings"][0].__setitem__(0, d["renamings"][0][0][1:] + d["renamings"][0][0][:1]), "the values"),
        (lambda d: d["renamings"][0][1].__setitem__(0, d["renamings"][0][1][1]), "renaming"),
        (lambda d: d["renamings"][0].__setitem__(2, True), "only equal sides"),
        (lambda d: d["renamings"].reverse(), "different states are merged"),
        (lambda d: d.update(format=2), "format"),
    ],
)
def test_a_false_symmetry_is_rejected(change, reason):
    certificate = through_json(three_against_nine())
    change(certificate)
    verdict = check(certificate)
    assert verdict.verdict == "invalid" and reason in verdict.reason


def test_a_symmetry_must_keep_the_rules(always_by_symmetry):
    market, swap = Market([[1, 3], [1, 3]], [[1, 3], [1, 3]]), [[0, 1], [0, 1], True]
    for rule, reason in (({}, None), ({"side": "left"}, "treated alike"), ({"forbid": [["1", "4"]]}, "forbidden")):
        certificate = solve(market, fairness="efx", engine="explicit", **rule).certificate()
        verdict = check(certificate | {"format": 3, "renamings": [*certificate.get("renamings", ()), swap]})
        assert reason in verdict.reason if reason else verdict


def test_the_stored_refutation_of_format_3():
    assert "9 steps, and not for 10" in check(ROOT / "tests/data/format-3/renamings.json").claim


@pytest.mark.slow
@pytest.mark.parametrize(("n", "copies", "longest"), [(3, 4, 12), (3, 6, 18), (4, 2, 16)])
def test_markets_of_groups(n, copies, longest):
    assert solve(generate("groups", (n, n * copies)), mode="time").longest == longest


@needs("coqc")
@pytest.mark.slow
def test_coq_follows_the_symmetries_and_believes_none(tmp_path, always_by_symmetry):
    closed = "Closed under the global context\n"
    assert coqc(export_coq(three_against_nine()).text, tmp_path) == closed
    twins = Market([[1, 1, 0], [1, 1, 0], [1, 1, 0]], [[0, 0, 0], [1, 0, 0], [0, 0, 0]])
    assert coqc(export_coq(solve(FIGURE_4, max_weight=True).certificate()).text, tmp_path) == closed
    text = export_coq(solve(twins, max_weight=True).certificate()).text
    assert "symmetry_sound" in text.split("Theorem verdict")[1] and coqc(text, tmp_path) == closed
    false = re.sub(r"(cases_0 : renaming :=).*", r"\1 ([1; 0; 2], [2; 1; 0]).", text)
    assert coqc(false, tmp_path) is None
