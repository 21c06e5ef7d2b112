"""From the game with lookahead to its verdict, its certificate, and the plays that explain a loss."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import isinf

from ...market.fairness.rule_properties import Property, holds, treats_alike
from ...market.model.allowed import forbidden_pairs
from ...market.model.market import Market, as_given, in_sequence
from ...market.model.played import PlayedMarket, as_played
from ...market.model.profile import Step
from ...market.model.renaming import Renaming, renaming_count, renamings
from ...market.model.rules import Rules, last_checkpoint, next_checkpoint
from ...market.model.schedule import named, schedule_json
from ...market.model.step_words import picks_text, schedule_lines
from ...market.statements.proved import ProvedOfMarket, length_of
from ...market.support.deadline import Deadline, LimitReached, check_limits
from ...market.support.errors import counted
from ...market.support.result import Document, Json
from ..checker.levels import Levels, State
from ..checker.lookahead import LARGEST
from ..engines.lookahead import Box, LookaheadGame, Replies
from ..engines.question import Question
from .evidence import certificate, lasting_only
from .explanations.in_words import explain_dead_end
from .verdicts import Evidence, Fails, Lasts, Unsettled, Verdict

_MOST_RENAMINGS, _PLAYS_TOLD = 200, 4
Play = tuple[tuple[int, ...], tuple[Step, ...]]  # the adversary's picks, and the fair replies


def symmetries_of(menu: PlayedMarket) -> list[Renaming]:
    """Those that leave its profiles and the rules as they are. The first renames nobody."""
    everyone, profiles = renamings(menu.size), Counter(menu.exact.profiles)
    if renaming_count(menu.size) > _MOST_RENAMINGS or not holds(menu.rules, Property.INTERCHANGEABLE):
        return [next(everyone)]
    forbidden = tuple(sorted(forbidden_pairs(menu.given, menu.rules)))

    def is_a_symmetry(renaming: Renaming) -> bool:
        check_limits()
        keeps_the_rules = treats_alike(menu, renaming) and renaming.step(forbidden) == forbidden
        return keeps_the_rules and all(profiles[renaming.profile(each)] == count for each, count in profiles.items())

    return list(filter(is_a_symmetry, everyone))


def _game_for(played: PlayedMarket, horizon: int | None, deadline: Deadline) -> LookaheadGame:
    levels, ahead = Levels(played), played.rules.lookahead
    if any(each.comparisons.top >= LARGEST >> 32 for each in levels.blocks):
        raise LimitReached("the values have too many digits for a game with lookahead")
    ahead = ahead if horizon is None else min(ahead, max(horizon - 1, 1))  # the rest lies beyond the horizon
    return LookaheadGame(levels, ahead, symmetries_of(played)[1:], deadline)


def solved_with_lookahead(question: Question) -> Verdict:
    market, rules, horizon = question.market, question.rules, question.horizon
    game = _game_for(question.played, horizon, question.deadline)
    try:
        lasting = game.solve(horizon)
    except LimitReached as limit:
        return Unsettled(str(limit), last_checkpoint(rules, game.survived))
    finally:
        question.spend(game.effort)
    write = _Certificate(market, rules, horizon, [(game, lasting)])
    if lasting or game.survived == horizon:
        proves = ProvedOfMarket(rules=rules, market=market, lasts=length_of(None if lasting else horizon))
        return Lasts(Evidence(proves, write))
    game.deadline, longest = Deadline(), last_checkpoint(rules, game.survived)  # within the hard limit
    picks = {pick for box in _attack(game) for pick in (*box.window, box.pick)}
    evidence = Evidence(lasting_only(market, rules, longest), write)
    return Fails(evidence, None, longest, tuple(_explanation(game, market)), picks=tuple(sorted(picks)))


def _attack(game: LookaheadGame) -> dict[Box, list[tuple[Step, Box]]]:
    """The adversary's boxes, from the opening on, each with what follows its fair replies."""
    levels, boxes, attack = game.levels, [game.opening()], dict[Box, list[tuple[Step, Box]]]()
    for box in boxes:
        if box not in attack:
            check_limits()
            steps = levels.played.allowed_steps(box.window[0])
            results = (
                (step, levels.after(box.corner, levels.change(box.window[0], step), box.clock)) for step in steps
            )
            attack[box] = [(step, game.next_lost(box, result)) for step, result in results if result is not None]
            boxes += (later for _, later in attack[box])
    return attack


def _plays(game: LookaheadGame) -> Iterator[Play]:
    """Against the adversary's strategy. At each step, the replies that may last longest come first."""
    start = game.opening()
    stack: list[tuple[Box, State, Play]] = [(start, game.levels.start, (start.window, ()))]
    while stack:
        box, state, (picks, steps) = stack.pop()
        options = game.options(state, box.clock, box.window[0])
        later = [(game.next_lost(box, result), result, step) for step, _, result in options if result is not None]
        if not later:
            yield (*picks, box.pick), steps
        for next_box, result, step in sorted(later, key=lambda each: each[0].steps):
            stack.append((next_box, result, ((*picks, box.pick), (*steps, step))))


def _explanation(game: LookaheadGame, menu: Market) -> Iterator[str]:
    rules, plays = game.levels.rules, list(islice(_plays(game), _PLAYS_TOLD + 1))
    yield f"The adversary shows each pick {counted(game.ahead, 'step')} ahead, and every play ends unfairly."
    for number, (picks, steps) in enumerate(plays[:_PLAYS_TOLD], 1):
        steps = steps[: last_checkpoint(rules, len(steps))]
        picked = in_sequence(menu, picks := picks[: len(steps) + 1])
        yield f"Play {number}: the adversary picks {picks_text(menu, picks)}" + (
            ", and the replies are" if steps else "."
        )
        yield from schedule_lines(picked, rules, named(game.levels.played, steps))
        yield from _dead_end(as_played(picked, rules), steps)
    if plays[_PLAYS_TOLD:]:
        yield "There are further plays. The certificate covers them all."


def _dead_end(picked: PlayedMarket, steps: tuple[Step, ...]) -> list[str]:
    """Between checkpoints the adversary reacts to each reply, so nothing is said of the other ways to go on."""
    if (checkpoint := next_checkpoint(picked.rules, len(steps))) == len(steps) + 1:
        return explain_dead_end(picked, steps)
    return [f"Then the adversary prevents fairness after step {checkpoint}."]


@dataclass
class _Certificate:
    """The solved game is left behind in pickling, and is solved again if need be."""

    market: Market
    rules: Rules
    horizon: int | None
    solved: list[tuple[LookaheadGame, Replies | None]] = field(default_factory=list)

    def __reduce__(self) -> tuple[type["_Certificate"], tuple[Market, Rules, int | None]]:
        return _Certificate, (self.market, self.rules, self.horizon)

    def __call__(self, deadline: Deadline) -> Document:
        if not self.solved:
            game = _game_for(as_played(self.market, self.rules), self.horizon, deadline)
            self.solved.append((game, game.solve(self.horizon)))
        (game, lasting), market = self.solved[0], as_given(self.market)
        game.deadline, played = deadline, game.levels.played
        reached = game.survived if game.survived == self.horizon else last_checkpoint(self.rules, game.survived)
        replies = lasting or game.strategy(reached)
        assert replies is not None
        strategy = _boxes_json(played, replies, "at_most", "replies", has_an_end=not lasting)
        if lasting or reached == self.horizon:
            return certificate(
                "lookahead-strategy", self.rules, market=market, horizon=None if lasting else reached, **strategy
            )
        attack = _boxes_json(played, _attack(game), "at_least", "branches", has_an_end=True)
        return certificate(
            "lookahead-adversary", self.rules, market=market, longest=reached, **attack, survival=strategy
        )


def _boxes_json(
    played: PlayedMarket,
    boxes: Mapping[Box, Sequence[tuple[Step, Box | None]]],
    bounds: str,
    moves: str,
    *,
    has_an_end: bool,
) -> Document:
    numbers, steps, written = {box: number for number, box in enumerate(boxes)}, dict[Step, int](), list[Json]()
    for box, following in boxes.items():
        check_limits()
        document: Document = {
            "window": list(box.window),
            "clock": box.clock,
            "steps": box.steps if has_an_end else None,
        }
        document[bounds] = [None if isinf(bound) else bound for bound in box.corner]
        document[moves] = [[steps.setdefault(step, len(steps)), later and numbers[later]] for step, later in following]
        written.append(document | ({"pick": box.pick} if bounds == "at_least" else {}))
    return {"boxes": written, "steps": schedule_json(named(played, steps))}
