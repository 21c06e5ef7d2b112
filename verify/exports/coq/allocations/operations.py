"""Python's operators and functions on the terms of `typed_terms`."""

from collections.abc import Callable
from typing import NamedTuple

from .typed_terms import (
    ANY,
    APPEND,
    ATOM,
    CALL,
    COMPARISON,
    NUMBER,
    PRODUCT,
    SUM,
    TRUTH,
    UNKNOWN_NUMBER,
    UNKNOWN_TRUTH,
    Kind,
    ListOf,
    Pair,
    Scalar,
    Term,
    Untranslatable,
    alike,
    applied,
    as_number,
    blank,
    element_kind,
    guarded,
    infix,
    is_known,
    known,
    known_number,
    list_kind,
    list_of,
    number,
    relation,
    widened,
)

# For each sign: how Coq writes it, at which level, its function, that function's twin, and the lemma that joins them.
_OPERATORS = {
    "+": ("+", SUM, "Qplus", "Plus {} {}", "denotes_plus"),
    "-": ("-", SUM, "Qminus", "Minus {} {}", "denotes_minus"),
    "*": ("*", PRODUCT, "Qmult", "Times {} {}", "denotes_times"),
    "/": ("/", PRODUCT, "Qdiv", "Over {} {}", "denotes_over"),
    "<=": ("<=?", COMPARISON, "Qle_bool", "AtMost {} {}", "twin_at_most"),
    ">=": (">=?", COMPARISON, "at_least", "AtMost {1} {0}", "twin_at_least"),
    "<": ("<?", COMPARISON, "less", "Below {} {}", "twin_less"),
    ">": (">?", COMPARISON, "more", "Below {1} {0}", "twin_more"),
    "==": ("=?", COMPARISON, "Qeq_bool", "Equal {} {}", "twin_equal"),
    "and": ("&&", PRODUCT, "andb", "And {} {}", "twin_and"),
    "or": ("||", SUM, "orb", "Or {} {}", "twin_or"),
}
_OF_KNOWN_NUMBERS = {"//": "floor_quotient", "%": "remainder", "**": "power"}


class Binder(NamedTuple):
    """The variable of a loop. `opening` names it for the reader, with any parts into which it is unpacked."""

    opening: str
    variable: Term
    intros: str

    def of(self, body: Term) -> Term:
        twin = f"(fun {self.variable.twin} => {body.twin})"
        return Term(f"{self.opening} {body.text}", ANY, body.kind, twin, f"({self.intros}; {body.proof})")


def _on_scalars(name: str, twin: str, lemma: str, gives_a_truth: bool, *arguments: Term) -> Term:
    if is_known(*arguments):
        return known(name, Scalar(gives_a_truth, True), *arguments)
    unknown = [widened(e, UNKNOWN_TRUTH if e.kind in (TRUTH, UNKNOWN_TRUTH) else UNKNOWN_NUMBER) for e in arguments]
    return applied(name, Scalar(gives_a_truth, False), unknown, lemma, twin)


def operated(sign: str, left: Term, right: Term) -> Term:
    if sign in ("+", "*") and (isinstance(left.kind, ListOf) or isinstance(right.kind, ListOf)):
        return _appended(left, right) if sign == "+" else _repeated(left, right)
    if sign in _OF_KNOWN_NUMBERS:
        return known(_OF_KNOWN_NUMBERS[sign], NUMBER, known_number(left), known_number(right))
    written, level, *names = _OPERATORS[sign]
    if sign == "*" and UNKNOWN_TRUTH in (left.kind, right.kind):  # which is linear, unlike other products
        condition, amount = (left, right) if left.kind == UNKNOWN_TRUTH else (right, left)
        amount = widened(as_number(amount), UNKNOWN_NUMBER)
        term = applied("", UNKNOWN_NUMBER, [condition, amount], "twin_only_if", "Choose {} {} (Const 0)")
        return infix(term, as_number(condition), written, amount, level)
    if not (is_logic := sign in ("and", "or")):
        left, right = as_number(left), as_number(right)
    name, twin, lemma = names
    return infix(
        _on_scalars(name, twin, lemma, is_logic or level == COMPARISON, left, right), left, written, right, level
    )


def _appended(left: Term, right: Term) -> Term:
    left, right = alike(left, right)
    lemma = "twin_app_guarded" if list_kind(left).is_guarded else "Forall2_app"
    return infix(applied("app", left.kind, [left, right], lemma), left, "++", right, APPEND)


def _repeated(left: Term, right: Term) -> Term:
    elements, times = (left, right) if isinstance(left.kind, ListOf) else (right, left)
    return applied("repeated", ListOf(element_kind(elements)), [elements, known_number(times)], "twin_repeated")


def negated(term: Term) -> Term:
    return _on_scalars("negb", "Not {}", "twin_not", True, term)


def as_truth(term: Term) -> Term:
    if isinstance(term.kind, Scalar):
        return term if term.kind.is_a_truth else negated(operated("==", term, number(0)))
    return operated(">", length(term), number(0))


def as_falsehood(term: Term) -> Term:
    return negated(as_truth(term)) if isinstance(term.kind, Scalar) else operated("==", length(term), number(0))


def chosen(condition: Term, if_true: Term, if_false: Term) -> Term:
    if_true, if_false = alike(if_true, if_false)
    if is_known(condition):
        kind, lemma, twin = if_true.kind, f"twin_if {relation(if_true.kind)}", "if {} then {} else {}"
    elif not isinstance(if_true.kind, Scalar):
        raise Untranslatable("a choice between lists depends on the values")
    elif if_true.kind.is_a_truth:
        kind, lemma, twin = UNKNOWN_TRUTH, "twin_either", "Or (And {0} {1}) (And (Not {0}) {2})"
    else:
        kind, lemma, twin = UNKNOWN_NUMBER, "twin_choose", "Choose {} {} {}"
    term = applied("", kind, [condition, widened(if_true, kind), widened(if_false, kind)], lemma, twin)
    return term._replace(text=f"if {condition.text} then {if_true.within(ANY - 1)} else {if_false.text}", level=ANY)


def element_at(whole: Term, place: Term) -> Term:
    kind, place = element_kind(whole), known_number(place)
    term = applied("@index _", kind, [blank(kind), whole, place], f"twin_index {relation(kind)}")
    return term._replace(text=f"{whole.within(ATOM)}.[{place.text}]", level=ATOM)


def part_of(pair: Term, kind: Pair, is_first: bool) -> Term:
    name = "fst" if is_first else "snd"
    lemma = f"twin_{name} {relation(kind.first)} {relation(kind.second)}"
    return applied(name, kind.first if is_first else kind.second, [pair], lemma)


def sliced(whole: Term, lower: Term | None, upper: Term | None) -> Term:
    ends = known_number(lower or number(0)), known_number(upper or length(whole))
    return applied("slice", ListOf(element_kind(whole)), [whole, *ends], "twin_slice")


def reversed_list(whole: Term) -> Term:
    return applied("rev", ListOf(element_kind(whole)), [whole], "twin_rev")


def length(term: Term) -> Term:
    if (kind := list_kind(term)).is_guarded:
        return applied("len", UNKNOWN_NUMBER, [term], f"twin_len env {relation(kind.element)}", "len_guarded {}")
    return applied("len", NUMBER, [term], f"same_len {relation(kind.element)}")


def _looped(name: str, binder: Binder, body: Term, source: Term, element: Kind, is_guarded: bool) -> Term:
    twin = f"{name}_guarded" if is_guarded else name
    lemma = f"twin_{twin}{' env' * is_guarded} {relation(binder.variable.kind)}"
    arguments = [binder.of(body), guarded(source) if is_guarded else source]
    return applied(name, ListOf(element, is_guarded), arguments, lemma, f"{twin} {{}} {{}}")


def filtered(binder: Binder, condition: Term, source: Term) -> Term:
    is_guarded = list_kind(source).is_guarded or not is_known(condition)
    condition = widened(condition, UNKNOWN_TRUTH) if is_guarded else condition
    return _looped("filter", binder, condition, source, binder.variable.kind, is_guarded)


def mapped(binder: Binder, body: Term, source: Term) -> Term:
    return _looped("map", binder, body, source, body.kind, list_kind(source).is_guarded)


def flat_mapped(binder: Binder, body: Term, source: Term) -> Term:
    is_guarded = list_kind(source).is_guarded or list_kind(body).is_guarded
    return _looped(
        "flat_map", binder, guarded(body) if is_guarded else body, source, list_kind(body).element, is_guarded
    )


def _folded(name: str, twin: str, result: Scalar, elements: Term, *others: Term) -> Term:
    """`result` is for unknown values, and is also the kind of the elements."""
    if is_known(elements, *others):
        return known(name, Scalar(result.is_a_truth, True), elements, *others)
    return applied(
        name, result, [guarded(elements, result), *(widened(e, result) for e in others)], f"twin_{name}", twin
    )


def of_truths(name: str, truths: Term) -> Term:
    """`all` or `any`."""
    return _folded(name, f"{name}_guarded {{}}", UNKNOWN_TRUTH, truths)


def summed(numbers: Term) -> Term:
    return _folded("sum", "sum_guarded {}", UNKNOWN_NUMBER, numbers)


def extreme(is_greatest: bool, numbers: Term, if_empty: Term) -> Term:
    name, twin = ("maximum", "Larger") if is_greatest else ("minimum", "Smaller")
    return _folded(name, f"extreme_guarded {twin} {{}} {{}}", UNKNOWN_NUMBER, numbers, as_number(if_empty))


def extreme_of_two(is_greatest: bool, one: Term, other: Term) -> Term:
    name, twin = ("Qmax", "Larger") if is_greatest else ("Qmin", "Smaller")
    return _on_scalars(name, f"{twin} {{}} {{}}", f"denotes_{twin.lower()}", False, as_number(one), as_number(other))


def _absolute(term: Term) -> Term:
    return _on_scalars("abs", "Larger {0} (Minus (Const 0) {0})", "twin_abs", False, as_number(term))


def _range(*given: Term) -> Term:
    ends = [known_number(each) for each in (given if given[1:] else (number(0), *given))]
    return known("range_by" if ends[2:] else "range", ListOf(NUMBER), *ends)


def _zipped(*lists: Term) -> Term:
    if len(lists) != 2:
        raise Untranslatable("the export takes zip only for two lists")
    return applied("combine", ListOf(Pair(*map(element_kind, lists))), lists, "twin_combine")


def _enumerated(elements: Term, start: Term | None = None) -> Term:
    return _zipped(
        _range(start, operated("+", start, length(elements))) if start else _range(length(elements)), elements
    )


def _tuples(name: str) -> Callable[..., Term]:
    def of(elements: Term, r: Term | None = None) -> Term:
        kind = ListOf(ListOf(element_kind(elements)))
        return applied(name, kind, [elements, known_number(r or length(elements))], f"twin_{name}")

    return of


def product_of(lists: Term, repeat: Term | None = None) -> Term:
    if not isinstance(kind := element_kind(lists), ListOf) or kind.is_guarded:
        raise Untranslatable("the places in this list depend on the values")
    return applied("product", ListOf(kind), [_repeated(lists, repeat) if repeat else lists], "twin_product")


# Those that need no loop of their own.
FUNCTIONS: dict[str, Callable[..., Term]] = {
    "abs": _absolute,
    "len": length,
    "range": _range,
    "enumerate": _enumerated,
    "zip": _zipped,
    "combinations": _tuples("combinations"),
    "permutations": _tuples("permutations"),
    "product": lambda *lists, repeat=None: product_of(list_of(lists), repeat),
}


def variable(name: str, kind: Kind, serial: int) -> Binder:
    term = Term(name, ATOM, kind, f"x{serial}", f"exact H{serial}")
    return Binder(f"fun {name} =>", term, f"intros ? ? H{serial}")


def under_name(name: str, term: Term, *arguments: Term) -> Term:
    """The reader sees a name or a call, while the twin and the proof go on with what it stands for."""
    text = " ".join([name, *(each.within(CALL - 1) for each in arguments)])
    return term._replace(text=text, level=CALL if arguments else ATOM)
