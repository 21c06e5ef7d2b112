"""The hunt among symmetric markets."""

import json
import shutil
from itertools import islice, product

import numpy as np
import pytest
from distributed import Client, LocalCluster
from hypothesis import given
from hypothesis import strategies as st

from ef1.market import InputError, Market, MarketClass, Rules, read_market
from ef1.market.classes.market_class import market_from
from ef1.market.classes.symmetries import showing_symmetry, symmetries
from ef1.market.model.renaming import renamings
from ef1.market.support.deadline import Deadline, LimitReached
from ef1.search import search
from ef1.search.methods.covers.covering import Covering
from ef1.search.methods.hunt.judge import FAILS, Judge
from ef1.search.methods.hunt.patterns import families
from ef1.search.methods.hunt.question import HuntQuestion
from ef1.search.methods.hunt.tasks import _listed, tasks
from ef1.verify import check, solve

import brute
from support import ROOT, markets, rules

FOUR = MarketClass("4x4", "1,2,4")


@pytest.fixture
def hunt_alone(monkeypatch):
    def give_up(_):
        raise LimitReached("no cover")

    monkeypatch.setattr(Covering, "work", give_up)
    monkeypatch.setattr("ef1.search.plan.METHODS", [Covering])
    monkeypatch.setattr("ef1.search.plan.Probing.applies", lambda probing: probing.rules.max_weight)


@pytest.mark.slow
@given(markets(("static",)), rules, st.none() | st.integers(1, 4))
def test_the_judge_agrees_with_brute_force(market, options, horizon):
    options["max_weight"] &= max(market.values) < 10**9 or horizon is not None  # or it may last for 10^30 steps
    judge = Judge(HuntQuestion(MarketClass(market.size, market.values), Rules(**options), horizon), Deadline())
    if horizon:
        assert judge.fails(market) == (brute.longest(market, horizon, **options) < horizon)
    elif (longest := solve(market, **options).longest) is None or longest < 100:
        assert judge.fails(market) == (longest is not None)


@pytest.mark.parametrize(("size", "symmetric"), list(product(["1x3", "3x3", "4x4", "2x4"], [False, True])))
def test_every_family_lies_in_the_class_and_has_its_symmetry(size, symmetric):
    whole = MarketClass(size, "0,1,5", symmetric=symmetric)
    free = whole.size[0] * whole.size[1] * (2 - symmetric)
    found, random = families(whole), np.random.default_rng(0)
    assert found[-1].width == free
    for family in found:
        (places,) = family.entries(random.integers(3, size=(1, family.width)))
        market = market_from([family.values[place] for place in places], MarketClass(size, "0,1,5"))
        assert market in whole and (family.width == free or any(family.mirrored) or len(symmetries(market, 10**4)) > 1)


def test_a_small_family_is_listed_once_in_full():
    question = HuntQuestion(MarketClass("3x3", "0,1,2", symmetric=True), Rules("time"), None)
    every = list(islice(tasks(question), 1000))
    rows = [tuple(row) for task in every if task.family == every[-1].family for row in _listed(task).tolist()]
    assert len(every) < 1000 and len(rows) == len(set(rows)) == 3**9


@given(markets())
def test_symmetries_are_those_of_brute_force(market):
    expected = {
        (*map(tuple, r[:2]), r.swap) for r in renamings(market.size) if all(r.profile(p) == p for p in market.profiles)
    }
    assert set(symmetries(market, 100)) == expected
    some = symmetries(market, 2)
    assert 1 <= len(some) <= 2 and set(some) <= expected


def test_a_circulant_is_shown_as_one():
    market = Market(
        [[1, 2, 4, 4], [2, 4, 1, 4], [4, 1, 4, 2], [4, 4, 2, 1]],
        [[4, 4, 1, 2], [4, 2, 4, 1], [1, 4, 2, 4], [2, 1, 4, 4]],
    )
    for side in showing_symmetry(market).profile(market.profiles[0]).sides:
        assert all(side[i][k] == side[0][k - i] for i in range(4) for k in range(4))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "values", "mode"), [("5x5", "0,1,2", "time"), ("4x4", "any", "time"), ("5x5", "0,1,2", "rounds")]
)
def test_what_covers_cannot_reach(size, values, mode, hunt_alone):
    found = search(MarketClass(size, values), mode=mode)
    assert found.verdict == "counterexample" and "a counterexample among" in check(found.certificate()).claim


@pytest.mark.slow
def test_the_workers_do_not_change_what_is_found(hunt_alone):
    assert search(FOUR, mode="time", workers=1) == search(FOUR, mode="time", workers=3)


def test_values_that_do_not_fit_the_kernel():
    judge = Judge(HuntQuestion(MarketClass("4x4", [10**30, 2 * 10**30, 4 * 10**30]), Rules("time"), None), Deadline())
    entries = list(read_market(ROOT / "docs/certificates/time-4x4-124.json").profiles[0].entries())
    failing, lasting = judge.ratings(judge.question.markets.values, np.array([[v // 2 for v in entries], [0] * 32]))
    assert not judge.space and failing == FAILS and lasting > 0


@pytest.mark.slow
def test_a_hunt_that_finds_nothing_is_never_none(hunt_alone):
    found = search(MarketClass("2x2"), mode="time")
    assert found.verdict == "unknown" and "the hunt tried" in found.summary()


@pytest.mark.slow
def test_a_hunt_resumes(tmp_path, hunt_alone, caplog):
    def stop_soon(doing, _):
        if "tried" in doing and "tried 0" not in doing:
            raise LimitReached("stopped")

    assert search(FOUR, mode="time", out=tmp_path, progress=stop_soon).verdict == "unknown"
    assert json.loads((tmp_path / "hunt.json").read_text())["tasks"] == 1
    assert search(FOUR, mode="time", out=tmp_path) == search(FOUR, mode="time") and "resuming" in caplog.text
    with pytest.raises(InputError, match="another question, with rules"):
        search(FOUR, out=tmp_path)


@pytest.mark.slow
def test_a_stored_hunt_opens_and_a_foreign_folder_is_refused(tmp_path):
    shutil.copy(ROOT / "tests/data/format-2/hunt.json", tmp_path)
    assert search(FOUR, mode="time", out=tmp_path).longest == 8
    (tmp_path / "hunt.json").rename(tmp_path / "notes.json")
    with pytest.raises(InputError, match="holds no hunt"):
        search(FOUR, mode="time", out=tmp_path)
    with pytest.raises(InputError, match="do not go with --all"):
        search(FOUR, out=tmp_path, find_all=True)


@pytest.mark.slow
def test_a_hunt_on_a_cluster(hunt_alone):
    loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster, Client(cluster):
        found = search(FOUR, mode="time", scheduler=cluster.scheduler_address)
    assert found == search(FOUR, mode="time")


@pytest.mark.slow
def test_the_hunt_tries_types_in_copies(hunt_alone):
    found = search(MarketClass("3x9"), mode="time")
    assert found.longest == 9 and len(set(found.market.right)) == 3


def test_a_stored_hunt_of_format_3_goes_on(tmp_path, hunt_alone, caplog):
    shutil.copy(ROOT / "tests/data/format-3/hunt.json", tmp_path)
    assert search(FOUR, mode="time", out=tmp_path).longest == 8 and "resuming" in caplog.text
