"""Take only the names and the steps out of whatever holds a schedule."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ...market.fairness.logs.measures import Measures
from ...market.model.market import Market, item_name
from ...market.model.rules import Rules
from ...market.model.schedule import Schedule, steps_in, with_names
from ...market.model.steps import indexed, names_with_dummies
from ...market.support.errors import InputError, notice, shown
from ...market.support.result import Json
from .rota import PlainRota

_WITHOUT_A_ROTA = {
    "refutation": (
        "says that no fair schedule exists; for a shorter rota, solve again with a --horizon that can be reached"
    ),
    "drift": "says that no schedule is fair for ever; for a rota, solve again with a --horizon",
}


def _of_a_market(
    market: Market, rules: Rules, steps: Schedule, loop_from: int | None, dates: Sequence[str] = ()
) -> PlainRota:
    history, has_items = tuple(map(tuple, rules.after)), bool(market.context.item_noun) and rules.mode == "time"
    if has_items:
        labels = [item_name(market, t) for t in range(len(history) + len(steps))]
    elif market.context.steps and market.context.steps.are_dates:
        labels = list(market.context.steps.texts)
    else:
        labels = [*(f"Step {t + 1}" for t in range(len(history))), *(dates if all(dates) else ())]
    start = None if loop_from is None else len(history) + loop_from
    return PlainRota(history + steps, market.names, market.context.sides, labels, has_items, len(history), start)


def rota_of_log(measures: Measures, loop_from: int | None = None) -> PlainRota:
    market, rules = measures.market, measures.rules
    steps = with_names(names_with_dummies(market, rules), measures.steps)
    return _of_a_market(market, rules, steps, loop_from, measures.dates)


def rota_of_document(document: Mapping[str, Json]) -> PlainRota:
    """Of a certificate that has been checked, or a saved run."""
    if (kind := document.get("kind")) not in ("schedule", "lasso", "run"):
        why = _WITHOUT_A_ROTA.get(str(kind), "holds no single schedule")
        raise InputError(f"there is no rota to write: this file {why}")
    rules, given = Rules.from_json(document.get("rules")), steps_in(dict(document))
    market = Market.from_json(document.get("market"), signed=rules.signed)
    steps = with_names(names_with_dummies(market, rules), indexed(market, rules, given))
    return _of_a_market(market, rules, steps, getattr(given, "loop_from", None))


def rota_of_schedule(given: object) -> PlainRota:
    """Without a market, nothing is known of it but its own names."""
    try:
        steps = tuple(map(tuple, Rules(after=given).after))  # type: ignore[arg-type]
    except InputError:
        raise InputError(f"a schedule is a list of steps, each a list of pairs of names, not {shown(given)}") from None
    if (log := getattr(given, "log", None)) and log.labels and log.labels.question:
        raise InputError(log.labels.question)
    labels = [title[:1].upper() + title[1:] for title in getattr(given, "titles", ())]
    _warn_of_double_bookings(steps)
    return PlainRota(steps, labels=labels, loop_from=getattr(given, "loop_from", None))


def _warn_of_double_bookings(steps: Schedule) -> None:
    """Some rotas mean it, so it is not refused. But no audit is there to catch a slip of the hand."""
    for number, step in enumerate(steps, 1):
        for side in zip(*step):
            name, times = Counter(side).most_common(1)[0]
            if times > 1:
                notice("%s is matched %d times on step %d", shown(name), times, number)
                return
