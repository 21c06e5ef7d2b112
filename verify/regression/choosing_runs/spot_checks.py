"""Try on some runs what a check takes on trust, and tell which promise would bring it within its budget."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random

from ....algorithms.promises import Promises
from ....market.classes.market_class import is_large, market_from, profile_count
from ....market.classes.parts import altered, with_values
from ....market.classes.symmetries import canonical
from ....market.model.market import Market, assemble
from ....market.model.profile import Profile, Step
from ....market.model.renaming import Renaming, renaming_count
from ...engines.explicit.states import Packed
from .exploration import Explorer
from .job import Job
from .listing import every_market, listing_size, random_market
from .runs import Failure, Node
from .sweep import mean_cost, whole_menu
from .worlds import LooksAhead, World

_MOST_MARKETS, _MOST_SCRIPTS = 64, 200


def refutations(job: Job, promises: Promises) -> dict[str, str]:
    """For each promise that is seen to be false, where."""
    found: dict[str, str] = {}
    for number, market in enumerate(some_markets(job) if str(promises) else ()):
        with suppress(_NoComparison, LooksAhead):
            for name, where in _walk(job, market, promises, Random(number)):
                found.setdefault(name, f"on {json.dumps(market.to_json())}, {where}")
        if len(found) == promises.anonymous + promises.memoryless or job.explorer.failure:
            break
    return found


class _NoComparison(Exception):
    """The picks are too many, or the algorithm fails here, and the explorer keeps that failure."""


def some_markets(job: Job) -> Iterator[Market]:
    """Sparse ones, which have many ties, and random ones. A sequence has few profiles, so that states come again."""
    markets, random = with_values(job.markets, job.markets.values or range(4)), Random(0)
    count = 2 if is_large(markets.size) else min(max(profile_count(markets) // 4, 4), _MOST_MARKETS)
    static = altered(markets, dynamic=None)
    sparse = [market_from(entries, static) for entries in islice(every_market(static), count // 2)]
    for market in sparse + [random_market(static, 1, random) for _ in range(count // 2)]:
        two = market.profiles + random_market(static, 1, random).profiles
        yield assemble(random.choices(two, k=job.horizon or 1), "steps") if markets.dynamic else market


def _walk(job: Job, market: Market, promises: Promises, random: Random) -> Iterator[tuple[str, str]]:
    explorer, (n, m) = job.explorer, market.size
    renaming = Renaming(random.sample(range(n), n), random.sample(range(m), m), n == m and random.random() < 0.5)
    world = explorer.world(market)
    renamed = explorer.world(assemble([renaming.profile(profile) for profile in market.profiles], market.kind))
    seen: dict[tuple[Packed, Profile], set[Step]] = {}
    for compares_renamed in (promises.anonymous, False)[: 1 + promises.memoryless]:
        node, twin = explorer.root(world), explorer.root(renamed) if compares_renamed else None
        for t in range(job.horizon):
            (profile,) = world.choices(t)
            steps = _steps(explorer, world, node, profile)
            if promises.memoryless and seen.setdefault((node.knowledge, world.profile(profile)), set(steps)) != set(
                steps
            ):
                yield "memoryless", f"step {t + 1} differs from another with the same values, envy and allowances"
            step = random.choice(sorted(steps))
            node = steps[step]
            if twin:
                images = _steps(explorer, renamed, twin, profile)
                if set(map(renaming.step, steps)) != set(images):
                    yield "anonymous", f"renaming the agents changes what it can do at step {t + 1}"
                twin = images.get(renaming.step(step))


def _steps(explorer: Explorer, world: World[Packed], node: Node[Packed], profile: int) -> dict[Step, Node[Packed]]:
    found = {}
    for number, (child, _) in enumerate(explorer.children(world, node, profile)):
        if isinstance(child, Failure) or number > _MOST_SCRIPTS:
            raise _NoComparison
        if child:
            found[child.history.past[-1]] = child
    return found


def advice(job: Job, needs: float) -> str:
    """How a check by enumeration could be made exhaustive."""
    declared = job.explorer.promises
    more_calls = f"a --budget of {_roughly(needs)} or more" if needs < 1e13 else "a smaller class or --horizon"
    false = refutations(job, job.usable(Promises(anonymous=not declared.anonymous, memoryless=not declared.memoryless)))
    for names in (["memoryless"], ["anonymous"], ["anonymous", "memoryless"]):
        promises = replace(declared, **dict.fromkeys(names, True))
        if (
            job.usable(promises) == promises != declared
            and false.keys().isdisjoint(names)
            and _would_fit(job, promises)
        ):
            decorator = f"@declare({', '.join(f'{name}=True' for name in names)})"
            return f"the promise {decorator}, if true, should make it exhaustive; without it, that takes {more_calls}"
    untrue = f"it is not {' and not '.join(sorted(false))}, and " if false else ""
    return f"{untrue}no promise would make it exhaustive, which takes {more_calls}"


def _would_fit(job: Job, promises: Promises) -> bool:
    explorer, markets, declared = job.explorer, job.markets, job.explorer.promises
    explorer.promises = promises
    try:
        if markets.dynamic:
            if not promises.memoryless or profile_count(markets) > explorer.budget // 100:
                return False
            survey = explorer.survey(whole_menu(job), job.horizon, explorer.budget // 10)
            return survey.cost * (job.horizon / max(survey.depth, 1)) ** 3 <= explorer.budget
        if listing_size(markets, promises.anonymous) * 5 > explorer.budget:
            return False
        count = profile_count(markets) // (renaming_count(markets.size) if promises.anonymous else 1)
        return count * mean_cost(job, 1) + _cost_of_the_sparsest(job) <= explorer.budget / 2
    except LooksAhead:
        return False
    finally:
        explorer.promises = declared


def _cost_of_the_sparsest(job: Job) -> float:
    """They have the most ties, and random markets miss them."""
    explorer = job.explorer
    sparsest = [market_from(entries, job.markets) for entries in islice(every_market(job.markets), 200)]
    if explorer.promises.anonymous and min(job.markets.size) <= 6:
        sparsest = list({canonical(market)[0]: market for market in sparsest}.values())
    surveys = [explorer.survey(explorer.world(market), job.horizon, 300) for market in sparsest]
    return sum(survey.cost if explorer.promises.memoryless else survey.estimate for survey in surveys)


def _roughly(number: float) -> str:
    return f"{int(float(f'{number:.1e}')):,}"
