"""Tell which kind of pasted table a text is, if it is one."""

import re

from ...support.errors import InputError
from ..sources import Source
from .latex import latex_table
from .literals import literal_table
from .plain_text import labelled_rows, markdown_table, spaced_table
from .rows import Pasted


def pasted_table(source: Source) -> Pasted | None:
    """None for CSV, TSV and a workbook."""
    if source.is_workbook:
        return None
    text = re.sub(r"(?m)^```\w*$", "", re.sub(r"\r\n?", "\n", source.text))
    if source.name.endswith(".json"):
        return literal_table(text) if text.lstrip().startswith("[") else None
    may_be_a_literal = text.rstrip("; \n").endswith(("]", ")", "}")) or not source.name.endswith((".csv", ".tsv"))
    if "\n" in text.strip() and (table := labelled_rows(text)):
        return table
    table = (literal_table(text) if may_be_a_literal else None) or markdown_table(text) or latex_table(text)
    if (table := table or (None if source.is_json and "[,1]" not in text else spaced_table(text))) and not table.rows:
        raise InputError("the table has no rows")
    return table
