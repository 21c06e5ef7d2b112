"""A second look at a certificate, by the plain definition of each notion. It proves nothing, and can only reject.

The engines and the rest of the checker work from a notion's comparisons, so a slip in those would fool both alike.
Here no running sum is used: the bundles are listed afresh, in the user's own values, and the notion's `is_fair` is
asked. That is slow, so it stops after a fixed amount of work. In a small market that covers a whole claim about a few
steps. Of a claim about all time it can only see a part.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import chain, islice
from operator import ge
from random import Random
from typing import cast

from ...market.fairness.definitions import bundles_in, own_views, views
from ...market.fairness.ledgers import ledger_for
from ...market.fairness.notions.defined import is_met
from ...market.fairness.rule_properties import Property, holds
from ...market.model.played import PlayedMarket, history_steps
from ...market.model.profile import Step
from ...market.model.requirements import Requirement
from ...market.model.rules import next_checkpoint
from ...market.model.steps import with_dummies
from ...market.model.values import Value
from ...market.statements.proved import ProvedOfMarket
from ...market.support.errors import counted
from .parts import Checking
from .shares import Shares
from .untrusted import require

WORK = 50_000  # matches and agents that are looked at, which takes about a twentieth of a second
_STEPS_FOR_A_UNIT = 10  # of the interpreter, that count as one unit of that work
_MOST_STEPS = 400  # more than that work reaches
# For a drift: the length and the number of the random walks, and the steps tried in one. They take a tenth of a second.
_STEPS_OF_ALL_TIME, _WALKS, _STEPS_TRIED = 48, 3, 24
Past = tuple[tuple[int, Step], ...]  # the history and the new steps, each with the number of its profile
_DISAGREES = "by the plain definition {}, although the other checks say otherwise; this is a bug in ef1"


class _OutOfWork(Exception):
    """What has been looked at so far agrees."""


@dataclass(frozen=True)
class SecondLook:
    """At a claim about one market that has passed all other checks. `steps` are those that it calls fair."""

    played: PlayedMarket
    steps: Sequence[Step]
    work: int = WORK

    def check(self, claim: ProvedOfMarket, checking: Checking) -> ProvedOfMarket:
        played, shares, one_step = self.played, checking.shares, sum(self.played.size) ** 2
        steps = self.steps[: min(_MOST_STEPS, WORK // one_step)]
        is_finite = claim.lasts != "forever" and not claim.envy_grows
        shares.has_unseen_parts |= not is_finite or len(steps) < len(self.steps) or one_step > self.work
        if one_step > self.work:
            return claim
        with _looking(played, self.work, shares) as definition:
            definition.check_fair(steps)
        if played.kind == "menu":
            with _looking(played, self.work, shares) as definition:
                definition.check_game(claim.lasts)
        if claim.fails_at is not None:
            with _looking(played, self.work, shares) as definition:
                definition.check_too_long(claim.fails_at, steps)
        if claim.envy_grows:
            with _looking(played, self.work, shares) as definition:
                definition.check_comparisons()
        return claim


@contextmanager
def _looking(played: PlayedMarket, work: int, shares: Shares) -> Iterator["_Definition"]:
    """It ends quietly once the work is used up."""
    definition = _Definition(played, work)
    try:
        yield definition
    except _OutOfWork:
        shares.has_unseen_parts = True
    finally:
        shares.steps_judged += definition.judged


def hold_that_it_lasts(played: PlayedMarket, steps: int, work: int, shares: Shares) -> None:
    """For a member of a class that is said to last for so many steps, or longer."""
    with _looking(played, work, shares) as definition:
        for length in range(1, steps + 1):
            lasts = definition._lasts(definition.start, length)
            require(lasts, _DISAGREES.format(f"some member of the class does not last for {counted(length, 'step')}"))


def is_fair_throughout(played: PlayedMarket, steps: Sequence[Step]) -> bool | None:
    """Whether each step is allowed and fair. None if that takes too much work."""
    definition, past = _Definition(played, WORK // 10), cast(Past, ())
    with suppress(_OutOfWork):
        for step in steps:
            profile = definition._offered(len(past))[0]
            if played.barred_pairs(profile, step) or not definition._is_fair(past := (*past, (profile, step))):
                return False
        return True
    return None


class _Definition:
    def __init__(self, played: PlayedMarket, work: int) -> None:
        self.played, self.rules, self.work = played, played.rules, work
        self.profiles = with_dummies(played.given, played.rules).profiles
        history = history_steps(played.given, played.rules)
        self.start: Past = tuple((self._offered(t)[0], step) for t, step in enumerate(history))
        self._known: dict[object, bool] = {}
        self.judged = 0  # steps

    def check_fair(self, steps: Sequence[Step]) -> None:
        past = self.start
        for number, step in enumerate(steps, 1):
            past = (*past, (self._offered(len(past))[0], step))
            require(self._is_fair(past), _DISAGREES.format(f"step {number} is unfair"))

    def check_game(self, horizon: object) -> None:
        """The adversary cannot win within the horizon, or at all if there is none."""
        steps = 0
        while steps < (horizon if isinstance(horizon, int) else WORK):
            steps = next_checkpoint(self.rules, steps)
            require(self._lasts(self.start, steps), _DISAGREES.format(f"the adversary wins by step {steps}"))

    def check_too_long(self, steps: int, longest: Sequence[Step]) -> None:
        """The dead end of the certificate's own schedule comes first, and then ever earlier ways to branch off."""
        is_possible = self._lasts(self.start, steps, longest)
        require(not is_possible, _DISAGREES.format(f"a fair schedule of {counted(steps, 'step')} exists"))

    def check_comparisons(self) -> None:
        """A drift has no schedule to look at. Along some fair walks, both must judge each next step alike."""
        for random in map(Random, range(_WALKS)):
            past, ledger = self.start, ledger_for(self.played)
            for number in range(1, _STEPS_OF_ALL_TIME + 1):
                fair = []
                for step in islice(self._allowed(past, 0, ()), _STEPS_TRIED):
                    after, is_fair = ledger.after(self.played.profiles[0], step), self._is_fair((*past, (0, step)))
                    verdict = f"some step {number} is {'fair' if is_fair else 'unfair'}"
                    require(is_fair != bool(after.violations(step)), _DISAGREES.format(verdict))
                    if is_fair:
                        fair.append(((*past, (0, step)), after))
                if not fair:
                    break
                past, ledger = random.choice(fair)

    def _lasts(self, past: Past, more: int, tried_first: Sequence[Step] = (), shown: tuple[int, ...] = ()) -> bool:
        """Whether so many more fair steps can be made, whichever profiles are offered after those that were `shown`."""
        self._spend(len(past) + 1 if shown else 1)
        if len(shown) <= self.rules.lookahead and len(shown) < more:
            offered = self._offered(len(past) + len(shown))
            return all(self._lasts(past, more, tried_first, (*shown, profile)) for profile in offered)
        in_any_order = holds(self.rules, Property.CUMULATIVE)
        made = sorted((profile, pair) for profile, step in past for pair in step) if in_any_order else past
        if more and (key := (more, shown, *made)) not in self._known:
            self._known[key] = False
            for step in self._allowed(past, shown[0], tried_first[:1]):
                longer, rest = (*past, (shown[0], step)), tried_first[1:] if step in tried_first[:1] else ()
                if self._is_fair(longer) and self._lasts(longer, more - 1, rest, shown[1:]):
                    self._known[key] = True
                    break
        return not more or self._known[key]

    def _offered(self, t: int) -> Sequence[int]:
        return [t] if self.played.kind == "steps" else range(len(self.profiles))

    def _allowed(self, past: Past, profile: int, first: Sequence[Step]) -> Iterator[Step]:
        made = {pair for _, step in past for pair in step} if self.rules.no_repeats else set()
        among_new = profile - len(self.start) if self.played.kind == "steps" else profile
        for step in chain(first, self.played.allowed_steps(among_new)):
            self._spend(len(step))
            if made.isdisjoint(step):
                yield step

    def _is_fair(self, past: Past) -> bool:
        is_fair = self._meets_all_that_is_asked(past)
        self.judged += 1
        return is_fair

    def _meets_all_that_is_asked(self, past: Past) -> bool:
        self._spend(len(past))
        matches = [(self.profiles[at], step) for at, step in past]
        for requirement, _, v, X in own_views(self.played, self.rules, matches):
            assert requirement.definition
            holds_now = is_met(requirement, v, X, budget := requirement.definition.budget(v))
            self._spend(len(v) * len(v[0]) + (budget.steps - budget.left) // _STEPS_FOR_A_UNIT)
            if not holds_now:
                return False
        for notion, _, i, bundles in views(self.played, self.rules, matches):
            self._spend(2 * len(bundles) + len(past) * len(past[0][1]))
            if not notion.is_running_sum:  # MMS tries every split
                self._spend(len(bundles) ** min(sum(map(bool, chain(*bundles))), 20) * 3 * len(bundles))
            if not notion.is_fair(i, bundles):
                return False
        steps = len(past) - len(self.start)
        asked = (each for each in self.rules.requirements if each.is_po and each.is_asked(steps))
        return all(self._is_pareto_optimal(past, each) for each in asked)

    def _is_pareto_optimal(self, past: Past, requirement: Requirement) -> bool:
        first = max(requirement.first_judged(len(past) - len(self.start), len(self.start)), len(self.start))

        def totals(steps: Past) -> list[Value]:
            self._spend(len(steps) * sum(self.played.size))
            matches = [(self.profiles[profile], step) for profile, step in steps]
            protected = ((side, i) for side in requirement.sides for i in range(self.played.size[side]))
            return [sum(bundles_in(matches, side, self.played.size[side], i)[i]) for side, i in protected]

        others = [past[:first]]
        for profile, _ in past[first:]:
            others = [(*other, (profile, step)) for other in others for step in self._allowed(other, profile, ())]
        own = totals(past)
        return not any(each != own and all(map(ge, each, own)) for each in map(totals, others))

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise _OutOfWork
