"""A baseline, held against a log that is shorter than its own or that has grown since. And who counts as judged."""

import re

import pytest

from ef1.cli.report import write_report
from ef1.market import InputError, Market, audit

DAY = {"left": {"a": {"x": 2}, "b": {"x": 2}}, "right": {"x": {"a": 1, "b": 1}}}
TURNS = [[("a", "x")], [("b", "x")]] * 3


def measured(days, log):
    return audit(Market.from_steps(days), log, mode="any", find_all=True)


def with_a_third(value):
    return {"left": DAY["left"] | {"c": {"x": value}}, "right": {"x": {"a": 1, "b": 1, "c": value}}}


@pytest.mark.parametrize("is_released", [False, True])
@pytest.mark.parametrize("log", [TURNS[:1], [[]] * 5 + TURNS[:1], [[]] * 6])
def test_a_shorter_log_is_called_so(log, is_released):
    baseline = measured([DAY] * 6, TURNS).to_json()
    assert baseline["steps_with_matches"] == 6
    if is_released:
        del baseline["steps_with_matches"]
    compared = measured([DAY] * 6, log).against(baseline)
    (note,) = compared.to_json()["notes"]
    assert compared.verdict == "no-worse" and "shorter" in note and note in compared.summary()
    assert "notes" not in measured([DAY] * 6, TURNS).against(baseline).to_json()


@pytest.mark.parametrize("grown", [[DAY] * 6, [with_a_third(0)] * 5 + [with_a_third(1)]])
def test_the_baseline_of_a_log_that_has_grown(grown):
    baseline = measured([DAY] * 2, TURNS[:2])
    compared = measured(grown, TURNS).against(baseline)
    assert compared.verdict == "no-worse" and "2 of its 6 steps" in compared.to_json()["notes"][0]
    assert measured(grown, [*TURNS[:2], *TURNS[:1] * 4]).against(baseline).verdict == "worse"


@pytest.mark.parametrize(
    "other", [[DAY], [DAY, DAY | {"right": {"x": {"a": 1, "b": 3}}}, DAY], [with_a_third(1)] * 3, [with_a_third(0)] * 2]
)
def test_a_market_that_has_changed_is_still_refused(other):
    with pytest.raises(InputError, match="another market" if other[1:] else "values for only 1"):
        measured(other, TURNS[:1]).against(measured([DAY] * 2, TURNS[:2]))


@pytest.mark.parametrize(
    ("options", "judged"),
    [({}, 5), ({"side": "left"}, 3), ({"side": "right"}, 2), ({"require": ["EF1 for left", "PO for right"]}, 3)],
)
def test_only_those_who_are_judged_are_counted(options, judged, tmp_path):
    result = audit(Market([[1, 1]] * 3, symmetric=True), [[("1", "2")]] * 2, mode="time", find_all=True, **options)
    write_report(result, tmp_path / "log.html")
    for text in (str(result), (tmp_path / "log.html").read_text()):
        assert re.findall(r"of (\d+) agents were treated", text) == [str(judged)]


@pytest.mark.parametrize(("agents", "unnamed"), [(4, []), (6, ["2"])])
def test_those_who_are_wronged_and_not_named_are_counted(agents, unnamed):
    result = audit(Market([[1]] * agents, symmetric=True), [[("1", "2")]] * 2, mode="time", find_all=True)
    assert re.findall(r"and (\d+) more", str(result)) == unnamed
