"""Read markets and schedules from files, and write schedules.

The readers of tables are imported only when they are needed, since that takes a sixth of a small question's time.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import nullcontext

from ..model.given import GivenItems
from ..model.market import Market, arriving_items, market_of, shows_decimals, with_context, with_notes
from ..model.profile import Side
from ..model.rules import Mode, Rules, chosen_mode
from ..model.schedule import Schedule, schedule_json, steps_in
from ..model.step_labels import DateOrder
from ..support.errors import InputError, notice
from ..support.result import Json
from .cells import gap_value
from .constructors import from_json, with_items
from .json_files import parse_json
from .output_files import write_file, write_json
from .preflib import is_preflib, market_from_preflib
from .sheets.reading import (
    ROLES_IN_A_LOG,
    Reading,
    Where,
    checked_order,
    parse_columns,
    parse_ignore,
    parse_scale,
    parse_where,
)
from .sources import FilePath, Readable, Source, opened, without_packing

_KEYS_OF_A_MARKET = re.compile(r"""(?i)["']\s*(left|right|steps|menu|market|format)\s*["']\s*:""")
_LONG_TEXT = 300_000  # characters, from where numpy repays its import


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
    ignore: str | Iterable[str] | None = None,
    scale: str | Mapping[str, object] | None = None,
    latest: bool = False,
    one_sided: bool = False,
    in_order: bool = False,
    side: Side | None = None,
    mode: Mode | None = None,
    no_header: bool = False,
    no_names: bool = False,
    dates: DateOrder | None = None,
) -> Market:
    """Read a market from a path, an open file, or `-` for standard input. The keywords are the flags for reading files.

    It may be JSON, CSV, TSV, a workbook, PrefLib, or a table as it is pasted from LaTeX, Markdown or code. A data frame
    is read as its CSV would be.

    With `side`, the other side's values may be absent. Pass it only for a question in which they play no part. With
    `mode="any"`, an agent who has no row on a step is absent then.

    >>> from ef1.market import read_market
    >>> read_market("examples/mentoring.csv", columns="agent=Name,side=Role").names[0]
    ('Ann', 'Bo', 'Cy', 'Di')
    """
    reading = Reading(
        *(parse_columns(columns), parse_where(where), parse_ignore(ignore), parse_scale(scale), gap_value(missing)),
        symmetric=symmetric,
        ranks=ranks,
        signed=signed,
        latest=latest,
        one_sided=one_sided,
        side=Rules(side=side).side,
        has_absences=mode == "any",
        has_another_mode=chosen_mode(mode) in ("rounds", "time"),
        no_header=no_header,
        no_names=no_names,
        dates=checked_order(dates),
    )
    if no_header and (reading.columns or reading.where or reading.ignore):
        raise InputError("--columns, --where and --ignore name columns by their headers, so not with --no-header")
    if no_names and reading.columns.keys() - {"value"}:
        raise InputError("--no-names says that no column has names, so --columns cannot name one")
    has_two_sheets = right is not None or right_sheet is not None
    if one_sided and (symmetric or has_two_sheets):
        raise InputError(
            "--one-sided says that the other side has no values, so neither --symmetric nor --right applies"
        )
    if in_order and not one_sided:
        raise InputError("--in-order needs --one-sided as well, which says that the columns are items")
    with opened(path, encoding) as source:
        if sheet is not None and not source.is_workbook:
            raise InputError("--sheet applies to a workbook, and this is text")
        is_json = source.is_json or (source.name.endswith(".json") and not reading.columns and not source.is_workbook)
        if is_preflib(source) or (is_json and not _is_a_literal(source)):
            _refuse_flags_for_sheets(reading, has_two_sheets, "PrefLib" if is_preflib(source) else "JSON")
            market = _in_preflib(source, reading) if is_preflib(source) else _in_json(source, reading)
        elif not has_two_sheets:
            market = _in_one_sheet(source, sheet, reading)
        else:
            from .sheets.choosing import grid_of

            left = grid_of(source, sheet)
    if has_two_sheets:
        from .sheets.markets import market_from_sheets

        with nullcontext(source) if right is None else opened(right, encoding) as other:
            theirs = grid_of(other, sheet if right_sheet is None else right_sheet, "--right-sheet")
        market = market_from_sheets([left, theirs], reading)
    return _arriving_in_order(market) if in_order else market


def _is_a_literal(source: Source) -> bool:
    """Of text that begins as JSON does."""
    if _KEYS_OF_A_MARKET.search(source.text):
        return False
    from .pasted.recognising import pasted_table

    return bool(pasted_table(source))


def _in_one_sheet(source: Source, sheet: str | None, reading: Reading) -> Market:
    from .sheets.choosing import grid_of
    from .sheets.markets import market_from_sheets

    if not source.is_workbook and len(source.text) > _LONG_TEXT:
        from .sheets.long_tables import market_from_long_table

        if market := market_from_long_table(source.text, reading):
            return market
    return market_from_sheets([grid_of(source, sheet)], reading)


def _refuse_flags_for_sheets(reading: Reading, has_two_sheets: bool, kind: str) -> None:
    flags = {
        name: getattr(reading, name)
        for name in ("columns", "where", "ignore", "scale", "latest", "no_header", "no_names")
    }
    for flag, given in (flags | {"right": has_two_sheets}).items():
        if given:
            raise InputError(f"--{flag.replace('_', '-')} applies to CSV, and this is {kind}")


def _in_json(source: Source, reading: Reading) -> Market:
    document, ranks = parse_json(source.text), reading.ranks
    if isinstance(document, dict) and "market" in document:
        # Results, certificates and saved runs hold their market under this key, as values, however those were read.
        if "rules" in document:
            notice("only the values are taken from this file, and not the rules that it was written under")
        document, ranks = document["market"], ranks and not {"format", "verdict"} & document.keys()
    elif isinstance(document, dict) and {"format", "kind"} <= document.keys():
        raise InputError("this file holds no single market; if it is a certificate, ef1 check prints what it proves")
    if not reading.needs_only_left:
        return market_of(from_json(document, reading.missing, ranks, reading.symmetric, reading.signed))
    return market_of(with_items(document, reading.missing, ranks, reading.signed, reading.one_sided))


def _in_preflib(source: Source, reading: Reading) -> Market:
    if not reading.ranks:
        raise InputError("this is a PrefLib file of rankings; add --ranks to read them as Borda scores")
    if reading.symmetric:
        raise InputError("a PrefLib file is one-sided, so --symmetric does not apply")
    return market_from_preflib(source.text, reading.missing or 0)


def _arriving_in_order(market: Market) -> Market:
    if market._is_of_items:
        raise InputError("this file already holds items, so leave out --one-sided and --in-order")
    if market.kind != "static" or any(map(any, market.right)):
        raise InputError("--in-order needs a single table, of the left side's values for the items")
    arriving = arriving_items(GivenItems(market.left, *market.names, has_decimals=shows_decimals(market)))
    return with_notes(with_context(arriving, left_out=market.context.left_out), *market.notes)


def read_schedule(
    path: Readable,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    market: Market | None = None,
    mode: Mode | None = None,
    columns: str | Mapping[str, str] | None = None,
    where: Where = None,
    ignore: str | Iterable[str] | None = None,
    dates: DateOrder | None = None,
) -> Json:
    """Read a schedule or a log: a list of steps, a sheet, or the schedule in a result, certificate or saved run.

    `columns` gives the headers of `step`, `left` and `right`. `where`, `ignore` and `dates` are as for a market.
    `market` tells a sheet's two sides apart. With `mode="any"`, a sheet may leave out the steps that have no matches. A
    prefix and a loop come as one list, which knows its `loop_from`. The steps are not judged before `audit` gets them.

    >>> from ef1.market import audit, read_market, read_schedule
    >>> columns = "left=driver,right=rider,left_value=driver_score,right_value=rider_score"
    >>> market = read_market("examples/rides/scores.csv", columns=columns, mode="any")
    >>> log = read_schedule("examples/rides/log.csv", market=market, mode="any")
    >>> audit(market, log, mode="any").fault.envier
    'Bo'
    """
    flag = "--log-where"
    reading = Reading(
        parse_columns(columns),
        parse_where(where, flag),
        parse_ignore(ignore),
        dates=checked_order(dates),
        where_flag=flag,
    )
    if not reading.columns.keys() <= set(ROLES_IN_A_LOG) or len(reading.columns.keys() - {"step"}) == 1:
        raise InputError("the columns of a log have the role step, and the roles left and right, which go together")
    with opened(path, encoding) as source:
        if not source.is_json and (source.is_workbook or not source.name.endswith(".json")):
            from .sheets.choosing import grid_of
            from .sheets.schedules import is_written_by_ef1, schedule_in

            steps = schedule_in(grid_of(source, sheet, keep_line_ends=True), market, reading, chosen_mode(mode))
            if steps.log and not source.is_workbook and is_written_by_ef1(source.text, steps):
                steps.log = steps.log._replace(
                    labels=None
                )  # it counts its steps from 1, whatever the market calls them
            return steps
        if reading.columns or reading.where or reading.ignore:
            raise InputError("a column was named, and this is JSON")
        return steps_in(parse_json(source.text))


def write_schedule(path: FilePath, schedule: Schedule, *, loop: Schedule = ()) -> None:
    """Write a schedule, or a prefix and its loop. The file is CSV, unless its name ends in `.tsv` or `.json`.

    A name that a spreadsheet would take for a formula, a date or another number gets an apostrophe in front, which
    reading removes.

    >>> from pathlib import Path
    >>> from ef1.market import write_schedule
    >>> write_schedule("rota.csv", [[("Ann", "Wu")], [("Bo", "Wu")]])
    >>> print(Path("rota.csv").read_text("utf-8-sig"), end="")
    step,left,right
    1,"Ann","Wu"
    2,"Bo","Wu"
    """
    name = check_schedule_name(path)
    if name.endswith(".json"):
        lasso = {"prefix": schedule_json(schedule), "loop": schedule_json(loop)}
        return write_json(path, lasso if loop else {"schedule": lasso["prefix"]})
    from .sheets.schedules import schedule_csv

    write_file(
        path, schedule_csv((*schedule, *loop), len(schedule) if loop else None, "\t" if name.endswith(".tsv") else ",")
    )


def check_schedule_name(path: FilePath) -> str:
    if (name := without_packing(path)).endswith((".xlsx", ".xls", ".ods")):
        raise InputError(f"cannot write {path}: a schedule is written as CSV, which a spreadsheet opens")
    return name
