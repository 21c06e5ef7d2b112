from .claims.report import Claim, PaperReport
from .claims.table import reproduce_paper
from .class_search import search
from .counting.tally import Census, Outcome, census
from .result import Finding

__all__ = ["Census", "Claim", "Finding", "Outcome", "PaperReport", "census", "reproduce_paper", "search"]
