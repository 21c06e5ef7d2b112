"""A row for every lemma of the paper, and for its unnumbered claims."""

from fractions import Fraction
from itertools import pairwise, permutations, product

import networkx as nx

from ...algorithms.algorithm3 import find_cycle_in_circuit
from ...algorithms.calling import Caller
from ...algorithms.catalogue import BUILT_IN
from ...algorithms.picking import first_option
from ...algorithms.running import audited_run
from ...market.classes.assumptions import SYMMETRIC_CYCLES
from ...market.classes.market_class import MarketClass
from ...market.fairness.faults import first_fault
from ...market.model.market import assemble
from ...market.model.played import as_played
from ...market.model.profile import Profile
from ...market.model.properties import desire_graph
from ...market.model.rules import Rules
from ...market.model.steps import indexed
from ...market.model.values import Value
from ...verify.regression.choosing_runs.picks import Script
from . import slips
from .bench import Bench, Row, Shown, expect, pasted
from .induction import about_bundles, about_matches, about_rounds, about_stages, full_stage
from .positive import ROUNDS, TIME, explore, most_iterations, representatives


def lemma_3_2(bench: Bench) -> Shown:
    scope = about_bundles(bench, "3.2", "equal sizes, bounded")
    return Shown(
        f"false as printed; repaired with bundles of equal size, as in rounds: {scope}",
        slips.bounded_but_not_ef1(),
    )


def lemma_3_3(bench: Bench) -> Shown:
    scope = about_bundles(bench, "3.3", "equal sizes, bounded")
    return Shown(f"true, though its proof has a sign reversed: {scope}", slips.reversed_sign())


def independence_from_a(bench: Bench) -> Shown:
    caller, count = Caller(BUILT_IN["symmetric-binary"].choose, ROUNDS), 0
    for market in representatives(MarketClass("3x3", symmetric=True)):
        run = audited_run("", caller, market, 6, first_option, bench.deadline)
        bench.deadline.check()
        expect(run.verdict == "fair", f"{run.fault}, on {pasted(market)}")
        steps = indexed(market, ROUNDS, run.schedule)
        for lows in product((Fraction(0), Fraction(2, 3)), repeat=6):
            rows: list[tuple[Value, ...]] = [
                tuple(value or a for value in row) for row, a in zip(market.left + market.right, lows)
            ]
            other = assemble([Profile(tuple(rows[:3]), tuple(rows[3:]))])
            expect(not first_fault(as_played(other, Rules()), steps), f"the run for a = 0 is unfair on {pasted(other)}")
            count += 1
    return Shown(
        f"6 rounds with a = 0 on each symmetric 3x3 class, audited with each agent's a = 0 or 2/3: {count:,} audits"
    )


def lemma_3_7(bench: Bench) -> Shown:
    most = most_iterations(bench, "symmetric-binary", ROUNDS, representatives(MarketClass("3x3", symmetric=True)), 6)
    expect(most <= 2 * 3**2, f"the loop ran {most} times")
    scope = about_rounds(bench, "3.6, 3.7", "binary, symmetric, bounded, acyclic, maximum")
    return Shown(
        f"{scope}. The code made at most {most} swaps a round on static 3x3 markets, in 6 rounds with every pick"
    )


def lemma_3_8(bench: Bench) -> Shown:
    scope = about_rounds(bench, "3.8", "bounded, acyclic")
    return Shown(
        f"false as printed; repaired with X^(t-1) bounded: {scope}",
        slips.cycle_with_a_contented_agent(bench.deadline),
    )


def lemma_3_9(bench: Bench) -> Shown:
    scope = about_rounds(bench, "3.9", "symmetric, bounded, acyclic, maximum")
    return Shown(
        f"false as printed; repaired with X^(t-1) bounded: {scope}",
        slips.cycle_after_a_maximum_matching(bench.deadline),
    )


def lemma_5_2(bench: Bench) -> Shown:
    markets = representatives(MarketClass("2x3", assume=SYMMETRIC_CYCLES))
    expect(
        (most := most_iterations(bench, "symmetric-cycles", TIME, markets, 6)) <= 2 + 3,
        f"the loop ran {most} times",
    )
    scope = about_matches(bench, "5.2", "acyclic")
    return Shown(f"{scope}. The code made at most {most} iterations a step at 2x3, in 6 steps with every pick")


def lemma_5_3(bench: Bench) -> Shown:
    longest, count, witness = 8 if bench.full else 6, 0, None
    for circuit in (walk for length in range(2, longest + 1) for walk in product("abcd", repeat=length)):
        edges = set(pairwise((*circuit, circuit[0])))
        if any(u == v for u, v in edges):
            continue
        bench.deadline.check()
        count += 1
        script: Script | None = Script([0])
        while script and script.numbers[0] == 0:  # the first pick is the place of i: here, the first
            cycle = find_cycle_in_circuit(circuit, circuit[0], pick=script)
            closed = set(pairwise((*cycle, cycle[0])))
            sound = len(set(cycle)) == len(cycle) and closed <= edges and circuit[:2] in closed
            expect(sound, f"Algorithm 3 turns {''.join(circuit)} into {''.join(cycle)}")
            if not witness and len(set(circuit)) > 2 and nx.is_forest(nx.Graph(list(edges))):
                witness = (
                    f"the circuit {' '.join(circuit)} gives {' '.join(cycle)}, and its undirected graph has no cycle"
                )
            script = script.following()
    expect(witness, "no witness against the printed statement was found")
    return Shown(
        "false for undirected graphs, where the result may be one edge walked twice; repaired for directed cycles: "
        f"exhaustive, every pick, all {count:,} circuits of up to {longest} steps on 4 vertices",
        witness,
    )


def algorithm_2_start(bench: Bench) -> Shown:
    empty = [m for m in representatives(MarketClass("2x2"), MarketClass("3x3", [0])) if not desire_graph(m).edges]
    expect(empty, "no market with an empty desire graph was found")
    explore(bench, BUILT_IN["symmetric-cycles"].choose, TIME, empty, 8)
    return Shown(
        "as printed it has no first pairing there; repaired with any pair: 2x2 and 3x3, 8 steps, every pick",
        pasted(empty[0]),
    )


def rounds_imply_ef2(bench: Bench) -> Shown:
    count, witness = 0, None
    for market in representatives(MarketClass("2x2", "0,1,2" if bench.full else "0,1")):
        bench.deadline.check()
        in_rounds, ef1, ef2 = (as_played(market, rules) for rules in (Rules(), TIME, Rules("time", up_to=2)))
        for rounds in product(list(in_rounds.allowed_steps(0)), repeat=4):
            for orders in () if first_fault(in_rounds, rounds) else product(*map(permutations, rounds)):
                matches = [(pair,) for order in orders for pair in order]
                expect(not first_fault(ef2, matches), f"it fails on {pasted(market)}")
                count += 1
                if not witness and (fault := first_fault(ef1, matches)):
                    witness = f"EF1 over time does not follow: on {pasted(market)}, {fault}"
    values = "0, 1, 2" if bench.full else "0, 1"
    return Shown(
        f"exhaustive: 2x2, values {values}, all fair schedules of 4 rounds in every order ({count:,})",
        witness,
    )


_NO_BOUND = "it does not assume that X^(t-1) is bounded"
LEMMAS = [
    Row("lemma-3.1", "A round keeps envy bounded and acyclic, ends, and has maximum weight", full_stage),
    Row(
        "lemma-3.2",
        "For bundles of equal size, binary values and (1-a)-bounded envy imply EF1",
        lemma_3_2,
        false_as_printed="it is stated for bundles of any sizes",
    ),
    Row("lemma-3.3", "Bounded envy does not depend on a", lemma_3_3),
    Row(
        "lemma-3.4",
        "Whoever swaps trades a for 1, and envied before",
        lambda b: Shown(about_rounds(b, "3.4", "binary, bounded")),
    ),
    Row(
        "lemma-3.5",
        "No swap lowers the number of good matches",
        lambda b: Shown(about_rounds(b, "3.5", "binary, symmetric, bounded")),
    ),
    Row(
        "lemma-3.6",
        "Every swap keeps maximum weight",
        lambda b: Shown(about_rounds(b, "3.6", "binary, symmetric, bounded, maximum")),
    ),
    Row("lemma-3.7", "The swap loop makes at most 2n^2 iterations", lemma_3_7),
    Row(
        "lemma-3.8",
        "If envy was bounded before a round, then on a new envy cycle all weakly prefer "
        "the next one's match, and one strictly",
        lemma_3_8,
        false_as_printed=_NO_BOUND,
    ),
    Row(
        "lemma-3.9",
        "If envy was bounded before it, a round creates no envy cycle",
        lemma_3_9,
        false_as_printed=_NO_BOUND,
    ),
    Row(
        "lemma-5.1",
        "0/1 values and envy of at most 1 imply EF1",
        lambda b: Shown(about_bundles(b, "5.1", "a is 0, bounded")),
    ),
    Row("lemma-5.2", "Algorithm 2's loop makes at most n + m iterations", lemma_5_2),
    Row(
        "lemma-5.3",
        "Every edge of a directed circuit lies on a directed cycle",
        lemma_5_3,
        false_as_printed="it is applied to an undirected graph, where the result may be one edge walked twice",
    ),
    Row(
        "lemma-6.1",
        "Each prefix and suffix of the picking order is EF1 for N",
        lambda b: Shown(about_stages(b, "6.1")),
    ),
    Row("independence-from-a", "One run of Algorithm 1 is fair whatever each agent's a", independence_from_a),
    Row("rounds-imply-ef2", "EF1 over rounds implies EF2 over time", rounds_imply_ef2),
    Row(
        "algorithm-2-start",
        "With any pair as its first pairing, Algorithm 2 is fair when the desire graph is empty",
        algorithm_2_start,
        false_as_printed="it has no first pairing there",
    ),
]
