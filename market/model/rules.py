"""What counts as a step, which steps are allowed, and what is asked after each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import lcm
from typing import Any, Literal, NamedTuple, cast

from ..language.definition import Definition, Definitions, require_all_used, stored_namespace, text_of
from ..support import limits
from ..support.errors import InputError, counted, shown, whole_number
from ..support.result import Document, Json
from .names import as_name
from .profile import Side, Step
from .requirement_text import defined_names, requirement_from
from .requirements import FAIRNESS_NAMES, Factor, Fairness, Requirement, refuse_for_these_values, refuse_if_meaningless
from .schedule import step_text, steps_in
from .step_labels import SheetLog
from .values import Value, exact, to_json

Mode = Literal["rounds", "time", "any"]
NamedPair = tuple[str, str]
_ABOUT_STEPS = "mode", "max_weight", "signed", "forbid", "no_repeats", "after", "lookahead"
_EF1 = Requirement()
_PAIRS_NAMED = 3  # forbidden ones, so that a verdict stays one line
NOT_WITH_REQUIRE = (
    "--require does not go with --fairness, --up-to, --side, --every or --factor; say those in the requirement, "
    "as in --require '1/2-EF2 for left every 3'"
)


class _NotGiven(str):
    """It reads as the released default, and can be told from a mode that somebody has chosen."""


USUAL_MODE = cast(Mode, _NotGiven("rounds"))


def chosen_mode(mode: Mode | None) -> Mode | None:
    """None if it was left to the market."""
    return None if isinstance(mode, _NotGiven) else mode


class _Asked(NamedTuple):
    requirements: tuple[Requirement, ...]
    is_listed: bool  # they were given as texts, so a verdict repeats those words


class _View:
    """A released field of `Rules`, which only shows its requirements. On the class it is the field's default."""

    def __set_name__(self, _: type, name: str) -> None:
        self.name = name

    def __get__(self, rules: "Rules | None", _: type) -> object:
        first, *others = rules.requirements if rules else [_EF1]
        is_short = not others and first.has_short_form
        if self.name == "define":
            return definitions_of(rules) if rules else ()
        if self.name != "require":
            return getattr(first if is_short else _EF1, self.name)
        return () if is_short else tuple(str(replace(each, factor=exact(each.factor))) for each in (first, *others))


def _view() -> Any:  # of the field's type
    return _View()


@dataclass(frozen=True, init=False, eq=False)
class Rules:
    """What a result is about: its `mode`, which steps are allowed, and its `requirements`, which say what is fair.

    The functions make it from their keywords. `fairness`, `up_to`, `factor`, `side` and `every` make a single
    requirement. `require` takes their place with a list of any, such as `["EF1", "EFX for left at end"]`, and `define`
    has functions that those may name. Only `requirements` is kept, and those seven attributes are views of it.
    """

    mode: Mode = "rounds"
    max_weight: bool = False
    up_to: int = _view()
    fairness: Fairness = _view()  # noqa: RUF009
    signed: bool = False
    side: Side | None = _view()  # noqa: RUF009
    forbid: Sequence[NamedPair] = ()
    no_repeats: bool = False
    after: Sequence[Sequence[NamedPair]] = ()
    every: int = _view()
    factor: Factor = _view()  # noqa: RUF009
    require: Sequence[Requirement | str] = _view()
    lookahead: int = 0  # against an adversary: so many of the coming steps' values are known too
    define: Definitions = _view()  # noqa: RUF009
    _asked = _Asked((_EF1,), is_listed=False)  # no field, so that `fields` and `asdict` stay as they were released

    def __init__(
        self,
        mode: Mode = "rounds",
        max_weight: bool = False,
        up_to: int = 1,
        fairness: Fairness = "ef",
        signed: bool = False,
        side: Side | None = None,
        forbid: Sequence[NamedPair] = (),
        no_repeats: bool = False,
        after: Sequence[Sequence[NamedPair]] = (),
        every: int = 1,
        factor: Factor = 1,
        require: Sequence[Requirement | str] = (),
        lookahead: int = 0,
        define: Definitions = (),
    ) -> None:
        if mode not in ("rounds", "time", "any"):
            raise InputError(f"the mode must be 'rounds', 'time' or 'any', not {shown(mode)}")
        flags = {"max_weight": max_weight, "signed": signed, "no_repeats": no_repeats}
        for name, flag in flags.items():
            if not isinstance(flag, bool):
                raise InputError(f"{name} must be true or false, not {shown(flag)}")
        forbidden = () if forbid is None else _pairs(forbid, "--forbid")
        vars(self).update(flags, mode=mode, forbid=tuple(sorted(set(forbidden))), after=_history(after))
        vars(self).update(lookahead=whole_number(lookahead, "--lookahead", 0, limits.STEPS))
        if isinstance(fairness, str) and fairness not in FAIRNESS_NAMES:
            names = ", ".join(FAIRNESS_NAMES)
            raise InputError(f"--fairness must be one of {names}, not {shown(fairness)}; --require has the others")
        single = Requirement(fairness=fairness, up_to=up_to, factor=factor, side=side, every=every)
        vars(self).update(_asked=_Asked(_listed(require, single, define) or (single,), is_listed=bool(require)))
        _refuse_if_meaningless(self)

    @property
    def requirements(self) -> tuple[Requirement, ...]:
        """All that is asked. There is at least one."""
        return self._asked.requirements

    def _key(self) -> tuple[object, ...]:
        return *(getattr(self, name) for name in _ABOUT_STEPS), self.requirements

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rules) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @cached_property
    def _in_use(self) -> list[str]:
        return [name for name, default in OPTIONAL_RULES.items() if getattr(self, name) != default]

    @cached_property
    def beyond_paper(self) -> bool:
        """Whether a rule is in use that the paper does not have."""
        return bool(self._in_use) or self.mode == "any"

    is_wider = property(lambda self: self.beyond_paper, doc="The released name of `beyond_paper`.")

    @cached_property
    def is_efk(self) -> bool:
        """Whether this is EFk on goods from a fresh start, asked after every step, and pairs may repeat."""
        return set(self._in_use) <= {"side", "forbid"} and self.mode != "any"

    def __str__(self) -> str:
        return f"{_asked(self)} {steps_and_conditions(self)}"

    def to_json(self) -> Document:
        """The paper's three rules, and those of the others that are in use."""
        document: Document = {name: getattr(self, name) for name in ("mode", "max_weight", "up_to", *self._in_use)}
        if callable(self.fairness):
            document["fairness"] = sole_requirement(self).notion_name
        if self.factor != 1:
            document["factor"] = to_json(exact(self.factor))
        if self.require:
            document["require"] = [str(each) for each in self.require]
        if definitions := definitions_of(self):
            document["definitions"] = text_of(definitions)
            document |= {"of_items": True} if definitions[0].is_for_items else {}
        if self.forbid:
            document["forbid"] = [list(pair) for pair in self.forbid]
        if self.after:
            document["after"] = [[list(pair) for pair in step] for step in self.after]
        return document

    @staticmethod
    def from_json(document: object) -> "Rules":
        optional_keys = *OPTIONAL_RULES, *_OF_DEFINITIONS
        if not isinstance(document, dict) or document.keys() - optional_keys != {"mode", "max_weight", "up_to"}:
            optional = ", ".join(optional_keys)
            raise InputError(f'"rules" needs exactly the keys mode, max_weight and up_to, or also {optional}')
        text, is_for_items = document.get("definitions", ""), document.get("of_items", False)
        if is_for_items is not False and not (is_for_items is True and text):
            raise InputError('"of_items" is true or false, and goes with "definitions"')
        keywords = {key: part for key, part in document.items() if key not in _OF_DEFINITIONS}
        rules = Rules(**keywords, define=stored_namespace(text, is_for_items))
        require_all_used(text, definitions_of(rules))
        return rules


OPTIONAL_RULES = {field.name: field.default for field in fields(Rules)[3:] if field.name != "define"}  # in JSON
_OF_DEFINITIONS = "definitions", "of_items"


def _listed(require: object, single: Requirement, define: Definitions) -> tuple[Requirement, ...]:
    if not isinstance(require, list | tuple | None):
        raise InputError(f"require is a list of requirements, such as ['EF1', 'EFX at end'], not {shown(require)}")
    if require and single != _EF1:
        raise InputError(NOT_WITH_REQUIRE)
    defined = defined_names(define)
    listed = tuple(dict.fromkeys(requirement_from(each, defined) for each in require or ()))
    text_of(each.definition for each in listed if each.definition)  # which refuses what no certificate could hold
    return listed


def definitions_of(rules: Rules) -> tuple[Definition, ...]:
    """Those of the user's that are asked."""
    return tuple(dict.fromkeys(each.definition for each in rules.requirements if each.definition))


def for_items_alone(rules: Rules) -> Rules:
    """The same rules, for a question in which the right side only stands for the items."""
    requirements = (
        replace(each, fairness=replace(each.definition, is_for_items=True)) if each.definition else each
        for each in rules.requirements
    )
    return with_requirements(rules, *requirements) if definitions_of(rules) else rules


def _refuse_if_meaningless(rules: Rules) -> None:
    for requirement in rules.requirements:
        refuse_if_meaningless(requirement, rules.signed, rules._asked.is_listed)
    if rules.mode == "any" and rules.max_weight:
        raise InputError("--max-weight does not go with --mode any, in which a step may have any number of matches")
    if rules.mode == "any" and any(each.is_po for each in rules.requirements):
        raise InputError("PO does not go with --mode any, in which there could always have been more matches")
    if rules.no_repeats and rules.max_weight:
        raise InputError(
            "--no-repeats does not go with --max-weight: which steps weigh most would depend on the earlier ones"
        )


def _is_spelled_out(rules: Rules) -> bool:
    return rules._asked.is_listed


def sole_requirement(rules: Rules) -> Requirement:
    """For code that handles only one. It refuses, so that no requirement is ever left out in silence."""
    if len(requirements := rules.requirements) > 1:
        raise InputError(f"this can be done for a single requirement, and not for {_what_is_kept(rules)}")
    return requirements[0]


def with_requirements(rules: Rules, *requirements: Requirement, **steps: Any) -> Rules:  # fields of their own types
    """These are asked instead. The same steps are allowed, but for the fields that are given."""
    changed = Rules(**{name: getattr(rules, name) for name in _ABOUT_STEPS} | steps)
    first, *others = asked = tuple(dict.fromkeys(requirements))
    vars(changed).update(_asked=_Asked(asked, rules._asked.is_listed or bool(others) or not first.has_short_form))
    _refuse_if_meaningless(changed)
    return changed


def with_factor(rules: Rules, requirement: Requirement, factor: Factor) -> Rules:
    """On one of their requirements."""
    changed = (replace(each, factor=factor) if each == requirement else each for each in rules.requirements)
    return with_requirements(rules, *changed)


def with_steps(rules: Rules, **steps: Any) -> Rules:  # fields of their own types
    """The same is asked, in the same words, and other steps are allowed."""
    return with_requirements(rules, *rules.requirements, **steps)


def needs_a_horizon(rules: Rules) -> bool:
    return any(each.needs_a_horizon for each in rules.requirements)


def ending_at(rules: Rules, horizon: int | None) -> Rules:
    """The rules with the horizon in the place of `at end`. What would never be asked is refused."""
    if not needs_a_horizon(rules):
        return rules
    for each in (each for each in rules.requirements if each.needs_a_horizon):
        if horizon is None and each.definition:
            raise InputError(
                f"{each} needs a finite horizon, since nothing is known of how a definition behaves in the long run: "
                "give one with --horizon. If a table has items that are each given out once, read it with "
                "--one-sided --in-order instead"
            )
        if horizon is None or not (horizon or each.is_periodic):
            raise InputError(
                f"{each} needs a finite horizon, of at least one step: give one with --horizon. "
                "If a table has items that are each given out once, read it with --one-sided --in-order instead"
            )
        if each.at and each.at[-1] > horizon:
            raise InputError(f"{each} is asked after the last of the {counted(horizon, 'step')}")
    ended = (replace(each, at=tuple(sorted({*each.at, horizon or 0})), at_end=False) for each in rules.requirements)
    return with_requirements(rules, *(new if old.at_end else old for old, new in zip(rules.requirements, ended)))


def with_an_open_end(rules: Rules, horizon: int | None) -> Rules:
    """What is asked only after the last step is asked `at end`, unless two requirements would then be the same."""
    opened = [replace(each, at=(), at_end=True) if each.at == (horizon,) else each for each in rules.requirements]
    return with_requirements(rules, *opened) if len(set(opened)) == len(opened) else rules


def require_checkpoint(rules: Rules, horizon: int) -> None:
    steps = f"the horizon of {counted(horizon, 'step')}"
    for each in (each for each in rules.requirements if horizon % each.every):
        every = f"the {each.every} of {each}" if rules.require else f"--every {each.every} (or 'every {each.every}')"
        raise InputError(f"{steps} is no multiple of {every}, so its end would not be judged")
    if ending_at(rules, horizon) != rules or not is_checkpoint(rules, horizon):
        raise InputError(f"nothing is asked at the end of {steps}; shorten it, or ask something 'at end'")


def checked_horizon(horizon: object, name: str = "--horizon") -> int | None:
    return None if horizon is None else whole_number(horizon, name, 0, limits.STEPS)


def depends_on_signs(rules: Rules) -> bool:
    built_in = (each for each in rules.requirements if not each.definition)
    return rules.signed and any(each.factor != 1 or each.fairness in ("efx0", "sd-ef") for each in built_in)


def for_values(rules: Rules, least: Value, greatest: Value) -> Rules:
    """The rules for a market or class with such values. Under `signed`, EFX0 is then always that of chores."""
    for requirement in rules.requirements:
        refuse_for_these_values(requirement, greatest > 0, least < 0)
    is_efx0_on_goods = greatest > 0 and any(each.fairness == "efx0" for each in rules.requirements)
    return with_steps(rules, signed=False) if rules.signed and is_efx0_on_goods else rules


def for_a_search(rules: Rules) -> Rules:
    """The same rules, for where ef1 itself chooses the steps."""
    if rules.mode == "any":
        raise InputError(
            "--mode any is for audit, report, run and test. It leaves nothing to search for, "
            "since making no matches at all is fair"
        )
    return rules


def with_lookahead(rules: Rules, lookahead: object, *, has_an_adversary: bool, may_be_least: bool = False) -> Rules:
    """`least` counts as 0 here. `has_an_adversary` says that the question is about a menu, or an online class."""
    if (is_least := isinstance(lookahead, str) and lookahead == "least") and not may_be_least:
        raise InputError("only `solve` and `search` find the least lookahead; give a number here")
    steps = 0 if is_least else whole_number(lookahead, "--lookahead", 0, limits.STEPS)
    if (steps or is_least) and not has_an_adversary:
        raise InputError(
            '--lookahead is for values that an adversary picks: a class with --dynamic online, or a "menu" in solve'
        )
    return with_steps(rules, lookahead=steps) if steps else rules


def refuse_lookahead_without_sums(rules: Rules, lookahead: object) -> None:
    """For where ef1 itself plays the game."""
    for each in rules.requirements if lookahead else ():
        if each.is_about_the_whole or has_predicate(rules):
            raise InputError(
                "--lookahead needs requirements that compare sums of values, "
                "unlike MMS, PO, a definition of --define or a predicate"
            )


def repeats_a_pair(rules: Rules, step: Step) -> bool:
    """Within one step, which only --mode any allows."""
    return rules.no_repeats and len(set(step)) < len(step)


def has_predicate(rules: Rules) -> bool:
    return callable(rules.requirements[0].fairness)


def judged_sides(rules: Rules) -> tuple[int, ...]:
    """The sides that some requirement protects."""
    return tuple(sorted({side for requirement in rules.requirements for side in requirement.sides}))


def is_checkpoint(rules: Rules, steps: int) -> bool:
    """Whether some requirement is asked after so many new steps. The start counts too."""
    return not steps or any(requirement.is_asked(steps) for requirement in rules.requirements)


def last_checkpoint(rules: Rules, steps: int) -> int:
    """The last one after no more than so many steps."""
    return max(requirement.last_asked(steps) for requirement in rules.requirements)


def next_checkpoint(rules: Rules, steps: int) -> int:
    """The first one after more than so many steps."""
    if not (later := list(filter(None, (each.next_asked(steps) for each in rules.requirements)))):
        raise InputError(f"nothing is asked after step {steps:,}")
    return min(later)


def period(rules: Rules) -> int:
    """After so many steps all periodic requirements are asked together, and their pattern begins again."""
    return lcm(*(requirement.every for requirement in rules.requirements))


def kept(rules: Rules, extent: str, noun: str = "step") -> str:
    """For a verdict: what is kept and for how long, and only then on what conditions.

    If each step gives out one item, the `noun` for a step may be that of the items.
    """
    what = _what_is_kept(rules) if noun == "step" else f"{_asked(rules)}{_to_a_side(rules)}, one {noun} at a time,"
    parts, conditions = [f"{what} {extent}"], list(_conditions(rules, noun))
    if rules.after:
        parts.append(f"after a history of {counted(len(rules.after), noun)}")
    if conditions:
        *others, last = conditions
        parts.append(f"given {', '.join(others)} and {last}" if others else f"given {last}")
    return ", ".join(parts)


def steps_and_conditions(rules: Rules) -> str:
    """All that the rules say in words, but for what is asked."""
    words = _over_steps(rules)
    if conditions := list(_conditions(rules)):
        words += f" with {' and '.join(conditions)}"
    if rules.after:
        words += f" after a history of {counted(len(rules.after), 'step')}"
    return words


def _what_is_kept(rules: Rules) -> str:
    return f"{_asked(rules)} {_over_steps(rules)}"


def _asked(rules: Rules) -> str:
    if _is_spelled_out(rules):
        return " and ".join(map(str, rules.requirements))
    return rules.requirements[0].notion_name


def _over_steps(rules: Rules) -> str:
    steps = "over steps with any number of matches" if rules.mode == "any" else f"over {rules.mode}"
    return steps + _to_a_side(rules)


def _to_a_side(rules: Rules) -> str:
    return f" to the {rules.side} side" if rules.side and not _is_spelled_out(rules) else ""


def _conditions(rules: Rules, noun: str = "step") -> Iterator[str]:
    if rules.every > 1 and not _is_spelled_out(rules):
        yield f"checkpoints only every {rules.every:,} {noun}s"
    if rules.max_weight:
        yield "maximum-weight steps"
    if rules.signed:
        yield "signed values"
    if rules.no_repeats:
        yield "no pair made twice"
    if rules.lookahead:
        yield f"a lookahead of {counted(rules.lookahead, noun)}"
    if len(rules.forbid) > _PAIRS_NAMED:
        yield f"{len(rules.forbid):,} pairs forbidden"
    elif rules.forbid:
        yield f"the {'pair' if len(rules.forbid) == 1 else 'pairs'} {step_text(tuple(rules.forbid))} forbidden"


def _pairs(given: object, where: str) -> tuple[NamedPair, ...]:
    pairs = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(pairs, list | tuple | set | frozenset) or not all(
        isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(f"{where}: expected a list of [left name, right name] pairs, not {shown(given)}")
    return tuple((as_name(one), as_name(other)) for one, other in pairs)


def _history(given: object) -> tuple[tuple[NamedPair, ...], ...]:
    steps = () if given is None else steps_in(cast(Json, given.tolist() if hasattr(given, "tolist") else given))
    if not isinstance(steps, list | tuple):
        raise InputError(f"--after: a schedule is a list of steps, as `read_schedule` gives, not {shown(given)}")
    history = _History(_pairs(step, f"--after: step {number}") for number, step in enumerate(steps, 1))
    history.log = getattr(steps, "log", None)
    return history if history.log else tuple(history)


class _History(tuple[tuple[NamedPair, ...], ...]):
    """It keeps a sheet's dates or numbers until they have been held against the market's."""

    log: SheetLog | None = None
