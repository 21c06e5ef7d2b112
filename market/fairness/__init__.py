"""What "fair" means. Each notion has a folder, and `notion.py` says what must be in it."""

from typing import TYPE_CHECKING

from ..model.rules import Rules
from . import efk

if TYPE_CHECKING:
    from .notion import Notion


def notion_of(rules: Rules) -> "Notion":
    return efk
