"""The proof of each kind of claim in LaTeX. What a reader cannot verify from the text is said to rest on a computer."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from ...market.fairness.faults import in_names
from ...market.fairness.notions import notions_of
from ...market.fairness.notions.notion import Comparison, Gap
from ...market.fairness.rule_properties import EFK_FORM, holds
from ...market.model.market import Market
from ...market.model.profile import SIDES, Step
from ...market.model.values import exact, in_full
from ...market.support.errors import counted
from ...verify.checker.drift import Term, least_rise
from ...verify.solving.explanations.argument import Argument
from ...verify.solving.explanations.in_words import term_in_words
from ...verify.solving.explanations.three_groups import short_proof
from ...verify.solving.explanations.timeline import timeline
from . import latex_tables
from .argument_text import about_renamings, in_words
from .latex_argument import LatexWords, argument_blocks, is_short
from .latex_text import paragraph, prose, tabular, text
from .subject import Subject

# What fits on a page of a plain article: rows of a table, and characters in a row; and the cells of about three pages.
_ROWS, _CHARACTERS, _MOST_AMOUNTS = 40, 78, 720
_MOST_LOOPS = 12  # of a cover
_ENVY = "The envy of $i$ for $j$ is $v_i(X_j)-v_i(X_i)$."
_ENTRIES = r"An entry $i\to j$: $a>b$ says that the envy of $i$ for $j$ is then $a$, and its allowance only $b$."
_FOR_EVER = (
    "The values do not change, so each further pass of the loop changes every envy by the same amount as {}, "
    "which is at most 0. By then every bundle has each kind of match that it will ever get, so no "
    "allowance falls any more. Hence each later step has no more envy and no less allowance than the same step of the "
    "pass before, and is fair too."
)
_SEPARATELY = (
    "A requirement that counts only the steps since it was last asked sees the same steps in every later pass."
)


def schedule_blocks(
    subject: Subject, words: LatexWords, steps: Sequence[Step], loop_from: int | None = None
) -> list[str]:
    """The steps as a list, which unlike a table can break across lines and pages."""
    lines = [r"{\small\raggedright"]
    for t, step in enumerate(steps):
        lines += [r"\noindent\textit{From here on, repeated for ever:}\par\nobreak"] * (t == loop_from)
        lines.append(rf"\hangindent=3em\noindent\quad Step {subject.number(t)}: {words.step(t, step)}.\par")
    return ["\n".join([*lines, "}"])] if steps else []


@dataclass
class ProofText:
    subject: Subject
    explained: set[str]  # how the tables of the document's earlier proofs are read, which is not said again
    blocks: list[str] = field(default_factory=list)
    computed: list[str] = field(default_factory=list)  # clauses that follow "A computer verified"

    def write(self) -> "ProofText":
        subject = self.subject
        if not subject.played:
            self.computed.append("all of this")
        elif subject.market:
            self._the_factor()
            self._game(subject.market) if subject.market.kind == "menu" else self._sequence(LatexWords(subject.played))
        elif subject.menu:
            words = LatexWords.of(subject.menu, subject.rules)
            self._strategy(words, latex_tables.values(subject.menu, words))
        else:
            self._say(prose(subject.caption))
            for number, lasso in enumerate(subject.lassos if len(subject.lassos) <= _MOST_LOOPS else (), 1):
                self.blocks += [
                    paragraph(f"Schedule {number}:"),
                    *schedule_blocks(subject, LatexWords(subject.played), *lasso),
                ]
            self.computed.append("this")
        self.computed += subject.only_checked
        return self

    def _say(self, *sentences: str) -> None:
        self.blocks.append(rf"\noindent {' '.join(filter(None, sentences))}\par")

    def _once(self, explanation: str) -> str:
        is_new = explanation not in self.explained
        self.explained.add(explanation)
        return explanation if is_new else ""

    def _the_amounts(self, *more: str) -> str:
        """For a table with envies and allowances."""
        notions = [each for each in notions_of(self.subject.rules, self.subject.nouns) if each.judges_each_agent]
        told = [
            each.about_the_allowance() if each.name == "EF" else f"For {each.name}: {each.about_the_allowance()}"
            for each in notions
        ]
        asked = self.subject.rules.requirements  # one with a factor says itself what its envy is
        has_plain_envy = any(str(each.fairness).startswith("ef") and each.factor == 1 for each in asked)
        sentences = [*[_ENVY] * has_plain_envy, *map(prose, told)]
        return " ".join(filter(None, [*map(self._once, sentences), *(more if notions else ())]))

    def _the_factor(self) -> None:
        if isinstance(place := self.subject.document.get("best_factor"), int):
            asked = self.subject.rules.requirements[place]
            if asked.better_than is None:
                why = (
                    "It is enough to rule out"
                    if "longest" in self.subject.document
                    else "For the values in the theorem, let"
                )
                self._say(rf"{why} $\alpha={in_full(exact(asked.factor))}$.")
            else:
                self._say(r"Below, a step is unfair if the requirements then fail for every $\alpha$.")

    def _sequence(self, words: LatexWords) -> None:
        """Of a market whose values are known."""
        subject, argument = self.subject, self.subject.argument
        steps = subject.steps[: len(subject.steps) - subject.tries]
        if subject.kind in ("lasso", "schedule"):
            self._take(words, steps)
            return self._that_it_is_fair(words, steps)
        short = short_proof(words.played, words.agent)
        if argument and words.has_items and latex_tables.has_room_for(argument, words):
            return self._cases_of_items(argument, words)
        if argument and not (short or words.has_items) and is_short(argument, words):
            told = argument_blocks(argument, words)
            self._say(self._the_amounts(), self._once(told[0]) or "The cases are written as before.")
            self.blocks += told[1:]
        else:
            if steps and "shorter" not in subject.document:
                self._take(words, steps)
                self.computed.append(f"that the {'allocation' if words.has_items else 'schedule'} above is fair")
            if short:
                self._say(short)
            elif subject.kind == "refutation":
                self.computed.append(f"that no fair {'allocation' if words.has_items else 'schedule'} goes further")
        if subject.drift and (subject.kind == "drift" or holds(subject.rules, EFK_FORM)):  # or else it adds nothing
            self._drift(words, subject.drift)

    def _take(self, words: LatexWords, steps: Sequence[Step]) -> None:
        subject = self.subject
        if words.has_items and steps:
            self._say(f"Give the {subject.nouns.many} in turn to {', '.join(words.agent(0, x[0][0]) for x in steps)}.")
        else:
            self._say(
                "Take this schedule" + ("." if subject.loop_from is None else ", whose repeated steps are its loop.")
            )
            self.blocks += schedule_blocks(subject, words, steps, subject.loop_from)

    def _cases_of_items(self, argument: Argument, words: LatexWords) -> None:
        nouns, symmetries = self.subject.nouns, in_words(argument, words).symmetries
        self._say(
            f"The table lists each way to give out the first {nouns.many} that is fair so far.",
            self._once(
                "Such a case is written as the agents' bundles in order, with the items by their numbers. For each "
                "agent who may get the next item, the table shows the case that follows, or why that is unfair."
            ),
            self._the_amounts(_ENTRIES),
            *map(self._once, latex_tables.about_the_witnesses(self.subject.rules)),
            self._once(about_renamings(argument, words).strip()),
            f"The symmetries are {'; '.join(symmetries)}." if symmetries else "",
        )
        self.blocks.append(latex_tables.cases_of_items(argument, words))
        self._say(
            f"No case follows the last ones, so no allocation of {counted(len(argument.levels), nouns.one)} is fair."
        )

    def _game(self, menu: Market) -> None:
        subject = self.subject
        words, noun = LatexWords.of(menu, subject.rules), subject.nouns.pick
        if subject.kind.endswith("strategy"):
            return self._strategy(words)
        if table := latex_tables.adversary(subject.document, words):
            self._say(
                "The table has the adversary's strategy, which begins in position 1. In each position the adversary "
                f"picks the {noun} that is named. Each reply is then unfair, or leads to the position that is named.",
                f"A reply is for the oldest {noun} that is shown."
                if subject.rules.lookahead
                else self._the_amounts(_ENTRIES),
            )
            self.blocks.append(table)
            self._say("Every play ends where no reply is fair.")
            self.computed += ["that the other replies are unfair"] if subject.rules.lookahead else []
        else:
            self.computed.append("a strategy for the adversary")
        self.computed += ["that the adversary cannot win sooner"] if subject.document["longest"] else []

    def _strategy(self, words: LatexWords, *legend: str) -> None:
        noun, reply, start = self.subject.nouns.pick, "the step that is made", "state 1"
        if not (table := latex_tables.strategy(self.subject.document, words)):
            return self.computed.append("a strategy with a fair reply to each pick of the adversary")
        if words.has_items:
            reply = f"the agent who gets the {noun}"
        if "boxes" in self.subject.document:
            reply = f"the agent who gets the oldest {noun} that is shown" if words.has_items else reply
            start = f"the state that has a star and the {noun}s that are shown at first"
        self._say(
            f"The table has a strategy, with a column for each {noun} that the adversary may pick. An entry is "
            f"{reply}, and then the next state. Play begins in {start}."
        )
        self.blocks += [*legend, table]
        self.computed.append("that every play is fair")

    def _that_it_is_fair(self, words: LatexWords, steps: Sequence[Step]) -> None:
        subject, played, requirements = self.subject, words.played, words.played.rules.requirements
        loop = [] if subject.loop_from is None else list(steps[subject.loop_from :])
        played_out = [*steps, *loop * (not holds(played.rules, EFK_FORM))]  # there an allowance may fall at first
        rows = [each for each in subject.timeline[0] if each.side == 0 or not words.has_items]
        if is_shown := 0 < len(rows) * len(played_out) <= _MOST_AMOUNTS:
            last, before = (subject.number(len(played_out) - 1 - back) for back in (0, len(loop)))
            self._say(
                self._the_amounts(),
                "The table has each envy, and beside it the allowance whenever that is asked. No envy is above its "
                "allowance.",
                f"Steps {before + 1} to {last} are a pass of the loop, and no envy is higher after it than before."
                if loop
                else "",
            )
            self.blocks += _envies(subject, words, rows, played_out, bool(loop))
            unseen = dict.fromkeys(each.notion_name for each in requirements if each.is_all_or_nothing)
            self.computed += (f"that {name} holds whenever it is asked" for name in unseen)
        else:
            self.computed += [
                f"that the {'allocation' if words.has_items else 'schedule'} above is fair",
                *["that a pass of the loop raises no envy"] * bool(loop),
            ]
        if loop:
            argument = _FOR_EVER.format("the last pass in the table" if is_shown else "the first")
            self._say(argument, _SEPARATELY if any(each.separately for each in requirements) else "")

    def _drift(self, words: LatexWords, drift: Sequence[Term]) -> None:
        played, rise = words.played, in_full(least_rise(words.played, drift))
        terms = "; ".join(text(term_in_words(played, term)) for term in drift)
        self._say(
            f"To see that envy grows without bound, let $D$ be {'the sum of these amounts: ' * bool(drift[1:])}{terms}."
        )
        if len(steps := list(islice(played.allowed_steps(0), _ROWS + 1))) <= _ROWS:
            self._say("These are all the allowed steps, with what each adds to $D$.")
            rows = [[words.step(0, step), f"${_added(words, drift, step)}$"] for step in steps]
            self.blocks.append(rf"{{\small\noindent{tabular('l|r', [['step', 'adds'], *rows])}\par}}")
        else:
            self.computed.append("the least that a step adds to that amount")
        self._say(
            f"Each step adds at least ${rise}$ to $D$, and so in every endless schedule at least one of the envies in "
            "$D$ grows without bound. An allowance does not, since it is the worth of a fixed number of matches at "
            "most. So in the end that envy is above its allowance.",
            "That rules out EF$k$, in which $k$ matches may be removed, for every $k$."
            if holds(played.rules, EFK_FORM)
            else "",
        )


def _envies(
    subject: Subject, words: LatexWords, rows: Sequence[Comparison], steps: Sequence[Step], with_the_start: bool
) -> Iterator[str]:
    moments = timeline(words.played, steps)

    def cell(t: int, gap: Gap) -> str:
        envy, allowance = words.amounts(gap)
        return rf"${envy}\le{allowance}$" if t and gap.is_judged else f"${envy}$"

    widest = max(len(re.sub(r"\\le|\$", "", cell(t, moments[t][row]))) for t in range(len(moments)) for row in rows)
    label = max(len(re.sub(r"\\[a-z]+|[${}_]", "", _compared(words, row))) for row in rows)
    columns = max((_CHARACTERS - label) // (max(widest + 2, 7) + 3), 1)
    for times in (
        range(at, min(at + columns, len(moments))) for at in range(not with_the_start, len(moments), columns)
    ):
        header = ["envy", *(f"step {subject.number(t - 1)}" if t else "start" for t in times)]
        body = [[_compared(words, row), *(cell(t, moments[t][row]) for t in times)] for row in rows]
        for at in range(0, len(body), _ROWS):
            yield rf"{{\footnotesize\noindent{tabular('l|' + 'r' * len(times), [header, *body[at : at + _ROWS]])}\par}}"


def _compared(words: LatexWords, comparison: Comparison) -> str:
    side, agent, rival, _, number = comparison
    least, requirements = in_names(words.played, comparison).least, words.played.rules.requirements
    label = words.agent(side, agent) + ("" if rival is None else f" of {words.agent(side, rival)}")
    label += "" if least is None else f", $c={in_full(least)}$"
    return label + (f" ({text(requirements[number].notion_name)})" if len(requirements) > 1 else "")


def _added(words: LatexWords, drift: Sequence[Term], step: Step) -> str:
    before, after = timeline(words.played, [step])
    rises = {tuple(in_names(words.played, each)): after[each].envy - before[each].envy for each in after}
    return in_full(
        sum(
            exact(weight) * rises[SIDES.index(side), envier, envied, exact(least[0]) if least else None]
            for side, envier, envied, weight, *least in drift
        )
    )
