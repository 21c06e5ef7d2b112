"""Definition 2.1, for any k. `bundles[j]` holds agent i's value for each match of agent j, on i's side."""

from collections.abc import Sequence

from ...model.rules import Rules
from ...model.values import Value


def is_efk(i: int, bundles: Sequence[Sequence[Value]], k: int) -> bool:
    """Agent i envies no other bundle once the k matches in it that i likes best are removed."""
    others = (bundle for j, bundle in enumerate(bundles) if j != i)
    return all(sum(bundles[i]) >= sum(sorted(bundle, reverse=True)[k:]) for bundle in others)


def is_fair(i: int, bundles: Sequence[Sequence[Value]], rules: Rules) -> bool:
    return is_efk(i, bundles, rules.up_to)
