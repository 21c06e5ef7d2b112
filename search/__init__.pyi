from .class_search import search
from .paper.report import Claim, PaperReport
from .paper.table import reproduce_paper
from .result import Finding
from .taking_census.tally import Census, Outcome, census

__all__ = ["Census", "Claim", "Finding", "Outcome", "PaperReport", "census", "reproduce_paper", "search"]
