"""All that a certificate proves, as one theorem. A part that cannot be exported is left out, and named."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, cast

from .....market.classes.lengths import needs_each_length
from .....market.classes.market_class import MarketClass, items_called, value_range
from .....market.formats.stored import stored_market
from .....market.model.market import Market
from .....market.model.rules import Rules, next_checkpoint, with_an_open_end, with_requirements
from .....market.statements.proved import (
    Proved,
    ProvedOfClass,
    ProvedOfFactors,
    ProvedOfLengths,
    ProvedOfMarket,
    Statement,
)
from .....market.support.errors import counted
from ..effort import Refused
from ..omissions import IN_ITS_CLASS, LEAST_K, WELFARE, Omission, none_shorter, without_shorter
from .draft import Draft, Model
from .inequalities import add_inequalities
from .levels import add_levels, has_levels
from .questions import Rule, Signs
from .searches import BetterFactors, add_all_plays, add_membership, add_refutation, add_schedule


def is_of_items(proved: Proved) -> bool:
    if isinstance(proved, ProvedOfMarket):
        has_no_other_side = not any(any(each.right[0]) for each in proved.market.profiles)
        return proved.market._is_of_items and proved.rules.mode == "time" and has_no_other_side
    return bool(proved._class and proved._class.one_sided)


@dataclass
class Theorem:
    draft: Draft
    left_out: list[Omission] = field(default_factory=list)

    @staticmethod
    def about(proved: Proved) -> "Theorem":
        subject = proved.market if isinstance(proved, ProvedOfMarket) else proved._class
        assert subject
        return Theorem(Draft(Model.of(subject.size, proved.rules, is_of_items(proved))))

    def add(self, document: Any, proved: Proved) -> Proved:  # as checked
        """It returns what the theorem now says of it."""
        if isinstance(proved, ProvedOfLengths):
            return self._lengths(document, proved)
        if isinstance(proved, ProvedOfFactors):
            return self._factors(document, proved)
        if isinstance(proved, ProvedOfMarket):
            return self._market(document, proved, _signs(proved))
        return self._class(document, cast(ProvedOfClass, proved))

    def _tried(self, what: str, add: Callable[[], object]) -> bool:
        """If it is refused, the file stays as it was."""
        before, named = deepcopy(vars(self.draft)), len(self.left_out)
        try:
            add()
        except Refused as refusal:
            vars(self.draft).update(before)
            self.left_out[named:] = [Omission(what, refusal.why)]
            return False
        return True

    def _require_a_part(self) -> None:
        if not self.draft.conjuncts:
            raise Refused(self.left_out[0].why or "")

    def _rule(self, proved: Proved, signs: Signs, length: int | None, varied: int | None = None) -> Rule:
        """One definition serves all lengths if the last step is called the end."""
        rules = proved.shorter.rules if proved.shorter else with_an_open_end(proved.rules, length)
        if len(rules.requirements) != len(proved.rules.requirements):
            rules = proved.rules
        return Rule(self.draft, rules, signs, length, varied)

    def _every_member(self, rule: Rule, markets: MarketClass, document: Any, with_shorter: bool) -> None:  # as checked
        kind, horizon = document["kind"], rule.length
        if kind in ("positions", "strategy", "lookahead-strategy"):
            add_levels(rule, markets, document, horizon, with_shorter=with_shorter)
        elif kind in ("inequalities", "small-bundles", "trivial") and horizon:
            add_inequalities(rule, markets, document, with_shorter=with_shorter)
        else:
            raise Refused(
                "it lists a schedule for each member of the class, and the export has no checker for such a list"
                if kind == "table"
                else "it says only that nobody can be envied"
            )

    def _class(self, document: Any, proved: ProvedOfClass) -> ProvedOfClass:  # as checked
        markets, horizon = proved.markets, proved.lasts if isinstance(proved.lasts, int) else None
        rule, is_enough = self._rule(proved, _signs(proved), horizon), _one_length_is_enough(proved)
        self._every_member(rule, markets, document, is_enough)
        if proved.shorter and not is_enough:
            proved = self._with_shorter(rule, markets, document, proved)
        return self._with_less_lookahead(rule, document, proved, markets)

    def _with_shorter(
        self, rule: Rule, markets: MarketClass, document: Any, proved: Statement
    ) -> Statement:  # as checked
        assert proved.shorter
        is_enough, lengths = _one_length_is_enough(proved), proved.shorter.lengths
        proofs = {each["horizon"]: each for each in document["shorter"]["proofs"]}
        needed = (
            sorted(proofs)[-1:]
            if is_enough
            else [each for each in sorted(proofs) if each in (*lengths, *proved.empty_lengths)]
        )

        def add() -> None:
            for length in needed:
                self._every_member(rule.for_length(length), markets, proofs[length], is_enough)

        return proved if self._tried(none_shorter(items_called(markets)), add) else without_shorter(proved)

    def _with_less_lookahead(
        self, rule: Rule, document: Any, proved: Statement, among: MarketClass | None
    ) -> Statement:  # as checked
        if not proved.no_less_lookahead:
            return proved
        less = document["less"]
        market, steps = stored_market(less["market"], rule.rules.signed), next_checkpoint(rule.ended, less["longest"])
        market = proved.market if isinstance(proved, ProvedOfMarket) else market
        add = partial(add_refutation, rule, less, market, steps, among=among, or_less_lookahead=True)
        return replace(proved, no_less_lookahead=self._tried("that any shorter lookahead fails", add))

    def _market(self, document: Any, proved: ProvedOfMarket, signs: Signs) -> ProvedOfMarket:  # as checked
        market, rules, best = proved.market, proved.rules, proved.best_factor
        if proved.envy_grows or proved.loop:
            raise Refused("it is about one market for all time")
        length = max((each.at[-1] for each in rules.requirements if each.at), default=None)
        length = len(market.profiles) if proved.shorter else length
        rule = self._rule(proved, signs, length, document["best_factor"] if best else None)
        if (markets := proved.among) and not self._tried(
            IN_ITS_CLASS, partial(add_membership, self.draft, markets, market, _steps_in(proved))
        ):
            proved = without_shorter(replace(proved, among=None))
        if any(each.better_than is not None for each in rules.requirements):  # the factor may differ from step to step
            self.left_out += [Omission("for how many steps it can be kept fair", None)] if proved.lasts else []
            proved = replace(proved, lasts=0)
        else:
            self._lasts(rule, document, proved)
        if proved.fails_at:
            add_refutation(
                rule, document, market, proved.fails_at, factors=BetterFactors(signs[0] < 0, None) if best else None
            )
        if best and "better" in document:
            steps = next_checkpoint(rules, document["better"]["longest"])
            add_refutation(rule, document["better"], market, steps, factors=BetterFactors(signs[0] < 0, best.factor))
        if proved.no_smaller_k:
            proved = replace(
                proved, no_smaller_k=self._tried(LEAST_K, partial(self._no_smaller_k, rule, document["below"], market))
            )
        if proved.welfare:
            self.left_out.append(Omission(WELFARE, None))
        if proved.shorter and proved.among:
            proved = self._with_shorter(rule, proved.among, document, proved)
        return replace(self._with_less_lookahead(rule, document, proved, None), welfare=None)

    def _lasts(self, rule: Rule, document: Any, proved: ProvedOfMarket) -> None:  # as checked
        market, horizon = proved.market, proved.lasts if isinstance(proved.lasts, int) else None
        if horizon == 0:
            return
        if market.kind != "menu":
            add_schedule(rule, market, document["schedule"])
        elif horizon is None or rule.rules.lookahead or has_levels(rule, horizon):
            add_levels(rule, market, document.get("survival", document), horizon)
        else:
            add_all_plays(rule, market, horizon)

    def _no_smaller_k(self, rule: Rule, below: Any, market: Market) -> None:  # as checked
        """What beats one k beats each smaller one too, and Coq follows it again for each."""
        if "longest" not in below:
            raise Refused("it rests on a drift")
        (asked,), steps = rule.rules.requirements, next_checkpoint(rule.ended, below["longest"])
        for k in range(1, asked.up_to):
            add_refutation(
                replace(rule, rules=with_requirements(rule.rules, replace(asked, up_to=k))), below, market, steps
            )

    def _factors(self, document: Any, proved: ProvedOfFactors) -> ProvedOfFactors:  # as checked
        markets, bounds, signs = proved.markets, proved.bounds, _signs(proved)
        if always := document.get("always"):
            question = replace(proved, rules=Rules.from_json(always["rules"]))
            rule = self._rule(question, signs, proved.horizon, document["requirement"])
            add = partial(self._every_member, rule, markets, always, False)
            if not self._tried(f"that every instance allows the factor {bounds.always}", add):
                bounds = bounds._replace(always=None)
        if worst := bounds.worst:

            def add_the_worst() -> None:
                add_membership(self.draft, markets, worst.market, proved.horizon)
                self._market(document["worst"], worst, signs)

            if not self._tried("what the worst instance allows", add_the_worst):
                bounds = bounds._replace(worst=None)
        self._require_a_part()
        return replace(proved, bounds=bounds)

    def _lengths(self, document: Any, proved: ProvedOfLengths) -> ProvedOfLengths:  # as checked
        kept = list[Proved]()

        def keep(written: Any, length: Proved) -> None:  # as checked
            kept.append(self.add(written, length))

        for written, each in zip(document["certificates"], proved.lengths):
            steps = _steps_in(each) if isinstance(each, ProvedOfMarket) else written["horizon"]
            what = "the result for " + (counted(steps, items_called(proved.markets)) if steps else "every length")
            self._tried(what, partial(keep, written, each))
        self._require_a_part()
        return replace(proved, lengths=tuple(kept))


def _one_length_is_enough(proved: Proved) -> bool:
    return bool(proved.shorter and proved._class and not needs_each_length(proved._class, proved.shorter.rules))


def _signs(proved: Proved) -> Signs:
    """Listed chores count as a mixture, as in a proof by inequalities, whose unknowns do not show their sign."""
    if markets := proved._class:
        return (markets.values[0], 1) if markets.values else value_range(markets)
    values = cast(ProvedOfMarket, proved).market.values
    return min(values), max(values)


def _steps_in(proved: ProvedOfMarket) -> int:
    return len(proved.market.profiles) if proved.market.kind == "steps" else proved.fails_at or 1
