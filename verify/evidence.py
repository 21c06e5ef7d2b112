"""The certificate behind each verdict of `solve`. It is worked out only on request, from parts that pickle."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..market.model.market import Market, as_given
from ..market.model.rules import Rules
from ..market.model.schedule import Schedule, schedule_json
from ..market.support.deadline import Deadline
from ..market.support.result import Document
from .certificates import adversary_states, all_fair_states, certificate, strategy_states
from .drifts import Weight
from .engines.explicit.arena import Arena
from .engines.game.minimax import Game, Strategy


def lasso_evidence(market: Market, rules: Rules, prefix: Schedule, loop: Schedule, _: Deadline) -> Document:
    return certificate("lasso", rules, market=as_given(market), prefix=schedule_json(prefix), loop=schedule_json(loop))


def schedule_evidence(market: Market, rules: Rules, schedule: Schedule, _: Deadline) -> Document:
    return certificate(
        "schedule", rules, market=as_given(market), horizon=len(schedule), schedule=schedule_json(schedule)
    )


def drift_evidence(market: Market, rules: Rules, drift: Sequence[Weight], _: Deadline) -> Document:
    return certificate("drift", rules, market=as_given(market), drift=[list(weight) for weight in drift])


def refutation_evidence(
    market: Market,
    rules: Rules,
    schedule: Schedule,
    drift: Sequence[Weight] | None,
    proof: Sequence[str] | None,
    deadline: Deadline,
) -> Document:
    parts: Document = {"longest": len(schedule), "schedule": schedule_json(schedule)}
    if drift:
        parts["drift"] = [list(weight) for weight in drift]
    parts |= all_fair_states(Arena([market], rules), deadline) if proof is None else {"proof": list(proof)}
    return certificate("refutation", rules, market=as_given(market), **parts)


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
