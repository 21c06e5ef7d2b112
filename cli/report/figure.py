"""The figure of a report, by matplotlib."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from io import BytesIO
from textwrap import fill
from typing import NamedTuple

from matplotlib.figure import Figure, SubFigure

from ...market.model.market import tables_of
from ...market.support.errors import InputError, shown
from ...market.support.result import printable
from .branching import MOST_STATES, adversary_tree, dying_out
from .charts import envy_chart, histogram
from .grids import TABLES_IN_A_ROW, lasso_grids, market_grids, profiles_shown, schedule_grid
from .plotting import plain_style
from .subject import Subject

_STYLE = {
    "text.parse_math": False,  # names are text
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "ef1",
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_NO_DATES: dict[str, dict[str, None] | None] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": None}


class Panel(NamedTuple):
    draw: Callable[[SubFigure], None]
    height: float = 2.7  # inches


def market_panels(subject: Subject) -> list[Panel]:
    if not subject.market:
        return []
    tables = len(tables_of(subject.market, profiles_shown(subject)))
    height = 1.8 * -(-tables // TABLES_IN_A_ROW) if tables > 2 else 2.5 if max(subject.market.size) <= 8 else 4
    return [Panel(partial(market_grids, subject=subject), height)]


def schedule_panels(subject: Subject) -> list[Panel]:
    if not (subject.market and subject.schedule):
        return []
    return [Panel(partial(schedule_grid, subject=subject), min(0.9 + 0.28 * subject.market.size[0], 4.5))]


def branching_panels(subject: Subject) -> list[Panel]:
    if subject.attack and len(subject.attack[0]) <= MOST_STATES:
        return [Panel(partial(adversary_tree, subject=subject), 2.2 if len(subject.attack[0]) <= 8 else 5.5)]
    if not subject.argument:
        return []
    tallest = max(map(len, subject.argument.levels))
    return [Panel(partial(dying_out, subject=subject), 1.6 + 0.3 * min(max(tallest, 3), 12))]


def chart_panels(subject: Subject) -> list[Panel]:
    return ([Panel(partial(envy_chart, subject=subject))] if any(subject.moments) else []) + (
        [Panel(partial(histogram, subject=subject))] if subject.histogram else []
    )


def lasso_panels(subject: Subject) -> list[Panel]:
    return [Panel(partial(lasso_grids, subject=subject), 2.3)] if subject.lassos else []


def one_panel(panels: Mapping[str, list[Panel]], name: str, kind: str) -> bytes:
    if not panels.get(name):
        found = ", ".join(each for each in panels if panels[each])
        raise InputError(f"this report has no panel {shown(name)}; {f'it has {found}' if found else 'it has none'}")
    return drawing(panels[name], kind, is_cropped=True)


def figure(subject: Subject, kind: str, panel: str | None = None) -> bytes:
    """PDF and SVG are for a paper, which has its own captions. PNG carries the claim, unless it has one panel."""
    if panel is not None:
        named = {
            "market": market_panels(subject),
            "schedule": schedule_panels(subject),
            "census" if subject.histogram else "envy": chart_panels(subject),
            "cases": branching_panels(subject),
            "cover": lasso_panels(subject),
        }
        return one_panel(named, panel, kind)
    course = branching_panels(subject) or schedule_panels(subject) + chart_panels(subject)
    panels = market_panels(subject) + course + lasso_panels(subject)
    for example in subject.examples[:1]:
        panels += market_panels(example) + chart_panels(example)
    return drawing(panels, kind, subject.claim if kind == "png" or not panels else None)


def drawing(panels: Sequence[Panel], kind: str, title: str | None = None, *, is_cropped: bool = False) -> bytes:
    heights = [panel.height for panel in panels] or [0.2]
    with plain_style(_STYLE):
        drawn = Figure(figsize=(9, sum(heights) + 0.5 * bool(title)), layout="constrained")
        if title:
            drawn.suptitle(fill(printable(title), 110), fontsize=10)
        for panel, part in zip(panels, drawn.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]):
            panel.draw(part)
        output = BytesIO()
        drawn.savefig(
            output, format=kind, dpi=160, metadata=_NO_DATES[kind], bbox_inches="tight" if is_cropped else None
        )
    return output.getvalue()
