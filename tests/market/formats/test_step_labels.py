"""Matches are joined to values by their dates or numbers, and never by position."""

import io
from pathlib import Path

import pytest

from ef1.market import CumulativeMatching, InputError, audit, read_market, read_schedule
from ef1.verify import solve

DAYS = "20261101", "20261102", "20261103"
STRAIGHT, CROSSED = ("a,x", "b,y"), ("a,y", "b,x")


def values(steps):
    """Both a and b like x on the first and third step, and y on the second."""
    rows = (
        f"{step},{one},{other},{int(other == 'xy'[t % 2])}"
        for t, step in enumerate(steps)
        for one in "ab"
        for other in "xy"
    )
    return "\n".join(["step,left,right,value", *rows])


def log(steps, rounds=(STRAIGHT,) * 3):
    return "\n".join(["date,left,right", *(f"{step},{pair}" for step, each in zip(steps, rounds) for pair in each)])


def audited(ef1, valued, matched, *flags):
    Path("values.csv").write_text(values(valued))
    Path("log.csv").write_text(log(matched))
    return ef1("audit", "values.csv", "log.csv", *flags)


@pytest.mark.parametrize(
    ("valued", "matched", "told"),
    [
        (DAYS, ["2026-11-01", "2026-11-03"], "no matches on 20261102"),
        (DAYS, ["2026-11-02", "2026-11-03"], "no matches on 20261101"),
        (DAYS, ["2026-11-01", "2026-11-02", "2026-11-04"], "on 2026-11-04, for which the market has no values"),
        (DAYS, ["2026-11-01 09:00", "2026-11-01 15:00"], "an earlier step has already used"),
        (["2026-11-30", "2026-12-07", "2026-12-14"], ["30/11/2026", "14/12/2026"], "no matches on 2026-12-07"),
        ([0, 1, 2], [1, 2], "no matches on step 0"),
        ([1, 2, 3], [0, 1], "on step 0, for which the market has no values"),
        ([1, 2, 3], [2, 3], "no matches on step 1"),
        ([2, 3, 4], [1, 2, 3], "on step 1, for which the market has no values"),
        ([1, 2, 3], ["2026-11-01", "2026-11-03"], "not clear which values belong to which date"),
    ],
)
def test_steps_that_do_not_meet_are_refused(ef1, valued, matched, told):
    code, out, err = audited(ef1, valued, matched)
    assert (code, out) == (2, "") and told in err


@pytest.mark.parametrize(
    ("valued", "matched", "told"),
    [
        (DAYS, ["2026-11-01", "2026-11-02"], ""),
        (DAYS, ["11/01/2026", "11/02/2026", "11/03/2026"], ""),
        (["20261130", "20261201"], ["2026-11-30 09:00", "2026-12-01 15:00"], ""),
        ([5, 6, 7], ["Week 5", "Week 6"], ""),
        ([0, 1, 2], [0, 1], ""),
        (DAYS, [1, 2], "its step 1 is taken to be 20261101"),
        ([1, 2], ["2026-11-01", "2026-11-08"], "2026-11-01 is taken to be step 1"),
    ],
)
def test_steps_that_meet_are_audited(ef1, valued, matched, told):
    code, _, err = audited(ef1, valued, matched)
    assert code == 0 and told in err and ("taken to be" in err) == bool(told)


def test_a_history_is_joined_too_and_the_schedule_goes_on_from_it(ef1):
    Path("first.csv").write_text(log(["2026-11-01"]))
    Path("second.csv").write_text(log(["2026-11-02"]))
    assert audited(ef1, DAYS, DAYS[1:], "--after", "first.csv")[0] == 0
    assert "no matches on 20261102" in audited(ef1, DAYS, DAYS[2:], "--after", "first.csv")[2]
    assert "already used" in audited(ef1, DAYS, DAYS[:1], "--after", "first.csv")[2]
    assert "the history has no matches on 20261101" in ef1("solve", "values.csv", "--after", "second.csv")[2]


@pytest.mark.parametrize("valued", [DAYS, [0, 1, 2], [2, 3, 4]])
def test_a_schedule_that_ef1_wrote_counts_its_own_steps(ef1, valued):
    Path("values.csv").write_text(values(valued))
    ef1("solve", "values.csv", "--schedule", "s.csv")
    assert ef1("audit", "values.csv", "s.csv")[0] == 0


@pytest.mark.parametrize("signed", [False, True])
def test_in_python_too(signed):
    market = read_market(io.StringIO(values(DAYS)))
    late = read_schedule(io.StringIO(log(["2026-11-02", "2026-11-03"], [STRAIGHT, CROSSED])))
    for use in (
        lambda: audit(market, late, signed=signed),
        lambda: solve(market, after=late, signed=signed),
        lambda: CumulativeMatching(market, late),
    ):
        with pytest.raises(InputError, match="no matches on 20261101"):
            use()


def with_both(text):
    """A column of numbers in front, and the dates beside it."""
    header, *rows = text.splitlines()
    days = list(dict.fromkeys(row.split(",")[0] for row in rows))
    numbered = (f"{days.index(row.split(',')[0]) + 1},{row}" for row in rows)
    return "\n".join([f"step,date,{header.partition(',')[2]}", *numbered])


@pytest.mark.parametrize(("on_values", "on_log"), [(with_both, str), (str, with_both), (with_both, with_both)])
def test_dates_beside_numbered_steps_are_joined_too(ef1, on_values, on_log):
    Path("values.csv").write_text(on_values(values(DAYS)))
    Path("gap.csv").write_text(on_log(log(["2026-11-01", "2026-11-03", "2026-11-04"])))
    Path("log.csv").write_text(on_log(log(DAYS[:2])))
    code, _, err = ef1("audit", "values.csv", "gap.csv")
    assert code == 2 and "no matches on 20261102" in err and ef1("audit", "values.csv", "log.csv")[0] == 0


def test_a_verdict_owns_up_to_a_join_with_values_that_have_lost_their_dates(ef1):
    audited(ef1, DAYS, DAYS[::2])
    ef1("solve", "values.csv", "--certificate", "c.json")
    _, out, err = ef1("audit", "c.json", "log.csv")
    assert "with none left out" in out and "20261101 is taken to be step 1" in err


def test_a_time_of_day_and_an_ambiguous_date(ef1):
    assert audited(ef1, ["2026-11-01 09:00", "2026-11-02 09:00"], DAYS[:2])[0] == 0
    assert (
        "01/03/2026 is read as 2026-03-01"
        in audited(ef1, ["01/02/2026", "01/03/2026"], ["2026-02-01", "2026-03-01"])[2]
    )
