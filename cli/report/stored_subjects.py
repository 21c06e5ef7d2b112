"""The subject of a report, with its captions, from a checked certificate, a saved run or a census."""

from collections.abc import Mapping
from typing import Any, TypedDict, cast

from ...market.classes.class_rules import deciding_part
from ...market.classes.market_class import (
    MarketClass,
    all_profiles,
    items_called,
    member_with,
    profile_count,
    value_range,
)
from ...market.classes.parts import altered
from ...market.fairness.faults import CRASHES, Fault, first_fault
from ...market.fairness.logs.passes import gone_through
from ...market.formats.stored import shown_as_stored
from ...market.model.given import Kind
from ...market.model.market import Market, assemble, describe, in_sequence, uniform_market, with_context
from ...market.model.played import as_played
from ...market.model.profile import Profile, Side, Step
from ...market.model.renaming import Renaming
from ...market.model.rules import Rules
from ...market.model.step_words import kept_for, picks_text
from ...market.model.steps import indexed
from ...market.statements.length_rows import row_of
from ...market.statements.proved import Proved, ProvedOfFactors, ProvedOfLengths
from ...market.statements.wording import definitions_in
from ...market.support.errors import InputError, counted
from ...market.support.result import Document, Json
from ...search.methods.covers.examples import suited_market
from ...verify.checker.classes.two_values import menus_for
from ...verify.solving.explanations.argument import argument_for
from ...verify.solving.explanations.in_words import explain_dead_end, explain_drift, one_try
from .log import Log
from .subject import Branch, Branches, Subject

_TREE_NODES, _EXAMPLES, _WIDEST_STEP = 400, 3, 32  # shown on one page; chosen by eye
_MOST_PICKS = 9  # for which a strategy may be printed
_BY_TWO_VIEWS = (
    " An agent with two values weighs items by a mix of two counts: that of all items, and that of its weightier ones. "
    "It is enough to be fair under both counts, which leaves finitely many kinds of item."
)
_ONLY_CHECKED = {  # each can follow "A computer verified"
    "better": "that no better factor can be reached",
    "below": "that fewer removals are not enough",
    "less": "that the adversary wins with any shorter lookahead",
    "welfare_at_most": "the claim about welfare",
    "at_most": "the bound on the number of steps",
}


class StoredLasso(TypedDict):
    prefix: list[Json]
    loop: list[Json]


class StoredState(TypedDict):
    envy: list[list[int | str]]
    replies: list[tuple[int, int]]  # for each profile: the step's number, and the next state


class StoredCertificate(StoredLasso):
    """Each kind has some of these keys."""

    kind: str
    positions: list[object]
    market: Document
    horizon: int | None
    schedule: list[Json]
    drift: list[tuple[Side, str, str, int]]
    steps: list[Json]
    states: Branches | list[StoredState]
    picks: list[int]
    lassos: list[StoredLasso]
    table: list[Document]
    schedules: list[Json]
    lemmas: list[Json]
    cases: "list[StoredCertificate]"


def subject_of(document: Mapping[str, object], claim: str | None, proves: Proved | None = None) -> Subject:
    """`claim` and `proves` are the checker's, for a certificate."""
    rules = Rules.from_json(document.get("rules"))
    markets = MarketClass.from_json(document["class"]) if claim is not None and "class" in document else None
    if claim is None:
        subject = (_run if document["kind"] == "run" else _census)(document, rules)
    elif isinstance(proves, ProvedOfLengths):
        subject = Subject(
            "Each number of items", claim, rules, lengths=list(map(row_of, distinct_lengths(proves).values()))
        )
    elif isinstance(proves, ProvedOfFactors):
        subject = subject_of(cast(Document, document.get("worst") or document["always"]), claim)
        subject.headline = "The best factor"
        if proves.bounds.worst and proves.bounds.always:
            subject.only_checked.append(f"that the whole class allows the factor {proves.bounds.always}")
    elif markets is None or "market" in document:
        subject = _one_market(cast(StoredCertificate, document), rules, claim)
    else:
        subject = _class(cast(StoredCertificate, document), markets, rules, claim)
    subject.own_definitions = definitions_in(rules, markets)
    return subject


def distinct_lengths(proves: ProvedOfLengths) -> dict[int, Proved]:
    """By their places. One short counterexample may stand for several numbers of items."""
    return {place: each for place, each in enumerate(proves.lengths) if each not in proves.lengths[:place]}


def _only_checked(document: Mapping[str, Any]) -> list[str]:  # as checked
    parts = [part for key, part in _ONLY_CHECKED.items() if key in document]
    if document.get("shorter", {}).get("proofs"):
        parts.append("the claim about shorter instances")
    if "best_factor" in document and "longest" in document:
        parts.append("that if any factor can be reached, then so can this one")
    return parts


def _one_market(document: StoredCertificate, rules: Rules, claim: str) -> Subject:
    market, kind = Market.from_json(document["market"], signed=rules.signed), document["kind"]
    if "class" in document and (markets := MarketClass.from_json(cast(Document, document)["class"])).one_sided:
        market = with_context(market, item_noun=items_called(markets))  # the class says whether they are goods
    impossible = kind in ("refutation", "adversary", "lookahead-adversary", "drift")
    headline = "Impossible" if impossible else "Fair for ever" if document.get("horizon") is None else "A fair schedule"
    subject = Subject(
        headline, claim, rules, market, as_played(market, rules), kind=kind, drift=document.get("drift", ())
    )
    subject.document = document
    subject.only_checked = _only_checked(document)
    if rules.lookahead:
        subject.caption = "With lookahead no play is drawn. `ef1 solve` tells some, if the adversary wins."
    elif market.kind == "menu":
        _game(subject, document)
    elif kind == "lasso":
        subject.steps = indexed(market, rules, document["prefix"] + document["loop"])
        subject.loop_from = len(document["prefix"])
        first, last = subject.number(subject.loop_from), subject.number(len(subject.steps) - 1)
        subject.caption = f"Steps {first} to {last} repeat for ever."
    elif "schedule" in document:
        subject.steps = indexed(market, rules, document["schedule"])
    assert subject.played
    if kind == "refutation":
        subject.argument = argument_for(subject.played, len(subject.steps))
    if kind in ("refutation", "adversary"):
        subject.explanation = explain_dead_end(subject.played, subject.steps)
        tries = one_try(subject.played, subject.steps)
        tried = f", and one try at step {subject.number(len(subject.steps) + len(tries) - 1)}" if tries else ""
        subject.caption += (
            f" One longest fair schedule{tried}." if subject.steps or not tries else " One try, which is unfair."
        )
        subject.steps, subject.tries = subject.steps + tries, len(tries)
    if "drift" in document:
        subject.explanation += explain_drift(subject.played, document["drift"])
    return subject


def _saved_run(document: Mapping[str, object], rules: Rules) -> tuple[Market, list[Step]]:
    market = shown_as_stored(Market.from_json(document.get("market"), signed=rules.signed), document)
    return market, indexed(market, rules, document.get("schedule"))


def _about_a_run(
    document: Mapping[str, object], rules: Rules, market: Market, steps: int, fault: Fault | None
) -> tuple[str, str]:
    """The headline and the claim. The schedule is audited afresh; only how the algorithm ended is from the file."""
    if fault:
        return "Unfair", f"This run breaks {rules}: {fault}."
    claim = f"This run keeps the {describe(market)} {kept_for(market, rules, steps)}."
    if document.get("rule") in CRASHES:
        return "Failed", f"{claim} Then, as recorded, {document.get('message')}."
    return "Fair", claim


def _run(document: Mapping[str, object], rules: Rules) -> Subject:
    market, steps = _saved_run(document, rules)
    played, caption = as_played(market, rules), f"Recorded as a run of {document.get('algorithm')}."
    headline, claim = _about_a_run(document, rules, market, len(steps), first_fault(played, steps))
    return Subject(headline, claim, rules, market, played, steps, caption=caption)


def log_of_run(document: Mapping[str, object]) -> Log | None:
    """A run that was measured, or has too many matches to be shown one by one, is shown as a log."""
    rules, schedule = Rules.from_json(document.get("rules")), document.get("schedule")
    is_wide = isinstance(schedule, list) and any(
        isinstance(step, list) and len(step) > _WIDEST_STEP for step in schedule
    )
    if not (is_wide or "by_step" in document):
        return None
    market, steps = _saved_run(document, rules)
    fault, measures = gone_through(market, rules, steps, find_all=True)
    return Log(*_about_a_run(document, rules, market, len(steps), fault), measures) if measures else None


def _census(document: Mapping[str, object], rules: Rules) -> Subject:
    outcomes = cast(dict[str, dict[str, int]], document.get("outcomes"))
    try:
        rows = [(str(key), int(each["classes"]), int(each["markets"])) for key, each in outcomes.items()]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError('the census has no "outcomes" with "classes" and "markets"') from None
    rows.sort(key=lambda row: (not row[0].isdigit(), len(row[0]), row[0]))
    extent = "All" if document.get("verdict") == "complete" else "Only part of the"
    claim = (
        f"{extent} {MarketClass.from_json(document.get('class'))}, by how long they can be kept {rules}, as recorded."
    )
    return Subject("Census", claim, rules, histogram=rows)


def _typical(markets: MarketClass) -> Market:
    (n, m), values = markets.size, value_range(markets)
    kind: Kind = "static" if not markets.dynamic else "steps" if markets.dynamic == "offline" else "menu"
    profiles = [Profile(((v,) * m,) * n, ((0 if markets.one_sided else 1,) * n,) * m) for v in values]
    return member_with(markets, profiles if markets.dynamic else profiles[:1], kind)


def _class(document: StoredCertificate, markets: MarketClass, rules: Rules, claim: str) -> Subject:
    agents = uniform_market(markets.size)
    subject = Subject("No counterexample", claim, rules, played=as_played(agents, rules), typical=_typical(markets))
    subject.kind, subject.document = document["kind"], document
    subject.only_checked = _only_checked(document)
    if subject.kind.endswith("strategy") and profile_count(part := deciding_part(markets, rules)) <= _MOST_PICKS:
        subject.menu = member_with(part, list(all_profiles(part)), "menu")
    for lasso in document.get("lassos", ()):
        steps = indexed(agents, rules, lasso["prefix"] + lasso["loop"])
        subject.lassos.append((steps, len(lasso["prefix"]) if lasso["loop"] else None))
    for number, (steps, loop_from) in enumerate(subject.lassos[:_EXAMPLES], 1):
        if market := suited_market(altered(markets, assume=()), rules, steps, loop_from):
            subject.examples.append(_renamed_example(number, market, rules, steps, loop_from))
    cases = document.get("cases", [document])
    lemmas = sum(len(case.get("lemmas", ())) for case in cases)
    subject.caption = {
        "cover": (
            f"The certificate lists {counted(len(subject.lassos), 'schedule')}. Every market in the class is kept fair "
            "by a listed one, once its agents are relabelled."
        ),
        "inequalities": (
            f"The certificate lists {counted(len(document.get('schedules', ())), 'schedule')}, and whatever the values "
            "are, one of them is fair. Values that made all of them unfair would satisfy a formula of linear "
            "inequalities. A SAT solver's proof shows that there are none."
            + (
                f" It uses {counted(lemmas, 'lemma')}, each a sum of inequalities that is a contradiction."
                if lemmas
                else ""
            )
            + (f" It is split into {len(cases):,} cases, which cover all values." if cases[1:] else "")
        ),
        "table": f"The certificate has a schedule for each of {counted(len(document.get('table', ())), 'market')}. "
        "Any others differ from those only by renaming.",
        "strategy": (
            f"A strategy replies fairly to every {subject.nouns.pick} in each of "
            f"{counted(len(document.get('states', ())), 'state')}."
        ),
        "lookahead-strategy": f"A strategy replies fairly to every {subject.nouns.pick}, whichever are shown ahead.",
        "positions": (
            "A state lists each amount that the rules compare, such as how much more one agent values another's "
            "bundle than its own, and what is left of that amount after each number of removals that is allowed. "
            "If one state is nowhere higher than another, that stays so after the same step in both. So whatever is "
            "fair from the higher state is fair from the lower. "
            f"The certificate lists {counted(len(document.get('positions', ())), 'set')} of states. "
            "Say that a sequence meets a set if, for each state in the set, some fair schedule of the sequence ends in "
            "one that is nowhere higher. The empty sequence meets the first set. For each set and each choice of "
            "the next values, the certificate names a set that the longer sequence then meets, perhaps with the agents "
            "renamed. By induction every sequence meets some set. No set is empty, so every sequence has "
            "a fair schedule."
            + (
                _BY_TWO_VIEWS
                if (menus := document["kind"] == "positions" and menus_for(markets, rules)) and menus.low_and_high
                else ""
            )
        ),
        "trivial": "No bundle can grow enough to be envied unfairly, or there is nobody to envy.",
        "small-bundles": "There is a schedule that keeps every bundle so small that it may be removed whole.",
    }[document["kind"]]
    if markets.such_that and not (document.get("schedules") or document.get("table")):
        subject.caption = "The certificate shows that no table of this length is in the class."
    return subject


def _renamed_example(number: int, market: Market, rules: Rules, steps: list[Step], loop_from: int | None) -> Subject:
    """A market that the schedule suits once it is renamed: here the left agents move on by one."""
    n, size = market.size[0], as_played(market, rules).size
    moved = [(i + 1) % n for i in range(n)]
    renamed = assemble(
        [Renaming(moved, range(market.size[1]), False).profile(each) for each in market.profiles], market.kind
    )
    in_steps, names = Renaming([*moved, *range(n, size[0])], range(size[1]), False), market.names[0]
    how = ", ".join(f"{names[i]} as {names[to]}" for i, to in enumerate(moved))
    heading = f"Schedule {number} keeps this market fair" + (f", with its left agents renamed: {how}" if n > 1 else "")
    return Subject(heading, "", rules, renamed, as_played(renamed, rules), list(map(in_steps.step, steps)), loop_from)


def _game(subject: Subject, document: StoredCertificate) -> None:
    """One play of the game, and the adversary's tree if it wins."""
    assert subject.market
    menu, steps = subject.market, indexed(subject.market, subject.rules, document["steps"])
    if document["kind"] == "adversary":
        subject.tree = _tree(subject, document, steps)
        subject.attack = cast(Branches, document["states"]), document["picks"], steps
        picks, replies = _longest_resistance(document)
    else:
        picks, replies = _some_play(document, len(menu.profiles))
    subject.steps = [steps[reply] for reply in replies]
    picked = in_sequence(menu, picks or [0])
    subject.played = as_played(picked, subject.rules)
    subject.caption = f"In this play the adversary picks {picks_text(menu, picks)}."


def _longest_resistance(document: StoredCertificate) -> tuple[list[int], list[int]]:
    """The adversary's picks, and the numbers of the replies that hold out longest."""
    states = cast(Branches, document["states"])
    heights = [0] * len(states)
    for number in reversed(range(len(states))):
        heights[number] = max((heights[target] + 1 for _, target in states[number]), default=0)
    picks, replies, state = [document["picks"][0]], [], 0
    while states[state]:
        reply, state = max(states[state], key=lambda branch: heights[branch[1]])
        picks.append(document["picks"][state])
        replies.append(reply)
    return picks, replies


def _some_play(document: StoredCertificate, profiles: int) -> tuple[list[int], list[int]]:
    """Picks that go round the menu, and the numbers of the strategy's replies."""
    states, horizon = cast(list[StoredState], document["states"]), document["horizon"]
    picks = [(profiles - 1 - t) % profiles for t in range(12 if horizon is None else min(horizon, 12))]
    replies, state = [], 0
    for pick in picks:
        reply, state = states[state]["replies"][pick]
        replies.append(reply)
    return picks, replies


def _tree(subject: Subject, document: StoredCertificate, steps: list[Step]) -> Branch:
    root = Branch("", document["picks"][0] + 1, "", [])
    queue, states = [(root, 0, 0)], cast(Branches, document["states"])
    for branch, state, depth in queue:
        for step, target in states[state]:
            cut = len(queue) >= _TREE_NODES or depth >= 30
            note = "no reply is fair" if not states[target] else ("continued in the certificate" if cut else "")
            branch.children.append(Branch(subject.step_text(steps[step]), document["picks"][target] + 1, note, []))
            queue += [] if cut else [(branch.children[-1], target, depth + 1)]
    return root
