"""Users' text, made safe to show."""

from html import escape

from .result import Result


def printable(line: str) -> str:
    """Control characters in users' names are spelled out, so that a terminal cannot obey them."""
    return line if line.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def as_text(result: Result) -> str:
    return "\n".join(map(printable, [result.summary(), *result.details()]))


def as_html(result: Result) -> str:
    return "<p><b>{}</b></p><pre>{}</pre>".format(escape(result.summary()), escape("\n".join(result.details())))
