"""The claims that fairness is possible: for so long, or for ever."""

from ...market.model.arguments import checked_horizon
from ...market.model.played import PlayedMarket
from ...market.support.deadline import Deadline
from ...market.support.errors import counted, span
from .schedules import fair_length
from .untrusted import Untrusted, require


def horizon_of(document: Untrusted) -> int | None:
    require("horizon" in document, '"horizon" is missing')
    return checked_horizon(document["horizon"], '"horizon"')


def proved_span(kind: str, played: PlayedMarket, document: Untrusted, deadline: Deadline) -> str:
    if "below" in document:
        from .least import no_smaller_k

        without = {key: part for key, part in document.items() if key != "below"}
        return proved_span(kind, played, without, deadline) + no_smaller_k(played, document, deadline)
    if kind == "schedule":
        length = fair_length(played, document)
        require(length == horizon_of(document), f"the schedule has {counted(length, 'step')}, not the horizon claimed")
        return span(length)
    if kind == "lasso":
        from .lassos import check_lasso

        prefix, loop = check_lasso(played, document)
        return f"for ever: {counted(prefix, 'step')}, then a loop of {loop}"
    from .menus import check_strategy

    check_strategy(played, document, horizon_of(document), deadline)
    return f"{span(horizon_of(document))}, whatever the adversary picks"
