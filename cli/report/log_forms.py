"""A log's report as a page, as a figure and in LaTeX."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from ...market.fairness.notions.notion import Gap
from ...market.support.result import printable
from .charts import BLUE, RED, drawn_unit, envy_courses
from .figure import Panel, drawing, one_panel
from .latex_text import paragraph, programs, table, text
from .log import Log
from .page import image_of
from .templates import rendered


def _over_time(part: SubFigure, log: Log) -> None:
    steps = log.measures.findings.steps
    unit = drawn_unit(judged.worst_excess for judged in steps)
    excess = "worst excess" if unit == 1 else "worst excess (the greatest is 1)"
    series = {
        "agents treated unfairly": [float(judged.unfair_agents) for judged in steps],
        excess: [float(Fraction(judged.worst_excess, unit)) for judged in steps],
    }
    if log.measures.least_up_to is not None:
        series[f"least k: {log.nouns.many} that must be removed"] = [judged.least_up_to or 0 for judged in steps]
    for axes, (title, heights) in zip(part.subplots(1, len(series)), series.items()):
        colour = RED if any(judged.unfair_agents for judged in steps) else BLUE
        axes.plot(
            [judged.step for judged in steps], heights, color=colour, marker=("o" if len(steps) < 40 else ""), ms=3
        )
        top = max(heights) or 1
        axes.set(title=title, xlabel=_along(log), ylim=(-0.04 * top, 1.08 * top))
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=title != excess))
    _with_dates(part, log)


def _courses(part: SubFigure, courses: Sequence[tuple[str, Sequence[Gap]]], log: Log) -> None:
    envy_courses(part, courses, start=0, along=_along(log))
    _with_dates(part, log)


def _along(log: Log) -> str:
    return "date" if log.is_dated else "step"


def _with_dates(part: SubFigure, log: Log) -> None:
    """In place of the numbers of the steps: the first, the last, and one between them."""
    last = len(log.measures.steps)
    dated = [step for step in range(1, last + 1) if log.measures.date(step)] if log.is_dated else []
    for axes in part.axes if dated else ():
        steps = sorted({dated[0], dated[len(dated) // 2], last})
        labels = [re.sub(r"[T ](?=\d+:)", "\n", printable(log.measures.date(step) or "")) for step in steps]
        axes.set_xticks(steps, labels, fontsize="x-small", parse_math=False)


def _time_panels(log: Log) -> list[Panel]:
    return [Panel(partial(_over_time, log=log), 2.4)] if log.measures.findings.steps else []


def _pair_panels(log: Log) -> list[Panel]:
    courses = log.courses()
    return [Panel(partial(_courses, courses=courses[at : at + 3], log=log)) for at in range(0, len(courses), 3)]


def log_page(log: Log) -> str:
    over_time, pairs = image_of(_time_panels(log)), image_of(_pair_panels(log))
    return rendered("log", f"{log.headline}: {log.measures.rules}", log=log, over_time=over_time, pairs=pairs)


def log_figure(log: Log, kind: str, panel: str | None = None) -> bytes:
    if panel is not None:
        return one_panel({"unfairness": _time_panels(log), "envy": _pair_panels(log)}, panel, kind)
    panels = _time_panels(log) + _pair_panels(log)[:1]
    return drawing(panels, kind, log.claim if kind == "png" or not panels else None)


def log_latex(log: Log) -> str:
    blocks = [paragraph(line) for line in (log.claim, " ".join(log.measures.overview()), log.definitions)]
    blocks += programs(log.own_definitions)
    for caption, header, rows, names in (log.agents(), log.steps()):
        columns = "".join("l" if at in names else "r" for at in range(len(header)))
        blocks += [f"{paragraph(caption)}\n{{\\scriptsize\\noindent{table(columns, header, rows)}\\par}}"] * bool(rows)
    return f"% {text(log.claim)}\n" + "\n\n\\medskip\n".join(blocks) + "\n"
