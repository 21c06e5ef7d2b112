"""The claim that a whole class has no counterexample."""

from ....market.classes.class_rules import deciding_part, is_trivial, require_no_names, stricter_efk
from ....market.classes.market_class import MarketClass, all_profiles, profile_count
from ....market.classes.parts import LARGEST_MENU
from ....market.model.market import assemble
from ....market.model.played import as_played
from ....market.model.rules import Rules
from ....market.support.deadline import Deadline
from ....market.support.errors import span
from ..possibilities import horizon_of
from ..untrusted import Rejected, Untrusted, field, require


def about_class(kind: str, rules: Rules, document: Untrusted, deadline: Deadline) -> str:
    markets, horizon = MarketClass.from_json(field(document, "class", dict)), horizon_of(document)
    require("below" not in document, '"below" is about one market')
    require(document["format"] != 1 or not markets.identical, "format 1 has no such class")
    require_no_names(markets, rules)
    if kind == "trivial":
        require(is_trivial(markets, rules, horizon), "the claim is not trivial")
    elif kind == "strategy":
        _check_class_strategy(deciding_part(markets, rules), rules, horizon, document, deadline)
    elif kind in ("cover", "table"):
        require(not markets.dynamic or (markets.dynamic == "offline" and horizon), "this class needs a strategy")
        if kind == "cover":
            from .covers import check_cover

            if (efk := stricter_efk(markets, rules)) is None:
                raise Rejected("a cover is about EFk, from which these rules do not follow")
            check_cover(markets, efk, horizon, document, deadline)
        else:
            from .tables import check_table

            check_table(markets, rules, horizon, document, deadline)
    else:
        raise Rejected('"market" is missing')
    padding = rules.mode == "rounds" and markets.size[0] != markets.size[1]
    return f"All {markets}{', padded with dummies,' if padding else ''} can be kept {rules} {span(horizon)}."


def _check_class_strategy(
    markets: MarketClass, rules: Rules, horizon: int | None, document: Untrusted, deadline: Deadline
) -> None:
    from ..menus import check_strategy

    require(markets.dynamic, "a strategy is about a dynamic class")
    answered = len(field(field(document, "states", list)[0], "replies", list))
    require(answered == profile_count(markets), "the strategy does not answer every profile of the class")
    require(answered <= LARGEST_MENU, f"the class has more than {LARGEST_MENU:,} profiles, too many for a strategy")
    menu = assemble(list(all_profiles(markets)), "menu")
    check_strategy(as_played(menu, rules), document, horizon, deadline)
