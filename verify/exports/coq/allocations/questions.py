"""The rules, the class and the values of a question, as definitions in a Coq file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from .....market.classes.market_class import MarketClass
from .....market.model.market import Market, item_name
from .....market.model.requirements import Requirement
from .....market.model.rules import Rules, ending_at
from .....market.model.values import Value, exact
from ..effort import Refused
from ..terms import in_lines, listed, rational, side_term
from .draft import Draft, Model
from .library import APPROXIMATE
from .translation import MODULE

Signs = tuple[Value, Value]  # the least and the greatest value, or numbers with their signs
_WITH_THE_ITEMS = "prop", "prop1", "mms", "po"
_LETTERS = "ghklmpqr"


def notion_name(requirement: Requirement, rules: Rules, signs: Signs) -> str:
    """In theories/Notions.v, where it may also have a factor. Goods and chores have simpler forms than a mixture."""
    fairness, has_chores = str(requirement.fairness), signs[0] < 0
    if fairness == "ef" and requirement.up_to == 1:
        return "EF1" if not has_chores else "EF1_signed" if signs[1] > 0 else "EF1_chores"
    if fairness == "efx0":
        return "EFX0_chores" if rules.signed else "EFX0"
    if name := {"ef": "EFk", "efx": "EFX", "prop1": "PROP1", "eq1": "EQ1"}.get(fairness):
        return f"{name}_signed" if has_chores else name
    return {"ef0": "EF", "prop": "PROP", "sd-ef": "SD_EF", "mms": "MMS", "po": "PO"}[fairness]


def sides_of(model: Model, requirement: Requirement) -> tuple[int, ...]:
    if model.is_of_items and requirement.side == "right":
        raise Refused("a requirement protects only the right side, which stands for the items")
    return (0,) if model.is_of_items else requirement.sides


@dataclass(frozen=True)
class Rule:
    """What is asked after each step. `at end` stays open, and so does the factor of the `varied` requirement."""

    draft: Draft
    rules: Rules
    signs: Signs
    length: int | None = None  # for `at end`
    varied: int | None = None

    def for_length(self, length: int) -> "Rule":
        return replace(self, length=length)

    @property
    def ended(self) -> Rules:
        return ending_at(self.rules, self.length) if self.length else self.rules

    @property
    def _stated(self) -> Rules:
        """Under `at 2,end separately`, it depends on the length which steps are judged at the end."""
        is_bound = any(each.at and each.at_end and each.separately for each in self.rules.requirements)
        return self.ended if is_bound else self.rules

    @property
    def _has_an_end(self) -> bool:
        return any(each.at_end for each in self._stated.requirements)

    def name(self) -> str:
        """Of its definition, which is added to the file."""
        model = self.draft.model
        made, kind, noun = ("owners", "list agent", "items") if model.is_of_items else ("made", "schedule", "steps")
        parameters = " (A : Q)" * (self.varied is not None) + " (T : nat)" * self._has_an_end
        body = f"let t := length {made} in\n  {_all_of(list(self._conditions(self._stated, made)))}"
        about = f"What is asked after t {noun}{', of T in all' * self._has_an_end}."
        if self.rules.max_weight:
            heaviest = (
                "item goes to an agent who values it most" if model.is_of_items else "step has the greatest weight"
            )
            about += f" The last line says that the latest {heaviest}."
        return self.draft.define("fair", f"{parameters} {model.instance} ({made} : {kind}) : Prop :=\n  {body}", about)

    def term(self, factor: str | None = None) -> str:
        """With the factor that the rules have, unless another is given."""
        words = [self.name()]
        if self.varied is not None:
            words.append(factor or rational(exact(self.rules.requirements[self.varied].factor)))
        words += [str(self.length)] if self._has_an_end else []
        return f"({' '.join(words)})" if words[1:] else words[0]

    def formula(self, factor: str | None = None) -> str:
        return self.draft.find_formula("rule", f"fun A => {self.term(factor)}")

    def _conditions(self, rules: Rules, made: str) -> Iterator[str]:
        for number, requirement in enumerate(rules.requirements):
            factor = "A" if number == self.varied else rational(exact(requirement.factor))
            for side in sides_of(self.draft.model, requirement):
                for when, skipped in _times(requirement):
                    notion = self._notion(requirement, factor, side, skipped, made)
                    yield f"{when} -> {notion}" if when else notion
        if rules.max_weight and self.draft.model.is_of_items:
            yield "forall i, In i (seq 0 n) -> (v i (t - 1)%nat <= v (nth (t - 1) owners 0%nat) (t - 1)%nat)%Q"
        elif rules.max_weight:
            yield "forall x, In x steps -> (weight (v (t - 1)%nat) x <= weight (v (t - 1)%nat) (nth (t - 1) made []))%Q"

    def _notion(self, requirement: Requirement, factor: str, side: int, skipped: str | None, made: str) -> str:
        model, times = self.draft.model, f"(skipn {skipped} (seq 0 t))" if skipped else "(seq 0 t)"
        if model.is_of_items:
            n, v, items, bundles = "n", "v", times, f"(bundles owners {times})"
            owners = f"(skipn {skipped} owners)" if skipped else "owners"
        else:
            s = side_term(side)
            n, v, items = f"(size {s})", f"(seen_by {s} v)", f"(matches {s} {made} {times})"
            bundles, owners = f"(bundles {s} {items})", f"(map (fun g => holder {s} (snd g)) {items})"
        if definition := requirement.definition:
            name, last = self.draft.translation.name_of(definition), f" {factor}" * requirement.takes_a_factor
            return f"{MODULE}.{name} (table {n} {v} {items}) (columns_by_owner {n} {owners}){last} = true"
        if requirement.is_po and (self.rules.max_weight or not model.is_of_items):
            raise Refused("its PO compares whole schedules, and not only allocations of items")
        name = notion_name(requirement, self.rules, self.signs)
        words = [name if factor == "1" else f"{APPROXIMATE}{name} {factor}"]
        words += [str(requirement.up_to)] if name.startswith(("EFk", "SD_EF")) else []
        return " ".join([*words, n, v, bundles, *([items] if requirement.fairness in _WITH_THE_ITEMS else [])])


def _all_of(conditions: list[str]) -> str:
    return " /\\\n  ".join(f"({each})" for each in conditions) if conditions[1:] else conditions[0]


def _times(requirement: Requirement) -> Iterator[tuple[str | None, str | None]]:
    """When it is asked, and how many steps it then leaves out."""
    if requirement.is_periodic:
        every = requirement.every
        yield f"t mod {every} = 0" if every > 1 else None, f"(t - {every})" if requirement.separately else None
    for last, time in zip((0, *requirement.at), requirement.at):
        yield f"t = {time}", str(last) if requirement.separately and last else None
    if requirement.at_end:
        yield "t = T", None


def _on_each_step(model: Model, markets: MarketClass, value: str) -> str:
    """What a class asks of one profile. `value` is a template, for an agent or for a side, an agent and a partner."""
    conditions = []
    sides = ["Left", "Right"]
    mine = value.format("i") if model.is_of_items else value.format("s i k")
    if markets.values:
        conditions.append(f"one_of {listed(map(rational, markets.values))}%Q ({mine})")
    elif markets.reals != "mixed":
        conditions.append(f"(0 <= {mine})%Q" if markets.reals == "any" else f"({mine} <= 0)%Q")
    if markets.identical:
        first = "0" if model.is_of_items else "Left 0 0" if markets.symmetric else "s 0 k"
        conditions.append(f"{mine} == {value.format(first.replace('0', '0%nat'))}")
    other = "(match s with Left => Right | Right => Left end)"
    if markets.symmetric and not markets.identical:
        conditions.append(f"{mine} == {value.format(f'{other} k i')}")
    body = " /\\ ".join(conditions) or "True"
    if model.is_of_items:
        return f"forall i, i < n -> {body}"
    return f"forall s, In s {listed(sides)} -> forall i, i < size s -> forall k, k < size {other} ->\n    {body}"


def require_a_plain_class(markets: MarketClass) -> None:
    if markets.assume:
        raise Refused(f"the export has no definition of the assumption {markets.assume[0].name}")


def define_class(draft: Draft, markets: MarketClass) -> str:
    """Of values that are known in advance: `in_class v T` is about the first T steps of v."""
    require_a_plain_class(markets)
    model = draft.model
    t, value = ("g", "v {} g") if model.is_of_items else ("t", "v t {}")
    conditions = [f"forall {t}, {t} < T -> {_on_each_step(model, markets, value)}", *_structure(draft, markets)]
    body = _all_of(conditions)
    about = f"The first T {'items' if model.is_of_items else 'steps'} have values of the class."
    return draft.define("in_class", f" {model.instance} (T : nat) : Prop :=\n  {body}", about)


def _structure(draft: Draft, markets: MarketClass) -> Iterator[str]:
    if not markets.dynamic:
        yield (
            "forall t, t < T -> "
            + _on_each_step(draft.model, markets, "").split("->\n")[0]
            + "-> v t s i k == v 0%nat s i k"
        )
    if markets.period:
        yield f"forall g, g < T -> forall i, i < n -> v i g == v i (g mod {markets.period})%nat"
    if markets.same_order:
        yield (
            "forall i, i < n -> forall j, j < n -> forall g, g < T -> forall h, h < T ->\n"
            "    (v i g < v i h -> v j g <= v j h)%Q"
        )
    if markets.distinct == 2:
        yield "forall i, i < n -> at_most_two_values (v i) T"
    elif markets.distinct:
        if markets.distinct >= len(_LETTERS):
            raise Refused(f"the export takes --distinct only up to {len(_LETTERS) - 1}")
        items = _LETTERS[: markets.distinct + 1]
        some = " ".join(f"forall {each}, {each} < {bound} ->" for each, bound in zip(items, ["T", *items]))
        two_are_equal = " \\/ ".join(f"v i {one} == v i {other}" for one, other in combinations(items, 2))
        yield f"forall i, i < n -> {some}\n    {two_are_equal}"
    for condition in markets.such_that:
        yield f"{MODULE}.{draft.translation.name_of(condition)} (table n v (seq 0 T)) = true"


def class_formula(draft: Draft, markets: MarketClass) -> str:
    return draft.find_formula("class", define_class(draft, markets))


def profile_condition(draft: Draft, markets: MarketClass) -> str:
    """As a function of one profile."""
    require_a_plain_class(markets)
    return f"fun p : profile => {_on_each_step(draft.model, markets, 'p {}')}"


def define_offers(draft: Draft, markets: MarketClass) -> str:
    """Of values that an adversary picks."""
    body = profile_condition(draft, markets).partition("=> ")[2]
    return draft.define("in_class", f" (p : profile) : Prop :=\n  {body}", "The profiles that the adversary may pick.")


def define_values(draft: Draft, market: Market, *, is_evidence: bool = False) -> str:
    """An instance, or a menu. The theorem does not speak of a menu that is only evidence."""
    model, about = draft.model, " ".join(_legend(draft.model, market))
    if market.kind == "menu":
        menu = f" : list profile :=\n  {in_lines(map(model.profile, market.profiles))}"
        return draft.state("menu", menu) if is_evidence else draft.define("menu", menu, about)
    if model.is_of_items:
        rows = (listed(rational(each.left[i][0]) for each in market.profiles) for i in range(model.size[0]))
        return draft.define("example", f" : valuation := of_rows\n  {in_lines(rows)}%Q", about)
    if market.kind == "static":
        return draft.define("example", f" : market := fun _ =>\n  {model.profile(market.profiles[0])}", about)
    return draft.define(
        "example", f" : market := in_sequence\n  {in_lines(map(model.profile, market.profiles))}", about
    )


def _legend(model: Model, market: Market) -> Iterator[str]:
    def in_order(what: str, names: Sequence[str]) -> str:
        return f"The {what} are {', '.join(names)}."

    if not model.is_of_items:
        yield from (in_order(f"{side} agents", names) for side, names in zip(("left", "right"), market.names))
    else:
        yield in_order("agents", market.names[0])
        if market.context.items:
            yield in_order("items", [item_name(market, t) for t in range(len(market.profiles))])
    yield from (f"{note[0].upper()}{note[1:]}." for note in market.notes)
