"""Ask for a market that no lasso covers; decide it; stop if it is impossible, and else add its lasso.

This finds a cover: a few lassos, one of which keeps each market of the class fair once its agents are relabelled. A
lasso suits very many markets, so far fewer markets have to be decided than the class has. With real values the solver
proposes only each agent's ranking, and a lasso is sought that is fair for all values with those rankings.
"""

from collections.abc import Callable, Iterator, Sequence
from math import prod
from random import Random

from ....market.classes.market_class import finite_values
from ....market.model.market import Market, assemble
from ....market.model.profile import Profile, Step
from ....market.model.values import Value
from ....market.support.deadline import Deadline, quietly
from ....market.support.errors import counted
from ....verify.checker.classes.cover_formula import Agent, Domain
from ....verify.engines.explicit.arena import Arena
from ....verify.engines.explicit.depth_first import DepthFirst
from ....verify.engines.explicit.pair_once import PairOnce
from ....verify.engines.question import Answer, Question
from ....verify.solving.deciding import decide, is_impossible
from .images import ImageFinder, suited
from .pool import Choice, Pause, Pool

_LOOPS_COMPARED = 20  # a tuning: more give a smaller cover, and take longer
_IMAGES_AT_ONCE = 30  # a tuning: more give fewer proposals, and a larger formula


class CoverSearch:
    """With `every`, no valuation is dropped, so that all counterexamples turn up in the end."""

    def __init__(self, domain: Domain, deadline: Deadline, *, every: bool = False) -> None:
        self.domain, self.deadline = domain, deadline
        self.pool = Pool(domain, deadline, may_drop=not every)
        self.finder = None if self.pool.eager or max(domain.markets.size) > 6 else ImageFinder(domain)
        self.random = Random(0)
        self.proposals = 0

    def progress(self) -> str:
        return f"{counted(len(self.pool.lassos), 'lasso')} from {counted(self.proposals, 'market')} tried"

    def work(self) -> Iterator[Market | Pause]:
        """Counterexamples, and pauses. If this ends without any of the former, the pool covers the class."""
        while (choice := (yield from self.pool.propose())) is not None:
            self.proposals += 1
            self.deadline.report(self.progress())
            yield Pause(1)
            if self._covered_by_images(choice):
                continue
            for market in self._real_markets(choice) if self.domain.markets.values is None else [self._chosen(choice)]:
                question = Question(market, self.domain.rules, self.domain.horizon, quietly(self.deadline))
                answer = self._best_loop([market]) or decide(question)
                if is_impossible(question, answer):
                    yield market
                    self.pool.exclude(choice)
                else:
                    self._add(answer)

    def _add(self, answer: Answer) -> None:
        lasso = self.pool.add_lasso(answer)
        if self.finder:
            self.finder.add(lasso)

    def _covered_by_images(self, choice: Choice) -> bool:
        added = 0
        for lasso, images in self.finder.covering(choice) if self.finder else ():
            images = self.random.sample(images, min(len(images), _IMAGES_AT_ONCE))
            self.pool.add_images(lasso, images)
            if (added := added + len(images)) >= _IMAGES_AT_ONCE:
                break
        return added > 0

    def _market(self, value: Callable[[Agent, int], Value]) -> Market:
        """The market in which each agent who has someone to envy gives each item the stated value."""
        domain, size = self.domain, self.domain.markets.size
        least = min(domain.markets.values or (0,))

        def entry(side: int, i: int, k: int, slot: int) -> Value:
            if side in domain.sides:
                return value((side, i), slot * size[1 - side] + k)
            return entry(1 - side, k, i, slot) if domain.markets.symmetric else least

        profiles = [
            Profile(
                *(
                    tuple(tuple(entry(side, i, k, slot) for k in range(size[1 - side])) for i in range(size[side]))
                    for side in (0, 1)
                )
            )
            for slot in range(domain.slots)
        ]
        return assemble(profiles, "steps" if domain.markets.dynamic else "static")

    def _chosen(self, choice: Choice) -> Market:
        values = finite_values(self.domain.markets)
        return self._market(lambda agent, item: values[choice[agent][item]])

    def _real_markets(self, rankings: Choice) -> Iterator[Market]:
        """Real values with these rankings that no lasso suits, for as long as there are any."""
        if answer := self._common_lasso(rankings):
            self._add(answer)
            return
        from .realising import Lemma, realise

        groups = [rankings] if self.domain.markets.symmetric else [{agent: rankings[agent]} for agent in rankings]
        while (violated := self.pool.violations(rankings)) is not None:
            self.deadline.report(self.progress())
            values: dict[tuple[int, ...], int] = {}
            lemmas = len(self.pool.lemmas)
            for group in groups:
                found = realise(self.domain, group, [atom for atom in violated if atom[0] in group], self.deadline)
                if isinstance(found, Lemma):
                    self.pool.add_lemma(*found)
                else:
                    values |= found
            if len(self.pool.lemmas) == lemmas:
                yield self._with_entries(values)

    def _with_entries(self, values: dict[tuple[int, ...], int]) -> Market:
        return self._market(lambda agent, item: values[self.domain.entry(agent, item)])

    def _cut(self, rankings: Choice, least: int) -> Market:
        return self._market(lambda agent, item: int(rankings[agent][item] >= least))

    def _common_lasso(self, rankings: Choice) -> Answer | None:
        """A lasso that is fair for every 0/1 cut of the rankings, and so for all values that have them."""
        cuts = [self._cut(rankings, least) for least in range(max(map(len, rankings.values())))]
        if answer := self._best_loop(cuts):
            return answer
        question = Question(cuts[0], self.domain.rules, self.domain.horizon, quietly(self.deadline))
        answer = DepthFirst(Arena(cuts, self.domain.rules), question).within(2000)
        return None if answer is None or is_impossible(question, answer) else answer

    def _best_loop(self, markets: Sequence[Market]) -> Answer | None:
        """Of several loops that make every pair once, the one that suits most markets."""
        arena = Arena(markets, self.domain.rules)
        if self.domain.markets.dynamic or not (moves := arena.listed(0)):
            return None
        search, loops = PairOnce(arena, moves, self.random), list[list[Step]]()
        while len(loops) < _LOOPS_COMPARED and (loop := search.find(5000)):
            loops.append(loop)
        return Answer(max(loops, key=self._coverage), 0) if loops else None

    def _coverage(self, loop: list[Step]) -> int:
        fair, kept = suited(self.domain, self.domain.demands(loop, 0)), self.pool.formula.kept
        return prod(count + 1 for side in fair for count in fair[side][:, kept[side]].sum(axis=1).tolist())
