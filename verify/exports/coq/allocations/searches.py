"""Statements about known values, which theories/Searches.v decides from the definitions themselves."""

from functools import cache, partial
from typing import Any, NamedTuple

from .....market.classes.market_class import MarketClass
from .....market.model.market import Market
from .....market.model.played import PlayedMarket, as_played
from .....market.model.rules import Rules
from .....market.model.values import Value
from .....market.support.deadline import check_limits
from ....checker.levels import Levels, State
from ....checker.untrusted import stored_steps
from ..effort import plain_search_work, refuse_much_work
from ..terms import rational
from .draft import Conjunct, Draft
from .formula_sizes import schedule_work, step_work
from .questions import Rule, class_formula, define_class, define_offers, define_values

_LONGEST_GAME = 200  # steps, over which the plays are counted by recursion


class BetterFactors(NamedTuple):
    """Those that are better than one, or all if that is None."""

    are_for_chores: bool
    better_than: Value | None

    def __str__(self) -> str:
        if self.are_for_chores:
            return "(1 <= A)%Q" if self.better_than is None else f"(1 <= A < {rational(self.better_than)})%Q"
        return f"({rational(self.better_than or 0)} < A <= 1)%Q"


def add_membership(draft: Draft, markets: MarketClass, market: Market, steps: int) -> None:
    values = define_values(draft, market)
    if market.kind == "menu":
        draft.conjuncts.append(Conjunct(f"Forall {define_offers(draft, markets)} {values}", _offered(draft, markets)))
    else:
        proof = f"apply (is_a_member {class_formula(draft, markets)}). by_computing."
        draft.conjuncts.append(Conjunct(f"{define_class(draft, markets)} {values} {steps}", proof))


def _offered(draft: Draft, markets: MarketClass) -> str:
    formula = draft.find_formula("profile", define_offers(draft, markets))
    return f"apply (all_are_offered {formula}); by_computing."


def add_schedule(rule: Rule, market: Market, schedule: object) -> None:
    draft, steps = rule.draft, stored_steps(as_played(market, rule.ended), schedule)
    draft.spend(schedule_work(rule.ended, draft.model, len(steps)), "its schedule is too long")
    numbers, values = draft.rows([map(draft.model.number_of, steps)]), define_values(draft, market)
    lemma = f"by_a_schedule steps value_at (as_it_is {rule.formula()}) {values} {len(steps)} (hd [] {numbers})"
    statement = f"{draft.model.can} {rule.term()} {values} {len(steps)}"
    draft.conjuncts.append(Conjunct(statement, f"refine ({lemma} _). by_computing."))


def _spend_on_a_search(draft: Draft, played: PlayedMarket, steps: int) -> None:
    work = plain_search_work(played, steps, partial(step_work, played.rules, draft.model))
    draft.spend(work, "it must try too many schedules")


def add_all_plays(rule: Rule, market: Market, horizon: int) -> None:
    """That the scheduler wins on a menu. Coq finds the strategy, which sees nothing ahead."""
    draft, menu = rule.draft, define_values(rule.draft, market)
    _spend_on_a_search(draft, as_played(market, rule.ended), horizon)
    statement = f"lasts {rule.term()} (fun p => In p {menu}) 0 {horizon}"
    lemma = f"by_all_plays steps value_at (as_it_is {rule.formula()}) in_sequence {menu}"
    draft.conjuncts.append(Conjunct(statement, f"apply lasts_iff, ({lemma}). by_computing."))


def add_refutation(
    rule: Rule,
    document: Any,  # as checked
    market: Market,
    steps: int,
    *,
    factors: BetterFactors | None = None,
    among: MarketClass | None = None,
    or_less_lookahead: bool = False,
) -> None:
    """With `factors`, it is about all of those. With `among`, the adversary may pick any profile of that class."""
    draft, played, values = (
        rule.draft,
        as_played(market, Rules.from_json(document["rules"])),
        define_values(rule.draft, market, is_evidence=among is not None),
    )
    fair, formula = rule.term("A" if factors else None), rule.formula("A" if factors else None)
    some = draft.find_formula("range", f"fun A => {factors}") if factors else "any_factor"
    for_all, intros, given = (f"forall A, {factors} -> ", "A range", "A range") if factors else ("", "", "0%Q I")
    if market.kind != "menu":
        _spend_on_a_search(draft, played, steps)
        proof = f"intros {intros}. refine (no_schedule {some} {formula} {values} {steps} _ {given}). by_computing."
        draft.conjuncts.append(Conjunct(f"{for_all}~ {draft.model.can} {fair} {values} {steps}", proof))
        return
    most, offered = played.rules.lookahead, define_offers(draft, among) if among else f"(fun p => In p {values})"
    rows, lookahead = draft.rows(_adversary(draft, played, document, steps)), "L" if or_less_lookahead else str(most)
    statement = (
        f"{f'forall L, L <= {most} -> ' * or_less_lookahead}{for_all}~ lasts {fair} {offered} {lookahead} {steps}"
    )
    is_offered = _offered(draft, among) if among else "apply menu_offers_itself."
    lemma = f"no_strategy {some} {formula} _ {values} offers {rows} {most} {steps} _ {lookahead}"
    proof = (
        f"assert (offers : Forall {offered} {values}). {{ {is_offered} }}\n"
        f"intros {'L less' * or_less_lookahead} {intros}. rewrite lasts_iff.\n"
        f"refine ({lemma} {'less' if or_less_lookahead else '(le_n _)'} {given}). by_computing."
    )
    draft.conjuncts.append(Conjunct(statement, proof))


def _adversary(draft: Draft, played: PlayedMarket, document: Any, steps: int) -> list[list[int]]:  # as checked
    """What it shows at first, and then each position's pick and the position after each step."""
    listed, model, lookahead = stored_steps(played, document["steps"]), draft.model, played.rules.lookahead
    boxes = document.get("boxes") or [{"pick": p, "branches": b} for p, b in zip(document["picks"], document["states"])]
    targets = [{model.number_of(listed[step]): target for step, target in box["branches"]} for box in boxes]
    levels, test = Levels(played) if lookahead else None, cache(partial(step_work, played.rules, model))

    @cache
    def work(box: int, state: State, t: int, clock: int) -> float:
        """Coq follows each play by itself. A box may have branches that the real state does not allow."""
        check_limits()
        total = len(model.steps) * test(t + 1)
        for step, target in targets[box].items():
            if not levels:
                total += work(target, state, t + 1, 0)
            elif (
                after := levels.after(state, levels.change(boxes[box]["window"][0], model.steps[step]), clock)
            ) is not None:
                total += work(target, after, t + 1, levels.clock_after(clock))
        refuse_much_work(total, "the adversary's strategy has too many plays")
        return total

    refuse_much_work(float("inf") if steps > _LONGEST_GAME else 0, "the adversary's strategy has too many plays")
    draft.spend(work(0, levels.start if levels else (), 0, 0), "the adversary's strategy has too many plays")
    first = boxes[0].get("window", [])
    if len(first) < lookahead:  # it shows all that is played at the start, so its later picks do not matter
        first = [*first, boxes[0]["pick"], *[0] * lookahead][:lookahead]
    return [
        first,
        *([box["pick"], *(each.get(k, 0) for k in range(len(model.steps)))] for box, each in zip(boxes, targets)),
    ]
