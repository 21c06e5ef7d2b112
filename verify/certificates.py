"""Write down the evidence for a verdict, in the formats of docs/certificates.md. None of this is trusted."""

from collections.abc import Callable, Iterable
from graphlib import TopologicalSorter

from ..market.fairness.forms import Packed
from ..market.formats.stored import stamped
from ..market.model.market import profile_index
from ..market.model.profile import Step
from ..market.model.rules import Rules
from ..market.model.schedule import named, schedule_json
from ..market.model.values import to_json
from ..market.support.deadline import Deadline, LimitReached, checkpoint
from ..market.support.result import Document, Json
from .engines.explicit.arena import Arena
from .engines.game.minimax import Game, Strategy
from .engines.question import MEMORY, OUT_OF_MEMORY

Node = tuple[Packed, int]  # a state, and whatever else tells it apart


def certificate(kind: str, rules: Rules, **parts: Json) -> Document:
    parts = {key.rstrip("_"): part for key, part in parts.items()}
    return stamped({"kind": kind, "rules": rules.to_json(), **parts})


def _graph(
    arena: Arena, root: Node, branches_of: Callable[[Node], Iterable[tuple[Step, Node]]], deadline: Deadline
) -> tuple[list[Node], Document]:
    """All that can be reached, with every branch leading to a later state."""
    nodes, numbers, steps = [root], {root: 0}, dict[Step, int]()
    graph: list[list[tuple[int, int]]] = []
    edges = 0
    for node in nodes:
        graph.append([])
        for step, child in branches_of(node):
            if child not in numbers:
                numbers[child] = len(nodes)
                nodes.append(child)
            graph[-1].append((steps.setdefault(step, len(steps)), numbers[child]))
            edges += 1
            if not edges % 256:
                deadline.report(f"writing the certificate: {len(nodes):,} states")
                if 200 * edges + len(nodes) * arena.packing.state_bytes > MEMORY:
                    raise LimitReached(OUT_OF_MEMORY)
    order = []
    for number in TopologicalSorter({n: [child for _, child in row] for n, row in enumerate(graph)}).static_order():
        checkpoint()
        order.append(number)
    order.reverse()
    place = {old: new for new, old in enumerate(order)}
    states = [[[step, place[child]] for step, child in graph[old]] for old in order]
    return [nodes[old] for old in order], {
        "steps": schedule_json(named(arena.played, steps)),
        "states": states,
    }


def all_fair_states(arena: Arena, deadline: Deadline) -> Document:
    """The refutation of an impossible market, static or known in advance."""
    tick = int(arena.played.kind == "steps")

    def branches(node: Node) -> Iterable[tuple[Step, Node]]:
        state, t = node
        moves = arena.fair_moves(state, profile_index(arena.played, t), deadline)
        return ((move.step, (arena.packing.after(state, move), t + tick)) for move in moves)

    return _graph(arena, (arena.packing.start, 0), branches, deadline)[1]


def adversary_states(game: Game) -> Document:
    """The adversary's picks, and every fair reply to them."""

    def branches(node: Node) -> Iterable[tuple[Step, Node]]:
        return ((move.step, (child, 0)) for move, child in game.options(node[0], game.falls[node[0]][1]))

    nodes, parts = _graph(game.arena, (game.arena.packing.start, 0), branches, game.deadline)
    return parts | {"picks": [game.falls[state][1] for state, _ in nodes]}


def strategy_states(arena: Arena, strategy: Strategy, deadline: Deadline) -> Document:
    """States of envy, each with its reply to every profile and the state that is then no easier."""
    nodes, numbers, steps = [(arena.packing.start, 0)], {arena.packing.start: 0}, dict[Step, int]()
    states: list[Document] = []
    for state, depth in nodes:
        deadline.report(f"writing the certificate: {len(nodes):,} states")
        if len(nodes) * len(arena.played.profiles) * 100 > MEMORY:
            raise LimitReached(OUT_OF_MEMORY)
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
