"""Run `pytest` in this folder."""

import pytest
from hypothesis import given, settings
from scheduler import greedy, rotate

from ef1.market import MarketClass
from ef1.verify.testing import assert_fair, assert_passes, markets


def test_rotation_is_fair_on_a_whole_class():
    assert_passes(rotate, MarketClass("2x2", "0,1,2"))


@settings(deadline=None, derandomize=True, database=None)
@given(markets("additive", "3x3"))
def test_rotation_is_fair_on_random_markets(market):
    assert_fair(rotate, market, 9)


def test_greedy_is_caught():
    with pytest.raises(AssertionError, match="A fair schedule existed"):
        assert_passes(greedy, MarketClass("2x2", "0,1", symmetric=True))
