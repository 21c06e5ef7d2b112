"""Decide by brute force each fact that a certificate is said to prove. A fact that is not known here is an error.

Brute force reaches only a few steps, and of real values it tries only small whole ones. So of a claim about all time or
all values it tests a part. That a market lasts for ever, or does not, is also put to the engines.
"""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from random import Random

import brute_requirements

from ef1.market import Market, MarketClass, Rules
from ef1.verify import solve

import brute
import brute_definitions
import brute_rules

MOST_STEPS, MOST_MEMBERS, A_LITTLE = 6, 300, Fraction(1, 10**6)
BOUNDS = "factor_always", "factor_at_best"
REALS = {"any": (0, 1, 2, 5), "chores": (-5, -2, -1, 0), "mixed": (-3, -1, 0, 1, 3)}


def question(market, options, end=None):
    """`options` are the keywords of the rules."""
    if options.get("require"):
        return brute_requirements.Question(market, end=end, **options)
    if options.get("signed"):  # the older brute force has chores under EFk alone
        return question(market, options | {"require": requirements_in(options)})
    return brute_rules.Question(market, **options)


def rules_of(options):
    return Rules.from_json(options) if "definitions" in options else Rules(**options)


def requirements_in(options):
    return list(map(str, rules_of(options | {"after": ()}).requirements))


def lasts(market, options, steps):
    """Whether all that is asked within so many steps can be met."""
    asked = question(market, options, steps)
    return asked.most_steps(steps, asked.start) == steps


def values_in(markets):
    """A word for real values, or a list."""
    values = markets["values"]
    if isinstance(values, str):
        return values if values in REALS else list(map(Fraction, values.split(",")))
    return list(map(Fraction, values))


def is_member(market, markets):
    """`markets` is the JSON of a class. Its assumptions are left aside."""
    profiles, values = [(each.left, each.right) for each in market.profiles], values_in(markets)
    rows = list(zip(*([value for (value,) in left] for left, _ in profiles))) if markets.get("one_sided") else []
    numbers = {value for row in rows for value in row} or market.values
    allows = {"any": lambda v: v >= 0, "chores": lambda v: v <= 0, "mixed": lambda v: True}
    is_allowed = allows[values] if isinstance(values, str) else values.__contains__
    pairs_of_items, period = list(combinations(range(len(profiles)), 2)), markets.get("period")
    tests = {
        "size": lambda: list(market.size) == markets["size"],
        "values": lambda: all(map(is_allowed, numbers)),
        "symmetric": lambda: all(left == tuple(zip(*right)) for left, right in profiles),
        "identical": lambda: all(row == side[0] for profile in profiles for side in profile for row in side),
        "one_sided": lambda: not any(value for _, right in profiles for value in right[0]),
        "same_order": lambda: all(
            (a[s] - a[t]) * (b[s] - b[t]) >= 0 for a, b in combinations(rows, 2) for s, t in pairs_of_items
        ),
        "distinct": lambda: all(len(set(row)) <= markets["distinct"] for row in rows),
        "such_that": lambda: all(
            brute_definitions.meets(markets["definitions"], each, rows) for each in markets["such_that"]
        ),
        "period": lambda: all(row[t] == row[t % period] for row in rows for t in range(len(row))),
    }
    has_its_kind = market.kind == {None: "static", "offline": "steps", "online": "menu"}[markets["dynamic"]]
    return has_its_kind and all(
        tests[key]() for key in markets.keys() - {"dynamic", "assume", "definitions"} if markets[key]
    )


def members(markets, steps, most=MOST_MEMBERS):
    """All of them, or a seeded sample. For an adversary, one menu with all profiles or with some."""
    (n, _), values, random = markets["size"], values_in(markets), Random(0)
    values = REALS[values] if isinstance(values, str) else values
    if markets.get("one_sided"):
        tables = [([[value] for value in item], [[0] * n]) for item in product(values, repeat=n)]
    else:
        tables = list(brute.all_tables(markets["size"], values, markets["symmetric"]))
    alone = markets | {"dynamic": None, "such_that": None}
    profiles = [market for table in tables if is_member(market := Market(*table, signed=True), alone)]
    if markets.get("assume"):
        profiles = list(filter(MarketClass.from_json(markets).assume[0], profiles))
    if markets["dynamic"] == "online":
        return [Market.from_menu(random.sample(profiles, min(len(profiles), 16)), signed=True)]
    free = min(steps, markets.get("period") or steps) if markets["dynamic"] else 1
    chosen = product(profiles, repeat=free)
    if len(profiles) ** free > most:
        chosen = (random.choices(profiles, k=free) for _ in range(most))
    if not markets["dynamic"]:
        return [market for (market,) in chosen]
    sequences = (Market.from_steps([each[t % free] for t in range(steps)], signed=True) for each in chosen)
    return [market for market in sequences if is_member(market, markets)]


@cache
def _class_lasts(markets, options, steps):
    return all(lasts(market, json.loads(options), steps) for market in members(json.loads(markets), steps))


def class_lasts(markets, options, steps):
    return not steps or _class_lasts(json.dumps(markets), json.dumps(options), steps)


def with_requirement(options, old, new):
    """With the requirements as a list, in which one is replaced."""
    texts = requirements_in(options)
    assert old in texts
    kept = {key: part for key, part in options.items() if key not in ("fairness", "up_to", "factor", "side", "every")}
    return kept | {"require": [new if text == old else text for text in texts]}


class Oracle:
    """It has a method for each key of `proves`, which says whether that is true."""

    def __init__(self, facts, document):
        self.facts, self.document, self.options = facts, document, facts["rules"]
        signed = self.options.get("signed", False)
        self.market = Market.from_json(document["market"], signed=signed) if "market" in document else None

    def steps(self):
        return MOST_STEPS if self.facts["lasts"] == "forever" else self.facts["lasts"]

    def about(self, what):
        return what == ("market" if self.market else "class")

    def rules(self, options):
        return rules_of(options) == rules_of(self.document["rules"])

    def lasts(self, steps):
        if steps is None:
            return True
        if not self.market:
            return self.all_last(self.facts["class"], steps)
        is_confirmed = steps != "forever" or solve(self.market, **self.options).verdict == "forever"
        return is_confirmed and lasts(self.market, self.options, self.steps())

    def all_last(self, markets, steps):
        most = 2 if markets["dynamic"] else 4
        if markets.get("one_sided") and markets["dynamic"] == "offline":
            most = MOST_STEPS
        return class_lasts(markets, self.options, most if steps == "forever" else min(steps, most))

    def fails_at(self, steps):
        return steps is None or not lasts(self.market, self.options, steps)

    def loop(self, steps):
        return steps == {"prefix": len(self.document["prefix"]), "length": len(self.document["loop"])}

    def envy_grows_without_bound(self, _):
        return solve(self.market, **self.options).verdict == "impossible"

    def no_smaller_k(self, _):
        smaller = self.options | {"up_to": self.options["up_to"] - 1}
        if self.facts["lasts"] == "forever":
            return solve(self.market, **smaller).verdict == "impossible"
        return not lasts(self.market, smaller, self.steps())

    def no_less_lookahead(self, _):
        less = self.document["less"]
        menu, options = (
            Market.from_json(less["market"], signed=True),
            self.options | {"lookahead": self.options["lookahead"] - 1},
        )
        is_alike = menu == self.market if self.market else is_member(menu, self.document["class"])
        return is_alike and not lasts(menu, options, self.steps())

    def no_greater_k(self, _):
        steps = {key: part for key, part in self.options.items() if key not in ("require", "fairness", "factor")}
        return not lasts(self.market, steps | {"up_to": 99}, self.facts["fails_at"])

    def welfare(self, amounts):
        greatest = question(self.market, self.options).greatest_welfare(self.steps())
        return Fraction(amounts["reached"]) <= greatest <= Fraction(amounts["at_most"])

    def best_factor(self, best):
        name, is_about_chores = best["on"], min(self.market.values) < 0
        asked = requirements_in(self.options)[self.document["best_factor"]]
        if (factor := best["factor"] and Fraction(best["factor"])) is None:
            other, steps = 1 / A_LITTLE if is_about_chores else A_LITTLE, self.facts["fails_at"]
        else:
            other = factor - A_LITTLE if is_about_chores else factor + A_LITTLE
            steps = best.get("better_fails_at", self.steps())
            if Fraction(asked.removesuffix(name).removesuffix("-") or 1) != factor:
                return False
        return factor == 1 or not lasts(self.market, with_requirement(self.options, asked, f"{other}-{name}"), steps)

    def horizon(self, steps):
        return steps == self.document["horizon"]

    def factors(self, bounds):
        markets, steps, name = self.facts["class"], self.facts["horizon"], bounds["factor_on"]
        always, at_best = (None if bounds[key] is None else Fraction(bounds[key]) for key in BOUNDS)
        values = values_in(markets)
        step = -A_LITTLE if min(REALS[values] if isinstance(values, str) else values) < 0 else A_LITTLE

        def at(factor):
            return with_requirement(self.options, name, f"{factor}-{name}")

        is_true = bounds["best_factor"] == (bounds["factor_always"] if always == at_best else None)
        is_true &= always is None or class_lasts(markets, at(always), steps)
        if "worst" not in self.document:
            return is_true and at_best == (1 if always == 1 else None) and not bounds["no_factor"]
        worst = Market.from_json(self.document["worst"]["market"], signed=True)
        if bounds["no_factor"]:
            return (
                is_true and is_member(worst, markets) and not lasts(worst, at(step if step > 0 else -1 / step), steps)
            )
        is_reached = is_member(worst, markets) and lasts(worst, at(at_best), steps)
        return is_true and is_reached and (at_best == 1 or not lasts(worst, at(at_best + step), steps))

    def lengths(self, statements):
        for proves, document in zip(statements, self.document["certificates"], strict=True):
            assert_true(proves, document)
        return True

    def the_class(self, markets):
        return MarketClass.from_json(markets) == MarketClass.from_json(self.document["class"])

    def counterexample_in(self, markets):
        return self.the_class(markets) and is_member(self.market, markets)

    def shorter(self, shorter):
        return all(class_lasts(self.document["class"], shorter["rules"], each) for each in shorter["lengths"])

    def empty_lengths(self, lengths):
        return not any(members(self.document["class"], each) for each in lengths)

    def smallest(self, _):
        """Every shorter length is covered, unless a requirement could not be asked of it."""
        requirements = rules_of(self.facts["shorter"]["rules"]).requirements

        def can_be_asked(items):
            fit = all(items % each.every == 0 and max(each.at, default=0) <= items for each in requirements)
            return fit and any(each.at_end or each.is_asked(items) for each in requirements)

        return list(filter(can_be_asked, range(1, len(self.market.profiles)))) == self.facts["shorter"]["lengths"]


def assert_true(proves, document):
    """`proves` is the JSON of that key."""
    oracle = Oracle(proves, document)
    says_more = proves.keys() & {"envy_grows_without_bound", "factors", "lengths"}
    assert (proves["lasts"], proves["fails_at"]) != (None, None) or says_more, proves
    for name, value in proves.items():
        is_true = getattr(oracle, "the_class" if name == "class" else name, None)
        assert is_true, f"{name} is not understood"
        assert is_true(value), f"{name} is false in: {proves}"
