"""Every form of a notion of fairness against its plain definition, and that against brute force."""

from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ef1.market import Rules, audit
from ef1.market.fairness import notion_of
from ef1.market.model.bare_market import profile_index
from ef1.market.model.played import as_played
from ef1.market.model.profile import seen_from
from ef1.market.model.schedule import named
from ef1.verify import satisfies_encoding

import brute
from support import draw_schedule, markets, rules


def views(played, steps):
    """Each agent, with its values for the matches in every bundle of its side."""
    for side in (0, 1):
        matches = [(t, j, k) for t, step in enumerate(steps) for j, k in seen_from(side, step)]
        for i in range(played.size[side]):
            values = [played.profiles[profile_index(played, t)].sides[side][i] for t in range(len(steps))]
            yield i, [[values[t][k] for t, j, k in matches if j == owner] for owner in range(played.size[side])]


def by_definition(played, steps):
    """Whether the matching after all the steps is fair."""
    return all(notion_of(played.rules).is_fair(i, bundles, played.rules) for i, bundles in views(played, steps))


def by_inequalities(played, steps):
    ways = notion_of(played.rules).ways_to_be_unfair
    pairs = ((i, j, bundles) for i, bundles in views(played, steps) for j in range(len(bundles)))
    return not any(min(amounts) > 0 for pair in pairs for amounts in ways(*pair, played.rules))


def by_brute_force(played, steps):
    profiles = brute.profiles_of(played.given, played.rules.mode) * len(steps)
    return brute.is_fair(list(zip(profiles, steps)), played.rules.up_to)


def by_ledger(played, steps, form="Ledger"):
    ledger = getattr(notion_of(played.rules), form)(played.size, played.rules)
    for t, step in enumerate(steps):
        ledger.add(played.profiles[profile_index(played, t)], step)
    return not ledger.violations(steps[-1])


def by_packing(played, steps):
    packing = notion_of(played.rules).Packing([played])
    *moves, last = (packing.move(profile_index(played, t), step) for t, step in enumerate(steps))
    state = packing.start
    for move in moves:
        state = packing.after(state, move)
    return bool(packing.fair_among(state, [last]))


def by_matrices(played, steps):
    start = notion_of(played.rules).EnvyMatrices.start
    sides = [start(n, played.rules) for n in played.size]
    for side in (0, 1):
        sides[side] = sides[side]._replace(levels=[level.astype(int).astype(object) for level in sides[side].levels])
        for t, step in enumerate(steps):
            values = played.profiles[profile_index(played, t)].arrays[side].astype(object)
            sides[side] = sides[side].after(values, seen_from(side, step))
    return not any(side.unfair().any() for side in sides)


def by_encoding(engine):
    return lambda played, steps: satisfies_encoding(
        played.given, named(played, steps), engine, **played.rules.to_json()
    )


FORMS = {
    "brute force": by_brute_force,
    "ledger": by_ledger,
    "array ledger": partial(by_ledger, form="ArrayLedger"),
    "packing": by_packing,
    "matrices": by_matrices,
    "linear": by_inequalities,
    "clauses": by_encoding("sat"),
    "arithmetic": by_encoding("z3"),
}


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=100)
@given(markets(length=6), st.builds(Rules, st.sampled_from(["rounds", "time"]), up_to=st.integers(1, 3)), st.data())
def test_a_form_agrees_with_the_definition_up_to_the_first_unfair_step(form, market, chosen, data):
    played, (steps, _) = as_played(market, chosen), draw_schedule(data, market, chosen.mode, 6)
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
