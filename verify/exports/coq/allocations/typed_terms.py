"""The parts of a user's definition as Coq terms, each with its twin for unknown values and the proof that they agree.

The operations are those of theories/Python.v, and their twins and lemmas are in theories/PythonFormulas.v.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from .....market.model.values import Value
from ..terms import rational

# Coq's levels. A term is put in brackets where only a lower level may stand.
ATOM, CALL, PRODUCT, SUM, APPEND, COMPARISON, ANY = 0, 10, 40, 50, 60, 70, 200
_LONGEST_PROOF = 2_000_000  # characters. Each use of a function or a name repeats its twin and its proof


class Untranslatable(Exception):
    """It says what the export does not take, and the caller adds where."""


@dataclass(frozen=True)
class Scalar:
    is_a_truth: bool
    is_known: bool  # it does not depend on the values


@dataclass(frozen=True)
class ListOf:
    element: "Kind"
    is_guarded: bool = False  # it depends on the values which elements it has


@dataclass(frozen=True)
class Pair:
    first: "Kind"
    second: "Kind"


Kind = Scalar | ListOf | Pair
NUMBER, UNKNOWN_NUMBER = Scalar(False, True), Scalar(False, False)
TRUTH, UNKNOWN_TRUTH = Scalar(True, True), Scalar(True, False)


class Term(NamedTuple):
    text: str  # as the reader sees it
    level: int
    kind: Kind
    twin: str
    proof: str  # a tactic

    def within(self, level: int) -> str:
        return self.text if self.level <= level else f"({self.text})"


def type_of(kind: Kind, *, in_brackets: bool = False) -> str:
    if isinstance(kind, Scalar):
        return "bool" if kind.is_a_truth else "Q"
    if isinstance(kind, Pair):
        return f"({type_of(kind.first)} * {type_of(kind.second)})"
    text = f"list {type_of(kind.element, in_brackets=True)}"
    return f"({text})" if in_brackets else text


def relation(kind: Kind) -> str:
    """Between a twin and its term."""
    if isinstance(kind, Scalar):
        return "eq" if kind.is_known else "(agrees env)" if kind.is_a_truth else "(denotes env)"
    if isinstance(kind, Pair):
        return f"(paired {relation(kind.first)} {relation(kind.second)})"
    return f"({'present env' if kind.is_guarded else 'Forall2'} {relation(kind.element)})"


def by(lemma: str, *proofs: str) -> str:
    if sum(map(len, proofs)) > _LONGEST_PROOF:
        raise Untranslatable("its functions call each other too often")
    return f"(apply ({lemma}); [{' | '.join(proofs)}])"


def call(name: str, *arguments: Term) -> str:
    return " ".join([name, *(each.within(CALL - 1) for each in arguments)])


def applied(name: str, kind: Kind, arguments: Sequence[Term], lemma: str, twin: str | None = None) -> Term:
    """The lemma has a premise for each argument. The twin is a template for those of the arguments."""
    twins = [each.twin for each in arguments]
    written = twin.format(*twins) if twin else " ".join([name, *twins])
    return Term(call(name, *arguments), CALL, kind, f"({written})", by(lemma, *(each.proof for each in arguments)))


def known(name: str, kind: Kind, *arguments: Term) -> Term:
    """Any function of known numbers, truth values, and lists of those."""
    equal = [e._replace(proof=by("known_list", e.proof)) if isinstance(e.kind, ListOf) else e for e in arguments]
    term = applied(name, kind, equal, f"f_equal{len(arguments) if arguments[1:] else ''} {name}")
    return term._replace(proof=by("known_list", term.proof)) if isinstance(kind, ListOf) else term


def infix(term: Term, left: Term, sign: str, right: Term, level: int) -> Term:
    return term._replace(text=f"{left.within(level - (level > SUM))} {sign} {right.within(level - 1)}", level=level)


def number(value: Value) -> Term:
    return Term(text := rational(value), ATOM, NUMBER, f"({text})%Q", "reflexivity")


def truth(value: bool) -> Term:
    return Term(text := str(value).lower(), ATOM, TRUTH, text, "reflexivity")


def empty_list(kind: ListOf) -> Term:
    return Term(
        f"([] : {type_of(kind)})", ATOM, kind, f"(@nil {_twin_type(kind).removeprefix('list ')})", "constructor"
    )


def _twin_type(kind: Kind) -> str:
    if isinstance(kind, Scalar):
        return type_of(kind) if kind.is_known else "formula" if kind.is_a_truth else "expr"
    if isinstance(kind, Pair):
        return f"({_twin_type(kind.first)} * {_twin_type(kind.second)})"
    return f"list (formula * {_twin_type(kind.element)})" if kind.is_guarded else f"list ({_twin_type(kind.element)})"


_EMPTY = empty_list(ListOf(NUMBER))  # until it meets a list of another kind


def list_of(elements: Sequence[Term]) -> Term:
    if not elements:
        return _EMPTY
    elements = alike(*elements)
    proof = reduce(lambda rest, each: by("Forall2_cons", each.proof, rest), reversed(elements), "constructor")
    text, twin = "; ".join(each.within(ANY - 1) for each in elements), "; ".join(each.twin for each in elements)
    return Term(f"[{text}]", ATOM, ListOf(elements[0].kind), f"[{twin}]", proof)


def blank(kind: Kind) -> Term:
    """What stands past the end of a list."""
    if isinstance(kind, Scalar):
        return widened(truth(False) if kind.is_a_truth else number(0), kind)
    if isinstance(kind, ListOf):
        return empty_list(kind)
    first, second = blank(kind.first), blank(kind.second)
    return Term("", ATOM, kind, f"({first.twin}, {second.twin})", f"(split; [{first.proof} | {second.proof}])")


def _joined(one: Kind, other: Kind) -> Kind:
    if isinstance(one, Scalar) and isinstance(other, Scalar) and one.is_a_truth == other.is_a_truth:
        return Scalar(one.is_a_truth, one.is_known and other.is_known)
    if isinstance(one, ListOf) and isinstance(other, ListOf):
        return ListOf(_joined(one.element, other.element), one.is_guarded or other.is_guarded)
    if one != other:
        raise Untranslatable("things of different kinds stand side by side here")
    return one


def alike(*terms: Term) -> list[Term]:
    """As terms of one kind."""
    if {each.kind.is_a_truth if isinstance(each.kind, Scalar) else None for each in terms} == {True, False}:
        terms = tuple(map(as_number, terms))
    kind = reduce(_joined, [each.kind for each in terms if each is not _EMPTY] or [_EMPTY.kind])
    return [empty_list(kind) if each is _EMPTY and isinstance(kind, ListOf) else widened(each, kind) for each in terms]


def widened(term: Term, kind: Kind) -> Term:
    """The same term, with a twin that has room for unknown values."""
    if term.kind == kind:
        return term
    if isinstance(kind, Scalar) and isinstance(term.kind, Scalar):
        twin, lemma = ("Known", "twin_known") if kind.is_a_truth else ("Const", "twin_const")
        return term._replace(kind=kind, twin=f"({twin} {term.twin})", proof=by(lemma, term.proof))
    if not (isinstance(kind, ListOf) and isinstance(term.kind, ListOf)):
        raise Untranslatable("things of different kinds stand side by side here")
    if kind.is_guarded and not term.kind.is_guarded:
        unguarded = f"(unguarded {term.twin})", by("twin_unguarded", term.proof)
        return widened(Term(term.text, term.level, replace(term.kind, is_guarded=True), *unguarded), kind)
    each = widened(Term("", ATOM, term.kind.element, "each", "assumption"), kind.element)
    mapped, lemma = ("map_guarded", "twin_widened_guarded env") if kind.is_guarded else ("map", "twin_widened")
    proof = by(f"{lemma} {relation(term.kind.element)}", f"(intros ? ? ?; {each.proof})", term.proof)
    return term._replace(kind=kind, twin=f"({mapped} (fun each => {each.twin}) {term.twin})", proof=proof)


def is_known(*terms: Term) -> bool:
    return all(each.kind in (NUMBER, TRUTH, ListOf(NUMBER), ListOf(TRUTH)) for each in terms)


def as_number(term: Term) -> Term:
    if not isinstance(term.kind, Scalar):
        raise Untranslatable("a list stands here, where the export takes only a number")
    if not term.kind.is_a_truth:
        return term
    if term.kind.is_known:
        return known("as_number", NUMBER, term)
    return applied("as_number", UNKNOWN_NUMBER, [term], "twin_as_number", "Choose {} (Const 1) (Const 0)")


def known_number(term: Term) -> Term:
    if not is_known(term := as_number(term)):
        raise Untranslatable("an index, a count, or a number under //, % or ** depends on the values")
    return term


def list_kind(term: Term) -> ListOf:
    if not isinstance(term.kind, ListOf):
        raise Untranslatable("a pair from zip or enumerate is used as a list; give its two parts names")
    return term.kind


def element_kind(term: Term) -> Kind:
    """Of a list whose places matter."""
    if (kind := list_kind(term)).is_guarded:
        raise Untranslatable("the places in this list depend on the values")
    return kind.element


def guarded(term: Term, element: Kind | None = None) -> Term:
    return widened(term, ListOf(element or list_kind(term).element, is_guarded=True))
