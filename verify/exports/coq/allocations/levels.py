"""Statements that rest on positions or on a strategy, with their proofs from theories/Gauges.v."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from math import lcm
from typing import Any, NamedTuple, cast

from .....market.classes.class_rules import deciding_part
from .....market.classes.market_class import MarketClass, entry_count, member_profile
from .....market.fairness.notions.notion import Comparison
from .....market.model.market import Market
from .....market.model.played import as_played
from .....market.model.requirements import Requirement
from .....market.model.values import exact
from ....checker.classes.two_values import Menus, menus_for
from ....checker.levels import Levels
from ..effort import Refused
from ..terms import listed, rational, side_term
from .automata import GaugedComparison, LevelEvidence
from .draft import Conjunct
from .library import APPROXIMATE
from .questions import (
    Rule,
    define_class,
    define_offers,
    define_values,
    notion_name,
    profile_condition,
    require_a_plain_class,
    sides_of,
)

# The gauges of each notion, as its lemma in theories/Gauges.v has them.
_GAUGES = {
    "EF": "of_pairs {n} false {A} 0 0 no_zeros",
    **dict.fromkeys(["EF1", "EFk", "EFX", "SD_EF"], "of_pairs {n} false {A} 0 {A} no_zeros"),
    **dict.fromkeys(["EF1_signed", "EFk_signed", "EFX_signed"], "of_pairs {n} false {A} (-1) {A} no_zeros"),
    "EF1_chores": "of_pairs {n} false {A} (-1) 0 no_zeros",
    "EFX0": "of_pairs {n} false {A} 0 {A} (false, true, false)",
    "EFX0_chores": "of_pairs {n} false {A} (-1) 0 (true, false, false)",
    "EQ1": "of_pairs {n} true 1 0 1 no_zeros",
    "EQ1_signed": "of_pairs {n} true 1 (-1) 1 no_zeros",
    "PROP": "of_shares {n} {A} 0 0",
    "PROP1": "of_shares {n} {A} 0 1",
    "PROP1_signed": "of_shares {n} {A} (-1) 1",
}
_EACH_STEP = "first [exact (member t Ht) | exact (proj1 member t Ht)]"
_TWO_VALUES = """assert (sign : {s}%Q = 1%Q \\/ {s}%Q = (-1)%Q) by auto.
assert (signs : forall g, g < T -> forall i, i < n -> (0 <= {s} * v i g)%Q).
{{ intros g Hg i Hi. pose proof (proj1 member g Hg i Hi) as S. has_its_sign S. }}
assert (two_values : forall i, i < n -> at_most_two_values (v i) T) by apply member."""
_WITHOUT_THE_FACTOR = (
    "assert (plain : forall {0}, {1} 1 {0} -> {2} {0}) by "
    "(intros {0} P; unfold {1} in P; setoid_rewrite Qmult_1_l in P; exact P); apply plain"
)


def has_levels(rule: Rule, horizon: int | None, has_two_values: bool = False) -> bool:
    """A requirement that is asked at one step must be asked at no multiple of it within the horizon."""
    return all(
        not each.is_about_the_whole
        and (has_two_values or not each.is_ordinal)
        and (each.is_periodic or (len(each.at) == 1 and horizon is not None and horizon < 2 * each.at[0]))
        for each in rule.ended.requirements
    )


def add_levels(
    rule: Rule, subject: MarketClass | Market, document: Any, horizon: int | None, *, with_shorter: bool = False
) -> None:
    """`document` has the positions or the strategy, as checked."""
    menus = None
    if isinstance(subject, MarketClass):
        require_a_plain_class(subject)
        has_positions = "positions" in document
        menus = menus_for(subject, rule.ended) if has_positions else Menus(deciding_part(subject, rule.ended), 0)
        if menus and menus.low_and_high and (subject.distinct != 2 or subject.identical):
            raise Refused("the argument for two values is proved in Coq only for --distinct 2 without --identical")
    if not has_levels(rule, horizon, bool(menus and menus.low_and_high)):
        raise Refused(
            "positions and strategies are not proved in Coq for MMS, PO, definitions of one's own, SD-EF with listed "
            "values, or a requirement that is asked at several named steps"
        )
    _Proof(rule, subject, menus, horizon).add(document, with_shorter)


class _Menu(NamedTuple):
    entries: str  # the addresses that are read
    profiles: str
    lemma: str  # that each profile in question is among them


class _Proof:
    def __init__(self, rule: Rule, subject: MarketClass | Market, menus: Menus | None, horizon: int | None) -> None:
        self.rule, self.subject, self.horizon = rule, subject, horizon
        self.draft, self.model, self.rules = rule.draft, rule.draft.model, rule.ended
        self.sign = menus.low_and_high if menus else 0  # of the items, if they are seen in two views
        self.levels = Levels(*menus.views(self.rules) if menus else [as_played(cast(Market, subject), self.rules)])
        self.period, self.budget = (
            lcm(*map(_cycle, self.rules.requirements)),
            f"(Some {horizon})" if horizon else "None",
        )
        self.requirements = self.draft.state("requirements", f" : list (@requirement step) := {self._requirements()}")
        self.menu = self._menu(menus)
        self.tracked = f"steps no_step {self.requirements} {self.period} {self.menu.entries} {self.menu.profiles} _"

    def _asked(self) -> Iterator[tuple[Requirement, int, int]]:
        """In Coq's order: each requirement with a side and a view."""
        for each in self.rules.requirements:
            for side in sides_of(self.model, each):
                yield from ((each, side, view) for view in range(len(self.levels.views)))

    def _ledgers(self) -> Iterator[GaugedComparison]:
        for each, side, view in self._asked():
            agents, unit = range(self.model.size[side]), self.levels.played.scale * exact(each.factor).denominator
            block = view * len(self.rules.requirements) + self.rules.requirements.index(each)
            for i, j in ((i, None) for i in agents) if each.fairness in ("prop", "prop1") else permutations(agents, 2):
                yield GaugedComparison(block, Comparison(side, i, j, 1 if each.is_ordinal else None), unit)

    def _requirements(self) -> str:
        terms = []
        for each, side, view in self._asked():
            name, n, seen = notion_name(each, self.rules, self.rule.signs), "n", f"[{view}]" if self.sign else "[]"
            if not self.model.is_of_items:
                n, seen = f"(size {side_term(side)})", side_term(side)
            test = f"{each.up_to} {name.startswith('EFX')} {_cycle(each)} {each.separately}".lower()
            gauges = _GAUGES[name].format(n=n, A=rational(exact(each.factor)))
            terms.append(f"Build_requirement (Build_test {test}) (given_in {seen}) ({gauges})")
        return listed(terms) + (" ++ map (no_lighter_than parts_of_weight) steps" if self.rules.max_weight else "")

    def _menu(self, menus: Menus | None) -> _Menu:
        if isinstance(self.subject, Market):
            menu, entries = define_values(self.draft, self.subject), listed(map(_address, self.model.addresses()))
            return _Menu(entries, f"(map entry {menu})", f"list_is_on_menu entry {entries} {menu}")
        assert menus
        if self.sign:
            groups, lemma = f"(groups_of_views n {rational(self.sign)})", "views_are_on_menu"
        else:
            written = listed(self._groups(self.subject, menus.wider))
            groups = self.draft.state("groups", f" : list (list address * list Q) := {written}")
            offered = self.draft.find_formula("profile", profile_condition(self.draft, self.subject))
            lemma = f"class_is_on_menu entry {offered} {groups} _"
        return _Menu(f"(flat_map fst {groups})", f"(menu_of {groups})", lemma)

    def _groups(self, markets: MarketClass, wider: MarketClass) -> Iterator[str]:
        """For each value that can be chosen freely: the addresses that have it, and what it may be."""
        numbered, judged = (
            member_profile(wider, range(entry_count(wider))),
            {e.comparison.side for e in self._ledgers()},
        )
        is_cut = wider.symmetric and not markets.symmetric  # only one side's values play a part
        if is_cut and len(judged) > 1:
            raise Refused("it asks for the share of an agent who is alone on its side")
        addresses = [each for each in self.model.addresses() if not is_cut or each[0] in judged]
        for number in range(entry_count(wider)):
            group = (_address(each) for each in addresses if self.model.entry(numbered, each) == number)
            yield f"({listed(group)}, {listed(map(rational, markets.values or ()))}%Q)"

    def _why_fair(self) -> str:
        """Tactics that prove the rule for the steps X and the values v, from `met`: that their ledgers pass."""
        asked = ((each, side, place) for place, (each, side, view) in enumerate(self._asked()) if not view)
        goals = ["; ".join(self._why_met(*each)) for each in asked]
        goals += ["exact (is_heaviest _ v X met long)"] if self.rules.max_weight else []
        split = "repeat lazymatch goal with |- _ /\\ _ => split end"
        return f"unfold {self.rule.name()}; cbv zeta; {split};\n  [" + "\n  | ".join(goals) + "]"

    def _why_met(self, requirement: Requirement, side: int, place: int) -> Iterator[str]:
        name, asked = notion_name(requirement, self.rules, self.rule.signs), "(Nat.mod_1_r _)"
        if not requirement.is_periodic or requirement.every > 1:
            asked = "asked" if requirement.is_periodic else "ltac:(now rewrite asked)"
            yield "intro asked"
        views = f"n {rational(self.sign)} v T sign signs two_values _ X {place}"
        if requirement.is_ordinal:
            passes = f"passing_dominance {views} _ _ _ met short eq_refl eq_refl eq_refl"
        elif self.sign:
            passes = f"passing_both {views} _ _ _ _ met short eq_refl eq_refl eq_refl"
        else:
            seen = "[] _" if self.model.is_of_items else f"{side_term(side)} v"
            passes = f"passing _ {seen} X {place} _ _ met eq_refl"
        yield f"pose proof ({passes} {asked}) as K"
        if not requirement.is_periodic:
            yield "rewrite asked in K |- *"
        is_varied = self.rules.requirements.index(requirement) == self.rule.varied
        if requirement.takes_a_factor and requirement.factor == 1 and not is_varied:
            arguments = "a b c d" if name.startswith(("EFk", "PROP")) else "a b c"
            yield _WITHOUT_THE_FACTOR.format(arguments, APPROXIMATE + name, name)
        lemma = f"unfold bundles; apply by_gauges_{name}; first [exact K | has_owners | reflexivity]"
        yield "exact K" if requirement.is_ordinal else lemma

    def add(self, document: Any, with_shorter: bool) -> None:  # as checked
        draft, horizon, subject = self.draft, self.horizon, self.subject
        draft.theories |= {"Levels", "Gauges", "{}Gauged", "Weights", *(["TwoValues"] if self.sign else [])}
        automaton = LevelEvidence(draft, self.levels, list(self._ledgers()), self.period, horizon)
        nodes = automaton.positions(document) if "positions" in document else automaton.strategy(document)
        is_known = isinstance(subject, MarketClass) and subject.dynamic == "offline"
        for node in nodes if is_known and "positions" not in document else ():  # as positions, with no renaming
            node.answers = [(0, target) for _, target in node.answers]
        evidence = f"{rational(int(min(self.levels.start, default=0)))} {automaton.nodes_term(nodes)}"
        if horizon is None:
            lengths, T, opening = "forall T, ", "T", "intro T. assert (enough : covers None T) by exact I."
        elif with_shorter:
            lengths, T, opening = f"forall T, T <= {horizon} -> ", "T", "intros T enough."
        else:
            lengths, T, opening = "", str(horizon), f"pose (T := {horizon}). pose proof (le_n T) as enough."
        if is_known:
            part = self._known_in_advance(T, f"{evidence} {automaton.renamings_term(document)}")
        else:
            part = self._against_an_adversary(T, evidence, len(nodes[0].window))
        draft.conjuncts.append(Conjunct(lengths + part.statement, f"{opening}\n{part.proof}"))

    def _known_in_advance(self, T: str, evidence: str) -> Conjunct:
        markets = cast(MarketClass, self.subject)
        if self.sign:
            values, known = f"(both_views {rational(self.sign)} v T)", _TWO_VALUES.format(s=rational(self.sign))
            is_listed = f"intros t _; apply {self.menu.lemma}"
            self.draft.has_real_values |= not markets.values
        else:
            values, known = "(fun t => entry (on_step v t))", ""
            is_listed = f"intros t Ht; refine ({self.menu.lemma} (on_step v t) _); [by_computing | {_EACH_STEP}]"
        lemma = f"by_positions {self.tracked} {evidence} {self.budget} T {values} _ enough _"
        return Conjunct(
            f"forall v, {define_class(self.draft, markets)} v {T} -> {self.model.can} {self.rule.term()} v {T}",
            f"intros v member. {known}\nrefine (possible_weaker steps _ _ T _ ({lemma}));\n"
            f"[intros X legal [long short] met; {self._why_fair()}\n| by_computing | by_computing | {is_listed}].",
        )

    def _against_an_adversary(self, T: str, evidence: str, lookahead: int) -> Conjunct:
        """The strategy may look less far ahead than the rules allow."""
        if isinstance(self.subject, Market):
            offered = f"(fun p => In p {define_values(self.draft, self.subject)})"
        else:
            offered = define_offers(self.draft, self.subject)
        lemma = f"by_a_strategy {self.tracked} entry no_profile {offered} _ {evidence} {lookahead} {self.budget} T"
        as_values = f"change (meets no_step {self.requirements} (fun t => entry (on_step v t)) X) in met"
        return Conjunct(
            f"lasts {self.rule.term()} {offered} {self.rules.lookahead} {T}",
            f"apply lasts_iff, (more_lookahead _ _ _ {lookahead}); [lia |].\nrefine ({lemma} _ enough _ _);\n"
            f"[by_computing | by_computing | refine ({self.menu.lemma}); by_computing\n"
            f"| intros past X legal long met; pose (v := in_sequence past); {as_values}; fold v; clearbody v;\n"
            f"{self._why_fair()}].",
        )


def _cycle(requirement: Requirement) -> int:
    return requirement.at[0] if requirement.at else requirement.every


def _address(numbers: Sequence[int]) -> str:
    return listed(map(str, numbers))
