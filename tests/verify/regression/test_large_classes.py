"""Past 12 agents on a side a class is sampled, and a failure is saved and not printed."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings

from ef1.market import InputError, Market, MarketClass, audit, generate
from ef1.search import census, search
from ef1.verify import check, check_algorithm, replay
from ef1.verify.testing import assert_fair, assert_passes, markets

pytestmark = pytest.mark.usefixtures("ef1")  # which has a temporary folder of its own


def same_partners(state):
    return range(len(state.left))


def crashes_late(state):
    return range(len(state.left) // (len(state.past) < 5))


def test_a_pass_is_only_sampled():
    result = check_algorithm("symmetric-binary", MarketClass("20x20", symmetric=True, dynamic="online"), samples=3)
    assert result.verdict == "pass" and not result.exhaustive
    assert (
        result.scope.startswith("sampled, not exhaustive (a class with more than 12") and "3 runs of 21" in result.scope
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "rules"),
    [
        ({}, {}),
        ({"values": "any", "dynamic": "offline"}, {"mode": "any"}),
        ({"dynamic": "online"}, {"fairness": "efx"}),
    ],
)
def test_a_failure_replays_and_the_first_fault_comes_before_a_crash(options, rules):
    result = check_algorithm(crashes_late, MarketClass("13x13", **options), **rules)
    assert result.verdict == "fail" and result.fault.rule == "envy" and len(str(result)) < 1000
    assert audit(result.market, result.schedule, **rules).fault == result.fault
    assert len(result.schedule) == result.fault.step and replay(crashes_late, result.to_json()).fault == result.fault


def test_the_rest_of_ef1_refuses_a_large_class():
    for use in (
        search,
        census,
        list,
    ):
        with pytest.raises(InputError, match="each side of --size"):
            use(MarketClass("13x2"))
    trivial = search(MarketClass("12x2"), horizon=1).certificate()
    assert "each side of --size" in check(trivial | {"class": MarketClass("13x2").to_json()}).reason


def saved_in(error):
    return json.loads(Path(re.search(r"saved in (.*), which", str(error.value))[1]).read_text())


@pytest.mark.slow
def test_a_failing_assertion_names_the_fault_and_the_file():
    market = generate("additive", "50x50", steps=30)
    with pytest.raises(AssertionError, match="unfair: at step 2, left agent") as error:
        assert_fair(same_partners, market)
    assert len(str(error.value)) < 500 and Market.from_json(saved_in(error)["market"]) == market
    with pytest.raises(AssertionError, match="fail: same_partners breaks") as error:
        assert_passes(same_partners, MarketClass("2x2"))
    assert replay(same_partners, saved_in(error)).verdict == "fail"


def test_hypothesis_leaves_one_file_with_its_last_failure(tmp_path):
    @given(markets("additive", "2x2"))
    def is_fair(market):
        assert_fair(same_partners, market, 2)

    with pytest.raises(AssertionError) as error:
        is_fair()
    assert repr(Market.from_json(saved_in(error)["market"])) in str(error.value)
    assert len(list(tmp_path.glob("ef1-failure-*"))) == 1


@pytest.mark.parametrize(("family", "values"), [("additive", None), ("symmetric", "1/2,300")])
def test_large_markets_pass_the_health_checks(family, values):
    @settings(suppress_health_check=[], max_examples=12)
    @given(markets(family, "50x50", steps=30, values=values))
    def is_in_the_class(market):
        assert (market.size, len(market.profiles)) == ((50, 50), 30)
        assert market.profiles[0].is_symmetric() or family == "additive"

    is_in_the_class()
