"""`--require` as a user meets it, and each assumption that a single notion used to allow."""

import json
from pathlib import Path

import brute_requirements
import pytest

from ef1.market import InputError, Market, MarketClass, Rules, audit
from ef1.market.model.played import as_played
from ef1.market.support.deadline import LimitReached
from ef1.search import census, search
from ef1.verify import check, check_algorithm, solve
from ef1.verify.engines.symmetry import Symmetry

from support import EXAMPLES, FIGURE_4


def items(*rows):
    return Market.from_steps(
        [{"left": [[v] for v in item], "right": [[0] * len(rows)]} for item in zip(*rows)], signed=True
    )


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("ef0", "EF"),
        ("  0.5-efx0  FOR Left at 5, 3 Separately", "0.5-EFX0 for left at 3,5 separately"),
        ("1-sd-ef2 every 1", "SD-EF2"),
        ("3/4-Prop at End", "3/4-PROP at end"),
    ],
)
def test_a_text_is_read_whatever_its_case(text, meant):
    assert str(Rules(require=[text])) == f"{meant} over rounds"


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("EFY", "'EFY' is not"),
        ("EF1 for all", "'all' is not"),
        ("EF1 every", "ends too soon"),
        ("EF1 every two", "'two' is not"),
        ("EF1 at 0", "'0' is not"),
        ("EF1 at 2 every 2", "'every' is out of place"),
        ("EF1 and EFX", "'and' is not"),
        ("0-EF1", "'0' is not"),
        ("1/2-SD-EF1", "'1/2' is not"),
        ("", "ends too soon"),
    ],
)
def test_an_error_points_at_the_word_and_shows_an_example(text, word):
    with pytest.raises(InputError, match=word) as error:
        Rules(require=[text])
    assert Rules(require=[str(error.value).rpartition("as in ")[2].strip("'")])


@pytest.mark.parametrize(
    ("market", "options", "reason"),
    [
        (FIGURE_4, {"require": ["EF1 at 2"]}, "needs a finite horizon"),
        (FIGURE_4, {"require": ["EF1 at 5"], "horizon": 4}, "after the last of the 4 steps"),
        (FIGURE_4, {"require": ["EF1 at 2"], "horizon": 4}, "nothing is asked at the end"),
        (FIGURE_4, {"require": ["EF1", "EF every 3"], "horizon": 4}, "no multiple of the 3 of EF every 3"),
        (FIGURE_4, {"require": ["EF1"], "up_to": "least"}, "does not go with"),
        (items([-1], [-1]), {"require": ["1/2-EF1"], "signed": True}, "at least 1 for chores"),
        (items([-1], [1]), {"require": ["2-EF1"], "signed": True}, "a factor has no meaning"),
        (items([-1], [1]), {"require": ["EFX0"], "signed": True}, "neither a good nor a chore"),
    ],
)
def test_what_cannot_be_asked_is_refused(market, options, reason):
    with pytest.raises(InputError, match=reason):
        solve(market, **options)


def test_the_class_says_whether_it_is_about_goods():
    with pytest.raises(InputError, match="a factor has no meaning"):
        search(MarketClass("2x2", "-1,1", signed=True), signed=True, require=["1/2-EF1"])


def test_the_short_flags_are_refused_beside_it_even_with_their_usual_values(ef1):
    assert "does not go with" in ef1("solve", EXAMPLES / "figure-4.json", "--require", "PROP", "--fairness", "ef")[2]


def test_the_thirteen_chores_of_he_and_tao(ef1):
    flags = "--one-sided", "--in-order", "--signed", "--require", "EFX at end", "--certificate", "c.json", "--json"
    code, result, _ = ef1("solve", EXAMPLES / "thirteen-chores.csv", *flags)
    assert (code, result["longest"], result["rules"]["require"]) == (1, 0, ["EFX at 13"])
    certificate = json.loads(Path("c.json").read_text())
    assert (
        "cannot be given to 4 agents so that EFX holds after chore 13" in check(certificate).claim
        and len(certificate["states"]) < 2000
    )
    assert "each step once" in check(certificate | {"order": [0] * 13}).reason
    with_more = certificate["rules"] | {"require": ["EFX at 13", "EF1"]}
    assert "order of the steps matters" in check(certificate | {"rules": with_more}).reason


def test_an_impossibility_names_the_requirements_that_conflict():
    solution = solve(items([1, 1, 2], [1, 1, 2]), mode="time", require=["EF1", "PROP1", "EF at end"])
    assert solution.to_json()["conflict"] == ["EF1", "EF at 3"]
    assert "each by itself can be met" in str(solution) and "which breaks EF at 3" in str(solution)


def test_every_command_and_form_takes_a_list(ef1):
    asked, market = ("--require", "EFX for left", "--require", "EF every 2 separately"), EXAMPLES / "figure-4.json"
    assert ef1("solve", market, *asked, "--certificate", "c.json", "--schedule", "s.csv")[0] == 1
    Path("s.json").write_text(json.dumps([[["1", "2"], ["3", "4"], ["5", "6"]]] * 2))
    code, result, _ = ef1("audit", market, "s.json", *asked, "--all", "--json")
    assert code == 1 and result["requirement"] in asked
    assert ef1("export", market, *asked, "--horizon", 2, "-o", "q.smt2")[0] == 0
    assert ef1("census", "--size", "2x2", "--require", "EF at end", "--horizon", 3, "--out", "census")[0] == 0
    assert ef1("census", "--size", "2x2", "--horizon", 3, "--out", "three")[0] == 0
    assert "with horizon 3" in ef1("census", "--size", "2x2", "--out", "three")[2]
    for source in (["c.json"], [market, "s.json", *asked], ["census"]):
        assert ef1("report", *source, "-o", "r.tex")[0] == ef1("report", *source, "-o", "r.html")[0] == 0


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("values", ["0,1,3", "any"])
def test_an_algorithm_is_held_to_every_requirement(values):
    def take_turns(state):
        return [(len(state.past) % 2, 0)]

    def verdict(*require):
        return check_algorithm(take_turns, MarketClass("2x1", values), mode="time", horizon=4, require=require)

    assert verdict("EF1", "EF every 2 separately", "PROP at end").exhaustive
    assert verdict("EF1", "EF at 3").fault.requirement == "EF at 3"


# What the code used to assume of a single notion.


def test_under_separately_the_counts_of_pairs_do_not_settle_a_state():
    twins = Market([[1], [1]], symmetric=True)
    assert Symmetry(as_played(twins, Rules("time"))) and not Symmetry(
        as_played(twins, Rules("time", require=["EF1 every 4 separately"]))
    )
    rules = {"mode": "time", "require": ["EF every 2 separately"]}
    a, b = [("1", "2")], [("3", "2")]
    assert audit(twins, [a, b, a, b], **rules) and not audit(twins, [a, a, b, b], **rules)


@pytest.mark.parametrize(
    "require",
    [
        ["EF2 every 3 separately", "EFX"],  # the greatest reliefs can fall, in the kernel's test for a loop
        ["EF1 for left", "EFX for left"],  # side, agent and rival do not identify a comparison
        ["EF"],  # nothing may be removed, and there are no reliefs
        ["PROP every 2"],
        ["EFX for left", "SD-EF1 for right"],  # neither side's values may be zeroed
        ["2/3-PROP1"],  # a factor scales the share, and with it one's own bundle
    ],
    ids=str,
)
def test_a_class_agrees_with_brute_force(require):
    markets, options = MarketClass("2x2", "1,3", symmetric=True), {"mode": "time", "require": require}
    lasting = [brute_requirements.Question(each, **options).longest(6) for each in markets]
    outcomes = census(markets, **options).outcomes
    assert all(outcomes[str(steps)].markets == lasting.count(steps) for steps in set(lasting) - {6})
    found = search(markets, horizon=6, **options)
    assert (found.verdict == "none") == (set(lasting) == {6}) and check(found.certificate())


def test_one_step_is_not_trivially_fair_without_removals():
    assert search(MarketClass("2x2"), require=["EF"], horizon=1).verdict == "counterexample"
    certificate = search(MarketClass("2x2"), horizon=1).certificate() | {"format": 4}
    assert "not trivial" in check(certificate | {"rules": Rules(require=["EF"]).to_json()}).reason
    cover = search(MarketClass("2x2")).certificate() | {"format": 4}
    for require in (["PROP"], ["EF1 every 2 separately"]):
        assert "do not follow" in check(cover | {"rules": Rules(require=require).to_json()}).reason
    assert "No greater k" not in check(solve(FIGURE_4, require=["EF"]).certificate()).claim


def test_under_eq1_an_agent_who_values_nothing_is_not_content_and_a_dummy_is():
    zeros = [[0, 0]] * 3
    assert solve(Market([[0, 0, 0], [1, 1, 1]], zeros), require=["EQ1"]).longest == 1
    assert solve(Market([[1, 1, 1], [1, 1, 1]], zeros), require=["EQ1"]).verdict == "forever"
    with_a_twin = as_played(Market([[0, 0, 0], [1, 1, 1]], zeros), Rules(require=["EQ1"]))
    assert [0] in Symmetry(with_a_twin).members


def test_under_eq1_a_gap_can_grow_although_all_steps_are_allowed():
    solution = solve(Market([[1, 1], [2, 2]], [[0, 0], [0, 0]]), require=["EQ1"], no_longest=True)
    assert solution.verdict == "impossible" and solution.drift and check(solution.certificate())


@pytest.mark.parametrize("size", ["2x2", "2x3"])
def test_under_eq1_the_kernel_uses_the_holder_s_values(size):
    markets = MarketClass(size, "0,2", symmetric=True)
    lasting = [brute_requirements.Question(each, ["EQ1"]).longest(2) for each in markets]
    assert census(markets, require=["EQ1"]).outcomes["1"].markets == lasting.count(1) > 0


def test_no_requirement_is_blamed_where_the_pairs_run_out():
    ones, options = Market([[1, 1], [1, 1]], symmetric=True), {"no_repeats": True, "require": ["EF1", "EF at end"]}
    assert solve(ones, horizon=3, **options).to_json()["conflict"] == []
    assert census(MarketClass("2x2"), horizon=1, **options).to_json()["horizon"] == 1


def test_a_fault_outlives_a_limit_on_measuring(monkeypatch):
    def never_ends(*_):
        raise LimitReached("the time ran out")

    monkeypatch.setattr("ef1.market.fairness.logs.passes.findings_by_comparisons", never_ends)
    options = {"mode": "time", "require": ["MMS at end"], "find_all": True, "timeout": 60}
    result = audit(Market([[1], [1]], symmetric=True), [[("1", "2")]] * 2, **options)
    assert result.verdict == "unfair" and "Nothing was measured" in str(result)


@pytest.mark.parametrize("require", [["EF at 1", "PO at 1", "EF2"], ["EF2", "EF at 1", "PO at 1"], ["EF", "EFX"]])
def test_nor_where_some_of_them_conflict_earlier(require):
    solution = solve(
        Market([[1, 0], [1, 0]], [[0, 0], [0, 0]]), mode="time", no_repeats=True, horizon=5, require=require
    )
    assert solution.verdict == "impossible" and solution.to_json()["conflict"] == []


def test_a_requirement_that_is_blamed_is_needed_up_to_the_horizon():
    """Only one first round is envy-free. It can be made, but the pairs that it leaves do not fill a second."""
    market = Market([[int(i == k) for k in range(4)] for i in range(4)], [[0] * 4] * 4)
    forbid = [(str(2 * i + 1), str(2 * k + 2)) for i, k in [(0, 1), (0, 3), (1, 2), (2, 3), (3, 0), (3, 1)]]
    assert solve(market, no_repeats=True, forbid=forbid, horizon=1, require=["EF"]).verdict == "feasible"
    solution = solve(market, no_repeats=True, forbid=forbid, horizon=2, require=["EF at 1", "EF9"])
    assert solution.to_json()["conflict"] == ["EF at 1"]
