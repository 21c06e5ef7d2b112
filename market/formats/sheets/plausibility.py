"""The one test that every reading of a sheet must pass, whatever its layout, and every piece of advice too.

When both sides rate each other, the names must agree, and a wrong reading shows in that. With one side's ratings,
almost any table can be read somehow. So a name that nothing confirms must look like a name: not like the values, a
list, a sentence or a placeholder. And no agent may be a summary of the others, even if both sides have it.

A reading that fails is refused. One that passes while another is plausible too is kept, with a *doubt*: a warning
that names the other reading, and that the verdict and its JSON repeat.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from statistics import median
from typing import NamedTuple

from ...model.names import essence
from ...model.values import NUMBER, Value
from ...support.errors import first_few, shown
from ..cells import is_a_formula, is_value
from .grid import cell_name
from .headers import are_of_one_series
from .lists import list_separator
from .ratings import Key, Ratings
from .reading import Reading, Remedy, Unread, as_flags

_PLACEHOLDER = re.compile(
    r"(?i)[-_=?.*/\s\N{EN DASH}\N{EM DASH}]+|:?-+:?|unnamed: ?\d+.*|\.\.\.\d+|#?n/a|null|none|nobody|no one|tb[ad]|"
    r"no (\w+ )?(preference|choice|answer)|don.t (care|mind|know)|any(one|thing)?|select\W*|"
    r"(open-ended )?response|other \(please specify\)|\((blank|empty)\)|(?-i:nan|NaN)"
)
_ANSWERS = ("yes", "no", "true", "false", "maybe", "ifneedbe", "never")
_SENTENCE = re.compile(r"(I|We|It|They|My|Because)('\w+)? [a-z].*|(i|we|it|because) .*|.* [a-z]\w*( .*)?\?")
_ALWAYS_A_SUMMARY = re.compile(r"(?i)(grand ?)?totals?:?|(sum|average|mean):?")
_SUMMARY_WORD = (
    r"(sub)?totals?|sums?|averages?|avg\.?|means?|median|overall|gesamt|summe|mittelwert|somme|moyenne|suma|promedio|"
    r"totaal|totale|all|every(one|body)|combined|together|\N{GREEK CAPITAL LETTER SIGMA}|\\sum|\\sigma"
)
_MAYBE_A_SUMMARY = re.compile(rf"(?i)(.* )?({_SUMMARY_WORD})([ :].*)?")
_ONLY_A_SUMMARY = re.compile(
    rf"(?i)((grand|class|group|team|row|column|overall) )?({_SUMMARY_WORD})( "
    r"(scores?|points|ratings?|values?|agents))?:?"
)
_MAYBE_NO_AGENT = re.compile(
    r"(?i)count|std\.? ?dev|stdev|variance|m(in|ax)imum|prices?|weights?|budget|mms|share|[wpb]_i"
)
_A_RANGE = re.compile(r"[a-zA-Z]_?\d+ ?(--|\N{EN DASH}) ?[a-zA-Z]_?\d+")
_AN_AGENT, _AN_ITEM = re.compile(r"(?i)(agent|player)[ _]?\w"), re.compile(r"(?i)(good|item|chore|[go])[ _]?\d+")
# A row of random small numbers is now and then the sum of the others in two columns, and hardly ever in five.
_SUMS_TO_DOUBT, _SUMS_TO_REFUSE = 2, 5
_MOST_SUSPECTS = 10  # of a side, so that the test stays linear in the size of the sheet
Found = Mapping[Key, tuple[int, Value | None]]


class _Oddity(NamedTuple):
    name: str
    cause: str


def doubts_about(
    parts: Sequence[Ratings],
    found: Found,
    raters: Sequence[Collection[str]],
    rated: Sequence[Collection[str]],
    reading: Reading,
) -> list[str]:
    """Refuses a reading that is not plausible. `raters` and `rated` have the names of each side."""
    doubts = [doubt for part in parts for doubt in part.doubts]
    cells = {each.value for part in parts for each in part.given}
    words = {*map(essence, reading.scale), *(essence(cell) for cell in cells if len(cell) > 1 and cell[0].isalpha())}
    names = [list({**dict.fromkeys(raters[side]), **dict.fromkeys(rated[side])}) for side in (0, 1)]
    named = [side for side in (0, 1) if not all(side in part.numbered for part in parts)]
    is_cross_checked = parts[0].layout != "a row per pair"
    for side in named:
        unconfirmed = [n for n in names[side] if not (is_cross_checked and n in raters[side] and n in rated[side])]
        for oddity in oddities(unconfirmed, words):
            raise _refusal(parts, oddity)
    summaries = [[name for name in _suspects(names[side]) if side in named] for side in (0, 1)]
    evidence = {(side, name): _sums(found, names, side, name) for side in (0, 1) for name in summaries[side]}
    for (side, name), sums in evidence.items():
        has_a_row = any(name == agent for part in parts for _, _, agent in part.agents)
        is_only_that, is_confirmed = _ONLY_A_SUMMARY.fullmatch(name), name in raters[side] and name in rated[side]
        adds_up = may_be_a_summary(name) and _sums_up(found, names, side, name)
        if (
            (has_a_row and _ALWAYS_A_SUMMARY.fullmatch(name))
            or (is_only_that and adds_up)
            or min(sums, evidence.get((1 - side, name), 0)) >= _SUMS_TO_DOUBT  # a row and a column of one name
            or sums >= _SUMS_TO_REFUSE
        ):
            raise _refusal(parts, _Oddity(name, "a summary of the others"))
        is_called_oddly = not is_confirmed and (is_only_that or _MAYBE_NO_AGENT.fullmatch(name))
        if adds_up or is_called_oddly or sums >= _SUMS_TO_DOUBT:
            kind = "an item" if side and reading.one_sided else "an agent"
            doubts.append(
                f"{shown(name)} was read as {kind}; if it only sums up or describes the others, {_removal(parts, name)}"
            )
    if all(map(_AN_ITEM.fullmatch, names[0])) and all(map(_AN_AGENT.fullmatch, names[1])) and reading.one_sided:
        doubts.append(f"{first_few(names[0], 2)} were read as the agents; if they are the items, transpose the table")
    return doubts


def oddities(names: Sequence[str], words: Collection[str] = ()) -> Iterator[_Oddity]:
    """Those of one side's names that do not look like names. `words` are the essences of the values that are words."""
    yield from (_Oddity(name, "a placeholder") for name in names if _PLACEHOLDER.fullmatch(name))
    yield from (_Oddity(name, "a formula") for name in names if "\\" in name and is_a_formula(name))
    yield from (_Oddity(name, "a piece of code") for name in names if _is_code(name))
    yield from (_Oddity(name, "a list of several names") for name in names if _A_RANGE.fullmatch(name) or " = " in name)
    answers = [name for name in names if essence(name) in words or essence(name) in _ANSWERS or _is_a_share(name)]
    if 2 * len(answers) >= len(names) > 0:
        yield _Oddity(answers[0], "a value")
    decimals = [name for name in names if NUMBER.fullmatch(name) and not re.fullmatch(r"\d+(\.0*)?|\d{4}\.\d+", name)]
    if decimals and not (len(decimals) == len(names) > 1 and decimals == sorted(decimals)):  # as sections are numbered
        yield _Oddity(decimals[0], "a value")
    if separator := list_separator(names, set(map(essence, names))):
        yield _Oddity(next(name for name in names if separator in name), "a list of several names")
    if len(names) > 1 == len({frozenset(name.split()) for name in names}) and len(names[0].split()) > 2:
        yield _Oddity(names[0], "a list of several names")
    sentences = [name for name in names if _SENTENCE.fullmatch(name)]
    if sentences and any(len(name.split()) < 3 and name not in sentences for name in names):
        yield _Oddity(sentences[0], "a sentence")


def may_be_a_summary(name: str) -> bool:
    return bool(_MAYBE_A_SUMMARY.fullmatch(name))


def _is_code(name: str) -> bool:
    """A list that was cut at its commas leaves brackets without their partners, beside numbers."""
    is_cut = any(name.count(opening) != name.count(closing) for opening, closing in ("()", "[]", "{}"))
    return is_cut and bool(re.search(r"[(\[{]-?[\d.]+$|^-?[\d.]+[)\]}]+;?$", name))


def _is_a_share(name: str) -> bool:
    return name.endswith("%") and is_value(name)


def _suspects(names: list[str]) -> list[str]:
    """Those that are called like a summary, and the last unless it belongs to a series such as g1, g2, g3."""
    last = [] if len(names) < 3 or are_of_one_series(names) else names[-1:]
    called_so = (name for name in names if may_be_a_summary(name) or _MAYBE_NO_AGENT.fullmatch(name))
    return list(dict.fromkeys([*last, *islice(called_so, _MOST_SUSPECTS)]))


def _beside_the_others(
    found: Found, names: Sequence[list[str]], side: int, name: str
) -> Iterator[tuple[Value, list[Value]]]:
    """On the first step: each rating that this agent gives or gets, with the like ratings of the rest of its side."""
    others = [other for other in names[side] if other != name and not _ONLY_A_SUMMARY.fullmatch(other)]
    for partner in names[1 - side]:
        for gives in (True, False):
            keys = ((0, side, each, partner) if gives else (0, 1 - side, partner, each) for each in (name, *others))
            if (own := found.get(next(keys), (0, None))[1]) is not None:
                yield own, [value for key in keys if (value := found.get(key, (0, None))[1]) is not None]


def _sums(found: Found, names: Sequence[list[str]], side: int, name: str) -> int:
    """If all its ratings are the sums of the others': how many different sums of several numbers those are."""
    telling = set()
    for own, others in _beside_the_others(found, names, side, name):
        if own != sum(others):
            return 0
        telling.update([tuple(sorted(others))] * (sum(map(bool, others)) > 1))
    return len(telling)


def _sums_up(found: Found, names: Sequence[list[str]], side: int, name: str) -> bool:
    """Whether most of its ratings are the sum, the rounded mean or the median of the others', or have none beside."""
    agrees = [
        not others
        or own in (sum(others), median(map(Fraction, others)))
        or abs(own - Fraction(sum(others), len(others))) <= _rounding(own)
        for own, others in _beside_the_others(found, names, side, name)
    ]
    return len(names[side]) > 1 and 4 * sum(agrees) >= 3 * len(agrees) > 0


def _rounding(value: Value) -> Fraction:
    return Fraction(1, 2 if value.denominator == 1 else 20)


def _place(parts: Sequence[Ratings], name: str) -> tuple[Ratings, int, int]:
    """The sheet, line and column of a cell that has this name."""
    for is_whole, part in product((True, False), parts):
        for line, cells in [(part.sheet.line, part.sheet.header), *part.rows]:
            for at in sorted(part.used):
                if at < len(cells) and (essence(cells[at]) == essence(name) if is_whole else name in cells[at]):
                    return part, line, at
    return parts[0], parts[0].sheet.line, min(parts[0].used)


def _removal(parts: Sequence[Ratings], name: str) -> str:
    part, line, at = _place(parts, name)
    return f"add {as_flags({'ignore': [part.sheet.header[at]]})}" if line == part.sheet.line else "remove its row"


def _refusal(parts: Sequence[Ratings], oddity: _Oddity) -> Unread:
    part, line, at = _place(parts, oddity.name)
    remedies: list[Remedy] = []
    if oddity.cause == "a value":
        remedies = [{"no_header": True} if line == part.sheet.line else {"no_names": True}]
    elif oddity.cause in ("a formula", "a piece of code", "a list of several names"):
        remedies = []
    elif line == part.sheet.line or (part.is_lists and oddity.cause == "a sentence" and at in part.values):
        remedies = [{"ignore": [part.sheet.header[at]]}]
    return Unread(
        f"line {line}{part.where}: {shown(oddity.name)} looks like {oddity.cause}, where a name belongs "
        f"(cell {cell_name(line, at)}); remove it, or rename it if it really is an agent or an item",
        *remedies,
    )
