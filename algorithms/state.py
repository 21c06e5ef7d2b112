"""What an algorithm sees."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from ..market.fairness.definitions import bundles_in
from ..market.fairness.ledgers import EfkLedger
from ..market.fairness.mms_and_po.explaining import is_fair_now
from ..market.fairness.notions import notion_of
from ..market.fairness.notions.notion import Comparison
from ..market.fairness.rule_properties import EFK_FORM, PAPERS_RULES, Property, holds
from ..market.model.allowed import allowed_without, steps_within
from ..market.model.market import uniform_market
from ..market.model.matchings import Options
from ..market.model.names import paper_names
from ..market.model.profile import Matrix, Pair, Profile, Step, rivals
from ..market.model.rules import Mode, Rules, repeats_a_pair
from ..market.model.step_forms import StepForm, as_step
from ..market.model.values import Value, simplest
from ..market.support.errors import InputError
from .history import History
from .max_matchings import MaxWeightMatchings
from .picking import Option, Picker
from .tentative import PlainTentativeStep, TentativeStep

if TYPE_CHECKING:
    from ..market.support.array_types import Floats

_SMALL = 12  # agents on a side, up to which plain arithmetic is quicker than numpy


class State:
    """What a matching algorithm gets before each step. The agents of each side are numbered from 0.

    `past` has the earlier steps, each as a tuple of `(i, k)` pairs, and begins with any history. Over rounds, the
    smaller side is filled up with dummies, who come last.
    """

    def __init__(
        self,
        profile: Profile,
        history: History,
        picker: Picker,
        coming: Callable[[], Sequence[Profile] | None] | None = None,
    ) -> None:
        if not profile.is_lazy:  # which spares a small market the two properties
            self.left, self.right = profile.left, profile.right
        self.past: Sequence[Step] = history.past
        self._profile, self._history, self._picker, self._coming = profile, history, picker, coming

    @cached_property
    def left(self) -> Matrix:
        """`left[i][k]` is left agent i's value for right agent k, on this step."""
        return self._profile.left

    @cached_property
    def right(self) -> Matrix:
        """`right[k][i]` is right agent k's value for left agent i."""
        return self._profile.right

    @property
    def absent(self) -> tuple[frozenset[int], frozenset[int]]:
        """The left and the right agents who must not be matched on this step. Only `--mode any` has any."""
        return self._profile.absent

    def pick(self, options: Iterable[Option]) -> Option:
        """Any one of the options. A run takes the first or a seeded one; a check explores them all."""
        return self._picker(options)

    @property
    def rules(self) -> Rules:
        """Those by which the run is judged: `mode`, `max_weight`, `up_to`, `fairness` and so on."""
        return self._history.rules

    @property
    def mode(self) -> Mode:
        """`rounds` asks for a perfect matching, `time` for one match, and `any` for a list of matches."""
        return self._history.rules.mode

    @cached_property
    def forbidden(self) -> frozenset[Pair]:
        """The pairs that this step must not make: those of `forbid` and, with `no_repeats`, the earlier ones."""
        return self._history.forbidden.union(*(self.past if self.rules.no_repeats else ()))

    @property
    def past_values(self) -> Sequence[Profile]:
        """The values of the earlier steps, each with `left` and `right`."""
        return self._history.all_profiles()

    @property
    def coming_values(self) -> Sequence[Profile] | None:
        """The values of the later steps, as far as they are known in advance or by lookahead; otherwise None."""
        coming = self._coming() if self._coming else None
        return coming[: self.rules.lookahead] if coming and self.rules.lookahead else coming

    @cached_property
    def left_array(self) -> "Floats":
        """`left` as a numpy array of floats, for numerical libraries. Fractions are rounded."""
        return _floats(self._profile, 0)

    @cached_property
    def right_array(self) -> "Floats":
        """`right` as a numpy array of floats."""
        return _floats(self._profile, 1)

    @property
    def values(self) -> frozenset[Value]:
        """Every value that occurs on this step."""
        return self._profile.values

    @cached_property
    def left_envy(self) -> Matrix:
        """`left_envy[i][j]` is v_i(X_j) - v_i(X_i) before this step."""
        return self._envy(0)

    @cached_property
    def right_envy(self) -> Matrix:
        """`right_envy[k][l]` is right agent k's envy of l before this step."""
        return self._envy(1)

    def _envy(self, side: int) -> Matrix:
        size = self._profile.size
        return self._history.envy(size)[side] if self._is_small() else self._history.scaled_envy(size).exact(side)

    def _is_small(self) -> bool:
        return max(self._profile.size) <= _SMALL and self._history.is_whole

    @cached_property
    def left_allowance(self) -> Matrix:
        """`left_allowance[i][j]` is the most envy of i for j that is fair, before this step.

        It needs a single requirement that limits the envy between two agents, which PROP1 and SD-EFk do not.
        """
        return self._allowance(0)

    @cached_property
    def right_allowance(self) -> Matrix:
        """The same as `left_allowance`, for the right side."""
        return self._allowance(1)

    def _allowance(self, side: int) -> Matrix:
        agents = range(self._profile.size[side])
        if not holds(self.rules, Property.ONE_REQUIREMENT | Property.ENVIERS_VALUES | Property.CUMULATIVE):
            raise InputError(f"under {self.rules} a pair has no single allowance for its envy; use state.is_fair")
        if not holds(self.rules, EFK_FORM):
            past, allowance = self._history.matches(), notion_of(self.rules).allowance
            seen_by = (bundles_in(past, side, len(agents), i) for i in agents)
            return tuple(tuple(_tidy(allowance(seen[i], theirs)) for theirs in seen) for i, seen in enumerate(seen_by))
        ledger = self._ledger
        return tuple(tuple(_tidy(ledger.allowance(Comparison(side, i, j))) for j in agents) for i in agents)

    def is_fair(self, step: StepForm) -> bool:
        """Whether the rules allow this step, and it would leave everyone treated fairly, if that is then asked."""
        pairs = as_step(step, paper_names(*self._profile.size), self.rules)
        if any(k not in self._allowed[i] for i, k in pairs) or repeats_a_pair(self.rules, pairs):
            return False
        if any(absent := self._profile.absent) and any(i in absent[0] or k in absent[1] for i, k in pairs):
            return False
        if not holds(self.rules, PAPERS_RULES):  # which are all that the history's ledger knows
            return self.forbidden.isdisjoint(pairs) and self._is_fair_by_definition(pairs)
        after = self._ledger.after(self._profile, pairs)
        return not after.violations(pairs) and all(after.envy(pair) <= after.allowance(pair) for pair in self._unfair)

    def _is_fair_by_definition(self, step: Step) -> bool:
        agents = self._history.agents or uniform_market(self._profile.size)
        return is_fair_now(agents, self.rules, [*self._history.matches(), (self._profile, step)])

    @cached_property
    def _ledger(self) -> EfkLedger:
        return self._history.ledger(self._profile.size)

    @cached_property
    def _allowed(self) -> Options:
        return allowed_without(self._profile, self.rules, self._history.forbidden)

    @cached_property
    def _unfair(self) -> list[Comparison]:
        """`run` and `play` go on after an unfair step."""
        ledger = self._ledger
        pairs = (Comparison(*pair) for pair in rivals(self._profile.size))
        return [pair for pair in pairs if ledger.envy(pair) > ledger.allowance(pair)]

    def max_weight_matchings(self) -> Iterable[Step]:
        """The perfect matchings of greatest total value, for `pick`. They are worked out only as far as needed."""
        if self.forbidden:  # then it is among the rounds that remain
            return steps_within(allowed_without(self._profile, Rules(max_weight=True), self.forbidden), Rules())
        return MaxWeightMatchings(self._profile)

    def tentative(self, step: Iterable[Pair], *, must_progress: bool = False) -> TentativeStep:
        """A step that can still be changed, and that keeps track of the envy which it would leave.

        With `must_progress`, swaps that come back to an earlier step end the run as a loop that need never stop.
        """
        profile, history = self._profile, self._history
        if self.mode == "any":
            raise InputError("state.tentative is for a round or a single match, and not for --mode any")
        if self._is_small():
            return PlainTentativeStep(profile, history.envy(profile.size), step, must_progress)
        from .large_markets import LargeTentativeStep

        return LargeTentativeStep(profile, history.scaled_envy(profile.size), step, must_progress)


def _floats(profile: Profile, side: int) -> "Floats":
    import numpy as np

    from ..market.model.arrays import ArrayProfile

    if isinstance(profile, ArrayProfile) and profile.arrays[side].dtype != np.float32:  # that would widen inexactly
        return profile.arrays[side].astype(np.float64)
    return np.array(profile.sides[side], dtype=np.float64)


def _tidy(amount: Value) -> Value:
    return simplest(amount) if type(amount) is Fraction else amount


Choose = Callable[[State], StepForm]
Algorithm = Choose | Callable[[], Choose]  # or a class whose instances choose
