from .class_search import search, search_items
from .length_table import LengthTable, search_lengths
from .paper.report import Claim, PaperReport
from .paper.table import reproduce_paper
from .result import Finding
from .sizes import SizeMap, search_sizes
from .taking_census.tally import Census, Outcome, census

__all__ = [
    "Census",
    "Claim",
    "Finding",
    "LengthTable",
    "Outcome",
    "PaperReport",
    "SizeMap",
    "census",
    "reproduce_paper",
    "search",
    "search_items",
    "search_lengths",
    "search_sizes",
]
