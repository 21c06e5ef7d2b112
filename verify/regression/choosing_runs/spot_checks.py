"""Try on some runs the promises that a check takes on trust."""

import json
import time
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import cycle, islice
from random import Random

from ....algorithms.promises import Promises
from ....market.classes.market_class import is_large, profile_count
from ....market.classes.parts import altered
from ....market.model.market import Market, assemble, with_profiles
from ....market.model.profile import Step
from ....market.model.renaming import Renaming
from ....market.support.errors import counted
from ...engines.explicit.states import Packed
from .exploration import LONGEST_RUN, Explorer
from .given_markets import GivenMarkets
from .job import Job
from .listing import as_market, every_market, is_by_profile, members_among, random_market
from .runs import Failure, Node
from .worlds import LooksAhead, Numbers, World

_MOST_MARKETS, _MOST_SCRIPTS = 64, 200  # markets, and ways to pick in one step; a small part of a test's work
_LONG, _LONGER, _LONGER_EVERY = 250, 3000, 16  # steps of the runs that follow a proof for all time
_SECONDS_FOR_LONG_RUNS = 3
_SAME = {"memoryless": "values, envy and allowances", "remembers": "values and summary"}


def refutations(job: Job, promises: Promises) -> dict[str, str]:
    """For each promise that is seen to be false, where."""
    found: dict[str, str] = {}
    for number, market in enumerate(some_markets(job) if str(promises) else ()):
        random, explorer = Random(number), job.explorer
        with suppress(_NoComparison, LooksAhead):
            faults = list(_under_a_renaming(explorer, market, job.horizon, random)) if promises.anonymous else []
            for name, where in faults:
                found.setdefault(name, _on(market, where))
        with suppress(_NoComparison, LooksAhead):
            futures = _Futures(explorer, explorer.world(market), promises)
            for _ in range(2 if promises.merges and not explorer.failure else 0):
                for name, where in futures.along_a_run(job.horizon, random):
                    found.setdefault(name, _on(market, where))
        if len(found) == promises.anonymous + promises.memoryless + bool(promises.remembers) or explorer.failure:
            break
    return found


def on_long_runs(job: Job, promises: Promises) -> tuple[dict[str, str], str]:
    """The same for the summaries, far past the runs that were explored; and which runs were made."""
    explorer, markets = job.explorer, list(some_markets(job))[::-1]
    lengths = [max(_LONGER, 20 * job.longest), *[max(_LONG, 4 * job.longest)] * (_LONGER_EVERY - 1)]
    began, made = time.monotonic(), []
    for number, (market, length) in enumerate(zip(markets, cycle(min(each, 2 * LONGEST_RUN) for each in lengths))):
        explorer.deadline.report("trying the promise on long runs")
        menu = with_profiles(market, list(dict.fromkeys(market.profiles)), "menu") if job.markets.dynamic else market
        futures, found = _Futures(explorer, explorer.world(menu), promises), dict[str, str]()
        with suppress(_NoComparison):
            for name, where in futures.along_a_run(length, Random(number)):  # which goes on, as it may yet fail
                found.setdefault(name, _on(menu, where))
        if found or explorer.failure:
            return found, ""
        made.append(length)
        if number >= 2 and time.monotonic() > began + _SECONDS_FOR_LONG_RUNS:
            break
    return {}, f"{counted(len(made), 'random run')} of up to {max(made, default=0):,} steps"


def _on(market: Market, where: str) -> str:
    return f"on {json.dumps(market.to_json())}, {where}"


class _NoComparison(Exception):
    """The picks are too many, or the algorithm fails here, and the explorer keeps that failure."""


def some_markets(job: Job) -> Iterator[Market]:
    """Sparse ones, which have many ties, and random ones. A sequence has few profiles, so that states come again."""
    markets, random, steps = job.markets, Random(0), job.horizon or 1
    if isinstance(markets, GivenMarkets) or (markets.dynamic and not is_by_profile(markets)):
        count = 2 if is_large(markets.size) else 8
        yield from filter(None, (random_market(markets, steps, random) for _ in range(count)))
        return
    static = altered(markets, values=markets.values or range(4), dynamic=None)
    count = 2 if is_large(markets.size) else min(max(profile_count(static) // 4, 4), _MOST_MARKETS)
    sparsest = islice(every_market(static), count if is_large(markets.size) else 5000)
    sparse = [as_market(listed, static) for listed in islice(members_among(sparsest, static), count // 2)]
    for market in filter(None, sparse + [random_market(static, 1, random) for _ in range(count // 2)]):
        two = market.profiles + (random_market(static, 1, random) or market).profiles
        yield assemble(random.choices(two, k=steps), "steps") if markets.dynamic else market


def _under_a_renaming(explorer: Explorer, market: Market, horizon: int, random: Random) -> Iterator[tuple[str, str]]:
    n, m = market.size
    renaming = Renaming(random.sample(range(n), n), random.sample(range(m), m), n == m and random.random() < 0.5)
    world = explorer.world(market)
    renamed = explorer.world(assemble([renaming.profile(profile) for profile in market.profiles], market.kind))
    node, twin = explorer.root(world), explorer.root(renamed)
    for t in range(horizon):
        (profile,) = world.choices(t)
        steps, images = _steps(explorer, world, node, profile), _steps(explorer, renamed, twin, profile)
        if set(map(renaming.step, steps)) != set(images):
            yield "anonymous", f"renaming the agents changes what it can do at step {t + 1}"
            return
        step = random.choice(sorted(steps))
        node, twin = steps[step], images[renaming.step(step)]


class _Futures:
    """What has followed each summary in one world: the steps that could be made, and the summaries after them."""

    def __init__(self, explorer: Explorer, world: Numbers, promises: Promises) -> None:
        self.explorer, self.world, self.promises = explorer, world, promises
        self._steps: dict[Hashable, tuple[int, set[Step]]] = {}  # with when they were seen
        self._following: dict[Hashable, Hashable] = {}

    def along_a_run(self, length: int, random: Random) -> Iterator[tuple[str, str]]:
        """The promises that one random run breaks, each with where."""
        explorer, world = self.explorer, self.world
        node, came_from = explorer.root(world), None
        for t in range(length):
            profile = random.choice(world.choices(t))
            keys = dict(self._summaries(node, profile))
            if (
                came_from
                and self._following.setdefault((came_from, world.profile(profile)), keys["remembers"])
                != keys["remembers"]
            ):
                yield "remembers", f"step {t} leads to another summary than the same step did from the same summary"
            # An algorithm with a memory must run again from the start for each further pick.
            in_full = t < _LONG // 5 or not explorer.host.remembers
            steps = self._made(node, profile, random, in_full=in_full)
            for name, key in keys.items():
                now = t, set(steps)
                then, known = self._steps.setdefault(key, now) if in_full else self._steps.get(key, now)
                if known != set(steps) if in_full else not known >= set(steps):
                    yield (
                        name,
                        f"it can make other steps at step {t + 1} than at step {then + 1}, with the same {_SAME[name]}",
                    )
            node = steps[step := random.choice(sorted(steps))]
            came_from = (keys["remembers"], step) if "remembers" in keys else None

    def _summaries(self, node: Node[Packed], number: int) -> Iterator[tuple[str, Hashable]]:
        profile = self.world.profile(number)
        if self.promises.memoryless:
            yield "memoryless", ("memoryless", node.knowledge, profile)
        if remembers := self.promises.remembers:
            yield "remembers", (self.explorer.summary(self.world, node, remembers, number), profile)

    def _made(self, node: Node[Packed], profile: int, random: Random, *, in_full: bool) -> dict[Step, Node[Packed]]:
        if in_full:
            return _steps(self.explorer, self.world, node, profile)
        if isinstance(child := self.explorer.step_at_random(self.world, node, profile, random), Failure):
            raise _NoComparison
        return {child.history.past[-1]: child}


def _steps(explorer: Explorer, world: World[Packed], node: Node[Packed], profile: int) -> dict[Step, Node[Packed]]:
    found = {}
    for number, (child, _) in enumerate(explorer.children(world, node, profile)):
        if isinstance(child, Failure) or number > _MOST_SCRIPTS:
            raise _NoComparison
        if child:
            found[child.history.past[-1]] = child
    return found
