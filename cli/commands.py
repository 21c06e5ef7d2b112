"""Each command is one call of the library. It returns what to print, and plans the files to write after that."""

import inspect
import os
import re
from argparse import Namespace
from collections.abc import Callable, Set
from functools import partial
from typing import TYPE_CHECKING, Any

from .. import market, verify
from .. import search as searches
from ..market.formats.json_files import versioned
from ..market.formats.output_files import json_text, new_temporary_file, write_certificate, write_file, write_json
from ..market.formats.readers import check_schedule_name
from ..market.formats.sources import without_packing
from ..market.model.market import as_given
from ..market.model.requirement_text import requirement_from
from ..market.model.rules import NOT_WITH_REQUIRE, chosen_mode, for_items_alone
from ..market.model.schedule import Schedule
from ..market.support import limits
from ..market.support.errors import InputError, notice, range_of
from ..market.support.result import Json, Result
from .files import RequestedFiles
from .standard_output import StandardOutput

if TYPE_CHECKING:
    from ..market.fairness.logs.measured import Measured


_WHAT_TO_TEST_ON = (
    "give either --agents and --items for an allocator, a class with --size, some --markets, "
    "or a saved failure with --replay"
)


class Given(Namespace):
    """A command's arguments, and where its results go."""

    files: RequestedFiles
    standard_output: StandardOutput
    typed: Set[str] = frozenset()  # the flags with a value that were given


def _market(given: Given, *, is_for_a_search: bool = False) -> market.Market:
    """For a search the reader is told the mode even if none was chosen, so that it does not advise --mode any."""
    if [given.market, given.right, getattr(given, "schedule", None), given.after].count("-") > 1:
        raise InputError("only one file can come from standard input")
    if given.in_order and chosen_mode(given.mode) == "rounds":
        raise InputError("--in-order hands out one item a step, which is --mode time")
    given.mode = "time" if given.in_order else given.mode
    both_matter = given.max_weight or getattr(given, "best", False) or hasattr(given, "algorithm")
    flags = _flags_for(market.read_market, given, side=None if both_matter else _only_side(given))
    if is_for_a_search:
        flags["mode"] = str(given.mode)
    return market.read_market(given.market, **flags)


def _only_side(given: Given) -> object:
    """The one that must be treated fairly, if the other need not."""
    texts = (re.sub(r"(?i)^\s*best-", "", text) for text in given.require or ())
    sides = {requirement_from(text, given.define).side for text in texts} or {given.side}
    return sides.pop() if len(sides) == 1 else None


def _class(given: Given) -> market.MarketClass:
    if ".." in given.size:
        raise InputError("only `ef1 search` takes a range of sizes; here --size is one size, as in 4x4")
    return market.MarketClass(given.size, given.values, **_flags_for(market.MarketClass, given))


def _flags_for(function: Callable[..., object], given: Given, **instead: object) -> dict[str, Any]:
    """Each keyword-only parameter gets the flag of its name. So a flag is declared in `arguments.py` alone."""
    if getattr(given, "require", None) and given.typed & {"fairness", "up_to", "side", "every", "factor"}:
        raise InputError(NOT_WITH_REQUIRE)  # even with their usual values, which the rules could not tell
    parameters = inspect.signature(function).parameters.values()
    flags = {p.name: getattr(given, p.name) for p in parameters if p.kind is p.KEYWORD_ONLY and p.name in given}
    return flags | instead


def _schedule(given: Given, flag: str, of: market.Market | None) -> Json:
    path, sheet = getattr(given, flag), getattr(given, f"{flag}_sheet")
    encoding = getattr(given, "encoding", None) if without_packing(path).endswith((".csv", ".tsv")) else None
    flags = {name: getattr(given, f"log_{name}") for name in ("columns", "where", "ignore")}
    try:
        return market.read_schedule(
            path, encoding=encoding, sheet=sheet, market=of, mode=given.mode, dates=given.dates, **flags
        )
    except InputError as error:
        raise InputError(re.sub(r"with --sheet$", f"with --{flag}-sheet", str(error))) from None


def _history(given: Given, of: market.Market | None = None) -> Any:  # of any shape: the rules refuse a wrong one
    if given.after is None and given.after_sheet is not None:
        raise InputError("--after-sheet needs the workbook, in --after")
    has_a_log = given.after or ("schedule_sheet" in given and given.schedule)
    for name in (name for name in ("columns", "where", "ignore") if getattr(given, f"log_{name}") and not has_a_log):
        raise InputError(f"--log-{name} is about a sheet of matches, and none was given")
    return () if given.after is None else _schedule(given, "after", of)


def _outputs(given: Given, *flags: str) -> None:
    """Name the flags that hold files to be written."""
    inputs = [getattr(given, name, None) for name in ("market", "right", "source", "after", "against")]
    inputs += [] if "schedule" in flags else [getattr(given, "schedule", None)]
    inputs += [
        code.rpartition(":")[0] for code in (getattr(given, "algorithm", ""), *(getattr(given, "assume", ()) or ()))
    ]
    inputs += [*(getattr(given, "markets", None) or ()), *(getattr(given, "define", None) or ())]
    inputs += getattr(given, "also", None) or ()
    if "schedule" in flags and given.schedule:
        check_schedule_name(given.schedule)
    for flag in flags:
        if getattr(given, flag) == "":
            raise InputError(f"--{flag.replace('_', '-')} needs the name of a file, and is empty")
        given.standard_output.make_way_for(getattr(given, flag))
        setattr(given, flag, getattr(given, flag) and given.standard_output.path_for(getattr(given, flag)))
    given.files.expect([getattr(given, flag) for flag in flags], inputs, getattr(given, "out", None))


def _save_certificate(given: Given, result: "verify.Solution | searches.Finding | searches.LengthTable") -> None:
    if result.proves is None and result.verdict == "unknown":
        given.files.omit(given.certificate, "an unknown verdict has no certificate")
    else:
        given.files.plan(given.certificate, lambda: write_certificate(given.certificate, result.certificate()))


def _save_schedule(given: Given, schedule: Schedule | None, loop: Schedule = ()) -> None:
    if schedule is None:
        given.files.omit(given.schedule, "this answer has no single schedule")
    else:
        given.files.plan(given.schedule, lambda: market.write_schedule(given.schedule, schedule, loop=loop))


def _write_now(given: Given, path: str, text: str) -> None:
    """For a verdict that says that the file was written."""
    write_file(path, text)
    given.files.mark_written(path)


def paper(given: Given) -> Result:
    options = _flags_for(searches.reproduce_paper, given)
    if given.json:
        return searches.reproduce_paper(**options)
    from .paper_table import PaperTable, show_row

    in_full, output = given.details or bool(given.only), given.standard_output
    found = searches.reproduce_paper(**options, on_claim=lambda claim: show_row(claim, in_full, output))
    return PaperTable(found, in_full, output)


def show(given: Given) -> Result:
    _outputs(given, "output")
    if given.output and not without_packing(given.output).endswith(".json"):
        raise InputError(f"cannot write {given.output}: a market is saved as JSON, so end the name in .json")
    result = market.show(_market(given))
    given.files.plan(given.output, lambda: write_json(given.output, as_given(result.market)))
    return result


def solve(given: Given) -> Result:
    _outputs(given, "schedule", "certificate")
    asked = _market(given, is_for_a_search=True)
    if given.one_sided and asked.kind == "static" and not given.no_repeats:
        notice("each item can be given out again on every step; to give out each once, one at a time, add --in-order")
    result = verify.solve(asked, **_flags_for(verify.solve, given, after=_history(given, asked)))
    _save_schedule(given, result.schedule if result.loop is None else result.prefix, result.loop or ())
    _save_certificate(given, result)
    return result


def _wants_measures(given: Given) -> bool:
    return bool(given.all or given.against is not None or given.by_step or given.by_agent)


def _measured(given: Given, result: "Measured") -> Result:
    for path, table in ((given.by_step, result.by_step), (given.by_agent, result.by_agent)):
        if table is not None:
            given.files.plan(path, partial(table.to_csv, path))
    return result if given.against is None else result.against(given.against)


def _audited(given: Given, *, find_all: bool) -> "market.Audit":
    audited = _market(given)
    schedule, history = _schedule(given, "schedule", audited), _history(given, audited)
    return market.audit(audited, schedule, **_flags_for(market.audit, given, find_all=find_all, after=history))


def audit(given: Given) -> Result:
    _outputs(given, "by_step", "by_agent")
    return _measured(given, _audited(given, find_all=_wants_measures(given)))


def run(given: Given) -> Result:
    from .. import algorithms
    from ..algorithms.user_code.guarding import no_sudden_exit
    from ..algorithms.user_code.outside import surroundings_kept

    _outputs(given, "schedule", "save", "by_step", "by_agent")
    asked = _market(given)
    # The files must not go wherever the algorithm has changed folder to.
    with surroundings_kept(), no_sudden_exit():
        result = algorithms.run(
            given.algorithm,
            asked,
            given.steps,
            **_flags_for(algorithms.run, given, find_all=_wants_measures(given), after=_history(given, asked)),
        )
    _save_schedule(given, result.schedule)
    given.files.plan(given.save, lambda: write_json(given.save, result.to_json()))
    return _measured(given, result)


def check(given: Given) -> Result:
    return verify.check(given.certificate, timeout=given.timeout, progress=given.progress)


def search(given: Given) -> Result:
    _outputs(given, "certificate", "latex")
    if given.latex and (given.agents is None or ".." not in (given.items or "")):
        raise InputError("--latex writes the table of a range such as --items 3..7; for one result, use `ef1 report`")
    if given.agents is not None:
        _save_certificate(given, found_of_items := _search_items(given))
        return found_of_items
    if given.one_sided or given.in_order:
        raise InputError(
            "to search among items that arrive one at a time, give --agents N in place of --size, --one-sided and "
            "--in-order, and --items T for a given number of items"
        )
    if given.size is None:
        raise InputError("give --size NxM for a two-sided market, or --agents N for items that arrive one at a time")
    if given.items is not None:
        raise InputError("--items goes with --agents; with --size, the number of steps is --horizon")
    given.size, is_range, largest = given.size.partition("..")
    options = _flags_for(searches.search, given, find_all=given.all, after=_history(given))
    if is_range:
        found = searches.search_sizes(_class(given), largest, **options)
        if found.smallest:
            _save_certificate(given, found.smallest[0])
        else:
            given.files.omit(given.certificate, "a certificate is about one size, so search that size by itself")
        return found
    result = searches.search(_class(given), **options)
    _save_certificate(given, result)
    return result


def _search_items(given: Given) -> "searches.Finding | searches.LengthTable":
    values = _values_of_items(given, all="the search gives one counterexample")
    options = _flags_for(searches.search_items, given, values=values, after=_history(given))
    if ".." not in (given.items or ""):
        items = None if given.items is None else range_of(given.items, "--items", 1, limits.STEPS)[0]
        return searches.search_items(given.agents, items, **options)
    table = searches.search_lengths(given.agents, given.items, **options)

    def write_the_table() -> None:
        from .report.latex_lengths import length_table

        write_file(given.latex, length_table(table.summary().partition(": ")[2], table._rows))

    given.files.plan(given.latex, write_the_table)
    return table


def _values_of_items(given: Given, **why_not: str) -> str:
    """The flags that do not go with --agents are refused. `why_not` has those of one command, with the reasons."""
    why_not |= {
        "size": "the size is given by --agents and --items",
        "horizon": "the number of steps is --items",
        "symmetric": "only the agents have values",
    }
    for flag in (flag for flag in why_not if getattr(given, flag) not in (None, False) or flag in given.typed):
        raise InputError(f"--{flag} does not go with --agents: {why_not[flag]}")
    if "mode" in given.typed and given.mode != "time":
        raise InputError("--agents hands out one item a step, which is --mode time")
    return str(given.values) if "values" in given.typed else "any"


def census(given: Given) -> Result:
    _outputs(given, "impossible")
    result = searches.census(_class(given), **_flags_for(searches.census, given, after=_history(given)))
    if result.verdict == "complete":
        given.files.mark_written(given.impossible)
    return result


def test(given: Given) -> Result:
    _outputs(given, "save")
    result = _replayed(given) if given.replay else _tested(given)
    if not (result.failures if hasattr(result, "failures") else result.fault):
        given.files.omit(given.save, "there is no failure to save")
    elif path := given.save or (None if given.replay else _temporary_file()):

        def save() -> None:
            write_json(path, result.to_json())
            notice("saved; to run it again: ef1 test %s --replay %s", given.algorithm, path)

        given.files.plan(path, save)
    return result


def _replayed(given: Given) -> "verify.AlgorithmCheck | verify.AllocatorCheck":
    if given.size or given.markets:
        raise InputError(_WHAT_TO_TEST_ON)
    if (saved := versioned(given.replay)).get("kind") != "allocator":
        return verify.replay(given.algorithm, saved, step_timeout=given.step_timeout)
    rules = market.Rules.from_json(saved.get("rules"))
    differs = {
        "require": given.require and _as_asked(given, rules) != rules.requirements,
        "max_weight": given.max_weight and not rules.max_weight,
        "lookahead": given.lookahead not in (0, rules.lookahead),
        "dynamic": given.dynamic not in (None, saved.get("dynamic")),
    }
    for flag in (*filter(differs.get, differs), *sorted(given.typed & {"fairness", "up_to", "every", "factor"})):
        raise InputError(f"--{flag.replace('_', '-')} cannot change a replay, which asks what the saved test has asked")
    step_timeout = given.step_timeout if "step_timeout" in given.typed else None
    return verify.replay_allocator(given.algorithm, saved, step_timeout=step_timeout)


def _as_asked(given: Given, saved: market.Rules) -> tuple[object, ...]:
    asked = market.Rules("time", signed=saved.signed, require=given.require, define=given.define or saved.define)
    return for_items_alone(asked).requirements


def _tested(given: Given) -> "verify.AlgorithmCheck | verify.AllocatorCheck":
    if given.agents is not None:
        values = _values_of_items(given, markets="an allocator is tested on a class of tables")
        if given.items is None:
            raise InputError("--agents needs --items too: a number, or a range such as 1..6")
        samples = given.samples if "samples" in given.typed else None
        options = _flags_for(verify.check_allocator, given, values=values, samples=samples, after=_history(given))
        return verify.check_allocator(given.algorithm, given.agents, given.items, **options)
    for flag in ("items", "same_order", "distinct", "period", "such_that", "keep_going"):
        if getattr(given, flag) or flag in given.typed:
            raise InputError(f"--{flag.replace('_', '-')} is for an allocator of items, and goes with --agents")
    if bool(given.size) == bool(given.markets):
        raise InputError(_WHAT_TO_TEST_ON)
    markets = _given_markets(given) if given.markets else _class(given)
    options = _flags_for(verify.check_algorithm, given, after=_history(given))
    return verify.check_algorithm(given.algorithm, markets, **options)


def _given_markets(given: Given) -> list[market.Market]:
    for flag in ("values", "symmetric", "identical", "dynamic", "assume"):
        if flag in given.typed or (flag != "values" and getattr(given, flag)):
            raise InputError(f"--{flag} describes a class, and with --markets the class is exactly those markets")
    return [market.read_market(path, signed=given.signed) for path in given.markets]


def _temporary_file() -> str | None:
    try:
        return new_temporary_file(".json")
    except OSError as error:
        notice("the failure was not saved (%s); name a file for it with --save", error.strerror)
        return None


def export(given: Given) -> Result:
    _outputs(given, "output", "proof")
    if without_packing(given.output).endswith(".v"):
        return _export_coq(given)
    if given.horizon is None:
        raise InputError("a formula needs --horizon; for Coq, give a certificate and -o Name.v")
    language = given.format or ("smtlib" if without_packing(given.output).endswith((".smt2", ".smt")) else "dimacs")
    asked = _market(given, is_for_a_search=True)
    options = _flags_for(verify.export, given, format=language, proof=bool(given.proof), after=_history(given, asked))
    result = verify.export(asked, given.horizon, **options)
    if result.text:
        _write_now(given, given.output, result.text)
        if result.proof:
            _write_now(given, given.proof, result.proof)
        else:
            given.files.omit(given.proof, "a fair schedule exists, so there is no proof")
    return result


def _refuse_other_flags(given: Given, why: str) -> None:
    plain = given.parser.parse_args(["-", "-o", "-"])
    for name in sorted(
        vars(plain).keys() - {"market", "source", "output", "json", "timeout", "typed", "rota", "panel", "also"}
    ):
        if getattr(given, name) != getattr(plain, name):
            raise InputError(f"--{name.replace('_', '-')} {why}")


def _export_coq(given: Given) -> Result:
    _refuse_other_flags(given, "does not apply to Coq: the certificate holds the whole question")
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*\.v", os.path.basename(given.output)):
        raise InputError(
            f"cannot write {given.output}: Coq needs a name like Verdict.v, of a letter and then letters, digits or _"
        )
    result = verify.export_coq(given.market, timeout=given.timeout)
    if isinstance(result, verify.Export) and result.text:
        _write_now(given, given.output, result.text)
    return result


def report(given: Given) -> Result:
    from .report import Written, write_report

    _outputs(given, "output")
    if given.schedule is None:
        _refuse_other_flags(given, "goes with a market and its log; this file holds its whole question")
    given.market = given.source
    source = given.source if given.schedule is None else _audited(given, find_all=True)
    if isinstance(source, Result) and getattr(source, "limit", None):
        return source
    result = write_report(source, given.output, **_flags_for(write_report, given))
    if isinstance(result, Written):
        given.files.mark_written(given.output)
    return result


def supplement(given: Given) -> Result:
    from .report import write_supplement

    return write_supplement(given.folder, given.output, timeout=given.timeout)


def generate(given: Given) -> None:
    _outputs(given, "output")
    made = market.generate(given.family, given.size, values=given.values, steps=given.steps, seed=given.seed)
    text = json_text(made.to_json())
    if given.output:
        _write_now(given, given.output, text)
    else:
        given.standard_output.write(text)
