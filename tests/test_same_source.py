"""Compiled code, stored work and a cluster's workers count only if they come from the same source."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from ef1.market import InputError, MarketClass
from ef1.market.support import source
from ef1.search import census, search

from support import COMMAND, ROOT

LOOPBACK = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
MISJUDGED = ROOT / "tests/data/format-2/misjudged-census"
ITS_QUESTION = "--size", "1x2", "--mode", "time", "--max-weight", "--side", "right"


@pytest.fixture
def copy(tmp_path):
    """A copy of the package, and a way to run code with it."""
    for layer in source.LAYERS:
        shutil.copytree(ROOT / layer, tmp_path / "ef1" / layer, ignore=shutil.ignore_patterns("__pycache__"))
    return lambda code: subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True).strip()


FINGERPRINT = "from ef1.market.support.source import fingerprint; print(fingerprint())"


def test_the_fingerprint_depends_on_the_text_alone(copy, tmp_path):
    file = tmp_path / "ef1/market/support/limits.py"
    file.write_bytes(file.read_bytes().replace(b"\n", b"\r\n"))
    assert copy(FINGERPRINT) == source.fingerprint()
    file.write_text(file.read_text().replace("32", "33"))
    assert copy(FINGERPRINT) != source.fingerprint()


def test_a_process_whose_files_change_under_it_is_like_no_other(copy):
    touch = "import os, time; time.sleep(0.05); os.utime('ef1/cli/entry.py')"
    before, after = copy(f"{FINGERPRINT}; {touch}; {FINGERPRINT}").split()
    assert before == source.fingerprint() == copy(FINGERPRINT) != after


@pytest.mark.slow
def test_a_changed_helper_is_compiled_again(copy, tmp_path):
    folder, header = tmp_path / "ef1/search", "from ef1.verify.runtime.compiled import compiled, helper\n"
    (folder / "outer.py").write_text(f"{header}from .inner import inner\n@compiled\ndef outer(): return inner()")
    use = "from ef1.search.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"
    for answer in (1, 22):
        (folder / "inner.py").write_text(f"{header}@helper\ndef inner(): return {answer}")
        assert [copy(use), copy(use)] == [f"{answer} 0", f"{answer} 1"]
        assert len(list(folder.glob("__pycache__/*.nbi"))) == 1


def test_shards_that_judged_the_wrong_side_are_decided_again(ef1):
    shutil.copytree(MISJUDGED, "old")
    assert list(json.loads(Path("old/census.json").read_text())["outcomes"]) == ["forever"]
    code, result, notes = ef1("census", *ITS_QUESTION, "--out", "old", "--json")
    assert (code, result["outcomes"]["1"]["markets"]) == (0, 2) and "judged the wrong side" in notes
    assert json.loads(Path("old/census.json").read_text()) == result
    assert ef1("census", *ITS_QUESTION, "--out", "old", "--json")[1:] == (
        result,
        "note: resuming: 1 of 1 shards are done\n",
    )


@pytest.mark.parametrize("stored", ["old", "old/census.json"])
def test_a_report_never_shows_a_misjudged_census(ef1, stored):
    shutil.copytree(MISJUDGED, "old")
    ef1("census", *ITS_QUESTION, "--out", "new")
    assert "judged the wrong side" in ef1("report", stored, "-o", "old.tex")[2]
    assert not ef1("report", "new", "-o", "new.tex")[2]
    assert Path("old.tex").read_text() == Path("new.tex").read_text()


def test_stored_work_of_another_source_is_done_again(tmp_path, monkeypatch, caplog):
    def work():
        search(MarketClass("2x2"), max_weight=True, out=tmp_path / "hunt")
        return census(MarketClass("2x2"), max_weight=True, out=tmp_path / "census")

    first = work()
    monkeypatch.setattr(source, "_digest", lambda _: "another")
    assert work() == first and "resuming" not in caplog.text
    assert "1 shard decided by another source" in caplog.text and "the hunt begins again" in caplog.text


@pytest.mark.parametrize("start", [census, search])
def test_of_two_questions_that_start_at_once_in_one_folder_one_is_refused(start, tmp_path, monkeypatch):
    def let_the_other_go_first(descriptor):
        monkeypatch.setattr(os, "fsync", fsync)
        start(MarketClass("2x2"), mode="time", max_weight=True, out=tmp_path)

    fsync = os.fsync
    monkeypatch.setattr(os, "fsync", let_the_other_go_first)
    with pytest.raises(InputError, match="another question"):
        start(MarketClass("2x2"), max_weight=True, out=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("start", [census, search])
@pytest.mark.parametrize("joins_later", [False, True])
def test_a_worker_with_another_source_is_refused(start, joins_later):
    with LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster, Client(cluster) as client:
        answers = [source.fingerprint()] * joins_later + ["changed"] * 9
        change = f"import ef1.market.support.source as s; s._digest = lambda _, each=iter({answers}): next(each)"
        client.run(exec, change)
        with pytest.raises(InputError, match=rf"runs ef1 .*source changed.*this is ef1 .*{source.fingerprint()}"):
            start(MarketClass("2x2"), max_weight=True, scheduler=cluster.scheduler_address)


@pytest.mark.slow
def test_a_shard_stops_when_its_command_is_killed():
    with LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster, Client(cluster) as client:
        words = "census", "--size", "2x2", "--every", "1000000", "--scheduler", cluster.scheduler_address
        with subprocess.Popen([*COMMAND, *words]) as command:
            while not any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()):
                assert command.poll() is None
                time.sleep(0.1)
            command.kill()
        assert client.submit(abs, -1).result(timeout=90) == 1  # the only thread is free again
