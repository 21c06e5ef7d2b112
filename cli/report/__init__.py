"""Pages, figures and tables for a certificate, a saved run, a census or a log."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal, cast

from ...market.classes.market_class import MarketClass, checked_class
from ...market.fairness.logs.measured import Measured
from ...market.fairness.logs.measures import Measures
from ...market.formats.json_files import parse_json, versioned
from ...market.formats.output_files import check_writable, write_file
from ...market.formats.sheets.choosing import grid_of
from ...market.formats.sheets.reading import Reading
from ...market.formats.sheets.schedules import schedule_in
from ...market.formats.sources import FilePath, opened
from ...market.model.keywords import keywords_of
from ...market.model.rules import Rules
from ...market.model.schedule import Schedule, steps_in
from ...market.support.deadline import Deadline, in_force
from ...market.support.errors import InputError, notice
from ...market.support.result import Document, Json, Result
from ...search.length_table import LengthTable
from ...search.result import Finding
from ...search.taking_census.folder import MISJUDGED, was_misjudged
from ...search.taking_census.tally import Census, census
from ...verify.checking import Check, check
from ...verify.solving.solution import Solution
from .citations import certificates_in, cited
from .log import Log
from .plotting import import_matplotlib
from .stored_subjects import log_of_run, subject_of
from .subject import Subject
from .supplement import write_supplement

__all__ = ["write_report", "write_supplement"]

_FIGURES = (".svg", ".pdf", ".png")


@dataclass(frozen=True, repr=False)
class Written(Result):
    path: str
    claim: str
    verdict: Literal["written"] = "written"

    def summary(self) -> str:
        return f"written: {self.path}. {self.claim}"

    def to_json(self) -> Document:
        return asdict(self)

    def _repr_mimebundle_(self, **_: object) -> dict[str, bytes]:
        """A notebook shows a picture in place of the words."""
        return {"image/png": Path(self.path).read_bytes()} if self.path.lower().endswith(".png") else {}

    def _repr_html_(self) -> str | None:  # type: ignore[override]
        return None if self._repr_mimebundle_() else super()._repr_html_()


def _document_of(source: object, timeout: float | None) -> Mapping[str, object] | FilePath:
    if isinstance(source, Mapping | str | os.PathLike):
        return source
    if isinstance(source, Solution | Finding | LengthTable):
        return source.certificate(timeout=timeout)
    if isinstance(source, Result) and "format" in (document := source.to_json()):
        return document
    raise InputError(
        f"a report cannot be made of this {type(source).__name__}: it needs a result of solve, search, run or census, "
        "an audit with find_all=True, a failed test, a certificate, or the path of one"
    )


def write_report(
    source: Result | Mapping[str, object] | Schedule | FilePath,
    output: FilePath,
    *,
    timeout: float | None = None,
    rota: bool = False,
    panel: str | None = None,
    also: Sequence[Result | Mapping[str, object] | FilePath] = (),
) -> Result:
    """Write a page, a figure or LaTeX, as the name of the `output` ends. The source is a result, its JSON, or a path.

    A certificate is checked first, and is drawn only if it is valid. A notebook shows a PNG that was written.

    With `rota`, the page has only who meets whom and when, and the source may also be a schedule by itself. `panel`
    names the one part of a figure to draw. In LaTeX, the certificates under `also` become further theorems of the same
    document, and so do all those in a folder that is the source.

    >>> from ef1.cli.report import write_report
    >>> from ef1.search import search_items
    >>> write_report(search_items(2, require=["EFX"]), "smallest.tex").verdict
    'written'
    """
    suffix, deadline = Path(output).suffix.lower(), Deadline(timeout)
    if suffix not in (".html", ".htm", ".tex", *_FIGURES):
        raise InputError(f"cannot tell what to write to {output}: end it in .html, .svg, .pdf, .png or .tex")
    if panel is not None and (rota or suffix not in _FIGURES):
        raise InputError("--panel draws one part of a figure, so it needs a name that ends in .pdf, .svg or .png")
    if also and (rota or suffix != ".tex" or isinstance(source, Measured)):
        raise InputError("--also puts several certificates into one document, so it needs a name that ends in .tex")
    if rota:
        return _rota_written(source, output, suffix, timeout)
    if isinstance(source, Measured) and source._measures:
        check_writable(output)
        with in_force(deadline):
            return _log_written(_log_of(source, source._measures), output, suffix, panel)
    source = _document_of(source, timeout)
    folder = None if isinstance(source, Mapping) or not Path(source).is_dir() else Path(source)
    check_writable(output)
    others = [_document_of(each, timeout) for each in also]
    if folder and not (source := folder / "census.json").exists():
        if suffix != ".tex":
            raise InputError(f"{folder} holds no finished census; a folder of certificates is written as .tex")
        return _theorems_written([*certificates_in(folder), *others], output, deadline)
    document, claim, proves = versioned(source), None, None
    if suffix == ".tex" and (others or document.get("kind") not in ("run", "census")):
        return _theorems_written([document if source == "-" else source, *others], output, deadline)
    if document.get("kind") == "census" and (again := _judged_again(document, folder, timeout)):
        if again.verdict == "unknown":
            return again
        document = dict(again.to_json())
    if document.get("kind") not in ("run", "census"):
        if (verdict := check(document, timeout=timeout)).verdict != "valid":
            return verdict
        claim, proves = verdict.claim, verdict.proves
    with in_force(deadline):
        if document.get("kind") == "run" and (log := log_of_run(document)):
            return _log_written(log, output, suffix, panel)
        return _written(subject_of(document, claim, proves), output, suffix, panel)


def _theorems_written(
    sources: Sequence[Mapping[str, object] | FilePath], output: FilePath, deadline: Deadline
) -> Result:
    from .latex import theorems

    if isinstance(found := cited(sources, deadline), Check):
        return found
    with in_force(deadline):
        write_file(output, theorems([part for each in found for part in each.certified(is_coq_written=False)]))
    return Written(str(output), " ".join(each.claim for each in found))


def _rota_written(source: object, output: FilePath, suffix: str, timeout: float | None) -> Result:
    """What is known of its fairness is told to whoever makes the page, and is not in it."""
    from .rota import rota_latex, rota_page
    from .rota_sources import rota_of_document, rota_of_log, rota_of_schedule

    if suffix in _FIGURES:
        raise InputError("a rota is written as .html or .tex; for a PDF, print the page from a browser")
    check_writable(output)
    if isinstance(source, Measured) and source._measures:
        rota, known = (
            rota_of_log(source._measures, getattr(getattr(source, "_given", None), "loop_from", None)),
            f"The audit says {source.summary()}.",
        )
    elif not isinstance(document := _rota_source(source, timeout), dict):
        rota, known = rota_of_schedule(document), "It was not audited, since no market was given."
    elif document.get("kind") in ("run", "census"):
        rota, known = rota_of_document(document), subject_of(document, None).claim
    elif (verdict := check(document, timeout=timeout)).verdict == "valid":
        rota, known = rota_of_document(document), verdict.claim or ""
    else:
        return verdict
    write_file(output, rota_latex(rota) if suffix == ".tex" else rota_page(rota))
    return Written(str(output), f"It has only who meets whom and when, and no ratings. {known}")


def _rota_source(source: object, timeout: float | None) -> object:
    """A certificate or a saved run, as a dict; or else a bare schedule."""
    if isinstance(source, Result):
        source = _document_of(source, timeout)
    elif isinstance(source, str | os.PathLike):
        with opened(source, None) as file:
            source = parse_json(file.text) if file.is_json else schedule_in(grid_of(file, None), None, Reading(), "any")
    if isinstance(source, Mapping) and "format" in source:
        return versioned(source)
    if isinstance(steps := steps_in(cast(Json, source)), dict):
        raise InputError("there is no rota to write: this holds no schedule")
    return steps


def _judged_again(document: Mapping[str, object], folder: Path | None, timeout: float | None) -> Census | None:
    """None unless the stored census is known to be wrong. A folder is mended as well."""
    markets, rules = checked_class(MarketClass.from_json(document.get("class"))), Rules.from_json(document.get("rules"))
    if not was_misjudged(document, markets, rules):
        return None
    if not (out := folder if folder and os.access(folder, os.W_OK) else None):
        notice("this census was decided %s; it is decided again", MISJUDGED)
    return census(markets, **keywords_of(rules), out=out, timeout=timeout)


def _log_of(result: Measured, measures: Measures) -> Log:
    verdict, _, claim = result.summary().partition(": ")
    opening = "The first fault:" if verdict == "unfair" else f"The verdict is {verdict}:"
    return Log(verdict.capitalize(), f"{opening} {claim}.", measures)


def _log_written(log: Log, output: FilePath, suffix: str, panel: str | None) -> Result:
    import_matplotlib()
    from .log_forms import log_figure, log_latex, log_page

    if suffix in _FIGURES:
        write_file(output, log_figure(log, suffix[1:], panel))
    else:
        write_file(output, log_latex(log) if suffix == ".tex" else log_page(log))
    return Written(str(output), log.claim)


def _written(subject: Subject, output: FilePath, suffix: str, panel: str | None) -> Result:
    if suffix == ".tex":
        from .latex import tables

        write_file(output, tables(subject))
        return Written(str(output), subject.claim)
    import_matplotlib()
    if suffix in _FIGURES:
        from .figure import figure

        write_file(output, figure(subject, suffix[1:], panel))
    else:
        from .page import page

        write_file(output, page(subject))
    return Written(str(output), subject.claim)
