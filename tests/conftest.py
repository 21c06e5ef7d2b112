import gc
import json
from collections import Counter

import pytest
from hypothesis import HealthCheck, settings

from ef1.cli import main

settings.register_profile(
    "ef1", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("ef1")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    cases = Counter()
    for item in items:
        if marker := item.get_closest_marker("slow_after"):
            cases[item.function] += 1
            if cases[item.function] > marker.args[0]:
                item.add_marker("slow")


def pytest_configure():
    """Left to itself, the garbage collector takes a quarter of the run, as it goes through all tests and libraries."""
    gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture
def impatient(monkeypatch):
    """A call that does not return is a hang after six step time-outs, without the usual 20 seconds at least."""
    monkeypatch.setattr("ef1.verify.regression.choosing_runs.runs.PATIENCE", 0)


@pytest.fixture
def ef1(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder. Gives the exit code, the output (parsed under --json) and the errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))

    def run(*words):
        code = main([str(word) for word in words])
        out, err = capsys.readouterr()
        assert "Traceback" not in err
        return code, json.loads(out) if "--json" in words and out else out, err

    return run
