"""What ef1 itself has stored: the number of its format, and the markets and steps in it."""

import os
from collections.abc import Mapping

from ..model.market import Market
from ..model.played import PlayedMarket
from ..model.profile import Step
from ..model.rules import OPTIONAL_RULES
from ..model.steps import indexed
from ..support.errors import InputError, shown
from ..support.result import Document, Json
from .constructors import from_json
from .json_files import read_json
from .sources import FilePath

FORMAT, NEWEST_FORMAT = 1, 2  # of stored work, which has the first unless it needs more


def versioned(source: Mapping[str, object] | FilePath) -> dict[str, object]:
    """A stored document, from memory or a file, in a format that this release knows."""
    document = read_json(source) if isinstance(source, str | os.PathLike) else source
    if not isinstance(document, Mapping) or "format" not in document:
        raise InputError('this is no certificate or saved run: it has no "format"; solve --certificate makes one')
    if type(document["format"]) is not int or not FORMAT <= document["format"] <= NEWEST_FORMAT:
        raise InputError(f"unknown format {shown(document['format'])}; this release reads up to {NEWEST_FORMAT}")
    return dict(document)


def stamped(document: Mapping[str, Json]) -> Document:
    """With its format in front."""
    inner = [part for key in ("rules", "class") if isinstance(part := document.get(key), Mapping)]
    is_new = {"identical", *OPTIONAL_RULES}.intersection(key for part in inner for key in part)
    is_new |= {"bound", "below"}.intersection(document)
    return {"format": NEWEST_FORMAT if is_new else FORMAT} | {k: v for k, v in document.items() if k != "format"}


def stored_market(document: Mapping[str, object], signed: bool = False) -> Market:
    return from_json(document, None, signed=signed, advises=False)


def stored_steps(played: PlayedMarket, schedule: list[list[list[str]]]) -> list[Step]:
    """Legal steps. Which dummy someone meets can matter, so at most one may be left out."""
    return indexed(played.given, played.rules, schedule, most_left_out=1)
