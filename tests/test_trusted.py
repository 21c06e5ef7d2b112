"""The manual's account of what must be trusted is what the checker loads."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ef1.market import InputError, Market, Rules
from ef1.market.formats.stored import stored_market, stored_steps
from ef1.market.formats.written_schedules import indexed
from ef1.market.model.played import as_played

import trusted
from support import draw_schedule, markets, through_json


def test_the_manual_lists_what_is_loaded_and_the_core_stays_small():
    by_kind = {kind: trusted.loaded(certificate) for kind, certificate in trusted.samples().items()}
    assert trusted.manual_text(by_kind) in (trusted.ROOT / "docs/certificates.md").read_text()
    for kind in ("`lasso`", "`refutation` with `states`", "The same with maximum weight, a `drift` and a `class`"):
        assert sum(by_kind[kind].values()) <= 1200


def outcome(read, *arguments):
    try:
        result = read(*arguments)
    except InputError as error:
        return str(error)
    return result if isinstance(result, list) else (result.names, result.profiles, result.kind)


@given(markets(("static", "steps", "menu")), st.sampled_from(["rounds", "time"]), st.data())
def test_the_small_readers_agree_with_the_general_ones(market, mode, data):
    assert outcome(stored_market, through_json(market.to_json())) == outcome(Market.from_json, market.to_json())
    steps, schedule = draw_schedule(data, market, mode)
    assert stored_steps(as_played(market, Rules(mode)), through_json(schedule)) == steps


@pytest.mark.parametrize(
    "document",
    [
        {"left": [[1, 2], [3]], "right": [[1, 1], [1, 1]]},
        {"left": [[1, 2, 3]], "right": [[1], [1]]},
        {"left": [[-1]], "right": [[-1]]},
        {"left": [[-1]], "right": [[1]]},
        {"left": [["2/4"]], "right": [[True]]},
        {"left": [["1/0"]], "right": [[1]]},
        {"left": ["1"], "right": ["1"]},
        {"left": [], "right": []},
        {"left": [[1]], "right": [[1]], "extra": 1},
        {"left": {" ": {"x": 1}}, "right": {"x": {" ": 1}}},
        {"left": {"e\u0301": {"x": 1}}, "right": {"x": {"e\u0301": 1}}},
        {"left": {"a": {"x": 1, "y": 1}}, "right": {"x": {"a": 1}}},
        {"steps": []},
        {"steps": [{"left": [[1]], "right": [[1]]}], "menu": []},
    ],
)
def test_odd_markets_are_left_to_the_general_reader(document):
    assert outcome(stored_market, document) == outcome(Market.from_json, document)


@pytest.mark.parametrize("step", [["12", "34"], [["1", "2"], ["1", "4"]], [["1", "2"]], [[1, 2], [3, 4]], {"12": 0}])
def test_odd_steps_are_left_to_the_general_reader(step):
    market = Market([[0, 0]] * 2, symmetric=True)
    assert outcome(stored_steps, as_played(market, Rules()), [step]) == outcome(indexed, market, Rules(), [step])
