"""What a check has shared with the engines, and how far it has consulted the plain definition.

A slip in shared code could fool an engine and the checker alike. README.md, in this folder, says what guards each.
"""

from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

from ...market.support.result import Document


class Shared(Enum):
    ALLOWED_STEPS = "allowed-steps"
    RUNNING_SUMS = "running-sums"
    FORMULA = "formula"
    DRIFT_ARITHMETIC = "drift-arithmetic"
    SLACK = "slack"
    WITNESS_SEARCH = "witness-search"
    FACTOR_GAP = "factor-gap"
    WELFARE_BOUND = "welfare-bound"
    WELFARE_SEARCH = "welfare-search"
    CLASS_RULES = "class-rules"
    CLASS_FORMULA = "class-formula"
    INTERPRETER = "interpreter"


@dataclass
class Shares:
    """The code that a check has shared `with_the_engines`, and how many steps the plain definition has judged.

    `plain_definition` is "whole" if that has decided all of the claim again, and otherwise "part" or "none".
    """

    with_the_engines: set[Shared] = field(default_factory=set)
    steps_judged: int = 0
    has_unseen_parts: bool = False

    def uses(self, *code: Shared) -> None:
        self.with_the_engines.update(code)

    @property
    def plain_definition(self) -> Literal["whole", "part", "none"]:
        if not self.has_unseen_parts:
            return "whole"
        return "part" if self.steps_judged else "none"

    def to_json(self) -> Document:
        return {
            "with_the_engines": [each.value for each in Shared if each in self.with_the_engines],
            "plain_definition": self.plain_definition,
            "steps_judged": self.steps_judged,
        }
