"""Theorems 4.1 and 4.2. The paper's instances are refuted, and recognised among what a blind search finds."""

from fractions import Fraction

from ...market.classes.market_class import MarketClass
from ...market.classes.symmetries import canonical
from ...market.model.allowed import allowed_steps, weight
from ...market.model.market import Market, assemble
from ...market.model.played import as_played
from ...market.model.profile import Profile
from ...market.model.rules import Rules
from ...market.model.schedule import named, step_text
from ...market.model.values import Value
from ..methods.listing import Enumerating
from .bench import Bench, Row, Shown, expect, listed, pasted

MAX_WEIGHT = Rules(max_weight=True)
FIGURE_3 = Market.from_steps(
    [
        {"left": [[1, 0], [0, 1]], "right": [[0, 1], [1, 0]]},
        {"left": [[1, 0], [1, 0]], "right": [[1, 0], [1, 0]]},
    ]
)
FIGURE_4 = Market([[0, 1, 0], [0, 1, 0], [0, 0, 1]], [[1, 1, 0], [0, 0, 1], [1, 1, 0]])


def with_a(market: Market, a: Value) -> Market:
    profiles = [
        Profile(*(tuple(tuple(v or a for v in row) for row in side) for side in p.sides)) for p in market.profiles
    ]
    return assemble(profiles, market.kind)


def _refute_and_rediscover(
    bench: Bench, name: str, figure: Market, markets: MarketClass, rules: Rules, horizon: int
) -> Shown:
    results = {engine: bench.solve(figure, rules, horizon, engine) for engine in ("explicit", "sat", "z3")}
    longest = {result.longest for result in results.values()}
    expect(len(longest) == 1 and None not in longest, f"the engines give the lengths {longest}")
    bench.certify(name, results["explicit"])
    bench.certify(f"{name}-drat", results["sat"])

    span = horizon if markets.dynamic else None
    enumerated = dict(map(canonical, Enumerating(markets, rules, span, bench.deadline, every=True).counterexamples()))
    expect(canonical(figure)[0] in enumerated, "enumeration does not find the paper's instance")
    found = bench.search(markets, rules, span)
    expect(found.market and canonical(found.market)[0] in enumerated, "the search and the enumeration disagree")
    bench.certify(f"{name}-search", found)
    return Shown(
        f"the figure (a = 0) is refuted by the explicit, SAT and z3 engines, with longest {longest.pop()}; "
        f"enumeration of all {markets}{f' over {horizon} steps' if span else ''} finds "
        f"{len(enumerated):,} impossible classes "
        f"({sum(enumerated.values()):,} markets), the paper's among them; the search finds one from the class alone",
        pasted(found.market),
        "found by search, and "
        + ("a renaming of" if found.market and canonical(found.market) == canonical(figure) else "not")
        + " the paper's instance",
    )


def theorem_4_1(bench: Bench) -> Shown:
    return _refute_and_rediscover(bench, "theorem-4.1", FIGURE_3, MarketClass("2x2", dynamic="offline"), Rules(), 2)


def theorem_4_2(bench: Bench) -> Shown:
    return _refute_and_rediscover(bench, "theorem-4.2", FIGURE_4, MarketClass("3x3"), MAX_WEIGHT, 6)


def figure_3_needs_small_a(bench: Bench) -> Shown:
    tried = [Fraction(n, 100) for n in range(100)]
    failing = [a for a in tried if bench.solve(with_a(FIGURE_3, a), Rules()).verdict == "impossible"]
    expect(failing == tried[:50], f"it is impossible for a in {listed(failing)}")
    return Shown("decided for each a = 0, 1/100, ..., 99/100")


def figure_4_failing_round(bench: Bench) -> Shown:
    def failing_round(a: Value, up_to: int) -> int:
        solution = bench.solve(with_a(FIGURE_4, a), Rules(max_weight=True, up_to=up_to))
        expect(solution.longest is not None, f"it lasts for ever with a = {a} and EF{up_to}")
        return (solution.longest or 0) + 1

    expect((first := failing_round(0, 1)) < 6, f"it fails only at round {first}")
    others = [f"{failing_round(a, 1)} for a = {a}" for a in (Fraction(1, 2), Fraction(2, 3), Fraction(3, 4))]
    others += [f"{failing_round(0, k)} for EF{k}" for k in (2, 3)]
    return Shown(f"exact: round {first} cannot be fair for a = 0; it is round {listed(others)}")


def figure_4_drift(bench: Bench) -> Shown:
    solution = bench.solve(FIGURE_4, MAX_WEIGHT)
    expect(solution.drift, "there is no drift")
    bench.certify("figure-4-drift", solution)
    terms = " + ".join(
        f"{'' if number == 1 else f'{number} '}envy({i}, {j})" for _, i, j, number, *_ in solution.drift or ()
    )
    return Shown(
        "a = 0, all k and all time; a drift, verified by the checker",
        f"every allowed round raises {terms}",
        "computed on the paper's instance",
    )


def smaller_instance(bench: Bench) -> Shown:
    found = bench.search(MarketClass("2x2"), MAX_WEIGHT)
    expect(found.market, "every 2x2 market lasts")
    bench.certify("theorem-4.2-2x2", found)
    return Shown(f"found by search among 0/1 markets; longest {found.longest}, checked", pasted(found.market))


def matching_2_and_5(bench: Bench) -> Shown:
    rounds = named(as_played(FIGURE_4, Rules()), allowed_steps(FIGURE_4.profiles[0], Rules()))
    best = max(weight(FIGURE_4, step) for step in rounds)
    heaviest = max((step for step in rounds if ("5", "2") in step), key=lambda step: weight(FIGURE_4, step))
    expect(weight(FIGURE_4, heaviest) < best, "a round of maximum weight matches 2 and 5")
    return Shown(
        f"all {len(rounds)} rounds. The proof says that such a round has weight 2; the conclusion stands",
        f"the heaviest is {step_text(heaviest)}, of weight {weight(FIGURE_4, heaviest)} < {best}",
        "computed on the paper's instance",
    )


THEOREM_4_1 = Row("theorem-4.1", "No algorithm is EF1 over rounds for dynamic binary values", theorem_4_1)
THEOREM_4_2 = Row(
    "theorem-4.2",
    "No algorithm is EF1 over rounds and of maximum weight for static binary values",
    theorem_4_2,
)
SHARPER = [
    Row(
        "figure-3-values",
        "Figure 3 is impossible for a below 1/2, and not from there on",
        figure_3_needs_small_a,
    ),
    Row(
        "figure-4-longest",
        "Figure 4 fails before round 6, which the paper's proof needs",
        figure_4_failing_round,
    ),
    Row("figure-4-drift", "Figure 4 rules out EFk for every k", figure_4_drift),
    Row("theorem-4.2-2x2", "Theorem 4.2 already holds with two agents a side", smaller_instance),
    Row("theorem-4.2-proof", "No round of maximum weight matches agents 2 and 5 in Figure 4", matching_2_and_5),
]
