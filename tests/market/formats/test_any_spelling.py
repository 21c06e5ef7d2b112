"""A dated log gets the same measures however it is written, and a clean sheet the same market whatever its names."""

import csv
import io
import json
from datetime import UTC, date, datetime, timedelta, timezone
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import InputError, Market, audit, read_market, read_schedule

from support import ROOT
from tables import CONTAINERS

CASES = ROOT / "tests/cases/reading"
EXPECTED = json.loads((CASES / "expected.json").read_text())
# Those that cannot be read for certain, each with what the message or the doubt must name.
REFUSED = {"04": "--dates", "32a": "V = -", "32b": "^{T}", "33a": "[,3]", "33b": "B =", "35": "@{.}"}
DOUBTED = {"11": "--log-where matched=VALUE", "30": "--columns agent=Driver", "31": "if it is a header"}
SETTLED_BY = {"04": ["--dates=day-first"], "11": ["--log-where=matched=1"], "30": ["--columns=agent=Driver"]}


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case(name, ef1):
    right, number = EXPECTED[name]["right"], name.partition("-")[0]
    words = [CASES / word if word.startswith(number) else word for word in EXPECTED[name]["args"]]
    code, printed, errors = ef1(*words)
    if number in REFUSED:
        assert code == 2 and REFUSED[number] in errors.splitlines()[-1]
    if number in DOUBTED:
        assert DOUBTED[number] in printed["notes"][0]
    if number in SETTLED_BY:
        printed = ef1(*words, *SETTLED_BY[number])[1]
        assert "notes" not in printed
    elif number in REFUSED | DOUBTED:
        return
    if "left" in right:
        assert printed["market"]["left"] == right["left"]
    else:
        measures = [{key: step[key] for key in right["by_step"][0]} for step in printed["by_step"]]
        assert (printed["verdict"], measures, printed.get("notes")) == (right["verdict"], right["by_step"], None)


def days_since_1899(moment):
    days = (moment.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(1)
    return f"{days:.12g}"


DAYS = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d.%m.%y", "%d %b %Y", "%B %d, %Y", "%a, %d %b %Y", "%d-%b-%y"]
EITHER_WAY = ["%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", lambda t: f"{t.month}/{t.day}/{t.year} 0:00"]
TIMES = ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S.%f", "%d.%m.%Y %H:%M", "%b %d, %Y %I:%M %p"]
TIMES += [days_since_1899, "%Y-%m-%dT%H:%M:%S%z", lambda t: f"{t:%Y/%m/%d %I:%M:%S %p} GMT+1"]
TIMES_EITHER_WAY = ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"]
INSTANTS = [datetime.isoformat, lambda t: f"{t.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"]
INSTANTS += [lambda t: str(t.astimezone(timezone(timedelta(hours=-11)))), lambda t: f"{t.timestamp():.0f}"]
BESIDE = {"week": lambda t: t.isocalendar().week, "day": lambda t: f"{t:%a}", "month": lambda t: t.month}


def written(moment, spelling):
    return spelling(moment) if callable(spelling) else moment.strftime(spelling)


def as_file(draw, rows, container):
    order = draw(st.permutations(list(rows[0])))
    rows = draw(st.sampled_from([rows, rows[::-1]]) | st.permutations(rows))
    return io.BytesIO(CONTAINERS[container]([order, *([str(row[header]) for header in order] for row in rows)]))


@st.composite
def logs(draw):
    """The two files, their flags, the market and steps that they mean, and whether day and month may be confused."""
    first = datetime.combine(draw(st.dates(date(2026, 12, 1), date(2027, 12, 31))), datetime.min.time())
    first, kind = (
        first.replace(tzinfo=timezone(timedelta(hours=1))),
        draw(st.sampled_from(["days", "rounds", "instants"])),
    )
    days = sorted(draw(st.sets(st.integers(0, 12), min_size=2, max_size=3)))
    steps = [
        (first + timedelta(day, hours=7 * n * (kind == "instants")), n)
        for day in days
        for n in (1, 2)[: 1 + (kind != "days")]
    ]
    names = draw(st.sampled_from([(["Ann", "Bo"], ["Xia", "Yan"]), (["1", "2"], ["1", "2"])]))
    headers = draw(
        st.sampled_from([("date", "left", "right"), ("day", "left", "right"), ("match_date", "driver", "rider")])
    )
    by_day = [*DAYS, days_since_1899, *EITHER_WAY]
    has_times = kind == "days" and draw(st.booleans())
    spellings = [
        draw(st.sampled_from(INSTANTS if kind == "instants" else by_day)),
        draw(st.sampled_from(INSTANTS if kind == "instants" else TIMES + TIMES_EITHER_WAY if has_times else by_day)),
    ]
    beside = [draw(st.sets(st.sampled_from(sorted(BESIDE.keys() - set(headers))), max_size=2)) for _ in range(2)]

    def row(file, moment, number, pair):
        cells = dict(zip(headers, [written(moment, spellings[file]), *pair]))
        return (
            cells
            | {name: BESIDE[name](moment) for name in sorted(beside[file])}
            | ({"round": number} if kind == "rounds" else {})
        )

    values, log, profiles, schedule, value = [], [], [], [], st.integers(0, 9)
    for moment, number in steps:
        rated = {pair: (draw(value), draw(value)) for pair in product(*names)}
        values += [row(0, moment, number, pair) | {"u": u, "v": v} for pair, (u, v) in rated.items()]
        left = {i: {k: rated[i, k][0] for k in names[1]} for i in names[0]}
        profiles.append(Market(left, {k: {i: rated[i, k][1] for i in names[0]} for k in names[1]}))
        schedule.append(draw(st.lists(st.sampled_from(list(rated)), min_size=moment == steps[-1][0], max_size=3)))
        minutes = st.integers(0, 1439 * has_times)
        log += [row(1, moment + timedelta(minutes=draw(minutes)), number, pair) for pair in schedule[-1]]
    container = draw(st.sampled_from(["csv", "csv", "semicolons", "tabs"]))
    columns = {"left": headers[1], "right": headers[2], "left_value": "u", "right_value": "v"}
    is_unclear = any(spelling in EITHER_WAY + TIMES_EITHER_WAY for spelling in spellings)
    return as_file(draw, values, container), as_file(draw, log, container), columns, profiles, schedule, is_unclear


def measures(result):
    return result.verdict, list(result.by_step), sorted(map(str, result.by_agent))


@pytest.mark.slow
@pytest.mark.parametrize("examples", [100, 3000])
def test_a_dated_log_gets_the_same_measures_or_a_question(examples):
    outcomes = []

    @settings(max_examples=examples)
    @given(logs(), st.booleans())
    def holds(case, knows_the_market):
        values, log, columns, profiles, schedule, is_unclear = case
        right = measures(audit(Market.from_steps(profiles), schedule, mode="any", find_all=True))
        try:
            market = read_market(values, columns=columns, mode="any")
            steps = read_schedule(log, mode="any", market=market if knows_the_market else None)
            result = audit(market, steps, mode="any", find_all=True)
        except InputError as error:
            assert is_unclear and "--dates" in str(error)
            outcomes.append("asked")
            return
        outcomes.append("right" if measures(result) == right else "doubted")
        assert outcomes[-1] == "right" or (is_unclear and any("--dates" in note for note in result.notes))

    holds()
    assert outcomes.count("right") > 0.85 * len(outcomes)


WORDS = (
    "Ending Any Max Total Sum All None Nobody Time Date Day Week Step Round Year Age Status Progress Tags Score Notes "
)
WORDS += (
    "Comments Email Phone ID Index Row No Yes Maybe True Capacity Student Name Mean Price Value Left Choice First Kites"
)
ORDINARY = [*WORDS.split(), "9.00", "9.30", "10:00", "9/27", "2027-03-15", "15.03.27", "Mon 9am", "2027-03-15 09:00"]
ORDINARY += [
    "101",
    "102",
    "2.5",
    "+447700900412",
    "50%",
    "1st",
    "Leeds to York",
    "York to Leeds",
    "Fish; chips",
    "a = b",
]
ORDINARY += [
    "Can robots learn to walk?",
    "Why not?",
    "Who are you?",
    "I like it",
    "Don't care",
    "First choice",
    "Rank 1",
]
ORDINARY += ["Start time", "Network ID", "Room [A]", "Q1 - sales", "ann@example.org", "---", "(blank)", "Last name"]


def in_layout(layout, left, right, values, corner):
    pairs = [(i, k, values[row][at]) for row, i in enumerate(left) for at, k in enumerate(right)]
    matrix = [[corner, *right], *([name, *row] for name, row in zip(left, values))]
    turned = [[corner, *left], *([name, *row] for name, row in zip(right, zip(*values)))]
    ratings = [row for i, k, v in pairs for row in (["l", i, k, v], ["r", k, i, v])]
    people = [[i, "l", *[""] * len(left), *row] for i, row in zip(left, values)]
    people += [[k, "r", *row, *[""] * len(right)] for k, row in zip(right, zip(*values))]
    return {
        "one-sided": ([matrix], {"one_sided": True}),
        "symmetric": ([matrix], {"symmetric": True}),
        "two sheets": ([matrix, turned], {}),
        "pairs": ([[["left", "right", "value"], *pairs]], {}),
        "ratings": ([[["side", "agent", "partner", "value"], *ratings]], {}),
        "survey": ([[["agent", "side", *left, *right], *people]], {"columns": "agent=agent"}),
    }[layout]


def as_csv(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return io.StringIO(text.getvalue())


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("examples", [300, 10_000])
def test_a_clean_sheet_gets_the_same_market_whatever_its_names(examples):
    @settings(max_examples=examples)
    @given(
        st.lists(st.sampled_from(ORDINARY), min_size=4, max_size=8, unique=True),
        st.sampled_from(["one-sided", "one-sided", "symmetric", "two sheets", "pairs", "ratings", "survey"]),
        st.sampled_from(["Agent", "", "Your name"]),
        st.randoms(),
    )
    def holds(names, layout, corner, random):
        cut = random.randint(2, len(names) - 2)
        left, right = names[:cut], names[cut:]
        values = [[random.randint(0, 5) for _ in right] for _ in left]
        sheets, flags = in_layout(layout, left, right, values, corner)
        market = read_market(as_csv(sheets[0]), right=as_csv(sheets[1]) if sheets[1:] else None, **flags)
        assert market.to_json()["left"] == {i: dict(zip(right, row)) for i, row in zip(left, values)}

    holds()


@pytest.mark.parametrize("kind", ["float32", "category", "Float32", "float64"])
def test_floats_in_a_frame_keep_their_decimals(kind):
    value = pd.Series([0.1, 0.3], dtype="float32" if kind != "float64" else kind).astype(kind)
    frame = pd.DataFrame({"left": ["Ann", "Bo"], "right": ["Xia", "Xia"], "value": value})
    assert read_market(frame).to_json()["left"] == {"Ann": {"Xia": "1/10"}, "Bo": {"Xia": "3/10"}}
    assert frame["value"].dtype == kind


@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("side", [2, 30])
def test_numpy_s_options_for_printing_change_nothing(kind, side):
    array = (np.arange(side * side).reshape(side, side) / 7).astype(kind)

    def markets():
        frame = pd.DataFrame({"left": range(side), "right": "x", "value": array[1]})
        tables = array, list(map(list, array)), pd.DataFrame(array)
        return [Market(each, symmetric=True).left for each in tables], read_market(frame).left

    usual = markets()
    with np.printoptions(legacy="1.13"):
        assert markets() == usual


def test_a_filter_on_a_log_is_called_by_its_own_flag_and_may_be_repeated(ef1, tmp_path):
    (tmp_path / "m.json").write_text('{"left": {"a": {"x": 1}, "b": {"x": 1}}, "symmetric": true}')
    (tmp_path / "log.csv").write_text("step,left,right,state\n1,a,x,done\n2,a,x,void\n2,b,x,paid\n")
    words = "audit", "m.json", "log.csv", "--mode", "any", "--json"
    for wrong in ("state=done,paid", "state"):
        code, _, errors = ef1(*words, "--log-where", wrong)
        assert code == 2 and "--log-where" in errors and "--where" not in errors
    _, result, errors = ef1(*words, "--log-where", "state=done", "--log-where", "state=paid")
    assert (result["verdict"], result["welfare"]) == ("fair", 4) and "1 row by --log-where" in errors
