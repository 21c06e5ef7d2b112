"""The HTML page of a report: one file, with no script and nothing to fetch."""

from base64 import b64encode
from dataclasses import replace
from math import hypot

from ...market.display.rota import schedule_html
from ...market.display.tables import tables_html
from ...market.fairness.notions.notion import pair_compared
from ...market.model.market import item_name, tables_of
from ...market.statements.length_rows import text_lines
from ...market.support.result import printable
from ...verify.solving.explanations.three_groups import short_proof
from ...verify.solving.explanations.timeline import Moment
from .argument_text import Words, in_words
from .definitions import definitions
from .figure import Panel, branching_panels, chart_panels, drawing, lasso_panels, market_panels, schedule_panels
from .grids import profiles_shown
from .subject import Subject
from .templates import rendered

# So much keeps a page below a megabyte or two, and quick to open.
_GRAPHS, _GRAPH_AGENTS, _LISTED_STEPS, _PROFILES, _TABLE_AGENTS = 60, 12, 2000, 24, 100


def page(subject: Subject) -> str:
    small = subject.played is not None and max(subject.played.size) <= _GRAPH_AGENTS
    drawn = subject.moments[: _GRAPHS if small else 0]
    market = subject.market
    words = Words(subject.played) if subject.played else None
    examples = [replace(each, claim=each.headline) for each in subject.examples]  # the page has their headings
    shown = profiles_shown(subject, _PROFILES) if market and max(market.size) <= _TABLE_AGENTS else []
    return rendered(
        "page",
        f"{subject.headline}: {subject.rules}",
        subject=subject,
        lengths=text_lines(subject.lengths) if subject.lengths else (),
        values=tables_html(tables_of(market, shown), subject.top) if market and shown else "",
        profiles_shown=len(shown),
        rota=schedule_html(market, subject.rules, subject.schedule, subject.loop_from) if market else "",
        graphs=[_graph(subject, t, moment) for t, moment in enumerate(drawn)],
        listed=list(enumerate(subject.steps))[len(drawn) : _LISTED_STEPS],
        chart=image_of(chart_panels(subject)),
        branching=image_of(branching_panels(subject)),
        argument=in_words(subject.argument, words) if subject.argument and words else None,
        short_proof=short_proof(words.played, words.agent) if words and subject.kind == "refutation" else None,
        definitions=definitions(market, subject.rules) if market else (),
        lassos=image_of(lasso_panels(subject)),
        examples=[
            (each.headline, image_of(market_panels(each) + schedule_panels(each) + chart_panels(each)))
            for each in examples
        ],
    )


def image_of(panels: list[Panel]) -> str | None:
    return f"data:image/svg+xml;base64,{b64encode(drawing(panels, 'svg')).decode()}" if panels else None


def _graph(subject: Subject, t: int, moment: Moment) -> dict[str, object]:
    """The two sides as rows of dots. Matches run between the rows, and envy arcs outside them."""
    assert subject.played
    size, step, given = subject.played.size, subject.steps[t], subject.played.given
    item = given.context.item_noun and subject.rules.mode == "time" and item_name(given, len(subject.rules.after) + t)
    width, reach = 76 * max(*size, 3), 14 + 9 * max(size)
    spots = [[(width * (i + 0.5) / n, reach + 14 + 84 * side) for i in range(n)] for side, n in enumerate(size)]
    arcs, faults = [], []
    for comparison, gap in moment.items():
        if gap.envy <= 0:
            continue
        envy, allowance = Words(subject.played).amounts(gap)
        title = f"{subject.pair_text(comparison)}: envy {envy}, allowance {allowance}"
        if gap.unfair:
            faults.append(title)
        if comparison.rival is not None:
            side, i, j = pair_compared(comparison)
            (x1, y), (x2, _) = spots[side][i], spots[side][j]
            rise = (2 * side - 1) * (14 + 15 * abs(i - j) + 12 * (i > j))
            # Start and end on the rims of the dots.
            dx, dy = (9 * part / hypot((x2 - x1) / 2, rise) for part in ((x2 - x1) / 2, rise))
            path = f"M{x1 + dx:.0f},{y + dy:.0f} Q{(x1 + x2) / 2:.0f},{y + rise} {x2 - dx:.0f},{y + dy:.0f}"
            arcs.append({"path": path, "title": title, "unfair": gap.unfair})
    return {
        "width": width,
        "height": 2 * reach + 112,
        "agents": [
            (x, y, printable(item) if item and side else subject.name(side, i), 20 - 33 * side)
            for side in (0, 1)
            for i, (x, y) in enumerate(spots[side])
        ],
        "matches": [(*spots[0][i], *spots[1][k]) for i, k in step],
        "arcs": arcs,
        "text": subject.step_text(step, t),
        "faults": faults,
    }
