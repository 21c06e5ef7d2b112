import json
import re
from copy import deepcopy
from pathlib import Path

import pytest

from ef1.cli.report import write_report
from ef1.market import Market
from ef1.market.support.deadline import Deadline
from ef1.search import search_items
from ef1.search.methods.hunt import turns
from ef1.verify import check, export_coq, solve
from ef1.verify.checker.formulas.cnf import Cnf
from ef1.verify.engines.sat.trimming import trimmed

REFERENCE = list(map(json.loads, (Path(__file__).parents[1] / "data/thresholds.jsonl").read_text().splitlines()))
REFERENCE.sort(key=lambda row: "fails_at" not in row)


@pytest.mark.slow_after(8)
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: " ".join(row["require"]))
def test_the_reference(row):
    options = {key: row[key] for key in row.keys() - {"z3_seconds", "always_up_to", "fails_at", "example"}}
    found = search_items(**options, items=None if "fails_at" in row else row["always_up_to"])
    assert (found.always_up_to, found.items) == (row["always_up_to"], row.get("fails_at"))
    assert found.smallest == ("fails_at" in row) == ("It is the smallest" in check(found.certificate()).claim)
    assert not found.market or all(type(value) is int and abs(value) < 10 for value in found.market.values)


@pytest.mark.slow
def test_eight_goods_are_the_fewest(ef1):
    code, found, _ = ef1("search", "--agents", 3, "--certificate", "c.json", "--json")
    assert (code, found["items"], found["smallest"], found["always_up_to"]) == (1, 8, True, 7)
    assert solve(Market.from_json(found["market"]), mode="time").longest == 7
    assert "no counterexample with 7 goods or fewer" in check("c.json").claim


@pytest.mark.slow
def test_the_local_search_finds_nine_chores_whatever_the_workers():
    one, other = (search_items(3, 9, values="chores", workers=workers) for workers in (1, 2))
    assert one.market == other.market and one.items == 9 and one.smallest and one.always_up_to == 8


def test_the_hunt_takes_turns_with_the_proof(monkeypatch):
    monkeypatch.setattr(turns, "HEAD_START_OF_A_PROOF", 0)
    found = search_items(2, 6, require=["EFX"])
    assert found.items == 6 and not found.smallest and found.always_up_to == 2
    assert "smallest" not in check(found.certificate()).claim


def test_at_end_each_length_needs_its_own_proof():
    found = search_items(2, 4, require=["EF at end"], period=1)  # fails for every odd number
    assert (found.verdict, found.always_up_to) == ("none", 0) and "fewer" not in found.summary()
    assert "fewer" not in check(found.certificate()).claim
    found = search_items(2, 4, require=["EFX at end"])
    document = found.certificate()
    assert found.always_up_to == 4 and "4 goods or fewer" in check(document).claim
    del document["shorter"]["proofs"][1]
    assert check(document).claim.endswith("no counterexample with 1 good.")


@pytest.mark.slow
def test_an_unknown_says_how_far_it_got_and_proves_that(ef1):
    code, found, _ = ef1("search", "--agents", 5, "--timeout", 2, "--certificate", "c.json", "--json")
    assert (code, found["verdict"], found["smallest"]) == (3, "unknown", False) and found["always_up_to"] >= 1
    assert f"can always share {found['always_up_to']} good" in check("c.json").claim


def test_the_proof_for_an_unknown_needs_no_time_after_the_limit(monkeypatch):
    monkeypatch.setattr(
        "ef1.search.methods.inequalities.linear_search.is_within_reach", lambda _, __, items: 0 < items < 6
    )
    found = search_items(3, timeout=100)
    assert found.verdict == "unknown" and found.certificate(timeout=0)["horizon"] == found.always_up_to == 5


def test_progress_names_the_length():
    told = []
    search_items(2, values="chores", require=["EFX"], progress=lambda doing, _: told.append(doing.partition(":")[0]))
    assert list(dict.fromkeys(told)) == ["1 chore", "2 chores", "3 chores"]


@pytest.mark.parametrize(
    "options", [{"values": "1,2"}, {"values": "-2,-1", "signed": True}, {"values": "1,3", "dynamic": "online"}]
)
def test_a_counterexample_is_in_its_class_though_the_items_value_nobody(options):
    assert check(search_items(2, require=["EFX"], **options).certificate())


def test_smallest_says_which_lengths_could_not_be_asked():
    found = search_items(2, require=["EFX", "EF1 every 5"])
    for told in (found.summary(), check(found.certificate()).claim):
        assert "smallest among the numbers of items that EFX and EF1 every 5 can be asked of (5, 10, 15, ...)" in told
    forged = search_items(2, 3, require=["EF at end"]).certificate()
    assert "can be asked of (3)" in check(forged | {"shorter": {"rules": forged["rules"], "proofs": []}}).claim


@pytest.mark.slow
def test_online_with_any_values_fewer_items_are_tried_too():
    assert search_items(2, dynamic="online").items == search_items(2, 3, dynamic="online").items == 3


def test_online_and_listed_classes():
    online = search_items(2, values="0,1", dynamic="online", require=["EFX0"])
    assert (online.items, online.smallest, online.always_up_to) == (4, False, 3) and check(online.certificate())
    lasting = search_items(2, values="0,1", dynamic="online")
    assert "any number of goods" in check(lasting.certificate()).claim
    listed = search_items(2, 3, values="1,2", require=["EFX"], assume=lambda market: market.profiles[2].left[0][0] == 1)
    assert listed.verdict == "none" and listed.always_up_to == 0 and "32 of the 64" in listed.summary()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give --size NxM"),
        ("--agents 1", "--agents must be"),
        ("--agents 2 --items 0", "--items must be"),
        ("--agents 2 --size 2x2", "--size does not go"),
        ("--agents 2 --horizon 0", "is --items"),
        ("--agents 2 --mode rounds", "--mode time"),
        ("--agents 2 --all", "--all does not go"),
        ("--agents 2 --items 3 --every 2", "no multiple"),
        ("--agents 2 --assume symmetric-cycles", "a list of --values"),
        ("--agents 2 --items 2 --values 0,1 --assume symmetric-cycles", "is about two sides"),
        ("--agents 2 --side right", "asks nothing here"),
        ("--agents 2 --dynamic online --require PO", "need a number of --items"),
        ("--size 3x8 --one-sided --in-order", "give --agents N in place of"),
        ("--agents 2 --period 2 --dynamic online", "--dynamic online"),
        ("--agents 2 --values mixed --factor 1/2", "no meaning"),
        ("--agents 2 --forbid A item", "names agents"),
        ("--size 2x2 --same-order", "give --agents"),
        ("--size 2x2 --items 2", "--horizon"),
    ],
)
def test_what_has_no_meaning_is_refused(flags, cause, ef1):
    code, _, err = ef1("search", *flags.split())
    assert code == 2 and cause in err


@pytest.fixture(scope="module")
def five_goods():
    return search_items(3, 5).certificate()


def heavier(document):
    for lemma in document["lemmas"]:
        lemma[0][1] += 5


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (heavier, "show no contradiction"),
        (lambda d: d["lemmas"][0][0].__setitem__(1, 0), "no whole number above 0"),
        (lambda d: d["lemmas"].append([[1, 1]]), "no inequality"),
        (lambda d: d["lemmas"].append([]), "show no contradiction"),
        (lambda d: d["lemmas"].clear(), "proof"),
        (lambda d: d["schedules"].pop(), "no symmetry"),
        (lambda d: d.update(swaps=[], schedules=d["schedules"][:1]), "lemma|proof"),
        (lambda d: d["schedules"][0].pop(), "does not span"),
        (lambda d: d["swaps"].append([*range(9), 12, 13, 14, 9, 10, 11]), "no symmetry"),
        (lambda d: d["swaps"].append([0] * 15), "no permutation"),
        (lambda d: d["swaps"].clear(), "proof"),
        (lambda d: d.update(horizon=6), "does not span"),
        (lambda d: d["rules"].update(fairness="efx"), "."),
        (lambda d: d["class"].update(values="mixed"), "--signed"),
        (lambda d: d["class"].update(dynamic="online"), "too large"),
        (lambda d: d.update(format=3), "needs format 4"),
    ],
)
def test_a_broken_proof_is_rejected(change, reason, five_goods):
    change(document := deepcopy(five_goods))
    verdict = check(document)
    assert check(five_goods) and verdict.verdict == "invalid" and re.search(reason, verdict.reason)


def test_the_proof_is_trimmed_to_what_it_uses(five_goods):
    cnf = Cnf()
    a, b, c = (cnf.variable() for _ in range(3))
    for clause in ([a, b], [a, c], [a, -b], [-a, b], [-c, b, a], [-a, -b]):
        cnf.add(*clause)
    assert trimmed(cnf, [f"{b} {c} 0", f"{a} 0", "0"], Deadline()) == ({1, 3, 4, 6}, [f"{a} 0", "0"])
    assert len(five_goods["lemmas"]) < 100  # of several hundred that were found


def test_smallest_is_claimed_only_with_its_proof():
    document = search_items(2, require=["SD-EF1"]).certificate()
    (proof,) = document["shorter"]["proofs"]
    easier, fewer = search_items(2, 3).certificate(), search_items(2, 2, require=["SD-EF1"]).certificate()
    narrower = search_items(2, 3, require=["SD-EF1"], identical=True).certificate()
    for proofs in ([], [easier], [narrower], [proof | {"schedules": []}]):
        assert not check(document | {"shorter": document["shorter"] | {"proofs": proofs}})
    assert not check(document | {"shorter": {"rules": easier["rules"], "proofs": [easier]}})
    assert "smallest" not in check(document | {"shorter": document["shorter"] | {"proofs": [fewer]}}).claim
    for change in ({"values": "chores"}, {"distinct": 1}, {"period": 1}):
        alone = {key: part for key, part in document.items() if key != "shorter"}
        assert not check(alone | {"class": document["class"] | change})


def test_a_slip_in_the_inequalities_is_caught(five_goods, monkeypatch):
    monkeypatch.setattr("ef1.market.fairness.notions.ef.EnvyFree.ways_to_be_unfair", lambda *_: iter(()))
    assert "plain definition" in check(five_goods).reason


def test_pages_and_exports(five_goods, tmp_path):
    assert write_report(five_goods, tmp_path / "none.html") and "lemmas" in (tmp_path / "none.html").read_text()
    assert write_report(found := search_items(2, require=["EFX"]), tmp_path / "one.tex")
    assert export_coq(found.certificate()).proves == found.proves
    exported = export_coq(five_goods)
    assert exported.proves == check(five_goods).proves and not exported.leaves_out
