"""The one error for bad input, notices, and the wording that messages share."""

import logging
from collections.abc import Sequence

OUTSIDE_THE_MODEL = 'see "Outside the model" in docs/certify/markets.md'
notice = logging.getLogger("ef1").warning  # for what a user should know, and that is no result

Counts = int | str | range


class InputError(ValueError):
    """A file or argument is wrong. The message names the cause and the place."""


def shown(thing: object) -> str:
    """A user's text or value, quoted and cut to fit in a message."""
    text = repr(thing)
    return text if len(text) <= 60 else text[:57] + "..."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "es" if noun.endswith(("ss", "ch")) else "s")


def first_few(things: Sequence[str], most: int = 4) -> str:
    more = f" and {len(things) - most:,} more" if len(things) > most else ""
    return ", ".join(map(shown, things[:most])) + more


def in_a_row(parts: Sequence[str]) -> str:
    return " and ".join(parts) if len(parts) < 3 else f"{', '.join(parts[:-1])}, and {parts[-1]}"


def span(horizon: int | None, noun: str = "step") -> str:
    return "for ever" if horizon is None else f"for {counted(horizon, noun)}"


def whole_number(number: object, name: str, least: int, most: int) -> int:
    """`number` as an int, which must lie in the given range."""
    if isinstance(number, bool) or not hasattr(number, "__index__") or not least <= number.__index__() <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {shown(number)}")
    return int(number.__index__())


def range_of(given: Counts, flag: str, least: int, most: int) -> range:
    ends = [end.strip() for end in given.split("..")] if isinstance(given, str) else []
    if isinstance(given, range):
        counts = given
    elif hasattr(given, "__index__"):
        counts = range(only := whole_number(given, flag, least, most), only + 1)
    elif len(ends) in (1, 2) and all(end.isascii() and end.isdigit() and len(end) < 10 for end in ends):
        counts = range(int(ends[0]), int(ends[-1]) + 1)
    else:
        raise InputError(f"{flag} is a number, or a range such as '{least}..{least + 2}', not {shown(given)}")
    if not counts:
        raise InputError(f"{flag} {given} is empty: a range goes from the least number to the greatest")
    for end in counts[0], counts[-1]:
        whole_number(end, flag, least, most)
    return counts
