"""Portable SMT-LIB terms."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations


def apply(operator: str, terms: Iterable[str], neutral: str) -> str:
    """An n-ary term. Not every solver reads one with fewer than two arguments."""
    listed = list(terms)
    return f"({operator} {' '.join(listed)})" if len(listed) > 1 else listed[0] if listed else neutral


def exactly_one(name: str, terms: Sequence[str]) -> Iterator[str]:
    yield f"(assert {apply('or', terms, 'false')})"
    if len(terms) <= 16:
        yield from (f"(assert (not (and {one} {other})))" for one, other in combinations(terms, 2))
        return
    earlier = terms[0]
    for place, term in enumerate(terms[1:]):
        yield f"(assert (not (and {earlier} {term})))"
        yield f"(declare-const {name}_{place} Bool) (assert (= {name}_{place} (or {earlier} {term})))"
        earlier = f"{name}_{place}"


def real(number: int) -> str:
    return f"{number}.0" if number >= 0 else f"(- {-number}.0)"
