"""A census folder: the question, and one atomically written file for each finished shard.

`question.json` has the class, the rules and the number of shards. `shards/N.json` has one shard's counts, with a
checksum and the fingerprint of the source that decided it. `census.json` has the result once it is complete. A shard is
decided again if it is damaged, or comes from code that is neither this version nor an earlier release.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, cast

from ...market.classes.market_class import MarketClass
from ...market.classes.parts import assumed_code, require_same_code
from ...market.fairness.rule_properties import Property, holds, may_swap_sides
from ...market.formats.json_files import read_json
from ...market.formats.output_files import make_folder, write_json
from ...market.formats.sources import FilePath
from ...market.formats.stored import claim_folder
from ...market.formats.versions import stamped
from ...market.model.arguments import with_horizon
from ...market.model.market import uniform_market
from ...market.model.rules import Rules
from ...market.support.errors import InputError, counted, notice
from ...market.support.source import fingerprint, is_trusted

if TYPE_CHECKING:  # it compiles the kernel
    from .shards import CensusQuestion, ShardRecord

QUESTION, SUMMARY = "question.json", "census.json"
MISJUDGED = "by ef1 0.2.0 or earlier, which judged the wrong side under --side when the left side was the smaller"


def was_misjudged(stored: Mapping[str, object], markets: MarketClass, rules: Rules) -> bool:
    """Of a stored shard or result. Those releases wrote no `source`."""
    return (
        "source" not in stored
        and not may_swap_sides(rules)
        and markets.size[0] < markets.size[1]
        and not markets.identical
    )


def usual_horizon(markets: MarketClass, rules: Rules) -> int | None:
    """Without --horizon: when the pairs run out, or never."""
    is_endless = not (rules.no_repeats and holds(rules, Property.NAMED))
    try:
        return None if is_endless else with_horizon(uniform_market(markets.size), rules, None)[1]
    except InputError:  # the requirements are about another horizon, which was therefore given
        return None


class Folder:
    def __init__(self, path: FilePath, job: "CensusQuestion", shards: int) -> None:
        self.path, self.job, self.count, self.source = Path(path), job, shards, fingerprint()
        self.question = stamped({"class": job.markets.to_json(), "rules": job.rules.to_json(), "shards": shards})
        if job.horizon != usual_horizon(job.markets, job.rules):
            self.question |= {"format": 4, "horizon": job.horizon}
        self.question |= assumed_code(job.markets)
        stored = claim_folder(self.path / QUESTION, self.question, "census")
        for key in (
            key
            for key in ("class", "rules", "horizon", "shards", "format")
            if stored.get(key) != self.question.get(key)
        ):
            raise InputError(
                f"{path} holds a census of another question, with {key} {json.dumps(stored.get(key))}; "
                "choose another --out"
            )
        require_same_code(stored, self.question, path)
        self.shards = make_folder(self.path / "shards")

    def _digest(self, record: Mapping[str, object]) -> str:
        return hashlib.sha256(json.dumps([self.question, record], sort_keys=True).encode()).hexdigest()

    def save(self, record: "ShardRecord") -> None:
        marked = {**record, "source": self.source}
        write_json(self.shards / f"{record['shard']}.json", {**marked, "sha256": self._digest(marked)})

    def finished(self) -> Iterator["ShardRecord"]:
        """The shards that need not be decided again, in order."""
        untrusted = Counter[str]()
        for record in filter(None, map(self._load, range(self.count))):
            if was_misjudged(record, self.job.markets, self.job.rules):
                untrusted[MISJUDGED] += 1
            elif (source := record.get("source")) != self.source and not is_trusted(source):
                untrusted[f"by another source of ef1 ({source}, while this is {self.source})"] += 1
            elif record["impossible"] is not None or not self.job.list_impossible:
                yield cast("ShardRecord", record)
        for why, count in untrusted.items():
            notice("%s holds %s decided %s; each is decided again", self.path, counted(count, "shard"), why)
            (self.path / SUMMARY).unlink(missing_ok=True)

    def _load(self, shard: int) -> dict[str, object] | None:
        """None if the shard's file is absent or damaged."""
        if not (file := self.shards / f"{shard}.json").exists():
            return None
        try:
            record = read_json(file)
        except InputError:
            record = None
        if (
            not isinstance(record, dict)
            or record.pop("sha256", None) != self._digest(record)
            or record["shard"] != shard
        ):
            notice("%s is damaged; its shard is decided again", file)
            return None
        return record
