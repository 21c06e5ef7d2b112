"""What ef1 itself has stored: the number of its format, and the markets and steps in it."""

import os
from collections.abc import Mapping
from pathlib import Path

from ..model.market import Market, shows_decimals
from ..model.played import PlayedMarket
from ..model.profile import Step
from ..model.steps import indexed
from ..support.errors import InputError, shown
from ..support.result import Document, Json
from .constructors import from_json
from .json_files import read_json
from .output_files import json_text, make_folder, write_file
from .sources import FilePath

NEWEST_FORMAT = 5
_FIRST_FORMATS = {  # of the keys of a document, its rules or its class. Any other is in format 1
    **dict.fromkeys(("fairness", "signed", "side", "forbid", "no_repeats", "after", "identical", "bound", "below"), 2),
    **dict.fromkeys(("renamings", "every", "factor", "welfare_at_most"), 3),
    **dict.fromkeys(("require", "by_step", "order", "best_factor", "better", "witnesses", "assume"), 4),
    **dict.fromkeys(("one_sided", "swaps", "shorter"), 4),
}


def versioned(source: Mapping[str, object] | FilePath) -> dict[str, object]:
    """A stored document, from memory or a file, in a format that this release knows."""
    document = read_json(source) if isinstance(source, str | os.PathLike) else source
    if not isinstance(document, Mapping) or "format" not in document:
        raise InputError('this is no certificate or saved run: it has no "format"; solve --certificate makes one')
    if type(document["format"]) is not int or not 1 <= document["format"] <= NEWEST_FORMAT:
        raise InputError(f"unknown format {shown(document['format'])}; this release reads up to {NEWEST_FORMAT}")
    return dict(document)


def lowest_format(document: Mapping[str, object]) -> int:
    parts = [part for key in ("rules", "class") if isinstance(part := document.get(key), Mapping)]
    keys = [*(document.keys() - {"side"}), *(key for part in parts for key in part)]  # a run's `side` is its fault's
    below, shorter = document.get("below"), document.get("shorter")
    proofs = shorter.get("proofs") if isinstance(shorter, Mapping) else None
    held = [each for each in proofs if isinstance(each, Mapping)] if isinstance(proofs, list) else []
    if any(each.get("kind") == "small-bundles" for each in [document, *held]):
        return 5
    if any(map(_needs_format_4, parts)):
        return 4
    return max(
        [1, *(_FIRST_FORMATS.get(key, 1) for key in keys), lowest_format(below) if isinstance(below, Mapping) else 1]
    )


def _needs_format_4(rules: Mapping[str, object]) -> bool:
    """Earlier formats have these keys, but not with these values."""
    fairness, has_factor = rules.get("fairness", "ef"), rules.get("factor", 1) != 1
    on_chores = bool(rules.get("signed")) and (has_factor or fairness != "ef")
    is_new_word = rules.get("mode") == "any" or rules.get("values") in ("chores", "mixed")
    return is_new_word or on_chores or (has_factor and fairness == "prop1")


def stamped(document: Mapping[str, Json]) -> Document:
    """With the lowest format that can hold it in front."""
    return {"format": lowest_format(document)} | {key: part for key, part in document.items() if key != "format"}


def stored_market(document: Mapping[str, object], signed: bool = False) -> Market:
    return from_json(document, None, signed=signed, advises=False)


def stored_steps(played: PlayedMarket, schedule: list[list[list[str]]]) -> list[Step]:
    """Legal steps. Which dummy someone meets can matter, so at most one may be left out."""
    return indexed(played.given, played.rules, schedule, most_left_out=1)


def claim_folder(file: Path, document: Mapping[str, object], kind: str) -> dict[str, object]:
    """The file that says which question a folder is for. An empty folder gets this document.

    Of two commands that start at once in one new folder, only one writes it, and both then read that one.
    """
    if all(entry.name.startswith(".") for entry in make_folder(file.parent).iterdir()):
        write_file(file, json_text(document), if_new=True)
    elif not file.exists():
        raise InputError(f"{file.parent} is not empty and holds no {kind}; choose another --out")
    return versioned(file)


def how_shown(market: Market) -> Document:
    """For a saved run, so that a report of it shows decimals and row numbers as the run did. Any format can hold it."""
    ways = {"decimals": shows_decimals(market), "rows": market.profiles[0].from_arrays}
    return {"shown_with": shown_with} if (shown_with := list(filter(ways.get, ways))) else {}


def shown_as_stored(market: Market, document: Mapping[str, object]) -> Market:
    if isinstance(ways := document.get("shown_with"), list):
        market.profiles[0].noted(from_floats="decimals" in ways, from_arrays="rows" in ways)
    return market
