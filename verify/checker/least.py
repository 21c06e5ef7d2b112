"""That k is the least for which fairness is possible: a certificate within the certificate refutes k - 1."""

from ...market.formats.stored import versioned
from ...market.model.played import PlayedMarket
from ...market.support.deadline import Deadline
from .claims import proved_claim
from .untrusted import Untrusted, field, require


def no_smaller_k(played: PlayedMarket, document: Untrusted, deadline: Deadline) -> str:
    """What is fair with k - 1 removals is fair with k, so refuting k - 1 refutes all below it."""
    require(document["format"] != 1, 'format 1 has no "below"')
    below, rules = versioned(field(document, "below", dict)), played.rules
    same = below.get("market") == document["market"]
    require(
        same and below.get("rules") == {**field(document, "rules", dict), "up_to": rules.up_to - 1},
        '"below" is not about the same question with one removal fewer',
    )
    require(below.get("kind") in ("refutation", "adversary", "drift"), '"below" is no refutation')
    proved_claim(below, deadline)
    if (horizon := document.get("horizon")) is not None:
        longest = field(below, "at_most" if below["kind"] == "drift" else "longest", int)
        require(isinstance(horizon, int) and longest < horizon, '"below" does not rule out the horizon')
    return ", and with no smaller k"
