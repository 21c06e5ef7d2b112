"""Proves that every market of a class can be kept EFk, by a cover.

The checker derives each lasso's conditions, builds the formula of `cover_formula` itself, and checks a DRAT proof that
it has no model. The certificate may make that formula smaller in two ways, and each is justified here before it is
used.

It may drop a valuation, if one that is kept violates every condition that the dropped one does: a lasso that suits the
kept one then suits both. And it may add a lemma, that some conditions cannot all be violated by real values. A lemma
comes with weights under which those inequalities add up to a contradiction.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from ....market.classes.market_class import MarketClass, slots_of
from ....market.model.market import uniform_market
from ....market.model.renaming import Renaming, renaming_count, renamings
from ....market.model.rules import Rules, sole_requirement
from ....market.model.steps import indexed
from ....market.support.deadline import Deadline
from ..formulas.cnf import Cnf
from ..formulas.drat import check_proof
from ..untrusted import Untrusted, bounded_cnf, checked_renaming, entries, field, index, only_keys, require, rows
from .conditions import MOST_VALUATIONS, Condition, Outranks, Vector, valuation_count
from .cover_formula import Agent, Atom, CoverFormula, Domain, partner_counts
from .cover_members import hold_the_cover_formula_against_members

MOST_IMAGES = 30_000  # with more renamings than this, a cover must list those that it uses
_MOST_ITEMS = 1_000  # for one agent to value. Only a class with a single value can have so many
MOST_TO_COMPARE = 1_500  # valuations, for dropping any


def check_cover(
    markets: MarketClass, rules: Rules, horizon: int | None, document: Untrusted, deadline: Deadline
) -> None:
    require(not rules.max_weight, "a cover says nothing about weights")
    for partners in partner_counts(markets, rules).values():
        count = valuation_count(markets, partners * slots_of(markets, horizon))
        require(
            count <= MOST_VALUATIONS and partners * slots_of(markets, horizon) <= _MOST_ITEMS,
            "the class is too large for a cover",
        )
    formula = rebuild(Domain(markets, rules, horizon), document, deadline, bounded_cnf(document))
    check_proof(formula.cnf, entries(document, "proof", str), deadline)


def rebuild(domain: Domain, document: Untrusted, deadline: Deadline, cnf: Cnf | None = None) -> CoverFormula:
    """The formula of a cover, once everything that goes into it is justified."""
    markets, horizon = domain.markets, domain.horizon
    agents = uniform_market(markets.size)
    lassos = []
    for lasso in entries(document, "lassos", dict):
        deadline.check()
        only_keys(lasso, {"prefix", "loop", "renamings"}, "a lasso of a cover")
        prefix, loop = (
            indexed(agents, domain.rules, field(lasso, key, list), most_left_out=1) for key in ("prefix", "loop")
        )
        if markets.dynamic or not loop:
            require(not loop and len(prefix) == horizon, "a schedule of the cover does not span the horizon")
        lassos.append((domain.demands(prefix + loop, len(prefix) if loop else None), _images(lasso, markets)))

    shapes = None
    if document.get("shapes") is not None:
        shapes = _shapes(field(document, "shapes", list))
        _check_dropping(domain, shapes, [demand for demands, _ in lassos for demand in demands])
    formula = CoverFormula(domain, shapes, cnf)
    hold_the_cover_formula_against_members(formula)
    for demands, images in lassos:
        deadline.check()
        formula.add_lasso(demands, images)
    for lemma in entries(document, "lemmas", dict):
        deadline.check()
        only_keys(lemma, {"terms", "renamings"}, "a lemma")
        formula.add_lemma(_lemma_atoms(domain, entries(lemma, "terms", dict)), _images(lemma, markets))
    return formula


def _images(item: Untrusted, markets: MarketClass) -> Iterable[Renaming]:
    if "renamings" not in item:
        require(renaming_count(markets.size) <= MOST_IMAGES, "the renamings must be listed")
        return renamings(markets.size)
    return [checked_renaming(image, markets.size) for image in rows(item["renamings"], '"renamings"', 3)]


def _shapes(sides: list[object]) -> list[set[Vector]]:
    listed = [rows(side, 'a side of "shapes"') for side in sides]
    are_whole = all(type(entry) is int for side in listed for shape in side for entry in shape)
    require(len(listed) == 2 and are_whole, '"shapes" has lists of whole numbers, for each of the two sides')
    return [set(map(tuple, side)) for side in listed]


def _check_dropping(domain: Domain, shapes: list[set[Vector]], demands: list[tuple[Agent, Condition]]) -> None:
    """A lasso that suits a kept valuation suits any dropped one that violates no more than it does."""
    markets = domain.markets
    require(markets.values is not None and not markets.symmetric, "this class allows no dropping of valuations")
    require(
        markets.size[0] != markets.size[1] or shapes[0] == shapes[1], "equal sides must have the same list in `shapes`"
    )
    for side, valuations in domain.sides.items():
        require(
            len(valuations.all) <= MOST_TO_COMPARE and valuations.partners <= 7,
            "too many valuations to compare",
        )
        harder = valuations.harder(c for (owner, _), c in demands if domain.sides[owner] is valuations)
        kept = [valuations.shape(valuation) in shapes[side] for valuation in valuations.all]
        require(harder[:, kept].any(axis=1).all(), "a dropped valuation has no harder one that is kept")


def _lemma_atoms(domain: Domain, terms: Sequence[Untrusted]) -> list[Atom]:
    """Farkas: each atom makes a linear form positive (a condition) or non-negative (a ranking), yet a
    weighted sum of the forms has no positive coefficient. So the atoms cannot all hold."""
    require(domain.markets.values is None, "lemmas are for --values any")
    atoms: list[Atom] = []
    total: Counter[tuple[int, ...]] = Counter()
    for term in terms:
        only_keys(
            term, {"agent", "weight", "surplus", *(["removable", "removed"] if "removable" in term else [])}, "a term"
        )
        side, i = rows([term.get("agent")], "a term's agent", 2)[0]
        agent = index(side, 2, "side"), index(i, domain.markets.size[side], "agent")
        require(agent in domain.agents and field(term, "weight", int) > 0, "a lemma has a bad agent or weight")
        form = surplus = _vector(term, "surplus", domain.sides[side].items)
        if "removable" in term:
            removable, removed = (_vector(term, key, len(surplus)) for key in ("removable", "removed"))
            up_to = sole_requirement(domain.rules).up_to
            legal = sum(removed) <= up_to and all(0 <= r <= most <= up_to for r, most in zip(removed, removable))
            require(legal, "a lemma removes what cannot be removed")
            form = tuple(entry - r for entry, r in zip(surplus, removed))
            atoms.append((agent, Condition(surplus, removable)))
        else:
            require(sorted(filter(None, surplus)) == [-1, 1], "a lemma's ranking term must compare two items")
            atoms.append((agent, Outranks(surplus)))
        for item, coefficient in enumerate(form):
            total[domain.entry(agent, item)] += field(term, "weight", int) * coefficient
    strict = any(isinstance(atom, Condition) for _, atom in atoms)
    require(strict and max(total.values()) <= 0, "a lemma's weights show no contradiction")
    return atoms


def _vector(term: Untrusted, key: str, items: int) -> Vector:
    vector = field(term, key, list)
    require(len(vector) == items and all(type(n) is int and abs(n) < 2**24 for n in vector), f'a bad "{key}"')
    return tuple(vector)
