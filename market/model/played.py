"""A market as it is played. It is made once for a question, and handed to whatever works on it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..support.deadline import check_limits
from ..support.errors import InputError, counted
from .allowed import allowed_without, forbidden_pairs, steps_within
from .market import Market, assemble, profile_index
from .matchings import Options
from .profile import Pair, Profile, Step
from .requirements import Requirement
from .rules import Rules, depends_on_signs, for_values, judged_sides, sole_requirement, with_requirements
from .steps import indexed, refuse_absent, with_dummies
from .values import common_denominator


@dataclass(frozen=True, repr=False)
class PlayedMarket(Market):
    """With dummies if rounds need them, and in whole numbers. Fairness does not notice the scale.

    In `profiles`, a side that need not be treated fairly values nobody. Weights still count its real values.
    """

    rules: Rules
    scale: int  # `profiles` holds the values times this
    given: Market
    exact: Market  # with the dummies, and not scaled
    history: tuple[tuple[Profile, Step], ...] = ()  # under --after. `profiles` are then those of the new steps
    cuts_off: bool = False  # an envy that can no longer be mended in time is a violation at once; see `one_shot`
    _allowed: dict[int, Options] = field(default_factory=dict, compare=False)

    @cached_property
    def _real_size(self) -> tuple[int, int]:
        return self.given._real_size

    @property
    def requirement(self) -> Requirement:
        """For code that handles only one."""
        return sole_requirement(self.rules)

    def allowed_pairs(self, profile: int) -> Options:
        number = profile if self.rules.max_weight else 0
        if number not in self._allowed:
            forbidden = forbidden_pairs(self.given, self.rules)
            self._allowed[number] = allowed_without(self.exact.profiles[number], self.rules, forbidden)
        return self._allowed[number]

    def allowed_steps(self, profile: int) -> Iterator[Step]:
        return steps_within(self.allowed_pairs(profile), self.rules)

    def barred_pairs(self, profile: int, step: Step) -> list[Pair]:
        """The pairs of a legal step that are in no allowed one."""
        options = self.allowed_pairs(profile)
        return [(i, k) for i, k in step if k not in options[i]]


def as_played(market: Market, rules: Rules) -> PlayedMarket:
    """A market that is already played under these rules is handed on as it is."""
    if isinstance(market, PlayedMarket) and market.rules == rules:
        return market
    if rules.beyond_paper and not rules.signed and market._least < 0:
        raise InputError("the market has negative values, which need --signed")
    if depends_on_signs(rules) and for_values(rules, min(market.values), max(market.values)) != rules:
        raise InputError("EFX0 with signed values is about chores, and these are goods")
    forbidden_pairs(market, rules)
    exact, scale, steps = with_dummies(market, rules), common_denominator(market.values), history_steps(market, rules)
    profiles = tuple(_as_judged(profile.times(scale), rules) for profile in exact.profiles)
    history = tuple((profiles[profile_index(market, t)], step) for t, step in enumerate(steps))
    if steps and market.kind == "steps":
        profiles, exact = profiles[len(steps) :], assemble(exact.profiles[len(steps) :], "steps", exact.names)
    return PlayedMarket(exact.names, profiles, market.kind, rules, scale, market, exact, history)


def blocks_of(played: PlayedMarket) -> list[PlayedMarket]:
    """The same market under each of its requirements alone. A step is fair if it is fair in every block.

    Every form of a state is made for one block, and several are then joined. The first minds repeated pairs, and so
    does PO, to which they matter.
    """
    if len((rules := played.rules).requirements) == 1:
        return [played]
    return [
        block_of(played, each, minds_repeats=not number or each.is_po) for number, each in enumerate(rules.requirements)
    ]


def block_of(played: PlayedMarket, requirement: Requirement, *, minds_repeats: bool) -> PlayedMarket:
    rules = with_requirements(played.rules, requirement, no_repeats=played.rules.no_repeats and minds_repeats)
    return replace(as_played(played.given, rules), cuts_off=played.cuts_off)


def _as_judged(profile: Profile, rules: Rules) -> Profile:
    # Under PO a ledger works out from a profile which steps weigh most, so it needs the real values.
    if len(judged := judged_sides(rules)) == 2 or any(each.is_po for each in rules.requirements):
        return profile
    sides = enumerate(profile.sides)
    return Profile(*(rows if side in judged else ((0,) * len(rows[0]),) * len(rows) for side, rows in sides))


def history_steps(market: Market, rules: Rules) -> list[Step]:
    if not rules.after:
        return []
    if market.kind == "menu":
        raise InputError('--after needs the values of the steps so far, which a "menu" does not have')
    if market.kind == "steps" and len(rules.after) >= len(market.profiles):
        raise InputError(
            f"--after has {counted(len(rules.after), 'step')}, and the market has values for "
            f"{len(market.profiles):,}: it needs those of the history first, and then those of the new steps"
        )
    try:
        return refuse_absent(market, indexed(market, rules, rules.after), 0)
    except InputError as error:
        raise InputError(f"--after: {error}") from None


def unmade_pairs(played: PlayedMarket) -> set[Pair]:
    """The allowed pairs that the history has not made."""
    made = {pair for _, step in played.history for pair in step}
    return {(i, k) for i, row in enumerate(played.allowed_pairs(0)) for k in row} - made


def steps_without_repeats(played: PlayedMarket) -> int:
    """No schedule without repeats has more steps: a match uses up a pair, and a round one of each agent's."""
    pairs = unmade_pairs(played)
    if played.rules.mode != "rounds":
        return len(pairs)
    counts = Counter((side, pair[side]) for pair in pairs for side in (0, 1))
    return min(counts[side, i] for side in (0, 1) for i in range(played.size[side]))


def rota_length(played: PlayedMarket) -> int:
    """As many steps as the remaining pairs can fill, and at least one. If none is forbidden, that makes them all."""
    pairs, most = unmade_pairs(played), steps_without_repeats(played)
    if played.rules.mode != "rounds" or len(pairs) == most * played.size[0]:
        return max(most, 1)
    import networkx as nx

    # By Kőnig's theorem, pairs that give every agent d partners split into d rounds.
    network: nx.DiGraph[object] = nx.DiGraph()
    network.add_edges_from((((0, i), (1, k)) for i, k in pairs), capacity=1)
    agents = range(played.size[0])
    for rounds in range(most, 1, -1):
        check_limits()
        network.add_edges_from([*(("in", (0, i)) for i in agents), *(((1, k), "out") for k in agents)], capacity=rounds)
        if nx.maximum_flow_value(network, "in", "out") == rounds * len(agents):
            return rounds
    return 1
