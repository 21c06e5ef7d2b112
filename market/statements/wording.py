"""What is proved, in words. The verdicts, the checker's claim and the reports all take their sentences from here.

A *clause* begins in lower case and has no full stop, so that it can follow the name of a verdict.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise

from ..classes.lengths import depends_on_the_end, lengths, lengths_up_to, needs_each_length
from ..classes.market_class import MarketClass, items_called, scope
from ..fairness.rule_properties import EFK_FORM, holds
from ..language.definition import text_of
from ..model.market import Market, describe, notes_text
from ..model.requirements import Requirement
from ..model.rules import (
    Rules,
    definitions_of,
    has_predicate,
    kept,
    next_checkpoint,
    steps_and_conditions,
    with_requirements,
)
from ..model.step_words import kept_for, length_noun, step_noun
from ..model.values import Value, in_full
from ..support.errors import counted, span
from .proved import (
    BestFactor,
    FactorBounds,
    Length,
    Loop,
    Proved,
    ProvedOfClass,
    ProvedOfFactors,
    ProvedOfLengths,
    ProvedOfMarket,
    Shorter,
)

_LENGTHS_NAMED = 3
_PADDED = ", padded with dummies,"


def claim_of(proved: Proved) -> str:
    """All of it, in whole sentences."""
    if isinstance(proved, ProvedOfLengths):
        return " ".join(dict.fromkeys(map(claim_of, proved.lengths)))  # one adversary may win at several lengths
    if isinstance(proved, ProvedOfFactors):
        clauses = iter([factors_clause(proved)])
    elif isinstance(proved, ProvedOfMarket):
        clauses = _all_about_a_market(proved)
    elif isinstance(proved, ProvedOfClass):
        clauses = _all_about_a_class(proved)
    else:
        raise TypeError(proved)
    if proved.empty_lengths and proved._class:
        clauses = chain(clauses, [no_member_with(proved._class, proved.empty_lengths)])
    clauses = chain(clauses, ["with any shorter lookahead, the adversary wins"] if proved.no_less_lookahead else [])
    return " ".join(f"{clause[0].upper()}{clause[1:]}." for clause in clauses)


def definitions_in(rules: Rules, markets: MarketClass | None) -> list[tuple[str, str]]:
    """The user's own, of which a claim speaks: a sentence, and then their text, for the rules and for the class."""
    texts = {
        "requirements use": text_of(definitions_of(rules)),
        "class uses": text_of(markets.such_that if markets else ()),
    }
    return [(f"The {who} these definitions:", text) for who, text in texts.items() if text]


def _all_about_a_market(proved: ProvedOfMarket) -> Iterator[str]:
    market, rules = proved.market, proved.rules
    subject = _who_is_kept(proved, with_dummies=True)
    if proved.longest is not None:
        yield _lasts_only(proved, subject)
    elif proved.envy_grows:
        yield f"{subject} cannot be kept {_kept(proved, 'for ever')}"
        if proved.lasts is not None:
            yield f"it can be kept so {_lasting(proved)}, and not for {proved.fails_at:,}"
    elif market.kind == "menu" or proved.loop or proved.no_smaller_k:
        yield f"{subject} can be kept {_kept(proved, _how_it_lasts(proved))}"
    else:
        yield _lasts(proved, subject)
    if proved.no_greater_k:
        yield "no greater k lasts longer, since this one already lets whole bundles be removed"
    if proved.envy_grows:
        rise = "" if proved.least_rise is None else f" by at least {in_full(proved.least_rise)}"
        yield f"every allowed step raises a weighted sum of envies{rise}, so {nothing_lasts(rules)}"
    if welfare := proved.welfare:
        others = "more" if welfare.at_most == welfare.reached else f"more than {in_full(welfare.at_most)}"
        yield f"its welfare is {in_full(welfare.reached)}, and no fair schedule of that length has {others}"
    if proved.best_factor:
        yield _best_factor(proved.best_factor)
    if proved.among:
        yield f"{'the menu' if market.kind == 'menu' else 'it'} is a counterexample among {proved.among}"
        if proved.shorter and proved.smallest:
            yield _is_the_smallest(proved.among, proved.shorter.rules, len(market.profiles))
        elif proved.shorter:
            yield _none_shorter(proved.among, proved.shorter)


def _all_about_a_class(proved: ProvedOfClass) -> Iterator[str]:
    yield _always(proved, with_dummies=True)
    if proved.shorter:
        yield _none_shorter(proved.markets, proved.shorter)


def this_market(market: Market, rules: Rules, *, with_dummies: bool = False) -> str:
    return f"this {describe(market)}{_padding(market.size, rules) if with_dummies else ''}"


def _who_is_kept(proved: ProvedOfMarket, *, with_dummies: bool = False) -> str:
    """The subject of "can be kept". A menu of items is not itself fair or unfair, so there it is the agents."""
    market, noun = proved.market, length_noun(proved.market, proved.rules)
    if market.kind == "menu" and noun != "step":
        menu = f"this menu of {len(market.profiles):,}{notes_text(market)}"
        return f"{counted(market.size[0], 'agent')} sharing {noun}s that an adversary picks from {menu}"
    return this_market(market, proved.rules, with_dummies=with_dummies)


def _kept(proved: ProvedOfMarket, extent: str) -> str:
    return kept(proved.rules, extent, length_noun(proved.market, proved.rules))


def _lasting(proved: ProvedOfMarket) -> str:
    return span(_finite(proved.lasts), length_noun(proved.market, proved.rules))


def _padding(size: tuple[int, int], rules: Rules) -> str:
    return _PADDED if rules.mode == "rounds" and size[0] != size[1] else ""


def _finite(length: Length | None) -> int | None:
    return length if isinstance(length, int) else None


def _how_it_lasts(proved: ProvedOfMarket) -> str:
    parts = [_lasting(proved)]
    if proved.loop:
        parts.append(_by_repeating(proved.loop, step_noun(proved.market, proved.rules)))
    if proved.market.kind == "menu":
        parts.append("whatever the adversary picks")
    if proved.no_smaller_k:
        parts.append("and with no smaller k")
    return ", ".join(parts)


def _by_repeating(loop: Loop, noun: str) -> str:
    first = f"making {counted(loop.prefix, noun)} and then " if loop.prefix else ""
    return f"by {first}repeating the same {counted(loop.length, noun) if loop.length > 1 else noun}"


def nothing_lasts(rules: Rules) -> str:
    """What follows if some envy grows without bound."""
    return "no EFk lasts, for any k" if holds(rules, EFK_FORM) else "no bounded allowance is enough"


def _best_factor(best: BestFactor) -> str:
    only = " (factors beyond 1 are not considered)" if best.requirement.definition else ""
    if best.factor is None:
        return f"no other factor on {best.requirement} would do{only}"
    if best.factor == 1:
        return f"the best factor on {best.requirement} is 1, since factors beyond 1 are not considered"
    how_long = "" if best.better_fails_at is None else f", not even {span(best.better_fails_at)}"
    return f"the best factor on {best.requirement} is {best.factor}: no better one is reached{how_long}{only}"


def market_clause(proved: ProvedOfMarket, *, is_open: bool = False) -> str:
    """How long the market lasts. If the question `is_open`, it may last longer than is known."""
    rules, subject, noun = proved.rules, _who_is_kept(proved), length_noun(proved.market, proved.rules)
    if is_open and not (proved.lasts or proved.envy_grows or proved.fails_at):
        return f"it is not known how long {subject} can be kept {rules}"
    if is_open or (proved.envy_grows and proved.longest is None):
        known = f"for at least {counted(_finite(proved.lasts) or 0, noun)}"
        known += "" if proved.fails_at is None else f" and at most {proved.fails_at - 1:,}"
        return f"{subject} can be kept {_kept(proved, f'{known}, and not for ever' if proved.envy_grows else known)}"
    if proved.lasts == "forever":
        return f"{subject} can be kept {_kept(proved, 'for all time')}"
    return _lasts(proved, subject) if proved.longest is None else _lasts_only(proved, subject)


def least_k_clause(proved: ProvedOfMarket) -> str:
    """For where the least k was asked for, and settled."""
    if proved.fails_at or proved.envy_grows:
        return "no greater k makes it possible"
    return f"the least such k is {proved.rules.requirements[0].up_to}"


def least_lookahead_clause(least: int | None) -> str:
    return (
        "so no lookahead is enough against an adversary who may pick these"
        if least is None
        else f"the least lookahead that is enough is {least}"
    )


def best_factor_clause(factor: Value) -> str:
    return f"the best factor is {factor}" + (" (factors beyond 1 are not considered)" if factor == 1 else "")


def factors_clause(proved: ProvedOfFactors) -> str:
    bounds, member = proved.bounds, "instance" if proved.markets.one_sided else "market"
    member = "menu for the adversary" if proved.markets.dynamic == "online" else member
    asked = class_with_a_factor(proved.markets, proved.rules, bounds.requirement, proved.horizon)
    if bounds.has_a_member_without_any:
        only = " (factors beyond 1 are not considered)" if bounds.requirement.definition else ""
        return f"there is no factor A for which {asked}: one {member} allows none{only}"
    known = [] if bounds.always is None else [f"every {member} allows {bounds.always}"]
    known += [f"one {member} allows {bounds.at_best} and no better factor"] if bounds.worst else []
    known += ["factors beyond 1 are not considered"] if bounds.best == 1 else []
    known += (
        ["whether any factor works for the whole class was not settled"]
        if bounds.worst and bounds.always is None
        else []
    )
    best = f"the best factor A for which {asked} is {factor_range(bounds)}"
    return f"{best}: {', and '.join(known)}" if known else best


def factor_range(bounds: FactorBounds) -> str:
    """What the best factor of a class is known to be."""
    if bounds.has_a_member_without_any:
        return "missing, since no factor works,"
    if bounds.always is None:
        return "not known" if bounds.at_best is None else f"{bounds.at_best} or worse"
    if bounds.at_best is None:
        return f"{bounds.always} or better"
    return str(bounds.best or "between {} and {}".format(*sorted([bounds.always, bounds.at_best])))


def class_with_a_factor(
    markets: MarketClass, rules: Rules, requirement: Requirement | None, horizon: int | None
) -> str:
    """That every member lasts so long, with A for the factor on the requirement, and with T if there is no horizon."""
    if markets.one_sided:
        items = some_items(markets, horizon) if horizon else f"T {items_called(markets)}s"
        items, asked = f"exactly {items}" if markets.such_that else items, _asked_of_items(rules, requirement)
        return f"{_agents(markets)} can always share {items}, arriving one at a time, with {asked} ({scope(markets)})"
    named = " and ".join(f"A-{each}" if each == requirement else str(each) for each in rules.requirements)
    return f"all {markets} can be kept {named} {span(horizon)} ({steps_and_conditions(rules)})"


def no_factor_clause(proved: ProvedOfMarket, requirement: Requirement, horizon: int | None) -> str:
    plain = (requirement if each.without_its_factor == requirement else each for each in proved.rules.requirements)
    asked = kept_for(proved.market, with_requirements(proved.rules, *plain), horizon)
    only = " (as far as 1)" if requirement.definition else ""
    return f"whatever the factor on {requirement}{only}, {_who_is_kept(proved)} cannot be kept {asked}"


def welfare_clause(reached: Value, at_most: Value | None, limit: str | None, without_fairness: Value | None) -> str:
    """The `limit` says why the best schedule may not have been reached."""
    if reached == at_most:
        words = f"the greatest welfare of such a schedule is {in_full(reached)}"
    else:
        bound = "" if at_most is None else f", and none has more than {in_full(at_most)}"
        words = f"the best such schedule found has welfare {in_full(reached)}{bound} ({limit})"
    return words if without_fairness is None else f"{words}, against {in_full(without_fairness)} without fairness"


def _lasts(proved: ProvedOfMarket, subject: str) -> str:
    if isinstance(proved.lasts, int) and proved.lasts and _has_plain_items(proved):
        return _given_out(proved, proved.lasts, "can")
    return f"{subject} can be kept {_kept(proved, _lasting(proved))}"


def _lasts_only(proved: ProvedOfMarket, subject: str) -> str:
    rules, longest = proved.rules, proved.longest or 0
    if not _has_plain_items(proved):
        return f"{subject} {_how_long(proved)}"
    cannot = _given_out(proved, next_checkpoint(rules, longest), "cannot")
    if not longest:
        return cannot
    if all(each.is_asked(longest) for each in rules.requirements):
        return f"{cannot}; the first {f'{longest:,}' if longest > 1 else 'one'} can"
    return f"{cannot}; what is asked up to {proved.market.context.item_noun} {longest:,} can be met"


def _how_long(proved: ProvedOfMarket) -> str:
    market, rules, longest = proved.market, proved.rules, proved.longest or 0
    too_long = next_checkpoint(rules, longest)
    if not longest and any(each.at for each in rules.requirements):
        return f"cannot be kept {kept_for(market, rules, too_long)}"
    return f"can be kept {_kept(proved, f'{span(longest, length_noun(market, rules))}, and not for {too_long}')}"


def _has_plain_items(proved: ProvedOfMarket) -> bool:
    """Under further conditions, the general wording says more exactly what was asked."""
    market, rules = proved.market, proved.rules
    is_plain = not (rules.after or rules.forbid or rules.no_repeats or rules.max_weight or has_predicate(rules))
    return bool(market.context.item_noun) and market.kind == "steps" and rules.mode == "time" and is_plain


def _what_and_when(requirement: Requirement, noun: str) -> tuple[str, str]:
    """Such as `PO` and `after good 4`, where the flag has `PO at 4`. The noun is the items'."""
    what = str(replace(requirement, every=1, at=(), at_end=False, separately=False))
    times = []
    if requirement.is_periodic:
        times.append(f"after every {counted(requirement.every, noun) if requirement.every > 1 else noun}")
    if requirement.at:
        times.append(f"after {noun}{'s' if requirement.at[1:] else ''} {', '.join(map(str, requirement.at))}")
    if requirement.at_end:
        times.append("at the end")
    since = f" (for the {noun}s since it was last asked)" if requirement.separately else ""
    return what, " and ".join(times) + since


def _given_out(proved: ProvedOfMarket, items: int, verb: str) -> str:
    market, requirements = proved.market, proved.rules.requirements
    noun, known = market.context.item_noun or "", len(market.profiles)

    def holding(each: Requirement) -> str:
        what, when = _what_and_when(each, noun)
        is_always = each.is_periodic and each.every == 1 and not each.separately
        return f"{what} always holds" if is_always else f"{what} holds {when}"

    which = f"these {counted(known, noun)}" if known > 1 else f"this {noun}"
    which = which if items == known else f"the first {f'{items:,} ' if items > 1 else ''}of {which}"
    order = "" if all(each.at == (items,) for each in requirements) else ", one at a time,"
    agents, asked = counted(market.size[0], "agent"), " and ".join(map(holding, requirements))
    return f"{which}{notes_text(market)} {verb} be given to {agents}{order} so that {asked}"


def class_clause(proved: ProvedOfClass) -> str:
    """The shorter lengths are named only where they do not follow."""
    is_said_already = proved.markets.such_that and proved.shorter and proved.shorter.lengths == (proved.lasts,)
    if (shorter := proved.shorter) and needs_each_length(proved.markets, shorter.rules) and not is_said_already:
        return f"{_always(proved)}; {none_with(proved.markets, shorter.lengths)}"
    return _always(proved)


def counterexample_clause(proved: ProvedOfMarket, among: MarketClass, items: int | None) -> str:
    """`items` is how many the counterexample has, in a class of arriving items."""
    if items is None:
        return f"among {among}, this one {_how_long(proved)}"
    if among.dynamic == "online":
        which = f"{some_items(among, items)} that an adversary picks from this menu"
    else:
        which = f"this {items_called(among)}" if items == 1 else f"these {some_items(among, items)}"
    clause = f"{_agents(among)} cannot share {which}, arriving one at a time, with {_asked_of(among, proved.rules)}"
    if proved.shorter and proved.smallest:
        return f"{clause}; {_is_the_smallest(among, proved.shorter.rules, items)}"
    return f"{clause}; {none_with(among, proved.shorter.lengths)}" if proved.shorter else clause


def open_class_clause(markets: MarketClass, rules: Rules, horizon: int | None, limit: str | None) -> str:
    if not markets.one_sided:
        return f"{limit} ({markets}, {rules})"
    shared = f"{_agents(markets)} can always share {some_items(markets, horizon)} with {_asked_of(markets, rules)}"
    return f"{limit}, so it is not settled whether {shared}"


def _always(proved: ProvedOfClass, *, with_dummies: bool = False) -> str:
    markets, rules = proved.markets, proved.rules
    if markets.one_sided:
        items = some_items(markets, _finite(proved.lasts))
        items = f"exactly {items}" if markets.such_that else items
        return f"{_agents(markets)} can always share {items}, arriving one at a time, with {_asked_of(markets, rules)}"
    padding = _padding(markets.size, rules) if with_dummies else ""
    return f"all {markets}{padding} can be kept {kept(rules, span(_finite(proved.lasts)))}"


def _agents(markets: MarketClass) -> str:
    return counted(markets.size[0], "agent")


def _asked_of(markets: MarketClass, rules: Rules) -> str:
    return f"{_asked_of_items(rules)} ({scope(markets)})"


def _asked_of_items(rules: Rules, with_a_letter: Requirement | None = None) -> str:
    """Such as `EF1 after every item and PO after item 4`."""
    asked = (
        ("A-" if each == with_a_letter else "") + " ".join(_what_and_when(each, "item")) for each in rules.requirements
    )
    parts = [" and ".join(asked)]
    if rules.max_weight:
        parts.append("each item going to an agent who values it most")
    if rules.no_repeats:
        parts.append("no agent getting two items")
    if rules.lookahead:
        parts.append(f"given a lookahead of {counted(rules.lookahead, 'item')}")
    return ", ".join(parts)


def some_items(markets: MarketClass, items: int | None) -> str:
    noun = items_called(markets)
    return f"any number of {noun}s" if items is None else counted(items, noun)


def _none_shorter(markets: MarketClass, shorter: Shorter) -> str:
    return f"under {_asked_of_items(shorter.rules)}, {none_with(markets, shorter.lengths)}"


def none_with(markets: MarketClass, covered: tuple[int, ...]) -> str:
    return f"there is no counterexample with {_these_lengths(markets, covered)}"


def no_member_with(markets: MarketClass, empty: tuple[int, ...]) -> str:
    return f"the class has no member with {_these_lengths(markets, empty)}"


def _these_lengths(markets: MarketClass, covered: tuple[int, ...]) -> str:
    """It names only these numbers of items, lest the others be taken for proved."""
    *fewer, last = covered
    most, gaps = some_items(markets, last), {later - earlier for earlier, later in pairwise(covered)}
    if not fewer:
        items = f"exactly {most}" if last > 1 else most
    elif len(covered) == last:
        items = f"{most} or fewer"
    elif len(fewer) > _LENGTHS_NAMED and gaps == {1}:
        items = f"{fewer[0]:,} to {most}"
    elif len(fewer) > _LENGTHS_NAMED and len(gaps) == 1:
        items = f"{fewer[0]}, {fewer[1]}, ..., {most}"
    else:
        items = f"{', '.join(map(str, fewer))} or {most}"
    return items


def _is_the_smallest(markets: MarketClass, rules: Rules, items: int) -> str:
    """It says so if some smaller numbers of items cannot be asked about, since those were never tried."""
    below, asked = tuple(lengths_up_to(rules, items - 1)), " and ".join(map(str, rules.requirements))
    text = "it is the smallest"
    if len(below) < items - 1:
        first = [str(length) for length in islice(lengths(rules), _LENGTHS_NAMED + 1)]
        allowed = ", ".join([*first[:_LENGTHS_NAMED], "..."] if first[_LENGTHS_NAMED:] else first)
        text += f" among the numbers of items that {asked} can be asked of ({allowed})"
    elif depends_on_the_end(rules):
        text += f" under {asked}"
    return f"{text}: {none_with(markets, below)}" if below else text
