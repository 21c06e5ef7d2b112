"""Theorems about items, classes and definitions: Coq accepts the true ones and no others, and means what ef1 means."""

import re
from contextlib import suppress
from fractions import Fraction
from random import Random

import brute_requirements
import pytest
from coq_runs import CLOSED, in_few_files
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules
from ef1.market.model.rules import for_items_alone
from ef1.search import search, search_items
from ef1.verify import check, export_coq, solve
from ef1.verify.exports.coq import effort
from ef1.verify.exports.coq.allocations.draft import Conjunct, Draft, Model
from ef1.verify.exports.coq.allocations.questions import Rule, class_formula, define_values
from ef1.verify.exports.coq.terms import listed, step_term

import brute_claims
from certificates import MAKERS, by_inequalities, genuine
from support import EXAMPLES, ROOT, coqc, needs

UNUSUAL, OWN = ROOT / "tests/cases/unusual_definitions.py", EXAMPLES / "definitions.py"
REFUSED = (
    "cover",
    "cover of real values",
    "offline cover",
    "table",
    "assumed table",
    "table of items",
    "small bundles",
    "trivial",
)


def statement_of(text):
    return text[: text.index("(* PROOF")]


def test_the_statement_about_items_is_short_and_has_only_what_it_uses():
    result = export_coq(certificate := search_items(2, require=["EFX"]).certificate())
    assert result.to_json()["proves"] == check(certificate).to_json()["proves"] and result.to_json()["leaves_out"] == []
    statement = statement_of(result.text)
    defined = set(re.findall(r"(?:Definition|Fixpoint|Inductive) (\w+)", statement))
    assert defined == {
        *["n", "valuation", "allocation", "sum", "value", "bundles", "can_share", "of_rows", "EFX"],
        *["example", "in_class", "fair", "claim"],
    }
    assert len([line for line in statement.splitlines() if line]) <= 50 and statement.count("real ones") == 1
    claim = (
        "(in_class example 3) (can_share fair example 2) (~ can_share fair example 3) (forall T, T <= 2 -> forall v,"
    )
    assert claim in statement.replace(" /\\\n ", "")


@needs("coqc")
@pytest.mark.slow
def test_both_halves_stand_alone(tmp_path):
    result = export_coq(ROOT / "docs/certificates/items-3-goods.json.xz")
    assert result.proves.smallest and result.proves.fails_at == 8 and coqc(result.text, tmp_path) == CLOSED


@needs("coqc")
@pytest.mark.slow
def test_every_kind_of_certificate_says_all_or_names_the_rest(tmp_path):
    about_allocations, refused = [], []
    for kind in MAKERS:
        try:
            result = export_coq(genuine(kind))
        except InputError as error:
            assert "`ef1 check` verifies it" in str(error)
            refused.append(kind)
            continue
        assert (result.proves.to_json() == check(genuine(kind)).proves.to_json()) == (not result.leaves_out), kind
        assert all(part in result.summary() for part in result.leaves_out)
        about_allocations += [genuine(kind)] if "Definition claim" in result.text else []
    assert {kind for kind in refused if "," not in kind} == set(REFUSED) and len(about_allocations) > 30
    assert {coqc(text, tmp_path) for text in in_few_files(about_allocations)} == {CLOSED}


QUESTIONS = [
    {"items": 4, "require": ["EF1", "3/4-efficient at end"], "such_that": "normalised", "define": OWN},
    {"items": 3, "such_that": "len(v[0]) > 2"},
    {"items": 3, "such_that": "close", "define": UNUSUAL},
    *(
        {"items": 3, "require": [name], "define": UNUSUAL}
        for name in ("spread", "counted", "guarded", "apart", "pairs")
    ),
    {"items": 4, "require": ["SD-EF1 every 2 separately", "EF1"]},
    {"items": 6, "require": ["EFX0 every 2"], "period": 2, "identical": True},
    {"items": 4, "values": "mixed", "require": ["PROP1"], "distinct": 3},
    {"items": 4, "max_weight": True},
    {"items": 4, "require": ["EF2"]},
    {"values": "0,1", "max_weight": True},
    {"values": "0,1,2", "require": ["EF1 every 2 separately", "PROP1"]},
    {"values": "0,1", "require": ["EFX"]},
    {"values": "-1,0", "signed": True, "require": ["EFX0"], "dynamic": "online"},
    {"values": "1,2", "require": ["EQ1"], "dynamic": "online"},
    {"values": "-1,1", "signed": True, "require": ["EF2"], "dynamic": "online"},
    {"distinct": 2, "require": ["SD-EF1", "1/2-EF2"]},
    {"distinct": 2, "values": "chores", "require": ["PROP1", "EF1"]},
    {"distinct": 2, "values": "1,2,5"},
]


@needs("coqc")
@pytest.mark.slow
def test_rules_and_classes_in_combination(tmp_path):
    certificates = [search_items(2, **options).certificate() for options in QUESTIONS]
    certificates.append(search(MarketClass("2x2", symmetric=True, dynamic="offline"), max_weight=True).certificate())
    certificates.append(search(MarketClass("2x2", dynamic="offline"), side="left").certificate())
    results = list(map(export_coq, certificates))
    assert [each.proves for each in results] == [check(each).proves for each in certificates]
    assert {coqc(text, tmp_path) for text in in_few_files(certificates)} == {CLOSED}


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize("count", [25, pytest.param(400, marks=pytest.mark.slowest)])
def test_random_classes_and_rules(count, tmp_path):
    certificates = []

    @settings(max_examples=count)
    @given(st.sampled_from(["any", "chores", "mixed", "1,2", "0,1/2,2", "-3,-1,0", "-1,2"]), st.data())
    def collect(values, data):
        signs, items = (
            brute_claims.REALS.get(values) or brute_claims.values_in({"values": values}),
            data.draw(st.integers(2, 4)),
        )
        require = [
            re.sub(" for (left|right)", "", each) for each in data.draw(brute_requirements.requirements(signs, items))
        ]
        structure = [
            {},
            {},
            {"identical": True},
            {"same_order": True},
            {"distinct": 2},
            {"period": 2},
            {"dynamic": "online"},
        ]
        options = data.draw(st.sampled_from(structure[: -1 if values in brute_claims.REALS else None]))
        options |= {"values": values, "signed": min(signs) < 0, "require": require}
        with suppress(InputError):  # nothing may be asked at the end, or Coq may not be given such a proof
            certificate = search_items(2, items, **options).certificate()
            certificates.extend([certificate] if "Definition claim" in export_coq(certificate).text else [])

    collect()
    assert len(certificates) > count // 2
    for at in range(0, len(certificates), 50):
        assert {coqc(text, tmp_path) for text in in_few_files(certificates[at : at + 50])} == {CLOSED}


def with_a_number_changed(text, rows, pick, change):
    """In the `rows` of the evidence that have this place, counted from the last."""
    name = re.findall(r"read_rows \[(digits_\d+)\]", text)[-rows]
    written = re.search(rf"Definition {name} : list Number.uint := (\[.*?\])", text, re.DOTALL)[1]
    numbers = [
        [int(n.replace("c", "-")) for n in row.split("a")[:-1]] for row in re.sub(r"0x|\W", "", written).split("b")[:-1]
    ]
    change(next(filter(pick, numbers)))
    digits = "".join("".join(f"{n}a" for n in row) + "b" for row in numbers).replace("-", "c")
    return text.replace(written, listed(f"0x{part}" for part in re.findall(r".{1,300}[ab]|[ab]", digits)))


def raised(place, by=1):
    return lambda row: row.__setitem__(place, row[place] + by)


@needs("coqc")
@pytest.mark.slow
def test_coq_rejects_a_changed_lemma_position_or_statement(tmp_path, capsys):
    goods, cases = (
        export_coq(by_inequalities(3, 5)).text,
        export_coq({key: part for key, part in genuine("cases").items() if key != "shorter"}).text,
    )
    positions, ahead = (export_coq(genuine(kind)).text for kind in ("positions of two values", "class with lookahead"))
    smallest, factors = (export_coq(genuine(kind)).text for kind in ("smallest under a definition", "factors"))
    assert "Build_by_inequalities" in goods and "two_values" in statement_of(positions)

    def replaced(text, old, new):
        assert old in statement_of(text)
        return text.replace(old, new)

    unchanged = with_a_number_changed(goods, 1, lambda row: row[0] == 1, raised(2, 0))
    false = [
        with_a_number_changed(goods, 1, lambda row: row[0] == 1, raised(2, 7)),  # a lemma's weight
        with_a_number_changed(goods, 1, lambda row: row[0] == 2 and row[-3] > 0, list.pop),  # a hint
        with_a_number_changed(goods, 2, bool, lambda row: row.insert(0, row.pop(2))),  # a swap
        with_a_number_changed(goods, 3, bool, lambda row: row.__setitem__(1, row[0])),  # a schedule
        with_a_number_changed(cases, 1, lambda row: row[0] == 3, raised(1)),  # a split
        with_a_number_changed(positions, 2, lambda row: row[2] > 1, raised(-1, -9)),  # a bound of a position
        with_a_number_changed(positions, 1, bool, lambda row: row.insert(0, row.pop(1))),  # a renaming
        replaced(goods, "-> (0 <= v i g)%Q", "-> True"),
        replaced(positions, "at_most_two_values (v i) T)", "at_most_two_values (v i) 1)"),
        replaced(ahead, "lasts fair in_class 1 T", "lasts fair in_class 0 T"),
        replaced(smallest, "~ can_share fair example 4", "~ can_share fair example 3").replace(
            "example 4 _ 0%Q", "example 3 _ 0%Q"
        ),
        replaced(smallest, "[2; 3; 4]", "[2; 2; 4]"),
        replaced(factors, "((1 # 2) < A", "((1 # 3) < A"),
    ]
    assert coqc(unchanged, tmp_path) == CLOSED
    for text in false:
        assert coqc(text, tmp_path) is None
        line = int(re.search(r"line (\d+)", capsys.readouterr().out)[1])
        assert line > text[: text.index("PROOF. The evidence")].count(
            "\n"
        )  # it is the proof that fails, and not the reading


NOT_SAID = """Lemma not_said env f P : says env f P -> holds env f = false -> ~ P.
Proof. unfold says. now intros <- ->. Qed."""


def computed(formula, is_true):
    """Coq has proved that its formula says just what the definition does."""
    if is_true:
        return f"refine (proj1 ({formula} _ _) _). by_computing."
    return f"refine (not_said _ _ _ ({formula} _ _) _). vm_cast_no_check (eq_refl false)."


def a_market(random, model, values, steps):
    def rows(n, m):
        return [random.choices(values, k=m) for _ in range(n)]

    n, m = model.size
    if model.is_of_items:
        return Market.from_items(rows(n, steps), signed=True)
    return Market.from_steps([Market(rows(n, m), rows(m, n), signed=True) for _ in range(steps)], signed=True)


GOODS, CHORES, MIXED = [0, 1, 1, 2, Fraction(7, 2)], [0, -1, -1, -2, -5], [-2, -1, 0, 1, 3]
BUILT_IN = "EF", "EF1", "EF2", "EFX", "PROP", "PROP1", "EQ1", "MMS"
OF_ITEMS = [
    *(
        (GOODS, text)
        for text in (*BUILT_IN, "EFX0", "SD-EF1", "SD-EF2", "PO", "EF1 every 2 separately", "PO at 2,4 separately")
    ),
    *((GOODS, f"2/3-{text}") for text in (*BUILT_IN, "EFX0") if text != "EQ1"),
    *((CHORES, text) for text in (*BUILT_IN, "EFX0", "PO")),
    *((CHORES, f"3/2-{text}") for text in (*BUILT_IN, "EFX0") if text != "EQ1"),
    *((MIXED, text) for text in BUILT_IN),
    *(
        (MIXED, text)
        for text in ("spread", "nested", "counted", "guarded", "apart", "columns", "pairs every 2 separately")
    ),
    (GOODS, "3-sliced"),
]
OF_TWO_SIDES = [
    (GOODS, "EF1 for right"),
    (MIXED, "PROP1 every 2 separately"),
    (GOODS, "columns"),
    (MIXED, "apart for right"),
]


@needs("coqc")
@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "mode", "asked"),
    [((3, 1), "time", OF_ITEMS), ((3, 3), "rounds", OF_TWO_SIDES), ((2, 3), "time", OF_TWO_SIDES)],
)
def test_each_definition_in_coq_agrees_with_brute_force_on_random_allocations(size, mode, asked, tmp_path):
    random, draft = Random(0), Draft(model := Model.of(size, Rules(mode), is_of_items=size[1] == 1))
    for values, text in asked:
        rules = Rules(mode, signed=min(values) < 0, require=[text], define=UNUSUAL)
        rule = Rule(draft, for_items_alone(rules) if model.is_of_items else rules, (min(values), max(values)))
        found = {True: [], False: []}
        for _ in range(400):
            market = a_market(random, model, values, random.choice([2, 4, 6]))
            steps = random.choices(model.steps, [random.random() ** 2 for _ in model.steps], k=len(market.profiles))
            options = {"mode": mode, "definitions": UNUSUAL.read_text(), "of_items": model.is_of_items}
            question = brute_requirements.Question(market, [text], **options)
            question.on_chores = min(values) < 0
            found[question.is_fair([(each.sides, step) for each, step in zip(market.profiles, steps)])].append(
                (market, steps)
            )
            if min(map(len, found.values())) >= 8:
                break
        assert all(found.values()), text
        for is_fair, cases in found.items():
            for market, steps in cases[:8]:
                made = listed(str(step[0][0]) if model.is_of_items else step_term(step) for step in steps)
                example, formula = define_values(draft, market), f"(proj2_sig {rule.formula()} 0%Q)"
                proof = computed(formula, is_fair)
                draft.conjuncts.append(Conjunct(f"{'~ ' * (not is_fair)}{rule.term()} {example} {made}", proof))
    draft.evidence["not_said"] = NOT_SAID
    assert coqc(draft.text([""]), tmp_path) == CLOSED


@needs("coqc")
@pytest.mark.slow
def test_each_class_in_coq_agrees_with_brute_force_on_random_values(tmp_path):
    random, texts = Random(0), []
    items = [{"values": each} for each in ("any", "chores", "0,1,2")]
    items += [{key: part} for key, part in {"identical": True, "same_order": True, "distinct": 2, "period": 2}.items()]
    items += [{"distinct": 1}, {"distinct": 3}, {"such_that": "close", "define": UNUSUAL}]
    two_sided = [{"symmetric": True}, {"identical": True}, {"symmetric": True, "identical": True}]
    for size, classes in (((2, 1), items), ((2, 2), two_sided)):
        draft = Draft(model := Model.of(size, Rules("time"), is_of_items=size[1] == 1))
        for options in classes:
            markets = MarketClass(size, **{"values": "mixed"} | options, dynamic="offline", one_sided=model.is_of_items)
            found, steps = {True: [], False: []}, 4 if model.is_of_items else 1
            for _ in range(200):
                market = a_market(random, model, random.sample([-2, -1, 0, 1, 2, 3], random.randint(1, 5)), steps)
                found[brute_claims.is_member(market, markets.to_json())].append(market)
            assert all(found.values()), options
            for is_member, market in ((key, market) for key, some in found.items() for market in some[:6]):
                formula, example = f"(proj2_sig {class_formula(draft, markets)})", define_values(draft, market)
                name = re.search(r"class_formula \((\w+)\)", draft.evidence[class_formula(draft, markets)])[1]
                proof = computed(formula, is_member)
                draft.conjuncts.append(Conjunct(f"{'~ ' * (not is_member)}{name} {example} {steps}", proof))
        draft.evidence["not_said"] = NOT_SAID
        texts.append(draft.text([""]))
    assert {coqc(text, tmp_path) for text in texts} == {CLOSED}


def test_a_definition_keeps_its_name_and_its_shape():
    statement = statement_of(export_coq(genuine("smallest under a definition")).text)
    assert "Definition WEIGHTS : list Q := [2; 3; 4]." in statement and "User.WEF1 (table n v (seq 0 t))" in statement
    assert "/ WEIGHTS.[i] >=? " in " ".join(statement.split()) and "(permutations (range 0 (len X)) 2)" in " ".join(
        statement.split()
    )


def test_what_is_left_out_is_named_and_is_not_under_proves(monkeypatch):
    certificate = search_items(2, require=["EF1", "PO at end"]).certificate()
    monkeypatch.setattr(effort, "_MOST_WORK", 20_000)
    result = export_coq(certificate)
    assert result.proves.fails_at == 4 and not result.proves.smallest and "shorter" not in result.to_json()["proves"]
    assert "It leaves out that there is no counterexample with fewer goods (it is too large" in result.summary()
    assert "It leaves out" in result.text[: result.text.index("*)")] and "smallest" not in result.summary()
    assert "forall v" not in statement_of(result.text).split("Definition claim")[1]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"items": 3, "require": ["nested"], "define": UNUSUAL}, "a comparison in nested has a max or min of several"),
        ({"items": 2, "such_that": "v[0] < v[1]"}, "dictionary order"),
        ({"items": 3, "values": "0,1", "dynamic": "online", "require": ["MMS"]}, "not proved in Coq for MMS"),
    ],
)
def test_what_coq_would_not_get_through_is_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        export_coq(search_items(2, **options).certificate())


def test_an_instance_with_further_rules_on_steps_is_still_exported():
    market = Market.from_items([[1, 1, 2], [1, 1, 2]])
    result = export_coq(solve(market, no_repeats=True, horizon=3).certificate())
    assert "keeps_for" in result.text and result.proves.fails_at == 3
