"""The colours that all panels share, and the panels with axes: envy by step, and a census."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial

from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator

from ...market.fairness.notions.notion import Gap
from ...market.model.rules import is_checkpoint, period
from ...market.model.values import Value, magnitude
from ...verify.solving.explanations.timeline import tightest_pairs
from .subject import Subject

BLUE, GREY, PALE, RED = "#1f5fa8", "#7a8494", "#c5cbd5", "#c62828"
SHADES = ListedColormap(  # for -1 to 1, and light enough for black text
    [colormaps["Blues" if share >= 0 else "Reds"](0.03 + abs(share) / 450) for share in range(-255, 256)]
)
_MOST_BARS, _MOST_MARKS = 200, 100  # more could not be told apart in a figure nine inches wide


def short(name: str, most: int = 14) -> str:
    return name if len(name) <= most else name[: most - 1] + "\N{HORIZONTAL ELLIPSIS}"


def envy_chart(part: SubFigure, subject: Subject) -> None:
    pairs = tightest_pairs(subject.moments, 3)
    courses = [(subject.pair_text(pair), [moment[pair] for moment in subject.timeline]) for pair in pairs]
    envy_courses(part, courses, subject.number(-1))


def drawn_unit(amounts: Iterable[Value]) -> Value:
    """1, unless floats cannot hold these amounts."""
    top = magnitude([0, *amounts]) or 1
    return 1 if Fraction(1, 10**100) < top < 10**100 else top


def envy_courses(
    part: SubFigure, courses: Sequence[tuple[str, Sequence[Gap]]], start: int, along: str = "step"
) -> None:
    """Side by side, each with its title. A course begins after the step `start`."""
    unit = drawn_unit(amount for _, gaps in courses for gap in gaps for amount in gap[:2])
    for axes, (title, gaps) in zip(part.subplots(1, len(courses), squeeze=False, sharey=True)[0], courses):
        times = range(start, start + len(gaps))
        envy = [float(Fraction(gap.envy, unit)) for gap in gaps]
        allowance = [float(Fraction(gap.allowance, unit)) for gap in gaps]
        axes.axhline(0, color="#d5d9e0", linewidth=0.8)
        axes.plot(times, allowance, color=GREY, linestyle="--", label="allowance")
        axes.plot(times, envy, color=BLUE, marker="o" if len(times) < 40 else "", markersize=3, label="envy")
        if unfair := [t for t, gap in enumerate(gaps) if t and gap.unfair]:
            unfair = unfair[:: 1 + len(unfair) // _MOST_MARKS]
            size = 8 if len(times) < 20 else 5
            axes.plot([times[t] for t in unfair], [envy[t] for t in unfair], "X", color=RED, ms=size, label="unfair")
        axes.set_title(title if len(title) <= 40 else "\n".join(short(line, 40) for line in _in_two_lines(title)))
        axes.set_xlabel(along if unit == 1 else f"{along} (the greatest amount is 1)")
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    part.axes[0].set_ylabel("value")
    part.legend(*part.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)


def _in_two_lines(title: str) -> tuple[str, str]:
    envier, _, envied = title.rpartition(" toward ")
    return envier, f"toward {envied}"


def histogram(part: SubFigure, subject: Subject) -> None:
    """Every length has its place, so that those which no market has show as gaps."""
    axes, counts = part.subplots(), {label: classes for label, classes, _ in subject.histogram}
    lengths = [int(label) for label in counts if label.isdigit()]
    if lengths and max(lengths) - min(lengths) <= _MOST_BARS * period(subject.rules):
        lengths = sorted({*lengths, *filter(partial(is_checkpoint, subject.rules), range(min(lengths), max(lengths)))})
    lasting = [label for label in counts if not label.isdigit()]
    labels = [*map(str, lengths), *([""] if lengths and lasting else []), *lasting]
    heights = [counts.get(label, 0) for label in labels]
    bars = axes.bar(range(len(labels)), heights, color=[BLUE if label in lasting else RED for label in labels])
    is_crowded = len(labels) > 15
    axes.bar_label(bars, [f"{n:,}" if n else "" for n in heights], rotation=90 * is_crowded, fontsize=7, padding=2)
    marked = sorted({*range(0, len(lengths), 1 + len(labels) // 40), *range(len(labels) - len(lasting), len(labels))})
    axes.set_xticks(marked, [labels[at] for at in marked], rotation=90 * is_crowded)
    axes.set(
        yscale="log",
        xlabel="longest fair schedule",
        ylabel="markets up to renaming (log scale)",
        ylim=(0.6, 3 * max(heights) ** 1.2),
    )
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_minor_formatter("")
