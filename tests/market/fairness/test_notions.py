"""Every form of every notion of fairness against its plain definition, and that against brute force."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ef1.market import Rules, audit
from ef1.market.fairness.array_ledger import ArrayLedger
from ef1.market.fairness.ledgers import ledger_for
from ef1.market.fairness.notions import notion_of
from ef1.market.model.market import profile_index
from ef1.market.model.played import as_played
from ef1.market.model.profile import seen_from
from ef1.market.model.schedule import named
from ef1.verify import satisfies_encoding
from ef1.verify.engines.explicit.arena import packing_for
from ef1.verify.engines.explicit.estimates import estimates_for
from ef1.verify.engines.kernel import words
from ef1.verify.engines.kernel.moves import load
from ef1.verify.engines.kernel.workspace import Workspace

from brute_rules import fair_to
from support import draw_schedule, markets, rules

NOTIONS = [
    *({"fairness": name} for name in ("efx", "efx0", "prop1")),
    *({"fairness": name, "factor": "2/3"} for name in ("ef", "efx", "efx0")),
    *({"up_to": k, **more} for k in (1, 2, 3) for more in ({}, {"signed": True}, {"fairness": "sd-ef"})),
]


def views(played, steps):
    """Each agent, with its values for the matches in every bundle of its side."""
    for side in (0, 1):
        matches = [(t, j, k) for t, step in enumerate(steps) for j, k in seen_from(side, step)]
        for i in range(played.size[side]):
            values = [played.profiles[profile_index(played, t)].sides[side][i] for t in range(len(steps))]
            yield i, [[values[t][k] for t, j, k in matches if j == owner] for owner in range(played.size[side])]


def by_definition(played, steps):
    """Whether the matching after all the steps is fair."""
    return all(notion_of(played.rules).is_fair(i, bundles) for i, bundles in views(played, steps))


def by_inequalities(played, steps):
    ways = notion_of(played.rules).ways_to_be_unfair
    asked = ((i, set(range(len(bundles))) - {i}, bundles) for i, bundles in views(played, steps))
    return not any(min(amounts) > 0 for each in asked for amounts in ways(*each))


def by_brute_force(played, steps):
    rules = played.rules
    return all(
        fair_to(
            i,
            [b if j == i else [rules.factor * v for v in b] for j, b in enumerate(bundles)],
            rules.fairness,
            rules.up_to,
        )
        for i, bundles in views(played, steps)
    )


def by_ledger(played, steps, ledger=None):
    ledger = ledger or ledger_for(played)
    for t, step in enumerate(steps):
        ledger.add(played.profiles[profile_index(played, t)], step)
    return not ledger.violations(steps[-1])


def by_array_ledger(played, steps):
    assume(played.rules.is_efk)
    return by_ledger(played, steps, ArrayLedger(played))


def by_packing(played, steps):
    packing = packing_for([played])
    *moves, last = (packing.move(profile_index(played, t), step) for t, step in enumerate(steps))
    state = packing.start
    for move in moves:
        state = packing.after(state, move)
    return bool(packing.fair_among(state, [last]))


def by_kernel(played, steps):
    """The kernel's functions, as Python runs them. A step's move is made from that step's values."""
    values = [int(value) for value in played.values]
    try:
        space = Workspace(played, values, steps, len(steps), weighs=False)
    except OverflowError:
        assume(False)
    states, layout = space.table(1).states, space.layout
    words.start(layout, states, 0)
    for t in range(len(steps)):
        sides = played.profiles[profile_index(played, t)].sides
        load.py_func(layout, space.moves, *(space.encoded(np.array(side, dtype=np.int64)) for side in sides))
        is_fair = words.is_fair(layout, states, 0, space.moves.allowed, t)
        with np.errstate(over="ignore"):
            words.advance(layout, states, 0, 0, space.moves.allowed, t)
    return bool(is_fair)


def by_estimates(played, steps):
    estimates = estimates_for(played)
    assume(estimates.is_exact)
    state = estimates.start
    for t, step in enumerate(steps):
        estimates.load(played.profiles[profile_index(played, t)])
        before, state = state, estimates.after(state, step)
    fair = not any(map(np.any, estimates.unfair(state)))
    if played.rules.mode == "time" and (flags := estimates.fair_matches(before)) is not None:
        assert flags[steps[-1][0]] == fair
    return fair


def by_encoding(engine):
    return lambda played, steps: satisfies_encoding(
        played.given, named(played, steps), engine, **played.rules.to_json()
    )


FORMS = {
    "brute force": by_brute_force,
    "ledger": by_ledger,
    "array ledger": by_array_ledger,
    "packing": by_packing,
    "kernel": by_kernel,
    "estimates": by_estimates,
    "linear": by_inequalities,
    "clauses": by_encoding("sat"),
    "arithmetic": by_encoding("z3"),
}


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=200)
@given(st.sampled_from(NOTIONS), st.sampled_from(["rounds", "time"]), st.data())
def test_a_form_agrees_with_the_definition_up_to_the_first_unfair_step(form, notion, mode, data):
    market = data.draw(markets(length=6, signed="signed" in notion))
    played, (steps, _) = as_played(market, Rules(mode, **notion)), draw_schedule(data, market, mode, 6)
    for length in range(1, len(steps) + 1):
        fair = by_definition(played, steps[:length])
        assert FORMS[form](played, steps[:length]) == fair
        if not fair:
            break


@settings(max_examples=150)
@given(markets(length=6), rules, st.data())
def test_a_large_market_is_audited_as_a_small_one(market, options, data):
    _, schedule = draw_schedule(data, market, options["mode"], 6)
    loop_from = data.draw(st.integers(0, len(schedule) - 1))
    plain = audit(market, schedule, loop_from=loop_from, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ef1.market.fairness.faults._LARGE", 0)
        assert audit(market, schedule, loop_from=loop_from, **options) == plain
