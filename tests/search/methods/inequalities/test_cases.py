"""Proofs that are split into cases: their certificates, their folders and their workers."""

import json
from copy import deepcopy
from itertools import product

import pytest
from provers import proving

from ef1.market import InputError
from ef1.search import search_items
from ef1.search.methods.inequalities import cases
from ef1.verify import check
from ef1.verify.checker.classes.inequalities import require_a_cover
from ef1.verify.checker.untrusted import Rejected


def searched(**options):
    with proving("split"):
        return search_items(3, 5, require=["EFX at end"], **options)


@pytest.fixture(scope="module")
def split():
    certificate = searched(workers=2).certificate()
    assert len(certificate["cases"]) > 4 and certificate["format"] == 5
    assert check(certificate).proves.lasts == 5
    return certificate


@pytest.mark.slow
def test_no_case_may_be_missing_or_stand_for_another(split):
    for at in (0, 1, -1):
        tampered = deepcopy(split)
        del tampered["cases"][at]
        assert "do not cover the class" in check(tampered).reason
    hard = [at for at, case in enumerate(split["cases"]) if len(case["proof"]) > 3]
    tampered = deepcopy(split)
    tampered["cases"][hard[0]] |= {"lemmas": [], "proof": ["0"]}
    assert f"in case {hard[0] + 1}," in check(tampered).reason
    assert check(split | {"cases": [split["cases"][0] | {"given": []}]}).verdict == "invalid"
    assert check(split | {"cases": []}).verdict == "invalid"
    assert check(split | {"format": 4}).verdict == "invalid"
    assert check(split | {"proof": ["0"]}).verdict == "invalid"


def test_a_case_is_given_only_inequalities(split):
    for literal in (0, 1, 10**9):
        halves = [{"given": [sign * literal], "lemmas": [], "proof": ["0"]} for sign in (1, -1)]
        assert check(split | {"cases": halves}).verdict == "invalid"


def test_whatever_is_accepted_as_a_cover_holds_each_assignment_once():
    cubes = [(), *product([2, -2, 3, -3]), *product([2, -2], [3, -3]), *product([3, -3], [2, -2])]
    accepted = 0
    for chosen in product([False, True], repeat=len(cubes)):
        some = [cube for cube, is_in in zip(cubes, chosen) if is_in]
        try:
            require_a_cover(some)
        except Rejected:
            continue
        accepted += 1
        assert all(sum(set(cube) <= set(true) for cube in some) == 1 for true in product([2, -2], [3, -3]))
    assert accepted == 9


class Killed(BaseException):
    pass


@pytest.mark.slow
def test_a_proof_goes_on_from_its_folder(tmp_path, monkeypatch, caplog):
    told = []

    def killing(doing, share):
        told.append(doing)
        if doing.startswith("5 goods") and len(list(tmp_path.glob("length-5-*/case-*"))) >= 3:
            raise Killed

    with pytest.raises(Killed):
        searched(out=tmp_path, workers=1, progress=killing)
    assert any(doing.startswith("5 goods: 2 of ") and doing.endswith("cases settled") for doing in told)
    files = sorted(tmp_path.glob("length-5-*/case-*"))
    stored, begun, work = [json.loads(file.read_text()) for file in files], set(), cases._work

    def noting(task, tool):
        if isinstance(task, cases._Advance):
            begun.add(task.given)
        return work(task, tool)

    monkeypatch.setattr(cases, "_work", noting)
    assert check(searched(out=tmp_path).certificate()).proves.lasts == 5
    assert begun and begun.isdisjoint(tuple(case["given"]) for case in stored)
    assert "resuming: 3 of" in caplog.text

    begun.clear()
    assert searched(out=tmp_path).verdict == "none" and not begun

    hardest = max(tmp_path.glob("length-5-*/case-*"), key=lambda file: file.stat().st_size)
    case = json.loads(hardest.read_text())
    for damaged in ("{", json.dumps(case | {"proof": ["0"], "lemmas": []}), json.dumps(case | {"lemmas": [[[2, 1]]]})):
        begun.clear()
        hardest.write_text(damaged)
        assert check(searched(out=tmp_path).certificate()) and tuple(case["given"]) in begun


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("change", [{"cases": [[2]]}, {"cases": [[10**6], [-(10**6)]]}, {"schedules": [[9] * 4]}])
def test_a_damaged_plan_proves_nothing(change, tmp_path):
    def found(factor):
        with proving("split"):
            return search_items(2, 4, require=[f"{factor}-EF1", "PO at end"], out=tmp_path)

    assert found("1/2").verdict == "none"
    (plan,) = tmp_path.glob("length-4-*/plan.json")
    plan.write_text(json.dumps(json.loads(plan.read_text()) | change))
    assert check(found("1/2").certificate())
    found("2/3")
    for other in set(tmp_path.glob("length-4-*")) - {plan.parent}:
        for file in plan.parent.iterdir():
            (other / file.name).write_text(file.read_text())
    assert found("2/3").verdict == "counterexample"


def test_where_there_is_nothing_to_share_the_flags_are_refused(tmp_path):
    with pytest.raises(InputError, match="do not go with"):
        search_items(2, 3, values=[0, 1], dynamic="online", out=tmp_path)


@pytest.mark.slow
def test_cases_are_settled_on_a_cluster():
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        certificate = searched(scheduler=cluster.scheduler_address).certificate()
        with cluster.get_client() as client:
            assert min(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    assert len(certificate["cases"]) > 2 and check(certificate)
