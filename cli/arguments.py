"""The commands and their flags. argparse, because start-up time is most of a small question's time."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from ..market.classes.generation import FAMILIES
from ..market.support.errors import InputError
from . import commands

_ALGORITHM = "symmetric-binary, symmetric-cycles, two-agents, file.py:function or module:function"
_EXIT_CODES = """exit codes: 0 and 1 are the two verdicts, 2 is bad input, 3 is unknown (a limit), 130 is Ctrl-C

example:
  ef1 solve examples/figure-4.json --max-weight"""
Parser = argparse.ArgumentParser


class _Parser(Parser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, parser: Parser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"ef1 {version('ef1')}")
        parser.exit()


def _market(command: Parser) -> None:
    command.add_argument("market", metavar="MARKET", help="a JSON, CSV or TSV file; - is standard input")
    group = command.add_argument_group("reading")
    group.add_argument("--columns", metavar="ROLE=HEADER,...", help="headers for side, agent, partner, value, step")
    group.add_argument("--missing", metavar="VALUE", help="the value of a rating that is absent")
    group.add_argument("--encoding", help="for text that is not Unicode or Windows-1252, such as cp1250")


def _rules(command: Parser, mode: str | None = "rounds") -> None:
    group = command.add_argument_group("rules")
    default = mode or "a built-in algorithm's own, else rounds"
    explained = f"a step is a perfect matching or a single match (default: {default})"
    group.add_argument("--mode", choices=["rounds", "time"], default=mode, help=explained)
    group.add_argument("--max-weight", action="store_true", help="allow only steps of greatest total value")
    group.add_argument("--up-to", type=int, default=1, metavar="K", help="remove the K best matches: EFk (default 1)")


def _class(command: Parser, size_required: bool = True) -> None:
    group = command.add_argument_group("class")
    group.add_argument("--size", required=size_required, metavar="NxM", help="agents on each side, as in 4x4")
    group.add_argument("--values", default="0,1", metavar="V,V,...", help="as in 0,1/2,1, or any (default 0,1)")
    group.add_argument("--symmetric", action="store_true", help="both agents of a pair have the same value")
    group.add_argument("--dynamic", choices=["offline", "online"], help="values change: in advance, or by an adversary")


def parser() -> Parser:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    description = "Formal verification and exhaustive search for fair repeated matching."
    root = _Parser(prog="ef1", description=description, epilog=_EXIT_CODES, **style)
    root.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = root.add_subparsers(required=True, metavar="COMMAND")

    def command(action: Callable[..., Any], summary: str, example: str, *, long: bool = True) -> Parser:
        name = action.__name__
        new = subparsers.add_parser(
            name, help=summary, description=summary, epilog=f"example:\n  ef1 {name} {example}", **style
        )
        new.set_defaults(command=action)
        new.add_argument("--json", action="store_true", help="print the result as JSON")
        if long:
            new.add_argument("--timeout", type=float, metavar="SECONDS", help="answer unknown after this long")
        return new

    paper = command(
        commands.paper,
        "Check the paper's theorems and lemmas, and what it leaves open.",
        "--out certificates",
    )
    paper.add_argument("--full", action="store_true", help="larger sizes and horizons, and the 5x5 counterexample")
    paper.add_argument("--only", action="append", metavar="ID", help="this claim alone, as in theorem-4.2; repeatable")
    paper.add_argument("--out", metavar="DIR", help="write the certificates here")

    solve = command(commands.solve, "Decide whether a market can be kept fair.", "examples/figure-4.json --max-weight")
    _market(solve)
    _rules(solve)
    solve.add_argument("--horizon", type=int, metavar="T", help="this many steps, instead of for ever")
    solve.add_argument("--engine", choices=["auto", "explicit", "sat", "z3"], default="auto", help="default: auto")
    solve.add_argument("--certificate", metavar="FILE", help="write the evidence for ef1 check")

    audit = command(
        commands.audit,
        "Find the first unfair step of a schedule.",
        "examples/figure-4.json examples/schedule.json",
        long=False,
    )
    _market(audit)
    audit.add_argument("schedule", metavar="SCHEDULE", help="a JSON list of steps, or a result that holds one")
    _rules(audit)

    run = command(
        commands.run,
        "Run an algorithm on a market, and audit it.",
        "two-agents examples/tutors.csv --steps 6",
    )
    run.add_argument("algorithm", metavar="ALGORITHM", help=_ALGORITHM)
    _market(run)
    _rules(run, None)
    run.add_argument("--steps", type=int, metavar="T", help="how many (default: all of a dynamic market's)")
    run.add_argument("--seed", type=int, help="make random picks instead of first ones")
    run.add_argument("--force", action="store_true", help="run outside the algorithm's assumptions")
    run.add_argument("--expand", action="store_true", help="turn the rounds into an EF2-over-time schedule")
    run.add_argument("-o", "--save", metavar="FILE", help="save the run, for ef1 report")

    check = command(commands.check, "Verify a certificate from the definitions.", "docs/certificates/time-4x4-124.json")
    check.add_argument("certificate", metavar="CERTIFICATE", help="a file; - is standard input")

    search = command(
        commands.search,
        "Find a counterexample in a class, or prove that it has none.",
        "--size 4x4 --values 1,2,4 --mode time",
    )
    _class(search)
    _rules(search)
    search.add_argument("--horizon", type=int, metavar="T", help="this many steps, instead of for ever")
    search.add_argument("--all", action="store_true", help="list every counterexample, up to renaming")
    search.add_argument("--certificate", metavar="FILE", help="write the evidence for ef1 check")

    census = command(commands.census, "Decide every market of a class.", "--size 3x3 --values 0,1 --max-weight")
    _class(census)
    _rules(census)
    census.add_argument("--out", metavar="DIR", help="record finished shards here; the same command resumes")
    census.add_argument("--impossible", metavar="FILE", help="write a market of each impossible class, as JSON Lines")
    census.add_argument("--workers", type=int, metavar="N", help="on this machine (default: all cores)")
    census.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")

    test = command(
        commands.test,
        "Check an algorithm on a class, under every tie-break.",
        "two-agents --size 2x2 --values 0,1,2",
    )
    test.add_argument("algorithm", metavar="ALGORITHM", help=_ALGORITHM)
    _class(test, size_required=False)
    _rules(test, None)
    test.add_argument(
        "--horizon", type=int, metavar="T", help="steps (default: one more than makes every pair; 8 at least)"
    )
    test.add_argument(
        "--budget",
        type=int,
        metavar="CALLS",
        help="sample past this many (default 3,000,000; dynamic 1,000,000)",
    )
    test.add_argument("--samples", type=int, default=2000, metavar="N", help="runs when sampling (default 2000)")
    test.add_argument("--seed", type=int, default=0, help="for sampling (default 0)")
    test.add_argument(
        "--step-timeout", type=float, default=5, metavar="SECONDS", help="a longer step is a hang (default 5)"
    )
    test.add_argument("-o", "--save", metavar="FILE", help="save a failure here (default: the temporary folder)")
    test.add_argument("--replay", metavar="FILE", help="run a saved failure again, instead of a class")

    export = command(
        commands.export,
        "Write a question as DIMACS or SMT-LIB.",
        "examples/figure-4.json --max-weight --horizon 3 -o q.cnf --proof q.drat",
    )
    _market(export)
    _rules(export)
    export.add_argument("--horizon", type=int, required=True, metavar="T", help="the number of steps")
    export.add_argument("--format", choices=["dimacs", "smtlib"], help="default: smtlib for a .smt2 file, else dimacs")
    export.add_argument("-o", "--output", required=True, metavar="FILE", help="where to write the formula")
    export.add_argument("--proof", metavar="FILE", help="also write a DRAT proof, if there is no schedule")

    report = command(
        commands.report,
        "Draw a certificate, a saved run or a census.",
        "docs/certificates/time-4x4-124.json -o page.html",
    )
    report.add_argument("source", metavar="CERTIFICATE_OR_RUN", help="a file, or a census folder; - is standard input")
    report.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="ending in .html, .svg, .pdf, .png or .tex"
    )

    generate = command(
        commands.generate, "Write a seeded random market.", "symmetric-binary --size 5x5 --seed 1", long=False
    )
    generate.add_argument("family", nargs="?", default="additive", choices=FAMILIES, help="default: additive")
    generate.add_argument("--size", required=True, metavar="NxM", help="agents on each side, as in 4x4")
    generate.add_argument("--values", metavar="V,V,...", help="default: 0,1 for binary families, else 0 to 10")
    generate.add_argument("--steps", type=int, metavar="T", help="a dynamic market with this many profiles")
    generate.add_argument("--seed", type=int, default=0, help="default 0")
    generate.add_argument("-o", "--output", metavar="FILE", help="default: standard output")
    return root
