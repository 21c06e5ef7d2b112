"""Memory for the compiled kernel, and the kernel as a method."""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from math import factorial

import numpy as np

from ....market.fairness.rule_properties import EFK_FORM, Property, holds
from ....market.model.allowed import allowed_steps
from ....market.model.market import assemble, uniform_market
from ....market.model.played import PlayedMarket, as_played
from ....market.model.profile import Step, rivals
from ....market.model.rules import Rules
from ....market.model.steps import with_dummies
from ....market.model.values import magnitude
from ....market.support.array_types import Ints
from ....market.support.deadline import LimitReached
from ....market.support.resident_memory import MEMORY, out_of_memory
from ..explicit.arena import LISTED
from ..question import Answer, Question
from ..symmetry import Symmetry
from .block_layout import block_layout
from .decide import FOREVER, FRAME, HORIZON, MOVE_BITS, NO_HORIZON, STATUS, TOO_DEEP, TOO_MANY_STATES, Path, decide
from .layout import WIDEST_FIELD, field_bits, layout_for, move_words, word
from .merging import merger_for
from .moves import Moves, load
from .state_table import StateTable, state_table

_DEPTH = 4000  # of a path. A market that needs more is left to the search in Python
# Room for states, and visits before a pause. Both grow as the search goes on.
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
        if not 0 < len(steps) < 2**MOVE_BITS or field_bits(int(magnitude(self.values)), depth) > WIDEST_FIELD:
            raise OverflowError
        # A menu stands for a class here, whose markets come with the values of a side that is not judged.
        if holds(rules, EFK_FORM | Property.BOTH_SIDES if played.kind == "menu" else EFK_FORM):
            top, fields = max(values), len(rivals(played.size))
            self.layout = layout_for(fields, field_bits(top, depth), top, played.requirement.up_to)
            places = (divmod(field, 64 // self.layout.bits) for field in range(fields))
            compared = np.array([(w, place * self.layout.bits) for w, place in places], np.int64).reshape(-1, 2)
            effects = np.zeros((0, 2, 0, 3), word)
        else:
            self.layout, compared, effects = block_layout(played, self.values, depth)
        self.moves = Moves(
            steps=np.array([[i * m + k for i, k in step] for step in steps], dtype=np.int64),
            max_weight=weighs,
            of_matches=np.zeros((n * m, move_words(self.layout)), word),
            packed=np.zeros(2 * n * m, dtype=np.int64),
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

    def decoded(self, values: Ints) -> Ints:
        return self.moves.values[values] if self.layout.offers else values

    def table(self, capacity: int) -> StateTable:
        return state_table(min(capacity, self.most_states), self.state_words)

    def stop(self) -> None:
        """From another thread: make the kernel return at once."""
        self.path.status["stop"] = 1


def class_workspace(size: tuple[int, int], values: Collection[int], rules: Rules, depth: int) -> Workspace | None:
    """For all markets of a size, with such whole values. None if they do not fit."""
    if not holds(rules, Property.COMPARISONS) or (rules.mode == "rounds" and factorial(max(size)) > LISTED):
        return None
    # Every agent of this menu has every value, and so every comparison that it could have.
    menu = assemble([uniform_market(size, value).profiles[0] for value in {0, *values}], "menu")
    steps = list(allowed_steps(with_dummies(menu, rules).profiles[0], Rules(rules.mode)))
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
