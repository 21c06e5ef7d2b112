"""An impossibility in words: who is forced to envy whom, and why."""

from collections.abc import Sequence
from itertools import islice

from ..market.fairness.auditing import Auditor
from ..market.model.market import Market, counted, profile_at
from ..market.model.profile import Step
from ..market.model.rules import Rules
from ..market.model.schedule import named
from ..market.model.steps import allowed_steps
from ..market.support.result import step_text
from .checker.drift import least_rise
from .drifts import Weight

_SHOWN = 8


def explain_dead_end(market: Market, rules: Rules, steps: Sequence[Step]) -> list[str]:
    """How each allowed step fails after a longest fair schedule."""
    auditor = Auditor(market, rules)
    for step in steps:
        auditor.add(step)
    options = list(islice(allowed_steps(profile_at(auditor.market, len(steps)), rules), _SHOWN + 1))
    lines = [f"Then every allowed step {len(steps) + 1} is unfair:"]
    for step in options[:_SHOWN]:
        fault = auditor.trial(step)
        assert fault, "the schedule that was called the longest can be extended"
        lines.append(f"  after {step_text(named(auditor.market, [step])[0])}: {fault.message}")
    return lines + ["  and likewise after each of the others."] * (len(options) > _SHOWN)


def explain_drift(market: Market, rules: Rules, drift: Sequence[Weight]) -> list[str]:
    rise = least_rise(market, rules, drift)
    lines = [f"Why: every allowed step adds at least {rise} to the sum of"]
    for side, envier, envied, weight in drift[:_SHOWN]:
        lines.append(f"  {'' if weight == 1 else f'{weight} times '}the envy of {side} agent {envier} for {envied}")
    if len(drift) > _SHOWN:
        lines.append(f"  and {counted(len(drift) - _SHOWN, 'further term')}")
    return [*lines, "so that envy grows without bound, and no EFk lasts, for any k."]
