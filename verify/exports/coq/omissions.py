"""What a certificate proves and its Coq file does not."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ....market.classes.market_class import items_called
from ....market.fairness.rule_properties import PAPERS_RULES, holds
from ....market.statements.proved import ProvedOfMarket, Statement

IN_ITS_CLASS = "that the counterexample lies in its class"
LEAST_K = "that no smaller k is enough"
WELFARE = "what the certificate says of welfare"


class Omission(NamedTuple):
    what: str
    why: str | None  # None if no Coq file has such a part

    def __str__(self) -> str:
        return f"{self.what} ({self.why})" if self.why else self.what


def none_shorter(noun: str) -> str:
    return f"that there is no counterexample with fewer {noun}s"


def omissions_in_words(omissions: Sequence[Omission]) -> str:
    return f" It leaves out {', and '.join(map(str, omissions))}." if omissions else ""


def without_shorter(proved: Statement) -> Statement:
    if isinstance(proved, ProvedOfMarket):
        return replace(proved, shorter=None, smallest=False, empty_lengths=())
    own = tuple(each for each in proved.empty_lengths if each == proved.lasts)
    return replace(proved, shorter=None, empty_lengths=own)


def said_of_a_market(proved: ProvedOfMarket) -> tuple[ProvedOfMarket, list[Omission]]:
    """What a file in the paper's terms says of it, and what it leaves out."""
    among, best, has_a_drift = proved.among, proved.best_factor, holds(proved.rules, PAPERS_RULES)
    is_a_member = among is not None and not (among.one_sided or among.assume)
    is_least = proved.rules.requirements[0].up_to == 2
    parts = {
        "that the schedule ends in a loop": proved.loop,
        "that envy grows without bound": proved.envy_grows and not has_a_drift,
        "that a still smaller k is not enough either": proved.no_smaller_k and not is_least,
        "that no greater k lasts longer": proved.no_greater_k,
        WELFARE: proved.welfare,
        "all factors but those that it names": best and best.factor != 1,
        IN_ITS_CLASS: among and not is_a_member,
        none_shorter(items_called(among) if among else ""): proved.shorter,
    }
    kept = replace(
        without_shorter(proved),
        loop=None,
        envy_grows=proved.envy_grows and has_a_drift,
        no_smaller_k=proved.no_smaller_k and is_least,
        speaks_of_greater_k=False,
        welfare=None,
        best_factor=best if best and best.factor == 1 else None,
        among=among if is_a_member else None,
    )
    return kept, [Omission(what, None) for what, part in parts.items() if part]
