import json
from pathlib import Path

import pytest

from ef1.algorithms import run
from ef1.market import InputError, Market, audit
from ef1.verify.testing import assert_no_worse

ITEMS = {item: {"ann": 0, "bo": 0, "cy": 0} for item in "xy"}
MARKET = Market({"ann": {"x": 1, "y": 5}, "bo": {"x": 1, "y": 5}, "cy": {"x": 1, "y": 0}}, ITEMS)


def measured(matches, market=MARKET, **rules):
    names = {"a": "ann", "b": "bo", "c": "cy"}
    schedule = [[(names[one], other)] for one, other in matches.split()]
    return audit(market, schedule, mode="any", find_all=True, **rules)


@pytest.mark.parametrize(
    ("before", "now", "worse"),
    [
        ("ax ax", "ax ax", ()),
        ("ax ax ax", "ax ax bx", ()),
        ("ax bx", "ax ax", ("least_up_to", "unfair_agents", "worst_excess")),
        ("ax ax", "ay ay", ("worst_excess",)),
        ("ay ay", "ax ax", ("unfair_agents",)),
        ("ay ay ax ax bx", "ay by ax ax ax ax ax", ("least_up_to",)),
    ],
)
def test_each_measure_counts(before, now, worse):
    compared = measured(now).against(measured(before))
    assert compared.worse == worse and bool(compared) == (not worse)
    assert compared.to_json()["verdict"] == ("worse" if worse else "no-worse")


def test_the_assertion_says_what_got_worse_and_for_whom():
    assert_no_worse(measured("ax bx"), measured("ax ax").to_json())
    with pytest.raises(AssertionError, match=r"(?s)worst excess of envy is 5, and was 1.*left agent bo: 5, and was 1"):
        assert_no_worse(measured("ay ay"), measured("ax ax"))


def test_a_baseline_of_another_question_is_refused():
    other = Market({"ann": {"x": 1, "y": 5}, "bo": {"x": 1, "y": 5}, "cy": {"x": 1, "y": 1}}, ITEMS)
    for baseline, why in (
        (measured("ax", other), "of another market"),
        (measured("ax", up_to=2), "under other rules"),
        (audit(MARKET, [], mode="any"), "no baseline"),
        ({"by_step": 3}, "no baseline"),
    ):
        with pytest.raises(InputError, match=why):
            measured("ax").against(baseline)
    with pytest.raises(InputError, match="find_all=True"):
        assert_no_worse(audit(MARKET, [], mode="any"), measured("ax"))


def test_the_order_of_the_agents_does_not_make_another_market():
    backward = {
        side: {one: dict(reversed(row.items())) for one, row in reversed(rows.items())}
        for side, rows in MARKET.to_json().items()
    }
    assert measured("ax", Market.from_json(backward)).against(measured("ax"))


def test_a_crash_or_a_forbidden_pair_is_never_no_worse():
    def crashes(state):
        return [(0, 1 // (1 - len(state.past)))]

    baseline = run(lambda state: [(0, 0)], MARKET, 3, mode="any", find_all=True)
    assert "ZeroDivisionError" in run(crashes, MARKET, 3, mode="any", find_all=True).against(baseline).summary()
    rules = {"forbid": [("bo", "x")]}
    assert measured("ax bx", **rules).against(measured("ax ax", **rules)).verdict == "worse"


def test_on_the_command_line(ef1):
    Path("m.json").write_text(json.dumps(MARKET.to_json()))
    for name, partner in (("old", "x"), ("new", "y")):
        Path(f"{name}.csv").write_text(f"step,left,right\n1,ann,{partner}\n3,ann,{partner}\n")
    code, baseline, _ = ef1("audit", "m.json", "old.csv", "--mode", "any", "--all", "--json")
    assert code == 1 and [row["unfair_agents"] for row in baseline["by_step"]] == [0, 0, 2]
    Path("b.json").write_text(json.dumps(baseline))
    assert ef1("audit", "m.json", "old.csv", "--mode", "any", "--against", "b.json")[0] == 0
    code, out, _ = ef1("audit", "m.json", "new.csv", "--mode", "any", "--against", "b.json", "--by-step", "s.csv")
    assert code == 1 and out.startswith("worse: ") and "is 10, and was 2" in out
    assert Path("s.csv").read_text().splitlines()[-1] == "3,1,1,5,2,10"
