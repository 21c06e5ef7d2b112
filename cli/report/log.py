"""What a report says of a log: how unfair it is over time, who is worst off, and toward whom."""

from dataclasses import dataclass
from typing import NamedTuple

from ...market.fairness.logs.measures import Measures
from ...market.fairness.notions import about_the_allowances
from ...market.fairness.notions.notion import Gap
from ...market.model.context import Nouns
from ...market.model.names import called
from ...market.model.values import exact
from ...market.statements.wording import definitions_in
from ...market.support.errors import counted
from ...market.support.result import printable

_ALL_AGENTS, _WORST_AGENTS, _PAIRS, _STEPS = 30, 10, 6, 100  # so many rows and charts keep the page to a few screens


class LogTable(NamedTuple):
    caption: str
    header: list[str]
    rows: list[list[str]]
    names: tuple[int, ...] = ()  # the columns that hold no numbers


@dataclass(frozen=True)
class Log:
    """It stays small whatever the size of the market."""

    headline: str
    claim: str
    measures: Measures

    @property
    def nouns(self) -> Nouns:
        return self.measures.market.context.nouns

    @property
    def about(self) -> str:
        (n, m), notes = self.measures.market.size, "".join(f" ({note})" for note in self.measures.market.notes)
        agents = counted(n, "agent") if self.measures.market.context.item_noun else f"{n:,} and {counted(m, 'agent')}"
        return f"The log has {counted(len(self.measures.steps), 'step')}, among {agents}{notes}."

    @property
    def definitions(self) -> str:
        allowance = about_the_allowances(self.measures.rules, self.nouns)
        unfair = "An agent is treated unfairly if its envy is above its allowance, and the excess is by how much."
        return f"{unfair} {allowance}"

    @property
    def own_definitions(self) -> list[tuple[str, str]]:
        return definitions_in(self.measures.rules, None)

    @property
    def is_dated(self) -> bool:
        return bool(self.measures.steps and self.measures.date(len(self.measures.steps)))

    def _amount(self, amount: object) -> str:
        return self.measures.amounts(exact(amount))[0]

    def agents(self) -> LogTable:
        """Those who are worst off first. A small market has a row for everyone."""
        measures, (n, m) = self.measures, self.measures.market.size
        has_items = bool(measures.market.context.item_noun)
        m = 0 if has_items else m
        worst = {found.comparison[:2]: found for found in measures.worst_off}
        everyone = [(side, i) for side, count in enumerate((n, m)) for i in range(count)]
        shown = list(dict.fromkeys([*worst, *everyone])) if n + m <= _ALL_AGENTS else list(worst)[:_WORST_AGENTS]
        rows = []
        for side, i in shown:
            if i >= (n, m)[side]:  # a dummy
                continue
            row, found = measures.by_agent[side * n + i], worst.get((side, i))
            cells = [measures.market.context.sides[side], called(measures.name(side, i)), f"{row['matches']:,}"]
            cells += [self._amount(row["total"]), f"{row['unfair_steps']:,}"]
            unfair = found and [
                self._amount(found.excess),
                measures.rival(found.comparison),
                measures.number_and_date(found.step),
            ]
            rows.append([*cells, *(unfair or ["\N{EN DASH}"] * 3)])
        caption = "everyone, the worst off first"
        if n + m > _ALL_AGENTS:
            part = f"the {len(shown):,} worst off of the" if len(shown) < len(worst) else "all"
            caption = f"{part} {counted(len(worst), 'agent')} treated unfairly"
        header = [
            "side",
            "agent",
            self.nouns.many,
            "total value",
            "unfair steps",
            "worst excess",
            "toward",
            "after step",
        ]
        if has_items:
            return LogTable(caption, header[1:], [row[1:] for row in rows], (0, 5))
        return LogTable(caption, header, rows, (0, 1, 6))

    def steps(self) -> LogTable:
        """Of a long log, evenly spaced ones and the last."""
        measures = self.measures
        judged, has_k = measures.by_step, measures.least_up_to is not None
        shown = judged[::-1][:: 1 + max(len(judged) - 1, 0) // _STEPS][::-1]
        is_dated, rows = self.is_dated, []
        for row in shown:
            step = int(exact(row["step"]))
            cells = [f"{step:,}", *[measures.date(step) or ""] * is_dated]
            cells += [f"{row['unfair_agents']:,}", f"{row['unfair_pairs']:,}", self._amount(row["worst_excess"])]
            rows.append(
                [
                    *cells,
                    *["" if row["least_up_to"] is None else str(row["least_up_to"])] * has_k,
                    self._amount(row["welfare"]),
                ]
            )
        header = ["step", *["date"] * is_dated, "agents treated unfairly", "unfair pairs", "worst excess"]
        header += [*["least k"] * has_k, "welfare so far"]
        caption = f"{len(shown):,} of the {len(judged):,} steps" if len(shown) < len(judged) else "each step"
        return LogTable(f"{caption} after which fairness is asked", header, rows)

    def courses(self) -> list[tuple[str, list[Gap]]]:
        """The pairs of those who are worst off, each with its title."""
        measures = self.measures
        return [
            (printable(measures.pair_text(found)), measures.course(found.comparison))
            for found in measures.worst_off[:_PAIRS]
        ]
