"""Values, case analyses and strategies as tables in LaTeX. A long one is set row by row, so that pages can break it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, cast

from ...market.display.tables import ValueTable
from ...market.fairness.faults import Fault, first_fault, in_names
from ...market.fairness.ledgers import Ledger, ledger_for
from ...market.fairness.notions.notion import Comparison, Gap
from ...market.fairness.violations import Violation
from ...market.model.market import Market, item_name, tables_of
from ...market.model.profile import Step
from ...market.model.rules import Rules, definitions_of
from ...verify.checker.levels import Levels
from ...verify.checker.untrusted import stored_steps
from ...verify.exports.coq.allocations.automata import first_boxes
from ...verify.solving.explanations.argument import Argument, Case
from ...verify.solving.explanations.timeline import gap_of
from .argument_text import case_label
from .latex_argument import LatexWords
from .latex_text import math, tabular, text

_LINE = 66  # characters of a table that fit on a line of a plain article
MOST_ROWS, MOST_COLUMNS = 64, 4  # of a table that a reader may be asked to go through; it then fills about a page


def values(market: Market, words: LatexWords) -> str:
    """Side by side, as far as the line has room. A table that is too wide is cut into parts."""
    boxes = []
    for given in tables_of(market, range(len(market.profiles))):
        side, caption = int(given.rows is not market.names[0]), text(given.caption)
        if market.context.item_noun:
            given = given._replace(columns=[_item(market, t) for t in range(len(given.columns))])
            rows, names, caption = [_valuation(name) for name in given.rows], given.columns, ""
        else:
            rows = [words.name(side, i) for i in range(len(given.rows))]
            names = [words.name(1 - side, k) for k in range(len(given.columns))]
        columns = [[name, *(f"${given.amount(row[k])}$" for row in given.values)] for k, name in enumerate(names)]
        for number, part in enumerate(_parts(given, market)):
            table = tabular("l|" + "r" * len(part), list(zip(["", *rows], *(columns[k] for k in part))))
            heading = "(continued)" if number else caption
            boxes.append(
                rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}\small {heading}\\ {table}\end{{tabular}}" if caption else table
            )
    return "\n".join([r"\par\nopagebreak\begin{center}\upshape\lineskip=8pt", "\\quad\n".join(boxes), r"\end{center}"])


def _item(market: Market, t: int) -> str:
    if market.context.items:
        return math(market.context.items[t]) if not market.context.items[t].isdigit() else text(item_name(market, t))
    return f"$g_{{{t + 1}}}$" if market.kind == "steps" else f"no.~{t + 1}"


def _valuation(name: str) -> str:
    return f"$v_{{{name}}}$" if name.isascii() and name.isdigit() else rf"$v_{{\mbox{{\scriptsize {math(name)}}}}}$"


def _parts(given: ValueTable, market: Market) -> Sequence[range]:
    names = (market.context.items or ["g10"]) if market.context.item_noun and market.kind == "steps" else given.columns
    widest = max(*map(len, names), *(len(given.amount(value)) for row in given.values for value in row))
    room = max((_LINE - max(map(len, given.rows))) // (widest + 3), 1)
    each = -(-len(given.columns) // -(-len(given.columns) // room))
    return [range(at, min(at + each, len(given.columns))) for at in range(0, len(given.columns), each)]


def _in_rows(widths: Sequence[float], groups: Iterable[tuple[Sequence[str], Sequence[Sequence[str]]]]) -> str:
    """Each group has a header of its own. The widths are in proportion to each other."""
    shares = [0.97 * width / sum(widths) for width in widths]

    def row(cells: Sequence[str]) -> str:
        boxes = (
            rf"\parbox[t]{{{share:.3f}\linewidth}}{{\raggedright\strut {cell}\strut}}"
            for share, cell in zip(shares, cells)
        )
        return r"\noindent" + r"\hfill".join(boxes) + r"\par"

    lines = [r"{\footnotesize\parskip=0pt"]
    for header, rows in groups:
        lines += [rf"\addvspace{{3pt}}{row(header)}\nobreak\hrule\nobreak", *map(row, rows)]
    return "\n".join([*lines, "}"])


def _envy(words: LatexWords, comparison: Comparison, gap: Gap) -> str:
    side, agent, rival, _, number = comparison
    least, requirements = in_names(words.played, comparison).least, words.played.rules.requirements
    remarks = [
        *[text(requirements[number].notion_name)] * bool(requirements[1:]),
        *[f"$c={least}$"] * (least is not None),
    ]
    whom = "share" if rival is None else words.name(side, rival)
    entry = r"{}$\to${}: ${}>{}$".format(words.name(side, agent), whom, *words.amounts(gap))
    return f"{entry} ({', '.join(remarks)})" if remarks else entry


def about_the_witnesses(rules: Rules) -> Iterator[str]:
    if any(each.is_po for each in rules.requirements):
        yield "Where PO fails, the entry has bundles that give no agent less and some agent more."
    if any(each.is_mms for each in rules.requirements):
        yield "Where the maximin share is missed, the entry has a split that shows the share."
    if any(each.definition for each in rules.requirements):
        yield "Where a Python definition fails, the entry has its variables and the sides of a false comparison."


def _unfair(words: LatexWords, case: Case, violation: Violation, step: Step) -> str:
    played = words.played
    if isinstance(violation, Comparison) and not played.rules.requirements[violation.requirement].is_about_the_whole:
        return _envy(words, violation, case.gaps[step])
    fault = first_fault(played, [*case.path, step])
    assert fault
    witness, name = cast(Any, fault.witness or {}), text((fault.requirement or "").split(" ")[0])  # of three shapes
    if "schedule" in witness:
        owners = [played.names[0].index(each[0][0]) for each in witness["schedule"]]
        return f"not PO: {_bundles(played.size[0], owners, witness['first_step'])}"
    if "split" in witness:
        split = " ".join(rf"$\{{{','.join(str(match[0]) for match in part)}\}}$" for part in witness["split"])
        return f"{_short_of(words, fault, 'share')} by {split}"
    if failing := [each for each in witness.get("failing", ()) if "left" in each]:
        places = (text(", ".join(f"{key}={value}" for key, value in each["where"].items())) for each in failing)
        sides = (text(f"{each['left']} vs. {each['right']}") for each in failing)
        return f"not {name}: " + "; ".join(f"{where} ({two})".strip() for where, two in zip(places, sides))
    return text(fault.message) if fault.envy is None else f"{_short_of(words, fault, fault.envied or 'share')} ({name})"


def _short_of(words: LatexWords, fault: Fault, whom: str) -> str:
    amounts = words.amounts(Gap(fault.envy or 0, fault.allowance or 0))
    return r"{}$\to${}: ${}>{}$".format(math(fault.envier or ""), math(whom), *amounts)


def has_room_for(argument: Argument, words: LatexWords) -> bool:
    has_long_entries = bool(definitions_of(words.played.rules))
    rows = sum(map(len, argument.levels)) * (2 if has_long_entries else 1)
    return rows <= MOST_ROWS and words.played.size[0] <= MOST_COLUMNS + 1


def _bundles(agents: int, owners: Sequence[int], first: int) -> str:
    sets = (",".join(str(t) for t, owner in enumerate(owners, first) if owner == i) for i in range(agents))
    return " ".join(rf"$\{{{each}\}}$" if each else r"$\emptyset$" for each in sets)


def cases_of_items(argument: Argument, words: LatexWords) -> str:
    """A row for each case, and a column for each agent who may get the next item."""
    played, agents = words.played, range(words.played.size[0])

    def group(level: int, cases: list[Case]) -> tuple[list[str], list[list[str]]]:
        item, rows = _item(played.given, len(played.rules.after) + level), []
        for place, case in enumerate(cases):
            cells = {each.step: " ".join(words.sequel(level, each)).strip() for each in case.fair}
            for violation, steps in case.unfair.items():
                cells |= {step: _unfair(words, case, violation, step) for step in steps}
            so_far = _bundles(len(agents), [step[0][0] for step in (*(x for _, x in played.history), *case.path)], 1)
            rows.append([case_label(level, place), so_far, *(cells.get(((i, 0),), "not allowed") for i in agents)])
        return ["case", "bundles", *(f"{item} to {words.agent(0, i)}" for i in agents)], rows

    widths = [0.8, 0.5 * len(agents) + 0.25 * len(argument.levels), *[8.4 / len(agents)] * len(agents)]
    return _in_rows(widths, (group(*each) for each in enumerate(argument.levels)))


def _reply(words: LatexWords, step: Step) -> str:
    return words.name(0, step[0][0]) if words.has_items else words.step(0, step)


def _pick(words: LatexWords, number: int) -> str:
    return _item(words.played.given, number) if words.has_items else f"no.~{number + 1}"


def _shown(words: LatexWords, state: Any) -> list[str]:  # as checked
    return [", ".join(_pick(words, each) for each in state["window"])] if "window" in state else []


def strategy(document: Any, words: LatexWords) -> str | None:  # as checked
    """A row for each state, and a column for each pick. None if that is too much."""
    states, steps = document.get("boxes") or document["states"], stored_steps(words.played, document["steps"])
    picks = range(len(states[0]["replies"])) if states else range(0)
    if not picks or len(states) > MOST_ROWS or len(picks) > (9 if words.has_items else MOST_COLUMNS):
        return None
    header = ["state", *["shown"] * ("window" in states[0]), *(_pick(words, pick) for pick in picks)]
    is_last = [state.get("steps") == 1 for state in states]  # what follows such a state means nothing

    def cell(number: int, step: int, target: object) -> str:
        goes_on = not is_last[number] and isinstance(target, int) and 0 <= target < len(states)
        return _reply(words, steps[step]) + (f", {target + 1}" if goes_on and isinstance(target, int) else "")

    first = first_boxes(states, Levels(words.played), document["horizon"]) if "boxes" in document else []
    rows = [
        [f"{k + 1}{'*' * (k in first)}", *_shown(words, e), *(cell(k, *reply) for reply in e["replies"])]
        for k, e in enumerate(states)
    ]
    return _in_rows([0.6, *[1] * (len(header) - 1)], [(header, rows)])


def adversary(document: Any, words: LatexWords) -> str | None:  # as checked
    """A row for each position, and a column for each reply. None if that is too much."""
    played, steps = words.played, stored_steps(words.played, document["steps"])
    boxes = document.get("boxes") or [{"pick": p, "branches": b} for p, b in zip(document["picks"], document["states"])]
    replies = sorted({step for pick in range(len(played.profiles)) for step in _some_steps(words, pick)})
    if len(boxes) > MOST_ROWS or len(replies) > MOST_COLUMNS:
        return None
    # Without lookahead a position is one exact state, and the first play that reaches it gives its numbers.
    ledgers, rows = {} if "boxes" in document else {0: ledger_for(played)}, []
    for number, box in enumerate(boxes):
        cells = {steps[step]: f"position {target + 1}" for step, target in box["branches"]}
        if ledger := ledgers.get(number):
            after = {
                step: ledger.after(played.profiles[box["pick"]], step) for step in played.allowed_steps(box["pick"])
            }
            ledgers |= {target: after[steps[step]] for step, target in box["branches"] if steps[step] in after}
            for step in after.keys() - cells.keys():
                cells[step] = next(_with_numbers(words, after[step], step), "unfair")
        others = "unfair" if not (played.rules.max_weight or played.rules.forbid) else "unfair or not allowed"
        rows.append(
            [str(number + 1), *_shown(words, box), _pick(words, box["pick"]), *(cells.get(s, others) for s in replies)]
        )
    header = ["position", *["shown"] * ("window" in boxes[0]), "pick", *(_reply(words, step) for step in replies)]
    return _in_rows([*[1] * (len(header) - len(replies)), *[2] * len(replies)], [(header, rows)])


def _some_steps(words: LatexWords, pick: int) -> Iterator[Step]:
    return (step for step, _ in zip(words.played.allowed_steps(pick), range(MOST_COLUMNS + 1)))


def _with_numbers(words: LatexWords, ledger: Ledger, step: Step) -> Iterator[str]:
    for each in ledger.violations(step):
        if isinstance(each, Comparison) and not words.played.rules.requirements[each.requirement].is_about_the_whole:
            yield _envy(words, each, gap_of(words.played, ledger, each))
