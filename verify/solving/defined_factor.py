"""`best-NAME` for a user's definition: the factor nearest to 1 with which one market can be kept fair.

On known values, a definition is a formula in its factor alone. So the best factor of a schedule can be read off, and
the next question is whether any schedule has a better one.
"""

from dataclasses import replace
from fractions import Fraction
from math import inf

from ...market.fairness.definitions import own_views
from ...market.fairness.notions.defined import best_factor_in
from ...market.language.unknowns import Budget, joined
from ...market.model.market import profile_index
from ...market.model.played import history_steps
from ...market.model.requirements import Factor
from ...market.model.rules import Rules, with_requirements
from ...market.model.steps import indexed, with_dummies
from ...market.model.values import Value, exact
from ...market.statements.proved import BestFactor
from ...market.support.deadline import LimitReached
from ...market.support.errors import InputError
from ..engines.question import Question
from .best_factor import FactorSearch, simple_near_the_middle
from .deciding import solved
from .verdicts import Fails, Lasts, Unsettled, Verdict


class DefinedFactorSearch(FactorSearch):
    def _settled(self) -> tuple[Question, Verdict]:
        if self.first.market.kind == "menu":
            raise InputError(f"on a menu, the best factor is found for built-in notions; give {self.asked} a number")
        best: Factor = self.factors.worse_than_any
        too_good, better, takes_a_leap = Fraction(1), None, False
        while best != 1:
            bound = simple_near_the_middle(Fraction(best), too_good) if takes_a_leap else best
            question, verdict = self._better_than(bound)
            if isinstance(verdict, Lasts):
                best = self._best_in(question, verdict, bound)
            elif takes_a_leap:
                too_good = Fraction(bound)
            elif best == self.factors.worse_than_any:
                return question, self._with_no_factor(question, verdict)
            else:
                better = verdict
                break
            takes_a_leap = not takes_a_leap and best not in (inf, too_good)
        if not self._lasts(Fraction(best)):
            raise InputError(
                f"{self.asked.notion_name} has no best factor here: it can be kept with factors as near to {best} as "
                f"one likes, and not with {best} itself. The usual cause is > where >= is meant"
            )
        return self._answer(Fraction(best), better)

    def _rules_for(self, bound: Factor) -> Rules:
        asked = [
            replace(each, better_than=bound) if at == self.place else each for at, each in enumerate(self.requirements)
        ]
        return with_requirements(self.first.rules, *asked)

    def _better_than(self, bound: Factor) -> tuple[Question, Lasts | Fails]:
        question = Question(self.first.market, self._rules_for(bound), self.first.horizon, self.first.deadline)
        if isinstance(verdict := solved(question, self.engine), Unsettled):
            raise LimitReached(verdict.limit)
        return question, verdict

    def _best_in(self, question: Question, lasts: Lasts, bound: Factor) -> Value:
        market, rules, definition = question.market, question.rules, self.asked.definition
        assert definition
        agents, steps = (
            with_dummies(market, rules),
            [*history_steps(market, rules), *indexed(market, rules, lasts.schedule)],
        )
        past = [(agents.profiles[profile_index(market, t)], step) for t, step in enumerate(steps)]
        alone = with_requirements(rules, self.asked)
        views = (
            view for end in range(len(rules.after), len(past)) for view in own_views(agents, alone, past[: end + 1])
        )
        truth = joined(True, (definition.formula_in_the_factor(v, X) for *_, v, X in views), Budget(2**60))
        if (best := best_factor_in(truth, bound)) is None:
            raise InputError(
                f"the best factor of {definition.name} cannot be found, since it is not monotone in its factor: it can "
                "hold with one factor and fail with another that is further from 1. Give it a number"
            )
        return exact(best)

    def _with_no_factor(self, question: Question, fails: Fails) -> Fails:
        place = question.rules.requirements.index(replace(self.asked, better_than=self.factors.worse_than_any))
        proves = replace(fails.evidence.proves, best_factor=BestFactor(self.asked, None))
        return replace(fails, evidence=fails.evidence.extended(proves, {"best_factor": place}))
