"""A census folder: the question, and one atomically written file for each finished shard."""

import hashlib
import json
from collections.abc import Mapping
from typing import cast

from ...market.formats.json_files import read_json
from ...market.formats.output_files import make_folder, write_json
from ...market.formats.sources import FilePath
from ...market.formats.stored import stamped, versioned
from ...market.support.errors import InputError, notice
from .shards import Job, ShardRecord

QUESTION, SUMMARY = "question.json", "census.json"


class Folder:
    def __init__(self, path: FilePath, job: Job, shards: int) -> None:
        self.path, self.job = make_folder(path), job
        self.question = stamped({"class": job.markets.to_json(), "rules": job.rules.to_json(), "shards": shards})
        if (self.path / QUESTION).exists():
            stored = versioned(self.path / QUESTION)
            if differing := [
                key for key in ("class", "rules", "shards", "format") if stored.get(key) != self.question[key]
            ]:
                raise InputError(
                    f"{path} holds a census of another question, with {differing[0]} "
                    f"{json.dumps(stored.get(differing[0]))}; choose another --out"
                )
        elif any(not entry.name.startswith(".") for entry in self.path.iterdir()):
            raise InputError(f"{path} is not empty and holds no census; choose another --out")
        else:
            write_json(self.path / QUESTION, self.question)
        self.shards = make_folder(self.path / "shards")

    def _digest(self, record: Mapping[str, object]) -> str:
        return hashlib.sha256(json.dumps([self.question, record], sort_keys=True).encode()).hexdigest()

    def save(self, record: ShardRecord) -> None:
        write_json(self.shards / f"{record['shard']}.json", {**record, "sha256": self._digest(record)})

    def load(self, shard: int) -> ShardRecord | None:
        """A shard's record, unless it is absent, damaged, or lacks the list that is now asked for."""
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
        return None if self.job.list_impossible and record["impossible"] is None else cast(ShardRecord, record)
