"""Read markets and schedules from files, and write schedules."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext

from ..model.market import Market
from ..model.schedule import LassoSteps, Schedule, schedule_json, steps_in
from ..model.values import Value
from ..support.errors import InputError
from ..support.result import Json
from .cells import gap_value
from .constructors import from_json
from .json_files import parse_json
from .output_files import write_file, write_json
from .preflib import is_preflib, market_from_preflib
from .sheets.choosing import grid_of, parse_where, ratings_in
from .sheets.layouts import parse_columns
from .sheets.matrices import matrix_ratings, read_matrix, refuse_if_transposed
from .sheets.ratings import market_from_ratings
from .sheets.schedules import schedule_csv, schedule_in
from .sources import FilePath, Readable, Source, opened, without_packing

Where = str | Iterable[str] | Mapping[str, object] | None


def read_market(
    path: Readable,
    *,
    columns: str | Mapping[str, str] | None = None,
    missing: object = None,
    encoding: str | None = None,
    where: Where = None,
    right: Readable | None = None,
    symmetric: bool = False,
    sheet: str | None = None,
    right_sheet: str | None = None,
    ranks: bool = False,
    signed: bool = False,
) -> Market:
    """Read a market from JSON, CSV, TSV, a workbook or PrefLib: a path, an open file, or `-` for standard input."""
    headers, wanted, gap = dict[str, str](), dict[str, set[str]](), gap_value(missing)
    if columns is not None or where is not None:  # the readers of sheets are loaded only if needed
        headers, wanted = parse_columns(columns), parse_where(where)
    two_matrices = right is not None or right_sheet is not None
    if two_matrices and headers:
        raise InputError("--right is for a matrix, which takes no --columns")
    with opened(path, encoding) as source:
        if sheet is not None and not source.is_workbook:
            raise InputError("--sheet applies to a workbook, and this is text")
        if (
            source.is_json
            or is_preflib(source)
            or (source.name.endswith(".json") and not headers and not source.is_workbook)
        ):
            for flag, given in (("--columns", headers), ("--where", wanted), ("--right", two_matrices)):
                if given:
                    raise InputError(
                        f"{flag} applies to CSV, and this is {'PrefLib' if is_preflib(source) else 'JSON'}"
                    )
            return (
                _from_preflib(source, gap, ranks, symmetric)
                if is_preflib(source)
                else _in_json(source, gap, ranks, symmetric, signed)
            )
        if not two_matrices:
            ratings = ratings_in(grid_of(source, sheet), headers, wanted, gap is not None, symmetric)
            return market_from_ratings([ratings], gap, symmetric, ranks, signed)
        left = read_matrix(grid_of(source, sheet), wanted)
    with nullcontext(source) if right is None else opened(right, encoding) as other:
        theirs = read_matrix(grid_of(other, sheet if right_sheet is None else right_sheet), wanted)
        refuse_if_transposed(left, theirs)
        right_ratings = matrix_ratings(theirs, 1, left, ranks)
    left_ratings = matrix_ratings(left, 0, theirs, ranks)
    left_ratings.where, right_ratings.where = " of the left matrix", " of the right matrix"
    return market_from_ratings([left_ratings, right_ratings], gap, symmetric, ranks, signed)


def _in_json(source: Source, missing: Value | None, ranks: bool, symmetric: bool, signed: bool) -> Market:
    document = parse_json(source.text)
    if isinstance(document, dict) and "market" in document:
        # Results, certificates and saved runs hold their market under this key, as values, however those were read.
        return from_json(
            document["market"], missing, ranks and not {"format", "verdict"} & document.keys(), symmetric, signed
        )
    return from_json(document, missing, ranks, symmetric, signed)


def _from_preflib(source: Source, missing: Value | None, ranks: bool, symmetric: bool) -> Market:
    if not ranks:
        raise InputError("this is a PrefLib file of rankings; add --ranks to read them as Borda scores")
    if symmetric:
        raise InputError("a PrefLib file is one-sided, so --symmetric does not apply")
    return market_from_preflib(source.text, missing or 0)


def read_schedule(
    path: Readable, *, encoding: str | None = None, sheet: str | None = None, market: Market | None = None
) -> Json:
    """Read a list of steps, a table, or the schedule in a result, certificate or saved run. `audit` validates it.

    A prefix and a loop come as one list, which knows its `loop_from`. `market` tells a table's two sides apart.
    """
    with opened(path, encoding) as source:
        if not source.is_json and (source.is_workbook or not source.name.endswith(".json")):
            steps, loop_from = schedule_in(
                grid_of(source, sheet, keep_line_ends=True), market.names if market else None
            )
            return steps if loop_from is None else LassoSteps(steps, loop_from)
        return steps_in(parse_json(source.text))


def write_schedule(path: FilePath, schedule: Schedule, *, loop: Schedule = ()) -> None:
    """Write a schedule, or a prefix and its loop: as CSV, or as TSV or JSON if the name ends so."""
    name = check_schedule_name(path)
    if name.endswith(".json"):
        lasso = {"prefix": schedule_json(schedule), "loop": schedule_json(loop)}
        return write_json(path, lasso if loop else {"schedule": lasso["prefix"]})
    write_file(
        path, schedule_csv((*schedule, *loop), len(schedule) if loop else None, "\t" if name.endswith(".tsv") else ",")
    )


def check_schedule_name(path: FilePath) -> str:
    if (name := without_packing(path)).endswith((".xlsx", ".xls", ".ods")):
        raise InputError(f"cannot write {path}: a schedule is written as CSV, which a spreadsheet opens")
    return name
