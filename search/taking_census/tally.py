"""The census: every market of a class decided, and the totals held against Burnside's count."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal, Unpack

from ...market.classes.assumptions import RESTS_ON_CODE
from ...market.classes.class_rules import for_class, require_no_names
from ...market.classes.counting import Met, required
from ...market.classes.market_class import MarketClass, checked_class, profile_count, rests_on_code
from ...market.fairness.notions.predicate import named_notion
from ...market.fairness.rule_properties import may_swap_sides
from ...market.formats.output_files import check_writable, write_file, write_json
from ...market.formats.sources import FilePath
from ...market.formats.versions import stamped
from ...market.model.arguments import announce_dummies, with_horizon
from ...market.model.keywords import FurtherRules, rules_from, takes_rules
from ...market.model.market import Market, uniform_market
from ...market.model.rules import USUAL_MODE, Mode, Rules, for_a_search
from ...market.support import limits
from ...market.support.deadline import Deadline, LimitReached, Progress
from ...market.support.errors import InputError, counted, notice, span, whole_number
from ...market.support.resident_memory import MemoryLimit
from ...market.support.result import Document, Result
from ...market.support.source import fingerprint
from ...verify.engines.question import Question
from ...verify.runtime.processes import all_cores
from ...verify.solving.deciding import decide, is_impossible
from ..counterexamples import as_printed
from ..workers import Resources
from .burnside import class_count
from .enumeration import MOST_CLASSES, Enumeration, enumeration_of, within_reach
from .folder import QUESTION, SUMMARY, Folder, usual_horizon

if TYPE_CHECKING:  # it compiles the kernel
    from .shards import OutcomeRecord, ShardRecord


@dataclass(frozen=True)
class Outcome:
    """How many `markets` have one outcome, how many `classes` those are up to renaming, and an `example`."""

    classes: int
    markets: int
    example: Market


@dataclass(frozen=True, repr=False)
class Census(Result):
    """The result of `census`. `outcomes` maps `"forever"`, or a value of `longest` as text, to its `Outcome`.

    Markets that last until a `horizon` are under `"feasible"`. Without repeats there is always a horizon, since the
    pairs run out. If the verdict is `unknown`, the counts are those of a part only.
    """

    verdict: Literal["complete", "unknown"]
    market_class: MarketClass
    rules: Rules
    classes: int
    markets: int
    outcomes: Mapping[str, Outcome]
    limit: str | None = None
    _source: str = field(default_factory=fingerprint, compare=False)
    _horizon: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "outcomes", MappingProxyType(dict(self.outcomes)))

    def __reduce__(self) -> tuple[type["Census"], tuple[object, ...]]:
        counts = self.classes, self.markets, dict(self.outcomes)
        return Census, (self.verdict, self.market_class, self.rules, *counts, self.limit, self._source, self._horizon)

    @property
    def horizon(self) -> int | None:
        return self._horizon or usual_horizon(self.market_class, self.rules)

    def summary(self) -> str:
        if self.limit:
            total = class_count(self.market_class, swap=may_swap_sides(self.rules))
            if self.market_class.assume:
                return f"unknown: {self.limit}, with {counted(self.classes, 'class')} of {self.market_class} decided"
            return f"unknown: {self.limit}, with {self.classes:,} of {counted(total, 'class')} decided"
        counts = f"{counted(self.classes, 'class')} ({counted(self.markets, 'market')})"
        trust = f"; {RESTS_ON_CODE}" if rests_on_code(self.market_class) else ""
        length = "" if self.horizon is None else f", {span(self.horizon)}"
        return f"complete: all {counts} of {self.market_class}, decided for {self.rules}{length}{trust}"

    def details(self) -> list[str]:
        rows = [(key, f"{each.classes:,}", f"{each.markets:,}") for key, each in self.outcomes.items()]
        return ["{:>9} {:>15} {:>19}".format(*row) for row in [("longest", "classes", "markets"), *rows]]

    def to_json(self) -> Document:
        newer = {} if self.horizon == usual_horizon(self.market_class, self.rules) else {"format": 4}
        return (
            stamped(
                {
                    "kind": "census",
                    "verdict": self.verdict,
                    "class": self.market_class.to_json(),
                    "rules": self.rules.to_json(),
                    **({} if self.horizon is None else {"horizon": self.horizon}),
                    "classes": self.classes,
                    "markets": self.markets,
                    "outcomes": {key: {"classes": o.classes, "markets": o.markets} for key, o in self.outcomes.items()},
                    "examples": {key: outcome.example.to_json() for key, outcome in self.outcomes.items()},
                    **({"limit": self.limit} if self.limit else {}),
                    "source": self._source,
                }
            )
            | newer
        )


@takes_rules
def census(
    markets: MarketClass,
    *,
    mode: Mode = USUAL_MODE,
    max_weight: bool = False,
    up_to: int = 1,
    horizon: int | None = None,
    out: FilePath | None = None,
    impossible: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
    **further: Unpack[FurtherRules],
) -> Census:
    """Decide every market of a finite, static class, up to renaming. The rules are those of `solve`.

    `out` is a folder from which an interrupted census resumes. `impossible` is a file that gets one market of each kind
    that does not last, as JSON Lines. `scheduler` is the address of a Dask cluster.

    >>> from ef1.market import MarketClass
    >>> from ef1.search import census
    >>> census(MarketClass("2x2", "0,1"), max_weight=True).outcomes["1"].classes
    7
    """
    rules = named_notion(for_a_search(rules_from(further, markets, mode=mode, max_weight=max_weight, up_to=up_to)))
    _refuse_if_out_of_reach(checked_class(markets))
    require_no_names(markets, rules := for_class(markets, rules))
    steps = None if horizon is None else whole_number(horizon, "--horizon", 1, limits.STEPS)
    rules, horizon = with_horizon(uniform_market(markets.size), rules, steps)
    if workers is not None:
        whole_number(workers, "--workers", 1, 1024)
        if scheduler:
            notice("--workers is ignored: a cluster has its own workers")
    deadline = Deadline(timeout, progress, MemoryLimit(workers or all_cores()))
    if impossible is not None:
        check_writable(impossible, soon=out)
        if out is not None and Path(impossible).resolve() in (
            Path(out, name).resolve() for name in (QUESTION, SUMMARY)
        ):
            raise InputError(f"cannot write {impossible}: the census keeps a file of its own there")
    announce_dummies(markets.size, rules)
    from .running_shards import as_finished
    from .shards import CensusQuestion

    job, enumeration = CensusQuestion(markets, rules, impossible is not None, horizon), enumeration_of(markets, rules)
    tally = _Tally(enumeration)
    with ExitStack() as stack:
        if out is None and impossible is not None:
            out = stack.enter_context(TemporaryDirectory())  # the list may not fit in memory
        folder = None if out is None else Folder(out, job, enumeration.shards)
        todo = tally.resume(folder)
        records = as_finished(job, todo, Resources(workers, scheduler), deadline)
        limit = tally.collect(stack.enter_context(closing(records)), folder, deadline) if todo else None
        result = tally.result(rules, horizon, limit)
        _decide_the_examples_again(result, horizon)
        if folder and not limit:
            write_json(folder.path / SUMMARY, result.to_json())
            if impossible is not None:
                write_file(impossible, _lines(enumeration, folder.finished(), result.horizon))
    return result


def _decide_the_examples_again(result: Census, horizon: int | None) -> None:
    """Those that do not last. The census decided them in compiled code, or took them over from a folder."""
    for key, outcome in result.outcomes.items():
        if key.isdigit():
            found = Question(outcome.example, result.rules, horizon, Deadline(), has_the_kernel=True)
            answer = decide(question := as_printed(found, result.market_class))
            if not is_impossible(question, answer) or len(answer.steps) != int(key):
                raise AssertionError(f"the census and the engines disagree on {json.dumps(outcome.example.to_json())}")


def _refuse_if_out_of_reach(markets: MarketClass) -> None:
    if markets.dynamic:
        raise InputError("a census is of static markets; `ef1 search` handles --dynamic")
    if not within_reach(markets):
        count = class_count(markets)
        size = f"{count:,}" if count < 10**30 else f"more than 10^{(count.bit_length() - 1) * 3 // 10}"
        reason = f"the limit is {MOST_CLASSES:,}" if count > MOST_CLASSES else "their rows are too many to tabulate"
        raise InputError(
            f"a census is out of reach: {markets} form {size} classes, and {reason}. "
            "`ef1 search` can settle a class without listing it"
        )


class _Tally:
    def __init__(self, enumeration: Enumeration) -> None:
        self.enumeration = enumeration
        self.shards: set[int] = set()
        self.outside = [0, 0]  # classes and markets
        self.outcomes: dict[str, OutcomeRecord] = {}

    def resume(self, folder: Folder | None) -> list[int]:
        """Count the shards that the folder holds, and return the others."""
        shards = range(self.enumeration.shards)
        for record in folder.finished() if folder else ():
            self.add(record)
        if self.shards:
            notice("resuming: %d of %d shards are done", len(self.shards), len(shards))
        return [shard for shard in shards if shard not in self.shards]

    def collect(self, records: Iterable["ShardRecord"], folder: Folder | None, deadline: Deadline) -> str | None:
        """Save and count shards as they finish. Returns the limit, if one cuts that short."""
        total = self.enumeration.classes
        try:
            for record in records:
                if folder:
                    folder.save(record)
                self.add(record)
                done = self.outside[0] + sum(outcome["classes"] for outcome in self.outcomes.values())
                deadline.report(f"{done:,} of {total:,} classes", done / total)
        except LimitReached as reached:
            return None if len(self.shards) == self.enumeration.shards else str(reached)
        return None

    def add(self, record: "ShardRecord") -> None:
        if record["shard"] in self.shards:
            raise AssertionError("a shard was counted twice")
        self.shards.add(record["shard"])
        self.outside = [total + part for total, part in zip(self.outside, record.get("outside", [0, 0]))]
        for key, part in record["outcomes"].items():
            total = self.outcomes.setdefault(key, {"classes": 0, "markets": 0, "example": part["example"]})
            total["classes"] += part["classes"]
            total["markets"] += part["markets"]
            total["example"] = min(total["example"], part["example"])  # whatever the order of the shards

    def result(self, rules: Rules, horizon: int | None, limit: str | None) -> Census:
        enumeration = self.enumeration
        lasting = str(horizon)
        outcomes = {
            "feasible" if key == lasting else key: Outcome(
                total["classes"], total["markets"], enumeration.member(total["example"])
            )
            for key, total in sorted(self.outcomes.items(), key=lambda item: int(item[0].replace("forever", "-1")))
        }
        counts = sum(o.classes for o in outcomes.values()), sum(o.markets for o in outcomes.values())
        markets = enumeration.markets
        expected = enumeration.classes - self.outside[0], profile_count(markets) - self.outside[1]
        if not limit and counts != expected:
            raise AssertionError(f"the census found {counts} classes and markets, and counting gives {expected}")
        if not limit:
            required(markets, Met(counts[1], profile_count(markets)))
        verdict: Literal["complete", "unknown"] = "unknown" if limit else "complete"
        return Census(verdict, enumeration.markets, rules, *counts, outcomes, limit, _horizon=horizon)


def _lines(enumeration: Enumeration, records: Iterable["ShardRecord"], horizon: int | None) -> Iterator[str]:
    missing = enumeration.shards
    for record in records:
        missing -= 1
        for longest, orbit, *rows in record["impossible"] or ():
            line = {"market": enumeration.member(rows).to_json(), "longest": longest, "markets": orbit}
            if longest != horizon:
                yield json.dumps(line) + "\n"
    if missing:
        raise InputError("the census folder was changed while the census ran; run the command again")
