"""Each command is one call of the library. It returns the result, and what to write once that is printed."""

import os
import re
import time
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from .. import market, verify
from .. import search as searches
from ..market.formats.output_files import check_writable, json_text, write_certificate, write_file, write_json
from ..market.formats.readers import check_schedule_name
from ..market.formats.sources import without_packing
from ..market.model.schedule import Schedule
from ..market.support.deadline import LimitReached
from ..market.support.errors import InputError, notice
from ..market.support.result import Json, Result
from .terminal import write

Done = tuple[Result | None, Callable[[], None] | None]


class _Default(str):
    """The value of a flag that was not given."""


USUAL_MODE = _Default("rounds")


def _market(given: Namespace) -> market.Market:
    if [given.market, given.right, getattr(given, "schedule", None), given.after].count("-") > 1:
        raise InputError("only one file can come from standard input")
    if given.in_order and given.mode == "rounds" and not isinstance(given.mode, _Default):
        raise InputError("--in-order hands out one item a step, which is --mode time")
    given.mode = "time" if given.in_order else given.mode
    flags = ["columns", "missing", "encoding", "where", "right", "symmetric", "sheet", "right_sheet", "ranks", "signed"]
    flags += ["ignore", "scale", "latest", "one_sided", "in_order"]
    both_matter = given.max_weight or getattr(given, "best", False) or hasattr(given, "algorithm")
    options = {flag: getattr(given, flag) for flag in flags}
    return market.read_market(given.market, **options, side=None if both_matter else given.side)


def _class(given: Namespace) -> market.MarketClass:
    flags = {flag: getattr(given, flag) for flag in ("symmetric", "dynamic", "identical", "signed")}
    return market.MarketClass(given.size, given.values, **flags)


def _options(given: Namespace, *names: str) -> dict[str, Any]:
    rules = ("max_weight", "up_to", "fairness", "signed", "side", "forbid", "no_repeats", "every", "factor")
    return {name: getattr(given, name) for name in (*rules, *names)} | {"mode": given.mode and str(given.mode)}


def _schedule(given: Namespace, flag: str, of: market.Market | None) -> Json:
    path, sheet = getattr(given, flag), getattr(given, f"{flag}_sheet")
    encoding = getattr(given, "encoding", None) if without_packing(path).endswith((".csv", ".tsv")) else None
    try:
        return market.read_schedule(path, encoding=encoding, sheet=sheet, market=of)
    except InputError as error:
        raise InputError(re.sub(r"with --sheet$", f"with --{flag}-sheet", str(error))) from None


def _history(given: Namespace, of: market.Market | None = None) -> Any:  # of any shape: the rules refuse a wrong one
    if given.after is None and given.after_sheet is not None:
        raise InputError("--after-sheet needs the workbook, in --after")
    return () if given.after is None else _schedule(given, "after", of)


def _outputs(given: Namespace, *paths: str | None) -> None:
    """Refuse at once an output that cannot be written, or that would replace an input or another output."""
    taken = [getattr(given, name, None) for name in ("market", "right", "source", "after")]
    taken.append(getattr(given, "algorithm", "").rpartition(":")[0])
    if getattr(given, "schedule", None):
        check_schedule_name(given.schedule)
    for path in filter(None, paths):
        check_writable(path)
        if any(other and os.path.realpath(other) == os.path.realpath(path) for other in taken):
            raise InputError(f"cannot write {path}: this command already uses that file")
        taken.append(path)


def _save_certificate(given: Namespace, result: "verify.Solution | searches.Finding", began: float) -> None:
    if not given.certificate:
        return
    if result._evidence is None:
        return notice("an unknown verdict has no certificate; %s was not written", given.certificate)
    try:
        left = None if given.timeout is None else max(given.timeout - (time.monotonic() - began), 1)
        write_certificate(given.certificate, result.certificate(timeout=left))
    except LimitReached as limit:
        why = "the time limit was reached" if "time limit" in str(limit) else limit
        raise LimitReached(f"the verdict stands, but {given.certificate} was not written: {why}") from None


def _save_schedule(given: Namespace, schedule: Schedule | None, loop: Schedule = ()) -> None:
    if given.schedule and schedule is None:
        notice("this answer has no single schedule; %s was not written", given.schedule)
    elif given.schedule:
        market.write_schedule(given.schedule, schedule or (), loop=loop)


def paper(given: Namespace) -> Done:
    options = {name: getattr(given, name) for name in ("full", "only", "out", "coq", "timeout", "progress")}
    if given.json:
        return searches.reproduce_paper(**options), None
    from .paper_table import Table, show_row

    in_full = given.details or bool(given.only)
    return Table(searches.reproduce_paper(**options, on_claim=lambda claim: show_row(claim, in_full)), in_full), None


def solve(given: Namespace) -> Done:
    _outputs(given, given.certificate, given.schedule)
    began, asked = time.monotonic(), _market(given)
    options = _options(given, "horizon", "engine", "count", "no_longest", "best", "timeout", "progress")
    result = verify.solve(asked, **options, after=_history(given, asked))

    def save() -> None:
        _save_schedule(given, result.schedule if result.loop is None else result.prefix, result.loop or ())
        _save_certificate(given, result, began)

    return result, save


def audit(given: Namespace) -> Done:
    audited = _market(given)
    schedule = _schedule(given, "schedule", audited)
    return market.audit(audited, schedule, **_options(given), after=_history(given, audited)), None


def run(given: Namespace) -> Done:
    from .. import algorithms

    _outputs(given, given.save, given.schedule)
    asked = _market(given)
    options = _options(given, "steps", "seed", "force", "expand", "timeout")
    result = algorithms.run(given.algorithm, asked, **options, after=_history(given, asked))

    def save() -> None:
        _save_schedule(given, result.schedule)
        if given.save:
            write_json(given.save, result.to_json())

    return result, save


def check(given: Namespace) -> Done:
    return verify.check(given.certificate, timeout=given.timeout, progress=given.progress), None


def search(given: Namespace) -> Done:
    _outputs(given, given.certificate)
    options, began = _options(given, "horizon", "out", "workers", "scheduler", "timeout", "progress"), time.monotonic()
    result = searches.search(_class(given), find_all=given.all, **options, after=_history(given))
    return result, lambda: _save_certificate(given, result, began)


def census(given: Namespace) -> Done:
    options = _options(given, "out", "impossible", "workers", "scheduler", "timeout", "progress")
    return searches.census(_class(given), **options, after=_history(given)), None


def test(given: Namespace) -> Done:
    _outputs(given, given.save)
    if bool(given.replay) == bool(given.size):
        raise InputError("give either a class, with --size, or a saved failure, with --replay")
    if given.replay:
        result = verify.replay(given.algorithm, given.replay, step_timeout=given.step_timeout)
    else:
        options = _options(
            given, "horizon", "budget", "samples", "seed", "step_timeout", "workers", "timeout", "progress"
        )
        result = verify.check_algorithm(given.algorithm, _class(given), **options, after=_history(given))

    def save() -> None:
        from tempfile import mkstemp

        path = given.save
        if not path:
            descriptor, path = mkstemp(prefix="ef1-failure-", suffix=".json")
            os.close(descriptor)
        write_json(path, result.to_json())
        notice("saved; to run it again: ef1 test %s --replay %s", given.algorithm, path)

    return result, save if result.fault and (given.save or not given.replay) else None


def export(given: Namespace) -> Done:
    _outputs(given, given.output, given.proof)
    if without_packing(given.output).endswith(".v"):
        return _export_coq(given), None
    if given.horizon is None:
        raise InputError("a formula needs --horizon; for Coq, give a certificate and -o Name.v")
    language = given.format or ("smtlib" if without_packing(given.output).endswith((".smt2", ".smt")) else "dimacs")
    asked = _market(given)
    options = _options(given, "horizon", "timeout")
    options.update(format=language, proof=bool(given.proof))
    result = verify.export(asked, **options, after=_history(given, asked))
    if result.text:
        write_file(given.output, result.text)
        if result.proof:
            write_file(given.proof, result.proof)
        elif given.proof:
            notice("a fair schedule exists, so there is no proof; %s was not written", given.proof)
    return result, None


def _export_coq(given: Namespace) -> Result:
    plain = given.parser.parse_args(["-", "-o", "-"])
    for name in sorted(vars(plain).keys() - {"market", "output", "json", "timeout"}):
        if getattr(given, name) != getattr(plain, name):
            raise InputError(
                f"--{name.replace('_', '-')} does not apply to Coq: the certificate holds the whole question"
            )
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*\.v", os.path.basename(given.output)):
        raise InputError(
            f"cannot write {given.output}: Coq needs a name like Verdict.v, of a letter and then letters, digits or _"
        )
    result = verify.export_coq(given.market, timeout=given.timeout)
    if isinstance(result, verify.Export) and result.text:
        write_file(given.output, result.text)
    return result


def report(given: Namespace) -> Done:
    from .report import write_report

    _outputs(given, given.output)
    return write_report(given.source, given.output, timeout=given.timeout), None


def generate(given: Namespace) -> Done:
    made = market.generate(given.family, given.size, values=given.values, steps=given.steps, seed=given.seed)
    text = json_text(made.to_json())
    return None, lambda: write_file(given.output, text) if given.output else write(text)
