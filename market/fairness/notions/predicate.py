"""A user's own property: a Python function from a `CumulativeMatching` to true or false."""

from collections.abc import Collection, Iterable, Iterator
from typing import NoReturn

from ...model.rules import Rules, has_predicate
from ...model.values import Value
from ...support.errors import InputError
from .notion import Bundles, Comparison, Effect, Notion


class OwnPredicate(Notion):
    """It has no comparisons. Its ledger asks the function instead."""

    is_running_sum = False

    def comparisons(self, side: int, i: int, agents: int, values: Collection[int]) -> Iterator[Comparison]:
        return iter(())

    def is_fair(self, i: int, bundles: Bundles) -> bool:
        refuse_predicate()

    def ways_to_be_unfair(self, i: int, rivals: Iterable[int], bundles: Bundles) -> Iterator[Iterable[Value]]:
        refuse_predicate()

    def effect(self, comparison: Comparison, agents: int, holder: int, value: int) -> Effect:
        refuse_predicate()

    def complaint(self, rival: str | None, least: str | None, envy: str, allowance: str) -> str:
        refuse_predicate()


def refuse_predicate() -> NoReturn:
    raise InputError(
        "a predicate is for audit, solve with the explicit engine, and search; this needs a named notion, "
        "or a definition that is given by define="
    )


def named_notion(rules: Rules) -> Rules:
    """The same rules, for where a predicate cannot be used."""
    return refuse_predicate() if has_predicate(rules) else rules


def refuse_without_sums(rules: Rules, what: str, instead: str) -> None:
    """For the solvers' formulas, which are made from comparisons."""
    for requirement in named_notion(rules).requirements:
        if requirement.definition:
            raise InputError(
                f"{what} is made from running sums, and cannot express the definition {requirement.definition.name}; "
                "`ef1 solve` decides it without --engine, and `ef1 check` verifies its certificate"
            )
        if requirement.is_about_the_whole:
            raise InputError(
                f"{what} cannot express {requirement}, which compares a schedule with all others; {instead}"
            )
