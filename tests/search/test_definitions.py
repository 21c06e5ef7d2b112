"""Definitions of one's own: the reference, the built-in notions, two-sided markets, and every command."""

import json
import pickle
import subprocess
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random

import brute_requirements
import pytest
from coq_runs import CLOSED
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules, audit
from ef1.market.language.definition import namespace_from
from ef1.market.model.rules import ending_at, for_items_alone
from ef1.market.support.deadline import Deadline
from ef1.search import search, search_items
from ef1.search.methods.hunt.annealing import Annealer, Descent, work
from ef1.search.methods.hunt.question import HuntQuestion, can_anneal
from ef1.verify import check, check_algorithm, check_allocator, judge, replay_allocator, solve

import brute_claims
import brute_definitions
import support
from brute_definitions import CASES, TEXT
from support import EXAMPLES, ROOT, needs, through_json

REFERENCE = list(map(json.loads, (ROOT / "tests/data/definitions.jsonl").read_text().splitlines()))
BUILT_IN, TO_COPY = EXAMPLES / "built_in_notions.py", EXAMPLES / "definitions.py"
GOODS = [[2, 1, 3, 3], [7, 5, 5, 7]]  # which two agents cannot keep WEF1


def certified(result):
    checked = check(certificate := through_json(result.certificate()))
    assert checked.proves == result.proves, checked
    return certificate


def numbers(rows):
    return [list(map(Fraction, row)) for row in rows]


@pytest.mark.parametrize(
    "row", [pytest.param(row, marks=[pytest.mark.slow] * (n not in (1, 12, 16))) for n, row in enumerate(REFERENCE)]
)
def test_the_reference(row):
    rules = {"require": row["require"], "define": CASES, "signed": "values" in row}
    of_the_class = {"values": row.get("values", "any"), "such_that": row.get("such_that")}
    found = search_items(row["agents"], None if "fails_at" in row else row["always_up_to"], **of_the_class, **rules)
    assert (found.items, found.always_up_to) == (row.get("fails_at"), row["always_up_to"])
    assert found.smallest == ("fails_at" in row)
    brute_claims.assert_true(found.proves.to_json(), certified(found))
    for each in row["counts"]:
        counts = solve(Market.from_items(each["values"], signed=True), count=True, **rules).counts
        assert counts[-1] == each["allocations"]
    if "example" in row:
        example = Market.from_items(numbers(row["example"]), signed=True)
        assert example in found.market_class and solve(example, **rules).verdict == "impossible"


def test_the_examples_to_copy_mean_what_the_cases_do():
    ours, theirs, random = namespace_from(TO_COPY), namespace_from(CASES), Random(0)
    for name in set(ours.functions) - {"value"}:
        is_a_class = "(v):" in ours.statements[name].text
        one, other = (each.condition(name) if is_a_class else each.notion(name) for each in (ours, theirs))
        answers = set()
        for _ in range(150):
            agents, items = random.randint(2, 3), random.randint(1, 4)
            pool = random.sample([0, Fraction(1, 2), 1, 2, 3], 2)
            v = [[x * (-1 if name == "PROPX" else 1) for x in random.choices(pool, k=items)] for _ in range(agents)]
            owners = random.choices(range(agents), k=items)
            X = None if is_a_class else tuple(tuple(g for g in range(items) if owners[g] == i) for i in range(agents))
            answers.add(answer := one.holds(v, X, Fraction(3, 4)))
            assert answer == other.holds(v, X, Fraction(3, 4)), (name, v, X)
        assert answers == {True, False}, name


KINDS = {"any": ([0, 1, 2, 5], "2/3-"), "chores": ([0, -1, -2, -5], "3/2-"), "mixed": ([-3, -1, 0, 1, 2], "")}
TWINS = [
    (
        name,
        "my_"
        + name.replace("-", "_")
        + {"any": "_for_goods", "chores": "_for_chores"}.get(kind, "") * (name == "EFX0"),
        kind,
    )
    for name, kind in product([*brute_requirements.NOTIONS, "MMS", "PO"], KINDS)
    if not (name == "SD-EF1" and kind != "any") and (name, kind) != ("EFX0", "mixed")
]


def test_the_manual_leads_to_every_built_in_notion():
    assert f"(../../examples/{BUILT_IN.name})" in (ROOT / "docs/search/definitions.md").read_text()
    assert {own for _, own, _ in TWINS} == {name for name in namespace_from(BUILT_IN).functions if "my_" in name}


@pytest.mark.slow_after(10)
@pytest.mark.parametrize(("name", "own", "kind"), TWINS)
def test_a_built_in_notion_counts_the_same_allocations_as_its_definition(name, own, kind):
    (pool, factor), random = KINDS[kind], Random(0)
    for agents, items, front, when in (
        (2, 4, "", ""),
        (3, 3, factor, " at end"),
        (2, 4, factor, " every 2 separately"),
    ):
        front = front if brute_requirements.takes_a_factor(name) else ""
        rows = [[*random.choices(pool, k=items - 1), pool[-1 - i]] for i in range(agents)]
        market, options = Market.from_items(rows, signed=True), {"count": True, "signed": kind != "any"}
        expected = solve(market, require=[front + name + when], **options).counts
        assert solve(market, require=[front + own + when], define=BUILT_IN, **options).counts == expected


@pytest.mark.slow
@pytest.mark.parametrize(("name", "own", "kind"), TWINS)
def test_a_built_in_notion_has_the_same_smallest_counterexample_as_its_definition(name, own, kind):
    for items in (2, 3):
        expected = search_items(2, items, values=kind, require=[name], workers=1)
        found = search_items(2, items, values=kind, require=[own], define=BUILT_IN, workers=1)
        assert (found.verdict, found.always_up_to) == (expected.verdict, expected.always_up_to)
    certified(found)


@st.composite
def two_sided_questions(draw):
    market, options = draw(support.questions(("static", "steps", "menu"), most=2))
    options = {key: part for key, part in options.items() if key not in ("fairness", "up_to", "side")}
    horizon, values = draw(st.sampled_from([2, 3])), market.values if options.get("signed") else [0, 1]
    options["require"] = draw(brute_requirements.requirements(values, horizon, brute_definitions.NOTIONS))
    assume(
        not market._is_of_items
        and (market.kind != "steps" or len(market.profiles) >= horizon + len(options.get("after", ())))
    )
    return market, options, horizon


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("count", [15, 300])
def test_two_sided_markets_agree_with_brute_force_under_every_rule(count):
    @settings(max_examples=count)
    @given(two_sided_questions())
    def agree(question):
        market, options, horizon = question
        solution = solve(market, horizon=horizon, define=TEXT, **options)
        brute = brute_requirements.Question(market, end=horizon, definitions=TEXT, **options)
        assert (horizon if solution.verdict == "feasible" else solution.longest) == brute.longest(horizon)
        certified(solution)
        if solution.verdict == "feasible" and market.kind != "menu":
            assert audit(market, solution.schedule, define=TEXT, find_all=True, **options)
            best = solve(market, horizon=horizon, define=TEXT, best=True, **options)
            assert best.welfare == brute.greatest_welfare(horizon) and certified(best)

    agree()


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("name", ["within_two", "first_is_ahead", "WEF1", "someone_is_content", "not_twice_running"])
def test_two_sided_classes(name):
    """Real values hold the listed ones, so that a counterexample among those is one among all."""
    options, verdicts = {"require": [name], "horizon": 2, "mode": "time", "workers": 1}, []
    for values in ("0,3", "any"):
        found = search(MarketClass("2x2", values, symmetric=True), define=TEXT, **options)
        brute_claims.assert_true(found.proves.to_json(), certified(found))
        verdicts.append(found.verdict)
    assert verdicts != ["counterexample", "none"] and "unknown" not in verdicts


def test_a_fault_has_the_agents_the_items_and_both_sides():
    market = Market.from_items({"Ann": [2, 1, 3], "Bo": [7, 5, 5]})
    fault = audit(market, [[("Bo", "item")]] * 3, require=["WEF1"], define=CASES).fault
    assert (fault.step, fault.rule, fault.requirement) == (2, "definition", "WEF1")
    assert (fault.envier, fault.envied, fault.witness["X"]) == ("Ann", "Bo", [[], [0, 1]])
    assert [(each["where"], each["left"], each["right"]) for each in fault.witness["failing"]] == [
        ({"i": 0, "j": 1, "g": 0}, 0, "1/3"),
        ({"i": 0, "j": 1, "g": 1}, 0, "2/3"),
    ]
    assert all(part in fault.message for part in ("i = 0 (Ann)", "j = 1 (Bo)", "g = 1 (good 2)", "(0 < 2/3)"))
    for name, v, X in product(
        brute_definitions.NOTIONS, [[[4, 5, 1], [1, 3, 0]], [[-4, 1, -3]] * 2], [[[0, 1, 2], []]]
    ):
        result = judge(v, X, f"{name} at end", define=TEXT)
        assert bool(result) == brute_definitions.holds(TEXT, name, v, X)
        assert result or result.failures[0].fault.witness["failing"]


def test_a_length_without_a_member_is_named():
    found = search_items(2, require=["EFX"], such_that=["len(v[0]) > 3", "positive"], define=CASES)
    assert (found.items, found.smallest, found.to_json()["empty_lengths"]) == (4, True, [1, 2, 3])
    assert "no member with 3 goods or fewer" in found.summary() and found.proves.empty_lengths == (1, 2, 3)
    brute_claims.assert_true(found.proves.to_json(), certified(found))
    assert "no member with 3 goods or fewer" in check(found.certificate()).claim
    for values, condition in (("any", "v[0][0] < 0"), ("1,2", "v[0][0] * v[1][0] == 3")):
        with pytest.raises(InputError, match="no member with 2 goods"):
            search_items(2, 2, values=values, such_that=condition)
    assert search_items(2, such_that="v[0][0] < 0").verdict == "unknown"


def test_each_length_of_a_class_needs_its_own_proof():
    """Only three goods fail here, so a proof for four says nothing of fewer."""
    found = search_items(2, 4, require=["EFX"], such_that="len(v[0]) == 3 or max(v[0] + v[1]) == 0")
    assert (found.verdict, found.always_up_to) == ("none", 2) and 3 not in found.proves.shorter.lengths
    certificate = certified(search_items(2, require=["WEF1"], such_that="within_twice", define=CASES))
    assert check(certificate).proves.smallest
    del certificate["shorter"]["proofs"][1]
    assert not check(certificate).proves.smallest


def test_a_product_of_unknown_values_needs_a_list_of_values():
    with pytest.raises(InputError, match=r"definitions.py, line 69: a product of two unknown values.*--values"):
        search_items(2, 4, require=["nash_36 at end"], define=CASES)
    for values, verdict in (("3,4", "none"), ("2,4", "counterexample")):
        found = search_items(2, 4, values=values, require=["nash_36 at end"], define=CASES, such_that="v[0] == v[1]")
        assert found.verdict == verdict and certified(found)


def test_the_best_factor_of_a_definition():
    for table, signed in (([[1, 2, 7], [2, 3, 5]], False), ([[-1, -2, -7], [-2, -3, -5]], True)):
        market = Market.from_items(table, signed=signed)
        expected = solve(market, require=["best-EFX"], signed=signed).best_factor
        found = solve(market, require=["best-my_EFX"], define=BUILT_IN, signed=signed)
        assert found.best_factor == expected != 1 and certified(found)
    text = "def strict(v, X, a):\n    return a < 1/2\ndef apart(v, X, a):\n    return a * len(v[0]) == 1/2\n"
    for name, why in (("strict", "no best factor"), ("apart", "not monotone")):
        with pytest.raises(InputError, match=why):
            solve(Market.from_items(GOODS), require=[f"best-{name}"], define=text)


@pytest.mark.parametrize(
    ("require", "such_that"),
    [(["WEF1"], None), (["EF1", "within_two at end"], "positive"), (["3/4-efficient", "balanced"], "is_small")],
)
@pytest.mark.slow
def test_the_hunt_judges_as_the_engines_do(require, such_that):
    markets = MarketClass("2x1", "1/2,1,3,5,7", dynamic="offline", one_sided=True, such_that=such_that, define=TEXT)
    rules = ending_at(for_items_alone(Rules("time", require=require, define=TEXT)), 4)
    question = HuntQuestion(markets, rules, 4)
    assert can_anneal(question)
    annealer, random, seen = Annealer(question, Deadline()), Random(0), set()
    found = work(Descent(1, 200_000), annealer).found
    tables = [[found[0::2], found[1::2]], *([random.choices(markets.values, k=4) for _ in "AB"] for _ in range(150))]
    for market in map(Market.from_items, tables):
        is_one = market in markets and solve(market, require=require, define=TEXT).verdict == "impossible"
        assert annealer.fails(market) == is_one
        seen.add(is_one)
    assert seen == {True, False}


def round_robin(v):
    free, bundles = list(range(len(v[0]))), [[] for _ in v]
    for turn in range(len(free)):
        free.remove(best := max(free, key=v[turn % len(v)].__getitem__))
        bundles[turn % len(v)].append(best)
    return bundles


@pytest.mark.slow_after(2)
@pytest.mark.parametrize(
    ("require", "such_that", "values", "verdict"),
    [
        ("plain_EF1 at end", None, "any", "pass"),
        ("EQX at end", "normalised", "any", "fail"),
        ("WEF1 at end", None, "any", "fail"),
        ("someone_is_content at end", None, "any", "pass"),
        ("within_two at end", None, "any", "fail"),
        ("within_two at end", "normalised", "any", "pass"),
        ("within_two at end", "max(v[0] + v[1]) <= 1.001", "any", "fail"),
        ("EFX at end", "v[0] == v[1] and min(v[0]) == max(v[0])", "any", "pass"),
        ("products_are_close at end", None, "0,1,2", "pass"),
        ("products_are_close at end", "starts_high", "1,3", "fail"),
    ],
)
def test_an_allocator(require, such_that, values, verdict):
    result = check_allocator(round_robin, 2, 3, values=values, require=[require], such_that=such_that, define=TEXT)
    assert (result.verdict, result.exhaustive) == (verdict, verdict == "pass"), result
    for failure in result.failures:
        assert not such_that or brute_definitions.meets(TEXT, such_that, failure.instance)
        assert not brute_definitions.holds(TEXT, require.split()[0], failure.instance, failure.bundles)
        assert replay_allocator(round_robin, through_json(result.to_json())).verdict == "fail"


@pytest.mark.slow
def test_an_allocator_is_not_passed_on_an_empty_class():
    for values in ("any", "0,1"):
        with pytest.raises(InputError, match="no table to test"):
            check_allocator(round_robin, 2, 2, values=values, such_that="v[0][0] < 0")
        assert (
            "no table with 2 agents and 1 good"
            in check_allocator(round_robin, 2, "1..2", values=values, such_that="len(v[0]) == 2").scope
        )


@pytest.mark.slow
@pytest.mark.parametrize("values", ["any", "0,3"])
def test_a_matching_algorithm(values):
    options = {"horizon": 3, "define": TEXT, "workers": 1}
    assert check_algorithm("two-agents", MarketClass("2x2", values), require=["plain_EF1"], **options).exhaustive
    failed = check_algorithm("two-agents", MarketClass("2x2", values), require=["within_two"], **options)
    assert failed.fault.rule == "definition"
    assert not audit(failed.market, failed.schedule, mode=failed.rules.mode, require=["within_two"], define=TEXT)


def test_rules_keep_their_definitions():
    result = solve(Market.from_items(GOODS), require=["WEF1", "EF1"], define=CASES)
    for rules in (
        replace(result.rules),
        pickle.loads(pickle.dumps(result)).rules,
        Rules.from_json(result.rules.to_json()),
    ):
        assert rules == result.rules
    assert result.rules != Rules("time", require=["WEF1", "EF1"], define=TEXT.replace("[2, 3, 4]", "[1, 1]"))


def test_the_right_side_is_left_out_only_of_a_question_about_items():
    text = "def has_value(v, X):\n    return sum(v[0]) > 0\n"
    of_items = certified(solve(Market.from_items([[1], [1]]), require=["has_value"], define=text))
    assert check(of_items).proves.lasts == 1
    del of_items["rules"]["of_items"]
    assert not check(of_items)
    two_sided = certified(
        solve(Market([[1], [1]], [[1, 1]]), mode="time", horizon=1, require=["has_value"], define=text)
    )
    assert not check(two_sided | {"rules": two_sided["rules"] | {"of_items": True}})


@pytest.mark.parametrize("name", ["definition", "such-that"])
def test_a_stored_sample_is_valid(name):
    assert check(ROOT / f"tests/data/format-5/{name}.json")


@pytest.mark.parametrize(
    ("command", "instead"),
    [
        ("solve static.json", "--horizon"),
        ("solve static.json --horizon 2 --engine sat", "without --engine"),
        ("solve static.json --horizon 2 --engine z3", "without --engine"),
        ("export static.json --horizon 2 -o q.cnf", "ef1 solve"),
        ("search --size 2x2", "--horizon"),
        ("search --size 2x2 --horizon 2 --such-that positive", "--agents"),
        ("search --agents 2 --dynamic online --values 1,2", "--items"),
        ("search --agents 2 --items 2 --dynamic online --values 1,2 --lookahead 1", "sums of values"),
        ("search --agents 2 --items 2 --dynamic online --such-that positive", "whole sequence"),
        ("search --agents 2 --such-that WEF1", "--require"),
        ("search --agents 2 --such-that positiv", "did you mean 'positive'"),
        ("census --size 2x2 --horizon 2", "search"),
        ("test two-agents --size 2x2 --such-that positive", "--agents"),
        ("solve static.json --horizon 2 --certificate own.py", "own.py"),
    ],
)
def test_what_cannot_take_a_definition_says_what_can(command, instead, ef1):
    Path("static.json").write_text(json.dumps(support.FIGURE_4.to_json()))
    Path("own.py").write_text(TEXT)
    code, _, error = ef1(*command.split(), "--define", "own.py", "--require", "WEF1")
    assert code == 2 and instead in error and Path("own.py").read_text() == TEXT, error


@pytest.mark.slow
@needs("pdflatex", "coqc")
def test_reports_and_exports_print_the_definitions_as_text(ef1):
    hostile = r'<script>\end{verbatim} \input{x} $%# *) " (*'
    Path("own.py").write_text(TEXT.replace("Weighted envy-freeness", hostile))
    Path("static.json").write_text(json.dumps(support.FIGURE_4.to_json()))
    own = "--define", "own.py", "--require", "WEF1"
    commands = [
        "search --agents 2",
        "search --agents 2 --items 3 --such-that positive",
        "solve static.json --horizon 2",
    ]
    for command in commands:
        assert ef1(*command.split(), *own, "--certificate", "c.json")[0] in (0, 1)
        assert ef1("export", "c.json", "-o", "Proof.v")[0] == 0
        proof = Path("Proof.v").read_text(encoding="utf-8")
        assert "<script>" in proof and support.coqc(proof, Path.cwd()) == CLOSED
        assert all(ef1("report", "c.json", "-o", f"page.{kind}")[0] == 0 for kind in ("html", "tex", "svg"))
        assert "&lt;script&gt;" in Path("page.html").read_text() and "WEIGHTS" in Path("page.tex").read_text()
        Path("main.tex").write_text(r"\documentclass{article}\begin{document}\input{page}\end{document}")
        assert not subprocess.run(["pdflatex", "-interaction=nonstopmode", "main"], capture_output=True).returncode
    assert ef1("run", "two-agents", EXAMPLES / "tutors.csv", "--steps", 4, *own, "--all", "-o", "run.json")[0] in (0, 1)
    for source in (["run.json"], ["static.json", "c.json", *own]):
        assert ef1("report", *source, "-o", "page.html")[0] == 0 and "&lt;script&gt;" in Path("page.html").read_text()


@pytest.mark.slow
def test_a_proof_that_went_through_a_swap_which_was_given_up():
    text = "def recent(v, X):\n    worth = [[sum(r[g] for g in B) for B in X + [B[:-1] for B in X]] for r in v]\n"
    text += "    return all(worth[i][i] >= max(worth[i][len(X) :]) for i in range(len(X)))\n"
    found = search_items(2, 5, require=["recent at 5"], such_that="all(a < b for a, b in zip(*v))", define=text)
    assert found.verdict == "none" and certified(found)


@pytest.mark.slow
def test_a_class_that_random_tables_miss_is_not_called_empty():
    for condition in ("all(sum(row) == 100 for row in v)", "all(sum(row) == 7 * 13 for row in v)"):
        result = check_allocator(round_robin, 2, "1..2", such_that=condition)
        assert result.exhaustive and not any("no table" in each.scope for each in (result, *result.sizes))
    rounding = check_allocator(
        lambda v: [0 for x in v[0] if float(x) >= 0], 2, 2, such_that="sum(v[0]) == sum(v[1]) == 100"
    )
    assert rounding.verdict == "fail"


def test_an_error_on_few_items_is_not_blamed_on_unknown_values():
    with pytest.raises(InputError, match=r"no element 2.*1 item.*len\(v\[0\]\)"):
        search_items(2, require=["EFX"], such_that="v[0][2] > v[0][0]")
    assert search_items(2, 3, require=["EFX"], such_that="v[0][2] > v[0][0]").items == 3
