"""Coq accepts the export of every kind of certificate about one market, and rejects a false one."""

import json
from functools import cache
from itertools import islice
from random import Random

import pytest
from coq_runs import CLOSED, only_the_true_are_proved, together

from ef1.market import InputError, Market, MarketClass, Rules, generate
from ef1.market.formats.json_files import read_json
from ef1.market.model.schedule import named
from ef1.market.support.deadline import Deadline
from ef1.search import search
from ef1.verify import export_coq, solve
from ef1.verify.engines.bounds.closing import closing_in
from ef1.verify.engines.question import Question
from ef1.verify.solving.evidence import refutation_certificate

from support import EXAMPLES, FIGURE_3, FIGURE_4, POOLS, ROOT, coqc, needs

MENU = Market.from_menu(Market(*profile.sides) for profile in FIGURE_3.profiles)
SIGNED_AND_HEAVY = Rules(max_weight=True, signed=True).to_json()
HOSTILE = ["*) Axiom no : False. (*", '"', "Zoë\n(* \\", "\u202e\U0001f600"]


def stored(name):
    return read_json(ROOT / name)


@cache
def samples():
    weighted = solve(FIGURE_4, max_weight=True).certificate()
    named = Market({one: dict.fromkeys(HOSTILE[1:], "1/3") for one in HOSTILE[:2]}, symmetric=True)
    return {
        "figure 3": solve(FIGURE_3).certificate(),
        "figure 4": weighted,
        "4x4": stored("docs/certificates/time-4x4-124.json"),
        "lasso": solve(FIGURE_4, mode="time").certificate(),
        "drift": {key: weighted[key] for key in ("format", "rules", "market", "drift")} | {"kind": "drift"},
        "adversary": stored("docs/certificates/time-2x2-online.json"),
        "strategy": solve(MENU, mode="time", up_to=2).certificate(),
        "names, dummies and fractions": solve(named).certificate(),
        "proof": stored("tests/data/format-1/proof.json"),
        "bound": solve(generate("binary", "8x8", seed=8), mode="time", max_weight=True).certificate(),
        "least": stored("tests/data/format-2/least.json"),
    }


@pytest.mark.slow
@needs("coqc")
@pytest.mark.parametrize("name", ["figure 4", "adversary", "names, dummies and fractions"])
def test_a_file_stands_alone(name, ef1, tmp_path):
    (tmp_path / "c.json").write_text(json.dumps(samples()[name]))
    code, result, _ = ef1("export", "c.json", "-o", "Verdict.v", "--json")
    text = (tmp_path / "Verdict.v").read_text(encoding="utf-8")
    assert (code, result["verdict"]) == (0, "exported") and text.endswith("Print Assumptions verdict.\n")
    assert coqc(text, tmp_path) == CLOSED


@pytest.mark.slow
@needs("coqc")
def test_every_kind(tmp_path):
    assert "pair" in samples()["bound"]["bound"][0]
    assert coqc(together(export_coq(each).text for each in samples().values()), tmp_path) == CLOSED * len(samples())


def random_certificates(count):
    for seed in range(count):
        random = Random(seed)
        kind, size = random.choice(["static", "static", "steps", "menu"]), (random.randint(1, 3), random.randint(1, 3))
        market = generate(
            "additive", size, values=random.choice(POOLS[1:]), steps=None if kind == "static" else 3, seed=seed
        )
        market = Market.from_menu(Market(*each.sides) for each in market.profiles) if kind == "menu" else market
        rules = {
            "mode": random.choice(["rounds", "time"]),
            "max_weight": random.random() < 0.6,
            "up_to": random.choice([1, 1, 2]),
        }
        horizon = (
            random.choice([0, 1, 4]) if kind == "menu" else random.choice([None, 3]) if max(market.values) < 9 else 3
        )
        yield solve(market, horizon=horizon, **rules).certificate()


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize("count", [8, pytest.param(100, marks=pytest.mark.slowest)])
def test_random_markets_and_rules(count, tmp_path):
    assert coqc(together(export_coq(each).text for each in random_certificates(count)), tmp_path) == CLOSED * count


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["time-5x5-012.json.xz", "rounds-5x5-012.json"])
def test_the_larger_counterexamples(name, tmp_path):
    assert coqc(export_coq(ROOT / "docs/certificates" / name).text, tmp_path) == CLOSED


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize("name", ["time-3x3-any", "rounds-3x3-any"])
def test_a_cover_for_all_values(name, tmp_path):
    result = export_coq(ROOT / f"docs/certificates/{name}.json")
    assert "Each one with rational values of at least 0 has a schedule" in result.scope
    with_one_loop = "Goal check_cover (EF 1) (firstn 1 loops) = false. vm_compute. reflexivity. Qed.\n"
    assert coqc(result.text + with_one_loop * name.startswith("time"), tmp_path) == CLOSED


FALSE = [
    ("4x4", r"\[\[1; 2; 4; 4\]", "[[1; 2; 4; 1]"),
    ("4x4", "X 9", "X 8"),
    ("4x4", "X 8", "X 9"),
    ("figure 4", "EF 1", "EF 2"),
    ("figure 3", "mode := Rounds", "mode := Time"),
    ("figure 4", "max_weight := true", "max_weight := false"),
    ("lasso", "max_weight := false", "max_weight := true"),
    ("lasso", "Definition loop : list step :=", "Definition loop : list step := [(0, 1)] ::"),
    ("drift", r"\(Left, \((\d), (\d)\)", r"(Left, (\2, \1)"),
    ("adversary", r"menu \[\] 6", "menu [] 5"),
    ("adversary", r"menu \[\] 5", "menu [] 6"),
    ("strategy", "EF 2", "EF 1"),
    ("bound", r"Split (\d+) (\d+) (\d+) \d+", r"Split \1 \2 \3 99"),
    ("bound", r"(~ exists X, .* X |\(prices_at 0\) )\d+", r"\g<1>2"),
]


@pytest.mark.slow
@needs("coqc")
def test_coq_rejects_a_changed_value_length_or_rule(tmp_path):
    texts = {name: export_coq(samples()[name]).text for name, _, _ in FALSE}
    assert coqc(together(only_the_true_are_proved(texts, FALSE)), tmp_path) == ""
    assert coqc(together([texts["4x4"].replace("X 9", "X 8")]), tmp_path) is None


def certificates_by_bounds(count):
    for seed in range(count):
        random = Random(seed)
        market = generate("additive", (4, random.randint(4, 5)), values=random.choice(["0,1", "0,1/2,1"]), seed=seed)
        rules = Rules(random.choice(["rounds", "time"]), True, random.choice([1, 1, 2]))
        question = Question(market, rules, None, Deadline())
        if answer := next(filter(None, islice(closing_in(question), 5)), None):
            schedule = named(question.played, answer.steps)
            yield refutation_certificate(market, rules, schedule, None, answer, Deadline())


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize("count", [150, pytest.param(800, marks=pytest.mark.slowest)])
def test_bounds_from_the_counts(count, tmp_path):
    certificates = [each for each in certificates_by_bounds(count) if len(each["bound"]) > 1]
    assert len(certificates) >= 5
    assert coqc(together(export_coq(each).text for each in certificates), tmp_path) == CLOSED * len(certificates)


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (lambda: search(MarketClass("2x2")).certificate(), "takes a cover only under EFk"),
        (lambda: stored("docs/certificates/time-4x4-ef2.json"), "every loop on every way"),
        (lambda: search(MarketClass("3x3", "any"), fairness="prop1").certificate(), "takes a cover only under EFk"),
        (lambda: solve(MENU, mode="time", fairness="sd-ef", up_to=2, side="left").certificate(), "only with a horizon"),
        (lambda: samples()["drift"] | {"format": 2, "rules": SIGNED_AND_HEAVY}, "a drift is not proved in Coq"),
        (lambda: stored("tests/data/format-1/failure.json"), "no certificate"),
        (lambda: solve(Market([[1]], symmetric=True), horizon=30_000).certificate(), "30,000 steps"),
    ],
)
def test_what_cannot_be_exported_is_refused(certificate, reason):
    with pytest.raises(InputError, match=reason):
        export_coq(certificate())


@needs("coqc")
@pytest.mark.slow
def test_what_the_papers_terms_cannot_reach_is_stated_about_allocations(tmp_path):
    text = export_coq(solve(MENU, mode="time", up_to=2, side="left").certificate()).text
    assert "Definition claim" in text and coqc(text, tmp_path) == CLOSED


def test_a_search_that_is_too_long_for_coq_is_refused(monkeypatch):
    monkeypatch.setattr("ef1.verify.exports.coq.effort._MOST_WORK", 20_000)
    with pytest.raises(InputError, match="must list all fair states"):
        export_coq(samples()["4x4"])


def test_the_command_refuses_what_coq_would_not_take(ef1, tmp_path):
    good = ROOT / "docs/certificates/time-4x4-124.json"
    assert "Coq needs a name" in ef1("export", good, "-o", "my-proof.v")[2]
    assert "--horizon does not apply" in ef1("export", good, "-o", "P.v", "--horizon", 3)[2]
    assert "no certificate" in ef1("export", EXAMPLES / "figure-4.json", "-o", "P.v")[2]
    assert "needs --horizon" in ef1("export", good, "-o", "q.cnf")[2]
    (tmp_path / "false.json").write_text(json.dumps(samples()["4x4"] | {"longest": 7}))
    assert ef1("export", "false.json", "-o", "P.v")[:2] == (
        1,
        "invalid: the schedule has 8 steps, not the length claimed\n",
    )
    assert ef1("export", good, "-o", "P.v", "--timeout", 0)[0] == 3 and not (tmp_path / "P.v").exists()
