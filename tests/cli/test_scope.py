"""A verdict says exactly what was covered, and of what, and help offers only what works."""

import json
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from ef1.cli.report.charts import envy_chart
from ef1.cli.report.stored_subjects import subject_of
from ef1.market import InputError, Market, MarketClass
from ef1.search import census, search
from ef1.verify import check, export_coq, solve

ONE_STEP = Market([[1, 0], [1, 0]], [[1, 0], [0, 1]])


def test_a_figure_about_a_part_names_the_part():
    markets = MarketClass("3x1", "-1,-2,-3,-4,-5,-8,-10", signed=True, symmetric=True, dynamic="offline")
    limit = search(markets, mode="time", signed=True, horizon=9, timeout=0.5).limit
    assert "while trying only the values {-10, -8}" in limit


@pytest.mark.slow
def test_an_offline_class_that_cannot_be_exhausted_goes_on_to_longer_sequences():
    found = search(MarketClass("2x1", "any", dynamic="offline"), mode="time", fairness="efx")
    assert (found.verdict, found.longest) == ("counterexample", 2)


def test_the_least_k_of_a_long_horizon_starts_no_process(monkeypatch):
    monkeypatch.setattr("subprocess.Popen", None)
    solution = solve(ONE_STEP, forbid=[("1", "2")], horizon=150, up_to="least")
    assert solution.rules.up_to == 150 and "no smaller k" in check(solution.certificate()).claim
    assert solve(Market([[0, 1]], [[1], [1]]), mode="time", up_to=3, forbid=[("1", "4")]).longest == 3


def test_that_no_k_lasts_is_certified():
    solution = solve(ONE_STEP, no_repeats=True, horizon=3, up_to="least")
    assert (
        "no greater k makes it possible" in solution.summary() and "No greater k" in check(solution.certificate()).claim
    )
    assert "No greater k" not in check(solve(ONE_STEP, no_repeats=True, horizon=3, up_to=2).certificate()).claim


def test_a_census_without_repeats_ends_where_the_pairs_do(tmp_path):
    result = census(MarketClass("2x2"), no_repeats=True, impossible=tmp_path / "none.jsonl")
    assert (list(result.outcomes), result.to_json()["horizon"]) == (["feasible"], 2) and "for 2 steps" in str(result)
    assert not Path(tmp_path / "none.jsonl").read_text()
    strict = census(MarketClass("2x2", "0,1,2"), no_repeats=True, fairness="efx0", mode="time")
    found = search(MarketClass("2x2", "0,1,2"), no_repeats=True, fairness="efx0", mode="time", find_all=True)
    assert strict.classes - strict.outcomes["feasible"].classes == len(found.markets) > 0


@pytest.mark.slow
def test_a_history_that_coq_would_not_get_through_is_refused():
    history = [[("1", "2"), ("3", "4")], [("1", "4"), ("3", "2")]] * 12_000
    with pytest.raises(InputError, match="its history has 48,000 matches"):
        export_coq(solve(ONE_STEP, after=history, horizon=1).certificate())


def test_the_envy_chart_starts_from_the_history():
    certificate = solve(ONE_STEP, after=[[("1", "2"), ("3", "4")]] * 2, horizon=2).certificate()
    envy_chart(part := Figure().subfigures(), subject_of(json.loads(json.dumps(certificate)), "claim"))
    starts = {(line.get_label(), line.get_ydata()[0]) for line in part.axes[0].lines[1:]}
    assert starts == {("envy", 2), ("allowance", 1)}


def test_help_offers_no_flag_that_is_refused(ef1):
    for command, refused in (("search", ["--forbid", "--after"]), ("census", ["--forbid", "--after", "--dynamic"])):
        assert not any(flag in ef1(command, "--help")[1] for flag in refused)
    assert "--forbid" in ef1("test", "--help")[1]
