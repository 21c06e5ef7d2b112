"""The folder in which a proof by cases is kept, so that it can go on later. Nothing that is read from it is believed.

Each question has a folder of its own inside the user's. `plan.json` says how the formula has grown and how it is
divided, and each settled case has a file. Whoever reads a case must check it.
"""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from ....market.formats.json_files import read_json
from ....market.formats.output_files import make_folder, write_json
from ....market.formats.sources import FilePath
from ....market.support.errors import InputError, notice
from ....market.support.result import Document
from ....verify.checker.classes.inequalities import ProofOfACase, require_a_cover
from ....verify.checker.classes.linear_formula import Steps
from ....verify.checker.untrusted import Rejected, entries, field, index, require, rows
from .growing_formula import GrowingFormula
from .writing import case_json

Given = tuple[int, ...]  # the literals of a case
_PLAN, _FORMAT = "plan.json", 5


class CaseFolder:
    """Without `out`, it holds nothing and keeps nothing."""

    def __init__(self, out: FilePath | None, grown: GrowingFormula) -> None:
        self._grown, formula = grown, grown.formula
        self._path: Path | None = None
        self._division: list[Given] = []
        self.schedules: list[Steps] = []  # which were found before
        if out is not None:
            question = {"class": formula.markets.to_json(), "rules": formula.rules.to_json()}
            self._question: Document = {"format": _FORMAT, "kind": "cases", **question, "horizon": formula.horizon}
            self._path = Path(out, f"length-{formula.horizon}-{_digest(self._question)}")
            self._read_the_plan(self._path / _PLAN)

    def _read_the_plan(self, file: Path) -> None:
        if not file.exists():
            return
        formula = self._grown.formula
        try:
            plan, moves = read_json(file), formula.moves
            numbers = rows(field(plan, "schedules", list), '"schedules"', formula.horizon)
            schedules = [tuple(moves[index(number, len(moves), "step")] for number in each) for each in numbers]
            require(all(map(formula.is_legal, schedules)), "a schedule makes a pair twice")
            division = [tuple(entries({"cases": each}, "cases", int)) for each in field(plan, "cases", list)]
            require_a_cover(division)
        except (InputError, Rejected) as fault:
            return notice("%s is damaged, so its proof begins again: %s", file, fault)
        self.schedules, self._division = schedules, division

    @property
    def has_a_division(self) -> bool:
        return bool(self._division)

    def division(self) -> list[Given]:
        """The stored one, which is handed out once, and only if the formula has all its inequalities."""
        division, self._division, forms = self._division, [], self._grown.formula.forms
        return division if all(abs(literal) in forms for given in division for literal in given) else []

    def file_of(self, given: Given) -> Path:
        assert self._path
        return self._path / f"case-{_digest(given)}.json"

    def proof(self, given: Given) -> ProofOfACase | None:
        if not self._path or not (file := self.file_of(given)).exists():
            return None
        try:
            stored = read_json(file)
            lemmas = [rows(lemma, "a lemma", 2) for lemma in field(stored, "lemmas", list)]
            return ProofOfACase(given, lemmas, entries(stored, "proof", str))
        except (InputError, Rejected) as fault:
            notice("%s is damaged, so its case is settled again: %s", file, fault)
            return None

    def save(self, division: Iterable[Given], settled: ProofOfACase | None = None) -> None:
        if not self._path:
            return
        numbers = {move: number for number, move in enumerate(self._grown.formula.moves)}
        plan: Document = {
            "schedules": [[numbers[step] for step in steps] for steps in self._grown.found],
            "cases": [list(given) for given in sorted(division)],
        }
        write_json(make_folder(self._path) / _PLAN, self._question | plan)
        if settled:
            write_json(self.file_of(tuple(settled.given)), {"format": _FORMAT, "kind": "case", **case_json(settled)})


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]
