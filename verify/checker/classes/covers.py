"""No market of a class is a counterexample: shown by a cover, by a table, or trivially."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ....market.classes.market_class import MarketClass, profile_count
from ....market.classes.renaming import Renaming, canonical, renaming_count, renamings
from ....market.model.market import Market, uniform_market
from ....market.model.rules import Rules
from ....market.model.schedule import indexed
from ....market.support.deadline import Deadline
from ..drat import check_proof
from ..reject import field, index, require
from ..schedules import check_lasso, fair_length
from .conditions import MOST_VALUATIONS, Condition, Outranks, Vector, valuation_count
from .cover_formula import Atom, CoverFormula, Domain, partner_counts, slots_of

MOST_IMAGES = 30_000  # with more renamings than this, a cover must list those that it uses
MOST_TO_COMPARE = 1_500  # valuations, for dropping any


def check_trivial(markets: MarketClass, rules: Rules, horizon: int | None) -> None:
    """With one agent a side nobody can be envied, and a bundle of at most K matches can be removed whole."""
    require(markets.size == (1, 1) or (horizon is not None and horizon <= rules.up_to), "the claim is not trivial")


def check_table(markets: MarketClass, rules: Rules, horizon: int | None, document: Any, deadline: Deadline) -> None:
    """Markets that are no renamings of each other, each with a schedule, whose renamings fill the class."""
    require(min(markets.size) <= 8, "the class is too large for a table")
    sizes = {}
    for row in field(document, "table", list):
        deadline.check()
        market = Market.from_json(field(row, "market", dict))
        require(
            market in markets and len(market.profiles) == slots_of(markets, horizon),
            "a market is not in the class",
        )
        if "loop" in row:
            check_lasso(market, rules, row)
        else:
            require(horizon is not None and fair_length(market, rules, row) >= horizon, "a schedule is too short")
        form, size = canonical(market)
        sizes[form] = size
    require(sizes, "the table is empty")
    total = profile_count(markets) ** slots_of(markets, horizon)
    require(sum(sizes.values()) == total, "the table leaves out markets of the class")


def check_cover(markets: MarketClass, rules: Rules, horizon: int | None, document: Any, deadline: Deadline) -> None:
    require(not rules.max_weight, "a cover says nothing about weights")
    for partners in partner_counts(markets, rules).values():
        count = valuation_count(markets, partners * slots_of(markets, horizon))
        require(count <= MOST_VALUATIONS, "the class is too large for a cover")
    formula = rebuild(Domain(markets, rules, horizon), document, deadline)
    check_proof(formula.cnf, field(document, "proof", list), deadline)


def rebuild(domain: Domain, document: Any, deadline: Deadline) -> CoverFormula:
    """The formula of a cover, once everything that goes into it is justified."""
    markets, horizon = domain.markets, domain.horizon
    agents = uniform_market(markets.size)
    lassos = []
    for lasso in field(document, "lassos", list):
        deadline.check()
        prefix, loop = (indexed(agents, domain.rules, field(lasso, key, list)) for key in ("prefix", "loop"))
        if markets.dynamic or not loop:
            require(not loop and len(prefix) == horizon, "a schedule of the cover does not span the horizon")
        lassos.append((domain.demands(prefix + loop, len(prefix) if loop else None), _images(lasso, markets)))

    shapes = None
    if document.get("shapes") is not None:
        shapes = [{tuple(shape) for shape in side} for side in field(document, "shapes", list)]
        _check_dropping(domain, shapes, [demand for demands, _ in lassos for demand in demands])
    formula = CoverFormula(domain, shapes)
    for demands, images in lassos:
        deadline.check()
        formula.add_lasso(demands, images)
    for lemma in field(document, "lemmas", list):
        deadline.check()
        formula.add_lemma(_lemma_atoms(domain, field(lemma, "terms", list)), _images(lemma, markets))
    return formula


def _images(item: Any, markets: MarketClass) -> Iterable[Renaming]:
    if "renamings" not in item:
        require(renaming_count(markets.size) <= MOST_IMAGES, "the renamings must be listed")
        return renamings(markets.size)
    images = [Renaming(*image) for image in field(item, "renamings", list)]
    n, m = markets.size
    for left, right, swap in images:
        for order, size in ((left, n), (right, m)):
            require(sorted(index(k, size, "agent") for k in order) == list(range(size)), "not a renaming")
        require(swap is False or (swap is True and n == m), "only equal sides can be swapped")
    return images


def _check_dropping(domain: Domain, shapes: list[set[Vector]], demands: list[tuple[Any, Condition]]) -> None:
    """A lasso that suits a kept valuation suits any dropped one that violates no more than it does."""
    markets = domain.markets
    require(markets.values is not None and not markets.symmetric, "this class allows no dropping of valuations")
    require(markets.size[0] != markets.size[1] or shapes[0] == shapes[1], "equal sides must keep the same shapes")
    for side, valuations in domain.sides.items():
        require(
            len(valuations.all) <= MOST_TO_COMPARE and valuations.partners <= 7,
            "too many valuations to compare",
        )
        harder = valuations.harder(c for (owner, _), c in demands if domain.sides[owner] is valuations)
        kept = [valuations.shape(valuation) in shapes[side] for valuation in valuations.all]
        require(harder[:, kept].any(axis=1).all(), "a dropped valuation has no harder one that is kept")


def _lemma_atoms(domain: Domain, terms: list[Any]) -> list[Atom]:
    """Farkas: each atom makes a linear form positive (a condition) or non-negative (a ranking), yet a
    weighted sum of the forms has no positive coefficient. So the atoms cannot all hold."""
    require(domain.markets.values is None, "lemmas are for --values any")
    atoms: list[Atom] = []
    total: Counter[tuple[int, ...]] = Counter()
    for term in terms:
        side, i = field(term, "agent", list)
        agent = index(side, 2, "side"), index(i, domain.markets.size[side], "agent")
        require(agent in domain.agents and field(term, "weight", int) > 0, "a lemma has a bad agent or weight")
        form = surplus = _vector(term, "surplus", domain.sides[side].items)
        if "removable" in term:
            removable, removed = (_vector(term, key, len(surplus)) for key in ("removable", "removed"))
            up_to = domain.rules.up_to
            legal = sum(removed) <= up_to and all(0 <= r <= most <= up_to for r, most in zip(removed, removable))
            require(legal, "a lemma removes what cannot be removed")
            form = tuple(entry - r for entry, r in zip(surplus, removed))
            atoms.append((agent, Condition(surplus, removable)))
        else:
            require(sorted(filter(None, surplus)) == [-1, 1], "a lemma's ranking term must compare two items")
            atoms.append((agent, Outranks(surplus)))
        for item, coefficient in enumerate(form):
            total[domain.entry(agent, item)] += term["weight"] * coefficient
    strict = any(isinstance(atom, Condition) for _, atom in atoms)
    require(strict and max(total.values()) <= 0, "a lemma's weights show no contradiction")
    return atoms


def _vector(term: Any, key: str, items: int) -> Vector:
    vector = field(term, key, list)
    require(len(vector) == items and all(type(n) is int and abs(n) < 2**24 for n in vector), f'a bad "{key}"')
    return tuple(vector)
