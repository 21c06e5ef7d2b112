"""Describe the public surface: signatures, flags, and the keys and values of JSON results.

`record_release.py` runs this file on a release, and stores what it prints.
"""

import argparse
import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import shlex
import tempfile
from pathlib import Path

from ef1.cli import main
from ef1.cli.arguments import parser
from ef1.market.support.source import fingerprint

ROOT = Path(__file__).resolve().parent.parent
MODULES = ["market", "algorithms", "verify", "verify.testing", "search", "cli", "cli.report"]
COMMANDS = [
    "paper --only figure-4-drift",
    "solve examples/figure-4.json",
    "solve examples/figure-4.json --horizon 3",
    "solve examples/figure-4.json --max-weight",
    "solve docs/certificates/time-4x4-124.json --mode time --engine z3 --timeout 0",
    "audit examples/figure-4.json examples/schedule.json",
    "audit examples/figure-4.json examples/schedule.json --up-to 2",
    "run two-agents examples/tutors.csv --steps 3",
    "run symmetric-binary examples/figure-3.json --force",
    "check docs/certificates/time-4x4-124.json",
    "search --size 2x2",
    "search --size 2x2 --max-weight --all",
    "search --size 3x3 --timeout 0",
    "census --size 2x2 --max-weight",
    "test two-agents --size 2x2",
    "test symmetric-cycles --size 2x2 -o OUT/failure.json",
    "export examples/figure-4.json --horizon 2 -o OUT/q.cnf",
    "report docs/certificates/time-4x4-124.json -o OUT/r.tex",
    "generate --size 2x2",
    "solve examples/figure-4.json --max-weight --no-longest",
    "solve examples/figure-4.json --horizon 2 --count",
    "solve examples/figure-4.json --max-weight --horizon 4 --up-to least",
    "solve examples/figure-4.json --fairness sd-ef --side left --no-repeats",
    "solve examples/figure-4.json --forbid 1 2 --after examples/schedule.json --horizon 1",
    "solve examples/nine-chores.json --signed --mode time",
    "census --size 2x2 --identical --fairness efx",
    "export docs/certificates/time-4x4-124.json -o OUT/Found.v",
    "solve examples/figure-4.json --every 2 --max-weight",
    "solve examples/figure-4.json --every 3 --fairness efx --mode time --horizon 6 --count",
    "solve examples/figure-4.json --factor 1/2 --max-weight --side right",
    "solve examples/figure-4.json --fairness prop1 --max-weight --engine sat",
    "solve examples/figure-4.json --fairness efx0 --horizon 4 --engine z3",
    "solve examples/figure-4.json --horizon 4 --best",
    "solve examples/figure-3.json",
    "audit examples/figure-4.json examples/schedule.json --every 2 --fairness sd-ef",
    "census --size 2x3 --mode time --max-weight --every 2",
    "search --size 2x2 --symmetric --dynamic online --mode time",
    "search --size 2x2 --values -1,0,2 --signed --max-weight",
    "test two-agents --size 2x2 --fairness efx --values 1,3 -o OUT/failure.json",
    "show examples/three-goods.csv --one-sided --in-order",
    "solve examples/three-goods.csv --one-sided --in-order --require EF1 --require 'EF at end'",
    "solve examples/four-goods.csv --one-sided --in-order --require EF1 --require PO",
    "solve examples/three-goods.csv --one-sided --in-order --require best-MMS",
    "solve examples/figure-4.json --require 'PROP every 2 separately' --require 'EQ1 for left'",
    "audit examples/figure-4.json examples/schedule.json --all",
    "run two-agents examples/tutors.csv --steps 4 --all",
    "check tests/data/format-4/smallest.json",
    "search --agents 2 --require EFX",
    "search --agents 2 --items 3 --values chores --same-order --distinct 2",
    "search --agents 2 --values 0,1 --dynamic online --items 3",
    "search --size 1x1..2x2 --max-weight",
    "search --size 2x2 --assume symmetric-cycles --mode time",
    "test examples/my_project/scheduler.py:rotate --size 2x2 --horizon forever",
    "test two-agents --markets examples/tutors.csv examples/figure-4.json",
]
# The wording of these may improve from one release to the next, and each has a fingerprint of its own as its `source`.
PROSE = {"claim", "explanation", "limit", "message", "path", "reason", "scope", "statement", "witness", "traceback"}
PROSE |= {"source"}


def parameters(function):
    """Each parameter's name, kind and default."""

    def default(value):
        return None if value is inspect.Parameter.empty else getattr(value, "__name__", repr(value))

    return [[p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()]


def members(owner):
    """A class's public attributes, with the parameters of those that are methods."""
    fields = [field.name for field in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
    for name in {*dir(owner), *fields} - set(dir(Exception)):
        if not name.startswith("_"):
            member = getattr(owner, name, None)
            yield name, parameters(member) if inspect.isfunction(member) else None


def signatures():
    found = {}
    for module in (importlib.import_module(f"ef1.{name}") for name in MODULES):
        for name in module.__all__:
            public, path = getattr(module, name), f"{module.__name__}.{name}"
            built_by_users = inspect.isfunction(public) or inspect.isfunction(public.__init__)
            found[path] = parameters(public) if built_by_users else None
            if inspect.isclass(public):
                found |= {f"{path}.{member}": signature for member, signature in members(public)}
    return dict(sorted(found.items()))


def flags():
    (commands,) = (action for action in parser()._actions if isinstance(action, argparse._SubParsersAction))
    return {
        f"{name} {flag}": {
            "default": action.default,
            "required": action.required,
            "takes_value": action.nargs != 0,
            "choices": action.choices and list(action.choices),
        }
        for name, command in commands.choices.items()
        for action in command._actions
        for flag in action.option_strings or [action.dest]
    }


def key_paths(node, path=""):
    if isinstance(node, list):
        return {found for item in node for found in key_paths(item, path)}
    if isinstance(node, dict):
        return {found for key, item in node.items() for found in {path + key, *key_paths(item, f"{path}{key}.")}}
    return set()


def values(node):
    if isinstance(node, dict):
        return {key: values(item) for key, item in node.items() if key not in PROSE}
    return list(map(values, node)) if isinstance(node, list) else node


def answer(command):
    """A command's exit code, verdict and JSON keys, and its values unless a time limit decides those."""
    with (
        tempfile.TemporaryDirectory() as out,
        contextlib.chdir(ROOT),
        contextlib.redirect_stdout(io.StringIO()) as text,
    ):
        code = main([*shlex.split(command.replace("OUT", out)), "--json"])
    document = json.loads(text.getvalue())
    found = {"exit": code, "verdict": document.get("verdict"), "keys": sorted(key_paths(document))}
    return found if "--timeout" in command else found | {"values": values(document)}


if __name__ == "__main__":
    parts = {"signatures": signatures(), "flags": flags(), "answers": {line: answer(line) for line in COMMANDS}}
    rows = {
        name: ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) for name, part in parts.items()
    }
    print(
        f'{{\n "fingerprint": "{fingerprint()}",\n'
        + ",\n".join(f' "{name}": {{\n{text}\n }}' for name, text in rows.items())
        + "\n}"
    )
