"""Lists of requirements by brute force, from their definitions. This shares no code with the package."""

import re
from fractions import Fraction
from functools import cache
from itertools import combinations

from hypothesis import strategies as st

import brute_definitions
import brute_rules

TEXT = re.compile(
    r"(?:([\d/.]+)-)?(\S+)(?: with a factor in (?:\(|\[1,)([^,)]+)(?:,1\]|\)))?"
    r"(?: for (\w+))?(?: every (\d+)| at (\S+))?( separately)?"
)


def removals(mine, theirs):
    """Each way to take one good from the other's bundle, or one chore from one's own."""
    for at, value in enumerate(theirs):
        yield value, 1, mine, theirs[:at] + theirs[at + 1 :]
    for at, value in enumerate(mine):
        yield value, -1, mine[:at] + mine[at + 1 :], theirs


def ends_within(mine, theirs, factor, k):
    matches = [(1, value) for value in theirs if value > 0] + [(-1, value) for value in mine if value < 0]
    return any(
        sum(mine) - sum(v for sign, v in gone if sign < 0)
        >= factor * (sum(theirs) - sum(v for sign, v in gone if sign > 0))
        for count in range(k + 1)
        for gone in combinations(matches, count)
    )


@cache
def share(values, agents):
    splits = {(0,) * agents}
    for value in values:
        splits = {tuple(sorted((*s[:j], s[j] + value, *s[j + 1 :]))) for s in splits for j in range(agents)}
    return max(map(min, splits))


def is_met(notion, factor, i, bundles, on_chores):
    mine, others = bundles[i], bundles[:i] + bundles[i + 1 :]
    if notion in ("EFX", "EFX0"):
        zero_sign = (-1 if on_chores else 1) * (notion == "EFX0")
        return all(
            sum(mine) >= factor * sum(theirs)
            or all(
                sum(kept) >= factor * sum(rest)
                for value, sign, kept, rest in removals(mine, theirs)
                if value * sign > 0 or (value == 0 and sign == zero_sign)
            )
            for theirs in others
        )
    if notion == "MMS":
        return sum(mine) >= factor * share(tuple(sorted(v for bundle in bundles for v in bundle if v)), len(bundles))
    if notion.startswith("PROP"):
        gains = [v for theirs in others for v in theirs] + [-v for v in mine] if notion == "PROP1" else []
        return any(sum(mine) + gain >= factor * Fraction(sum(map(sum, bundles)), len(bundles)) for gain in [0, *gains])
    if notion.startswith("SD-EF"):
        return brute_rules.fair_to(i, bundles, "sd-ef", int(notion[5:]))
    return all(ends_within(mine, theirs, factor, int(notion[2:] or 0)) for theirs in others)


def just_past(bound):
    """It stands for all better factors, since in the tests a factor that is nearer to 1 asks more."""
    if bound == "inf":
        return 10**6
    return Fraction(bound) + Fraction(1 if Fraction(bound) < 1 else -1, 10**6)


class Question(brute_rules.Question):
    """`end` is the horizon, for `at end`."""

    def __init__(self, market, require, end=None, definitions="", of_items=False, **options):
        super().__init__(market, **options)
        self.definitions, self.of_items = definitions, of_items
        self.on_chores, self.asked, self.reachable = min(market.values) < 0, [], {}
        for text in require:
            factor, notion, bound, side, every, at, separately = TEXT.fullmatch(text).groups()
            is_own = f"def {notion}(" in definitions
            notion, side = notion if is_own else notion.upper(), side or ("left" if is_own and of_items else None)
            factor = just_past(bound) if bound else factor
            times = [int(t) for t in at.replace("end", str(end)).split(",")] if at else range(0, 999, int(every or 1))
            self.asked.append((notion, Fraction(factor or 1), side, times, separately))

    def is_checkpoint(self, t):
        return not t or any(t in times for *_, times, _ in self.asked)

    def is_fair(self, history):
        t = len(history) - len(self.start)
        for notion, factor, side, times, separately in self.asked:
            if t in times:
                first = len(self.start) + max(s for s in [0, *times] if s < t) if separately else 0
                if not self.meets(
                    notion, factor, [s for s in (0, 1) if side in (None, ("left", "right")[s])], history, first
                ):
                    return False
        return True

    def meets(self, notion, factor, sides, history, first):
        def bundle(side, valuer, holder):
            return [v[side][valuer][p[1 - side]] for v, step in history[first:] for p in step if p[side] == holder]

        if f"def {notion}(" in self.definitions:
            return all(self.holds(notion, factor, side, history, first) for side in sides)
        if notion == "PO":
            return self.is_pareto_optimal(sides, history, max(first, len(self.start)))
        for side in sides:
            agents = range(len(history[0][0][side]))
            own = [bundle(side, j, j) for j in range(self.market.size[side])]
            if notion == "EQ1" and not all(ends_within(mine, theirs, 1, 1) for mine in own for theirs in own):
                return False
            for i in agents if notion != "EQ1" else ():
                if not is_met(notion, factor, i, [bundle(side, i, j) for j in agents], self.on_chores):
                    return False
        return True

    def holds(self, name, factor, side, history, first):
        agents = range(len(history[0][0][side]))
        items = [(v, p) for v, step in history[first:] for p in sorted(step, key=lambda p: (p[side], p[1 - side]))]
        table = [[v[side][i][p[1 - side]] for v, p in items] for i in agents]
        bundles = [[g for g, (_, p) in enumerate(items) if p[side] == i] for i in agents]
        return brute_definitions.holds(self.definitions, name, table, bundles, factor)

    def is_pareto_optimal(self, sides, history, first):
        def totals(steps):
            agents = [(side, i) for side in sides for i in range(len(history[0][0][side]))]
            return [sum(v[s][i][p[1 - s]] for v, step in steps for p in step if p[s] == i) for s, i in agents]

        key = repr((sides, history[:first], [profile for profile, _ in history[first:]]))
        if key not in self.reachable:
            others = [history[:first]]
            for profile, _ in history[first:]:
                others = [[*other, (profile, step)] for other in others for step in self.allowed(other, profile)]
            self.reachable[key] = set(map(tuple, map(totals, others)))
        own = tuple(totals(history))
        return not any(other != own and all(a >= b for a, b in zip(other, own)) for other in self.reachable[key])

    def levels(self, horizon):
        level = [self.start]
        for t in range(1, horizon + 1):
            level = [each for history in level for each in self.sequels(history, self.offered(len(history))[0])]
            if self.is_checkpoint(t):
                yield level
                if not level:
                    return

    def longest(self, horizon):
        return max(filter(self.is_checkpoint, range(self.most_steps(horizon, self.start) + 1)))


NOTIONS = ["EF1", "EF", "EF2", "EFX", "EFX0", "PROP", "PROP1", "SD-EF1", "EQ1"]


def takes_a_factor(text):
    name = TEXT.fullmatch(text)[2]
    return name in brute_definitions.WITH_A_FACTOR or name not in ("SD-EF1", "EQ1", "PO", *brute_definitions.NOTIONS)


@st.composite
def requirements(draw, values, horizon=None, own=()):
    """A list of texts that may be asked of these values. Without a horizon they are all periodic.

    The first names one of the `own` definitions, if there are any.
    """
    has_goods, has_chores, texts = max(values) > 0, min(values) < 0, []
    barred = ["SD-EF1"] * has_chores + ["EFX0"] * (has_goods and has_chores)
    for number in range(draw(st.sampled_from([2, 1, 1, 2, 3]))):
        notions = ["MMS", "PO"] if horizon and horizon <= 4 and draw(st.integers(0, 2)) == 1 else NOTIONS
        text = draw(st.sampled_from([notion for notion in notions if notion not in barred]))
        text = draw(st.sampled_from(own)) if own and (not number or draw(st.booleans())) else text
        if takes_a_factor(text) and not (has_goods and has_chores):
            text = draw(st.sampled_from(["", "", "", *(("3/2-", "4-") if has_chores else ("2/3-", "1/4-"))])) + text
        text += draw(st.sampled_from(["", "", " for left", " for right"]))
        times = ["", *(f" every {k}" for k in (2, 3) if not horizon or horizon % k == 0)]
        if horizon:
            times += [" at end", " at end", f" at 1,{horizon}", *[f" at {max(horizon - 1, 1)}"] * bool(number)]
        texts.append(text + draw(st.sampled_from(times)) + draw(st.sampled_from(["", "", "", " separately"])))
    if horizon and draw(st.integers(0, 5)) == 5:
        return [re.sub(r" (every|at) \S+| separately", "", text) + " at end" for text in texts]
    return texts
