"""A program written against release 89a8e92 keeps working. Its surface is recorded in data/released.json."""

import json

import pytest

import surface

RELEASED = json.loads((surface.ROOT / "tests/data/released.json").read_text())


def breaks(old, new):
    """Why a call that suited the old parameters might not suit the new ones, or None."""
    positional = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
    if [name for name, *_ in new[: len(positional)]] != [name for name, *_ in positional]:
        return "the positional parameters moved"
    now = {name: (kind, default) for name, kind, default in new}
    for name, kind, default in old:
        if name not in now or now[name][0] != kind or default not in (None, now[name][1]):
            return f"{name} changed"
    added = (now[name] for name in now.keys() - {name for name, *_ in old})
    return "a new parameter is required" if any(d is None and "VAR" not in kind for kind, d in added) else None


def test_every_released_name_takes_the_same_calls():
    current = surface.signatures()
    assert RELEASED["signatures"].keys() <= current.keys()
    for name, old in RELEASED["signatures"].items():
        assert old is None or breaks(old, current[name]) is None, name


@pytest.mark.parametrize(
    "changed",
    [lambda b, a, *, c=1: 0, lambda a, b: 0, lambda a, b, *, c=2: 0, lambda a, b, *, c=1, d: 0, lambda a, *, b, c=1: 0],
)
def test_a_break_is_noticed(changed):
    old = surface.parameters(lambda a, b, *, c=1: 0)
    assert breaks(old, surface.parameters(changed))
    assert not breaks(old, surface.parameters(lambda a, b, more=0, *, c=1, d=2: 0))


def test_every_released_flag_means_the_same():
    current = surface.flags()
    for flag, old in RELEASED["flags"].items():
        new = current[flag]
        assert (new["default"], new["takes_value"]) == (old["default"], old["takes_value"]), flag
        assert new["required"] <= old["required"] and set(old["choices"] or ()) <= set(new["choices"] or ()), flag
    assert not any(new["required"] for flag, new in current.items() if flag not in RELEASED["flags"])


@pytest.mark.parametrize("command", RELEASED["answers"])
def test_every_released_key_and_exit_code_stays(command):
    old, new = RELEASED["answers"][command], surface.answer(command)
    assert (new["exit"], new["verdict"]) == (old["exit"], old["verdict"]) and set(old["keys"]) <= set(new["keys"])
