"""Search a dynamic class at one length after another, so that the first counterexample is a shortest one."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import takewhile
from math import inf

from ..market.classes.lengths import first_length, lengths, lengths_up_to, needs_each_length
from ..market.classes.market_class import profile_count
from ..market.classes.parts import SMALL_MENU
from ..market.language.source import DefinitionError, TooCostly
from ..market.model.market import Market
from ..market.model.rules import Rules, ending_at, has_predicate, needs_a_horizon
from ..market.statements.proved import Proved, with_shorter
from ..market.statements.wording import some_items
from ..market.support.deadline import Deadline, LimitReached, has_passed, quietly, remaining
from ..market.support.errors import counted
from ..market.support.result import Document
from ..verify.solving.verdicts import Evidence, Writer
from .counterexamples import padded, with_counterexample
from .methods.following import AllSequences, Following
from .methods.hunt.turns import HEAD_START_OF_A_PROOF
from .methods.method import Method, in_order
from .one_horizon import at_horizon, by_methods, first_outcome, require_a_member, without_counterexample
from .plan import methods_for
from .result import Finding
from .workers import Resources

_LENGTHS_PROBED = 4  # beyond the last that was settled, if they cannot be exhausted
_EMPTY_IN_A_ROW = 12  # lengths without a member, after which no longer ones are tried
_SECONDS_FOR_A_SHORT_CUT = 10  # which may never end


def by_length(blank: Finding, deadline: Deadline, resources: Resources) -> Finding:
    """Fill in a finding about an offline class. For arriving items its rules may still say `at end`."""
    search = _Lengths(blank, deadline, resources)
    first_length(blank.rules)
    found = search.in_turn(lengths(blank.rules)) if blank.horizon is None else search.up_to(blank.horizon)
    return search.with_the_other_lengths(found) if blank.market_class.one_sided else search.with_its_limit(found)


class _Lengths:
    """`proofs` has the evidence that there is no counterexample, by length. A longer one may stand for the shorter."""

    def __init__(self, blank: Finding, deadline: Deadline, resources: Resources) -> None:
        self.blank, self.deadline, self.resources = blank, deadline, resources
        self.markets, self.rules, self.proofs = blank.market_class, blank.rules, dict[int, Evidence[Proved]]()
        self.sequences = AllSequences(self.markets, self.rules)
        self.probed: list[int] = []  # since the last proof
        self.seen: Market | None = None  # the latest counterexample with fewer items than were asked
        self.needs_each = needs_each_length(self.markets, self.rules)

    @property
    def empty(self) -> list[int]:
        """The lengths at which the class has no member."""
        return sorted(length for length, proof in self.proofs.items() if proof.proves.empty_lengths)

    def in_turn(self, some: Iterable[int]) -> Finding:
        """The first finding that ends the search, or the last."""
        found = self.blank
        for length in some:
            methods = self._methods(length)
            found = self._search(length, methods)
            if found.verdict == "counterexample":
                break
            if found.verdict == "unknown":
                others = [method for method in methods if not method.runs_beside_the_others]
                is_only_probed = others and not others[0].is_exhaustive and not has_passed(self.deadline)
                if not is_only_probed or len(self.probed) + 1 >= _LENGTHS_PROBED:
                    break
                self.probed.append(length)
                continue
            self._keep(found._evidence, length)
            latest = list(self.proofs)[-_EMPTY_IN_A_ROW:]
            if len(latest) == _EMPTY_IN_A_ROW and latest == self.empty[-_EMPTY_IN_A_ROW:]:
                return replace(self.blank, limit=f"the search stops after {_EMPTY_IN_A_ROW} lengths without a member")
            if self.sequences.last_for_ever and self.blank.horizon is None:
                return without_counterexample(self.blank, Following(self.sequences, None, self.deadline))
        return found

    def up_to(self, horizon: int) -> Finding:
        """For so many arriving items, and as far as it is cheap for fewer."""
        if self.markets.assume or has_predicate(self.rules):
            return self._search(horizon)
        # Some easy lengths go first, so that an `unknown` can say how far there is no counterexample.
        shorter = lengths_up_to(self.rules, horizon - 1)
        easy = list(takewhile(partial(self._proves, most_work=HEAD_START_OF_A_PROOF), shorter))
        harder, may_pad = shorter[len(easy) :], not self.needs_each
        if may_pad and self.seen:
            return self._padded(self.in_turn(harder), horizon) or self._search(horizon)
        found = require_a_member(self._search(horizon))
        if found.verdict == "none" and (may_pad or all(map(self._proves, harder))):
            self._keep(found._evidence, horizon)
        elif found.verdict == "unknown" and may_pad and not has_passed(self.deadline):
            found = self._padded(self.in_turn(harder), horizon) or found
        return found

    def _methods(self, length: int) -> list[Method]:
        """Under the same limit. For arriving items, its progress names the length."""
        deadline, told = self.deadline, self.deadline.progress
        if self.markets.one_sided:
            deadline, items = quietly(deadline), some_items(self.markets, length)
            deadline.progress = told and (lambda doing, share: told(f"{items}: {doing}", share))
        rules = ending_at(self.rules, length)
        return methods_for(self.markets, rules, length, deadline, sequences=self.sequences, resources=self.resources)

    def _search(self, length: int, methods: list[Method] | None = None) -> Finding:
        starts = (*self.blank._starts, *filter(None, [self.seen]))
        blank = replace(self.blank, rules=ending_at(self.rules, length), horizon=length, _starts=starts)
        try:
            self._write_out_the_proofs()
            if not (methods := methods or self._methods(length)):
                raise LimitReached("the formula would be too large")
            return by_methods(blank, methods, methods[0].deadline)
        except TooCostly as why:
            if not self.proofs:
                raise
            return replace(blank, limit=str(why))
        except LimitReached as limit:
            return replace(blank, limit=str(limit))

    def _proves(self, length: int, most_work: float = inf) -> bool:
        """That there is none of this length, without a hunt."""
        with suppress(LimitReached, DefinitionError):  # a definition may need all the items that were asked
            outcome = first_outcome(in_order(self._methods(length)), most_work)
            self.seen = outcome if isinstance(outcome, Market) else self.seen
            if isinstance(outcome, Method):
                self._keep(outcome.evidence(), length)
                return True
        return False

    def _keep(self, evidence: Evidence[Proved] | None, length: int) -> None:
        assert evidence
        self.proofs, self.probed = (self.proofs if self.needs_each else {}) | {length: evidence}, []

    def _padded(self, found: Finding, horizon: int) -> Finding | None:
        """A shorter counterexample, with copies of its items added up to the horizon."""
        if not found.market:
            return None
        return with_counterexample(self.blank, padded(found.market, self.markets, horizon), self.deadline)

    def _write_out_the_proofs(self) -> None:
        """Once the time is up, an `unknown` about arriving items could no longer work out its certificate."""
        for length, proof in self.proofs.items() if self.markets.one_sided and remaining(self.deadline) < inf else ():
            self.proofs[length] = proof.written(quietly(self.deadline))

    def with_the_other_lengths(self, found: Finding) -> Finding:
        """For arriving items: what is known of those, and one certificate for all of it."""
        if found.verdict == "none" and found.horizon is None:
            return found
        up_to = max(self.proofs, default=0)
        items = found.horizon or up_to + 1
        shorter, evidence = {length: proof for length, proof in self.proofs.items() if length < items}, found._evidence
        below = lengths_up_to(self.rules, items - 1)
        is_smallest = found.verdict == "counterexample" and up_to >= max(below, default=0)
        if found.verdict == "unknown" and shorter:
            evidence = shorter.pop(up_to)
        if evidence and (shorter or is_smallest) and not self.markets.assume:
            proved = {length: proof.proves for length, proof in shorter.items()}
            part = partial(_shorter, self.rules, [proof.write for proof in shorter.values()])
            evidence = evidence.extended(with_shorter(evidence.proves, self.rules, proved), {"shorter": part})
        found = replace(found, empty_lengths=tuple(self.empty))
        return replace(found, always_up_to=up_to, smallest=is_smallest, _evidence=evidence, _asked=self.rules)

    def with_its_limit(self, found: Finding) -> Finding:
        """For a two-sided class: if the search has given up, its limit tells how far it got."""
        if found.verdict == "counterexample" or found.horizon is None:
            return found
        parts = [f"none within {counted(length, 'step')}" for length in self.proofs]
        if self.probed:
            parts.append(f"none found, by parts and samples, at {self.probed[0]} to {self.probed[-1]}")
        limit = found.limit or "the limit on steps was reached"
        return replace(self.blank, limit="; ".join([*parts, f"at {counted(found.horizon, 'step')}, {limit}"]))


def with_fewest_picks(blank: Finding, deadline: Deadline) -> Finding:
    """For items against an adversary. A larger menu may win sooner than the first that wins, so fewer are tried too."""
    found, up_to, markets = at_horizon(blank, deadline), 0, blank.market_class
    while found.longest and not needs_a_horizon(blank.rules):
        if (
            blank.rules.lookahead and markets.values and profile_count(markets) <= SMALL_MENU
        ):  # the whole class was played
            up_to = found.longest
            break
        limit = quietly(deadline, min(remaining(deadline) / 2, _SECONDS_FOR_A_SHORT_CUT))
        if (shorter := at_horizon(replace(blank, horizon=found.longest), limit)).verdict != "counterexample":
            up_to = found.longest if shorter.verdict == "none" else 0
            break
        found = replace(shorter, horizon=blank.horizon)
    if found.verdict == "none" and not needs_a_horizon(blank.rules):
        return replace(found, always_up_to=blank.horizon)
    return replace(found, always_up_to=up_to)


def _shorter(rules: Rules, proofs: list[Writer], deadline: Deadline) -> Document:
    return {"rules": rules.to_json(), "proofs": [proof(deadline) for proof in proofs]}
