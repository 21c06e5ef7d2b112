"""Read markets and schedules from files."""

import os
from collections.abc import Mapping

from ..model.market import Market
from ..support.errors import InputError
from ..support.result import Json
from .csv_cells import decimal_points, parse_columns, read_rows
from .csv_ratings import market_from_rows
from .input_files import FilePath, label, parse_json, read_json, read_text
from .written_numbers import exact


def read_market(
    path: FilePath,
    *,
    columns: str | Mapping[str, str] | None = None,
    missing: object = None,
    encoding: str | None = None,
) -> Market:
    """Read a market from JSON, CSV or TSV. `-` is standard input."""
    headers = parse_columns(columns)
    try:
        gap = None if missing is None else exact(missing)
    except InputError as error:
        raise InputError(f"--missing: {error}") from None
    try:
        text = read_text(path, encoding)
        name = os.fspath(path).lower()
        if not name.endswith((".csv", ".tsv")) and text.lstrip()[0] in "{[":
            if columns:
                raise InputError("--columns applies to CSV, and this is JSON")
            document = parse_json(text)
            # Results, certificates and saved runs hold their market under this key.
            held = document.get("market", document) if isinstance(document, dict) else document
            return Market.from_json(held, missing=gap)
        if name.endswith(".json") and not columns:
            return Market.from_json(parse_json(text), missing=gap)
        delimiter, rows = read_rows(text, headers)
        decimal_points(rows, delimiter)
        return market_from_rows(rows, gap)
    except InputError as error:
        raise InputError(f"{label(path)}: {error}") from None


def read_schedule(path: FilePath, *, encoding: str | None = None) -> Json:
    """Read a list of steps, or the schedule in a result, certificate or saved run. `audit` validates it."""
    document = read_json(path, encoding)
    if isinstance(document, dict):
        prefix, loop = document.get("prefix"), document.get("loop")
        if isinstance(prefix, list) and isinstance(loop, list):
            return prefix + loop
        held: Json = document.get("schedule", document)
        return held
    return document
