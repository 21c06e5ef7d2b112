"""Rules hold a tuple of requirements, of which the released keywords make exactly one."""

import pickle
from dataclasses import asdict, astuple, fields, replace

import pytest

from ef1.cli import arguments
from ef1.market import InputError, Rules
from ef1.market.fairness.rule_properties import EFK_FORM, PAPERS_RULES, holds
from ef1.market.model.keywords import FurtherRules
from ef1.market.model.requirements import Requirement
from ef1.market.model.rules import last_checkpoint, next_checkpoint, period, sole_requirement
from ef1.verify import solve

from support import FIGURE_4, through_json

ONE = Rules("time", fairness="efx", side="left", every=2, factor="1/2")
TWO = Rules("time", require=["1/2-EFX for left every 2", Requirement(fairness="sd-ef", up_to=2, every=3)])


def test_the_released_keywords_make_one_requirement():
    assert ONE.requirements == TWO.requirements[:1] == (sole_requirement(ONE),)
    assert Rules("time", require=[str(*ONE.requirements)] * 2) == ONE and "require" not in ONE.to_json()
    assert replace(ONE, every=4).requirements == (replace(*ONE.requirements, every=4),)


@pytest.mark.parametrize("rules", [ONE, TWO])
def test_rules_survive_every_way_of_copying_them(rules):
    copies = Rules.from_json(through_json(rules.to_json())), pickle.loads(pickle.dumps(rules)), replace(rules)
    assert all((copy, copy.requirements) == (rules, rules.requirements) for copy in copies)


def test_a_program_may_hand_on_the_fields():
    assert Rules(*astuple(ONE)) == solve(FIGURE_4, horizon=2, **asdict(ONE)).rules == ONE


def test_several_requirements():
    assert str(TWO) == "1/2-EFX for left every 2 and SD-EF2 every 3 over time" and period(TWO) == 6
    assert [last_checkpoint(TWO, t) for t in range(7)] == [0, 0, 2, 3, 4, 4, 6]
    assert [next_checkpoint(TWO, t) for t in range(7)] == [2, 2, 3, 4, 6, 6, 8]
    with pytest.raises(InputError, match="for a single requirement"):
        sole_requirement(TWO)


@pytest.mark.parametrize(
    "options",
    [
        {"require": "EF1"},
        {"require": ["EF1 for all"]},
        {"require": ["EFX2"]},
        {"require": ["1/2-SD-EF1"]},
        {"require": [Requirement(fairness=bool)]},
        {"require": ["2-EF1"]},
        {"fairness": "prop"},
        {"require": ["EF1", "EFX"], "side": "left"},
    ],
)
def test_what_has_no_meaning_is_refused(options):
    with pytest.raises(InputError):
        Rules(**options)


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="unexpected keyword"):
        solve(FIGURE_4, fairnes="efx")


UNUSUAL = {"fairness": "efx", "signed": True, "side": "left", "forbid": [("1", "2")], "no_repeats": True}
UNUSUAL |= {"after": [[("1", "2")]], "every": 2, "factor": "1/2", "require": ["EF1", "EF2"], "lookahead": 1}
UNUSUAL |= {"define": "def own(v, X):\n    return True"}


@pytest.mark.parametrize("name", [field.name for field in fields(Rules)[3:]])
def test_each_further_rule_takes_a_property_away(name):
    """A rule that is added without that would be ignored by every shortcut."""
    rules = Rules(**{name: UNUSUAL[name]} | ({"require": ["own"]} if name == "define" else {}))
    assert holds(Rules(), PAPERS_RULES) and not holds(rules, PAPERS_RULES) and holds(rules, EFK_FORM) == rules.is_efk


def test_each_rule_has_its_keyword_and_its_flag():
    names = {field.name for field in fields(Rules)}
    assert names == {"mode", "max_weight", "up_to", "lookahead", *FurtherRules.__annotations__}
    given = arguments.parser().parse_args(["solve", "-"])
    assert all(getattr(given, name) in (getattr(Rules, name), None) for name in names)
