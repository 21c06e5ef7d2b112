"""Run `pytest` in this folder. The manual's page on logs says how baseline.json was made."""

from pathlib import Path

import pytest
from matcher import matches, scores, write

from ef1.cli.report import write_report
from ef1.market import audit, read_market, read_schedule
from ef1.verify.testing import assert_no_worse

BASELINE = Path(__file__).with_name("baseline.json")


def audited(folder, balance):
    market = read_market(write(folder / "scores.csv", scores()), mode="any")
    schedule = read_schedule(write(folder / "matches.csv", matches(balance)), mode="any")
    return audit(market, schedule, mode="any", find_all=True)


def test_the_matcher_is_no_less_fair_than_before(tmp_path):
    result = audited(tmp_path, balance=0.3)
    print(write_report(result, tmp_path / "log.html"))  # pytest shows where the page is if the test fails
    assert_no_worse(result, BASELINE)


def test_a_matcher_without_the_balance_is_caught(tmp_path):
    with pytest.raises(AssertionError, match="worse: the least k for EFk"):
        assert_no_worse(audited(tmp_path, balance=0), BASELINE)
