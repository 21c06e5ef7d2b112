"""What the methods of a check share: the question, and what a method can report."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ....algorithms.promises import Promises
from ....market.classes.market_class import MarketClass, rests_on_code
from ....market.fairness.rule_properties import NAMES_NO_AGENT, PAPERS_RULES, holds, may_swap_sides
from ....market.model.market import Market
from ..isolating_runs.under_test import AlgorithmUnderTest
from .exploration import Explorer
from .given_markets import GivenMarkets
from .runs import Failure
from .sharing_tasks import Workers
from .worlds import World


@dataclass(frozen=True)
class Report:
    """`scope` says what was shown. A method that could not finish says what it `covered`, and `why` not more."""

    failure: Failure | None = None
    scope: str = ""
    why: str = ""
    covered: str = ""
    steps: int = 0  # for which it covered the whole class
    needs: float = 0  # about so many calls, to finish
    promises: tuple[str, ...] = ()  # on which it rests
    assumptions: tuple[str, ...] = ()
    is_smallest: bool = False  # the failure
    is_enumeration: bool = False

    @property
    def is_final(self) -> bool:
        return bool(self.scope)


@dataclass
class Job:
    """The question of one test, with what its methods have learnt and covered so far."""

    explorer: Explorer
    markets: MarketClass
    horizon: int
    workers: Workers = field(default_factory=Workers)
    subject: AlgorithmUnderTest | None = None  # without one, all work is done here
    doubt: str | None = None  # from any process: why the runs seen may not stand for all
    forever: bool = False  # then `horizon` is only the length of the runs that are drawn
    covered: Callable[[], str] = str  # so far, for when a limit is reached
    share_done: float = 0  # of the method at hand, as far as is known
    drawn: set[int] = field(default_factory=set)  # the numbers of the runs that were sampled
    members: int | None = None  # the markets, or online the profiles, that meet the assumptions, if they are counted
    longest: int = 0  # of the runs that were explored
    menu: Market | None = None  # all the profiles, once they are listed
    world: tuple[object, World[Any]] | None = None  # the one whose branches are being explored, under its key

    def usable(self, promises: Promises) -> Promises:
        """Renaming must keep the class and the rules as they are, and envy far below 0 must not matter to fairness."""
        rules = self.explorer.rules
        tells_apart = self.markets.identical or rests_on_code(self.markets) or isinstance(self.markets, GivenMarkets)
        may_rename = may_swap_sides(rules) and holds(rules, NAMES_NO_AGENT) and not tells_apart
        return Promises(
            promises.anonymous and may_rename,
            promises.memoryless,
            promises.guided_only_by_positive_envy and holds(rules, PAPERS_RULES),
            promises.remembers,
        )

    @property
    def until(self) -> int | None:
        """How far runs are explored."""
        return None if self.forever else self.horizon

    def note(self, doubt: str | None) -> None:
        self.doubt = self.doubt or doubt
