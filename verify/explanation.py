"""An impossibility in words: who is forced to envy whom, and why."""

from collections.abc import Sequence
from itertools import islice

from ..market.fairness.faults import Auditor
from ..market.model.bare_market import profile_index
from ..market.model.played import PlayedMarket
from ..market.model.profile import Step
from ..market.model.schedule import named, step_text
from ..market.model.values import in_full
from ..market.support.errors import counted
from .checker.drift import least_rise
from .drifts import Weight

_SHOWN = 8


def explain_dead_end(played: PlayedMarket, steps: Sequence[Step]) -> list[str]:
    """How each allowed step fails after a longest fair schedule."""
    auditor = Auditor(played)
    for step in steps:
        auditor.add(step)
    options = list(islice(played.allowed_steps(profile_index(played, len(steps))), _SHOWN + 1))
    lines = [f"Then every allowed step {len(steps) + 1} is unfair:"]
    for step in options[:_SHOWN]:
        fault = auditor.trial(step)
        if not fault:
            raise AssertionError("the schedule that was called the longest can be extended")
        lines.append(f"  after {step_text(named(played, [step])[0])}: {fault.message}")
    return lines + ["  and likewise after each of the others."] * (len(options) > _SHOWN)


def explain_drift(played: PlayedMarket, drift: Sequence[Weight]) -> list[str]:
    rise = least_rise(played, drift)
    lines = [f"Why: every allowed step adds at least {in_full(rise)} to the sum of"]
    for side, envier, envied, weight in drift[:_SHOWN]:
        lines.append(f"  {'' if weight == 1 else f'{weight} times '}the envy of {side} agent {envier} for {envied}")
    if len(drift) > _SHOWN:
        lines.append(f"  and {counted(len(drift) - _SHOWN, 'further term')}")
    return [*lines, "so that envy grows without bound, and no EFk lasts, for any k."]
