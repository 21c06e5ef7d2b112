"""A referee can rely on the lists in verify/checker/README.md."""

import gc
import re
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from ef1.market import Market
from ef1.market.support.deadline import Deadline
from ef1.verify.checker.claims import read_certificate
from ef1.verify.checker.parts import Checking
from ef1.verify.checker.shares import Shared, Shares

from certificates import MAKERS, genuine, stored
from support import ROOT

MANUAL = (ROOT / "verify/checker/README.md").read_text()
ALWAYS_READ = "market/model/", "market/fairness/notions/", "market/support/"


def rows_after(header):
    lines = MANUAL.partition(header)[2].partition("\n\n")[0].splitlines()[2:]
    return [line.split("|")[1:-1] for line in lines]


def quoted(text):
    return re.findall(r"`(.*?)`", text)


def listed_files():
    return {
        when.strip(): {f"verify/checker/{name}" for name in quoted(own)} | {f"market/{name}" for name in quoted(others)}
        for when, own, others in rows_after("| Certificate | In")
    }


def certificates_in(document):
    if isinstance(document, dict) and {"kind", "rules"} <= document.keys():
        yield document
    for part in document.values() if isinstance(document, dict) else document if isinstance(document, list) else ():
        yield from certificates_in(part)


def fits(when, certificate):
    notions = {text.split()[0].rpartition("-")[2] for text in certificate["rules"].get("require", ())}
    keys = {*certificate, *certificate["rules"], *certificate.get("class", ())}
    found = {"of the kind": {certificate["kind"]}, "with the key": keys, "under": notions}
    conditions = [] if when == "Every one" else when.split(", ")
    return all(found[each.partition(" `")[0].lower()] & set(quoted(each)) for each in conditions)


def files_run(certificate):
    files = set()
    read_certificate(certificate).check(Checking(Deadline(), Shares()))  # so that all is imported
    gc.disable()  # or an engine's unfinished generator may be closed during the check
    sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
    try:
        read_certificate(certificate).check(Checking(Deadline(), Shares()))
    finally:
        sys.setprofile(None)
        gc.enable()
    names = {path.relative_to(ROOT).as_posix() for path in map(Path, files) if path.is_relative_to(ROOT)}
    return {name for name in names if name.startswith(("market/", "verify/")) and not name.startswith(ALWAYS_READ)}


@pytest.mark.slow
def test_the_files_listed_are_those_that_run():
    listed, run_under = listed_files(), defaultdict(set)
    names = [name for name in MAKERS if "," not in name or name.endswith(("EFX", "whole", "defined"))]
    with_prices_on_envy = stored("format-3/best")
    agents = Market.from_json(with_prices_on_envy["market"]).names[0]
    with_prices_on_envy["prices"]["envies"] = [[1, "left", *agents[:2], 0]]
    for certificate in [*map(genuine, names), with_prices_on_envy]:
        rows = [when for when in listed if any(fits(when, each) for each in certificates_in(certificate))]
        files = files_run(certificate)
        assert not files.difference(*map(listed.get, rows)), rows
        for when in rows:
            run_under[when] |= files
    assert not [(when, file) for when, files in listed.items() for file in files - run_under[when]]
    checker = {path.relative_to(ROOT).as_posix() for path in (ROOT / "verify/checker").rglob("[a-z]*.py")}
    assert checker <= set().union(*listed.values())


def test_all_that_can_be_shared_is_described():
    assert [quoted(row[0])[0] for row in rows_after("| Name | What is shared")] == [each.value for each in Shared]
