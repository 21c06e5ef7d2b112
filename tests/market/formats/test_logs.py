"""Logs as they come: with absences, from long files, as data frames, and in any form of step."""

import io
import logging
from itertools import product
from pathlib import Path
from random import Random
from unittest.mock import patch

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.algorithms import run
from ef1.cli.report import write_report
from ef1.market import InputError, Market, MarketClass, audit, read_market
from ef1.market.formats.sheets.long_tables import market_from_long_table
from ef1.market.formats.sheets.reading import Reading
from ef1.search import census, search
from ef1.verify import export, solve

# Bo joins on the third day, and x is away on the fourth.
VALUES = """date,left,right,left_value,right_value
2027-01-01,Ann,x,1,1
2027-01-02,Ann,x,1,1
2027-01-03,Ann,x,1,1
2027-01-03,Bo,x,2,1
2027-01-04,Ann,y,1,1
2027-01-04,Bo,y,2,1
"""


def log(*rows):
    return "date,left,right\n" + "".join(f"2027-01-0{row}\n" for row in rows)


def audited(ef1, *rows, flags=("--mode", "any")):
    Path("values.csv").write_text(VALUES)
    Path("log.csv").write_text(log(*rows))
    return ef1("audit", "values.csv", "log.csv", *flags)


def test_nobody_envies_what_happened_before_they_joined(ef1):
    assert audited(ef1, "1,Ann,x", "2,Ann,x", "3,Ann,x")[0] == 0
    code, out, _ = audited(ef1, "3,Ann,x", "4,Ann,y")
    assert code == 1 and "at step 4, left agent Bo envies Ann by 4" in out


def test_a_match_with_someone_absent_is_an_error(ef1):
    code, _, err = audited(ef1, "2,Bo,x")
    assert code == 2 and "step 2 (2027-01-02): left agent 'Bo' is matched, but has no values then" in err
    assert "for which the market has no values" in audited(ef1, "5,Ann,x")[2]
    assert "--mode any" in audited(ef1, "1,Ann,x", flags=())[2]


def test_an_algorithm_sees_who_is_absent():
    market = read_market(io.StringIO(VALUES), mode="any")

    def everyone(state):
        return list(product(*({0, 1} - absent for absent in state.absent)))

    assert list(map(len, run(everyone, market, mode="any").schedule)) == [1, 1, 2, 2]
    assert run(lambda state: [(1, 0)], market, mode="any").fault.rule == "illegal-step"


def test_the_searches_refuse_it():
    market, markets = Market([[1]], symmetric=True), MarketClass("2x2")
    for function, *arguments in ((solve, market), (export, market, 1), (search, markets), (census, markets)):
        with pytest.raises(InputError, match="making no matches at all is fair"):
            function(*arguments, mode="any")
    with pytest.raises(InputError, match="--max-weight does not go with --mode any"):
        audit(market, [], mode="any", max_weight=True)


@pytest.mark.parametrize("library", [pd, pl])
def test_values_and_matches_as_data_frames(library):
    values, matches = (library.read_csv(io.StringIO(text)) for text in (VALUES, log("3,Ann,x", "4,Ann,y")))
    fault = audit(values, matches, mode="any").fault
    assert (fault.step, fault.envier, fault.envy) == (4, "Bo", 4)


@pytest.mark.parametrize(
    "step",
    [
        [(0, 1), (1, 2), (2, 0)],
        {0: 1, 1: 2, 2: 0},
        [1, 2, 0],
        np.array([1, 2, 0]),
        (np.arange(3), np.array([1, 2, 0])),
    ],
    ids=str,
)
@pytest.mark.parametrize("mode", ["rounds", "any"])
def test_audit_takes_every_form_that_run_takes(step, mode):
    market = Market(np.eye(3), np.ones((3, 3)))
    ran = run(lambda state: step, market, 2, mode=mode)
    assert ran.schedule[0] == (("1", "4"), ("3", "6"), ("5", "2"))
    assert audit(market, [step, step], mode=mode).fault == ran.fault is not None


def test_a_step_may_be_an_iterator_or_a_dict_of_names():
    market = Market(np.ones((4, 4)), symmetric=True)
    for steps in ([zip([0], [0]), zip([0], [1])], [{"1": "2"}, {"1": "4"}], np.array([[[0], [0]], [[0], [1]]])):
        assert audit(market, steps, mode="any").fault.step == 2


def test_numbers_that_could_be_names_or_indices():
    assert "read as names" in audit(Market(np.ones((4, 4)), symmetric=True), [[(1, 2)]], mode="any").summary()
    with pytest.raises(InputError, match="'0' is no left agent"):
        audit(Market({1: {1: 1, 2: 1}, 2: {1: 1, 2: 1}}, symmetric=True), [[(1, 1)], [(0, 1)]], mode="any")
    for columns in (([0, 1], [2, 3]), ([0, 1, 2], [2, 3, 0])):
        made = run(lambda _, step=columns: step, Market(np.ones((4, 4)), symmetric=True), 1, mode="any").schedule[0]
        assert made[:2] == (("1", "6"), ("3", "8"))


@pytest.mark.parametrize("time", ["", "T00:00:00Z", " 00:00:00+01:00"])
def test_the_dates_of_a_log_count_even_if_no_pair_is_rated_twice(ef1, time):
    rows = [f"2027-01-0{day}{time},{one},{other},1" for day, one in ((1, "Ann"), (2, "Bo")) for other in "xy"]
    Path("values.csv").write_text("\n".join(["date,left,right,value", *rows]))
    Path("log.csv").write_text(log("1,Ann,x", "1,Ann,y"))
    assert ef1("audit", "values.csv", "log.csv", "--mode", "any")[0] == 0


def test_a_missing_rating_in_a_log_is_named():
    with pytest.raises(InputError, match=r"on 2027-01-04, .* is missing") as error:
        read_market(io.StringIO(VALUES + "2027-01-04,Ann,x,1,1\n"), mode="any")
    assert "--latest" not in str(error.value)


def test_a_saved_run_keeps_its_decimals_and_row_numbers(tmp_path):
    result = run(lambda state: (0, 0), Market(np.full((2, 1), 0.53), symmetric=True), 2, mode="time")
    assert "3 (row 1) envies agent 1 (row 0) by 1.06" in write_report(result.to_json(), tmp_path / "run.tex").claim


HEADERS = ["date,left,right,left_value,right_value", "step,left,right,value", "step,side,agent,partner,value"]
ODD = ["", "NA", "1/2", " 1", "-1", "1e2", "0.10000000000000001", "1,5", "nan", "inf", "1_0", "+2", "1e999"]


def long_table(random):
    header, rows = random.choice(HEADERS), []
    for step, one, other in product((1, 2, 3), "ab", "xyz"):
        values = [str(random.choice([0, 1, 0.25, 0.1 + 0.2])) for _ in range(2)]
        if random.random() < 0.01:
            values[0] = random.choice(ODD)
        if header.startswith("date"):
            rows.append([f"2027-01-0{step}", one, other, *values])
        elif "side" in header:
            rows += [[step, "m", one, other, values[0]], [step, "s", other, one, values[1]]]
        else:
            rows.append([step, one, other, values[0]])
    if random.random() < 0.5:
        rows = [row for row in rows if not (str(row[0]).endswith("2") and "b" in row)]
    if random.random() < 0.3:
        rows = random.sample(rows, len(rows) // random.randint(2, 4))
    rows = rows[random.random() < 0.1 :] + rows[-1:] * (random.random() < 0.1)
    if random.random() < 0.5:
        random.shuffle(rows)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@settings(max_examples=300)
@given(st.integers(), st.booleans(), st.sampled_from([None, 0, 2]))
def test_the_short_cut_for_long_files_reads_what_the_ordinary_reader_does(seed, has_absences, missing):
    text, told = long_table(Random(seed)), []
    with patch.object(logging.getLogger("ef1"), "handle", lambda record: told.append(record.getMessage())):
        if quick := market_from_long_table(text, Reading({}, missing=missing, has_absences=has_absences)):
            usual = read_market(io.StringIO(text), mode="any" if has_absences else None, missing=missing)
            assert (quick, quick.context.steps, quick.context.sides) == (
                usual,
                usual.context.steps,
                usual.context.sides,
            )
            assert [each.absent for each in quick.profiles] == [each.absent for each in usual.profiles]
            assert told == told[:1] * 2


def test_the_short_cut_is_taken():
    taken = [market_from_long_table(long_table(Random(seed)), Reading({}, has_absences=True)) for seed in range(20)]
    assert 5 < sum(map(bool, taken)) < 20
