"""A proof for all tables of one size, by running the allocator on symbols that stand for the values.

Each path through the code ends in one allocation, on a region of tables. z3 is asked whether that allocation is unfair
for any table of the region. Every path is also run on numbers, and only what is seen on numbers is a failure.
"""

import os
import time
import traceback
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import comb
from typing import NoReturn, cast

from ....market.model.values import Value
from ....market.support.deadline import Deadline, LimitReached
from ....market.support.places import is_ef1, is_standard
from ..choosing_runs.picks import Script
from ..choosing_runs.symbolic.forking import MOST_AMOUNTS, Forking
from ..choosing_runs.symbolic.regions import Constraint, Point, Region, RegionSolver, Ways, constraint
from ..choosing_runs.symbolic.symbols import (
    ABOVE,
    EQUAL,
    HALVING,
    Signs,
    Symbol,
    Terms,
    refuse_to_identify,
    terms_of,
)
from ..choosing_runs.worlds import CannotFollow, Stop
from .calling import Kind, Mishap
from .code_seen import CodeSeen
from .judging import MAX_WEIGHT, Checkpoint
from .tables import Owners, Size, ValueRows
from .working import TOO_MANY_PATHS, Attempt, Tried, Worker

_TABLES_PER_QUESTION = 30  # a question to z3, or a run on symbols, takes about as long as so many tables
_MOST_FORKS, _MOST_COMPARISONS = 1_000, 1_000_000  # on one path
_EXACT_IN_FLOATS = 2**32
_OTHER_BUNDLES = "it gives other bundles on numbers than on symbols"


class SymbolicTable(Forking):
    def __init__(self, worker: Worker, size: Size, tried: Tried) -> None:
        self.worker, self.size, self.tried, self.among = worker, size, tried, worker.brief.tables
        structure, self._free = self.among.structure, self.among.free_size(size)
        self._sign = -1 if structure.reals == "chores" else 1  # the solver's variables are then the costs
        seconds = max(worker.end - time.monotonic(), 0)
        any_sign, variables = structure.reals == "mixed", self._free.agents * self._free.items
        self.solver = RegionSolver(variables, structure.values, Deadline(seconds), any_sign=any_sign)
        self.start = self._region = Region((), {}, {}, any_sign or self.solver.least < 0)
        self.table = self._filled([cast(Value, Symbol({each: self._sign}, self)) for each in range(variables)])
        self.is_listening = False
        self._code, self._functions_judged = CodeSeen(refuse_to_identify), 0
        self._interruption: Exception | None = None
        self._trail: list[Region] = []  # that the path in hand has been in
        self._comparisons = 0
        self._ways: dict[Owners, dict[Kind, Ways]] = {}

    def follow_every_path(self, budget: float) -> None:
        try:
            if not self._keep_to_the_structure():
                self.tried.is_whole = self.tried.has_no_table = True
                return
            self._follow(budget)
            self.tried.chance = self._code.maker_of_chance()
        except CannotFollow as why:
            self.tried.obstacle = str(why)
        except LimitReached:
            self.tried.obstacle = "the time ran out"

    def _follow(self, budget: float) -> None:
        script: Script | None = Script()
        while script:
            self._judge(self._run(script))
            if self.worker.must_stop(self.tried):
                return
            self.solver.deadline.check()
            work = _TABLES_PER_QUESTION * (self.solver.questions + self.tried.tables)
            share_done = sum(way / 2**depth for depth, way in enumerate(script.numbers, 1))
            script = script.following()
            # The share is a rough guess, so only a tenth of the budget is spent on what looks hopeless.
            if script and (work > budget or (work > budget / 10 and work > 10 * budget * share_done)):
                raise CannotFollow(TOO_MANY_PATHS)
        values = self.among.structure.values or ()
        if HALVING in self.tried.assumptions and any(type(v) is not int or abs(v) > _EXACT_IN_FLOATS for v in values):
            raise CannotFollow("it divides with /, and floats would round these values")
        self.tried.is_whole = True

    def _run(self, script: Script) -> Owners | Mishap:
        earlier, self._trail = self._trail, []
        self._region, self._script, self._comparisons, self.is_listening = self.start, script, 0, True
        try:
            with self._code.noticing():
                result = self.worker.allocator.result(self.table)
        finally:
            self.is_listening = False
        for region in set(earlier).difference(self._trail):  # no later path comes back there
            region.parts.clear()
        if len(self._code.functions) > self._functions_judged and (test := self._code.test_of_identity()):
            raise CannotFollow(test)
        self._functions_judged = len(self._code.functions)
        return result

    def _judge(self, result: Owners | Mishap) -> None:
        if self._interruption:
            if not isinstance(self._interruption, LimitReached):
                self._on_numbers(self._region.point)  # an endless loop shows there
            raise self._interruption
        attempt = self._on_numbers(self._region.point)
        if isinstance(result, Mishap):
            if attempt.kinds != (result.kind,):
                raise CannotFollow(f"on symbols, {result.message}")
            return
        if attempt.result != result:
            raise CannotFollow(_OTHER_BUNDLES)
        for kind, ways in self._ways_to_fail(result).items():
            point = None if kind in self.tried.failures else self._point_in_one_of(ways, self._region)
            if point is not None and kind not in self._on_numbers(point).kinds:
                raise CannotFollow(_OTHER_BUNDLES)

    def _on_numbers(self, point: Point) -> Attempt:
        whole, variables = self.solver.whole_point(self._region, point), range(self._free.agents * self._free.items)
        table = self._filled([self._sign * whole.get(variable, self.solver.least) for variable in variables])
        attempt = self.worker.attempt(table)
        if attempt.kinds and table not in self.among:
            raise CannotFollow("symbols cannot keep to the assumption, and it fails outside that")
        self.tried.add(attempt)
        return attempt

    def _filled(self, entries: Sequence[Value]) -> ValueRows:
        width = self._free.items
        return self.among.filled([entries[at : at + width] for at in range(0, len(entries), width)], self.size)

    def _keep_to_the_structure(self) -> bool:
        """Whether any table is left."""
        structure, rows, items = self.among.structure, self.table[: self._free.agents], range(self._free.items)
        for g, h in combinations(items, 2) if structure.same_order else ():
            self.solver.restrict([[_at_least(row[a] - row[b]) for row in rows] for a, b in ((g, h), (h, g))])
        if structure.distinct and len(rows) * comb(len(items), structure.distinct + 1) > MOST_AMOUNTS / 10:
            raise CannotFollow("--distinct makes too many conditions")
        for row, some in product(rows, combinations(items, structure.distinct + 1)) if structure.distinct else ():
            self.solver.restrict([[_with_sign(row[g] - row[h], EQUAL)] for g, h in combinations(some, 2)])
        for condition in structure.such_that:
            self.solver.restrict(self._ways_of(condition, self.table, None, 1, to_be=True))
        if structure.such_that:  # which the table of least values need not meet
            if (point := self.solver.point(self.start, [[]])) is None:
                return False
            self.start.point = point
        return True

    def _ways_to_fail(self, owners: Owners) -> dict[Kind, Ways]:
        if owners not in self._ways:
            ways: dict[Kind, Ways] = {}
            if self.worker.brief.rules.max_weight:
                gains = ([row[g] - self.table[owner][g]] for g, owner in enumerate(owners) for row in self.table)
                ways[MAX_WEIGHT] = self._as_constraints(gains)
            for checkpoint in self.worker.judge(self.size).checkpoints:
                ways.setdefault(checkpoint.kind, []).extend(self._ways_to_break(checkpoint, owners))
            self._ways[owners] = ways
        return self._ways[owners]

    def _ways_to_break(self, checkpoint: Checkpoint, owners: Owners) -> Iterator["list[Constraint | Ways]"]:
        agents, items = range(self.size.agents), checkpoint.items
        if checkpoint.requirement.definition:
            yield from self._ways_to_break_a_definition(checkpoint.requirement, *checkpoint.part_of(self.table, owners))
            return
        if checkpoint.requirement.is_about_the_whole and len(agents) ** (len(items) + 1) > MOST_AMOUNTS:
            raise CannotFollow(f"a proof of {checkpoint.notion.name} would have to list too many allocations")
        if not checkpoint.requirement.is_po:
            for i in agents:
                rivals, bundles = [j for j in agents if j != i], checkpoint.seen_by(i, self.table, owners)
                yield from self._as_constraints(checkpoint.notion.ways_to_be_unfair(i, rivals, bundles))
            return
        for others in product(agents, repeat=len(items)):
            moves = list(zip(items, others))
            gains = [sum(((new == i) - (owners[g] == i)) * self.table[i][g] for g, new in moves) for i in agents]
            yield [_with_sign(sum(gains), ABOVE), *map(_at_least, gains)]

    def has_sign(self, terms: Terms, signs: Signs) -> bool:
        if not self.is_listening:
            self.cannot_follow("it compares a value outside its call")
        self._comparisons += 1
        if self._comparisons > _MOST_COMPARISONS or len(self._region.constraints) > _MOST_FORKS:
            self.cannot_follow("one path through the code makes too many comparisons")
        if not self._trail or self._trail[-1] is not self._region:
            self._trail.append(self._region)
        return super().has_sign(terms, signs)

    def _point(self, region: Region, ways: Ways) -> Point | None:
        self.worker.allocator.on_the_clock(False)
        try:
            return self.solver.point(region, ways)
        finally:
            self.worker.allocator.on_the_clock(self.is_listening)

    def stop(self, why: Exception) -> NoReturn:
        self._interruption = self._interruption or why
        raise Stop

    def cannot_follow(self, why: str) -> NoReturn:
        frames = ((frame.f_code.co_filename, line) for frame, line in traceback.walk_stack(None))
        places = (f" ({os.path.basename(f)}, line {line})" for f, line in frames if not (is_ef1(f) or is_standard(f)))
        self.stop(CannotFollow(why + next(places, "")))

    def assume(self, what: str) -> None:
        self.tried.assumptions = tuple({*self.tried.assumptions, what})


def _with_sign(amount: Value, signs: Signs) -> Constraint:
    return constraint(terms_of(amount) or {}, signs)


def _at_least(amount: Value) -> Constraint:
    return _with_sign(amount, ABOVE | EQUAL)
