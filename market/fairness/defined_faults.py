"""Say why a user's definition is false, in the user's names and values."""

from typing import NamedTuple, cast

from ..language.explaining import MOST_REASONS, Binding, FailingPart, failing_parts, is_a_number
from ..model.market import agent_text, item_name, shows_decimals
from ..model.names import called
from ..model.played import PlayedMarket
from ..model.profile import SIDES, seen_from
from ..model.requirements import Requirement, factor_text
from ..model.values import Value, amounts_text, exact, to_json
from ..support.result import Document, Json
from .definitions import Matches, as_items

_ELEMENTS_TOLD = 12


class Falsehood(NamedTuple):
    message: str
    agents: list[str]  # for whom the first failing comparison was made
    witness: Document


def why_false(played: PlayedMarket, past: Matches, requirement: Requirement, side: int) -> Falsehood:
    """After the last of these steps, which are in the user's values."""
    assert requirement.definition
    first = requirement.first_judged(len(past) - len(played.rules.after), len(played.rules.after))
    v, X = as_items(past[first:], side, played.size[side])
    opening = f"{requirement.notion_name} does not hold"
    opening += "" if requirement.definition.is_for_items and not side else f" on the {SIDES[side]} side"
    has_one_factor = requirement.better_than is None
    parts = failing_parts(requirement.definition, v, X, exact(requirement.factor)) if has_one_factor else []
    words = _Words(played, past, first, side, "." in factor_text(requirement.factor))
    shared = _in_common(parts)
    opening += f" for {words.bindings(shared)}" if shared else ""
    told, earlier = [], None
    for part in parts[:MOST_REASONS]:
        own = part.where[len(shared) :]
        told.append((f"with {words.bindings(own)}, " if own else "") + words.part(part, part.text == earlier))
        earlier = part.text
    message = "; ".join([*told, *(["and so on"] if parts[MOST_REASONS:] else [])])
    agents = [words.agent(each) for each in (parts[0].where if parts else ()) if each.role == "agent"]
    witness: Document = {"X": list(map(list, X)), "failing": list(map(_part_json, parts[:MOST_REASONS]))}
    return Falsehood(f"{opening}: {message}" if message else opening, agents, witness)


def _in_common(parts: list[FailingPart]) -> tuple[Binding, ...]:
    shared = parts[0].where if parts else ()
    while any(part.where[: len(shared)] != shared for part in parts):
        shared = shared[:-1]
    return shared


class _Words:
    def __init__(self, played: PlayedMarket, past: Matches, first: int, side: int, has_decimals: bool) -> None:
        self.played, self.side, self.as_decimals = played, side, has_decimals or shows_decimals(played.given)
        steps = enumerate((step for _, step in past[first:]), first)
        self.items = [(t, *pair) for t, step in steps for pair in sorted(seen_from(side, step))]

    def agent(self, binding: Binding) -> str:
        names = self.played.names[self.side]
        return names[cast(int, binding.value) % len(names)]

    def _item(self, number: int) -> str:
        (t, holder, partner), played = self.items[number % len(self.items)], self.played
        if played.given.context.item_noun and not self.side and partner < played.given.size[1]:
            return item_name(played.given, t)
        mine, theirs = called(played.names[self.side][holder]), called(played.names[1 - self.side][partner])
        when = t + 1 - len(played.rules.after)
        return f"the match of {mine} with {theirs} {f'at step {when}' if when > 0 else 'in the history'}"

    def bindings(self, bindings: tuple[Binding, ...]) -> str:
        return ", ".join(map(self._binding, bindings))

    def _binding(self, binding: Binding) -> str:
        text, number = f"{binding.name} = {self._thing(binding.value)}", cast(int, binding.value)
        if binding.role == "agent":
            name = called(agent_text(self.played.given, self.side, number, self.agent(binding)))
        else:
            name = self._item(number) if binding.role and self.items else ""
        return f"{text} ({name})" if name and name.partition(" ")[2] != str(number) else text

    def _thing(self, thing: object, depth: int = 0) -> str:
        if is_a_number(thing):
            return amounts_text(cast(Value, thing), as_decimals=self.as_decimals)[0]
        if not isinstance(thing, list | tuple | range) or depth > 1:
            return str(thing) if isinstance(thing, bool) else "..."
        elements = [self._thing(each, depth + 1) for each in thing[:_ELEMENTS_TOLD]]
        return f"[{', '.join([*elements, *(['...'] if thing[_ELEMENTS_TOLD:] else [])])}]"

    def part(self, part: FailingPart, is_told_already: bool) -> str:
        text = "it" if is_told_already else f"`{part.text}`"
        if not part.sides:
            return f"{text} is {self._thing(part.value)}"
        left, sign, right = part.sides
        sides = [self._thing(left), self._thing(right)]
        if is_a_number(left) and is_a_number(right):
            sides = amounts_text(cast(Value, left), cast(Value, right), as_decimals=self.as_decimals)
        truth, sign = ("true", sign) if part.value else ("false", _OPPOSITES[sign])
        return f"{text} is {truth} ({sides[0]} {sign} {sides[1]})"


_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "==", "in": "not in", "not in": "in"}


def _part_json(part: FailingPart) -> Document:
    document: Document = {"text": part.text, "where": {each.name: _json(each.value) for each in part.where}}
    return document | ({"left": _json(part.sides[0]), "right": _json(part.sides[2])} if part.sides else {})


def _json(thing: object, depth: int = 0) -> Json:
    if isinstance(thing, list | tuple | range) and depth < 2 and not thing[1000:]:
        return [_json(each, depth + 1) for each in thing]
    return to_json(cast(Value, thing)) if is_a_number(thing) else thing if isinstance(thing, bool) else None
