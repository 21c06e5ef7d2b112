"""`--factor best`: the best factor with which one market can be kept fair for a finite horizon, exactly."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from ...market.fairness.factors import Factors, require_a_free_factor, simplest_between
from ...market.fairness.faults import first_fault
from ...market.model.keywords import FurtherRules
from ...market.model.played import as_played
from ...market.model.requirement_text import requirement_from
from ...market.model.requirements import Requirement
from ...market.model.rules import Rules, ending_at, with_requirements
from ...market.model.steps import indexed
from ...market.model.values import simplest
from ...market.statements.proved import BestFactor
from ...market.support.deadline import LimitReached, in_force
from ...market.support.errors import InputError
from ...market.support.result import Json
from ..engines.question import Question
from .deciding import solved
from .evidence import schedule_evidence
from .verdicts import Fails, Lasts, Unsettled, Verdict, Writer


def without_best(further: FurtherRules) -> tuple[FurtherRules, Sequence[str] | None, int]:
    """The keywords with a factor of 1 in the place of `best`; the requirements, if one had it; and which that is."""
    if isinstance(factor := further.get("factor"), str) and factor.lower() == "best":
        return {**further, "factor": "1/2" if further.get("require") else 1}, (), 0  # the rules refuse both at once
    texts = further.get("require")
    places = [
        at for at, text in enumerate(texts if isinstance(texts, list | tuple) else ()) if _asks_for_the_best(text)
    ]
    if not (texts and places):
        return further, None, 0
    if len(places) > 1:
        raise InputError("only one requirement can ask for its best factor, since each would depend on the other's")
    plain = [text.strip()[len("best-") :] if at in places else text for at, text in enumerate(texts)]
    return {**further, "require": plain}, plain, places[0]


def _asks_for_the_best(text: object) -> bool:
    return isinstance(text, str) and text.strip().lower().startswith("best-")


def listed_requirements(rules: Rules, texts: Sequence[str], horizon: int) -> list[Requirement]:
    """One for each text, where the rules would keep one of two that are alike. Without texts, those of the rules."""
    given = (with_requirements(rules, requirement_from(text, rules.define)) for text in texts)
    return [ending_at(each, horizon).requirements[0] for each in given] or [*rules.requirements]


class FactorSearch:
    """From each schedule that it finds, it tries in turn a simple factor well beyond it, and the next better one."""

    def __init__(self, first: Question, texts: Sequence[str], place: int, engine: str) -> None:
        if first.horizon is None:
            raise InputError("the best factor needs a --horizon: for all time, there need not be a best one")
        self.first, self.engine, self.factors = first, engine, Factors(first.played, first.horizon)
        self.requirements = listed_requirements(first.rules, texts, first.horizon)
        self.place, self.asked = place, self.requirements[place]
        require_a_free_factor(self.asked, min(first.market.values), max(first.market.values))
        self.reached: tuple[Fraction, Lasts] | None = None
        self.refuted: tuple[Fraction, Fails] | None = None

    def _requirement(self, factor: Fraction) -> Requirement:
        return replace(self.asked, factor=factor)

    def _rules(self, factor: Fraction) -> Rules:
        changed = (self._requirement(factor) if at == self.place else each for at, each in enumerate(self.requirements))
        return with_requirements(self.first.rules, *changed)

    def _question(self, factor: Fraction) -> Question:
        return Question(self.first.market, self._rules(factor), self.first.horizon, self.first.deadline)

    def _lasts(self, factor: Fraction) -> bool:
        verdict = solved(self._question(factor), self.engine)
        if isinstance(verdict, Unsettled):
            raise LimitReached(verdict.limit)
        if isinstance(verdict, Fails):
            self.refuted = factor, verdict
        else:
            self.reached = factor, verdict
        return isinstance(verdict, Lasts)

    def result(self) -> tuple[Question, Verdict]:
        try:
            with in_force(self.first.deadline):
                return self._settled()
        except LimitReached as limit:
            known = [f"{self.reached[0]} is reached"] if self.reached else []
            known += [f"{self.refuted[0]} is not"] if self.refuted else []
            told = f"{limit}, in the search for the best factor" + (f" ({', and '.join(known)})" if known else "")
            question = self._question(self.reached[0] if self.reached else Fraction(1))
            schedule = (self.reached[1].schedule if self.reached else None) or ()
            return question, Unsettled(told, len(schedule), schedule)

    def _settled(self) -> tuple[Question, Verdict]:
        if self._lasts(Fraction(1)):
            return self._answer(Fraction(1), None)
        if not self._lasts(self.factors.weakest):
            assert self.refuted
            weakest, fails = self.refuted
            why = f"With these values and so many steps, if any factor worked then {weakest} would. With that factor:"
            proves = replace(fails.evidence.proves, best_factor=BestFactor(self.asked, None))
            evidence = fails.evidence.extended(proves, {"best_factor": self._place_of(weakest)})
            return self._question(weakest), replace(fails, explanation=(why, *fails.explanation), evidence=evidence)
        takes_a_leap = True
        while True:
            assert self.reached
            assert self.refuted
            best = self._best_of(*self.reached, self.refuted[0])
            if self.factors.is_as_good(next_better := self.factors.just_better_than(best), self.refuted[0]):
                return self._answer(best, self.refuted[1])
            middle = simple_near_the_middle(best, self.refuted[0])
            self._lasts(middle if takes_a_leap and middle.denominator <= self.factors.bound else next_better)
            takes_a_leap = not takes_a_leap

    def _best_of(self, factor: Fraction, lasts: Lasts, too_good: Fraction) -> Fraction:
        """The best factor of a schedule that is fair with this one. Against an adversary, the best of all."""
        market, schedule = self.first.market, lasts.schedule

        def is_fair(trial: Fraction) -> bool:
            alone = with_requirements(self.first.rules, self._requirement(trial))
            return not first_fault(as_played(market, alone), indexed(market, self.first.rules, schedule))

        return _boundary(self._lasts if schedule is None else is_fair, factor, too_good, self.factors.bound)

    def _answer(self, factor: Fraction, better: Fails | None) -> tuple[Question, Lasts]:
        """`better` refutes every better factor, unless this one is 1."""
        assert self.reached
        question, schedule = self._question(factor), self.reached[1].schedule
        if schedule is not None:
            self.reached = factor, Lasts(schedule_evidence(question.market, question.rules, schedule), schedule)
        elif not self._lasts(factor):
            raise AssertionError("the best factor does not last")
        lasts, best = self.reached[1], BestFactor(self.asked, simplest(factor))
        parts: dict[str, Json | Writer] = {"best_factor": self._place_of(factor)}
        if better:
            parts["better"] = better.evidence.write
            if lasts.evidence.proves.lasts == "forever":
                best = best._replace(better_fails_at=better.evidence.proves.fails_at)
        evidence = lasts.evidence.extended(replace(lasts.evidence.proves, best_factor=best), parts)
        return question, replace(lasts, evidence=evidence)

    def _place_of(self, factor: Fraction) -> int:
        return self._rules(factor).requirements.index(self._requirement(factor))


def simple_near_the_middle(one: Fraction, other: Fraction) -> Fraction:
    """Small terms keep the engines' numbers small, and the best factor is often such a fraction itself."""
    margin = abs(one - other) / 8
    return simplest_between(min(one, other) + margin, max(one, other) - margin)


def _boundary(holds: Callable[[Fraction], bool], true: Fraction, false: Fraction, bound: int) -> Fraction:
    """The last factor at which it holds, which is known to have a denominator of at most the bound."""
    while abs(true - false) * 2 * bound**2 >= 1:
        middle = (true + false) / 2
        true, false = (middle, false) if holds(middle) else (true, middle)
    return true.limit_denominator(bound)
