"""Ask for a market that no lasso covers; decide it; stop if it is impossible, and else add its lasso.

This finds a cover: a few lassos, one of which keeps each market of the class fair once its agents are relabelled. A
lasso suits very many markets, so far fewer markets have to be decided than the class has. With real values the solver
proposes only each agent's ranking, and a lasso is sought that is fair for all values with those rankings.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import prod
from random import Random

from ....market.classes.class_rules import stricter_efk
from ....market.classes.market_class import MarketClass, finite_values, rests_on_code
from ....market.classes.parts import altered
from ....market.fairness.rule_properties import PAPERS_RULES, holds
from ....market.formats.versions import stamped
from ....market.model.market import Market, assemble
from ....market.model.profile import Profile, Step
from ....market.model.rules import Rules
from ....market.model.values import Value
from ....market.support.deadline import Deadline, LimitReached, quietly
from ....market.support.errors import counted
from ....verify.checker.classes.conditions import MOST_VALUATIONS, valuation_count
from ....verify.checker.classes.cover_formula import Agent, Domain, partner_counts
from ....verify.engines.explicit.arena import Arena
from ....verify.engines.explicit.depth_first import DepthFirst
from ....verify.engines.explicit.pair_once import PairOnce
from ....verify.engines.question import Answer, Question
from ....verify.solving.deciding import decide, is_impossible
from ....verify.solving.verdicts import Writer
from ..listing import COMPILE_FROM, can_be_listed
from ..method import Method, NoAnswer, Pause
from .images import ImageFinder, suited
from .pool import Choice, Pool, cover_certificate
from .realising import Lemma, realise

_LOOPS_COMPARED = 20  # a tuning: more give a smaller cover, and take longer
_IMAGES_AT_ONCE = 30  # a tuning: more give fewer proposals, and a larger formula


class Covering(Method):
    """For the paper's rules, without a weight condition."""

    def applies(self) -> bool:
        return _has_few_valuations(self) and _is_the_papers_question(self)

    def work(self) -> Iterator[Market | Pause]:
        return self._cover(self.markets, self.rules)

    def _cover(self, markets: MarketClass, rules: Rules) -> Iterator[Market | Pause]:
        self.search = CoverSearch(Domain(markets, rules, self.horizon), self.deadline, every=self.every)
        try:
            yield from self.search.work()
        except LimitReached as limit:
            raise LimitReached(f"{limit}, with {self.search.progress()}") from None

    def writer(self) -> Writer:
        covered, cover = self.search.domain, self.search.pool.cover()
        asked = {"rules": self.rules.to_json(), "class": self.markets.to_json()}
        return partial(cover_certificate, covered.markets, covered.rules, self.horizon, stamped(cover | asked))


class CoveringWithEfk(Covering):
    """If all markets of that size and those values can be kept EFk, that settles a weaker question too."""

    def applies(self) -> bool:
        if self.every or not _has_few_valuations(self) or _is_the_papers_question(self):
            return False
        # Only a listing counts the markets that a user's function passes, so there it is worth more time.
        is_small = can_be_listed(self, COMPILE_FROM * (3 if rests_on_code(self.markets) else 1))
        return bool(stricter_efk(self.markets, self.rules)) and not is_small

    def work(self) -> Iterator[Market | Pause]:
        efk = stricter_efk(self.markets, self.rules)
        assert efk
        for found in self._cover(altered(self.markets, identical=False, assume=()), efk):
            if isinstance(found, Market):
                raise NoAnswer
            yield found


def _has_few_valuations(method: Method) -> bool:
    markets, rules = method.markets, method.rules
    if markets.one_sided or rules.max_weight or not method.has_known_values or (markets.dynamic and not markets.values):
        return False
    valuations = (valuation_count(markets, m * method.slots) for m in partner_counts(markets, rules).values())
    return max(valuations, default=0) <= MOST_VALUATIONS


def _is_the_papers_question(method: Method) -> bool:
    return holds(method.rules, PAPERS_RULES) and not method.markets.identical and not method.markets.assume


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
        groups = [rankings] if self.domain.markets.symmetric else [{agent: rankings[agent]} for agent in rankings]
        while (violated := self.pool.violations(rankings)) is not None:
            self.deadline.report(self.progress())
            values: dict[tuple[int, ...], int] = {}
            lemmas = len(self.pool.lemmas)
            for group in groups:
                found = realise(self.domain, group, [atom for atom in violated if atom[0] in group])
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
