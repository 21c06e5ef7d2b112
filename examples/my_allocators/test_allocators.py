"""Run `pytest` in this folder."""

import pytest
from allocators import poorest_picks, round_robin, to_the_poorest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.verify import judge
from ef1.verify.testing import assert_allocates


def test_round_robin_is_ef1_for_all_real_values():
    assert_allocates(round_robin, agents="2..3", items="1..4", exhaustive=True)


def test_the_online_rule_is_ef1_if_all_agree():
    assert_allocates(to_the_poorest, agents="2..3", items="1..5", dynamic="online", identical=True)


def test_letting_the_poorest_pick_is_caught():
    with pytest.raises(AssertionError, match="envies"):
        assert_allocates(poorest_picks, agents="2..3", items="1..4")


@settings(deadline=None, derandomize=True, database=None)
@given(st.lists(st.lists(st.integers(0, 100), min_size=10, max_size=10), min_size=2, max_size=5))
def test_round_robin_on_tables_of_ones_own(v):
    assert judge(v, round_robin(v), ["EF1 at end", "PROP1 at end"])
