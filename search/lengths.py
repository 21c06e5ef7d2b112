"""Search a class of arriving items at ever greater lengths, so that the first counterexample is the smallest."""

from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import takewhile
from math import inf

from ..market.classes.class_rules import bundles_can_stay_small
from ..market.classes.lengths import depends_on_the_end, first_length, lengths, lengths_up_to
from ..market.classes.market_class import MarketClass, rests_on_code
from ..market.model.arguments import checked_horizon, with_horizon
from ..market.model.market import Market, uniform_market, with_profiles
from ..market.model.rules import Rules, ending_at, has_predicate, judged_sides, needs_a_horizon
from ..market.statements.proved import ProvedOfClass, with_shorter
from ..market.statements.wording import some_items
from ..market.support.deadline import Deadline, LimitReached, has_passed, quietly, remaining
from ..market.support.errors import InputError
from ..market.support.result import Document
from ..verify.checker.classes.linear_formula import is_within_reach
from ..verify.solving.verdicts import Evidence, Writer
from .counterexamples import with_counterexample
from .methods.hunt.turns import HEAD_START_OF_A_PROOF, Resources
from .methods.inequalities.linear_search import LinearSearch
from .methods.method import small_bundles_evidence
from .one_horizon import at_horizon
from .result import Finding


def refuse_for_items(markets: MarketClass, rules: Rules, items: int | None, find_all: bool) -> None:
    if find_all:
        raise InputError("--all does not go with --agents; the search gives one counterexample")
    if checked_horizon(items, "--items") == 0:
        raise InputError("--items must be at least 1")
    if (markets.assume or has_predicate(rules)) and (markets.values is None or items is None):
        raise InputError(
            "an assumption or a predicate is asked about each market in turn, so with --agents it needs --items and "
            "a list of --values; --identical, --same-order, --distinct and --period narrow a class of real values"
        )
    if markets.assume and not rests_on_code(markets):
        raise InputError(f"--assume {markets.assume[0].name} is about two sides, and the items value nobody")
    if judged_sides(rules) == (1,):
        raise InputError("the right side alone asks nothing here: the agents are the left, and the items value nobody")
    if markets.dynamic == "online" and items is None and needs_a_horizon(rules):
        raise InputError("against an adversary, MMS, PO and anything asked 'at' some step need a number of --items")
    if items is not None:
        with_horizon(uniform_market(markets.size), rules, items)


def by_length(blank: Finding, deadline: Deadline, resources: Resources) -> Finding:
    """Fill in a finding whose rules may still say `at end`. Its horizon, if any, is the number of items."""
    ladder, found = _Lengths(blank, deadline, resources), blank
    first_length(blank.rules)
    if blank.horizon is None:
        for items in lengths(blank.rules):
            if not ladder.note(found := ladder.search(items)):
                return ladder.finished(found)
        return ladder.finished(found)
    shorter = lengths_up_to(blank.rules, blank.horizon - 1)
    if blank.market_class.assume or has_predicate(blank.rules):
        return ladder.finished(ladder.search(blank.horizon))
    # Some easy lengths go first, so that an `unknown` can say how far there is no counterexample.
    easy = list(takewhile(ladder.proves_quickly, shorter))
    harder, may_pad = shorter[len(easy) :], not depends_on_the_end(blank.rules)
    if may_pad and ladder.has_seen_a_counterexample:
        return ladder.finished(ladder.padded_from(harder) or ladder.search(blank.horizon))
    found = ladder.search(blank.horizon)
    if found.verdict == "none" and (may_pad or all(map(ladder.proves, harder))):
        ladder.note(found)
    elif found.verdict == "unknown" and may_pad and not has_passed(deadline):
        found = ladder.padded_from(harder) or found
    return ladder.finished(found)


class _Lengths:
    """`proofs` has the evidence that there is no counterexample up to some length, by length."""

    def __init__(self, blank: Finding, deadline: Deadline, resources: Resources) -> None:
        self.blank, self.deadline, self.resources = blank, deadline, resources
        self.markets, self.rules, self.proofs = blank.market_class, blank.rules, dict[int, Writer]()
        self.has_seen_a_counterexample = False

    def _within(self, items: int) -> Deadline:
        """The same limit, whose progress names the length."""
        inner, told = quietly(self.deadline), self.deadline.progress
        inner.progress = told and (lambda doing, share: told(f"{some_items(self.markets, items)}: {doing}", share))
        return inner

    def search(self, items: int) -> Finding:
        blank = replace(self.blank, rules=ending_at(self.rules, items), horizon=items)
        try:
            self._write_out_the_proofs()
            is_listed, question = self.markets.assume or has_predicate(self.rules), (self.markets, blank.rules, items)
            if not (is_listed or is_within_reach(*question) or bundles_can_stay_small(*question)):
                raise LimitReached("the formula would be too large")
            return at_horizon(blank, self._within(items), self.resources)
        except LimitReached as limit:
            return replace(blank, limit=str(limit))

    def padded_from(self, shorter: list[int]) -> Finding | None:
        """The first counterexample of one of these lengths, with copies of its items added up to the horizon."""
        found = next((each for each in map(self.search, shorter) if not self.note(each)), None)
        if not (found and found.market):
            return None
        items, horizon = list(found.market.profiles), self.blank.horizon or 0
        while len(items) < horizon:
            items.append(items[-(period if (period := self.markets.period or 1) <= len(items) else 1)])
        return with_counterexample(self.blank, with_profiles(found.market, items, "steps"), self.deadline)

    def _write_out_the_proofs(self) -> None:
        """Once the time is up, an `unknown` could no longer work out its certificate."""
        for items, proof in self.proofs.items() if remaining(self.deadline) < inf else ():
            self.proofs[items] = partial(_as_it_is, proof(quietly(self.deadline)))

    def note(self, found: Finding) -> bool:
        """Keep its proof, if it has one."""
        if found.verdict == "none" and found._evidence:
            self._keep(found.horizon or 0, found._evidence.write)
        return found.verdict == "none"

    def _keep(self, items: int, evidence: Writer) -> None:
        self.proofs = (self.proofs if depends_on_the_end(self.rules) else {}) | {items: evidence}

    def proves(self, items: int, most_work: float = inf) -> bool:
        """That there is none of this length, without a hunt."""
        if is_within_reach(self.markets, rules := ending_at(self.rules, items), items):
            with suppress(LimitReached):
                search = LinearSearch(self.markets, rules, items, self._within(items))
                with closing(search.work()) as pauses:
                    for pause in pauses:
                        self.has_seen_a_counterexample |= isinstance(pause, Market)
                        if isinstance(pause, Market) or (most_work := most_work - pause.work) < 0:
                            return False
                self._keep(items, search.evidence)
                return True
        elif bundles_can_stay_small(self.markets, rules, items):
            self._keep(items, partial(small_bundles_evidence, self.markets, rules, items))
            return True
        return False

    def proves_quickly(self, items: int) -> bool:
        return self.proves(items, HEAD_START_OF_A_PROOF)

    def finished(self, found: Finding) -> Finding:
        """With what is known of the other lengths, and one certificate for all of it."""
        up_to, items = max(self.proofs, default=0), found.horizon or 0
        shorter, evidence = {length: proof for length, proof in self.proofs.items() if length < items}, found._evidence
        below = lengths_up_to(self.rules, items - 1)
        is_smallest = found.verdict == "counterexample" and up_to >= max(below, default=0)
        if found.verdict == "unknown" and shorter:
            proves = ProvedOfClass(rules=ending_at(self.rules, up_to), markets=self.markets, lasts=up_to)
            evidence = Evidence(proves, shorter.pop(up_to))
        if evidence and (shorter or is_smallest) and not self.markets.assume:
            part = partial(_shorter, self.rules, list(shorter.values()))
            evidence = evidence.extended(with_shorter(evidence.proves, self.rules, shorter), {"shorter": part})
        return replace(found, always_up_to=up_to, smallest=is_smallest, _evidence=evidence, _asked=self.rules)


def _as_it_is(document: Document, _: Deadline) -> Document:
    return document


def _shorter(rules: Rules, proofs: list[Writer], deadline: Deadline) -> Document:
    return {"rules": rules.to_json(), "proofs": [proof(deadline) for proof in proofs]}
