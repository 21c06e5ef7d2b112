"""Memory for the compiled kernel, and the kernel as a method."""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from math import factorial, prod

import numpy as np

from ....market.fairness.ledgers import ComparisonLedger
from ....market.model.allowed import allowed_steps
from ....market.model.market import assemble, uniform_market
from ....market.model.played import PlayedMarket, as_played
from ....market.model.profile import Step, rivals
from ....market.model.rules import Rules, has_predicate, sole_requirement
from ....market.model.values import magnitude
from ....market.support.array_types import Ints, Words
from ....market.support.deadline import LimitReached
from ....market.support.resident_memory import MEMORY, out_of_memory
from ..explicit.arena import LISTED
from ..explicit.effects import effects_of
from ..question import Answer, Question
from ..symmetry import Symmetry
from .decide import FOREVER, FRAME, HORIZON, MOVE_BITS, NO_HORIZON, STATUS, TOO_DEEP, TOO_MANY_STATES, Path, decide
from .merging import merger_for
from .moves import Moves, load
from .state_table import StateTable, state_table
from .words import Layout, as_level, field_bits, layout_for, move_words, word

_DEPTH = 4000
_WIDEST_FIELD = 56  # bits. The spare ones leave room for the weight of a step
_FIRST_STATES, _FIRST_VISITS = 2**16, 20_000


class Workspace:
    """For markets like `played`, whose whole values are among the given ones, and paths up to `depth`.

    Where that does not fit the kernel, it raises `OverflowError`.
    """

    def __init__(
        self, played: PlayedMarket, values: Collection[int], steps: Sequence[Step], depth: int, *, weighs: bool
    ) -> None:
        """If it `weighs`, only the heaviest of the steps are allowed in each market."""
        (n, m), rules, self.values = played.size, played.rules, sorted({0, *values})
        if not 0 < len(steps) < 2**MOVE_BITS or field_bits(int(magnitude(self.values)), depth) > _WIDEST_FIELD:
            raise OverflowError
        compared, effects = np.zeros((0, 4), np.int64), np.zeros((0, 2, 0, 3), word)
        if rules.is_efk and not (
            sole_requirement(rules).side and played.kind == "menu"
        ):  # a class's values include the ignored side's
            top = max(values)
            self.layout = layout_for(
                len(rivals(played.size)), field_bits(top, depth), top, sole_requirement(rules).up_to
            )
        else:
            self.layout, compared, effects = _by_comparisons(played, self.values, depth)
        self.moves = Moves(
            steps=np.array([[i * m + k for i, k in step] for step in steps], dtype=np.int64),
            max_weight=weighs,
            of_matches=np.zeros((n * m, move_words(self.layout)), word),
            totals=np.zeros(n * m, dtype=np.int64),
            weights=np.zeros(len(steps), dtype=np.int64),
            allowed=np.zeros((len(steps), move_words(self.layout)), word),
            numbers=np.zeros(len(steps), dtype=np.int64),
            values=np.array(self.values, dtype=np.int64),
            compared=compared,
            effects=effects,
        )
        self.path = Path(np.zeros(depth, FRAME), np.zeros((depth, len(steps)), np.int64), np.zeros(1, STATUS))
        self.state_words = len(self.layout.start)
        self.most_states = 1 << (MEMORY // (8 * (self.state_words + n + m) + 40)).bit_length() - 1

    def encoded(self, values: Ints) -> Ints:
        """Whole values as `load` takes them."""
        return np.searchsorted(self.moves.values, values) if self.layout.offers else values

    def table(self, capacity: int) -> StateTable:
        return state_table(min(capacity, self.most_states), self.state_words)

    def stop(self) -> None:
        """From another thread: make the kernel return at once."""
        self.path.status["stop"] = 1


def _by_comparisons(played: PlayedMarket, values: list[int], depth: int) -> tuple[Layout, Ints, Words]:
    ledger, rules = ComparisonLedger(played), played.rules
    comparisons = ledger.comparisons
    # In a round, both one's own match and the rival's can move an envy.
    if (bits := field_bits(2 * comparisons.top, depth + len(played.history))) > _WIDEST_FIELD:
        raise OverflowError
    layout = layout_for(len(comparisons.all), bits, comparisons.top, 1)
    ceiling, reliefs = comparisons.no_reliefs[0], len(comparisons.no_reliefs)

    def kept(relief: int | None) -> int:
        return 0 if relief is None else ceiling - relief if comparisons.keeps_least else relief

    pair_words = -(-prod(played.size) // 64) if rules.no_repeats else 0
    made = sum(1 << i * played.size[1] + k for i, k in ledger.made)
    first = [int(layout.bias) + amounts for amounts in as_level(layout, ledger.envies)]
    for level in range(reliefs):
        first += as_level(layout, [kept(each[level]) for each in ledger.reliefs])
    if sole_requirement(rules).every > 1:
        first.append(0)
    first += [made >> 64 * w & 2**64 - 1 for w in range(pair_words)]
    layout = layout._replace(
        start=np.array(first, word),
        offers=min(reliefs, 2 if rules.signed and rules.mode == "rounds" else 1),
        reliefs=reliefs,
        ceiling=word(ceiling * int(layout.ones)),
        pair_words=pair_words,
        every=sole_requirement(rules).every,
    )
    compared, tables = effects_of(comparisons, values)
    effects = [
        [[(max(rise, 0), max(-rise, 0), max(kept(relief), 0)) for rise, relief in row] for row in table]
        for table in tables
    ]
    return layout, np.array(compared, np.int64).reshape(-1, 4), np.array(effects, word).reshape(-1, 2, len(values), 3)


def class_workspace(size: tuple[int, int], values: Collection[int], rules: Rules, depth: int) -> Workspace | None:
    """For all markets of a size, as played, with such whole values. None if they do not fit."""
    if has_predicate(rules) or (rules.mode == "rounds" and factorial(size[0]) > LISTED):
        return None
    # Every agent of this menu has every value, and so every comparison that it could have.
    menu = assemble([uniform_market(size, value).profiles[0] for value in {0, *values}], "menu")
    steps = list(allowed_steps(menu.profiles[0], Rules(rules.mode)))
    with suppress(OverflowError):
        return Workspace(as_played(menu, rules), values, steps, depth, weighs=rules.max_weight)
    return None


def compiled_search(question: Question, steps: Sequence[Step], symmetry: Symmetry) -> Iterator[Answer | None]:
    """Work on a static market with these steps. It ends without an answer if that does not fit the kernel."""
    played = question.played
    try:
        space = Workspace(played, [int(value) for value in played.profiles[0].values], steps, _DEPTH, weighs=False)
    except OverflowError:
        return
    left, right = (space.encoded(np.array(side, dtype=np.int64)) for side in played.profiles[0].sides)
    count, status, capacity = load(space.layout, space.moves, left, right), space.path.status[0], _FIRST_STATES
    table, merger = space.table(capacity), merger_for(symmetry, capacity)
    horizon = NO_HORIZON if question.horizon is None else question.horizon
    cost = 0.03 + 0.004 * (space.state_words + len(steps)) + 0.001 * merger.counts.size * len(merger.images)
    while horizon:
        before = int(status["visits"]) if status["used"] else 0
        status["pause_at"] = before + max(_FIRST_VISITS, before // 4)
        code = _interruptibly(
            question, space, partial(decide, space.layout, space.moves, count, horizon, table, merger)
        )
        question.spend(cost * (status["visits"] - before))
        schedule = [steps[move] for move in space.path.frames["move"][: status["length"]]]
        if code in (FOREVER, HORIZON):
            yield Answer(schedule, int(status["loop_from"]) if code == FOREVER else None)
        elif code == TOO_DEEP or code >= _DEPTH:
            return
        elif code == TOO_MANY_STATES:
            if capacity >= space.most_states:
                raise LimitReached(out_of_memory())
            capacity, status["used"] = min(16 * capacity, space.most_states), 0
            table = space.table(capacity)
            merger = merger_for(symmetry, capacity)
        elif code >= 0:
            horizon = code  # for a schedule that long
        else:
            question.note(schedule)
            yield None
    yield Answer([])


def _interruptibly(question: Question, space: Workspace, search: Callable[[Path], int]) -> int:
    """The kernel runs beside this thread, which stays free to see the deadline and Ctrl-C."""
    with ThreadPoolExecutor(1, "ef1") as pool:
        running = pool.submit(search, space.path)
        try:
            while not wait([running], timeout=0.05).done:
                question.deadline.report(f"compiled search, fair for at least {len(question.reached)} steps")
        except BaseException:
            space.stop()
            raise
    question.deadline.check()
    return running.result()
