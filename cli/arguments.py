"""The commands and their flags. argparse, because start-up time is most of a small question's time."""

import argparse
import re
from collections.abc import Callable
from itertools import takewhile
from typing import Any, NoReturn, TypeAlias

from ..market.classes.generation import FAMILIES
from ..market.model.requirements import FAIRNESS_NAMES
from ..market.model.rules import USUAL_MODE
from ..market.support.errors import InputError, notice, shown
from ..market.support.result import Result
from . import commands
from .guidance import pointer, put_usual_flags_first

_ALGORITHM = "symmetric-binary, symmetric-cycles, two-agents, file.py:NAME or module:NAME"
_EXIT_CODES = """exit codes:
  0, 1  the two verdicts
  2     bad input, or an output that could not be written
  3     a limit was reached: the verdict is unknown, or a file was not written
  70    a bug in ef1
  130   Ctrl-C
  141   the reader of standard output has gone

example:
  ef1 solve examples/figure-4.json --max-weight"""
Parser = argparse.ArgumentParser
Commands: TypeAlias = "argparse._SubParsersAction[_Parser]"


class Printed(Exception):
    """The arguments ask only for this text: the help or the version."""

    def __init__(self, text: str) -> None:
        self.text = text


class _Parser(Parser):
    def __init__(self, **options: Any) -> None:  # whatever argparse passes on
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # as from Python 3.14, so that -1,0 is a value
        self.register("action", None, _LastValue)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:  # as argparse overloads it
        """A command's own parser refuses a flag that it lacks, since it knows which were meant."""
        words = list(takewhile("--".__ne__, args or ())) if self.get_default("command") else []
        for flag in (word.partition("=")[0] for word in words if re.match(r"--[a-zA-Z][\w-]*(=|$)", word)):
            if flag not in self._option_string_actions:
                self.error(f"unrecognized arguments: {flag}{pointer(flag, self)}")
        return super().parse_known_args(args, namespace)

    def print_help(self, file: object = None) -> NoReturn:
        raise Printed(self.format_help())


class _LastValue(argparse.Action):
    """Of a flag that is given twice the last value counts, since scripts rely on that to override a setting."""

    _stored_in: argparse.Namespace | None = None

    def __call__(self, parser: Parser, given: argparse.Namespace, value: object, flag: str | None = None) -> None:
        if self._stored_in is given and (dropped := getattr(given, self.dest)) != value:
            notice("%s is given more than once: %s is dropped, and %s is used", flag, shown(dropped), shown(value))
        self._stored_in = given
        given.typed = {*getattr(given, "typed", ()), self.dest}
        setattr(given, self.dest, value)


class _Version(argparse.Action):
    def __call__(self, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version

        raise Printed(f"ef1 {version('ef1')}\n")


def _market(command: Parser) -> None:
    explained = (
        "a file: JSON, CSV, a workbook, PrefLib, or a table pasted from LaTeX, Markdown or code; - is standard input"
    )
    command.add_argument("market", metavar="MARKET", help=explained)
    _reading(command)


def _reading(command: Parser) -> None:
    group = command.add_argument_group("reading")
    group.add_argument(
        "--columns",
        metavar="ROLE=HEADER,...",
        help="which column holds what, as in agent=Name,side=Role. A sheet with a row per person has the roles agent "
        "and side. One with a row per rating has side, agent, partner and value. One with a row per pair has left, "
        "right, and either value or left_value and right_value. Each may also have step. A matrix or a sheet of "
        "choices has only agent",
    )
    group.add_argument("--right", metavar="FILE", help="MARKET is the left side's matrix, and this the right side's")
    group.add_argument("--symmetric", action="store_true", help="one side's values, such as one matrix, hold for both")
    group.add_argument(
        "--one-sided", action="store_true", help="the columns are items, and only the agents in the rows have values"
    )
    group.add_argument(
        "--in-order", action="store_true", help="the items arrive one at a time, from left to right; needs --one-sided"
    )
    group.add_argument("--no-header", action="store_true", help="the first row has values, and not the partners' names")
    group.add_argument("--no-names", action="store_true", help="the first column has values, and not the agents' names")
    group.add_argument("--ignore", action="append", metavar="HEADER", help="leave that column out; repeatable")
    group.add_argument("--scale", metavar="WORDS=VALUE,...", help="words as values, as in 'Keen=1,Not keen=0'")
    group.add_argument("--latest", action="store_true", help="of a person who answered twice, keep the last row")
    group.add_argument(
        "--where",
        action="append",
        metavar="HEADER=VALUE",
        help="keep only those rows; repeat it to keep several values",
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet to read, in a workbook")
    group.add_argument(
        "--right-sheet", metavar="NAME", help="the right side's matrix, in the same workbook or in --right"
    )
    group.add_argument("--ranks", action="store_true", help="lists and numbers are rankings; use their Borda scores")
    group.add_argument("--missing", metavar="VALUE", help="the value of a rating that is absent")
    group.add_argument("--encoding", help="for text that is not Unicode or Windows-1252, such as cp1250")


def _number_or(word: str) -> Callable[[str], int | str]:
    def read(text: str) -> int | str:
        try:
            return text if text == word else int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"invalid int value: {text!r}") from None

    return read


def _rules(command: Parser, mode: str | None = USUAL_MODE, *, least: bool = False, names: bool = True) -> None:
    """Flags that a command refuses are still parsed, so that it can say why."""
    group = command.add_argument_group("rules")
    default = "rounds, or time for arriving items" + ("" if mode else "; a built-in algorithm has its own")
    explained = f"a step is a round in which everyone is matched, a single match, or any matches (default: {default})"
    group.add_argument("--mode", choices=["rounds", "time", "any"], default=mode, help=explained)
    group.add_argument("--max-weight", action="store_true", help="allow only steps of greatest total value")
    explained = "what must hold in place of EF1, such as EFX, 'PO at end' or 'EF1 for left every 2'; repeatable"
    group.add_argument("--require", action="append", metavar="TEXT", help=explained)
    explained = "a Python file whose functions of v and X can be named in --require; it is read, not run; repeatable"
    group.add_argument("--define", action="append", metavar="FILE", help=explained)
    explained = "remove the K best matches: EFk (default 1)" + ("; least finds the least K that lasts" if least else "")
    group.add_argument("--up-to", type=_number_or("least"), default=1, metavar="K", help=explained)
    group.add_argument(
        "--fairness", choices=list(FAIRNESS_NAMES), default="ef", help="the notion (default: ef, that is EFk)"
    )
    group.add_argument("--signed", action="store_true", help="keep negative values, as chores")
    group.add_argument("--side", choices=["left", "right"], help="only this side must be treated fairly")
    group.add_argument("--no-repeats", action="store_true", help="no pair twice; by default, until all are made")
    group.add_argument("--every", type=int, default=1, metavar="K", help="ask for fairness only after every K steps")
    group.add_argument(
        "--factor",
        default=1,
        metavar="A",
        help="one's own bundle need be worth only A times the other" + ("; best finds the best A" if least else ""),
    )

    def offered(text: str) -> str:
        return text if names else argparse.SUPPRESS

    explained = offered("never this pair; repeatable")
    group.add_argument("--forbid", action="append", nargs=2, metavar=("LEFT", "RIGHT"), help=explained)
    group.add_argument("--after", metavar="SCHEDULE", help=offered("go on from this history; only new steps count"))
    group.add_argument("--after-sheet", metavar="NAME", help=offered("the sheet to read, in the history's workbook"))
    group = command.add_argument_group("reading a log, a schedule or a history" if names else None)
    explained = offered("its headers, as in step=Day,left=Driver,right=Rider (default: those of --columns)")
    group.add_argument("--log-columns", metavar="ROLE=HEADER,...", help=explained)
    explained = offered("only those rows are matches; repeat it to keep several values")
    group.add_argument("--log-where", action="append", metavar="HEADER=VALUE", help=explained)
    explained = offered("that column plays no part; repeatable")
    group.add_argument("--log-ignore", action="append", metavar="HEADER", help=explained)
    explained = offered("how to read a date such as 01/04/2027, in the values too")
    group.add_argument("--dates", choices=["day-first", "month-first"], help=explained)


def _measuring(command: Parser) -> None:
    group = command.add_argument_group("how unfair, and to whom")
    group.add_argument("--all", action="store_true", help="go on past the first fault, and measure each step and agent")
    group.add_argument("--against", metavar="FILE", help="compare with an earlier result of --all --json")
    group.add_argument("--by-step", metavar="FILE", help="write the measures of each step as CSV")
    group.add_argument("--by-agent", metavar="FILE", help="write the measures of each agent as CSV")


def _class(
    command: Parser, size_required: bool = True, *, dynamic: bool = True, ranges: bool = False, items: bool = False
) -> None:
    group = command.add_argument_group("class")
    explained = "agents on each side, as in 4x4" + ("; or every size in a range, as in 2x2..4x5" if ranges else "")
    group.add_argument("--size", required=size_required, metavar="NxM", help=explained)
    reals = "; or all reals: any (at least 0), chores (at most 0), mixed" if items else ""
    explained = f"as in 0,1/2,1{reals} (default 0,1{'; with --agents, any' if items else ''})"
    group.add_argument("--values", default="0,1", metavar="V,V,...", help=explained)
    group.add_argument("--symmetric", action="store_true", help="both agents of a pair have the same value")
    group.add_argument("--identical", action="store_true", help="all agents on a side have the same values")
    explained = "only the markets that meet it: symmetric-cycles, or FILE.py:FUNCTION; repeatable"
    group.add_argument("--assume", action="append", metavar="NAME", help=explained)
    explained = (
        "values change: they are known in advance, or come one step at a time from an adversary"
        if dynamic
        else argparse.SUPPRESS
    )
    group.add_argument("--dynamic", choices=["offline", "online"], help=explained)


def _structure_of_items(group: "argparse._ArgumentGroup") -> None:
    group.add_argument("--same-order", action="store_true", help="no two agents disagree on which item is better")
    group.add_argument("--distinct", type=int, metavar="K", help="each agent has at most K different values")
    group.add_argument("--period", type=int, metavar="P", help="item t + P is a copy of item t")
    explained = "only the tables v that meet it: a function of --define, or an expression in v; repeatable"
    group.add_argument("--such-that", action="append", metavar="CONDITION", help=explained)


def _lookahead(command: Parser, *, least: bool) -> None:
    explained = "an adversary must show the values of the next L steps too" + (
        "; least finds the least L" if least else ""
    )
    command.add_argument("--lookahead", type=_number_or("least"), default=0, metavar="L", help=explained)


def _cores(command: Parser) -> None:
    command.add_argument("--workers", type=int, metavar="N", help="how many cores to use (default: all)")
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")


def _command(
    parent: Commands,
    action: Callable[[commands.Given], Result | None],
    summary: str,
    example: str,
    *,
    long: bool = True,
) -> Parser:
    name = action.__name__
    command = parent.add_parser(name, help=summary, description=summary, epilog=f"example:\n  ef1 {name} {example}")
    command.set_defaults(command=action, parser=command)
    command.add_argument("--json", action="store_true", help="print the result as JSON")
    if long:
        command.add_argument("--timeout", type=float, metavar="SECONDS", help="answer unknown after this long")
    return command


def _paper(parent: Commands) -> None:
    command = _command(
        parent,
        commands.paper,
        "Check the paper's theorems and lemmas, and what it leaves open.",
        "--out certificates",
    )
    command.add_argument("--details", action="store_true", help="give each claim's scope and witness, as --only does")
    command.add_argument("--full", action="store_true", help="larger sizes and horizons")
    command.add_argument(
        "--only", action="append", metavar="ID", help="this claim alone, as in theorem-4.2; repeatable"
    )
    command.add_argument("--out", metavar="DIR", help="write the certificates here")
    command.add_argument(
        "--coq", metavar="DIR", help="write Coq proofs here: Theorems 3.1, 5.1 and 6.1, and two impossibilities"
    )


def _show(parent: Commands) -> None:
    command = _command(
        parent, commands.show, "Print a market as it was read.", "examples/four-goods.csv --one-sided --in-order"
    )
    _market(command)
    command.add_argument("--signed", action="store_true", help="keep negative values, as chores")
    command.add_argument("--side", choices=["left", "right"], help="the other side's values may be absent")
    explained = "under any, someone who has no row on a step is absent then"
    command.add_argument("--mode", choices=["rounds", "time", "any"], help=explained)
    command.add_argument("-o", "--output", metavar="FILE", help="save the market as JSON, which needs no reading flags")
    command.add_argument("--dates", choices=["day-first", "month-first"], help="how to read a date such as 01/04/2027")
    command.set_defaults(after=None, max_weight=False, require=None, define=None)


def _solve(parent: Commands) -> None:
    command = _command(
        parent, commands.solve, "Decide whether a market can be kept fair.", "examples/figure-4.json --max-weight"
    )
    _market(command)
    _rules(command, least=True)
    _lookahead(command, least=True)
    command.add_argument("--horizon", type=int, metavar="T", help="this many steps, instead of for ever")
    command.add_argument("--engine", choices=["auto", "explicit", "sat", "z3"], default="auto", help="default: auto")
    command.add_argument("--count", action="store_true", help="count the fair schedules of each length")
    command.add_argument("--best", action="store_true", help="a fair schedule of greatest welfare, with a proved bound")
    command.add_argument("--no-longest", action="store_true", help="stop at any proof that the market cannot last")
    command.add_argument("--schedule", metavar="FILE", help="write the schedule as CSV")
    command.add_argument("--certificate", metavar="FILE", help="write the evidence for ef1 check")


def _audit(parent: Commands) -> None:
    command = _command(
        parent,
        commands.audit,
        "Find the first unfair step of a schedule.",
        "examples/figure-4.json examples/schedule.json",
    )
    _market(command)
    command.add_argument(
        "schedule", metavar="SCHEDULE", help="a table with step, left and right; a JSON list of steps; or a result"
    )
    command.add_argument("--schedule-sheet", metavar="NAME", help="the sheet to read, in the schedule's workbook")
    _rules(command)
    _measuring(command)


def _run(parent: Commands) -> None:
    command = _command(
        parent,
        commands.run,
        "Run an algorithm on a market, and audit it.",
        "two-agents examples/tutors.csv --steps 6",
    )
    command.add_argument("algorithm", metavar="ALGORITHM", help=_ALGORITHM)
    _market(command)
    _rules(command, None)
    _measuring(command)
    explained = "how many steps to make (default: all of a dynamic market's)"
    command.add_argument("--steps", "--horizon", type=int, metavar="T", help=explained)
    command.add_argument("--seed", type=int, help="make random picks instead of first ones")
    command.add_argument("--force", action="store_true", help="run outside the algorithm's assumptions")
    command.add_argument("--expand", action="store_true", help="turn the rounds into an EF2-over-time schedule")
    command.add_argument("-o", "--save", metavar="FILE", help="save the run, for ef1 report")
    command.add_argument("--schedule", metavar="FILE", help="write the schedule as CSV")


def _check(parent: Commands) -> None:
    command = _command(
        parent, commands.check, "Verify a certificate from the definitions.", "docs/certificates/time-4x4-124.json"
    )
    command.add_argument("certificate", metavar="CERTIFICATE", help="a file; - is standard input")


def _search(parent: Commands) -> None:
    command = _command(
        parent,
        commands.search,
        "Find a counterexample in a class, or prove that it has none.",
        "--size 4x4 --values 1,2,4 --mode time",
    )
    group = command.add_argument_group("items that arrive one at a time")
    group.add_argument("--agents", type=int, metavar="N", help="so many agents share the items; instead of --size")
    group.add_argument(
        "--items", metavar="T", help="exactly so many, or a range such as 3..7 (default: find the fewest that fail)"
    )
    group.add_argument("--latex", metavar="FILE", help="for a range of --items: also write the table in LaTeX")
    _structure_of_items(group)
    for flag in ("--one-sided", "--in-order"):  # as for a table of items; they lead to --agents
        group.add_argument(flag, action="store_true", help=argparse.SUPPRESS)
    _class(command, size_required=False, ranges=True, items=True)
    _lookahead(command, least=True)
    _rules(command, names=False)
    command.add_argument(
        "--within", metavar="E", help="with best- in --require: stop once the two bounds are so close (default 1/100)"
    )
    command.add_argument("--horizon", type=int, metavar="T", help="this many steps, instead of for ever")
    command.add_argument("--all", action="store_true", help="list every counterexample, up to renaming")
    command.add_argument("--certificate", metavar="FILE", help="write the evidence for ef1 check")
    command.add_argument("--out", metavar="DIR", help="keep the progress here; the same command then resumes")
    _cores(command)


def _census(parent: Commands) -> None:
    command = _command(
        parent, commands.census, "Decide every market of a class.", "--size 3x3 --values 0,1 --max-weight"
    )
    _class(command, dynamic=False)
    _rules(command, names=False)
    command.add_argument("--horizon", type=int, metavar="T", help="this many steps, instead of for ever")
    command.add_argument("--out", metavar="DIR", help="keep the progress here; the same command then resumes")
    command.add_argument("--impossible", metavar="FILE", help="write a market of each impossible class, as JSON Lines")
    _cores(command)


def _test(parent: Commands) -> None:
    command = _command(
        parent,
        commands.test,
        "Check an allocator of items, or a matching algorithm, on a whole class.",
        "examples/my_allocators/allocators.py:round_robin --agents 2..3 --items 1..4",
    )
    command.add_argument("algorithm", metavar="ALGORITHM", help=_ALGORITHM)
    group = command.add_argument_group("an allocator: allocate(v), or give(v, X) with --dynamic online")
    group.add_argument(
        "--agents", metavar="N", help="the function is an allocator, for so many agents or a range like 2..3"
    )
    group.add_argument("--items", metavar="T", help="so many items, or a range such as 1..6")
    _structure_of_items(group)
    group.add_argument("--keep-going", action="store_true", help="give an example of each kind of failure")
    _class(command, size_required=False, items=True)
    _lookahead(command, least=False)
    _rules(command, None)
    explained = "test on exactly these markets, instead of a class"
    command.add_argument("--markets", nargs="+", action="extend", metavar="FILE", help=explained)
    explained = "steps, or forever (default: one more than makes every pair; 8 at least)"
    command.add_argument("--horizon", type=_number_or("forever"), metavar="T", help=explained)
    command.add_argument(
        "--budget",
        type=int,
        metavar="CALLS",
        help="sample past this many calls (default 3,000,000; dynamic 1,000,000), "
        "or with --agents, past this many tables of one size (default 1,000,000)",
    )
    command.add_argument(
        "--samples", type=int, default=2000, metavar="N", help="random runs, or tables of each size (default 2000)"
    )
    command.add_argument("--seed", type=int, default=0, help="for sampling (default 0)")
    command.add_argument(
        "--step-timeout", type=float, default=5, metavar="SECONDS", help="a longer call is a hang (default 5)"
    )
    command.add_argument("-o", "--save", metavar="FILE", help="save a failure here (default: the temporary folder)")
    command.add_argument("--workers", type=int, metavar="N", help="processes for a long check (default: all cores)")
    command.add_argument("--replay", metavar="FILE", help="run a saved failure again, instead of a class")


def _export(parent: Commands) -> None:
    command = _command(
        parent,
        commands.export,
        "Write a question as DIMACS or SMT-LIB, or a certificate as a Coq proof.",
        "examples/figure-4.json --max-weight --horizon 3 -o q.cnf --proof q.drat",
    )
    _market(command)
    _rules(command)
    command.add_argument("--horizon", type=int, metavar="T", help="the number of steps, for a formula")
    command.add_argument("--format", choices=["dimacs", "smtlib"], help="default: smtlib for a .smt2 file, else dimacs")
    command.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="where to write; Name.v is Coq, and MARKET then a certificate",
    )
    command.add_argument("--proof", metavar="FILE", help="also write a DRAT proof, if there is no schedule")


def _report(parent: Commands) -> None:
    command = _command(
        parent,
        commands.report,
        "Draw a certificate, a saved run, a census, or a market's log.",
        "docs/certificates/time-4x4-124.json -o page.html",
    )
    explained = (
        "a certificate, a folder of them, a saved run or a census folder; with SCHEDULE, a market. - is standard input"
    )
    command.add_argument("source", metavar="SOURCE", help=explained)
    command.add_argument("schedule", nargs="?", metavar="SCHEDULE", help="a log, which is audited under these rules")
    command.add_argument("--schedule-sheet", metavar="NAME", help="the sheet to read, in the schedule's workbook")
    _reading(command)
    _rules(command)
    explained = "only who meets whom and when, with no ratings; SOURCE may also be a schedule by itself"
    command.add_argument("--rota", action="store_true", help=explained)
    explained = "further certificates, which become theorems of the same LaTeX document"
    command.add_argument("--also", nargs="+", action="extend", default=[], metavar="FILE", help=explained)
    explained = "draw one panel of the figure: market, schedule, envy, cases, cover, census or unfairness"
    command.add_argument("--panel", metavar="NAME", help=explained)
    command.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="ending in .html, .svg, .pdf, .png or .tex"
    )


def _supplement(parent: Commands) -> None:
    command = _command(
        parent,
        commands.supplement,
        "Turn a folder of certificates into a paper's supplement: LaTeX, Coq files, and a script that checks them.",
        "examples/theorems -o supplement",
    )
    command.add_argument("folder", metavar="FOLDER", help="a folder of certificates")
    command.add_argument("-o", "--output", required=True, metavar="DIR", help="the new folder")


def _generate(parent: Commands) -> None:
    command = _command(
        parent,
        commands.generate,
        "Write a seeded random market, or a counterexample.",
        "symmetric-binary --size 5x5 --seed 1",
        long=False,
    )
    command.add_argument("family", nargs="?", default="additive", choices=FAMILIES, help="default: additive")
    command.add_argument("--size", required=True, metavar="NxM", help="agents on each side, as in 4x4")
    command.add_argument("--values", metavar="V,V,...", help="default: 0,1 for binary families, else 0 to 10")
    command.add_argument("--steps", type=int, metavar="T", help="a dynamic market with this many profiles")
    command.add_argument("--seed", type=int, default=0, help="default 0")
    command.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def parser() -> Parser:
    description = "Formal verification and exhaustive search for fair repeated matching."
    root = _Parser(prog="ef1", description=description, epilog=_EXIT_CODES)
    root.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    parent = root.add_subparsers(required=True, metavar="COMMAND")
    for add in (
        _paper,
        _show,
        _solve,
        _audit,
        _run,
        _check,
        _search,
        _census,
        _test,
        _export,
        _report,
        _supplement,
        _generate,
    ):
        add(parent)
    for name, command in parent.choices.items():
        put_usual_flags_first(name, command)
    return root
