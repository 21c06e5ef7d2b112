"""What ef1 itself has stored: its markets, and the folders from which work resumes."""

from collections.abc import Mapping
from pathlib import Path

from ..model.market import Market, market_of, shows_decimals
from ..support.errors import InputError
from ..support.result import Document
from .constructors import from_json
from .json_files import versioned
from .output_files import json_text, make_folder, write_file


def stored_market(document: Mapping[str, object], signed: bool = False) -> Market:
    return market_of(from_json(document, None, signed=signed, advises=False))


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
