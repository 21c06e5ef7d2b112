"""A table of results, which goes into a CSV file, pandas or polars in one call."""

import csv
import io
from collections.abc import Iterable, Mapping
from fractions import Fraction
from importlib import import_module
from typing import Any

from ...formats.output_files import write_file
from ...formats.sheets.schedules import guarded
from ...formats.sources import FilePath
from ...model.values import Value, simplest
from ...model.welfare import welfare_json
from ...support.result import Json

Cell = str | Value | None
_AMOUNTS = ("worst_excess", "welfare", "total", "envy", "allowance", "excess")


class Rows(list[dict[str, Cell]]):
    """A list of rows, each a dict. Amounts are exact here, and become floats in a file or a data frame."""

    def __init__(self, columns: Iterable[str] = (), rows: Iterable[Iterable[Cell]] = ()) -> None:
        self.columns = tuple(columns)
        tidy = ([simplest(cell) if isinstance(cell, Fraction) else cell for cell in row] for row in rows)
        super().__init__(dict(zip(self.columns, row, strict=True)) for row in tidy)

    def to_json(self) -> list[Mapping[str, Json]]:
        return [
            {key: welfare_json(cell) if isinstance(cell, int | Fraction) else cell for key, cell in row.items()}
            for row in self
        ]

    def _by_column(self) -> dict[str, list[Cell | float]]:
        return {key: [_as_float(row[key]) if key in _AMOUNTS else row[key] for row in self] for key in self.columns}

    def to_pandas(self) -> Any:  # ef1 does not depend on pandas, nor on polars
        """As a pandas data frame."""
        return import_module("pandas").DataFrame(self._by_column())

    def to_polars(self) -> Any:
        """As a polars data frame."""
        return import_module("polars").DataFrame(self._by_column())

    def to_csv(self, path: FilePath) -> None:
        """Write it with a header. A name that a spreadsheet would run or convert gets an apostrophe in front."""
        writer = csv.writer(text := io.StringIO())
        writer.writerow(self.columns)
        for row in zip(*self._by_column().values()):
            writer.writerow(guarded(cell) if isinstance(cell, str) else _plain(cell) for cell in row)
        write_file(path, ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue())


def _as_float(amount: Cell) -> Cell | float:
    return float(amount) if isinstance(amount, int | Fraction) and -(10**300) < amount < 10**300 else amount


def _plain(cell: Value | float | None) -> Value | float | None:
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell
