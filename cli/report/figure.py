"""The figure of a report, by matplotlib."""

from fractions import Fraction
from io import BytesIO
from textwrap import fill

from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from ...market.model.profile import SIDES
from ...market.model.values import Value
from ...market.support.display import printable
from ...verify.timeline import tightest_pairs
from .plotting import plain_style
from .subject import Subject

_BLUE, _GREY, _RED = "#1f5fa8", "#7a8494", "#c62828"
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


def figure(subject: Subject, kind: str, *, alone: bool = True) -> bytes:
    """Alone, it has the claim and the market too; on a page those stand beside it."""
    with plain_style(_STYLE):
        with_market = alone and subject.market is not None and subject.market.kind == "static"
        rows = [_market] * with_market + [_envy] * any(subject.moments)
        rows += [_histogram] * bool(subject.histogram) + [_lassos] * bool(subject.lassos)
        drawn = Figure(figsize=(9, 0.7 + 2.7 * len(rows)), layout="constrained")
        if alone:
            drawn.suptitle(fill(printable(subject.claim), 110), fontsize=10)
        for draw, part in zip(rows, drawn.subfigures(max(len(rows), 1), 1, squeeze=False)[:, 0]):
            draw(part, subject)
        output = BytesIO()
        drawn.savefig(output, format=kind, dpi=160, metadata=_NO_DATES[kind])
    return output.getvalue()


def _short(name: str, most: int = 14) -> str:
    return name if len(name) <= most else name[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"


def _market(part: SubFigure, subject: Subject) -> None:
    assert subject.market
    top = max(subject.market.values) or 1
    for side, (axes, rows) in enumerate(zip(part.subplots(1, 2), subject.market.profiles[0].sides)):
        axes.imshow([[float(Fraction(v, top)) for v in row] for row in rows], cmap="Blues", vmin=0, vmax=1.7)
        axes.set_title(f"{SIDES[side]} agents (rows) value their partners")
        axes.spines[:].set_visible(False)
        if max(subject.market.size) <= 12:
            labels = [_short(subject.name(1 - side, k)) for k in range(len(rows[0]))]
            axes.set_xticks(range(len(labels)), labels, rotation=45 * (max(map(len, labels)) > 3))
            axes.set_yticks(range(len(rows)), [_short(subject.name(side, i)) for i in range(len(rows))])
            for i, row in enumerate(rows):
                for k, value in enumerate(row):
                    axes.text(k, i, _short(str(value), 6), ha="center", va="center")


def _envy(part: SubFigure, subject: Subject) -> None:
    assert subject.played
    pairs, times = tightest_pairs(subject.moments, 3), range(len(subject.moments) + 1)
    top = max(subject.played.exact.values) or 1
    unit: Value = 1 if Fraction(1, 10**100) < top < 10**100 else top  # floats have a limited range
    for axes, pair in zip(part.subplots(1, len(pairs), squeeze=False, sharey=True)[0], pairs):
        gaps = [moment[pair] for moment in subject.moments]
        envy, allowance = ([0.0, *(float(Fraction(v, unit)) for v in series)] for series in zip(*gaps))
        axes.axhline(0, color="#d5d9e0", linewidth=0.8)
        axes.plot(times, allowance, color=_GREY, linestyle="--", label="allowance")
        axes.plot(times, envy, color=_BLUE, marker="o" if len(times) < 40 else "", markersize=3, label="envy")
        if unfair := [t for t, gap in enumerate(gaps, 1) if gap.unfair]:
            axes.plot(unfair, [envy[t] for t in unfair], "X", color=_RED, markersize=8, label="unfair")
        axes.set_title(_short(subject.pair_text(*pair), 42))
        axes.set_xlabel("step" if unit == 1 else "step (the greatest value is 1)")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    part.legend(*part.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)


def _histogram(part: SubFigure, subject: Subject) -> None:
    axes, (labels, classes, _) = part.subplots(), zip(*subject.histogram)
    axes.bar(range(len(labels)), classes, color=[_BLUE if label == "forever" else _RED for label in labels])
    every = 1 + len(labels) // 40
    axes.set_xticks(range(0, len(labels), every), labels[::every], rotation=90 * (len(labels) > 15))
    axes.set(yscale="log", xlabel="longest fair schedule", ylabel="classes", ylim=(0.6, None))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_minor_formatter("")


def _lassos(part: SubFigure, subject: Subject) -> None:
    assert subject.played
    (n, m), shown = subject.played.size, subject.lassos[:4]
    for number, (axes, (steps, _)) in enumerate(zip(part.subplots(1, len(shown), squeeze=False)[0], shown), 1):
        times = [[[t for t, step in enumerate(steps, 1) if (i, k) in step] for k in range(m)] for i in range(n)]
        axes.imshow([[min(cell, default=0) for cell in row] for row in times], cmap="Blues", vmax=1.7 * len(steps))
        axes.set_title(f"schedule {number} of {len(subject.lassos)}: each pair's steps")
        axes.set_xticks(range(m), subject.played.names[1])
        axes.set_yticks(range(n), subject.played.names[0])
        for i, row in enumerate(times):
            for k, cell in enumerate(row):
                axes.text(k, i, _short(",".join(map(str, cell)), 6), ha="center", va="center")
