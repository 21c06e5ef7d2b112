"""Plant slips in the checker, one at a time, and list those that no test notices.

    python tests/plant_slips.py [--commit COMMIT] [--only TEXT] [TEST_FILE ...]

A slip drops one condition: a part of a `require`, a part of a test that leads to a rejection, or a whole call of
another check. A copy of the source is rewritten so that an environment variable says which one is dropped. A first run
of the tests, with none dropped, notes in which tests each condition is ever broken. Only those can notice its absence,
so only those are run again. The exit code is 1 if some slip survives.
"""

import argparse
import ast
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CHECKS = re.compile(r"_?(check(?!_limits|ed_)|require_|hold_against|hold_that|only_keys|play_fairly|checked_class)")
SECONDS_FOR_A_HANG = 300
# The rewritten checker imports this module, and pytest loads it as a plugin.
SWITCH = """
import os

_noted = set()


def _is_dropped(number):
    if log := os.environ.get("SLIP_LOG"):
        if (line := f"{number} {os.environ.get('PYTEST_CURRENT_TEST', '').rpartition(' (')[0]}") not in _noted:
            _noted.add(line)
            with open(log, "a") as file:
                print(line, file=file)
    return os.environ.get("SLIP") == str(number)


def needed(number, condition):
    return condition or _is_dropped(number)


def barred(number, condition):
    return condition and not _is_dropped(number)


def faults(number, found):
    return [] if (found := list(found)) and _is_dropped(number) else found


def called(number, check):
    def unless_dropped(*arguments, **keywords):
        if os.environ.get("SLIP") != str(number):
            try:
                check(*arguments, **keywords)
            except Exception:
                _is_dropped(number)
                raise

    return unless_dropped


def pytest_runtest_logreport(report):
    if (report.when == "call" or report.failed) and (log := os.environ.get("SLIP_LOG")):
        with open(log, "a") as file:
            print(f"{report.outcome}:{report.duration} {report.nodeid}", file=file)
"""


class Planter(ast.NodeTransformer):
    """Wraps each condition of a file in a call of the switch, and adds a description of it to `slips`."""

    def __init__(self, name, slips):
        self.name, self.slips, self.required_names, self.function = name, slips, set(), ""

    def switched(self, how, node, argument=None):
        self.slips.append(f"{self.name}:{node.lineno}: {ast.unparse(node)[:110]}")
        function = ast.Attribute(ast.Name("slip_switch", ast.Load()), how, ast.Load())
        return ast.Call(function, [ast.Constant(len(self.slips) - 1), argument or node], [])

    def needed(self, node):
        """Each part of an `and`, each link of a chain of comparisons, and the same within `all`."""
        match node:
            case ast.BoolOp(op=ast.And()):
                return ast.BoolOp(node.op, list(map(self.needed, node.values)))
            case ast.Compare(ops=[_, _, *_]):
                links = zip([node.left, *node.comparators], node.ops, node.comparators)
                parts = [ast.copy_location(ast.Compare(one, [op], [other]), node) for one, op, other in links]
                return self.needed(ast.BoolOp(ast.And(), parts))
            case ast.Call(func=ast.Name(id="all"), args=[ast.GeneratorExp() as each]):
                each.elt = self.needed(each.elt)
                return node
            case ast.Name() if node.id in self.required_names:  # its parts are switched where it is assigned
                return node
        return self.switched("needed", node)

    def barred(self, node):
        match node:
            case ast.BoolOp(op=ast.Or()):
                return ast.BoolOp(node.op, list(map(self.barred, node.values)))
            case ast.UnaryOp(op=ast.Not()):
                return ast.UnaryOp(node.op, self.needed(node.operand))
        return self.switched("barred", node)

    def visit_FunctionDef(self, node):
        conditions = [each.args[0] for each in ast.walk(node) if _name_called(each) == "require"]
        used = {part.id for each in conditions for part in getattr(each, "values", [each]) if type(part) is ast.Name}
        self.required_names = {_conjunction_assigned(each) for each in ast.walk(node)} & used
        self.function = node.name
        return node if node.name == "require" else self.generic_visit(node)

    def visit_Assign(self, node):
        if _conjunction_assigned(node) in self.required_names:
            node.value = self.needed(node.value)
        return node

    def visit_Expr(self, node):
        if (name := _name_called(node.value)) == "require":
            node.value.args[0] = self.needed(node.value.args[0])
        elif CHECKS.match(name):
            node.value.func = self.switched("called", node.value, node.value.func)
        return node

    def visit_Return(self, node):
        if self.function == "is_contradiction":
            node.value = self.needed(node.value)
        elif self.function == "ledger_at" and isinstance(choice := node.value, ast.IfExp):
            choice.test = (self.barred if ast.unparse(choice.body) == "None" else self.needed)(choice.test)
        return node

    def rejects(self, body):
        """`ledger_at` does so by returning None."""
        last = ast.unparse(body[-1])
        return last.startswith("raise Rejected") or (self.function, last) == ("ledger_at", "return None")

    def visit_If(self, node):
        if self.rejects(node.body):
            node.test = self.barred(node.test)
        return self.generic_visit(node)

    def visit_For(self, node):
        if self.rejects(node.body):
            node.iter = self.switched("faults", node.iter)
        return self.generic_visit(node)


def _name_called(node):
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""


def _conjunction_assigned(node):
    match node:
        case ast.Assign(targets=[ast.Name() as target], value=ast.BoolOp(op=ast.And())):
            return target.id
    return None


def planted_copy(folder, commit):
    """Returns the descriptions of the slips, by number."""
    listed = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
    files = [
        name for name in subprocess.check_output(listed, cwd=ROOT, text=True).splitlines() if (ROOT / name).exists()
    ]
    archive = subprocess.check_output(["git", "archive", commit] if commit else ["tar", "-c", *files], cwd=ROOT)
    (tree := folder / "ef1").mkdir()
    subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
    (folder / "slip_switch.py").write_text(SWITCH)
    slips = []
    for file in sorted(tree.glob("verify/checker/**/*.py")):
        known = len(slips)
        module = Planter(file.relative_to(tree).as_posix(), slips).visit(ast.parse(file.read_text()))
        if len(slips) > known:
            module.body.insert(1, ast.Import([ast.alias("slip_switch")]))
            file.write_text(ast.unparse(ast.fix_missing_locations(module)))
    return slips


def all_pass(folder, arguments, timeout=None, **environment):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "slip_switch", "-m", "not slowest", *arguments]
    environment = os.environ | {"PYTHONPATH": str(folder), **environment}
    try:
        done = subprocess.run(command, cwd=folder / "ef1", env=environment, capture_output=True, timeout=timeout)
    except subprocess.TimeoutExpired:
        return False
    if done.returncode not in (0, 1):
        raise SystemExit(done.stdout.decode() + done.stderr.decode())
    return done.returncode == 0


def tests_that_break(folder, files):
    """For each condition, the passing tests in which it is broken, the quickest first."""
    all_pass(folder, files, SLIP_LOG=str(log := folder / "log"))
    seconds, tests = {}, defaultdict(set)
    for first, _, test in (line.partition(" ") for line in log.read_text().splitlines()):
        if first.startswith("passed:"):
            seconds[test] = float(first.removeprefix("passed:"))
        elif first.startswith("failed:"):
            print(f"fails without a slip, and so is not used: {test}", flush=True)
        elif first.isdigit():
            tests[int(first)].add(test)
    return {number: sorted(found & seconds.keys(), key=seconds.get) for number, found in tests.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--commit", help="instead of the working tree")
    parser.add_argument("--only", default="", help="the slips whose description has this text")
    parser.add_argument("files", nargs="*", default=["tests/verify/checker"], help="default: the checker's own tests")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        slips = dict(enumerate(planted_copy(folder := Path(name), given.commit)))
        slips = {number: slip for number, slip in slips.items() if given.only in slip}
        tests, survivors = tests_that_break(folder, given.files), 0
        for number, slip in slips.items():
            if not tests.get(number):
                print(f"never broken: {slip}", flush=True)
            elif all_pass(folder, ["-x", *tests[number]], SECONDS_FOR_A_HANG, SLIP=str(number)):
                print(f"not noticed:  {slip}", flush=True)
            else:
                continue
            survivors += 1
    print(f"{survivors} of {len(slips)} slips survived")
    return int(survivors > 0)


if __name__ == "__main__":
    sys.exit(main())
