"""The certificate behind each verdict of `solve`. It is worked out only on request, from parts that pickle."""

from dataclasses import dataclass, field
from itertools import islice

from ..market.formats.stored import stamped
from ..market.model.market import Market, as_given
from ..market.model.played import PlayedMarket, as_played
from ..market.model.rules import Rules
from ..market.model.schedule import Schedule, schedule_json
from ..market.support import limits
from ..market.support.deadline import Deadline
from ..market.support.result import Document
from .certificates import adversary_states, all_fair_states, certificate, strategy_states
from .drifts import Bound, Drift
from .engines.explicit.arena import LISTED, Arena
from .engines.game.minimax import Game, Strategy
from .engines.question import Answer, Question
from .solution import Evidence


def lasso_evidence(market: Market, rules: Rules, prefix: Schedule, loop: Schedule, _: Deadline) -> Document:
    return certificate("lasso", rules, market=as_given(market), prefix=schedule_json(prefix), loop=schedule_json(loop))


def schedule_evidence(market: Market, rules: Rules, schedule: Schedule, _: Deadline) -> Document:
    return certificate(
        "schedule", rules, market=as_given(market), horizon=len(schedule), schedule=schedule_json(schedule)
    )


def drift_evidence(market: Market, rules: Rules, schedule: Schedule, bound: Bound, _: Deadline) -> Document:
    parts: Document = {"drift": [list(weight) for weight in bound.drift]}
    if bound.at_most < limits.TOO_LARGE:
        parts |= {"schedule": schedule_json(schedule), "at_most": bound.at_most, "bound": list(bound.proof)}
    return certificate("drift", rules, market=as_given(market), **parts)


def refutation_evidence(
    market: Market,
    rules: Rules,
    schedule: Schedule,
    drift: Drift | None,
    answer: Answer,
    deadline: Deadline,
) -> Document:
    parts: Document = {"longest": len(schedule), "schedule": schedule_json(schedule)}
    if drift:
        parts["drift"] = [list(weight) for weight in drift]
    if answer.bound is not None:
        parts["bound"] = list(answer.bound)
    elif answer.proof is not None:
        parts["proof"] = list(answer.proof)
    elif not rules.is_efk and _too_many_to_list(as_played(market, rules)):
        from .engines.sat.cadical import refute
        from .engines.sat.sat_engine import formula_for

        formula = formula_for(Question(market, rules, len(schedule) + 1, deadline), len(schedule) + 1)
        parts["proof"] = refute(formula.cnf, deadline)
    else:
        parts |= all_fair_states(Arena([market], rules), deadline)
    return certificate("refutation", rules, market=as_given(market), **parts)


def _too_many_to_list(played: PlayedMarket) -> bool:
    """The checker tries every allowed step, and needs them listed if they are many. Unfair first steps are not."""
    profiles = range(len(played.profiles) if played.rules.max_weight else 1)
    return any(next(islice(played.allowed_steps(at), LISTED, None), None) for at in profiles)


def least_evidence(lasts: Evidence, fails: Evidence, deadline: Deadline) -> Document:
    return stamped(lasts(deadline) | {"below": fails(deadline)})


@dataclass
class GameEvidence:
    """The solved game is left behind in pickling, and is solved again if need be."""

    market: Market
    rules: Rules
    horizon: int | None
    solved: list[tuple[Game, Strategy]] = field(default_factory=list)

    def __reduce__(self) -> tuple[type["GameEvidence"], tuple[Market, Rules, int | None]]:
        return GameEvidence, (self.market, self.rules, self.horizon)

    def __call__(self, deadline: Deadline) -> Document:
        # A game changes as it answers, so each request gets one of its own.
        try:
            game, strategy = self.solved.pop()
        except IndexError:
            game = Game(Arena([self.market], self.rules), deadline)
            strategy = game.solve(self.horizon)
        game.deadline, market = deadline, as_given(self.market)
        replies = strategy_states(game.arena, strategy, deadline)
        if strategy.horizon in (None, self.horizon):
            return certificate("strategy", self.rules, market=market, horizon=strategy.horizon, **replies)
        attack = adversary_states(game)
        return certificate("adversary", self.rules, market=market, longest=strategy.horizon, **attack, survival=replies)
