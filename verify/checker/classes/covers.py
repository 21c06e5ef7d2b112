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
from dataclasses import dataclass, replace
from typing import Self

from ....market.classes.class_rules import stricter_efk
from ....market.classes.market_class import MarketClass, slots_of
from ....market.classes.parts import altered
from ....market.model.market import uniform_market
from ....market.model.renaming import Renaming, renaming_count, renamings
from ....market.model.rules import sole_requirement
from ....market.statements.proved import ProvedOfClass, length_of
from ....market.support.deadline import Deadline
from ..formulas.cnf import Cnf
from ..formulas.drat import check_proof
from ..parts import Checking, Keys
from ..shares import Shared
from ..untrusted import (
    Rejected,
    Untrusted,
    checked_renaming,
    entries,
    field,
    formula_guard,
    index,
    named_steps,
    only_keys,
    require,
    rows,
)
from .conditions import MOST_VALUATIONS, Condition, Outranks, Vector, valuation_count
from .cover_formula import Agent, Atom, CoverFormula, Domain, partner_counts
from .cover_members import hold_the_cover_formula_against_members
from .membership import require_known_values

MOST_IMAGES = 30_000  # with more renamings than this, a cover must list those that it uses
_MOST_ITEMS = 1_000  # for one agent to value. Only a class with a single value can have so many
MOST_TO_COMPARE = 1_500  # valuations, for dropping any


@dataclass(frozen=True)
class Cover:
    horizon: int | None
    lassos: Sequence[Untrusted]
    shapes: list[set[Vector]] | None  # of the valuations that are kept, for each side. None keeps all
    lemmas: Sequence[Untrusted]
    proof: Sequence[str] = ()
    file_size: int = 0

    @classmethod
    def read(cls, keys: Keys, horizon: int | None) -> Self:
        lassos, shapes, lemmas = keys.entries("lassos", dict), keys.anything("shapes"), keys.entries("lemmas", dict)
        return cls(horizon, lassos, stored_shapes(shapes), lemmas, keys.entries("proof", str), keys.size())

    def check(self, claim: ProvedOfClass, checking: Checking) -> ProvedOfClass:
        """It is checked for EFk and without the class's assumptions, from which the claim follows."""
        markets, slots = altered(claim.markets, assume=()), slots_of(claim.markets, self.horizon)
        require_known_values(markets, self.horizon)
        if (efk := stricter_efk(markets, claim.rules)) is None:
            raise Rejected("a cover is about EFk, from which these rules do not follow")
        require(not efk.max_weight, "a cover says nothing about weights")
        for partners in partner_counts(markets, efk).values():
            is_small = valuation_count(markets, partners * slots) <= MOST_VALUATIONS and partners * slots <= _MOST_ITEMS
            require(is_small, "the class is too large for a cover")
        checking.shares.uses(Shared.CLASS_FORMULA)
        formula = rebuild(
            Domain(markets, efk, self.horizon), self, checking.deadline, Cnf(formula_guard(self.file_size))
        )
        check_proof(formula.cnf, list(self.proof), checking.deadline)
        return replace(claim, lasts=length_of(self.horizon))


def rebuild(domain: Domain, cover: Cover, deadline: Deadline, cnf: Cnf | None = None) -> CoverFormula:
    """The formula of a cover, once everything that goes into it is justified."""
    markets, horizon = domain.markets, domain.horizon
    agents = uniform_market(markets.size)
    lassos = []
    for lasso in cover.lassos:
        deadline.check()
        only_keys(lasso, {"prefix", "loop", "renamings"}, "a lasso of a cover")
        prefix, loop = (
            named_steps(agents, domain.rules, field(lasso, key, list), most_left_out=1) for key in ("prefix", "loop")
        )
        if markets.dynamic or not loop:
            require(not loop and len(prefix) == horizon, "a schedule of the cover does not span the horizon")
        lassos.append((domain.demands(prefix + loop, len(prefix) if loop else None), _images(lasso, markets)))

    if cover.shapes is not None:
        _check_dropping(domain, cover.shapes, [demand for demands, _ in lassos for demand in demands])
    formula = CoverFormula(domain, cover.shapes, cnf)
    hold_the_cover_formula_against_members(formula)
    for demands, images in lassos:
        deadline.check()
        formula.add_lasso(demands, images)
    for lemma in cover.lemmas:
        deadline.check()
        only_keys(lemma, {"terms", "renamings"}, "a lemma")
        formula.add_lemma(_lemma_atoms(domain, entries(lemma, "terms", dict)), _images(lemma, markets))
    return formula


def _images(item: Untrusted, markets: MarketClass) -> Iterable[Renaming]:
    if "renamings" not in item:
        require(renaming_count(markets.size) <= MOST_IMAGES, "the renamings must be listed")
        return renamings(markets.size)
    return [checked_renaming(image, markets.size) for image in rows(item["renamings"], '"renamings"', 3)]


def stored_shapes(sides: object) -> list[set[Vector]] | None:
    if sides is None:
        return None
    listed = [rows(side, 'a side of "shapes"') for side in rows(sides, '"shapes"')]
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
