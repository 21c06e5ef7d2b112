"""Panels with a cell for each pair: values, and the steps of a schedule."""

from collections.abc import Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.image import AxesImage

from ...market.model.profile import SIDES
from .charts import SHADES, short
from .subject import Subject

_WRITTEN, _NAMED = 12, 32  # agents a side, up to which every cell has its text, and every agent its name
PROFILES_IN_A_ROW, _PROFILES = 3, 12


def _grid(
    axes: Axes, subject: Subject, side: int, shares: Sequence[Sequence[float]], texts: Sequence[Sequence[str]]
) -> AxesImage:
    """Rows are the agents of this side."""
    image = axes.imshow(shares, cmap=SHADES, vmin=0, vmax=1, interpolation="nearest")
    n, m = len(shares), len(shares[0])
    down, across = (range(0, count, -(-count // _NAMED)) for count in (n, m))
    labels = [short(subject.name(1 - side, k)) for k in across]
    axes.set_xticks(across, labels, rotation=90 * (max(map(len, labels)) * len(labels) > 22))
    axes.set_yticks(down, [short(subject.name(side, i)) for i in down])
    axes.tick_params(length=0, labelsize=9 if max(n, m) <= _WRITTEN else 6.5)
    axes.spines[:].set_visible(False)
    for i, row in enumerate(texts if max(n, m) <= _WRITTEN else ()):
        for k, text in enumerate(row):
            axes.text(k, i, short(text, 6), ha="center", va="center", fontsize=9 if max(n, m) <= 8 else 7)
    return image


def profiles_shown(subject: Subject) -> list[int]:
    """Those that an adversary uses come first."""
    assert subject.market
    used = sorted(set(subject.attack[1])) if subject.attack else range(len(subject.market.profiles))
    return list(used[:_PROFILES])


def market_grids(part: SubFigure, subject: Subject) -> None:
    assert subject.market
    market, shown = subject.market, profiles_shown(subject)
    least, top = subject.shades
    columns = min(len(shown), PROFILES_IN_A_ROW)
    places = list(part.subplots(-(-len(shown) // columns), 2 * columns, squeeze=False).flat)
    for axes, (number, side) in zip(places, ((number, side) for number in shown for side in (0, 1))):
        rows = market.profiles[number].sides[side]
        shares = [[subject.shade(value) for value in row] for row in rows]
        image = _grid(axes, subject, side, shares, [list(map(str, row)) for row in rows])
        which = {"steps": f"step {number + 1}: ", "menu": f"profile {number + 1}: "}.get(market.kind)
        axes.set_title(f"{which}{SIDES[side]}" if which else f"values of the {SIDES[side]} agents (rows)")
    for axes in places[2 * len(shown) :]:
        axes.set_axis_off()
    marks = sorted({0, *market.values}) if len(market.values) <= 5 else [least, Fraction(least + top, 2), top]
    key = part.colorbar(
        image, ax=places, shrink=0.8, label="value" if market.kind == "static" else "value to the row's agent"
    )
    for axes in places:
        axes.set_anchor("C")  # the key pulls them toward itself
    key.set_ticks([subject.shade(mark) for mark in marks], labels=[short(str(mark), 8) for mark in marks])
    if len(shown) < len(set(subject.attack[1]) if subject.attack else market.profiles):
        part.supxlabel(f"the first {len(shown)} profiles", fontsize=9)


def lasso_grids(part: SubFigure, subject: Subject) -> None:
    assert subject.played
    (n, m), shown = subject.played.size, subject.lassos[:4]
    places = list(part.subplots(1, len(shown), squeeze=False).flat)
    for number, (axes, (steps, _)) in enumerate(zip(places, shown), 1):
        times = [[[t for t, step in enumerate(steps, 1) if (i, k) in step] for k in range(m)] for i in range(n)]
        shares = [[min(cell, default=0) / len(steps) for cell in row] for row in times]
        image = _grid(axes, subject, 0, shares, [[",".join(map(str, cell)) for cell in row] for row in times])
        axes.set_title(f"schedule {number} of {len(subject.lassos)}")
    part.colorbar(image, ax=places, shrink=0.8, label="step that makes the pair").set_ticks(
        [0, 1], labels=["first", "last"]
    )
