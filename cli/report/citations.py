"""Several certificates at once: finding and checking them, and saying where a reader can verify each."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from pathlib import Path
from typing import cast

from ...market.formats.json_files import read_json, versioned
from ...market.formats.sources import FilePath, without_packing
from ...market.statements.proved import Proved, ProvedOfLengths
from ...market.statements.wording import claim_of
from ...market.support.deadline import Deadline, remaining
from ...market.support.errors import InputError, notice
from ...market.support.result import Document
from ...verify.checking import Check, check
from ...verify.exports.coq.effort import Refused
from ...verify.exports.coq.exporting import coq_file
from ...verify.exports.formulas import Export
from .latex import Certified, fits_a_table
from .latex_text import prose, text
from .stored_subjects import distinct_lengths, subject_of


@dataclass
class Cited:
    """A certificate that is valid, with the name of its file if it has one."""

    document: Mapping[str, object]
    name: str | None
    coq_name: str
    claim: str
    proved: Proved
    deadline: Deadline

    @cached_property
    def coq(self) -> Export | Refused:
        try:
            return coq_file(self.document, self.proved, self.deadline)
        except Refused as refusal:
            return refusal

    def certified(self, *, is_coq_written: bool) -> list[Certified]:
        """One for each theorem. A range of items makes one table, unless its rows need more words than that has."""
        proved, parts = self.proved, [(self.document, self.proved)]
        if isinstance(proved, ProvedOfLengths) and not fits_a_table(proved):
            written = cast(list[Document], self.document["certificates"])
            parts = [(written[place], each) for place, each in distinct_lengths(proved).items()]
        citation = partial(self._citation, is_coq_written)
        return [Certified(subject_of(d, claim_of(each), each), each, citation, is_coq_written) for d, each in parts]

    def _citation(self, is_coq_written: bool) -> str:
        named = f"the certificate {_file_name(self.name)}" if self.name else "a certificate"
        sentence = f"The evidence is {named}, which ef1 has checked in exact arithmetic."
        if not (isinstance(self.coq, Export) and self.coq.text):
            return sentence
        file = f"The file {_file_name(self.coq_name)}" + (
            "" if is_coq_written else r", which \texttt{ef1 export} writes from it,"
        )
        if not self.coq.leaves_out:
            return f"{sentence} {file} states the whole theorem for Coq, with a proof for \\texttt{{coqc}} to check."
        rest = ", and ".join(each.partition(" (")[0] for each in self.coq.leaves_out)
        return f"{sentence} {file} has a proof for \\texttt{{coqc}} to check, which leaves out {prose(rest)}."


def _file_name(name: str) -> str:
    """A line may break after its punctuation."""
    return r"\texttt{" + r"\allowbreak{}".join(map(text, re.findall(r"[^-_]*[-_]|[^-_]+", name))) + "}"


def certificates_in(folder: Path) -> list[Path]:
    """In the order of their names, in which 2 comes before 10. Whatever else is there is named in a notice."""
    try:
        paths = sorted(folder.iterdir(), key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), path.name))
    except OSError as error:
        raise InputError(f"cannot read the folder {folder}: {error.strerror}") from None
    found = [path for path in paths if _is_a_certificate(path)]
    if not found:
        raise InputError(f"{folder} holds no certificate and no finished census")
    if others := [path.name for path in paths if path not in found and not path.name.startswith(".")]:
        notice("these are no certificates, and are left out: %s", ", ".join(others))
    return found


def _is_a_certificate(path: Path) -> bool:
    """A file that cannot be read is an error, since it may be a damaged one."""
    if not (path.is_file() and without_packing(path.name).endswith(".json")) or path.name.startswith("."):
        return False
    document = read_json(path)
    return (
        isinstance(document, dict)
        and "rules" in document
        and document.get("kind") not in (None, "run", "census", "allocator")
    )


def cited(sources: Iterable[Mapping[str, object] | FilePath], deadline: Deadline) -> list[Cited] | Check:
    """Or else the verdict on the first that is not found valid."""
    found: list[Cited] = []
    for source in sources:
        name = None if isinstance(source, Mapping) or source == "-" else os.path.basename(source)
        verdict = check(
            document := versioned(source), timeout=None if (left := remaining(deadline)) == inf else max(left, 0)
        )
        if not (verdict.proves and verdict.claim):
            return replace(verdict, reason=f"{name}: {verdict.reason}") if name else verdict
        taken = {each.coq_name.lower() for each in found}
        found.append(
            Cited(document, name, _coq_name(name or "verdict", taken), verdict.claim, verdict.proves, deadline)
        )
    return found


def _coq_name(name: str, taken: set[str]) -> str:
    stem = re.sub(r"[^A-Za-z0-9]+", "_", re.sub(r"(?i)\.json(\.xz|\.gz)?$", "", name)).strip("_")
    stem = stem[0].upper() + stem[1:] if stem[:1].isalpha() else f"Theorem_{stem}".strip("_")
    names = (f"{stem}.v" if number == 1 else f"{stem}_{number}.v" for number in range(1, len(taken) + 2))
    return next(each for each in names if each.lower() not in taken)
