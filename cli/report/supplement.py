"""The supplement of a paper: its theorems, their certificates and Coq files, and a script that checks them."""

import os
import shutil
from dataclasses import dataclass
from hashlib import sha256
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

from ...market.formats.output_files import json_text
from ...market.formats.sources import FilePath
from ...market.support.deadline import Deadline, in_force
from ...market.support.errors import InputError, counted
from ...market.support.resident_memory import MemoryLimit
from ...market.support.result import Document, Result
from ...verify.checking import Check
from ...verify.exports.formulas import Export
from .citations import Cited, certificates_in, cited
from .latex import theorems

_DOCUMENT = """\\documentclass{article}
\\usepackage{amsthm}
\\newtheorem{theorem}{Theorem}
\\theoremstyle{definition}
\\newtheorem{definition}{Definition}
\\begin{document}
\\input{theorems}
\\end{document}
"""
_README = """This folder has theorems, and files by which a computer can check them. It was written by ef1 {version}.

  supplement.tex   The theorems as a document. Compile it with pdflatex.
  theorems.tex     The same without a preamble, to \\input into a paper.
  certificates/    A certificate for each theorem. `ef1 check FILE` verifies one.
  coq/             Proofs for Coq 8.16 or later. `coqc FILE` verifies one, and needs nothing of ef1.
  contents.json    Which files belong to which claim, and what any Coq file leaves out.
  check.py         Run `python3 check.py` to check all of these, and to print each claim.

To believe a Coq file, read its definitions at the top and its theorem at the end. Coq checks the rest.
"""


class SupplementEntry(NamedTuple):
    certificate: str
    claim: str
    coq: str | None
    leaves_out: tuple[str, ...]
    why_no_coq: str | None


@dataclass(frozen=True, repr=False)
class Supplement(Result):
    path: str
    theorems: tuple[SupplementEntry, ...]
    verdict: Literal["written"] = "written"

    def summary(self) -> str:
        whole = sum(bool(each.coq and not each.leaves_out) for each in self.theorems)
        partly = sum(bool(each.coq and each.leaves_out) for each in self.theorems)
        extent = f"{whole} with a Coq file for the whole claim" + (
            f", and {partly} with one for a part" if partly else ""
        )
        script = os.path.join(self.path, "check.py")
        valid = counted(len(self.theorems), "valid certificate")
        return f"written: {self.path}, from {valid}, {extent}. Coq has not been run yet; {script} runs it"

    def details(self) -> list[str]:
        lines = []
        for each in self.theorems:
            lines.append(f"{each.certificate}: {each.claim}")
            lines += [f"    {each.coq} leaves out {part}." for part in each.leaves_out]
            lines += [] if each.coq else [f"    It has no Coq file: {each.why_no_coq}."]
        return lines

    def to_json(self) -> Document:
        return {"verdict": self.verdict, "path": self.path, "theorems": list(map(_entry_json, self.theorems))}


def _entry_json(entry: SupplementEntry) -> Document:
    return entry._asdict() | {"leaves_out": list(entry.leaves_out)}


def write_supplement(
    folder: FilePath, output: FilePath, *, timeout: float | None = None
) -> Supplement | Check | Export:
    """Turn a folder of certificates into the new folder `output`. Nothing is written unless all are valid.

    >>> from ef1.cli.report import write_supplement
    >>> write_supplement("examples/theorems", "supplement").verdict
    'written'
    """
    target, deadline = Path(output), Deadline(timeout, memory=MemoryLimit())
    if os.path.lexists(target) and not (target.is_dir() and not any(target.iterdir())):
        raise InputError(f"cannot write {output}: it exists already; remove it, or give another name")
    if not target.absolute().parent.is_dir():
        raise InputError(f"cannot write {output}: the folder {target.parent} does not exist")
    if isinstance(found := cited(paths := certificates_in(Path(folder)), deadline), Check):
        return found
    for each in found:
        if isinstance(each.coq, Export) and each.coq.limit:
            return each.coq
    with in_force(deadline):
        texts = {"theorems.tex": theorems([part for each in found for part in each.certified(is_coq_written=True)])}
    texts |= {f"coq/{each.coq_name}": each.coq.text or "" for each in found if isinstance(each.coq, Export)}
    texts |= {"supplement.tex": _DOCUMENT, "README.txt": _README.format(version=version("ef1"))}
    texts["check.py"] = files(__package__).joinpath("check.py.txt").read_text(encoding="utf-8")
    try:
        contents = {name: text.encode() for name, text in texts.items()}
        contents |= {f"certificates/{path.name}": path.read_bytes() for path in paths}
        _write_folder(target, contents, entries := tuple(map(_entry, found)))
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    return Supplement(str(output), entries)


def _entry(each: Cited) -> SupplementEntry:
    if isinstance(each.coq, Export):
        return SupplementEntry(
            f"certificates/{each.name}", each.claim, f"coq/{each.coq_name}", each.coq.leaves_out, None
        )
    return SupplementEntry(f"certificates/{each.name}", each.claim, None, (), each.coq.why)


def _write_folder(target: Path, contents: dict[str, bytes], entries: tuple[SupplementEntry, ...]) -> None:
    """It appears whole, or not at all."""
    sums = {name: sha256(content).hexdigest() for name, content in contents.items() if name != "check.py"}
    listing = json_text({"theorems": list(map(_entry_json, entries)), "sha256": sums})
    with TemporaryDirectory(dir=target.absolute().parent, prefix=".supplement") as scratch:
        for name, content in (contents | {"contents.json": listing.encode()}).items():
            (path := Path(scratch, "new", name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        Path(scratch, "new", "check.py").chmod(0o755)
        if target.is_dir():
            target.rmdir()
        shutil.move(Path(scratch, "new"), target)
