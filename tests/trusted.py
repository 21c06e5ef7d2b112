"""What the checker loads for each kind of certificate. `python tests/trusted.py` prints the manual's list."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from ef1.market import Market, MarketClass, read_market
from ef1.market.formats.input_files import read_json
from ef1.search import search
from ef1.verify import solve

ROOT = Path(__file__).resolve().parent.parent
_CHECK_AND_LIST = """
import sys
from ef1.verify import check
assert check(sys.argv[1]).verdict == "valid"
print(*(module.__file__ for name, module in sys.modules.items() if name.startswith("ef1.")), sep="\\n")
"""


def samples():
    figure_3, figure_4 = (read_market(ROOT / f"examples/figure-{number}.json") for number in (3, 4))
    menu = Market.from_menu(Market(*profile.sides) for profile in figure_3.profiles)
    weighted = solve(figure_4, max_weight=True).certificate()
    return {
        "`schedule`": solve(figure_4, horizon=2).certificate(),
        "`lasso`": solve(Market({"Zo\u00eb": {"x": "1/3", "y": 1}}, symmetric=True)).certificate(),
        "`refutation` with `states`": solve(figure_3).certificate(),
        "The same with maximum weight, a `drift` and a `class`": weighted | {"class": MarketClass("3x3").to_json()},
        "`refutation` with `proof`": solve(figure_3, engine="sat").certificate(),
        "`drift`": {key: weighted[key] for key in ("format", "rules", "market", "drift")} | {"kind": "drift"},
        "`drift` with `bound`": read_json(ROOT / "tests/data/format-2/at-most.json"),
        "`strategy`": solve(menu, mode="time", horizon=3).certificate(),
        "`adversary`": solve(menu).certificate(),
        "`cover`": search(MarketClass("2x2")).certificate(),
        "`table`": read_json(ROOT / "tests/data/format-1/table.json"),
        "`trivial`": read_json(ROOT / "tests/data/format-1/trivial.json"),
    }


def loaded(certificate):
    """The files of ef1 that a fresh process loads to check it, with their lengths in lines."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "certificate.json")).write_text(json.dumps(certificate))
        files = subprocess.check_output([sys.executable, "-c", _CHECK_AND_LIST, path], text=True).splitlines()
    package = Path(sys.modules["ef1.market"].__file__).parent.parent
    return {Path(file).relative_to(package).as_posix(): len(Path(file).read_text().splitlines()) for file in files}


def listed(files):
    """By folder, without the ending. An `__init__.py` counts toward the lines, and is not named."""
    folders = {}
    for file in sorted(map(Path, files)):
        if file.stem != "__init__":
            folders.setdefault(file.parent.as_posix(), []).append(file.stem)
    return "; ".join(f"`{folder}/`: {', '.join(names)}" for folder, names in folders.items())


def manual_text(by_kind):
    common = set.intersection(*map(set, by_kind.values()))
    rows = [
        f"| {kind} | {sum(files.values()):,} | {listed(files.keys() - common)} |" for kind, files in by_kind.items()
    ]
    head = [f"Every kind loads {listed(common)}.", "", "| Kind | Lines in all | Further files |", "| --- | --- | --- |"]
    return "\n".join([*head, *rows, ""])


if __name__ == "__main__":
    print(manual_text({kind: loaded(certificate) for kind, certificate in samples().items()}), end="")
