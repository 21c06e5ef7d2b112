"""The lassos of a cover so far, and the formula whose models are the markets that none of them suits.

Whether a lasso is fair to an agent depends on that agent's values alone. So the formula chooses a valuation for each
agent, and has a clause for each lasso, which says that it is unfair to somebody. Only the hardest valuations are
offered: one that breaks no more conditions than another can be left out.
"""

from collections.abc import Generator, Iterable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field

from ....market.classes.market_class import MarketClass
from ....market.model.market import uniform_market
from ....market.model.played import as_played
from ....market.model.renaming import Renaming, renaming_count, renamings
from ....market.model.rules import Rules
from ....market.model.schedule import named, schedule_json
from ....market.support.deadline import Deadline, Undecided
from ....market.support.result import Document
from ....verify.checker.classes.conditions import Condition, Vector, moved
from ....verify.checker.classes.cover_formula import Agent, Atom, CoverFormula, Domain
from ....verify.checker.classes.covers import MOST_TO_COMPARE, Cover, rebuild, stored_shapes
from ....verify.checker.formulas.cnf import FALSE
from ....verify.checker.untrusted import entries
from ....verify.engines.question import Answer
from ....verify.engines.sat.cadical import Cadical, refute
from ....verify.solving.evidence import certificate
from ..method import ALL_IMAGES_UP_TO, Pause

Choice = dict[Agent, Vector]


@dataclass
class Lasso:
    answer: Answer
    demands: list[tuple[Agent, Condition]]
    images: list[Renaming] = field(default_factory=list)


class Pool:
    def __init__(self, domain: Domain, deadline: Deadline, *, may_drop: bool) -> None:
        self.domain, self.deadline = domain, deadline
        markets = domain.markets
        self.eager = renaming_count(markets.size) <= ALL_IMAGES_UP_TO
        self.images = list(renamings(markets.size)) if self.eager else [next(renamings(markets.size))]  # the identity
        self.lassos: list[Lasso] = []
        self.lemmas: list[list[Document]] = []
        self.shapes: list[set[Vector]] | None = None
        small = all(len(v.all) <= MOST_TO_COMPARE and v.partners <= 6 for v in domain.sides.values())
        if may_drop and small and markets.values is not None and not markets.symmetric:
            self.shapes = [set(), set()]
            self._compared: dict[int, set[Condition]] = {side: set() for side in domain.sides}
            self._harder = {side: valuations.harder(()) for side, valuations in domain.sides.items()}
            self._keep_hardest([])
        self._restart()

    def _restart(self) -> None:
        self.formula = CoverFormula(self.domain, self.shapes)
        self.solver, self._frugal = (Cadical(self.formula.cnf, self.deadline) for _ in range(2))
        for lasso in self.lassos:
            self.deadline.check()
            self.formula.add_lasso(lasso.demands, lasso.images)

    def propose(self) -> Generator[Pause, None, Choice | None]:
        """A valuation for each agent that no lasso so far suits, or None if the class is covered."""
        while True:
            with suppress(Undecided):
                model = self.solver.solve(conflicts=5000)
                break
            yield Pause(5)
        if model is None:
            return None
        return {
            agent: next(valuation for valuation, selector in selectors.items() if selector in model)
            for agent, selectors in self.formula.selectors.items()
        }

    def violations(self, rankings: Choice) -> list[tuple[Agent, Condition]] | None:
        """Few conditions whose violation would escape every lasso, or None if these rankings are covered."""
        literals = {
            (agent, atom): x for (agent, atom), x in self.formula.literals.items() if isinstance(atom, Condition)
        }
        # Preferring false slows the search for rankings down, hence a second solver.
        self._frugal.prefer([-x for x in literals.values() if x != FALSE])
        model = self._frugal.solve([self.formula.selectors[agent][ranking] for agent, ranking in rankings.items()])
        return None if model is None else [atom for atom, x in literals.items() if x in model]

    def add_lasso(self, answer: Answer) -> Lasso:
        lasso = Lasso(answer, self.domain.demands(answer.steps, answer.loop_from), list(self.images))
        self.lassos.append(lasso)
        if self.shapes is not None and self._keep_hardest(lasso.demands):
            self._restart()
        else:
            self.formula.add_lasso(lasso.demands, lasso.images)
        return lasso

    def add_images(self, lasso: Lasso, images: Sequence[Renaming]) -> None:
        lasso.images += images
        self.formula.add_lasso(lasso.demands, images)

    def add_lemma(self, atoms: list[Atom], terms: list[Document]) -> None:
        self.lemmas.append(terms)
        self.formula.add_lemma(atoms, self.images)

    def exclude(self, choice: Choice) -> None:
        """Never propose this market again, nor (where they are few enough to list) its renamings."""
        selectors = self.formula.selectors
        for left, right, swap in self.images:
            orders = tuple(left), tuple(right)
            self.formula.cnf.add(
                *(
                    -selectors[side ^ swap, orders[side][i]][moved(valuation, orders[1 - side])]
                    for (side, i), valuation in choice.items()
                )
            )

    def _keep_hardest(self, demands: Iterable[tuple[Agent, Condition]]) -> bool:
        """Keep, for every valuation, one that violates all that it does. True if more are kept than before."""
        assert self.shapes is not None
        before, demands = sum(map(len, self.shapes)), list(demands)
        for side, valuations in self.domain.sides.items():
            alike = (c for (owner, _), c in demands if self.domain.sides[owner] is valuations)
            if fresh := valuations.renamings(c for c in alike if c not in self._compared[side]):
                self._compared[side] |= fresh
                self._harder[side] &= valuations.harder(fresh)
            harder, shapes = self._harder[side], [valuations.shape(v) for v in valuations.all]
            kept = [shape in self.shapes[side] for shape in shapes]
            for number in harder.sum(axis=1).argsort(kind="stable").tolist():  # the hardest come first
                if not harder[number, kept].any():
                    self.shapes[side].add(shapes[number])
                    kept = [shape in self.shapes[side] for shape in shapes]
        return sum(map(len, self.shapes)) > before

    def cover(self) -> Document:
        """The certificate, but for its proof."""
        markets, rules = self.domain.markets, self.domain.rules
        agents = as_played(uniform_market(markets.size), rules)

        def listed(images: list[Renaming]) -> Document:
            return {} if self.eager else {"renamings": [[list(a), list(b), swap] for a, b, swap in images]}

        lassos: list[Document] = []
        for lasso in self.lassos:
            steps, cut = schedule_json(named(agents, lasso.answer.steps)), lasso.answer.loop_from
            lassos.append({"prefix": steps[:cut], "loop": [] if cut is None else steps[cut:], **listed(lasso.images)})
        return certificate(
            "cover",
            rules,
            class_=markets.to_json(),
            horizon=self.domain.horizon,
            shapes=[[list(shape) for shape in sorted(side)] for side in self.shapes] if self.shapes else None,
            lassos=lassos,
            lemmas=[{"terms": terms, **listed(self.images)} for terms in self.lemmas],
        )


def cover_certificate(
    markets: MarketClass, rules: Rules, horizon: int | None, cover: Document, deadline: Deadline
) -> Document:
    """With a checked proof for the formula that the checker will rebuild."""
    parts = Cover(
        horizon, entries(cover, "lassos", dict), stored_shapes(cover["shapes"]), entries(cover, "lemmas", dict)
    )
    proof = refute(rebuild(Domain(markets, rules, horizon), parts, deadline).cnf, deadline)
    if proof is None:
        raise AssertionError("the cover leaves a market out")
    return deepcopy(cover) | {"proof": proof}
