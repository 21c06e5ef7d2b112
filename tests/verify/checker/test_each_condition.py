"""For each condition of the checker, a certificate that breaks it. tests/plant_slips.py lists any that are missing.

A row has a genuine certificate, the changes by their paths, and the reason by which that very condition is known.
"""

import copy
import json
import lzma
from functools import cache

import pytest

from ef1.market import Market
from ef1.market.support import limits
from ef1.search import search_items
from ef1.verify import check, solve

from certificates import TEXT, genuine, stored
from support import FIGURE_3, FIGURE_4, ROOT, through_json

GONE = object()
ROUND, OTHER_ROUND = [["1", "2"], ["3", "4"]], [["1", "4"], ["3", "2"]]
TO_ONE = [["1", "2"]]
SOME_FACTOR = "efficient with a factor in (1/2,1]"
CASE = {"envies": [], "conditions": []}
SPLIT = {"after": 3, "pair": ["1", "2"], "most": 1}
BINARY = {"size": [2, 2], "values": [0, 1], "symmetric": False, "dynamic": "offline"}
NO_PROOFS = {"rules": {"mode": "rounds", "max_weight": False, "up_to": 1}, "proofs": []}


@cache
def cover_with_lemmas():
    """With one lemma and nothing else, which is soon checked. Its proof is then too short."""
    document = json.loads(lzma.decompress((ROOT / "tests/data/format-1/cover-with-lemmas.json.xz").read_bytes()))
    return document | {"lassos": [], "lemmas": document["lemmas"][:1], "proof": []}


def changed(kind, changes):
    """A change is a new value, or a function of the old one."""
    document = copy.deepcopy(cover_with_lemmas()) if kind == "lemma" else stored(kind) if "/" in kind else genuine(kind)
    for path, new in changes.items():
        *inner, last = (int(key) if key.lstrip("-").isdigit() else key for key in path.split("."))
        parent = document
        for key in inner:
            parent = parent[key]
        if new is GONE:
            del parent[last]
        else:
            parent[last] = new(parent[last]) if callable(new) else copy.deepcopy(new)
    return document


def square(agents):
    return Market([[0] * agents] * agents, [[0] * agents] * agents).to_json()


def asking(*requirements):
    return {"format": 4, "rules.require": list(requirements)}


def at_the_start(market):
    return {"market": market, "longest": 0, "schedule": [], "steps": [], "states": [[]]}


def ranking(*surplus):
    return {"agent": [0, 0], "weight": 1, "surplus": list(surplus)}


def split_in_two(first, second=None):
    def bound(cases):
        return [SPLIT, cases[0] | {"conditions": first}, *([cases[0] | {"conditions": second}] if second else [])]

    return bound


def by_turns(ahead):
    """Two agents share goods that are worth 1. The row of the one who is ahead should be [-1, -1]."""
    states = [{"envy": [[0, 0], [0, 0]], "replies": [[0, 1]]}, {"envy": [ahead, [1, 0]], "replies": [[1, 0]]}]
    market = {"menu": [{"left": [[1], [1]], "right": [[0, 0]]}]}
    return {"market": market, "steps": [[["1", "2"]], [["3", "2"]]], "states": states}


def another(kind):
    return lambda _: genuine(kind)


def searched(*size, **options):
    return lambda _: through_json(search_items(*size, **options).certificate())


def solved(table, *require, **options):
    market = Market.from_items(table, signed=True)
    return lambda _: through_json(solve(market, require=require, **options).certificate())


def one_more_step(shown):
    return {"window": [shown], "clock": 0, "steps": 1, "at_most": [0] * 4, "replies": [[0, None]] * 2}


PARTS = [
    ("lasso", {"kind": "theorem"}, "no kind of certificate"),
    ("lasso", {"verdict": "forever"}, "no key 'verdict'"),
    ("lasso", {"loop": {}}, "not of type list"),
    ("lasso", {"rules.side": "left"}, "format 1 has no such rules"),
    ("one shot", {"format": 3}, "cannot hold this"),
    ("one shot", {"rules.require": ["EF at end"]}, "after which step"),
    ("schedule", {"horizon": GONE}, '"horizon" is missing'),
    ("trivial", asking("EF1 every 2"), "its end would not be judged"),
    ("cover", asking("EF1 at 2"), "not about all time"),
    (
        "lasso",
        {"rules.mode": "rounds", "market": {"left": [[0]] * 4000, "right": [[0] * 4000]}, "loop": []},
        "proportion",
    ),
    ("lasso", {"market": {"left": [[1, 1], [1]], "symmetric": True}}, '"left" does not have exactly one entry'),
    ("lasso", {"market": {"left": {}, "right": {"x": {}}}}, "with a row for each agent"),
    ("lasso", {"market": {"left": {"a": {}}, "right": {}}}, "with a row for each agent"),
    ("lasso", {"market": {"left": [[]] * (limits.AGENTS + 1), "right": [[]]}}, "the limit is"),
    ("refutation", {"states.0": 3}, "an entry of"),
    ("refutation", {"states.0.0": 3}, "no list of lists"),
    ("drift", {"drift": {}}, "no list of lists"),
    ("refutation", {"states.0.0": [0]}, "2 or 3 parts"),
    ("drift", {"drift.0.1": "2"}, "no agent of that side"),
    ("refutation", {"states.0.0.1": "4"}, "is no state"),
    ("refutation", {"states.0.0.1": -1}, "is no state"),
    ("refutation", {"states": lambda states: states[:-1]}, "is no state"),
]
SCHEDULES = [
    ("schedule", {"horizon": 6}, "not the length claimed"),
    ("schedule", {"schedule": [[["1", "4"]]] * 5}, "the schedule is unfair"),
    ("least k", {"schedule.0": ROUND}, "the schedule is unfair"),
    ("refutation", {"format": 3, "rules.every": 3}, "does not end at a checkpoint"),
    ("lasso", {"market": FIGURE_3.to_json(), "loop": [[["1", "2"]]]}, "needs a static market"),
    ("lasso", {"loop": []}, "the loop is empty"),
    ("lasso", asking("EF1 at 4"), "not about all time"),
    ("lasso", {"format": 3, "rules.every": 3}, "whole number of checkpoints"),
    ("lasso", {"prefix": [[["1", "4"]]] * 3}, "the schedule is unfair"),
    ("lasso", {"loop": lambda loop: [step for step in loop for _ in range(3)]}, "the schedule is unfair"),
    ("lasso", {"loop": lambda loop: loop[:-1]}, "raises the envy"),
]
REFUTATIONS = [
    ("refutation", {"kind": "adversary", "schedule": GONE, "drift": GONE}, "only a menu"),
    ("adversary", {"kind": "refutation", "longest": 0, "schedule": [], "survival": GONE, "picks": GONE}, "a menu"),
    ("refutation", {"longest": 3}, "length claimed"),
    ("refutation", {"longest": 1, "schedule": lambda steps: steps[:1]}, "allow 2 fair steps"),
    ("refutation", {"states": []}, "states are missing"),
    ("refutation", {"states": lambda states: [*states, []]}, "no branch leads"),
    ("refutation", {"states.0": lambda branches: branches[:-1]}, "no branch follows"),
    ("refutation", {"rules.max_weight": False}, "no branch follows"),
    ("refutation", {"states.0.0.1": 0}, "leads back"),
    ("refutation", {"states.0": lambda branches: [[step, 1] for step, _ in branches]}, "merged"),
    ("refutation", {"states.-1": [[0, 0]]}, "no allowed, fair step"),
    ("dynamic refutation", at_the_start(square(9)), "far more steps"),
    (
        "dynamic refutation",
        at_the_start({"left": [[0], [0]], "right": [[0, 0]]})
        | asking("EQ1")
        | {"renamings": [[[0, 1], [1, 0], False]]},
        "a dummy for an agent",
    ),
    ("adversary", {"picks": lambda picks: [*picks, 0]}, "states are missing"),
    ("adversary", {"picks": [0, 0, 0]}, "no branch follows"),
    ("adversary", {"survival.horizon": 1}, '"survival" has no key'),
    ("adversary", {"survival.states.0.replies": []}, "every profile"),
    ("renamings", {"renamings.0.0": [1, 1, 2]}, "not a renaming"),
    ("renamings", {"renamings.0.2": True}, "only equal sides"),
    ("renamings", {"renamings.0.0": [2, 1, 0]}, "changes the forbidden pairs"),
    ("renamings", {"market.right.0.0": 2}, "changes the values"),
    ("refutation, side", {"format": 3, "renamings": [[[0, 1], [0, 1], True]]}, "not treated alike"),
    ("one shot", {"order": [1, 0, 0]}, "each step once"),
    ("splits", {"order": [0, 1, 2]}, "order of the steps matters"),
    ("proof", {"proof": []}, "ends before"),
    ("proof", {"proof": ["0"]}, "does not follow"),
    ("proof", {"proof": lambda lines: [lines[0] + " 7", *lines[1:]]}, "does not end in 0"),
    ("proof", {"states": [[]]}, "no key 'states'"),
    ("proof", {"format": 4, "witnesses": {}}, "no key 'witnesses'"),
    ("splits", {"states": GONE, "steps": GONE, "witnesses": GONE, "proof": []}, "no formula for MMS"),
    ("refutation", {"format": 4, "witnesses": {}}, "no key 'witnesses'"),
    ("splits", {"witnesses.shares": []}, '"witnesses" has no key'),
    ("splits", {"witnesses.splits.0": []}, "a split has other values"),
    ("splits", {"witnesses.splits.0": [["3/2"], [1]]}, "a split has other values"),
    ("splits", {"witnesses.splits": []}, "no branch follows"),
    ("witnesses", {"witnesses.schedules": []}, "no branch follows"),
    ("refutation, whole", {"witnesses.schedules": [[[0, OTHER_ROUND]]]}, "a step that is not allowed"),
    (
        "refutation, whole",
        {"rules.max_weight": False, "rules.no_repeats": True, "witnesses.schedules": [[[0, ROUND]] * 2]},
        "a pair twice",
    ),
]
DRIFTS_AND_BOUNDS = [
    ("drift", {"market": {"steps": [FIGURE_4.to_json()]}}, "needs a static market"),
    ("drift", asking("EF1 at 2"), "adds up for ever"),
    ("drift", {"rules.max_weight": False}, "all steps are allowed"),
    ("drift", {"drift": lambda terms: terms[:-1]}, "so this is no drift"),
    ("drift", {"drift.0.3": -1}, "is negative"),
    ("drift", {"drift.0": lambda term: [*term, 1]}, "last of four parts"),
    ("drift", {"format": 2, "rules.side": "left"}, "need not be treated fairly"),
    ("drift", {"format": 2, "rules.fairness": "efx", "drift.0.3": -1}, "a weight is negative"),
    ("drift", {"format": 2, "rules.fairness": "efx", "drift.0.2": None}, "nothing that is compared"),
    ("drift", {"format": 3, "rules.fairness": "sd-ef", "drift": [["left", "5", "1", 1, "3/2"]]}, "nothing that is"),
    ("drift and bound", {"at_most": 1}, "is no step"),
    ("drift and bound", {"at_most": -1}, "a length of at least 0"),
    ("bound", {"format": 1}, 'format 1 has no "bound"'),
    ("bound", {"states": [[]]}, "no key 'states'"),
    ("bound", {"rules.fairness": "efx"}, "is for EFk"),
    ("dynamic refutation", {"format": 2, "steps": GONE, "states": GONE, "bound": [CASE]}, "needs a static market"),
    ("bound", {"bound": lambda cases: cases * 2}, "after its last case"),
    ("bound", {"bound": [SPLIT | {"least": 0}]}, "a split has no key"),
    ("bound", {"bound.0.weights": []}, "a case has no key"),
    ("bound", {"bound": [SPLIT] * 502}, "more than 500 conditions"),
    ("bound", {"bound": split_in_two([], [0])}, "each condition needs a weight"),
    ("bound", {"bound": split_in_two([-1], [0])}, "each condition needs a weight"),
    ("bound", {"bound": split_in_two([0])}, "leaves a case open"),
    ("bound", {"bound": [CASE]}, "does not refute its case"),
    ("used up", {"bound": [CASE]}, "has no cases"),
    ("used up", {"longest": 1, "schedule": [ROUND]}, "pairs enough"),
]
STRATEGIES = [
    ("strategy", {"market": FIGURE_3.to_json()}, "needs a menu"),
    ("strategy", {"states.0.step": 0}, "a state of a strategy has no key"),
    ("strategy", {"states.0.envy": lambda rows: rows[:-1]}, "does not cover every pair"),
    ("strategy", {"states.0.envy.0": [-1, -1]}, "does not hold at the start"),
    ("strategy", {"states.0.replies": lambda replies: replies[:-1]}, "does not answer every profile"),
    ("strategy", {"format": 2, "rules.forbid": [["1", "2"]]}, "or is forbidden"),
    ("adversary", {"longest": 2, "survival.states.0.replies": [[0, 0], [0, 0]]}, "does not lead"),
    ("adversary", {"survival.states.0.envy": [[1, 0]] * 4}, "a reply in state 0 is unfair"),
    ("adversary", {"survival.states.0.envy.0": [0, 0, 0]}, "not those of a bundle"),
    ("adversary", {"survival.states.0.envy.0": [0, 1]}, "not those of a bundle"),
    ("adversary", {"survival.states.0.envy.0": [2, 1]}, "not those of a bundle"),
    ("strategy", by_turns(ahead=[-1, 0]), "not those of a bundle"),
    ("game, EF2", {"states.0.envy.0": [1, 1, 0]}, "not those of a bundle"),
    ("best factor on a menu", {"states.0.envy.0": [0, 0, 0]}, "not those of a bundle"),
    ("best factor on a menu", {"states.0.envy.0": ["1/2", 0]}, "not those of a bundle"),
    ("best factor on a menu", {"states.0.envy.2": [1, 0]}, "not those of a bundle"),
    ("best factor on a menu", {"states.1.envy.2": [2, -1]}, "not those of a bundle"),
    ("game, two", {"survival.states.0.envy.0": lambda row: [*row, 0]}, "not those of a bundle"),
    ("game, whole", {"states.0.envy.0": lambda row: [*row[:-1], 1]}, "not those of a bundle"),
    ("game, whole", {"states.0.envy.0": []}, "not those of a bundle"),
]
LEAST_AND_BEST = [
    ("least k", {"format": 1}, 'format 1 has no "below"'),
    ("least k", {"below.market.left.0.0": 2}, "not about the same question"),
    ("least k", {"below.rules.up_to": 1}, "not about the same question"),
    ("least k", {"below.kind": "schedule"}, '"below" is no refutation'),
    ("least k", {"below.bound": []}, "leaves a case open"),
    ("least k", {"horizon": 2, "schedule": lambda steps: steps[:2]}, "does not rule out the horizon"),
    ("best factor of 1", {"rules.fairness": "sd-ef"}, "no such factor"),
    ("best factor of 1", {"rules.signed": True, "market.steps.0.right": [[-1, 0]]}, "no such factor"),
    ("best factor of 1", {"better": {}}, "no key 'better'"),
    ("no factor", {"rules.require": ["1/2-EF"]}, "a weaker factor is not ruled out"),
    ("best factor", {"better.kind": "schedule"}, '"better" is no refutation'),
    ("best factor", {"better.rules.max_weight": True}, "another question"),
    ("best factor", {"better.market.steps.0.left": [[2], [2]]}, "another question"),
    ("best factor", {"better.rules.require": ["61/75-PROP at 3"]}, "every better factor"),
    ("best factor", {"better.rules.require": ["EF at 3"]}, "every better factor"),
    ("best factor", {"better.states": []}, "states are missing"),
    ("best factor on a menu", {"horizon": 0}, "does not rule out the horizon"),
    ("schedule, EF2", {"welfare": lambda welfare: welfare - 1}, "the schedule's welfare is"),
    ("schedule, EF2", {"welfare_at_most": 0}, "below the schedule's own"),
    ("schedule, two", {"searched": False}, "the prices bound the welfare"),
    ("schedule, EF2", {"schedule": [OTHER_ROUND] * 2, "welfare": 8, "welfare_at_most": 8, "searched": True}, "too low"),
    ("schedule, EF2", {"prices.steps": []}, '"prices" has no key'),
    ("schedule, EF2", {"prices.denominator": -1}, "must be positive"),
    ("schedule, EF2", {"prices.envies": [[0, "left", "1", "3", 1]]}, "not judged then"),
    ("schedule, every", {"prices.envies": [[1, "left", "1", "3", 1]]}, "not judged then"),
    (
        "schedule, EF2",
        asking("EF2 every 2 separately") | {"rules.up_to": 1, "prices.envies": [[2, "left", "1", "3", 1]]},
        "judged separately",
    ),
    ("schedule, EF2", {"prices.envies": [[1, "left", "1", "3", "1/2"]]}, "no whole number"),
    ("schedule, EF2", {"prices.pairs": [["1", "2", 1]]}, "must not be repeated"),
    ("schedule, no repeats", {"prices.pairs": [["1", "2", True]]}, "or no whole number"),
    ("schedule, no repeats", {"prices.pairs": [["1", "2", -1]]}, "a price is negative"),
]
COUNTEREXAMPLES = [
    ("counterexample", {"class.symmetric": True}, "not in the class"),
    ("strategy", {"class": {"size": [2, 2], "values": [0, 1], "symmetric": False, "dynamic": "online"}}, "key 'class'"),
    (
        "used up",
        {
            "format": 4,
            "market": square(2),
            "rules.fairness": "efx0",
            "rules.signed": True,
            "class": BINARY | {"dynamic": None},
        },
        "of another kind",
    ),
    ("smallest", {"class": GONE}, "no key 'shorter'"),
    ("counterexample", {"format": 4, "shorter": NO_PROOFS}, "a sequence that fails"),
    ("fails at once", {"format": 4, "shorter": NO_PROOFS}, "a sequence that fails"),
    ("smallest", {"shorter.lengths": []}, '"shorter" has no key'),
    ("dynamic refutation", {"format": 4, "class": BINARY, "shorter": NO_PROOFS}, "a class of arriving items"),
    ("smallest", {"class.assume": ["symmetric-cycles"]}, "a class of arriving items"),
    (
        "used up",
        {"format": 4, "market": lambda one: {"steps": [one, one]}, "class": BINARY, "shorter": NO_PROOFS},
        "a sequence that fails",
    ),
    (
        "smallest",
        asking("EFX", "EF9 every 2")
        | {"rules.fairness": GONE, "shorter.rules.fairness": GONE}
        | {"shorter.rules.require": ["EFX", "EF9 every 2"]},
        "about other rules",
    ),
    ("smallest", {"shorter.rules.fairness": "efx0"}, "about other rules"),
    ("smallest", {"shorter.proofs.0.class.values": [1]}, "about another question"),
    ("smallest", {"shorter.proofs.0.rules.fairness": GONE}, "about another question"),
    ("smallest", {"shorter.proofs.0.horizon": 3}, "about another question"),
    ("smallest", {"shorter.proofs.0.kind": "cover"}, "of a wrong kind"),
    ("class of one's own", {"rules.of_items": False}, "a class of items needs"),
    ("class of one's own", {"kind": "small-bundles"}, "takes no such_that"),
    ("definition", {"market.steps.0.right": [[1, 0]]}, "the question is about two sides"),
    ("counterexample of one's own", {"rules.of_items": False, "shorter": GONE}, "does not fit the class"),
    ("table", {"class.dynamic": "online"}, "needs a strategy"),
    ("table of items", {"horizon": 40, "table": []}, "too large to be counted"),
    ("table of items", {"table": []}, "leaves out markets"),
    ("best factor of a definition", {"better.rules.require.1": "efficient at 3"}, "every better factor"),
    ("best factor of a definition", {"rules.require.1": f"{SOME_FACTOR} at 3"}, "no single factor"),
    ("no factor of a definition", {"rules.require.1": "efficient with a factor in (1/2,1]"}, "a weaker factor"),
    ("smallest", {"shorter.proofs.0.shorter": {}}, "of a wrong kind"),
    ("smallest", {"shorter.proofs.0.schedules": [], "shorter.proofs.0.swaps": []}, "does not follow"),
    ("smallest", {"shorter.proofs": []}, "leave even the smallest"),
]
CLASSES = [
    ("trivial", {"horizon": 2}, "not trivial"),
    ("small bundles", {"horizon": 3}, "too large to be removed"),
    ("trivial", {"format": 4, "class.assume": ["mine"]}, "not built in"),
    ("assumed table", {"format": 3}, "format 3"),
    ("trivial", {"class.identical": True}, "format 1 has no such class"),
    ("trivial", {"format": 2, "rules.forbid": [["1", "2"]]}, "forbid"),
    ("class strategy", {"format": 4, "best_factor": 0}, "no key 'best_factor'"),
    ("class strategy", {"states.0.envy.0": [-1, -1]}, "does not hold at the start"),
    ("class strategy", {"class.dynamic": None}, "about a dynamic class"),
    ("class strategy", {"class.symmetric": False}, "every profile of the class"),
    ("class strategy", {"class.values": list(range(24)), "states.0.replies": lambda _: [[0, 0]] * 24**4}, "too many"),
    (
        "class strategy",
        {"format": 4, "class.size": [3, 3], "class.values": list(range(10)), "class.symmetric": False}
        | {"class.identical": True, "class.assume": ["symmetric-cycles"]},
        "too large to be counted",
    ),
    ("offline cover", {"class.dynamic": "online"}, "needs a strategy"),
    ("cover", {"format": 4, "class.values": "chores", "rules.signed": True}, "only a search takes"),
    ("table", {"class.size": [9, 9]}, "too large for a table"),
    ("table", {"table.0.longest": 1}, "a row of a table has no key"),
    ("table", {"table.0.market.left.0.0": 1}, "not in the class"),
    ("table", {"table.1.loop": [OTHER_ROUND]}, "the schedule is unfair"),
    ("table", {"table.0.prefix": GONE, "table.0.loop": GONE, "table.0.schedule": [ROUND]}, "too short"),
    ("table", {"horizon": 2, "table.0.prefix": GONE, "table.0.loop": GONE, "table.0.schedule": [ROUND]}, "too short"),
    ("table", {"horizon": 2, "class.dynamic": "offline", "table.0.market": lambda one: {"steps": [one]}}, "not in the"),
    ("table", {"table": []}, "is empty"),
    ("table", {"table": lambda rows: [rows[1], *rows[1:]]}, "leaves out"),
]
COVERS = [
    ("cover", {"format": 2, "rules.no_repeats": True}, "do not follow"),
    ("cover", {"rules.max_weight": True}, "weights"),
    ("cover", {"class.size": [7, 7], "class.values": list(range(10))}, "too large for a cover"),
    ("offline cover", {"class.values": [0], "horizon": 501}, "too large for a cover"),
    ("cover", {"lassos": []}, "proof"),
    ("cover", {"lassos.0.market": {}}, "a lasso of a cover has no key"),
    ("offline cover", {"lassos.0.loop": [ROUND]}, "does not span the horizon"),
    ("offline cover", {"lassos.0.prefix": [ROUND]}, "does not span the horizon"),
    ("cover", {"class.size": [6, 6], "shapes": None}, "renamings must be listed"),
    ("cover", {"shapes": lambda sides: sides * 2}, "for each of the two sides"),
    ("cover", {"shapes.0.0": [0, "0"]}, "lists of whole numbers"),
    ("cover", {"class.values": "any"}, "no dropping"),
    ("cover", {"class.symmetric": True}, "no dropping"),
    ("cover", {"shapes.1": [[0, 0]]}, "the same list"),
    ("cover", {"class.values": list(range(40))}, "too many valuations"),
    ("cover", {"class.size": [2, 8], "class.values": [0], "lassos": []}, "too many valuations"),
    ("cover", {"shapes": [[[0, 0]], [[0, 0]]]}, "no harder one"),
    ("cover", {"lemmas": [{"terms": []}]}, "lemmas are for"),
    ("lemma", {}, "ends before"),
    ("lemma", {"lemmas.0.weight": 1}, "a lemma has no key"),
    ("lemma", {"lemmas.0.terms.0.strict": True}, "a term has no key"),
    ("lemma", {"lemmas.0.terms.0.weight": 0}, "bad agent or weight"),
    ("lemma", {"lemmas.0.terms.0.agent": [1, 0]}, "bad agent or weight"),
    ("lemma", {"lemmas.0.terms.0.removed": [1, 0, 0, 0, 1]}, "what cannot be removed"),
    ("lemma", {"lemmas.0.terms.0.removed": [-1, 0, 0, 0, 1]}, "what cannot be removed"),
    ("lemma", {"lemmas.0.terms.0.removed": [0, 1, 0, 0, 0]}, "what cannot be removed"),
    ("lemma", {"lemmas.0.terms.0.removable": [2, 0, 1, 0, 1]}, "what cannot be removed"),
    ("lemma", {"lemmas.0.terms": [ranking(1, 1, 0, 0, 0)]}, "must compare two items"),
    ("lemma", {"lemmas.0.terms": [ranking(1, -1, 0, 0, 0), ranking(-1, 1, 0, 0, 0)]}, "no contradiction"),
    ("lemma", {"lemmas.0.terms": lambda terms: terms[:1]}, "no contradiction"),
    ("lemma", {"lemmas.0.terms": [ranking(1, -1)]}, 'a bad "surplus"'),
    ("lemma", {"lemmas.0.terms.0.surplus.0": True}, 'a bad "surplus"'),
    ("lemma", {"lemmas.0.terms.0.surplus.0": -(2**24)}, 'a bad "surplus"'),
]
INEQUALITIES = [
    ("inequalities", {"class.dynamic": "online"}, "too large for a proof"),
    ("inequalities", {"schedules": [], "swaps": []}, "does not follow"),
    ("inequalities", {"schedules.0": [0, 1]}, "does not span the horizon"),
    ("inequalities", {"rules.no_repeats": True}, "makes a pair twice"),
    ("inequalities", {"swaps.0": [0, 0, 2, 3, 4, 5]}, "no permutation"),
    ("inequalities", {"swaps.0": [0, 1, 2, 3, 4, 5]}, "no permutation"),
    ("inequalities", {"swaps.0": [4, 1, 2, 3, 0, 5]}, "no symmetry"),
    ("structured inequalities", {"lemmas.0.0.0": float}, "is no inequality"),
    ("structured inequalities", {"lemmas.0.0.0": 10**6}, "is no inequality"),
    ("structured inequalities", {"lemmas.0.0.1": float}, "no whole number above 0"),
    ("structured inequalities", {"lemmas.0.0.1": 0}, "no whole number above 0"),
    ("structured inequalities", {"lemmas.0": lambda terms: terms[1:]}, "no contradiction"),
    ("structured inequalities", {"lemmas.0": []}, "no contradiction"),
    ("cases", {"cases": lambda cases: cases[1:]}, "do not cover the class"),
    ("cases", {"cases": lambda cases: [*cases, cases[0]]}, "overlaps another"),
    ("cases", {"cases.0.given.0": 10**6}, "the same inequality"),
    ("cases", {"cases": lambda cases: [cases[0] | {"given": [0]}]}, "the same inequality"),
    ("cases", {"cases": lambda cases: [cases[0] | {"given": [n]} for n in (10**6, -(10**6))]}, "is no inequality"),
    ("inequalities", {"format": 5, "rules.lookahead": 1}, "does not fit the lookahead"),
]
POSITIONS = [
    ("positions", {"positions.1.states": []}, "or is empty"),
    ("positions", {"positions.0.clock": 1}, "does not hold at the start"),
    ("positions", {"positions.0.states.0.0": -1}, "does not hold at the start"),
    ("positions for one length", {"horizon": 3, "positions.1.states": [[9] * 4]}, "does not answer every profile"),
    ("positions for one length", {"positions.1.states": [[9] * 4]}, "leaves no fair step"),
    ("positions", {"positions.1.states.0": [-9] * 4}, "does not lead"),
    ("positions", {"positions.1.clock": 1}, "does not lead"),
    ("positions", {"class.dynamic": "online"}, "known in advance"),
    ("positions for one length", asking("MMS") | {"format": 5, "rules.fairness": GONE}, "not about MMS"),
    ("positions", {"class.size": [12, 1]}, "too large for positions"),
    ("two-sided positions", {"rules.side": "left"}, "not treated alike"),
    ("positions", {"class.size": [1, 1], "renamings": [[[0], [0], True]]}, "swapped with items"),
]
LOOKAHEAD = [
    ("lookahead", {"market": FIGURE_4.to_json(), "steps": [[["1", "2"]]] * 2}, "only a menu"),
    ("adversary with lookahead", {"rules.fairness": GONE, "rules.require": ["MMS"]}, "not about MMS"),
    ("lookahead", {"market.menu.0.left.0.0": 2**500}, "values are too large"),
    ("lookahead", {"boxes": lambda boxes: [boxes[0] | {"window": []}]}, "windows are empty"),
    ("lookahead", {"boxes.-1.window": [0, 0]}, "differ in length"),
    ("lookahead", {"boxes": lambda boxes: [boxes[0] | {"window": [0, 0]}]}, "too far ahead"),
    ("lookahead", {"boxes": lambda boxes: boxes[:1]}, "some first window"),
    ("lookahead", {"boxes.0.replies": lambda replies: replies[:-1]}, "does not answer every pick"),
    ("lookahead", {"rules.forbid": [["1", "2"]]}, "is not allowed"),
    ("lookahead", {"boxes.0.at_most": [None] * 4}, "a reply in box 0 is unfair"),
    ("lookahead", {"boxes.4.steps": 9}, "box 0 does not lead to box 4"),
    ("lookahead", {"boxes.4.at_most": [-9] * 4}, "box 0 does not lead to box 4"),
    ("lookahead", {"boxes.4.clock": 1}, "box 0 does not lead to box 4"),
    ("class with lookahead", {"class.dynamic": "offline"}, "that an adversary picks"),
    ("adversary with lookahead", {"boxes.0.clock": 1}, "no box holds at the start"),
    ("adversary with lookahead", {"boxes.0.at_least.0": 1}, "no box holds at the start"),
    ("adversary with lookahead", {"boxes.0.steps": 4}, "does not rule out 3 steps"),
    (
        "best factor with lookahead",
        {"better.longest": 1, "better.survival": {"boxes": [one_more_step(0), one_more_step(1)], "steps": [TO_ONE]}},
        "no step at which anything is asked",
    ),
    ("adversary with lookahead", {"rules.lookahead": 2}, "shows too little"),
    ("adversary with lookahead", {"boxes": lambda boxes: [*boxes, boxes[-1] | {"steps": 0}]}, "no number of steps"),
    ("adversary with lookahead", {"boxes": lambda boxes: [*boxes, boxes[-1] | {"steps": None}]}, "no number of steps"),
    ("adversary with lookahead", {"boxes.1.steps": 3}, "box 0 does not lead to box 1"),
    ("adversary with lookahead", {"boxes.1.at_least.0": 9}, "box 0 does not lead to box 1"),
    ("adversary with lookahead", {"boxes.1.clock": 1}, "box 0 does not lead to box 1"),
    ("lookahead", {"less.kind": "schedule"}, '"less" is no adversary'),
]
COLLECTIONS = [
    ("factors", {"horizon": 0}, "some number of steps"),
    ("factors", {"always": GONE, "worst": GONE}, "neither"),
    ("factors", {"always": another("factors")}, "of a wrong kind"),
    ("factors", {"rules.require": ["MMS", "1/3-MMS"]}, "asked twice"),
    ("factors", {"always": solved([[1, 1, 2]] * 2, "1/2-MMS")}, "another class"),
    ("factors", {"always": searched(2, 3, values="1", require=["1/2-MMS"])}, "another class"),
    ("factors", {"always": searched(2, 2, require=["1/2-MMS"])}, '"always" is about another number'),
    ("factors", {"always": searched(2, 3, require=["1/3-MMS", "1/2-MMS"])}, '"always" is about other rules'),
    ("factors", {"always": searched(2, 3, require=["1/2-MMS", "EF1"])}, '"always" is about other rules'),
    ("factors", {"worst": searched(2, 3, require=["1/2-MMS"])}, "of no market"),
    ("factors", {"worst": solved([[1, 1, 2]] * 2, "1/2-MMS")}, "of no market"),
    ("factors", {"worst": solved([[1, 1, 2]] * 2, "best-MMS", horizon=2)}, '"worst" is about another number'),
    ("factors", {"worst": solved([[1, 1, 2, 9]] * 2, "best-MMS", horizon=3)}, '"worst" is about another number'),
    (
        "factors of chores",
        {"worst": solved([[-1, -1, -2]] * 2, "2-EFX", "best-EF1", signed=True)},
        "the factor of another requirement",
    ),
    (
        "factors of a definition",
        {"always": searched(2, 2, values="1,3", require=["EF1", f"{SOME_FACTOR} at 2"], define=TEXT)},
        "shows no factor",
    ),
    (
        "each length",
        {"certificates.1": searched(2, 2, values="1,3", require=["WEF1"], define=TEXT)},
        "has other definitions",
    ),
    ("each length", {"certificates.1": another("each length")}, "or nested"),
    ("each length", {"rules.fairness": "efx0"}, "not those of the first"),
    ("each length", {"certificates.1": another("inequalities")}, "another class"),
]
ROWS = [
    *PARTS,
    *SCHEDULES,
    *REFUTATIONS,
    *DRIFTS_AND_BOUNDS,
    *STRATEGIES,
    *LEAST_AND_BEST,
    *COUNTEREXAMPLES,
    *CLASSES,
    *COVERS,
    *INEQUALITIES,
    *POSITIONS,
    *LOOKAHEAD,
    *COLLECTIONS,
]


@pytest.mark.slow_after(len(PARTS) + len(SCHEDULES))
@pytest.mark.parametrize(("kind", "changes", "reason"), ROWS, ids=[f"{kind}: {reason}" for kind, _, reason in ROWS])
def test_a_certificate_that_breaks_a_condition_is_rejected_for_it(kind, changes, reason):
    result = check(changed(kind, changes), timeout=60)
    assert result.verdict == "invalid" and reason in result.reason, result


@pytest.mark.slow
def test_a_refutation_whose_states_would_fill_the_memory_is_rejected():
    market = Market([[1]] * 1001, [[1] * 1001])
    steps = [[[name, market.names[1][0]]] for name in market.names[0]]
    states = [[[step, step + 1] for step in range(1001)], *[[]] * 1001]
    changes = at_the_start(market.to_json()) | {"rules.mode": "time", "steps": steps, "states": states}
    assert "the states are too large" in check(changed("dynamic refutation", changes)).reason


def test_a_length_without_a_member_shows_no_factor():
    found = search_items(2, 3, require=["1/2-MMS"], such_that="len(v[0]) > 2")
    empty = through_json(found.certificate())["shorter"]["proofs"][-1]
    changes = {"class": empty["class"], "horizon": empty["horizon"], "always": empty, "worst": GONE}
    assert check(empty).proves.empty_lengths and "no factor of any member" in check(changed("factors", changes)).reason
