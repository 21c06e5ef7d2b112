"""A finite schedule: fairness is possible for so long."""

from typing import TYPE_CHECKING

from ...market.fairness import forms_of
from ...market.fairness.faults import first_fault
from ...market.formats.stored import stored_steps
from ...market.model.market import profile_index
from ...market.model.played import PlayedMarket
from ...market.model.profile import Step
from .untrusted import Rejected, Untrusted, field

if TYPE_CHECKING:
    from ...market.fairness.forms import Ledger


def play_fairly(played: PlayedMarket, ledger: "Ledger", steps: list[Step], start: int) -> None:
    """Add the steps from `start` on to the ledger. Each must be allowed and fair."""
    for t, step in enumerate(steps[start:], start):
        profile = profile_index(played, t)
        ledger.add(played.profiles[profile], step)
        if ledger.violations(step) or played.barred_pairs(profile, step):
            raise Rejected(f"the schedule is unfair: {first_fault(played, steps)}")


def fair_length(played: PlayedMarket, document: Untrusted) -> int:
    """The length of the document's schedule, which must be fair."""
    steps = stored_steps(played, field(document, "schedule", list))
    play_fairly(played, forms_of(played.rules).Ledger(played), steps, 0)
    return len(steps)
