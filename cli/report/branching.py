"""Panels that show every way to go on, from left to right: a refutation's cases, and an adversary's tree."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from statistics import fmean
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import SubFigure

from ...market.fairness.notions.notion import Comparison
from ...market.support.errors import counted
from .argument_text import Words, case_label
from .charts import BLUE, PALE, RED, short
from .subject import Subject

Spot = tuple[float, float]
_LABELLED, MOST_STATES = 16, 3000  # nodes in a column; in a tree that is drawn
_LABELLED_REPLIES = 120  # past so many, their labels would cover each other
_NAMES_WIDTH = 16  # letters, which fit between two columns
_RED_TEXT: dict[str, Any] = {"color": RED, "fontsize": 6.5}  # as matplotlib takes them


def _draw(axes: Axes, children: Sequence[Sequence[int]], labels: Sequence[str], meaning: str) -> list[Spot]:
    """Node 0 is the start, and children come after their parents."""
    depths, parents, columns = [0] * len(children), defaultdict(list), defaultdict(list)
    for node, row in enumerate(children):
        columns[depths[node]].append(node)
        for child in row:
            depths[child] = max(depths[child], depths[node] + 1)
            parents[child].append(node)
    spots: list[Spot] = [(0, 0)] * len(children)
    for depth in range(1, len(columns)):
        column = sorted(columns[depth], key=lambda node: fmean(spots[parent][1] for parent in parents[node]))
        for place, node in enumerate(column):
            spots[node] = depth, place - (len(column) - 1) / 2
    tallest = max(map(len, columns.values()))
    lines = [(spots[node], spots[child]) for node, row in enumerate(children) for child in sorted(set(row))]
    axes.add_collection(LineCollection(lines, colors=PALE, linewidths=0.9 if tallest <= _LABELLED else 0.3, zorder=1))
    labelled = tallest <= _LABELLED and any(labels)
    size = 90 + 60 * max(map(len, labels)) if labelled else 36 if tallest <= _LABELLED else 6
    for is_dead, colour, marker, name in (
        (False, BLUE, "o", meaning),
        (True, RED, "s", "dead end: no next step is fair"),
    ):
        if chosen := [spot for spot, row in zip(spots, children) if is_dead != bool(row)]:
            axes.scatter(
                [x for x, _ in chosen], [y for _, y in chosen], size, colour, marker=marker, label=name, zorder=2
            )
    for spot, label in zip(spots, labels if labelled else ()):
        axes.text(*spot, label, color="white", ha="center", va="center", fontsize=7)
    axes.set(yticks=[], ylim=(tallest / 2 + 0.3, -tallest / 2 - 0.3))
    axes.spines["left"].set_visible(False)
    return spots


def _label_dead_ends(axes: Axes, subject: Subject, spots: list[Spot]) -> None:
    """With who is treated unfairly, where there is room for that, and otherwise with their number on each step."""
    assert subject.argument
    assert subject.played
    levels, words = subject.argument.levels, Words(subject.played)
    if max(map(len, levels)) > _LABELLED:
        for t, level in enumerate(levels):
            if count := sum(not case.fair for case in level):
                lowest = max(y for x, y in spots if x == t)
                axes.annotate(
                    counted(count, "dead end"),
                    (t, lowest),
                    (0, -12),
                    textcoords="offset points",
                    ha="center",
                    **_RED_TEXT,
                )
        return
    for spot, case in zip(spots, (case for level in levels for case in level)):
        if not case.fair:
            agents = sorted({each[:2] for each in case.unfair if isinstance(each, Comparison)})
            *others, last = (
                [words.agent(*agents[0]), *(words.after_another(*each) for each in agents[1:])] if agents else [""]
            )
            names = " or ".join(filter(None, [", ".join(others), last]))
            names = names if len(names) <= _NAMES_WIDTH else f"one of {counted(len(agents), 'agent')}"
            is_about_agents = all(isinstance(each, Comparison) for each in case.unfair)
            told = f"next: unfair to\n{names}" if agents and is_about_agents else "no next step\nis fair"
            axes.annotate(told, spot, (12, 0), textcoords="offset points", va="center", **_RED_TEXT)


def dying_out(part: SubFigure, subject: Subject) -> None:
    assert subject.argument
    levels, axes, children = subject.argument.levels, part.subplots(), list[list[int]]()
    for level in levels:
        first_child = len(children) + len(level)
        children += ([first_child + sequel.case for sequel in case.fair] for case in level)
    labels = [case_label(t, place) for t, level in enumerate(levels) for place in range(len(level))]
    is_merged = len(subject.argument.symmetries) > 1 or subject.argument.twins.sets
    spots = _draw(axes, children, labels, "a case: the steps so far" + (", up to symmetry" if is_merged else ""))
    _label_dead_ends(axes, subject, spots)
    totals = [sum(case.schedules for case in level) for level in levels] + [0]
    marked = sorted({*range(0, len(levels), -(-len(levels) // 12)), len(levels)})
    axes.set(xticks=marked, xlim=(-0.4, len(levels) + 0.2), xlabel="step")
    above = axes.secondary_xaxis("top")
    above.set_xticks(marked, [f"{totals[t]:,}" if totals[t] < 10**7 else f"{Decimal(totals[t]):.1e}" for t in marked])
    above.set_xlabel("fair schedules")
    part.legend(loc="outside lower center", ncols=2, frameon=False)


def adversary_tree(part: SubFigure, subject: Subject) -> None:
    assert subject.attack
    (states, picks, steps), axes = subject.attack, part.subplots()
    children = [[target for _, target in branches] for branches in states]
    spots = _draw(
        axes,
        children,
        [str(pick + 1) for pick in picks],
        f"the {subject.nouns.pick} that is picked; lines are fair replies",
    )
    is_labelled = sum(map(len, states)) <= _LABELLED_REPLIES
    for (x, y), branches in zip(spots, states if is_labelled else ()):
        for target in dict.fromkeys(target for _, target in branches):
            replies = " or ".join(subject.step_text(steps[step]) for step, other in branches if other == target)
            place = 0.7 * x + 0.3 * spots[target][0], 0.7 * y + 0.3 * spots[target][1]
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            axes.text(
                *place, short(replies, 28), ha="center", va="center", fontsize=8 if len(states) <= 8 else 6, bbox=box
            )
    axes.set(xlabel="steps played", xticks=range(0, int(max(spots)[0]) + 1, 1 + int(max(spots)[0]) // 20))
    part.legend(loc="outside lower center", ncols=2, frameon=False)
