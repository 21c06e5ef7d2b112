"""Record a commit as a release, so that the tests hold every later version to it.

    python tests/record_release.py COMMIT

It writes the release's signatures, flags, JSON results and fingerprint to tests/data/released-COMMIT.json, and stores a
census that the release has taken. It trusts the work that the release has stored, makes it the release that the
benchmarks compare with, and raises the version.

Add commands for the release's new features to `surface.COMMANDS` first.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CENSUS = ["census", "--size", "2x2", "--max-weight", "--out"]


def replace_once(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, (ROOT / path).read_text(encoding="utf-8"), flags=re.MULTILINE)
    if count != 1:
        raise SystemExit(f"{path} has {count} lines that match {pattern}, and should have one")
    (ROOT / path).write_text(text, encoding="utf-8")


def record(commit, tree):
    """`tree` is the release's source, in a folder called ef1."""

    def output_of(*words):
        environment = os.environ | {"PYTHONPATH": str(tree.parent)}
        return subprocess.check_output([sys.executable, *words], cwd=tree.parent, env=environment, text=True)

    if not output_of("-c", "import ef1.market as market; print(market.__file__)").startswith(str(tree)):
        raise SystemExit("the installed ef1 is imported in place of the release")
    text = output_of(shutil.copy(ROOT / "tests/surface.py", tree / "tests"))
    (ROOT / f"tests/data/released-{commit}.json").write_text(text, encoding="utf-8")
    output_of("-m", "ef1.cli", *CENSUS, ROOT / f"tests/data/released-{commit}-census")

    if (fingerprint := json.loads(text)["fingerprint"]) not in (ROOT / "market/support/source.py").read_text():
        replace_once("market/support/source.py", r"^(_TRUSTED_RELEASES = \(.*?),?\)$", rf'\1, "{fingerprint}")')
    replace_once("benchmarks/measuring.py", r'(?<="EF1_RELEASED", )"\w+"', f'"{commit}"')
    major, minor, _ = tomllib.loads((tree / "pyproject.toml").read_text())["project"]["version"].split(".")
    replace_once("pyproject.toml", r"^version = .*", f'version = "{major}.{int(minor) + 1}.0"')
    replace_once("CITATION.cff", r"^version: .*", f"version: {major}.{int(minor) + 1}.0")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    commit = subprocess.check_output(["git", "rev-parse", "--short=7", sys.argv[1]], cwd=ROOT, text=True).strip()
    with tempfile.TemporaryDirectory() as folder:
        (tree := Path(folder, "ef1").resolve()).mkdir()
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
        record(commit, tree)
