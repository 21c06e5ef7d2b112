"""A program written against a release keeps working, and what a release has stored still opens."""

import json
import shutil

import pytest

from ef1.cli.report import write_report
from ef1.market import MarketClass, audit, read_market
from ef1.market.support.source import is_trusted
from ef1.search import census
from ef1.verify import check, replay

import surface
from support import FIGURE_4, ROOT

RELEASES = {file.stem: json.loads(file.read_text()) for file in sorted(ROOT.glob("tests/data/released-*.json"))}
ANSWERS = {command: answer for release in RELEASES.values() for command, answer in release["answers"].items()}
STORED = ROOT / "tests/data/format-1"
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


def breaks(old, new):
    """Why a call that suited the old parameters might not suit the new ones, or None."""
    positional = [parameter for parameter in old if parameter[1].startswith("POSITIONAL")]
    if [name for name, *_ in new[: len(positional)]] != [name for name, *_ in positional]:
        return "the positional parameters moved"
    now = {name: (kind, default) for name, kind, default in new}
    for name, kind, default in old:
        if name not in now or now[name][0] != kind or default not in (None, now[name][1]):
            return f"{name} changed"
    added = (now[name] for name in now.keys() - {name for name, *_ in old})
    return "a new parameter is required" if any(d is None and "VAR" not in kind for kind, d in added) else None


@each_release
def test_every_released_name_takes_the_same_calls(release):
    current = surface.signatures()
    assert release["signatures"].keys() <= current.keys()
    for name, old in release["signatures"].items():
        assert old is None or breaks(old, current[name]) is None, name


@pytest.mark.parametrize(
    "changed",
    [lambda b, a, *, c=1: 0, lambda a, b: 0, lambda a, b, *, c=2: 0, lambda a, b, *, c=1, d: 0, lambda a, *, b, c=1: 0],
)
def test_a_break_is_noticed(changed):
    old = surface.parameters(lambda a, b, *, c=1: 0)
    assert breaks(old, surface.parameters(changed))
    assert not breaks(old, surface.parameters(lambda a, b, more=0, *, c=1, d=2: 0))


@each_release
def test_every_released_flag_means_the_same(release):
    current = surface.flags()
    for flag, old in release["flags"].items():
        new = current[flag]
        assert (new["default"], new["takes_value"]) == (old["default"], old["takes_value"]), flag
        assert new["required"] <= old["required"] and set(old["choices"] or ()) <= set(new["choices"] or ()), flag
    commands = {flag.split()[0] for flag in release["flags"]}
    assert not any(
        current[flag]["required"] for flag in current.keys() - release["flags"] if flag.split()[0] in commands
    )


@pytest.mark.slow_after(30)
@pytest.mark.parametrize("command", ANSWERS)
def test_every_released_key_value_and_exit_code_stays(command):
    new = surface.answer(command)
    for old in (release["answers"][command] for release in RELEASES.values() if command in release["answers"]):
        assert (new["exit"], new["verdict"]) == (old["exit"], old["verdict"]) and set(old["keys"]) <= set(new["keys"])
        assert still_holds(old.get("values", {}), new.get("values", {}))


def still_holds(old, new):
    """Keys may be added, at any depth."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and still_holds(item, new[key]) for key, item in old.items())
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(still_holds, old, new))
    return (type(old), old) == (type(new), new)


def test_a_changed_value_is_noticed():
    old = RELEASES["released-288ff61"]["answers"]["solve examples/figure-4.json --max-weight"]["values"]
    assert still_holds(old, old | {"more": 1})
    assert not any(still_holds(old, old | change) for change in ({"longest": 3}, {"schedule": []}, {"rules": {}}))


@pytest.mark.parametrize("name", [name for name, release in RELEASES.items() if "fingerprint" in release])
def test_the_work_of_a_release_is_taken_over(name, tmp_path, caplog):
    assert is_trusted(RELEASES[name]["fingerprint"])
    shutil.copytree(STORED.with_name(f"{name}-census"), tmp_path / "census")
    shards = {file: file.read_bytes() for file in tmp_path.glob("census/shards/*")}
    assert census(MarketClass("2x2"), max_weight=True, out=tmp_path / "census").markets == 256
    assert "resuming: 1 of 1" in caplog.text and shards == {file: file.read_bytes() for file in shards}


@pytest.mark.parametrize("name", ["schedule", "lasso", "proof", "binary-proof", "table", "trivial"])
def test_certificates_of_format_1(name):
    assert check(STORED / f"{name}.json").verdict == "valid"


def test_a_cover_of_changing_values_with_its_lemmas():
    assert "dynamic (offline) 2x1" in check(STORED / "cover-with-lemmas.json.xz").claim


def test_runs_and_census_folders_of_format_1(tmp_path, caplog):
    assert replay("symmetric-cycles", STORED / "failure.json").verdict == "fail"
    assert read_market(STORED / "proof.json") == FIGURE_4
    shutil.copytree(STORED / "half-a-census", tmp_path / "census")
    assert census(MarketClass("3x3"), max_weight=True, out=tmp_path / "census").outcomes["forever"].classes == 2051
    assert "resuming: 4 of 8" in caplog.text and "damaged" not in caplog.text


@pytest.mark.parametrize(
    "name",
    ["lasso", "proof", "chores-proof", "drift", "strategy", "table", "used-up", "least"],
)
def test_certificates_of_format_2(name):
    assert check(STORED.with_name("format-2") / f"{name}.json").verdict == "valid"


def test_runs_and_census_folders_of_format_2(tmp_path, caplog):
    assert replay("two-agents", STORED.with_name("format-2") / "failure.json").verdict == "fail"
    shutil.copytree(STORED.with_name("format-2") / "census", tmp_path / "census")
    markets = MarketClass("2x2", "1,3", identical=True)
    assert census(markets, fairness="efx", side="left", out=tmp_path / "census").markets == 16
    assert "resuming: 1 of 1" in caplog.text


@pytest.mark.parametrize(
    "name",
    [
        "requirements",
        "order",
        "witnesses",
        "best-factor",
        "best-factor-for-ever",
        "assumed-table",
        "inequalities",
        "smallest",
    ],
)
def test_certificates_of_format_4(name):
    assert check(STORED.with_name("format-4") / f"{name}.json").verdict == "valid"


def test_census_folders_of_format_4(tmp_path):
    shutil.copytree(STORED.with_name("format-4") / "census", tmp_path / "census")
    markets = MarketClass("2x2", assume="symmetric-cycles")
    assert census(markets, horizon=2, require=["EF at end"], out=tmp_path / "census").markets == 176
    assert "symmetric-cycles" in write_report(STORED.with_name("format-4") / "census", tmp_path / "census.tex").claim


def test_runs_of_format_4(tmp_path):
    saved = STORED.with_name("format-4") / "measured-run.json"
    assert "at step 3, left agent b envies a by 2" in write_report(saved, tmp_path / "log.tex").claim
    document = json.loads(saved.read_text())
    assert audit(read_market(saved), document, mode="any", find_all=True).against(saved).verdict == "no-worse"
