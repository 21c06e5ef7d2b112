"""What a certificate proves, as the text of a theorem: a setting, what is called fair, and the claims."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ...market.classes.market_class import MarketClass, items_called, value_range
from ...market.fairness.rule_properties import EFK_FORM, holds
from ...market.model.allowed import forbidden_pairs
from ...market.model.market import Market
from ...market.model.requirements import Requirement, factor_text
from ...market.model.rules import Rules, with_an_open_end
from ...market.model.values import Value, in_full
from ...market.statements.proved import Length, Proved, ProvedOfClass, ProvedOfFactors, ProvedOfMarket
from ...market.support.errors import counted, in_a_row
from ...verify.exports.coq.allocations.questions import Signs
from .latex_argument import LatexWords
from .latex_notions import notion_key
from .latex_text import text

ALPHA = r"\alpha"


def _numbers(values: tuple[Value, ...]) -> str:
    return ",".join(map(in_full, values))


@dataclass(frozen=True)
class TheoremText:
    """About one market, one class, or the best factor of a class."""

    proved: Proved
    names: Mapping[str, str] = field(default_factory=dict)  # what tells apart the forms of a notion in the document

    def key_of(self, requirement: Requirement) -> str:
        return notion_key(requirement, self.rules, self.signs, self.is_of_items)

    @cached_property
    def words(self) -> LatexWords | None:
        proved = self.about_a_market
        return LatexWords.of(proved.market, proved.rules) if proved else None

    @cached_property
    def about_a_market(self) -> ProvedOfMarket | None:
        proved = self.proved
        return (
            proved.bounds.worst
            if isinstance(proved, ProvedOfFactors)
            else proved
            if isinstance(proved, ProvedOfMarket)
            else None
        )

    @property
    def market(self) -> Market | None:
        return self.about_a_market.market if self.about_a_market else None

    @property
    def _subject(self) -> MarketClass | Market:
        subject = self.proved._class or self.market
        assert subject is not None
        return subject

    @property
    def is_of_items(self) -> bool:
        return self._subject._is_of_items and self.proved.rules.mode == "time"

    @property
    def has_an_adversary(self) -> bool:
        subject = self._subject
        return subject.dynamic == "online" if isinstance(subject, MarketClass) else subject.kind == "menu"

    @property
    def signs(self) -> Signs:
        subject = self._subject
        return value_range(subject) if isinstance(subject, MarketClass) else (min(subject.values), max(subject.values))

    @property
    def varied(self) -> Requirement | None:
        """The requirement whose best factor is meant."""
        if isinstance(self.proved, ProvedOfFactors):
            return self.proved.bounds.requirement
        return (
            self.about_a_market.best_factor.requirement
            if self.about_a_market and self.about_a_market.best_factor
            else None
        )

    @cached_property
    def _length(self) -> int | None:
        """Of the whole sequence."""
        proved = self.proved
        if isinstance(proved, ProvedOfFactors):
            return proved.horizon
        if self.market and self.market.kind == "steps":
            return len(self.market.profiles)
        return proved.lasts if isinstance(proved.lasts, int) and not proved.fails_at else None

    @cached_property
    def rules(self) -> Rules:
        """In a class of items, the last step is called the end, so that one notion of fairness serves all lengths."""
        if self.proved.shorter:
            return self.proved.shorter.rules
        is_whole = self.is_of_items and not self.proved.rules.after and not self.has_an_adversary
        return with_an_open_end(self.proved.rules, self._length) if is_whole else self.proved.rules

    @property
    def _noun(self) -> str:
        if not self.is_of_items:
            return "round" if self.rules.mode == "rounds" else "step"
        subject = self._subject
        return items_called(subject) if isinstance(subject, MarketClass) else subject.context.item_noun or "item"

    def setting(self) -> str:
        return " ".join([*self._agents_and_values(), self._what_is_fair(), *self._conditions()])

    def _agents_and_values(self) -> Iterator[str]:
        markets, (n, m) = self.proved._class, self._subject.size
        if self.is_of_items:
            opening = f"Let $n={n}$"
        else:
            is_static = markets.dynamic is None if markets else bool(self.market and self.market.kind == "static")
            opening = f"Take {'static ' * is_static}markets with {counted(n, 'agent')} on the left and {m} on the right"
        if not markets:
            yield f"{opening}."
        else:
            reals = {
                "any": "non-negative real numbers",
                "chores": "non-positive real numbers",
                "mixed": "real numbers of either sign",
            }
            values = rf"in $\{{{_numbers(markets.values)}\}}$" if markets.values else reals[markets.reals]
            yield f"{opening}, and let all values be {values}."
            yield from (f"Assume that {each}." for each in _structure(markets))
        if not self.is_of_items:
            yield (
                "Each step is a single match."
                if self.rules.mode == "time"
                else "Each step is a round, that is, a perfect matching."
            )
        if self.rules.mode == "rounds" and n != m:
            dummies = (
                "The smaller side is filled up with dummies, who value everyone at $0$ and whom everyone values at $0$"
            )
            yield dummies + (
                ". EQ1 leaves them out." if any(e.fairness == "eq1" for e in self.rules.requirements) else "."
            )

    def _what_is_fair(self) -> str:
        asked = [self._asked(*each) for each in zip(self.rules.requirements, self._are_varied())]
        fair = rf"${ALPHA}$-fair" if self.varied else "fair"
        return rf"Call {'an allocation' if self.is_of_items else 'a schedule'} \emph{{{fair}}} if {in_a_row(asked)}."

    def _are_varied(self) -> list[bool]:
        rules = self.rules if len(self.rules.requirements) != len(self.proved.rules.requirements) else self.proved.rules
        return [each.without_its_factor == self.varied for each in rules.requirements]

    def _asked(self, requirement: Requirement, is_varied: bool) -> str:
        name, past = text(requirement.without_its_factor.notion_name), len(self.rules.after)
        if requirement.definition:
            factor = (
                f", ${ALPHA}$" if is_varied else f", ${factor_text(requirement.factor)}$" * requirement.takes_a_factor
            )
            meets = rf"satisfies \texttt{{{name}}}$(v,X{factor.replace('$', '')})$"
        else:
            factor = ALPHA if is_varied else factor_text(requirement.factor)
            name += self.names.get(self.key_of(requirement), "")
            meets = f"is {name}" if factor == "1" else f"is ${factor}$-{name}"
        meets += f" on the {requirement.side} side" if requirement.side else ""
        t = f"{{{past}+t}}" if past else "t"
        if requirement.is_periodic:
            times = "for every $t$" if requirement.every == 1 else f"for every multiple $t$ of ${requirement.every}$"
        else:
            listed = [*map(str, requirement.at), *["m"] * requirement.at_end]
            times = f"for $t={listed[0]}$" if not listed[1:] else rf"for $t\in\{{{','.join(listed)}\}}$"
            if listed == ["m"] and not requirement.separately:
                return f"$X^m$ {meets}"
        since = f" (counting only the {self._noun}s since the previous such $t$)" if requirement.separately else ""
        return f"$X^{t}$ {meets} {times}{since}"

    def _conditions(self) -> Iterator[str]:
        rules, of_items = self.rules, self.is_of_items
        if rules.max_weight and of_items:
            yield "Each item must go to an agent who values it most."
        elif rules.max_weight:
            yield "Each step must have the greatest possible sum of both partners' values over its matches."
        if rules.no_repeats:
            yield "No agent may get two items." if of_items else "No pair may be matched twice."
        if not (words := self.words):
            return
        if (forbidden := sorted(forbidden_pairs(words.played.given, rules))) and of_items:
            yield f"No item may go to {in_a_row([words.agent(0, i) for i, _ in forbidden])}."
        elif forbidden:
            yield f"These pairs may not be matched: {', '.join(map(words.pair, forbidden))}."
        if history := words.played.history:
            steps = "; ".join(words.step(t - len(history), step) for t, (_, step) in enumerate(history))
            yield f"These steps were made beforehand, and count in the bundles but not in any length below: {steps}."

    def _span(self, length: Length) -> str:
        return f"any number of {self._noun}s" if length == "forever" else counted(length, self._noun)

    def _fair(self, factor: Value | str | None = None) -> str:
        return "fair" if factor is None else f"${factor if isinstance(factor, str) else in_full(factor)}$-fair"

    def _has(self, length: Length, fair: str, *, has_one: bool = True, lookahead: str | None = None) -> str:
        """What follows the name of an instance or of an adversary."""
        article = ("an" if fair.startswith(f"${ALPHA}") else "a") if has_one else "no"
        if self.has_an_adversary:
            lookahead = lookahead or (
                f"a lookahead of ${self.rules.lookahead}$" if self.rules.lookahead else "no lookahead"
            )
            how_long = "ever" if length == "forever" else self._span(length)
            return f"there is {'a' if has_one else 'no'} strategy with {lookahead} that is {fair} for {how_long}"
        if self.is_of_items:
            return f"has {article} {fair} allocation"
        return f"has {article} {fair} schedule " + (
            "that goes on for ever" if length == "forever" else f"of {self._span(length)}"
        )

    def _every_member(self, lengths: str, length: Length, fair: str) -> str:
        """`lengths` is for items that are known in advance."""
        if self.has_an_adversary:
            return f"Against an adversary who may pick any such values, {self._has(length, fair)}."
        if self.is_of_items:
            return f"Every such instance with {lengths} {self._has(length, fair)}."
        if length == "forever" and self.proved._class and self.proved._class.dynamic:
            return f"Every finite sequence of such profiles that is known in advance has a {fair} schedule."
        known = " whose profiles are known in advance" if self.proved._class and self.proved._class.dynamic else ""
        return f"Every such market{known} {self._has(length, fair)}."

    def _this_one(self, length: Length, fair: str, *, has_one: bool = True, lookahead: str | None = None) -> str:
        has = self._has(length, fair, has_one=has_one, lookahead=lookahead)
        if self.has_an_adversary:
            picks = f"{self._noun}s" if self.is_of_items else "profiles"
            return f"against an adversary who picks among the {picks} below, {has}"
        if not self.is_of_items:
            return f"the market below {has}"
        if self.market and length == len(self.market.profiles):
            return f"the instance below, with {self._span(length)}, {has}"
        return f"the instance below {has} of its {'next' if self.rules.after else 'first'} {self._span(length)}"

    def claims(self) -> list[str]:
        """Sentences. The values of the market, if there is one, belong below them."""
        proved = self.proved
        parts = [*self._of_the_class(), *(self._of_the_market(self.about_a_market) if self.about_a_market else ())]
        if proved.no_less_lookahead and isinstance(proved, ProvedOfClass) and proved.lasts:
            parts.append(f"{self._has(proved.lasts, 'fair', has_one=False, lookahead='a shorter lookahead')}.")
        if proved.empty_lengths:
            parts.append(rf"There is no such instance with $m\in\{{{_numbers(proved.empty_lengths)}\}}$.")
        return [f"{each[0].upper()}{each[1:]}" for each in parts]

    def _of_the_class(self) -> Iterator[str]:
        proved, markets = self.proved, self.proved._class
        if isinstance(proved, ProvedOfFactors):
            if proved.bounds.always is not None:
                yield self._every_member(self._span(proved.horizon), proved.horizon, self._fair(proved.bounds.always))
            return
        lengths = proved.shorter.lengths if proved.shorter else ()
        if markets and proved.shorter and lengths:
            is_all = lengths[1:] and len(lengths) == lengths[-1]
            some = f"at most {self._span(lengths[-1])}" if is_all else rf"$m\in\{{{_numbers(lengths)}\}}$"
            yield self._every_member(some if lengths[1:] else self._span(lengths[0]), lengths[-1], "fair")
        if isinstance(proved, ProvedOfClass) and proved.lasts is not None and proved.lasts not in lengths:
            yield self._every_member(self._span(proved.lasts), proved.lasts, "fair")

    def _of_the_market(self, proved: ProvedOfMarket) -> Iterator[str]:
        best, are_chores = proved.best_factor, self.signs[0] < 0
        if best and best.factor is None:
            factors = rf"{ALPHA}\ge1" if are_chores else rf"0<{ALPHA}\le1"
            yield f"if ${factors}$, then {self._this_one(proved.fails_at or 0, self._fair(ALPHA), has_one=False)}."
        elif best and best.factor is not None and proved.lasts is not None:
            yield f"{self._this_one(proved.lasts, self._fair(best.factor))}."
            better = rf"1\le{ALPHA}<{in_full(best.factor)}" if are_chores else rf"{in_full(best.factor)}<{ALPHA}\le1"
            fails = self._this_one(best.better_fails_at or proved.lasts, self._fair(ALPHA), has_one=False)
            yield from [f"if ${better}$, then {fails}."] if best.factor != 1 else []
        else:
            yield from self._how_long(proved)
        if proved.envy_grows and holds(proved.rules, EFK_FORM):
            yield "for no $k$ does the market below have an endless schedule that is EF$k$ after every step."
        elif proved.envy_grows and not proved.fails_at:
            yield f"{self._this_one('forever', 'fair', has_one=False)}."
        if proved.no_smaller_k:
            yield "that is no longer so if the requirement allows fewer removals."
        if proved.no_greater_k:
            yield "it does not help if more items may be removed."
        if proved.no_less_lookahead and proved.lasts:
            yield f"{self._this_one(proved.lasts, 'fair', has_one=False, lookahead='a shorter lookahead')}."
        if welfare := proved.welfare:
            yield (
                rf"one of those has the welfare $\sum_i v_i(X_i)={in_full(welfare.reached)}$, summed over all agents, "
                f"and none has more than ${in_full(welfare.at_most)}$."
            )

    def _how_long(self, proved: ProvedOfMarket) -> Iterator[str]:
        """What is asked only at the end says nothing of a beginning."""
        is_said = proved.shorter or (proved.fails_at and any(each.at_end for each in self.rules.requirements))
        if proved.lasts and not is_said:
            yield f"{self._this_one(proved.lasts, 'fair')}."
        if proved.fails_at:
            yield f"{self._this_one(proved.fails_at, 'fair', has_one=False)}."
        elif proved.lasts == 0 and not proved.envy_grows:
            yield "the schedule with no steps is fair."


def _structure(markets: MarketClass) -> Iterator[str]:
    if markets.symmetric:
        yield "any two agents have the same value for each other"
    if markets.identical:
        yield f"all agents {'' if markets.one_sided else 'of a side '}have the same values"
    if markets.same_order:
        yield r"$v_i(g)<v_i(h)$ implies $v_j(g)\le v_j(h)$ for all agents $i$ and $j$"
    if markets.distinct:
        yield f"each agent has at most {counted(markets.distinct, 'different value')}"
    if markets.period:
        yield rf"$v_i(g_{{t+{markets.period}}})=v_i(g_t)$ for all $i$ and $t$"
    for each in markets.such_that:
        yield rf"\texttt{{{text(each.name)}}}{'$(v)$' if each.name.isidentifier() else ''} holds"
    for assumption in markets.assume:
        yield f"each profile meets the assumption {text(assumption.name)}"
