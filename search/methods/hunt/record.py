"""How far a hunt has got, in a file from which it resumes."""

import json
import time
from pathlib import Path

from ....market.classes.parts import assumed_code, require_same_code
from ....market.formats.output_files import write_json
from ....market.formats.sources import FilePath
from ....market.formats.stored import claim_folder
from ....market.model.rules import definitions_of
from ....market.support.errors import InputError, counted, notice
from ....market.support.result import Document
from ....market.support.source import fingerprint, is_trusted
from .question import HuntQuestion

_NAME, _FORMAT = "hunt.json", 3
_SAVED_EVERY = 2  # seconds


class Record:
    """The first `tasks` tasks held no counterexample. Without a folder it is kept in memory only."""

    def __init__(self, question: HuntQuestion, out: FilePath | None) -> None:
        self.tasks = self.markets = self.undecided = 0
        self._saved = time.monotonic()
        self._question: Document = {
            "format": 4 if question.markets.assume else _FORMAT,
            "kind": "hunt",
            "class": question.markets.to_json(),
            "rules": question.rules.to_json(),
            "horizon": question.horizon,
        }
        self._question["format"] = 5 if definitions_of(question.rules) else self._question["format"]
        self._code = assumed_code(question.markets) if out is not None else {}
        self._file, self._source = None if out is None else Path(out, _NAME), fingerprint()
        if self._file:
            self._resume(claim_folder(self._file, self._document(), "hunt"))
            self.save()

    def _document(self) -> Document:
        counts = {"tasks": self.tasks, "markets": self.markets, "undecided": self.undecided}
        return self._question | self._code | counts | {"source": self._source}

    def _resume(self, stored: dict[str, object]) -> None:
        for key in (key for key in self._question if key != "format" and stored.get(key) != self._question[key]):
            raise InputError(
                f"{self._file} is of another question, with {key} {json.dumps(stored.get(key))}; choose another --out"
            )
        require_same_code(stored, self._code, self._file)
        numbers = [stored.get(key) for key in ("tasks", "markets", "undecided")]
        if len(whole := [number for number in numbers if type(number) is int and 0 <= number < 2**60]) < 3:
            raise InputError(f"{self._file} is damaged: tasks, markets and undecided must be whole numbers")
        if not is_trusted(stored.get("source")):
            return notice("%s was written by another source of ef1; the hunt begins again", self._file)
        self.tasks, self.markets, self.undecided = whole
        if stored["format"] == 2:  # its tasks were numbered without those of twins, so the list begins again
            self.tasks = 0
        if self.markets:
            notice("resuming: the hunt has tried %s", counted(self.markets, "market"))

    def add(self, markets: int, undecided: int) -> None:
        self.tasks, self.markets, self.undecided = self.tasks + 1, self.markets + markets, self.undecided + undecided
        if time.monotonic() > self._saved + _SAVED_EVERY:
            self.save()

    def save(self) -> None:
        self._saved = time.monotonic()
        if self._file:
            write_json(self._file, self._document())

    def __str__(self) -> str:
        return f"the hunt tried {counted(self.markets, 'market')}" + (
            f", and left {self.undecided:,} undecided" if self.undecided else ""
        )
