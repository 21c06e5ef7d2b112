"""Say who is wronged by an allocation, and judge a table and bundles that a user has in hand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Literal, cast

from ....market.fairness.faults import Fault, Rule, first_fault
from ....market.fairness.notions.predicate import named_notion
from ....market.language.definition import Definitions
from ....market.model.context import ItemNoun, item_noun_for
from ....market.model.played import as_played
from ....market.model.requirement_text import requirement_from
from ....market.model.requirements import Requirement
from ....market.model.rules import Rules, for_items_alone, for_values, with_requirements
from ....market.model.values import Value, exact, to_json
from ....market.support.errors import InputError, counted, shown
from ....market.support.result import Document, Json, Result
from .answers import Bundles, NoAllocation, bundles_of, owners_in
from .calling import Kind, Mishap
from .judging import MAX_WEIGHT, AllocationJudge, alone, times_asked
from .tables import Owners, ValueRows, as_market, size_of
from .working import Attempt

AT_THE_END = "EF1 at end"
_HOW = {
    "exception": "crashes",
    "termination": "hangs",
    "illegal-step": "returns no allocation",
    "max-weight": "breaks --max-weight",
}


@dataclass(frozen=True)
class FailingTable:
    """`instance[i][g]` is agent i's value for item g. `bundles` is None if the function gave none that can be read."""

    instance: ValueRows
    bundles: Bundles | None
    fault: Fault
    remarks: tuple[str, ...] = ()
    took_floats: bool = False

    @property
    def how(self) -> str:
        """What follows the name of the function."""
        return _HOW.get(self.fault.rule) or f"breaks {self.fault.requirement}"

    def lines(self) -> list[str]:
        """The first two are Python."""
        rows = [f"[{', '.join(_in_python(value, self.took_floats) for value in row)}]" for row in self.instance]
        table = [f"         {row}," for row in rows]
        table[0], table[-1] = f"    v = [{rows[0]},", f"{table[-1][:-1]}]"
        table = table if rows[1:] else [f"    v = [{rows[0]}]"]
        imports = ["    from fractions import Fraction"] if any("Fraction" in row for row in rows) else []
        bundles = [] if self.bundles is None else [f"    bundles = {self.bundles}"]
        return [*imports, *table, *bundles, *self.remarks, *(self.fault.traceback or "").splitlines()]

    def to_json(self) -> Document:
        document = {key: part for key, part in self.fault.to_json().items() if key != "side"}
        document |= {"instance": [list(map(to_json, row)) for row in self.instance], "bundles": self.bundles}
        return (
            document
            | ({"remarks": list(self.remarks)} if self.remarks else {})
            | ({"floats": True} if self.took_floats else {})
        )


def _in_python(value: Value, as_float: bool) -> str:
    if as_float:
        return repr(float(value))
    return str(value) if value.denominator == 1 else f"Fraction({value.numerator}, {value.denominator})"


def failing_table(attempt: Attempt, kind: Kind, rules: Rules, noun: ItemNoun, is_online: bool) -> FailingTable:
    table, result, size = attempt.table, attempt.result, size_of(attempt.table)
    if isinstance(result, Mishap):
        when = "" if result.item is None else f"when {noun} {result.item} arrives, "
        step = size.items if result.item is None else result.item + 1
        fault = Fault(step, cast(Rule, kind.rule), when + result.message, traceback=result.traceback)
        return FailingTable(table, result.bundles, fault, took_floats=attempt.took_floats)
    fault, remarks = _unfairness(attempt, result, kind, rules, noun), []
    if kind != MAX_WEIGHT and not is_online and (asked := rules.requirements[int(kind.which)]).is_periodic:
        at_end = replace(asked, every=1, at_end=True, separately=False)
        if not asked.separately and not AllocationJudge(
            with_requirements(rules, at_end, max_weight=False), size
        ).broken(table, result):
            remarks = [f"The whole allocation is {asked.notion_name}. To ask only for that, require '{at_end}'."]
    return FailingTable(table, bundles_of(result, size.agents), fault, tuple(remarks), attempt.took_floats)


def _unfairness(attempt: Attempt, owners: Owners, kind: Kind, rules: Rules, noun: ItemNoun) -> Fault:
    """As the audit tells it. That keeps running sums, and so is a second opinion on the plain definition."""
    market, size = as_market(attempt.table, noun, attempt.took_floats), size_of(attempt.table)
    if kind == MAX_WEIGHT:  # nobody can be wronged under this requirement
        own = with_requirements(rules, Requirement(side="right"))
    else:
        own = alone(rules, int(kind.which), size.items)
    fault = first_fault(as_played(market, own), [((owner, 0),) for owner in owners])
    if fault is None:
        raise AssertionError(f"the definition and the audit disagree on {attempt}")
    if kind == MAX_WEIGHT:
        return fault
    so_far = f"once {noun} {fault.step - 1} is given out, " if fault.step < size.items else ""
    witness = _as_bundles(fault.witness, owners[: fault.step], size.agents)
    requirement = str(rules.requirements[int(kind.which)])
    return replace(fault, message=so_far + fault.message, side=None, requirement=requirement, witness=witness)


def _as_bundles(witness: Any, owners: Owners, agents: int) -> Json:  # the JSON of a split or of a better schedule
    if witness is None or "failing" in witness:  # that of a definition has bundles already
        return cast(Json, witness)
    if "split" in witness:
        return {"bundles": [[step - 1 for step, *_ in bundle] for bundle in witness["split"]]}
    better = (*owners[: witness["first_step"] - 1], *(int(step[0][0]) for step in witness["schedule"]))
    return {"bundles": bundles_of(better, agents)}


def asked_in_words(rules: Rules) -> str:
    def told(each: Requirement) -> str:
        return f"{each} after every item" if each.is_periodic and each.every == 1 and not each.separately else str(each)

    asked = " and ".join(map(told, rules.requirements))
    asked += f", given a lookahead of {counted(rules.lookahead, 'item')}" if rules.lookahead else ""
    return f"{asked}, and gives each item to an agent who values it most" if rules.max_weight else asked


def for_items(rules: Rules) -> Rules:
    """The same rules, if they mean something for an allocator."""
    for name in (name for name in ("forbid", "after", "no_repeats") if getattr(rules, name)):
        raise InputError(f"--{name.replace('_', '-')} is about repeated matches, and does not go with an allocator")
    if any(each.side == "right" for each in named_notion(rules).requirements):
        raise InputError("--side right, or 'for right', asks nothing here, since only the agents have values")
    return for_items_alone(rules)


def require_all_asked(rules: Rules, items: int) -> None:
    for each in (
        each for each in rules.requirements if not times_asked(each, items) or max(each.at, default=0) > items
    ):
        raise InputError(f"{each} is asked after more than the {counted(items, 'item')} that there are")


def read_table(given: object) -> ValueRows:
    rows = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(rows, list | tuple):
        rows = [row.tolist() if hasattr(row, "tolist") else row for row in rows]
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list | tuple) for row in rows):
        raise InputError(f"a table is a list with a list of values for each agent, not {shown(given)}")
    table = []
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"agent {i} has {counted(len(row), 'value')}, and agent 0 has {len(rows[0])}")
        try:
            table.append(tuple(map(exact, row)))
        except InputError as error:
            raise InputError(f"in the values of agent {i}: {error}") from None
    return tuple(table)


@dataclass(frozen=True, repr=False)
class Judgement(Result):
    """`fair`, which alone is true, or `unfair` with one of the `failures` for each requirement that is broken."""

    verdict: Literal["fair", "unfair"]
    rules: Rules
    failures: tuple[FailingTable, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == "fair"

    def summary(self) -> str:
        if not self.failures:
            return f"fair: these bundles keep {asked_in_words(self.rules)}"
        return f"unfair: {_told(self.failures[0].fault)}"

    def details(self) -> list[str]:
        others = [f"Also, {_told(each.fault)}" for each in self.failures[1:]]
        return [*self.failures[0].lines(), *others] if self.failures else []

    def to_json(self) -> Document:
        failures = [each.to_json() for each in self.failures]
        return {"verdict": self.verdict, "rules": self.rules.to_json(), "failures": failures}


def _told(fault: Fault) -> str:
    what = f"the allocation breaks {fault.requirement}" if fault.requirement else "this is no allocation"
    return f"{what}: {fault.message}"


def judge(
    table: object, bundles: object, require: str | Sequence[str] = AT_THE_END, *, define: Definitions = ()
) -> Judgement:
    """Judge one allocation in exact arithmetic. `table[i][g]` is agent i's value for item g, and may be negative.

    `bundles` is whatever an allocator may return. A requirement without `at end` is asked after every item. The
    requirements may name the functions of `define`.

    >>> from ef1.verify import judge
    >>> bool(judge([[1, 2, 3], [3, 2, 1]], [[2], [0, 1]]))
    True
    >>> judge([[1, 2, 3], [3, 2, 1]], [[], [0, 1, 2]], ["PROP1 at end", "EFX at end"]).failures[0].fault.requirement
    'EFX at end'
    """
    rows, texts = read_table(table), [require] if isinstance(require, str) else require
    size, values = size_of(rows), {0, *chain(*rows)}
    if not isinstance(texts, list | tuple) or not texts:
        raise InputError(f"require is a list of requirements, such as ['EF1 at end'], not {shown(require)}")
    is_for_chores = max(values) == 0 and any(exact(requirement_from(text, define).factor) > 1 for text in texts)
    rules = for_items(Rules("time", signed=min(values) < 0 or is_for_chores, require=texts, define=define))
    rules, noun = for_values(rules, min(values), max(values)), item_noun_for(min(values), max(values))
    if size.items:
        require_all_asked(rules, size.items)
    try:
        owners = owners_in(bundles, size)
    except NoAllocation as error:
        failure = FailingTable(rows, error.bundles, Fault(size.items, "illegal-step", str(error)))
        return Judgement("unfair", rules, (failure,))
    kinds = sorted(set(AllocationJudge(rules, size).broken(rows, owners))) if size.items else []
    attempt = Attempt(rows, owners, tuple(kinds))
    failures = tuple(failing_table(attempt, kind, rules, noun, is_online=False) for kind in kinds)
    return Judgement("unfair" if failures else "fair", rules, failures)
