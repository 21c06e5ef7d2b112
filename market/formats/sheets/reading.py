"""The flags that say how to read a sheet, and the error that advises others."""

import re
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

from ...model.names import essence
from ...model.profile import Side
from ...model.step_labels import DateOrder
from ...model.values import Value, exact
from ...support.errors import InputError, shown
from ..cells import is_value

LONG = ("side", "agent", "partner", "value")
ROLES = (*LONG, "left", "right", "left_value", "right_value", "step")
ROLES_IN_A_LOG = ("step", "left", "right")
Remedy = dict[str, Any]  # other values for some fields of a `Reading`
Where = str | Iterable[str] | Mapping[str, object] | None


@dataclass(frozen=True)
class Reading:
    columns: Mapping[str, str] = field(default_factory=dict)  # the header of each role
    where: Mapping[str, set[str]] = field(default_factory=dict)  # the values that each header may have
    ignore: tuple[str, ...] = ()
    scale: Mapping[str, Value] = field(default_factory=dict)
    missing: Value | None = None
    symmetric: bool = False
    ranks: bool = False
    signed: bool = False
    latest: bool = False
    one_sided: bool = False
    side: Side | None = None  # if only its values matter
    has_absences: bool = False  # an agent with no row on a step is absent then
    has_another_mode: bool = False  # than `any`, which it would thus be of no use to advise
    no_header: bool = False
    no_names: bool = False
    dates: DateOrder | None = None
    where_flag: str = "--where"  # as a message calls it

    @property
    def name_for_no_row(self) -> str:
        """Under which a profile notes who has none."""
        return "absent" if self.has_absences else "without_rows"

    @property
    def needs_only_left(self) -> bool:
        return self.one_sided or (self.side == "left" and not self.symmetric)

    def is_value(self, cell: str) -> bool:
        """Or a gap."""
        return is_value(cell) or (bool(self.scale) and essence(cell) in map(essence, self.scale))


class Unread(InputError):
    """With flags that answer its cause. They follow the message, unless the whole layout seems to be another."""

    def __init__(self, message: str, flags: Remedy | None = None, condition: str = "") -> None:
        super().__init__(message)
        self.advice = f"{condition and '; '}{condition}: try {as_flags(flags)}" if flags else ""


def placed(place: str, error: InputError) -> Unread:
    moved = Unread(f"{place}: {error}")
    moved.advice = getattr(error, "advice", "")
    return moved


def checked_order(dates: DateOrder | None) -> DateOrder | None:
    if dates not in (None, *get_args(DateOrder)):
        raise InputError(f"--dates is day-first or month-first, not {shown(dates)}")
    return dates


def parse_scale(scale: str | Mapping[str, object] | None) -> dict[str, Value]:
    """From text such as `Very keen=2,Keen=1`. A word may have commas."""
    if isinstance(scale, str) and re.fullmatch(r"[^=]+=[^,=]+(,[^=]+=[^,=]+)*,?", scale):
        entries: Iterable[tuple[object, object]] = re.findall(r"([^=]+)=([^,=]+),?", scale)
    elif isinstance(scale, Mapping | None):
        entries = (scale or {}).items()
    else:
        raise InputError(f"--scale takes WORDS=VALUE,..., as in 'Very keen=2,Keen=1,Not keen=0', not {shown(scale)}")
    try:
        values = [(str(words).strip(), exact(value)) for words, value in entries]
    except InputError as error:
        raise InputError(f"--scale: {error}") from None
    if len({essence(words) for words, _ in values}) < len(values):
        raise InputError("--scale gives the same words twice")
    return dict(values)


def parse_ignore(ignore: str | Iterable[str] | None) -> tuple[str, ...]:
    if not isinstance(ignore, Iterable | None):
        raise InputError(f"ignore is a header or a list of them, not {shown(ignore)}")
    return (ignore,) if isinstance(ignore, str) else tuple(map(str, ignore or ()))


def parse_columns(columns: str | Mapping[str, str] | None) -> dict[str, str]:
    """The header of each role, from text such as `side=gender,agent=iid`. A header may have commas."""
    if isinstance(columns, str):
        parts = [part.partition("=") for part in re.split(r",(?=[^,=]*=|\s*$)", columns)]
        columns = {role.strip().lower().replace("-", "_"): header for role, _, header in parts}
        if len(columns) < len(parts):
            raise InputError("--columns names a role twice")
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns is text such as 'side=gender,agent=iid', or a dict, not {shown(columns)}")
    headers = {role: str(header) for role, header in (columns or {}).items()}
    for role, header in headers.items():
        if role not in ROLES or not header.strip():
            raise InputError(f"--columns takes ROLE=HEADER for the roles {', '.join(ROLES)}; {shown(role)} is not that")
    if headers.keys() & {"left", "right", "left_value", "right_value"} and headers.keys() & {
        "side",
        "agent",
        "partner",
    }:
        raise InputError("--columns mixes the roles of a row per pair (left, right) with side, agent or partner")
    return headers


def parse_where(where: Where, flag: str = "--where") -> dict[str, set[str]]:
    """The values that each header may have."""
    if isinstance(where, Mapping):
        return {str(header): {str(value)} for header, value in where.items()}
    wanted: dict[str, set[str]] = {}
    for condition in where or () if isinstance(where, Iterable | None) and not isinstance(where, str) else [where]:
        header, equals, value = str(condition).partition("=")
        if not equals or not header.strip():
            raise InputError(f"{flag} takes HEADER=VALUE, not {shown(condition)}")
        wanted.setdefault(header, set()).add(value)
    return wanted


def as_flags(remedy: Remedy) -> str:
    """To be pasted into a shell."""
    words: list[str] = []
    for name, value in remedy.items():
        flag = f"--{name.replace('_', '-')}"
        if name in ("columns", "scale"):
            words += [flag, ",".join(f"{key}={each}" for key, each in value.items())]
        elif name == "where":
            words += [word for header, kept in value.items() for word in (flag, f"{header}={min(kept)}")]
        elif name == "ignore":
            words += [word for each in value for word in ([f"{flag}={each}"] if each[:1] == "-" else [flag, each])]
        else:
            words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words)
