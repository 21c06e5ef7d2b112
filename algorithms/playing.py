"""Drive an algorithm one step at a time, for as long as the values keep coming."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from math import prod

from ..market.model.keywords import mode_for
from ..market.model.market import Market, assemble
from ..market.model.profile import Profile, Step
from ..market.model.rules import Mode, Rules
from ..market.model.schedule import named
from ..market.model.steps import with_dummies
from ..market.model.values import Value
from ..market.support.errors import InputError
from .calling import Caller
from .catalogue import Entry, find_algorithm
from .history import History
from .picking import Picker, picker_for
from .state import Algorithm, State

_VALUES_KEPT = 1_000_000  # for an algorithm that may yet ask about the past


def refuse_outside_assumptions(entry: Entry, market: Market) -> None:
    if objection := entry.objection(market):
        raise InputError(f"{entry.name} needs {objection}; --force runs it anyway")


class Player:
    """An algorithm in mid-run. `known` holds the profiles of all the steps, if it may see them in advance."""

    def __init__(self, caller: Caller, picker: Picker, known: Sequence[Profile] | None, history: History) -> None:
        self.caller, self.picker, self.known, self.history = caller, picker, known, history

    def step(self, played: Market, profile: Profile) -> Step:
        known, now = self.known, len(self.history.past)
        state = State(profile, self.history, self.picker, lambda: None if known is None else known[now + 1 :])
        step = self.caller.step(played, state)
        self.history = self.history.then(profile, step)
        return step


def play(
    algorithm: str | Algorithm,
    markets: Market | Iterable[Market],
    *,
    mode: Mode | None = None,
    seed: int | None = None,
    force: bool = False,
) -> Iterator[tuple[tuple[str, str], ...]]:
    """An iterator over an algorithm's steps, which are not audited. For a static market it has no end.

    `markets` may also be a stream of static markets over the same agents, of which each is read when its step is due.
    The cost of a step does not grow: past a million values the old ones are let go, unless the algorithm has asked for
    them.

    A step that cannot be made raises `StepFailed`. A class gets a new instance, and an object is driven as it stands.

    >>> from itertools import count
    >>> from ef1.algorithms import play
    >>> from ef1.market import generate
    >>> steps = play("symmetric-binary", (generate("symmetric-binary", "4x4", seed=day) for day in count()))
    >>> len(next(steps))
    4
    """
    entry = find_algorithm(algorithm)
    rules = Rules(mode_for(entry.mode_for(mode), markets if isinstance(markets, Market) else None))
    known = None
    if isinstance(markets, Market):
        if markets.kind == "menu":
            raise InputError("pass the adversary's picks from a menu as a stream of static markets")
        if not force:
            refuse_outside_assumptions(entry, markets)
        played = with_dummies(markets, rules)
        known = played.profiles if played.kind == "steps" else None
        profiles = repeat(played.profiles[0]) if played.kind == "static" else played.profiles
        stream: Iterable[tuple[Market, Profile]] = zip(repeat(played), profiles)
    else:
        padded = (with_dummies(market, rules) for market in _checked(entry, markets, force))
        stream = ((market, market.profiles[0]) for market in padded)
    player = Player(entry.caller(rules), picker_for(seed), known, History(rules))

    def steps() -> Iterator[tuple[tuple[str, str], ...]]:
        for market, profile in stream:
            step = player.step(market, profile)
            history = player.history
            if known is None and (entry.is_built_in or len(history.past) * 2 * prod(profile.size) > _VALUES_KEPT):
                history.let_go(profile.size)
            yield named(market, [step])[0]

    return steps()


def _checked(entry: Entry, markets: Iterable[Market], force: bool) -> Iterator[Market]:
    first: Market | None = None
    values: frozenset[Value] = frozenset()
    for number, market in enumerate(markets, 1):
        first = first or market
        if not isinstance(market, Market) or market.kind != "static" or market.names != first.names:
            raise InputError(f"step {number}: expected a static Market with the first step's agents, in order")
        if not force and entry.mode:
            # Only Algorithm 1 allows values to change, and its a must stay the same.
            if entry.mode == "time" and market != first:
                refuse_outside_assumptions(entry, assemble([*first.profiles, *market.profiles], "steps"))
            refuse_outside_assumptions(entry, market)
            values |= market.values
            if entry.mode == "rounds" and len(values - {1}) > 1:
                raise InputError(f"step {number}: {entry.name} needs the same a on every step")
        yield market
