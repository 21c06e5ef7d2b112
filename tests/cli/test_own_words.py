"""Verdicts speak of the user's own problem, and a guessed flag leads to the right one."""

import json
import pickle
import re
from pathlib import Path

import pytest

from ef1.cli.arguments import parser
from ef1.market import Rules

from support import EXAMPLES, ROOT

ITEMS = EXAMPLES / "three-goods.csv", "--one-sided", "--in-order"
FIGURE_4 = EXAMPLES / "figure-4.json"


def test_items_keep_their_names_in_verdicts_certificates_and_pages(ef1):
    out = ef1("solve", *ITEMS, "--require", "EFX", "--certificate", "c.json")[1]
    claim = "3 goods cannot be given to 2 agents, one at a time, so that EFX always holds; the first 2 can"
    assert out.startswith(f"impossible: these {claim}\n") and claim in ef1("check", "c.json")[1]
    assert json.loads(Path("c.json").read_text())["format"] == 2
    texts = [out, ef1("solve", "c.json", "--mode", "time", "--require", "EFX")[1]]
    for name in ("r.html", "r.tex"):
        ef1("report", "c.json", "-o", name)
        texts.append(re.sub('base64,[^"]*', "", Path(name).read_text()))
    for text in texts:
        assert "mug to " in text and "pot to " in text and not re.search(r"2x1|profiles|- item|left agent", text)


def test_the_items_after_a_history_are_the_later_ones(ef1):
    Path("first.json").write_text('[[["Ann", "item"]]]')
    assert "    1. mug to Bo\n" in ef1("solve", *ITEMS, "--after", "first.json")[1]


def test_a_name_that_is_a_number_has_a_word_before_it(ef1):
    out = ef1("solve", FIGURE_4, "--max-weight", "--certificate", "c.json")[1]
    assert "1. agents 1 - 2, 3 - " in out and "left agent 1 envies agent 3 by 2" in out
    ef1("report", "c.json", "-o", "r.html")
    assert re.search(r"agent 2 <small[^>]*>\(worth 0\)", Path("r.html").read_text())
    assert not re.search(r"envies \d", out + Path("r.html").read_text())


@pytest.mark.parametrize("factor", ["0.7072", "0.5", "1/2", "2/3"])
def test_a_factor_is_printed_as_it_was_typed(factor, ef1):
    for flags in (["--factor", factor], ["--require", f"{factor}-EF1", "--require", "PROP at end"]):
        assert f" {factor}-EF1 " in ef1("solve", FIGURE_4, "--horizon", 3, *flags)[1]


def test_the_spelling_of_a_factor_changes_nothing_else(ef1):
    one, other = (Rules(require=[f"{factor}-EF1", "EFX"]) for factor in ("0.5", "1/2"))
    assert one == other and one.to_json() == other.to_json() and "0.5-EF1" in str(pickle.loads(pickle.dumps(one)))
    found = ef1("solve", FIGURE_4, "--factor", "0.7072", "--certificate", "c.json", "--json")[1]
    assert found["rules"]["factor"] == "442/625" and "0.7072-EF1" in ef1("check", "c.json")[1]


def test_a_table_of_items_without_an_order_gets_a_notice(ef1):
    assert "add --in-order" in ef1("solve", *ITEMS[:2])[2] and "add --in-order" not in ef1("solve", *ITEMS)[2]


def test_guessed_flags_that_work(ef1):
    assert ef1("run", "two-agents", EXAMPLES / "tutors.csv", "--horizon", 3, "--json")[1]["schedule"][2]
    assert ef1("search", "--agents", 2, "--items", 2, "--one-sided", "--in-order")[0] == 0


@pytest.mark.parametrize(
    ("words", "pointer"),
    [
        ("search --one-sided --in-order", "give --agents N"),
        ("solve m --steps 3", "the number of steps is --horizon"),
        ("solve m --chores", "need --signed"),
        ("solve m --certficate=c.json", "did you mean --certificate?"),
        ("census --agents 3", "is --size"),
    ],
)
def test_guessed_flags_that_point(words, pointer, ef1):
    code, _, err = ef1(*words.split())
    assert code == 2 and pointer in err


@pytest.mark.parametrize("command", ["solve", "audit", "search", "test", "report"])
def test_the_help_begins_with_a_few_flags_and_has_them_all(command, ef1):
    text = ef1(command, "--help")[1]
    usual = text.split("the flags that most people need:\n")[1].split("\n\n")[0]
    assert text.index(usual) == text.index("  -") and len(re.findall(r"^  -", usual, re.MULTILINE)) < 10
    actions = parser()._actions[-1].choices[command]._actions
    assert all(
        each.option_strings[-1] in text for each in actions if each.option_strings and "SUPPRESS" not in each.help
    )


def test_every_word_of_the_glossary_is_used():
    pages = {page.relative_to(ROOT).as_posix(): page.read_text().lower() for page in (ROOT / "docs").rglob("*.md")}
    words = re.findall(r"^\| ([a-z][^|,]*?)[,|]", pages.pop("docs/reference/glossary.md"), re.MULTILINE)
    assert len(words) > 30 and not [word for word in words if word.strip() not in "".join(pages.values())]


def test_fewer_items_are_not_said_to_meet_what_is_asked_only_later(ef1):
    Path("three.csv").write_text("Agent,lamp,desk,rug\nMia,1,2,5\nRaj,1,2,5\n")  # nor can the first two be envy-free
    first = ef1("solve", "three.csv", *ITEMS[1:], "--require", "EF1", "--require", "EF at end")[1].splitlines()[0]
    assert first.endswith("EF1 always holds and EF holds after good 3; what is asked up to good 2 can be met")


def test_errors_name_the_flags_for_items_and_for_chores(ef1):
    Path("chores.csv").write_text("Agent,dust,mop\nMia,-1,-2\nRaj,-1,-2\n")
    assert "--one-sided --in-order" in ef1("solve", *ITEMS[:2], "--require", "EF at end")[2]
    assert "Chores must be declared: without --signed" in ef1("solve", "chores.csv", *ITEMS[1:])[2]


def test_an_item_that_an_adversary_picks_again_is_a_copy(ef1):
    out = ef1("search", "--agents", 2, "--items", 3, "--require", "EFX", "--dynamic", "online", "--values", "1,2")[1]
    assert "picks copies of the goods 1, 1, 2" in out
    assert "every way to give out a copy of good 2" in out


@pytest.mark.parametrize("flags", [(), ("--horizon", 3), ("--lookahead", 1), ("--every", 2)])
def test_a_verdict_on_a_menu_of_goods_counts_goods_and_not_steps(ef1, flags):
    Path("menu.json").write_text(json.dumps({"menu": [{"left": [[v], [v]], "right": [[0, 0]]} for v in (1, 3)]}))
    for command in (("solve", "menu.json", *flags, "--certificate", "c.json"), ("check", "c.json")):
        first = ef1(*command)[1].splitlines()[0]
        assert "2 agents sharing goods" in first and "step" not in first and "over time" not in first


def test_a_certificate_in_place_of_a_market_says_that_its_rules_are_not_taken(ef1):
    ef1("search", "--agents", 2, "--require", "EFX", "--certificate", "c.json")
    code, _, err = ef1("solve", "c.json")
    assert code == 0 and "only the values" in err
