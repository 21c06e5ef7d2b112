"""The notions of fairness, one in each file. `notion.py` says what each must supply."""

from ...model.context import MATCHES, Nouns
from ...model.requirements import Requirement
from ...model.rules import Rules, sole_requirement
from .defined import DefinedNotion
from .ef import EnvyFree
from .ef0 import NoEnvy
from .efx import Efx, Efx0
from .eq1 import Equitable
from .mms_and_po import MaximinShare, ParetoOptimal
from .notion import Notion
from .predicate import OwnPredicate
from .prop import Prop1, Proportional
from .sd_ef import SdEnvyFree

NOTIONS: dict[str, type[Notion]] = {
    "ef": EnvyFree,
    "ef0": NoEnvy,
    "efx": Efx,
    "efx0": Efx0,
    "eq1": Equitable,
    "mms": MaximinShare,
    "po": ParetoOptimal,
    "prop": Proportional,
    "prop1": Prop1,
    "sd-ef": SdEnvyFree,
}


def notions_of(rules: Rules, nouns: Nouns = MATCHES) -> list[Notion]:
    """One for each requirement."""
    return [_notion(requirement, rules.signed, nouns) for requirement in rules.requirements]


def notion_of(rules: Rules) -> Notion:
    """For code that handles only one requirement."""
    return _notion(sole_requirement(rules), rules.signed, MATCHES)


def _notion(requirement: Requirement, signed: bool, nouns: Nouns) -> Notion:
    if isinstance(requirement.fairness, str):
        return NOTIONS[requirement.fairness](requirement, signed, nouns)
    return (DefinedNotion if requirement.definition else OwnPredicate)(requirement, signed, nouns)


def about_the_allowances(rules: Rules, nouns: Nouns) -> str:
    """For the caption of a figure."""
    notions = notions_of(rules, nouns)
    if len(notions) == 1:
        return notions[0].about_the_allowance()
    return " ".join(dict.fromkeys(f"{notion.name}: {notion.about_the_allowance()}" for notion in notions))
