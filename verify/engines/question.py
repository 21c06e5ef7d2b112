"""What every engine is asked and answers, and the audit of an answer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, repeat

from ...market.fairness.faults import Auditor
from ...market.fairness.ledgers import passes_to_audit
from ...market.fairness.rule_properties import EFK_FORM, LIKE_BUNDLES_END_ENVY, Property, holds
from ...market.model.market import Market
from ...market.model.played import PlayedMarket, as_played
from ...market.model.profile import Step
from ...market.model.rules import Rules
from ...market.support.deadline import Deadline
from ...market.support.errors import counted, notice
from ...market.support.result import Document
from .bounds.drifts import Bound
from .turns import Meter

IMPORT = 500_000  # the effort of importing scipy, or numba with the kernel
_LOOPS = Property.COMPARISONS | Property.PAIRS_MAY_REPEAT | Property.PERIODIC
_DRIFTS = _LOOPS | Property.CUMULATIVE | Property.ONE_REQUIREMENT  # a term does not say which requirement it is of
_EVERY_PAIR_LOOPS = LIKE_BUNDLES_END_ENVY | Property.ALLOWANCE_NEVER_FALLS | Property.EVERY_STEP
_CANNOT_LAST = (
    "this market cannot last for ever, nor more than %s; looking for the exact length (--no-longest skips that)"
)


def may_loop(rules: Rules) -> bool:
    """Whether steps that were fair can be known to stay fair when they are repeated."""
    return holds(rules, _LOOPS)


@dataclass
class Question(Meter):
    """`horizon` None asks about all time. `reached` is the longest fair schedule that was seen so far."""

    market: Market
    rules: Rules
    horizon: int | None
    deadline: Deadline
    reached: list[Step] = field(default_factory=list)
    bound: Bound | None = None  # the best that was proved so far
    announces: bool = False  # whether to say at once that it cannot last
    has_the_kernel: bool = False  # whether the caller has loaded it, so that a compiled search begins at no cost

    @cached_property
    def played(self) -> PlayedMarket:
        return as_played(self.market, self.rules)

    def may_make_every_pair(self) -> bool:
        """Whether to look for a schedule that makes every pair once. A weight condition allows one if all tie."""
        played, rules = self.played, self.rules
        is_promising = holds(rules, Property.COMPARISONS | Property.INTERCHANGEABLE)
        if played.kind != "static" or not is_promising or (rules.no_repeats and rules.after):
            return False
        return all(len(row) == played.size[1] for row in played.allowed_pairs(0))

    def steps_to_make_every_pair(self) -> int:
        n, m = self.played.size
        return n if self.rules.mode == "rounds" else n * m

    def may_drift(self) -> bool:
        """If all steps are allowed, their mix makes all bundles alike, and so under most rules raises no envy."""
        restricted = self.rules.max_weight or bool(self.rules.forbid) or not holds(self.rules, LIKE_BUNDLES_END_ENVY)
        return self.market.kind == "static" and holds(self.rules, _DRIFTS) and restricted and self._has_a_step()

    def _has_a_step(self) -> bool:
        return not self.rules.forbid or any(self.played.allowed_pairs(0))

    def may_bound(self) -> bool:
        """Whether the bounds from the counts apply."""
        return holds(self.rules, EFK_FORM) and self.may_drift()

    def is_ruled_out_by(self, bound: Bound) -> bool:
        return self.horizon is None or bound.at_most < self.horizon

    def tighten(self, bound: Bound) -> None:
        if self.announces and not self.bound and len(self.reached) < bound.at_most and self.is_ruled_out_by(bound):
            notice(_CANNOT_LAST, counted(bound.at_most, "step"))
        self.bound = min(self.bound or bound, bound, key=lambda each: each.at_most)

    def note(self, steps: Sequence[Step]) -> None:
        if len(steps) > len(self.reached):
            self.reached = list(steps)


@dataclass(frozen=True)
class Answer:
    """A fair schedule: a lasso if `loop_from` is set, else of the length asked for, else the longest."""

    steps: Sequence[Step]
    loop_from: int | None = None
    proof: Sequence[str] | None = None  # checked DRAT, that one more step is impossible
    bound: Sequence[Document] | None = None  # or else a proof of that from the counts
    order: Sequence[int] | None = None  # of the steps, if it was answered as a one-shot question
    audited: bool = False  # it has been held against the definition already


Engine = Callable[[Question], Answer]


def answer_of(work: Iterable[Answer | None]) -> Answer:
    """Work that pauses with None is carried on until it has one."""
    for answer in work:
        if answer:
            return answer
    raise AssertionError("a complete method has ended without an answer")


def is_sound(question: Question, answer: Answer) -> bool:
    """Hold an answer's schedule, and its loop, against the definition."""
    auditor, cut = Auditor(question.played), len(answer.steps) if answer.loop_from is None else answer.loop_from
    if auditor.add_all(answer.steps[:cut]):
        return False
    if answer.loop_from is None:
        return True
    before, loop = auditor.ledger.copy(), answer.steps[cut:]
    passes = chain.from_iterable(repeat(loop, passes_to_audit(before, question.rules, len(loop))))
    return (
        bool(loop)
        and may_loop(question.rules)
        and not auditor.add_all(passes)
        and not auditor.ledger.risen(before, loop)
    )


def if_sound(question: Question, guess: Answer | None) -> Answer | None:
    return replace(guess, audited=True) if guess and is_sound(question, guess) else None


def from_every_pair(question: Question, steps: Sequence[Step] | None) -> Answer | None:
    """A fair schedule that makes every pair once ends with the envy that it began with, so it is nearly a loop."""
    if not steps:
        return None
    if question.rules.no_repeats:
        return Answer(steps[: question.horizon])
    loop = Answer(steps, loop_from=0)
    return loop if holds(question.rules, _EVERY_PAIR_LOOPS) else if_sound(question, loop)
