"""A Coq file while it is put together: its definitions, the parts of its theorem, and the evidence for each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count, permutations, product
from math import factorial, prod
from typing import NamedTuple

from .....market.model.profile import Profile, Step
from .....market.model.rules import Rules
from .....market.support.deadline import check_limits
from ..effort import Refused, refuse_long_text, refuse_much_work
from ..terms import WHY_RATIONAL, comment, in_lines, listed, rational, source, step_term
from .library import APPROXIMATE, used_and_unused
from .translation import Translation

_MOST_STEPS = 120  # which the file lists
_DIGITS = 400  # of one numeral. Coq's parser recurses on them
# In the order in which they need each other. The model's name takes the place of the braces.
_THEORIES = "PythonFormulas", "Extremes", "Inequalities", "Levels", "Gauges", "{}Gauged", "Weights", "TwoValues"


@dataclass(frozen=True)
class Model:
    """Arriving items or a two-sided market, with the names that its theory gives to things."""

    is_of_items: bool
    size: tuple[int, int]
    steps: Sequence[Step]

    @staticmethod
    def of(size: tuple[int, int], rules: Rules, is_of_items: bool) -> "Model":
        n, m = size
        if rules.after or rules.forbid or rules.no_repeats:
            raise Refused("it has --after, --forbid or --no-repeats")
        if rules.mode == "rounds" and n != m:
            raise Refused("its rounds need dummies")
        if not is_of_items and (factorial(n) if rules.mode == "rounds" else prod(size)) > _MOST_STEPS:
            raise Refused(f"it has more than {_MOST_STEPS} possible steps")
        if rules.mode == "rounds":
            return Model(False, size, [tuple(enumerate(partners)) for partners in permutations(range(n))])
        return Model(is_of_items, size, [(pair,) for pair in product(range(n), range(m))])

    @property
    def name(self) -> str:
        return "Items" if self.is_of_items else "TwoSides"

    @property
    def can(self) -> str:
        return "can_share" if self.is_of_items else "can_match"

    @property
    def instance(self) -> str:
        return "(v : valuation)" if self.is_of_items else "(v : market)"

    def number_of(self, step: Step) -> int:
        return self.steps.index(tuple(sorted(step)))

    def sizes(self) -> str:
        if self.is_of_items:
            return f"Definition n := {self.size[0]}. (* agents *)"
        return (
            "Definition lefts := {}. Definition rights := {}. (* the numbers of agents *)\n".format(*self.size)
            + f"Definition steps := {listed(map(step_term, self.steps))}. (* each is a list of matches *)"
        )

    def addresses(self) -> list[tuple[int, ...]]:
        """Of the values of one profile, as the theories number them."""
        if self.is_of_items:
            return [(i,) for i in range(self.size[0])]
        return [(s, i, k) for s in (0, 1) for i in range(self.size[s]) for k in range(self.size[1 - s])]

    def entry(self, profile: Profile, address: Sequence[int]) -> object:
        return profile.left[address[0]][0] if self.is_of_items else profile.sides[address[0]][address[1]][address[2]]

    def profile(self, profile: Profile) -> str:
        if self.is_of_items:
            return f"of_list {listed(rational(row[0]) for row in profile.left)}%Q"
        return "of_rows " + " ".join(
            f"{listed(listed(map(rational, row)) for row in rows)}%Q" for rows in profile.sides
        )


class Conjunct(NamedTuple):
    statement: str
    proof: str


@dataclass
class Draft:
    model: Model
    definitions: dict[str, str] = field(default_factory=dict)  # by name; a reader must read these
    evidence: dict[str, str] = field(default_factory=dict)  # likewise, with lemmas; nothing is believed of these
    conjuncts: list[Conjunct] = field(default_factory=list)
    theories: set[str] = field(default_factory=set)
    translation: Translation = field(default_factory=Translation)
    has_real_values: bool = False
    work: float = 0.0

    def define(self, name: str, rest: str, about: str = "") -> str:
        """It returns the name, with a number if another definition has it."""
        return _add(self.definitions, name, f"{comment(about)}\n" if about else "", f"Definition {{}}{_escaped(rest)}.")

    def state(self, name: str, rest: str, proof: str | None = None) -> str:
        """A definition in the proof."""
        ending = f"\nProof. {proof} Defined." if proof else ""
        return _add(self.evidence, f"the_{name}", "", f"Definition {{}}{_escaped(rest)}.{_escaped(ending)}")

    def rows(self, rows: Iterable[Iterable[int]]) -> str:
        """A term for these rows of numbers, which `read_rows` decodes."""
        numerals, pending, length = [], list[str](), 0
        for row in rows:
            check_limits()
            for word in (*(f"{number}a" for number in row), "b"):
                pending.append(word)
                if (length := length + len(word)) > _DIGITS:
                    numerals.append("0x" + "".join(pending).replace("-", "c"))
                    pending, length = [], 0
        numerals += ["0x" + "".join(pending).replace("-", "c")] if pending else []
        self.spend(len(numerals) * _DIGITS * _READING_A_DIGIT, "its evidence is too long to be read")
        # Many small definitions take Coq less time and memory than a large one.
        parts = (
            f" : list Number.uint := {in_lines(numerals[at : at + 50])}%huint" for at in range(0, len(numerals), 50)
        )
        return f"(read_rows {listed(self._fresh('digits', part) for part in parts)})"

    def _fresh(self, name: str, rest: str) -> str:
        name = f"{name}_{len(self.evidence)}"
        self.evidence[name] = f"Definition {name}{rest}."
        return name

    def spend(self, work: float, why: str) -> None:
        self.work += work
        refuse_much_work(self.work, why)

    def find_formula(self, kind: str, of: str) -> str:
        """Coq's own formula for a definition, of one of the kinds in theories/Statements.v."""
        return self.state(f"{kind}_formula", f" : {kind}_formula ({of})", "its_formula.")

    def text(self, opening: Sequence[str]) -> str:
        model, translation = self.model, self.translation
        conjuncts = list({each.statement: each for each in self.conjuncts}.values())
        claim = " /\\\n  ".join(f"({each.statement})" for each in conjuncts)
        own = [*([translation.module()] if translation.texts else []), *self.definitions.values()]
        own.append(f"(* What the theorem at the end of this file proves. *)\nDefinition claim : Prop :=\n  {claim}.")
        library = [model.name, "Notions", *(["Python"] if translation.texts else [])]
        used, unused = used_and_unused(library, "\n".join([*own, "len" if translation.texts else ""]))
        theories = self.theories | ({"PythonFormulas"} if translation.texts else set())
        further = (each.format(model.name) for each in _THEORIES if each in theories)
        proofs = source("Formulas", "Linear", "Searches", f"{model.name}Read", "Statements", *further)
        notions = [name for paragraph in used for name in _notions_in(paragraph)]
        unfolded = " ".join([*(name for name, text in self.definitions.items() if ": Prop :=" in text), *notions])
        helpers = "value one_of" if model.is_of_items else "value one_of seen_by weight"
        parts = [
            comment(*opening, *([WHY_RATIONAL] if self.has_real_values else [])),
            source("Opening")
            + "\n(* DEFINITIONS. To believe the theorem, read as far as the word PROOF. *)\n"
            + model.sizes(),
            *used,
            *own,
            "(* PROOF. Coq checks all that follows. First come the definitions that the theorem does not use. *)",
            *unused,
            proofs,
            '(* PROOF. The evidence. Nothing is believed of it. *)\n\nSet Warnings "-abstract-large-number".',
            *translation.lemmas.values(),
            f"Ltac its_formula := eexists; intros; cbv beta zeta delta [{unfolded} {helpers}];\n"
            f"  find_formula single_value ltac:(idtac; {translation.tactic()}).",
            "\n".join(self.evidence.values()),
            *(f"Lemma part_{k} : {each.statement}.\nProof. {each.proof} Qed." for k, each in enumerate(conjuncts, 1)),
            comment(f"THEOREM. {opening[0]}"),
            f"Theorem verdict :\n  {claim}.\nProof. exact {_joined(len(conjuncts))}. Qed.",
            "Definition verdict_is_the_claim : claim := verdict.\nPrint Assumptions verdict.\n",
        ]
        refuse_long_text(text := "\n\n".join(parts))
        return text


_READING_A_DIGIT = 36  # units of work. That is more than it takes, and keeps Coq's memory under 8 GiB
_NOTIONS = "EF", "PROP", "EQ1", "SD_EF", "MMS", "PO"


def _notions_in(paragraph: str) -> list[str]:
    names = [line.split()[1] for line in paragraph.split("\n") if line.startswith("Definition")]
    return [name for name in names if name.removeprefix(APPROXIMATE).startswith(_NOTIONS)]


def _joined(parts: int) -> str:
    return "".join(f"(conj part_{k} " for k in range(1, parts)) + f"part_{parts}" + ")" * (parts - 1)


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _add(texts: dict[str, str], name: str, opening: str, template: str) -> str:
    for each in (name if number == 1 else f"{name}_{number}" for number in count(1)):
        text = opening + template.format(each)
        if texts.setdefault(each, text) == text:
            return each
    raise AssertionError
