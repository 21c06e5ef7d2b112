"""The classical algorithms for sharing items, as guesses at a fair schedule. Each guess is audited.

Round robin is SD-EF1 for goods, and EF1 for chores. Double round robin is EF1 for a mixture. Giving each item to an
agent who values it most is PO, and has maximum weight. Giving it to the agent who has least keeps agents with the same
values EF1 after every good, and makes them EFX at the end if the greatest goods go first.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle

from ...market.fairness.rule_properties import Property, holds
from ...market.model.rules import Rules
from ...market.model.values import Value, magnitude
from ...market.support.deadline import check_limits
from .question import Answer, Question, if_sound

Table = Sequence[Sequence[Value]]  # a row for each agent, and a column for each item
Owners = dict[int, int]  # of each item
_FEW_ALLOCATIONS = 10**6  # up to which a search needs no help
_FEW_TO_INTERPRET = 10**4  # the same under a user's definition


def classical_answer(question: Question) -> Answer | None:
    """None unless the steps are many arriving items, and one of the algorithms shares them fairly."""
    played, items = question.played, question.horizon or 0
    agents, is_about_items = played.size[0], played.kind == "steps" and played.size[1] == 1
    few = _FEW_ALLOCATIONS if holds(question.rules, Property.BUILT_IN) else _FEW_TO_INTERPRET
    if not is_about_items or question.rules.mode != "time" or agents ** min(items, 64) <= few:
        return None
    table = [[profile.left[i][0] for profile in played.profiles[:items]] for i in range(agents)]
    guesses = (
        Answer([((owners[item], 0),) for item in range(items)]) for owners in _allocations(table, question.rules)
    )
    return next(filter(None, (if_sound(question, guess) for guess in guesses)), None)


def _allocations(table: Table, rules: Rules) -> Iterator[Owners]:
    agents, items = range(len(table)), range(len(table[0]))
    if rules.max_weight or any(each.is_po for each in rules.requirements):
        # Whether any other allocation is PO takes as long to tell as the search does.
        yield {item: max(agents, key=lambda i: table[i][item]) for item in items}
        return
    yield round_robin(table, items, agents)
    if min(map(min, table)) < 0 < max(map(max, table)):
        yield double_round_robin(table)
    yield to_the_neediest(table, items)
    yield to_the_neediest(table, sorted(items, key=lambda item: magnitude([row[item] for row in table]), reverse=True))


def round_robin(table: Table, items: Iterable[int], turns: Iterable[int], *, only_goods: bool = False) -> Owners:
    """With `only_goods`, an agent passes once it values no free item above 0. Somebody must value each so."""
    free, owners = set(items), Owners()
    wishes = [iter(sorted(free, key=lambda item: (-row[item], item))) for row in table]
    for agent in cycle(turns):
        check_limits()
        if not free:
            break
        best = next((item for item in wishes[agent] if item in free), None)
        if best is not None and (table[agent][best] > 0 or not only_goods):
            owners[best] = agent
            free.remove(best)
    return owners


def double_round_robin(table: Table) -> Owners:
    """The items that nobody wants go round first, so that the last agent picks last. The others go round backward."""
    agents, items = range(len(table)), range(len(table[0]))
    unwanted = {item for item in items if all(row[item] <= 0 for row in table)}
    first = -len(unwanted) % len(table)
    owners = round_robin(table, unwanted, [*agents[first:], *agents[:first]])
    return owners | round_robin(table, set(items) - unwanted, reversed(agents), only_goods=True)


def to_the_neediest(table: Table, items: Iterable[int]) -> Owners:
    """A good goes to the agent who is worst off by its own values, and a chore to the one who is best off."""
    totals: list[Value] = [0] * len(table)
    owners = Owners()
    for item in items:
        choose = min if any(row[item] > 0 for row in table) else max
        owners[item] = agent = choose(range(len(table)), key=totals.__getitem__)
        totals[agent] += table[agent][item]
    return owners
