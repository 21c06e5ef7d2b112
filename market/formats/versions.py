"""The number of the format of what ef1 stores. A document takes the lowest that can hold it."""

from collections.abc import Mapping

from ..support.errors import InputError, shown
from ..support.result import Document, Json

NEWEST_FORMAT = 5
_KINDS_OF_FORMAT_5 = "small-bundles", "allocator", "positions", "factors", "lengths"
_FIRST_FORMATS = {  # of the keys of a document, its rules or its class. Any other is in format 1
    **dict.fromkeys(("fairness", "signed", "side", "forbid", "no_repeats", "after", "identical", "bound", "below"), 2),
    **dict.fromkeys(("renamings", "every", "factor", "welfare_at_most"), 3),
    **dict.fromkeys(("require", "by_step", "order", "best_factor", "better", "witnesses", "assume"), 4),
    **dict.fromkeys(("one_sided", "swaps", "shorter"), 4),
    **dict.fromkeys(("lookahead", "definitions", "such_that"), 5),
}


def known_format(document: object) -> int:
    if not isinstance(document, Mapping) or "format" not in document:
        raise InputError('this is no certificate or saved run: it has no "format"; solve --certificate makes one')
    if type(number := document["format"]) is not int or not 1 <= number <= NEWEST_FORMAT:
        raise InputError(f"unknown format {shown(number)}; this release reads up to {NEWEST_FORMAT}")
    return number


def lowest_format(document: Mapping[str, object]) -> int:
    parts = [part for key in ("rules", "class") if isinstance(part := document.get(key), Mapping)]
    keys = [*(document.keys() - {"side"}), *(key for part in parts for key in part)]  # a run's `side` is its fault's
    below, shorter = document.get("below"), document.get("shorter")
    proofs = shorter.get("proofs") if isinstance(shorter, Mapping) else None
    held = [each for each in proofs if isinstance(each, Mapping)] if isinstance(proofs, list) else []
    if any(each.get("kind") in _KINDS_OF_FORMAT_5 or "cases" in each for each in [document, *held]):
        return 5
    by_values = 4 if any(map(_needs_format_4, parts)) else 1
    by_keys = (_FIRST_FORMATS.get(key, 1) for key in keys)
    return max([by_values, *by_keys, lowest_format(below) if isinstance(below, Mapping) else 1])


def _needs_format_4(rules: Mapping[str, object]) -> bool:
    """Earlier formats have these keys, but not with these values."""
    fairness, has_factor = rules.get("fairness", "ef"), rules.get("factor", 1) != 1
    on_chores = bool(rules.get("signed")) and (has_factor or fairness != "ef")
    is_new_word = rules.get("mode") == "any" or rules.get("values") in ("chores", "mixed")
    return is_new_word or on_chores or (has_factor and fairness == "prop1")


def stamped(document: Mapping[str, Json]) -> Document:
    """With the lowest format that can hold it in front."""
    return {"format": lowest_format(document)} | {key: part for key, part in document.items() if key != "format"}
