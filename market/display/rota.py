"""A schedule as a rota: a row for each person, and a column for each step."""

from collections.abc import Callable
from typing import NamedTuple

from ..model.market import Market, item_name, profile_index, shows_decimals
from ..model.names import called
from ..model.rules import Rules
from ..model.schedule import Schedule
from ..model.values import Value, as_written, in_full, magnitude, simplest
from .tables import one_of, shaded_cell, side_by_side, text

_CELLS = 6000  # past which only the first steps are shown


class Meeting(NamedTuple):
    partner: str
    value: Value
    in_short: str  # for a small cell


class Rota(NamedTuple):
    """Of one side. The history comes first, and a total counts it too."""

    word: str
    people: dict[str, list[Meeting | None]]  # None for one who sits out, or meets a dummy
    totals: list[Value]
    history: int
    shown: int  # steps, with the history
    caption: str


def rotas(market: Market, rules: Rules, schedule: Schedule, most_steps: int) -> list[Rota]:
    """A side of items, which values nobody, gets none."""
    steps, found = [*rules.after, *schedule], list[Rota]()
    has_items = market.context.item_noun and rules.mode == "time"
    for side in (0,) if has_items else (0, 1):
        places = {name: k for k, name in enumerate(market.names[1 - side])}
        own = {name: i for i, name in enumerate(market.names[side])}
        people: dict[str, list[Meeting | None]] = {name: [None] * min(len(steps), most_steps) for name in own}
        totals: list[Value] = [0] * len(own)
        for t, step in enumerate(steps):
            values = market.profiles[profile_index(market, t)].sides[side]
            for name, partner in (pair[:: 1 - 2 * side] for pair in step):
                if name in own and partner in places:
                    totals[own[name]] += (value := values[own[name]][places[partner]])
                    if t < most_steps:
                        other = people[name][t]  # under --mode any
                        short, full = (item_name(market, t),) * 2 if has_items else (partner, called(partner))
                        if other:
                            short, full = f"{other.in_short}, {short}", f"{other.partner}, {full}"
                        people[name][t] = Meeting(full, value + (other.value if other else 0), short)
        has_values = any(any(row) for profile in market.profiles for row in profile.sides[side])
        if has_values or has_items or (side and not found):
            word, shown = "agent" if has_items else one_of(market.context.sides, side), min(len(steps), most_steps)
            caption = "what each agent gets" if has_items else f"whom each {word} meets"
            found.append(Rota(word, people, list(map(simplest, totals)), len(rules.after), shown, caption))
    return found


def schedule_html(market: Market, rules: Rules, schedule: Schedule, loop_from: int | None = None) -> str:
    if not schedule or market.kind == "menu":
        return ""
    top, length = magnitude(market.values), len(rules.after) + len(schedule)
    grids = rotas(market, rules, schedule, max(_CELLS // sum(market.size), 1))
    html, shown = (
        side_by_side(_html(rota, top, loop_from, as_written if shows_decimals(market) else in_full) for rota in grids),
        grids[0].shown,
    )
    return html if shown == length else f"{html}<p>The first {shown:,} of {length:,} steps. The totals are of all.</p>"


def _html(rota: Rota, top: Value, loop_from: int | None, amount: Callable[[Value], str]) -> str:
    ends = [
        min(end, rota.shown) for end in (rota.history, rota.shown if loop_from is None else rota.history + loop_from)
    ]
    spans = zip(
        ("history", "new steps" if rota.history else "step", "repeated for ever"), (0, *ends), (*ends, rota.shown)
    )
    parts = "".join(
        f'<th colspan="{end - begin}" style="text-align: center">{name}</th>'
        for name, begin, end in spans
        if end > begin
    )

    def cell(t: int, meeting: Meeting | None) -> str:
        content = (
            f'{text(meeting.partner)} <small style="display: block">(worth {amount(meeting.value)})</small>'
            if meeting
            else "\N{EN DASH}"
        )
        if t < rota.history:
            return f'<td style="background: rgba(128, 128, 128, 0.2); font-style: italic">{content}</td>'
        return shaded_cell(content, meeting.value if meeting else 0, top)

    numbers = "".join(f'<th scope="col">{t + 1}</th>' for t in range(rota.shown))
    rows = "".join(
        f'<tr><th scope="row">{text(called(name))}</th>{"".join(map(cell, range(rota.shown), row))}'
        f"<th>{amount(total)}</th></tr>\n"
        for (name, row), total in zip(rota.people.items(), rota.totals)
    )
    return (
        '<table class="rota" style="white-space: nowrap">'
        f"<caption>{text(rota.caption)}, and what that is worth to it</caption>\n"
        f'<tr><td></td>{parts}<td></td></tr>\n<tr><th scope="col">{text(rota.word)}</th>{numbers}<th>total</th></tr>\n'
        f"{rows}</table>"
    )
