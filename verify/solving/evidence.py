"""The certificate behind each verdict of `solve`, in the formats of checker/README.md. None of this is trusted.

It is worked out only on request, from parts that pickle.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from graphlib import TopologicalSorter
from itertools import islice
from math import inf

from ...market.fairness.mms_and_po.witnesses import Witnesses
from ...market.fairness.one_shot import as_one_shot
from ...market.fairness.rule_properties import EFK_FORM, Property, holds
from ...market.formats.versions import stamped
from ...market.model.market import Market, as_given, profile_index
from ...market.model.played import PlayedMarket, as_played
from ...market.model.profile import Step
from ...market.model.renaming import Renaming
from ...market.model.rules import Rules, next_checkpoint
from ...market.model.schedule import Schedule, named, schedule_json
from ...market.model.values import to_json, unscaled
from ...market.statements.proved import Loop, ProvedOfMarket
from ...market.support import limits
from ...market.support.deadline import Deadline, LimitReached, check_limits
from ...market.support.resident_memory import MEMORY, out_of_memory
from ...market.support.result import Document, Json
from ..engines.bounds.drifts import Bound, Drift
from ..engines.explicit.arena import LISTED, Arena
from ..engines.explicit.states import Packed
from ..engines.game import Game, Strategy
from ..engines.question import Answer, Question
from ..engines.sat.cadical import refute
from ..engines.sat.sat_engine import formula_for
from ..engines.symmetry import Key, Symmetry
from .verdicts import Evidence

Node = tuple[Packed, int]  # a state, and whatever else tells it apart
Branch = tuple[Step, Node, Renaming | None]  # the step's result is that node, once it is renamed
_FEW_STATES = 2000  # up to which a refutation does without symmetry, and so without format 3


def lasso_evidence(market: Market, rules: Rules, prefix: Schedule, loop: Schedule) -> Evidence[ProvedOfMarket]:
    proves = ProvedOfMarket(rules=rules, market=market, lasts="forever", loop=Loop(len(prefix), len(loop)))
    return Evidence(proves, partial(_of_schedules, "lasso", market, rules, {}, {"prefix": prefix, "loop": loop}))


def schedule_evidence(market: Market, rules: Rules, schedule: Schedule) -> Evidence[ProvedOfMarket]:
    write = partial(_of_schedules, "schedule", market, rules, {"horizon": len(schedule)}, {"schedule": schedule})
    return Evidence(ProvedOfMarket(rules=rules, market=market, lasts=len(schedule)), write)


def drift_evidence(market: Market, rules: Rules, schedule: Schedule, bound: Bound) -> Evidence[ProvedOfMarket]:
    proves = ProvedOfMarket(rules=rules, market=market, envy_grows=True)
    drift: Document = {"drift": [list(weight) for weight in bound.drift]}
    if bound.at_most >= limits.TOO_LARGE:
        return Evidence(proves, partial(_of_schedules, "drift", market, rules, drift, {}))
    evidence = Evidence(proves, partial(_of_schedules, "drift", market, rules, drift, {"schedule": schedule}))
    bounded = replace(proves, lasts=len(schedule), fails_at=bound.at_most + 1)
    return evidence.extended(bounded, {"at_most": bound.at_most, "bound": list(bound.proof)})


def _of_schedules(
    kind: str, market: Market, rules: Rules, parts: Document, schedules: dict[str, Schedule], _: Deadline
) -> Document:
    written = {key: schedule_json(schedule) for key, schedule in schedules.items()}
    return certificate(kind, rules, market=as_given(market), **parts, **written)


def lasting_only(market: Market, rules: Rules, longest: int) -> ProvedOfMarket:
    return ProvedOfMarket(rules=rules, market=market, lasts=longest, fails_at=next_checkpoint(rules, longest))


def refutation_certificate(
    market: Market,
    rules: Rules,
    schedule: Schedule,
    drift: Drift | None,
    answer: Answer,
    deadline: Deadline,
) -> Document:
    parts: Document = {"longest": len(schedule), "schedule": schedule_json(schedule)}
    given = market
    if drift:
        parts["drift"] = [list(weight) for weight in drift]
    if answer.order is not None:
        parts["order"], market = list(answer.order), as_one_shot(as_played(given, rules), answer.order)
    if answer.bound is not None:
        parts["bound"] = list(answer.bound)
    elif answer.proof is not None:
        parts["proof"] = list(answer.proof)
    elif not holds(rules, Property.COMPARISONS):
        arena = Arena([market], rules, found := Witnesses())
        parts |= all_fair_states(arena, deadline) | witnesses_json(arena.played, found)
    elif not holds(rules, EFK_FORM) and _too_many_to_list(as_played(market, rules)):
        too_long = next_checkpoint(rules, len(schedule))
        formula = formula_for(Question(market, rules, too_long, deadline), too_long)
        parts["proof"] = refute(formula.cnf, deadline)
    else:
        parts |= all_fair_states(Arena([market], rules), deadline)
    return certificate("refutation", rules, market=as_given(given), **parts)


def witnesses_json(played: PlayedMarket, found: Witnesses) -> Document:
    """Those that made some step unfair. A schedule's steps come with the first number of their profiles."""
    firsts = [played.profiles.index(profile) for profile in dict.fromkeys(played.profiles)]
    splits = [
        [[to_json(unscaled(v, played.scale)) for v in bundle] for bundle in each] for each in found.splits_used.values()
    ]
    schedules: list[Json] = [
        [[firsts[kind], *schedule_json(named(played, [step]))] for kind, step in each] for each in found.schedules_used
    ]
    return {"witnesses": {"splits": splits, "schedules": schedules}}


def _too_many_to_list(played: PlayedMarket) -> bool:
    """The checker tries every allowed step, and needs them listed if they are many. Unfair first steps are not."""
    profiles = range(len(played.profiles) if played.rules.max_weight else 1)
    return any(next(islice(played.allowed_steps(at), LISTED, None), None) for at in profiles)


@dataclass
class GameCertificate:
    """The solved game is left behind in pickling, and is solved again if need be."""

    market: Market
    rules: Rules
    horizon: int | None
    solved: list[tuple[Game, Strategy]] = field(default_factory=list)

    def __reduce__(self) -> tuple[type["GameCertificate"], tuple[Market, Rules, int | None]]:
        return GameCertificate, (self.market, self.rules, self.horizon)

    def __call__(self, deadline: Deadline) -> Document:
        # A game changes as it answers, so each request gets one of its own.
        found, has_witnesses = Witnesses(), not holds(self.rules, Property.COMPARISONS)
        try:
            game, strategy = ([] if has_witnesses else self.solved).pop()
        except IndexError:
            game = Game(Arena([self.market], self.rules, found), deadline)
            strategy = game.solve(self.horizon)
        game.deadline, market = deadline, as_given(self.market)
        replies = strategy_states(game.arena, strategy, deadline)
        if strategy.horizon in (None, self.horizon):
            return certificate("strategy", self.rules, market=market, horizon=strategy.horizon, **replies)
        attack = adversary_states(game)
        attack |= witnesses_json(game.arena.played, found) if has_witnesses else {}
        return certificate("adversary", self.rules, market=market, longest=strategy.horizon, **attack, survival=replies)


def certificate(kind: str, rules: Rules, **parts: Json) -> Document:
    parts = {key.rstrip("_"): part for key, part in parts.items()}
    return stamped({"kind": kind, "rules": rules.to_json(), **parts})


class _ManyStates(Exception):
    """More than were allowed for."""


def _graph(
    arena: Arena, root: Node, branches_of: Callable[[Node], Iterable[Branch]], deadline: Deadline, most: float = inf
) -> tuple[list[Node], Document]:
    """All that can be reached, with every branch leading to a later state."""
    nodes, numbers, steps, renamings = [root], {root: 0}, dict[Step, int](), dict[Renaming, int]()
    graph: list[list[list[int]]] = []
    edges = 0
    for node in nodes:
        graph.append([])
        for step, child, renaming in branches_of(node):
            if child not in numbers:
                numbers[child] = len(nodes)
                nodes.append(child)
            by = [renamings.setdefault(renaming, len(renamings))] if renaming else []
            graph[-1].append([steps.setdefault(step, len(steps)), numbers[child], *by])
            edges += 1
            if not edges % 256:
                deadline.report(f"writing the certificate: {len(nodes):,} states")
                if 200 * edges + len(nodes) * arena.packing.state_bytes > MEMORY:
                    raise LimitReached(out_of_memory())
        if len(nodes) > most:
            raise _ManyStates
    order = []
    for number in TopologicalSorter({n: [branch[1] for branch in row] for n, row in enumerate(graph)}).static_order():
        check_limits()
        order.append(number)
    order.reverse()
    place = {old: new for new, old in enumerate(order)}
    states = [[[step, place[child], *by] for step, child, *by in graph[old]] for old in order]
    parts: Document = {"steps": schedule_json(named(arena.played, steps)), "states": states}
    if renamings:
        parts["renamings"] = [[list(left), list(right), swap] for left, right, swap in renamings]
    return [nodes[old] for old in order], parts


def all_fair_states(arena: Arena, deadline: Deadline) -> Document:
    """The refutation of an impossible market, static or known in advance."""
    symmetry = Symmetry(arena.played)
    try:
        return states_up_to(None, arena, deadline, _FEW_STATES if symmetry else inf)
    except _ManyStates:
        return states_up_to(symmetry, arena, deadline)


def states_up_to(symmetry: Symmetry | None, arena: Arena, deadline: Deadline, most: float = inf) -> Document:
    tick, root = int(arena.played.kind == "steps"), (arena.packing.start, 0)
    paths: dict[Node, tuple[Step, ...]] = {root: ()}
    first: dict[Key, tuple[Node, Renaming]] = {}  # the first node with each key, and the way to it from the key

    def branches(node: Node) -> Iterator[Branch]:
        state, t = node
        for move in arena.fair_moves(state, profile_index(arena.played, t), deadline):
            child = arena.packing.after(state, move), t + tick
            if not symmetry or child in paths:
                yield move.step, child, None
                continue
            key, renaming = symmetry.canonical(symmetry.matches(path := (*paths[node], move.step)))
            if key in first:
                yield move.step, first[key][0], renaming.then(first[key][1])
            else:
                paths[child], first[key] = path, (child, renaming.inverse())
                yield move.step, child, None

    return _graph(arena, root, branches, deadline, most)[1]


def adversary_states(game: Game) -> Document:
    """The adversary's picks, and every fair reply to them."""

    def branches(node: Node) -> Iterable[Branch]:
        return ((move.step, (child, 0), None) for move, child in game.options(node[0], game.falls[node[0]][1]))

    nodes, parts = _graph(game.arena, (game.arena.packing.start, 0), branches, game.deadline)
    return parts | {"picks": [game.falls[state][1] for state, _ in nodes]}


def strategy_states(arena: Arena, strategy: Strategy, deadline: Deadline) -> Document:
    """States of envy, each with its reply to every profile and the state that is then no easier."""
    nodes, numbers, steps = [(arena.packing.start, 0)], {arena.packing.start: 0}, dict[Step, int]()
    states: list[Document] = []
    for state, depth in nodes:
        deadline.report(f"writing the certificate: {len(nodes):,} states")
        if len(nodes) * len(arena.played.profiles) * 100 > MEMORY:
            raise LimitReached(out_of_memory())
        replies: list[list[int | None]] = []
        for profile in range(len(arena.played.profiles) if strategy.horizon != 0 else 0):
            move, child = strategy.reply(state, profile, (strategy.horizon or 0) - depth)
            if child not in numbers and depth + 1 != strategy.horizon:
                numbers[child] = len(nodes)
                nodes.append((child, depth + 1))
            target = None if depth + 1 == strategy.horizon else numbers[child]
            replies.append([steps.setdefault(move.step, len(steps)), target])
        envy = [list(map(to_json, row)) for row in arena.packing.standing(state)]
        states.append({"envy": envy, "replies": replies})
    return {"steps": schedule_json(named(arena.played, steps)), "states": states}
