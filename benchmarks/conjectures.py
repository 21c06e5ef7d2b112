"""Tests under an assumption, and for all time."""

from measuring import EF1, HERE, process

ROTATE = f"{HERE.parent / 'examples/my_project/scheduler.py'}:rotate"


def conjectures():
    for algorithm, flags in (
        ("symmetric-cycles", "--size 3x3 --assume symmetric-cycles"),
        (ROTATE, "--size 3x3 --horizon forever"),
        ("two-agents", "--size 2x3 --values 0,1,2 --horizon forever"),
    ):
        seconds, _, told = process(*EF1, "test", algorithm, *flags.split())
        assert "; exhaustive: " in told
        yield f"{algorithm.rpartition(':')[2]} {flags}: {seconds:.1f} s"
