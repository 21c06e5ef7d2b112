"""Which runs need not go on, since another has all the same futures and is no fairer."""

from collections.abc import Hashable
from typing import Generic

from ....algorithms.promises import Promises
from .runs import Node, Runner
from .worlds import Knowledge, Numbers, World


class Explored(Generic[Knowledge]):
    """The states of one world that runs have gone on from. They are added breadth first.

    So whatever can follow a run that is dropped can follow one that is kept, with as many steps left, and is no fairer
    there. By Dickson's lemma only finitely many states with one summary are kept.
    """

    def __init__(self, runner: Runner, world: World[Knowledge], promises: Promises, horizon: int | None) -> None:
        self.runner, self.world, self.promises, self.horizon = runner, world, promises, horizon
        self._exactly: set[Hashable] = set()
        self._difficulties: dict[Hashable, list[int]] = {}
        self._by_trail: dict[Hashable, Node[Knowledge]] = {}

    def is_new(self, node: Node[Knowledge]) -> bool:
        """It then counts as explored."""
        world, remembers = self.world, self.promises.remembers
        if self.promises.memoryless:
            for key in world.identity(node.knowledge, len(node.trail), self.horizon, self.promises):
                if key in self._exactly:
                    return False
                self._exactly.add(key)
        if not remembers or not (isinstance(world, Numbers) or self.horizon is None):
            return True
        summary = self.runner.summary(self.world, node, remembers)
        return self._is_harder(world, node, summary) if isinstance(world, Numbers) else not self._repeats(node, summary)

    def _is_harder(self, world: Numbers, node: Node[Knowledge], summary: Hashable) -> bool:
        """Than each explored state with that summary, in some envy or allowance."""
        kind, difficulty, guards = world.difficulty(node.knowledge, len(node.trail))  # type: ignore[arg-type]
        known = self._difficulties.setdefault((summary, kind), [])
        for other in reversed(known):
            if (other - difficulty) & guards == guards:
                return False
        ceiling = difficulty | guards
        known[:] = [other for other in known if (ceiling - (other ^ guards)) & guards != guards]
        known.append(ceiling)
        return True

    def _repeats(self, node: Node[Knowledge], summary: Hashable) -> bool:
        """On symbols, only the earlier states of the same run are about all the markets that this one is about."""
        for length in range(len(node.trail)):
            earlier = self._by_trail.get((summary, node.trail[:length]))
            if earlier and self.world.is_no_more_envious(node.knowledge, node.history, earlier.history):
                return True
        self._by_trail[summary, node.trail] = node
        return False
