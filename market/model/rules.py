"""What counts as a step, and as fair. The rules from `fairness` on are the wider ones: see `wider_rules.py`."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

from ..support import limits
from ..support.errors import InputError, shown, whole_number
from ..support.result import Document

Mode = Literal["rounds", "time"]
WIDER = {"fairness": "ef", "signed": False, "side": None, "forbid": (), "no_repeats": False, "after": ()}


@dataclass(frozen=True)
class Rules:
    """A step is a perfect matching (`rounds`) or one match (`time`), and is followed by a test of fairness."""

    mode: Mode = "rounds"
    max_weight: bool = False
    up_to: int = 1
    fairness: str | Callable[[Any], bool] = "ef"  # a predicate takes a CumulativeMatching, which imports this
    signed: bool = False
    side: Literal["left", "right"] | None = None
    forbid: Sequence[tuple[str, str]] = ()
    no_repeats: bool = False
    after: Sequence[Sequence[tuple[str, str]]] = ()
    is_wider, is_efk, _words, _wider_json = False, True, "", dict[str, Any]()  # `settle` sets these

    def __post_init__(self) -> None:
        if self.mode not in ("rounds", "time"):
            raise InputError(f"the mode must be 'rounds' or 'time', not {shown(self.mode)}")
        if not isinstance(self.max_weight, bool):
            raise InputError(f"max_weight must be true or false, not {shown(self.max_weight)}")
        object.__setattr__(self, "up_to", whole_number(self.up_to, "--up-to", 1, limits.UP_TO))
        if any(getattr(self, name) is not default for name, default in WIDER.items()):
            from .wider_rules import settle

            settle(self)

    def __str__(self) -> str:
        return self._words or f"EF{self.up_to} over {self.mode}" + " with maximum-weight steps" * self.max_weight

    def to_json(self) -> Document:
        return {"mode": self.mode, "max_weight": self.max_weight, "up_to": self.up_to, **deepcopy(self._wider_json)}

    @staticmethod
    def from_json(document: object) -> "Rules":
        if not isinstance(document, dict) or document.keys() - WIDER.keys() != {"mode", "max_weight", "up_to"}:
            raise InputError(f'"rules" needs exactly the keys mode, max_weight and up_to, or also {", ".join(WIDER)}')
        return Rules(**document)
