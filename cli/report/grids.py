"""Panels with a cell for each pair: values, and the steps of a schedule."""

from collections.abc import Sequence
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.image import AxesImage

from ...market.display.rota import rotas
from ...market.model.market import tables_of
from ...market.support.result import printable
from .charts import GREY, SHADES, short
from .subject import Subject

_WRITTEN, _NAMED = 12, 32  # agents a side, up to which every cell has its text, and every agent its name
TABLES_IN_A_ROW, _PROFILES = 6, 12  # that stay legible in a figure nine inches wide
_STEPS = 12  # further columns that a wide grid has room for


def _grid(
    axes: Axes,
    rows: Sequence[str],
    columns: Sequence[str],
    shares: Sequence[Sequence[float]],
    texts: Sequence[Sequence[str]],
) -> AxesImage:
    image = axes.imshow(shares, cmap=SHADES, vmin=-1, vmax=1, interpolation="nearest")
    n, m = len(shares), len(shares[0])
    down, across = (range(0, count, -(-count // _NAMED)) for count in (n, m))
    labels = [short(printable(columns[k])) for k in across]
    axes.set_xticks(
        across, labels, rotation=90 * (max(map(len, labels)) * len(labels) > 22 and max(map(len, labels)) > 2)
    )
    axes.set_yticks(down, [short(printable(rows[i])) for i in down])
    axes.tick_params(length=0, labelsize=9 if max(n, m) <= _WRITTEN else 6.5)
    axes.spines[:].set_visible(False)
    for i, row in enumerate(texts if n <= _WRITTEN and m <= _WRITTEN + _STEPS * (n < m) else ()):
        for k, text in enumerate(row):
            axes.text(k, i, short(printable(text), 8), ha="center", va="center", fontsize=9 if max(n, m) <= 8 else 7)
    return image


def profiles_shown(subject: Subject, most: int = _PROFILES) -> list[int]:
    """Only those that an adversary uses. A sequence of items is one table, and so can be longer."""
    assert subject.market
    used = sorted(set(subject.attack[1])) if subject.attack else range(len(subject.market.profiles))
    is_one_table = len(tables_of(subject.market, used[:2])) == 1
    return list(used[: 2 * most if is_one_table else most])


def market_grids(part: SubFigure, subject: Subject) -> None:
    assert subject.market
    market, shown = subject.market, profiles_shown(subject)
    tables = tables_of(market, shown)
    columns = min(len(tables), TABLES_IN_A_ROW)
    if not subject.claim:
        part.suptitle(subject.headline, fontsize=9)
    places = list(part.subplots(-(-len(tables) // columns), columns, squeeze=False).flat)
    for axes, table in zip(places, tables):
        shares = [[subject.shade(value) for value in row] for row in table.values]
        image = _grid(axes, table.rows, table.columns, shares, [list(map(table.amount, row)) for row in table.values])
        if len(tables) <= 2:  # numbers for names need a word
            axes.set(
                ylabel=("agent" if table.rows[0].isdigit() else ""),
                xlabel=("partner" if table.columns[0].isdigit() else ""),
            )
        axes.set_title(short(printable(table.caption), 70) if len(tables) <= 2 else fill(printable(table.caption), 18))
    for axes in places[len(tables) :]:
        axes.set_axis_off()
    least, top = min(0, *market.values), max(0, *market.values) if any(market.values) else 1
    marks = sorted({0, *market.values}) if len(market.values) <= 5 else sorted({least, 0, top})
    key = part.colorbar(image, ax=places, shrink=0.8, label="value to the row's agent")
    for axes in places:
        axes.set_anchor("C")  # the key pulls them toward itself
    key.set_ticks([subject.shade(mark) for mark in marks], labels=[short(str(mark), 8) for mark in marks])
    key.ax.set_ylim(subject.shade(least), subject.shade(top))
    if len(shown) < len(set(subject.attack[1]) if subject.attack else market.profiles):
        part.supxlabel(f"the first {len(shown)} {subject.nouns.pick}s", fontsize=9)


def schedule_grid(part: SubFigure, subject: Subject) -> None:
    """The rota of the first side."""
    assert subject.market
    rota, axes = rotas(subject.market, subject.rules, subject.schedule, _WRITTEN + _STEPS)[0], part.subplots()
    shares = [[subject.shade(each.value) if each else 0 for each in row] for row in rota.people.values()]
    texts = [[each.in_short if each else "" for each in row] for row in rota.people.values()]
    _grid(axes, list(rota.people), [str(t + 1) for t in range(rota.shown)], shares, texts)
    notes, length = ["step"], rota.history + len(subject.schedule)
    if rota.history:
        notes.append(f"those up to {rota.history} are history")
        axes.axvline(min(rota.history, rota.shown) - 0.5, color=GREY, linewidth=2)
    if subject.loop_from is not None:
        notes.append(f"those from {subject.number(subject.loop_from)} to {length} repeat for ever")
    if rota.shown < length:
        notes.append(f"the first {rota.shown} of {length} are shown")
    axes.set(aspect="auto", xlabel="; ".join(notes), title=f"{printable(rota.caption)}, shaded by value")
    axes.set_ylabel(printable(rota.word))


def lasso_grids(part: SubFigure, subject: Subject) -> None:
    assert subject.played
    (n, m), shown = subject.played.size, subject.lassos[:4]
    places = list(part.subplots(1, len(shown), squeeze=False).flat)
    for number, (axes, (steps, _)) in enumerate(zip(places, shown), 1):
        times = [[[t for t, step in enumerate(steps, 1) if (i, k) in step] for k in range(m)] for i in range(n)]
        shares = [[min(cell, default=0) / len(steps) for cell in row] for row in times]
        image = _grid(
            axes, *subject.played.names, shares, [[",".join(map(str, cell)) for cell in row] for row in times]
        )
        axes.set_title(f"schedule {number} of {len(subject.lassos)}")
    key = part.colorbar(image, ax=places, shrink=0.8, label="step that makes the pair")
    key.set_ticks([0, 1], labels=["first", "last"])
    key.ax.set_ylim(0, 1)
