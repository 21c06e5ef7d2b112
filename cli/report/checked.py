"""The shape of a certificate that the checker has accepted."""

from typing import TypedDict

from ...market.model.profile import Side
from ...market.support.result import Document, Json

Branches = list[list[tuple[int, int]]]  # for each state: a step's number, and the state that it leads to


class StoredLasso(TypedDict):
    prefix: list[Json]
    loop: list[Json]


class StrategyState(TypedDict):
    envy: list[list[int | str]]
    replies: list[tuple[int, int]]  # for each profile: the step's number, and the next state


class Certificate(StoredLasso):
    """Each kind has some of these keys."""

    kind: str
    market: Document
    horizon: int | None
    schedule: list[Json]
    drift: list[tuple[Side, str, str, int]]
    steps: list[Json]
    states: Branches | list[StrategyState]
    picks: list[int]
    lassos: list[StoredLasso]
    table: list[Document]
