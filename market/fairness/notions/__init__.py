"""The notions of fairness, one in each file. `notion.py` says what each must supply."""

from ...model.rules import Rules
from .ef import EnvyFree
from .efx import Efx, Efx0
from .notion import Notion
from .predicate import OwnPredicate
from .prop1 import Prop1
from .sd_ef import SdEnvyFree

NOTIONS: dict[str, type[Notion]] = {"ef": EnvyFree, "efx": Efx, "efx0": Efx0, "prop1": Prop1, "sd-ef": SdEnvyFree}


def notion_of(rules: Rules) -> Notion:
    return OwnPredicate(rules) if callable(rules.fairness) else NOTIONS[rules.fairness](rules)
