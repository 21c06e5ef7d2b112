"""The notions of fairness, one in each file. `notion.py` says what each must supply."""

from ...model.requirements import Requirement
from ...model.rules import Rules, sole_requirement
from .ef import EnvyFree
from .efx import Efx, Efx0
from .notion import Notion
from .predicate import OwnPredicate
from .prop1 import Prop1
from .sd_ef import SdEnvyFree

NOTIONS: dict[str, type[Notion]] = {"ef": EnvyFree, "efx": Efx, "efx0": Efx0, "prop1": Prop1, "sd-ef": SdEnvyFree}


def notions_of(rules: Rules) -> list[Notion]:
    """One for each requirement."""
    return [_notion(requirement, rules.signed) for requirement in rules.requirements]


def notion_of(rules: Rules) -> Notion:
    """For code that handles only one requirement."""
    return _notion(sole_requirement(rules), rules.signed)


def _notion(requirement: Requirement, signed: bool) -> Notion:
    return (OwnPredicate if callable(requirement.fairness) else NOTIONS[requirement.fairness])(requirement, signed)
