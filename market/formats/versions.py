"""Stored work has the first format unless it holds something that only the second has."""

from collections.abc import Mapping

from ..model.rules import WIDER
from ..support.result import Document, Json
from .input_files import FORMAT, NEWEST_FORMAT


def stamped(document: Mapping[str, Json]) -> Document:
    """With its format in front."""
    inner = [part for key in ("rules", "class") if isinstance(part := document.get(key), Mapping)]
    is_new = {"identical", *WIDER}.intersection(key for part in inner for key in part)
    is_new |= {"bound", "below"}.intersection(document)
    return {"format": NEWEST_FORMAT if is_new else FORMAT} | {k: v for k, v in document.items() if k != "format"}
