"""A sheet in which some people have no row on some dates, for a command that matches everyone."""

import re
from itertools import product

import pytest

from ef1.algorithms import run
from ef1.market import InputError, audit, read_market
from ef1.verify import solve

from support import ROOT

ABSENT = ROOT / "tests/cases/sheets/absent.csv"
BOTH = ["Bo on 2027-01-12", "Wu on 2027-01-19"]


def booked(result):
    (note,) = (note for note in result.to_json()["notes"] if "absent" in note)
    assert note in result.summary()
    return note.partition(": ")[2].split(", ")


def test_who_is_booked_while_absent_is_named():
    market = read_market(ABSENT, missing=0)
    solution = solve(market, no_repeats=True)
    assert solution.verdict == "feasible" and booked(solution) == BOTH and market.notes == ()
    assert booked(audit(market, solution.schedule)) == booked(run(lambda state: [0, 1, 2, 3], market)) == BOTH
    assert booked(solve(market, after=solution.schedule[:2])) == BOTH[1:]
    assert "notes" not in solve(market, horizon=1).to_json()


def test_only_those_who_are_matched():
    market = read_market(ABSENT, missing=0)
    steps = [[("Bo", "Wu")], [("Ann", "Wu")], [("Bo", "Uma")]]
    assert "notes" not in audit(market, steps, mode="time").to_json()
    assert booked(audit(market, [*steps[:2], steps[0]], mode="time")) == BOTH[1:]


def test_in_a_sheet_that_is_read_as_arrays(tmp_path):
    rows = [
        f"2027-01-0{day},worker{chr(97 + i % 26)}{i},client{k},{(i + k) % 5},{(i * k) % 7}"
        for day, i, k in product((1, 2), range(110), range(110))
        if (day, i) != (2, 3)
    ]
    (tmp_path / "large.csv").write_text("\n".join(["date,left,right,left_value,right_value", *rows]))
    market = read_market(tmp_path / "large.csv", missing=0)
    assert booked(audit(market, [[("workerd3", "client0")]] * 2, mode="time")) == ["workerd3 on 2027-01-02"]


@pytest.mark.parametrize("header", ["date", "step"])
@pytest.mark.parametrize("command", ["solve", "export --horizon 2 -o q.cnf", "show", "show --mode time"])
def test_advice_works_when_it_is_followed(command, header, ef1, tmp_path):
    (tmp_path / "sheet.csv").write_text(ABSENT.read_text().replace("date", header))
    code, _, error = ef1(*command.split(), "sheet.csv")
    advice = re.findall(r"--[a-z]+ \w+", error)
    assert code == 2 and advice
    for flags in advice:
        assert ef1(*command.split(), "sheet.csv", *flags.split())[0] == 0


def test_a_market_with_absences_cannot_be_solved():
    with pytest.raises(InputError, match="--missing 0"):
        solve(read_market(ABSENT, mode="any"))
