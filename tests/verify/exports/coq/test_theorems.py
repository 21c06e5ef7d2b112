"""Coq accepts the three theorems, and the Python algorithms' steps are among those that they speak of."""

import re
from random import Random

import pytest
from coq_runs import CLOSED

from ef1.algorithms import run, symmetric_binary, symmetric_cycles, two_agents
from ef1.market import Market, generate
from ef1.verify.exports.coq.terms import integers, listed, source, step_term, theorem_files

from support import ROOT, coqc, needs

FILES = theorem_files()


def helpers(*names):
    return "".join((ROOT / f"tests/coq/{name}.v").read_text() for name in names)


def test_the_command_writes_them_and_they_assume_nothing(ef1, tmp_path):
    code, _, notices = ef1("paper", "--only", "figure-4-drift", "--coq", "proofs")
    assert code == 0 and "Run coqc" in notices
    assert {file.name: file.read_text() for file in (tmp_path / "proofs").iterdir()} == FILES
    assert sorted(FILES) == [
        f"{name}.v" for name in ("No_k_is_enough", "Theorem_3_1", "Theorem_5_1", "Theorem_6_1", "Three_against_many")
    ]
    for text in [*FILES.values(), *(file.read_text() for file in (ROOT / "verify/exports/coq/theories").iterdir())]:
        assert not re.search(r"\b(Axiom|Parameter|Conjecture|Admitted|admit|native_compute|Unset)\b", text)


def runs(algorithm, markets, steps):
    """For each market, the steps of a run with random picks, and the picks of each step."""
    for seed, market in enumerate(markets):
        picks, random = [], Random(seed)

        def watched(state, picks=picks, random=random):
            picks.append([])
            state.pick = lambda options: picks[-1].append(random.choice(list(options))) or picks[-1][-1]
            return algorithm(state)

        result = run(watched, market, steps, mode="rounds" if algorithm is symmetric_binary else "time")
        made = [tuple((int(one) // 2, int(other) // 2 - 1) for one, other in step) for step in result.schedule]
        assert len(made) == steps
        yield market, made, picks


def profile_term(profile, denominator=1):
    return f"(over {denominator} ({', '.join(map(integers, profile.times(denominator).sides))}))"


def a_run(algorithm, made, proofs):
    """`is_run`, with a proof for each step."""
    cases = " ".join(f"destruct t as [| t]; [{proof} |]." for proof in proofs)
    steps = listed(map(step_term, made))
    return (
        f"Goal is_run ({algorithm}) (fun t => nth t {steps} []) {len(made)}.\nProof. intros t Ht. {cases} lia. Qed.\n"
    )


def through_the_loop(start, swaps, step, why_start):
    """The step with its pairs in Coq's order, and its proof."""
    pairs = list(start)
    for side, i, j in swaps:
        trade = {i: j, j: i}
        pairs = [(trade.get(a, a), b) if side == "left" else (a, trade.get(b, b)) for a, b in pairs]
    assert sorted(pairs) == list(step)
    path = listed(f"({side.title()}, ({i}, {j}))" for side, i, j in swaps)
    return pairs, f"exists {step_term(start)}; split; [{why_start} | replays ({path} : list (side * (nat * nat)))]"


def runs_of_algorithm_1():
    profiles = [
        generate("symmetric-binary", (n, n), values="1/3,1", seed=seed) for n in (2, 3, 4) for seed in range(30)
    ]
    markets = [Market.from_steps([one] * 5 + [other] * 3) for one, other in zip(profiles[::2], profiles[1::2])]
    for market, made, picks in runs(symmetric_binary, markets, 8):
        values = f"(fun t => nth t {listed(profile_term(each, 3) for each in market.profiles)} (over 1 ([], [])))"
        if max(map(len, picks)) == 1:  # no swap
            continue
        heaviest = "apply heaviest_by_listing; vm_compute; reflexivity"
        steps, proofs = zip(
            *(through_the_loop(start, swaps, step, heaviest) for (start, *swaps), step in zip(picks, made))
        )
        yield a_run(f"algorithm1 {market.size[0]} (1 # 3) {values}", steps, proofs)


def runs_of_algorithm_2():
    markets = [generate("symmetric-cycles", size, seed=seed) for size in ("2x3", "3x3", "4x3") for seed in range(4)]
    for market, made, picks in runs(symmetric_cycles, [market for market in markets if any(market.values)], 10):
        desired = "eexists; eexists; split; [| split; [| split; [reflexivity | left; repeat split]]]; cbn; easy || lia"
        steps, proofs = zip(
            *(through_the_loop([pair], swaps, step, desired) for (pair, *swaps), step in zip(picks, made))
        )
        yield a_run(
            "algorithm2 (over_time {} {}) ".format(*market.size) + profile_term(market.profiles[0]), steps, proofs
        )


FAVOURITES = """
Ltac each u := destruct u as [| [| [| u]]]; cbn in *.
Ltac is_favourite := intros k [? free]; pose proof (free 0); pose proof (free 1); clear free; each k; easy || lia.
Ltac is_in_pool := split; [lia | intros u ?; each u; lia].
Ltac picks j := exists j; split; [reflexivity |]; cbn; first [reflexivity | split; [is_in_pool | is_favourite]].
"""


def runs_of_algorithm_4():
    markets = [
        generate("two-agents", size, values="0,1,5", seed=seed) for size in ("2x2", "2x3", "3x2") for seed in range(2)
    ]
    for market, made, _ in runs(two_agents, markets, 9):
        side = market.size.index(2)
        algorithm = f"algorithm4 {['Left', 'Right'][side]} {market.size[1 - side]} {profile_term(market.profiles[0])}"
        yield a_run(algorithm, made, (f"picks {pair[1 - side]}" for (pair,) in made))


THEOREMS = {
    "Theorem_3_1.v": (helpers("Replay", "Heaviest"), runs_of_algorithm_1),
    "Theorem_5_1.v": (helpers("Replay", "Cycles"), runs_of_algorithm_2),
    "Theorem_6_1.v": (FAVOURITES, runs_of_algorithm_4),
}


@pytest.mark.slow
@needs("coqc")
@pytest.mark.parametrize("name", THEOREMS)
def test_a_theorem_is_proved_and_covers_the_python_code(name, tmp_path):
    tactics, goals = THEOREMS[name]
    text = "".join(goals())
    assert text.count("Goal") >= 6 and (name == "Theorem_6_1.v" or text.count("(Left, (") > 3 < text.count("(Right, ("))
    assert coqc(FILES[name] + tactics + text, tmp_path) == CLOSED


@pytest.mark.slow
@needs("coqc")
def test_a_step_that_is_not_the_algorithms_is_told_apart(tmp_path):
    values = "(over 1 ([[1; 0]; [1; 0]], [[1; 1]; [0; 0]])%Z)"
    same_twice = f"replay (in_rounds 2) 1 {values} [({values}, [(0, 0); (1, 1)])] [] [(0, 0); (1, 1)]"
    no_favourite = f"Goal ~ algorithm4 Left 2 {values} (fun _ => []) 0 [(0, 1)].\n"
    no_favourite += "Proof. intros (j & [= <-] & _ & best). now apply (best 0); [split; [lia | easy] |]. Qed.\n"
    definitions = source("Definitions", "Algorithms", "Swaps", "Algorithm1", "Algorithm4", "Steps", "Sums", "Envy")
    assert (
        coqc(f"{definitions}{helpers('Replay')}Goal {same_twice} = None. reflexivity. Qed.\n{no_favourite}", tmp_path)
        == ""
    )


@pytest.mark.slow
@needs("coqc")
@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("Theorem_3_1.v", "v Left i k == v Right k i /\\ (", "True /\\ ("),
        ("Theorem_5_1.v", "zero_or_one r v -> only_symmetric_cycles r v ->", "zero_or_one r v ->"),
        ("Theorem_6_1.v", "(v N i k <= v N i j)%Q (* any", "(v N i j <= v N i k)%Q (* any"),
    ],
)
def test_a_proof_needs_its_assumptions(name, right, wrong, tmp_path):
    assert right in FILES[name] and coqc(FILES[name].replace(right, wrong), tmp_path) is None
