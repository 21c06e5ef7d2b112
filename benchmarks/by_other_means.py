"""Test an allocator as one would without ef1: `loop NAME`, or `hypothesis NAME VALUES SEED`."""

import signal
import sys
from itertools import product
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests/cases"))
import allocators


def is_ef1(v, X):
    worth = [[sum(row[g] for g in bundle) for bundle in X] for row in v]
    pairs = ((i, j) for i in range(len(v)) for j in range(len(v)) if worth[i][j] > worth[i][i])
    return all(worth[i][j] - worth[i][i] <= max([v[i][g] for g in X[j]] + [-v[i][g] for g in X[i]]) for i, j in pairs)


def loop(allocate):
    rows = list(product(range(3), repeat=4))
    print(all(is_ef1(v, allocate(list(map(list, v)))) for v in product(rows, repeat=3)))


def with_hypothesis(allocate, values, seed):
    """Prints the last failing table, which is the shrunk one. Hypothesis cannot end a hang, so an alarm does."""
    import hypothesis
    from hypothesis import strategies as st

    reals = {"any": st.integers(0), "mixed": st.integers()}
    entries = reals[values] if values in reals else st.sampled_from([eval(value) for value in values.split(",")])
    tables = st.integers(1, 6).flatmap(
        lambda items: st.lists(st.lists(entries, min_size=items, max_size=items), min_size=2, max_size=3)
    )
    tried = []

    @hypothesis.seed(int(seed))
    @hypothesis.settings(
        max_examples=10**6, deadline=None, database=None, report_multiple_bugs=False, phases=["generate", "shrink"]
    )
    @hypothesis.given(tables)
    def test(v):
        tried[:] = [v]
        signal.alarm(5)
        if allocate is allocators.to_the_poorest:
            X = [[] for _ in v]
            for g in range(len(v[0])):
                X[allocate([row[: g + 1] for row in v], X)].append(g)
                assert is_ef1(v, X)
        else:
            X = allocate(list(map(list, v)))
            assert sorted(g for bundle in X for g in bundle) == list(range(len(v[0]))) and is_ef1(v, X)
        signal.alarm(0)

    signal.signal(signal.SIGALRM, lambda *_: 1 / 0)
    try:
        test()
    except Exception:
        print(tried[0])


if __name__ == "__main__":
    {"loop": loop, "hypothesis": with_hypothesis}[sys.argv[1]](getattr(allocators, sys.argv[2]), *sys.argv[3:])
