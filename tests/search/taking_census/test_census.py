import json
import os
import signal
import subprocess
import time
from collections import Counter

import pytest
from distributed import Client, LocalCluster

from ef1.market import InputError, Market, MarketClass, Rules
from ef1.market.support.deadline import Deadline
from ef1.search import census
from ef1.search.taking_census import enumeration, folder, shards
from ef1.search.taking_census.burnside import class_count
from ef1.search.taking_census.enumeration import Enumeration
from ef1.verify import solve

import brute
from support import COMMAND

LARGE = MarketClass("3x4")  # 122,000 classes
LARGE_FLAGS = ["--size", "3x4", "--mode", "time", "--max-weight"]


def counts(result):
    return {key: (outcome.classes, outcome.markets) for key, outcome in result.outcomes.items()}


@pytest.fixture(scope="module")
def large():
    return census(LARGE, mode="time", max_weight=True).to_json()


@pytest.mark.parametrize(
    ("size", "values", "symmetric", "classes"),
    [
        ("2x2", "0,1", False, 43),
        ("3x3", "0,1", False, 4172),
        ("4x4", "0,1", False, 3_941_750),
        ("2x2", "0,1,2", False, 873),
        ("3x3", "0,1,2", False, 5_434_308),
        ("3x3", "0,1", True, 26),
        ("4x4", "0,1", True, 192),
        ("5x5", "0,1", True, 3014),
        ("6x6", "0,1", True, 127_757),
    ],
)
def test_reference_counts(size, values, symmetric, classes):
    listing = Enumeration(MarketClass(size, values, symmetric=symmetric))
    assert listing.classes == classes == sum(len(rows) for s in range(listing.shards) for rows, _ in listing.batches(s))


def test_burnside_beyond_reach():
    assert class_count(MarketClass("5x5")) == 39_923_340_788
    with pytest.raises(InputError, match=r"39,923,340,788 classes.*ef1 search"):
        census(MarketClass("5x5"))


@pytest.mark.parametrize(
    ("size", "values", "symmetric"),
    [
        ((1, 1), (0, 1), False),
        ((2, 2), (0, 1), False),
        ((2, 3), (0, 1), False),
        ((3, 1), (0, 1, 2), False),
        ((3, 3), (0, 1), True),
        ((2, 2), (7,), False),
    ],
)
def test_the_orbits_partition_the_class(size, values, symmetric):
    seen = []
    for market, orbit_size in Enumeration(MarketClass(size, values, symmetric=symmetric)):
        orbit = brute.orbit(market.left, market.right)
        assert len(orbit) == orbit_size
        seen += orbit
    assert sorted(seen) == sorted(brute.all_tables(size, values, symmetric))


def test_reference_histograms():
    assert counts(census(MarketClass("2x2"), max_weight=True)) == {"forever": (36, 200), "1": (7, 56)}
    result = census(MarketClass("3x3"), max_weight=True)
    assert counts(result) == {
        "forever": (2051, 121_420),
        "1": (1298, 88_020),
        "2": (259, 14_364),
        "3": (329, 23_472),
        "5": (192, 11_772),
        "7": (26, 1872),
        "9": (2, 144),
        "11": (8, 576),
        "13": (7, 504),
    }
    for key, outcome in result.outcomes.items():
        assert str(solve(outcome.example, max_weight=True).longest or "forever") == key


@pytest.mark.slowest
@pytest.mark.slow
def test_reference_at_4x4():
    result = census(MarketClass("4x4"), max_weight=True)
    assert (result.outcomes["forever"].markets, list(result.outcomes)[-1]) == (1_253_012_408, "96")


@pytest.mark.parametrize("mode", ["rounds", "time"])
@pytest.mark.parametrize(
    ("markets", "max_weight", "up_to"),
    [
        (MarketClass("2x2", "1/3,1/2,1"), True, 1),
        (MarketClass("2x3"), True, 2),
        (MarketClass("3x2"), False, 1),
        (MarketClass("2x2", [0, 2**36, 2**36 + 1], symmetric=True), False, 1),
    ],
    ids=str,
)
def test_the_kernel_equals_the_exact_engine(markets, mode, max_weight, up_to):
    listing, rules = Enumeration(markets), Rules(mode, max_weight, up_to)
    fast, exact = (shards.Decider(listing, rules, None, Deadline(), compile=flag) for flag in (True, False))
    assert fast.kernels and not exact.kernels
    for batch, _ in listing.batches(0):
        assert fast.outcomes(batch).tolist() == exact.outcomes(batch).tolist()


def test_values_that_would_overflow_are_decided_exactly():
    values = (2**64, 2**65 + 1)
    expected = Counter(brute.longest(Market(*table), 6, max_weight=True) for table in brute.all_tables((2, 2), values))
    found = Counter()
    for key, outcome in census(MarketClass("2x2", values), max_weight=True).outcomes.items():
        found[6 if key == "forever" else min(int(key), 6)] += outcome.markets
    assert found == expected


def test_a_wrong_total_is_caught(monkeypatch):
    monkeypatch.setattr(enumeration, "class_count", lambda *_: 44)
    with pytest.raises(AssertionError, match="counting gives"):
        census(MarketClass("2x2", "3,4"))
    shards._enumeration.cache_clear()


@pytest.mark.slow
def test_workers_do_not_change_the_result(large):
    assert census(LARGE, mode="time", max_weight=True, workers=1).to_json() == large


def test_impossible_markets_as_json_lines(tmp_path):
    census(MarketClass("2x2"), max_weight=True, out=tmp_path / "out")
    census(MarketClass("2x2"), max_weight=True, out=tmp_path / "out", impossible=tmp_path / "list.jsonl")
    lines = [json.loads(line) for line in (tmp_path / "list.jsonl").read_text().splitlines()]
    assert len(lines) == 7 and sum(line["markets"] for line in lines) == 56
    assert all(brute.longest(Market.from_json(line["market"]), 3, max_weight=True) == line["longest"] for line in lines)


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_resuming_after_a_signal(stop, tmp_path, large):
    with subprocess.Popen(
        [*COMMAND, "census", *LARGE_FLAGS, "--workers", "1", "--out", tmp_path], stderr=subprocess.PIPE
    ) as process:
        while not list(tmp_path.glob("shards/*.json")):
            assert process.poll() is None
            time.sleep(0.005)
        process.send_signal(stop)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == (130 if stop == signal.SIGINT else -9)
    done = {file: file.stat().st_mtime_ns for file in tmp_path.glob("shards/*.json")}
    assert not (tmp_path / "census.json").exists()
    assert census(LARGE, mode="time", max_weight=True, out=tmp_path).to_json() == large
    assert done == {file: file.stat().st_mtime_ns for file in done}


def test_resuming_after_a_full_disk_and_damage(tmp_path, monkeypatch):
    markets, syncs = MarketClass("3x3"), iter(range(99))

    def filling_up(_):
        if next(syncs) > 3:
            raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="No space left"):
        patch.setattr(os, "fsync", filling_up)
        census(markets, max_weight=True, out=tmp_path)
    cut, altered, _ = tmp_path.glob("shards/*")
    cut.write_text(cut.read_text()[:50])
    altered.write_text(altered.read_text().replace('"1":', '"4":'))
    assert census(markets, max_weight=True, out=tmp_path).to_json() == census(markets, max_weight=True).to_json()


def test_other_folders_are_refused(tmp_path):
    census(MarketClass("2x2"), out=tmp_path / "census")
    with pytest.raises(InputError, match="another question"):
        census(MarketClass("2x2"), mode="time", out=tmp_path / "census")
    with pytest.raises(InputError, match="holds no census"):
        census(MarketClass("2x2"), out=tmp_path)
    assert not (tmp_path / folder.QUESTION).exists()


def test_a_time_out_is_not_complete():
    assert census(MarketClass("4x4"), max_weight=True, timeout=0.2).verdict == "unknown"


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker(large):
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        victims, shares = list(client.run(os.getpid).values())[:1], []

        def kill_one(_, share):
            shares.append(share)
            while victims:
                os.kill(victims.pop(), signal.SIGKILL)

        result = census(LARGE, mode="time", max_weight=True, scheduler=cluster.scheduler_address, progress=kill_one)
    assert result.to_json() == large and shares[0] < 0.5


@pytest.mark.slow
def test_a_cluster_without_ef1_gets_its_hint_and_shards_stop_after_a_time_out():
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        endless = MarketClass("3x3", [0, 10**30, 10**30 + 1])  # too large for the kernel, and with very long schedules
        assert census(endless, max_weight=True, scheduler=cluster.scheduler_address, timeout=4).verdict == "unknown"
        assert client.submit(abs, -1).result(timeout=60) == 1  # the only thread is free again
        client.run(exec, "import sys; sys.modules['ef1.search.taking_census.running_shards'] = None")
        with pytest.raises(InputError, match="ef1 installed on the scheduler and on every worker"):
            census(MarketClass("2x2"), scheduler=cluster.scheduler_address)
