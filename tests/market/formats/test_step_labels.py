"""Matches are joined to values by their dates or numbers, and never by position."""

import io
from itertools import pairwise
from pathlib import Path

import pytest

from ef1.market import CumulativeMatching, InputError, Market, audit, read_market, read_schedule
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


def steps_of(valued, matched, mode="any", **flags):
    """Each row of the log has a match of a with x. Gives how many fall on each step, and the notes."""
    header, *rows = valued.split("|")
    text = "\n".join([f"{header},left,right,value", *(f"{row},a,x,1" for row in rows)])
    market = read_market(io.StringIO(text), mode=mode, **flags) if rows else Market({"a": {"x": 1}}, symmetric=True)
    header, *rows = matched.split("|")
    text = "\n".join([f"{header},left,right", *(f"{row},a,x" for row in rows)])
    result = audit(market, read_schedule(io.StringIO(text), mode=mode), mode=mode, find_all=True)
    welfare = [0, *(row["welfare"] for row in result.by_step)]
    return [(now - before) // 2 for before, now in pairwise(welfare)], result.notes


HOURS = "date|2027-03-15 09:00|2027-03-15 10:00"


@pytest.mark.parametrize(
    ("valued", "matched", "counts", "doubt"),
    [
        ("week|11|12", "week,date|11,2027-03-15|11,2027-03-16|12,2027-03-22", [2, 1], None),
        ("week,date|11,2027-03-15|12,2027-03-22", "week,date|11,2027-03-16|12,2027-03-23|12,2027-03-24", [1, 2], None),
        ("step|1|2", "week,date|1,2027-03-15|1,2027-03-16|2,2027-03-22", [2, 1], "each 'week'"),
        ("step|1|2|3", "week,date|1,2027-03-15|1,2027-03-16|2,2027-03-22", [1, 1, 1], "steps in order"),
        ("date|2027-W11|2027-W12", "date|2027-03-21|2027-03-22|2027-03-28", [1, 2], None),
        ("month|March 2027|April 2027", "date|2027-03-31|2027-04-01|2027-04-30", [1, 2], None),
        ("week,round|1,1|1,2|2,1", "round,week|2,1|1,2|1,2", [0, 1, 2], None),
        ("date,time|2027-03-15,9:00|2027-03-15,10:00", "timestamp|2027-03-15T10:00:00", [0, 1], None),
        ("date|2027-03-15 06:00|2027-03-16 06:00", "date|2027-03-16 05:00|2027-03-16 23:59", [0, 2], None),
        ("date|01/04/2027|11/03/2027", "date|2027-04-01", [0, 1], None),
        ("date|2027-03-15|2027-03-16", "created_at|1805155200", [0, 1], "Unix times"),
        (HOURS, "date|2027-03-15 09:59|2027-03-15 10:01|2027-03-15 10:02", [1, 2], "latest values before"),
        (HOURS, "date|2027-03-15T10:00+01:00", [0, 1], "only one file has time zones"),
        ("date|2027-03-15|2027-03-16", "week,date|1,15 Mar|2,16 Mar", [1, 1], "'date' was not used"),
        ("", "week,date|1,2027-03-15|1,2027-03-16", [1, 1], None),
        ("", "month,day|3,30|3,31|4,1|4,1", [1, 1, 2], None),
        ("", "date|2027-03-15 09:00:00 +0000 UTC|2027-03-14 09:00:00 +0000 UTC", [1, 1], None),
        ("", "date|2027-03-15T09:00:00+01:00[Europe/Paris]", [1], None),
        ("week|1|2", "date|2027-01-04|2027-01-05", [1, 1], "steps in order"),
        ("", "date,round|2027-03-15,1|2027-03-15,2|2027-03-16,1", [1, 1, 1], None),
        ("", "week,date|52,2026-12-21|1,2027-01-04|1,2027-01-04", [1, 2], None),
        ("", "date|11/03/2027|01/04/2027|01/04/2027", [1, 2], "--dates month-first"),
        ("", "date,status|2027-03-15,done|2027-03-16,cancelled", [1, 1], "'status' varies"),
    ],
)
def test_the_finest_time_that_both_have(valued, matched, counts, doubt):
    found, notes = steps_of(valued, matched)
    assert found == counts and [doubt in note for note in notes] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("valued", "matched", "told"),
    [
        (HOURS, "date|2027-03-15", "nothing says which of them"),
        (HOURS, "date|2027-03-15 09:00|2027-03-15 08:00", "line 3 of the schedule has matches on 2027-03-15 08:00"),
        ("", "date|2027-03-15|2027-02-30|2027-03-17", "line 3: '2027-02-30' is no date"),
        ("", "date|2027-03-15|16/03/2027|2027-03-17", "line 3: '16/03/2027' is no date in the spelling"),
        ("", "date|13/03/2027|03/14/2027|15/03/2027", "line 3: '03/14/2027' is no date when read day-first"),
        ("", "date|2027-03-15T09:00Z|2027-03-15T10:00Z|2027-03-16T09:00", "line 4: .* only some have a time zone"),
        ("", "date|2027-03-15 09:00 IST", "line 2: the step '2027-03-15 09:00 IST'"),
        ("", "date|27-01-31|27-02-01", "line 2: the step '27-01-31'"),
        ("", "date|31032027|01042027", "line 2: '31032027' may be a date"),
        ("", "step|1|2|x|3", "line 4: the step 'x'"),
        ("", "date|01/04/2027|11/03/2027", "ambiguous; add --dates"),
        ("date|11/03/2027|01/04/2027", "date|2027-11-03", "add --dates month-first"),
    ],
)
def test_the_line_that_is_at_fault(valued, matched, told):
    with pytest.raises(InputError, match=told):
        steps_of(valued, matched)


@pytest.mark.parametrize(
    "times",
    [
        "week,date|1,2027-03-15|1,2027-03-17|2,2027-03-22|2,2027-03-23",
        "date|2027-03-15 09:00|2027-03-15 11:00|2027-03-16 09:00|2027-03-16 09:30",
        "round,date|1,2027-03-15|1,2027-03-15|1,2027-03-16|1,2027-03-16",
    ],
)
def test_a_round_is_the_longest_time_in_which_nobody_is_matched_twice(times):
    market, pairs = Market({i: {"x": 1, "y": 0} for i in "ab"}, symmetric=True), ["left,right", *STRAIGHT, *CROSSED]
    text = "\n".join(map(",".join, zip(times.split("|"), pairs)))
    assert (result := audit(market, read_schedule(io.StringIO(text)))).verdict == "fair" and result.steps == 2


def test_the_names_in_a_log():
    market = read_market(
        io.StringIO("left,right,left_value,right_value\n1.0,1.0,1,1\n2.0,1.0,5,1\n1.0,2.0,0,0\n2.0,2.0,0,0")
    )

    def audited(text, **flags):
        return audit(market, read_schedule(io.StringIO(text), **flags), mode="any")

    assert audited("step,left,right\n1,2,1").welfare == 6
    assert "--log-columns 'left=b,right=a'" in audited("step,a,b\n1,1,2").notes[0]
    assert audited("on,a,b\n1,1,2", columns="step=on,left=b,right=a").welfare == 6
    with pytest.raises(InputError, match="line 2: the column 'left' has no name"):
        audited("step,left,right\n1,,1\n2,,2")
    with pytest.raises(InputError, match="line 3 of the schedule, step 1: '7' is no left agent"):
        audited("step,left,right\n1,1,1\n1,7,2")


def test_a_log_s_page_has_its_dates(ef1):
    Path("m.json").write_text('{"left": {"a": {"x": 1}, "b": {"x": 1}}, "symmetric": true}')
    Path("log.csv").write_text(log(["2027-03-15", "2027-03-17"], [["a,x"]] * 2))
    for name in ("page.html", "page.svg"):
        ef1("report", "m.json", "log.csv", "--mode", "any", "-o", name)
    assert "2 (2027-03-17)" in Path("page.html").read_text() and "2027-03-15" in Path("page.svg").read_text()


@pytest.mark.parametrize("find_all", [False, True])
def test_an_audit_tells_the_date_of_each_step(find_all):
    same_each_day = Market({"a": {"x": 1}, "b": {"x": 1}}, symmetric=True)
    daily = read_market(io.StringIO(values(DAYS)), symmetric=True)
    for market, days in ((same_each_day, DAYS[::2]), (daily, DAYS)):
        matches = read_schedule(io.StringIO(log(days, [["a,x"]] * 3)), market=market, mode="any")
        result = audit(market, matches, mode="any", require=["EF1 for left"], find_all=find_all)
        assert result.to_json()["dates"] == list(days)
        assert days[result.fault.step - 1] == DAYS[2] and DAYS[2] in result.summary()
    assert "dates" not in audit(same_each_day, [[("a", "x")]], mode="any", find_all=find_all).to_json()


@pytest.mark.parametrize(
    ("past", "new", "overlaps"),
    [
        (DAYS[:1], DAYS[1:], False),
        (DAYS[:1], DAYS, True),
        (DAYS[1:], DAYS[:1], True),
        (["2026-11-01"], ["2026-11-01 10:00"], True),
        (["2026-11-01 09:00"], ["2026-11-01"], True),
        (["2026-11-01"], ["2026-11-02 00:00+02:00"], False),
        (["2026-11-01 09:00"], ["2026-11-01 10:00+02:00"], False),
        (["2026-11-01 09:00Z"], ["2026-11-01 10:00+02:00"], True),
    ],
)
def test_a_history_that_does_not_end_before_the_log_raises_a_doubt(past, new, overlaps):
    market = Market({name: {"x": 1, "y": 1} for name in "ab"}, symmetric=True)
    history, matches = (read_schedule(io.StringIO(log(days)), market=market) for days in (past, new))
    assert bool(audit(market, matches, after=history).notes) == overlaps


def test_later_rounds_of_the_same_day_follow_a_history_without_a_doubt():
    market = Market({"a": {"x": 1}}, symmetric=True)
    first, second = (read_schedule(io.StringIO(f"date,round,left,right\n2026-11-01,{t},a,x")) for t in (1, 2))
    assert not audit(market, second, after=first).notes and audit(market, first, after=second).notes
