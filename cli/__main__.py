from .entry import program

raise SystemExit(program())
