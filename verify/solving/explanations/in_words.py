"""An impossibility in words: who is forced to envy whom, and why."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ....market.fairness.faults import Auditor
from ....market.fairness.notions import notion_of
from ....market.model.allowed import steps_within
from ....market.model.market import item_name, profile_index, with_its_side
from ....market.model.names import called
from ....market.model.played import PlayedMarket
from ....market.model.profile import SIDES, Step
from ....market.model.rules import is_checkpoint, next_checkpoint
from ....market.model.schedule import named
from ....market.model.step_words import having_made, told_step
from ....market.model.values import in_full
from ....market.statements.wording import nothing_lasts
from ....market.support.errors import counted
from ...checker.drift import Term, least_rise

_SHOWN = 8  # lines of one list, so that an explanation fits on a screen


def explain_dead_end(played: PlayedMarket, steps: Sequence[Step]) -> list[str]:
    """How each allowed step fails after a longest fair schedule."""
    auditor = Auditor(played)
    for step in steps:
        auditor.add(step)
    if not (options := list(islice(next_steps(played, steps), _SHOWN + 1))):
        return [f"{'Then the' if steps else 'The'} pairs that may still be made are not enough for a step."]
    if not is_checkpoint(played.rules, len(steps) + 1):
        return _explain_missed_checkpoint(played, steps, auditor)
    lines = [f"Then every allowed step {len(steps) + 1} is unfair:" if steps else "Every allowed first step is unfair:"]
    if (given := played.given).context.item_noun and played.rules.mode == "time":
        item = item_name(given, len(played.rules.after) + len(steps))
        lines = [f"{'Then every' if steps else 'Every'} way to give out {item} is unfair:"]
    for step in options[:_SHOWN]:
        fault = auditor.trial(step)
        if not fault:
            raise AssertionError("the schedule that was called the longest can be extended")
        made = having_made(played.given, played.rules, len(steps), named(played, [step])[0])
        lines.append(f"  after {made}: {fault.message}")
    if len(options) > _SHOWN:
        lines.append("  and likewise after each of the others.")
    return lines


def _explain_missed_checkpoint(played: PlayedMarket, steps: Sequence[Step], auditor: Auditor) -> list[str]:
    tried, checkpoint = one_try(played, steps), next_checkpoint(played.rules, len(steps))
    lines = [f"No schedule that was fair whenever that was asked before is also fair after step {checkpoint:,}."]
    if not steps and played.rules.require:
        lines = [f"Every allowed schedule of {counted(checkpoint, 'step')} is unfair at its end."]
    if len(steps) + len(tried) < checkpoint:
        lines.append(f"  The pairs that may still be made can also run out before step {checkpoint:,}.")
    if (len(tried) <= _SHOWN or played.rules.require) and (fault := auditor.add_all(tried)):
        texts = "; ".join(
            [
                *(
                    told_step(played.given, played.rules, t, step)
                    for t, step in enumerate(named(played, tried[:_SHOWN]), len(steps))
                ),
                *[f"and {len(tried) - _SHOWN:,} more"] * (len(tried) > _SHOWN),
            ]
        )
        lines.append(f"  For example, after {'going on with ' if steps else ''}{texts}: {fault.message}")
    return lines


def one_try(played: PlayedMarket, steps: Sequence[Step]) -> list[Step]:
    """Some allowed steps that go on to the next checkpoint, or as far as they can."""
    longer = list(steps)
    while step := next(next_steps(played, longer), None):
        longer.append(step)
        if is_checkpoint(played.rules, len(longer)):
            break
    return longer[len(steps) :]


def next_steps(played: PlayedMarket, steps: Sequence[Step]) -> Iterator[Step]:
    """Those that are allowed after a schedule, and repeat no pair if that is the rule."""
    options = played.allowed_pairs(profile_index(played, len(steps)))
    if played.rules.no_repeats:
        made = {pair for step in (*(step for _, step in played.history), *steps) for pair in step}
        options = [[k for k in row if (i, k) not in made] for i, row in enumerate(options)]
    return steps_within(options, played.rules)


def explain_drift(played: PlayedMarket, drift: Sequence[Term]) -> list[str]:
    lines = [f"Why: every allowed step adds at least {in_full(least_rise(played, drift))} to the sum of"]
    lines += (f"  {term_in_words(played, term)}" for term in drift[:_SHOWN])
    if len(drift) > _SHOWN:
        lines.append(f"  and {counted(len(drift) - _SHOWN, 'further term')}")
    return [*lines, f"so that envy grows without bound, and {nothing_lasts(played.rules)}."]


def term_in_words(played: PlayedMarket, term: Term) -> str:
    side, envier, envied, weight, *least = term
    who, rival = with_its_side(played.given, SIDES.index(side), envier), envied and called(envied)
    return ("" if weight == 1 else f"{weight} times ") + notion_of(played.rules).subject(
        who, rival, min(least, default=None)
    )
