"""What counts as a step, and as fair."""

from dataclasses import asdict, dataclass
from typing import Literal

from ..support import limits
from ..support.errors import InputError, shown, whole_number
from ..support.result import Document

Mode = Literal["rounds", "time"]


@dataclass(frozen=True)
class Rules:
    """A step is a perfect matching (`rounds`) or one match (`time`), and is followed by an EF`up_to` test."""

    mode: Mode = "rounds"
    max_weight: bool = False
    up_to: int = 1

    def __post_init__(self) -> None:
        if self.mode not in ("rounds", "time"):
            raise InputError(f"the mode must be 'rounds' or 'time', not {shown(self.mode)}")
        if not isinstance(self.max_weight, bool):
            raise InputError(f"max_weight must be true or false, not {shown(self.max_weight)}")
        object.__setattr__(self, "up_to", whole_number(self.up_to, "--up-to", 1, limits.UP_TO))

    def __str__(self) -> str:
        return f"EF{self.up_to} over {self.mode}" + (" with maximum-weight steps" if self.max_weight else "")

    def to_json(self) -> Document:
        return asdict(self)

    @staticmethod
    def from_json(document: object) -> "Rules":
        if not isinstance(document, dict) or set(document) != {"mode", "max_weight", "up_to"}:
            raise InputError('"rules" needs exactly the keys mode, max_weight and up_to')
        return Rules(**document)
