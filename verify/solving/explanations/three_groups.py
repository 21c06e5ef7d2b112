"""The markets of three agents against three groups, which have a proof of a few sentences.

A search by cases is far longer than that proof. So a report looks whether its market is one of this family, under any
names and in any order, and then gives the proof in those names. `Three_against_many.v` has the same proof in Coq.
"""

from collections.abc import Callable

from ....market.model.played import PlayedMarket
from ....market.model.rules import Rules


def short_proof(played: PlayedMarket, name: Callable[[int, int], str]) -> str | None:
    """That no fair schedule has more matches than the groups have members. `name` takes a side and an agent."""
    if played.kind != "static" or played.rules != Rules("time") or min(played.size) != 3:
        return None
    side, profile = played.size.index(3), played.profiles[0]
    own, theirs = profile.sides[side], profile.sides[1 - side]
    groups = [[k for k, value in enumerate(row) if value] for row in own]
    is_of_the_family = (
        all(len(set(row) - {0}) == 1 for row in (*own, *theirs))
        and sorted(k for group in groups for k in group) == list(range(len(theirs)))
        and all(len(group) >= 3 for group in groups)
        and all([j for j in range(3) if not theirs[k][j]] == [i] for i, group in enumerate(groups) for k in group)
    )
    if not is_of_the_family:
        return None
    leaders = [name(side, i) for i in range(3)]
    members = "; ".join(
        f"that of {leader} is {', '.join(name(1 - side, k) for k in group)}" for leader, group in zip(leaders, groups)
    )
    return (
        f"Call {leaders[0]}, {leaders[1]} and {leaders[2]} the leaders. Say that an agent likes those whom it values "
        f"above 0; it values them all equally. Each leader's group is those whom it likes: {members}. The members of a "
        "group like the other two leaders, and not their own. "
        "Suppose that in a fair schedule some member gets a second match, and stop at the first step on which that "
        "happens. Call that member x, and call A a leader who is neither of x's two partners. Every member of "
        "A's group "
        "likes both matches in x's bundle, so EF1 demands that it has a match with one of the other two leaders. None "
        "of them has been matched with A, since x has not, and the others have only that one match. So A has no match "
        "that it likes, while the other two leaders together have at least three that it likes, and one of them has "
        "two. Then EF1 fails for A. Hence no member ever gets a second match, and no fair schedule has more than "
        f"{len(theirs):,} matches."
    )
