"""What a certificate proves, as a value. A search makes one, and the checker derives one from the file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, NamedTuple, TypeVar

from ..classes.lengths import lengths_up_to, settled_lengths
from ..classes.market_class import MarketClass, rests_on_code
from ..model.market import Market
from ..model.requirements import Requirement
from ..model.rules import Rules, definitions_of, has_predicate, next_checkpoint
from ..model.values import Value, to_json
from ..model.welfare import welfare_json
from ..support.result import Document

Length = int | Literal["forever"]
Statement = TypeVar("Statement", bound="Proved")


def length_of(horizon: int | None) -> Length:
    return "forever" if horizon is None else horizon


class Loop(NamedTuple):
    """The numbers of steps in a schedule that lasts for ever: those before the loop, and those in it."""

    prefix: int
    length: int


class Welfare(NamedTuple):
    """A fair schedule has the welfare `reached`, and none of that length has more than `at_most`."""

    reached: Value
    at_most: Value


class BestFactor(NamedTuple):
    """No better factor on the requirement lasts as long. If `factor` is None, no factor at all does."""

    requirement: Requirement  # without its factor
    factor: Value | None
    better_fails_at: int | None = None  # in a claim about all time: the steps that no better factor reaches


class Shorter(NamedTuple):
    """No counterexample has any of these numbers of items. The rules may say `at end`, which differs for each."""

    rules: Rules
    lengths: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Proved:
    """The `rules` can be kept for `lasts` steps, and cannot be kept for `fails_at` steps. Either may be None.

    `about` is "market" or "class". `to_json` gives these, and whatever else is proved.
    """

    about: ClassVar[Literal["market", "class"]]
    rules: Rules
    lasts: Length | None = None
    fails_at: int | None = None
    shorter: Shorter | None = None
    no_less_lookahead: bool = False
    empty_lengths: tuple[int, ...] = ()  # numbers of items at which the class has no member

    def to_json(self) -> Document:
        document: Document = {"about": self.about, "lasts": self.lasts, "fails_at": self.fails_at}
        further = {
            key: part for key, part in (self._further() | {"no_less_lookahead": self.no_less_lookahead}).items() if part
        }
        if self.empty_lengths:
            further["empty_lengths"] = list(self.empty_lengths)
        if self.shorter:
            further["shorter"] = {"rules": self.shorter.rules.to_json(), "lengths": list(self.shorter.lengths)}
        return document | {"rules": self.rules.to_json()} | further

    @property
    def _class(self) -> MarketClass | None:
        raise NotImplementedError

    @property
    def _has_definitions(self) -> bool:
        """Of the user's, in the rules or in the class."""
        return bool(definitions_of(self.rules) or (self._class and self._class.such_that))

    def _further(self) -> Document:
        """A part that is None or false is left out."""
        raise NotImplementedError


@dataclass(frozen=True, kw_only=True)
class ProvedOfMarket(Proved):
    """On a menu, `lasts` holds whatever the adversary picks, and `fails_at` if it picks well."""

    about = "market"
    market: Market
    loop: Loop | None = None
    envy_grows: bool = False  # without bound, so that no allowance is enough for ever
    least_rise: Value | None = field(default=None, compare=False)  # of that envy in a step; only the checker finds it
    no_smaller_k: bool = False
    welfare: Welfare | None = None
    best_factor: BestFactor | None = None
    among: MarketClass | None = None  # in which the market is a counterexample
    smallest: bool = False  # `shorter` has every smaller number of items that can be asked about
    speaks_of_greater_k: bool = field(default=True, compare=False)  # a Coq file does not draw that conclusion

    @property
    def _class(self) -> MarketClass | None:
        return self.among

    @property
    def longest(self) -> int | None:
        """`lasts`, if the very next step at which fairness is asked is the one that fails."""
        if isinstance(self.lasts, int) and self.fails_at and self.fails_at == next_checkpoint(self.rules, self.lasts):
            return self.lasts
        return None

    @property
    def no_greater_k(self) -> bool:
        """Whether whole bundles may already be removed at `fails_at`, so that the size of k is not the obstacle."""
        if self.longest is None or self.fails_at is None or not self.speaks_of_greater_k:
            return False
        matches = (len(self.rules.after) + self.fails_at) * (2 if self.rules.signed else 1)
        return all(each.has_k and each.up_to >= matches for each in self.rules.requirements)

    def _further(self) -> Document:
        welfare, best = self.welfare, self.best_factor
        return {
            "loop": self.loop and self.loop._asdict(),
            "envy_grows_without_bound": self.envy_grows,
            "no_smaller_k": self.no_smaller_k,
            "no_greater_k": self.no_greater_k,
            "welfare": welfare and {"reached": welfare_json(welfare.reached), "at_most": welfare_json(welfare.at_most)},
            "best_factor": best and _best_factor_json(best),
            "counterexample_in": self.among.to_json() if self.among else None,
            "smallest": self.smallest,
            "rests_on_code": has_predicate(self.rules),
        }


@dataclass(frozen=True, kw_only=True)
class ProvedOfClass(Proved):
    """Every market of the class lasts so long."""

    about = "class"
    markets: MarketClass

    @property
    def _class(self) -> MarketClass:
        return self.markets

    def _further(self) -> Document:
        return {
            "class": self.markets.to_json(),
            "rests_on_code": has_predicate(self.rules) or rests_on_code(self.markets),
        }


class FactorBounds(NamedTuple):
    """Every member of a class allows the factor `always` on the requirement, and `worst` is about one member."""

    requirement: Requirement  # without its factor
    always: Value | None = None
    worst: ProvedOfMarket | None = None

    @property
    def has_a_member_without_any(self) -> bool:
        return bool(self.worst and self.worst.best_factor and self.worst.best_factor.factor is None)

    @property
    def at_best(self) -> Value | None:
        """If a member allows no factor, this is 0 for goods. For chores it would be infinite, and is None."""
        if not (self.worst and self.worst.best_factor):
            return 1 if self.always == 1 else None
        return self.worst.best_factor.factor or (None if min(self.worst.market.values) < 0 else 0)

    @property
    def best(self) -> Value | None:
        return self.always if self.always == self.at_best else None

    def to_json(self) -> Document:
        factors = {"factor_always": self.always, "factor_at_best": self.at_best, "best_factor": self.best}
        document: Document = {key: None if each is None else to_json(each) for key, each in factors.items()}
        return {"factor_on": str(self.requirement), **document, "no_factor": self.has_a_member_without_any}


@dataclass(frozen=True, kw_only=True)
class ProvedOfFactors(ProvedOfClass):
    """The `rules` have the factor 1, of which nothing need be proved, so `lasts` is None."""

    horizon: int
    bounds: FactorBounds

    def _further(self) -> Document:
        return super()._further() | {"horizon": self.horizon, "factors": self.bounds.to_json()}


@dataclass(frozen=True, kw_only=True)
class ProvedOfLengths(ProvedOfClass):
    """All that is proved is in `lengths`: a statement about the class for each of some numbers of steps."""

    lengths: tuple[Proved, ...]

    def _further(self) -> Document:
        return super()._further() | {"lengths": [each.to_json() for each in self.lengths]}


def _best_factor_json(best: BestFactor) -> Document:
    document: Document = {"on": str(best.requirement), "factor": None if best.factor is None else to_json(best.factor)}
    return document if best.better_fails_at is None else document | {"better_fails_at": best.better_fails_at}


def with_shorter(proved: Statement, rules: Rules, proofs: Mapping[int, Proved]) -> Statement:
    """What a statement about arriving items comes to, once there are proofs for these smaller numbers of them too."""
    if isinstance(proved, ProvedOfMarket):
        items = len(proved.market.profiles)
    else:
        items = proved.lasts if isinstance(proved.lasts, int) else 0
    assert proved._class
    settled = settled_lengths(proved._class, rules, proofs, items)
    empty = set(proved.empty_lengths).union(*(each.empty_lengths for each in proofs.values()))
    proved = replace(proved, empty_lengths=tuple(sorted(empty)))
    is_whole = list(settled) == lengths_up_to(rules, items - 1)
    if isinstance(proved, ProvedOfMarket):
        return replace(proved, shorter=Shorter(rules, settled), smallest=is_whole)
    return replace(proved, shorter=Shorter(rules, (*settled, items) if is_whole else settled))
