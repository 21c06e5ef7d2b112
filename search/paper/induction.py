"""Rows that z3 proves for all time at fixed sizes. Each proof must also fail once its assumption is dropped."""

from collections.abc import Callable, Iterable

from .bench import Bench, Row, Shown, expect, listed
from .inductive_proofs import rounds, stages, stealing
from .inductive_proofs.logic import Obligation

Size = tuple[int, ...]
Maker = Callable[..., dict[str, Obligation]]


def prove(bench: Bench, make: Maker, sizes: Iterable[Size], parts: str, needs: str, small: Size) -> str:
    """Prove the parts at each size, and see them fail at size `small` without each of the needs."""

    def obligations(size: Size) -> dict[str, Obligation]:
        if (make, size) not in bench.obligations:
            bench.obligations[make, size] = make(*size)
        return bench.obligations[make, size]

    for size in sizes:
        for part in parts.split(", "):
            if (make, size, part) not in bench.proved:
                expect(
                    obligations(size)[part].counter_model(bench.deadline) is None,
                    f"z3 refutes {part} at size {size}",
                )
                bench.proved.add((make, size, part))
    for need in needs.split(", "):
        broken = (obligations(small)[part].counter_model(bench.deadline, [need]) for part in parts.split(", "))
        expect(any(model is not None for model in broken), f"the proof does not depend on: {need}")
    return f"the proof fails without any one of: {needs}"


def about_rounds(bench: Bench, parts: str, needs: str) -> str:
    most = 6 if bench.full else 5
    failing = prove(bench, rounds.obligations, [(n,) for n in range(2, most + 1)], parts, needs, (3,))
    return f"z3, n = 2 to {most}, all envy states, values, maximum matchings and swaps; {failing}"


def about_bundles(bench: Bench, part: str, needs: str) -> str:
    return f"z3, bundles of every size; {prove(bench, rounds.bundle_obligations, [()], part, needs, ())}"


def about_matches(bench: Bench, parts: str, needs: str) -> str:
    sizes = [(n, m) for n in range(1, 5) for m in range(max(n, 2), 5)] + (
        [(3, 5), (3, 6), (4, 5)] if bench.full else []
    )
    failing = prove(bench, stealing.obligations, sizes, parts, needs, (3, 3))
    largest = listed(["4x5", "3x6"]) if bench.full else "4x4"
    return f"z3, sides up to {largest}, all 0/1 values and all histories, however long; {failing}"


def about_stages(bench: Bench, part: str) -> str:
    most = 20 if bench.full else 10
    failing = prove(
        bench, stages.obligations, [(m,) for m in range(1, most + 1)], part, "favourites, non-negative", (4,)
    )
    return f"z3, 2x1 to 2x{most}, all non-negative real values and all ties; {failing}"


def full_stage(bench: Bench) -> Shown:
    return Shown(about_rounds(bench, "3.6, 3.7, 3.9", "binary, symmetric, bounded, acyclic, maximum"))


def theorem_3_1(bench: Bench) -> Shown:
    about_bundles(bench, "3.2", "bounded")
    return Shown("by induction from Lemmas 3.1 and 3.2, for every a; " + full_stage(bench).scope)


def theorem_5_1(bench: Bench) -> Shown:
    about_bundles(bench, "5.1", "bounded")
    return Shown(about_matches(bench, "5.2, invariant, no envy cycle", "only symmetric cycles, only desired pairs"))


FOR_ALL_TIME = [
    Row("theorem-3.1-all-time", "Theorem 3.1 for all time and every adversary, at fixed sizes", theorem_3_1),
    Row("theorem-5.1-all-time", "Theorem 5.1 for all time, at fixed sizes", theorem_5_1),
    Row(
        "theorem-6.1-all-time",
        "Theorem 6.1 for all time, at fixed sizes",
        lambda bench: Shown(about_stages(bench, "stage")),
    ),
]
