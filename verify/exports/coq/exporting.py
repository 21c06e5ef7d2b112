"""From a certificate to a Coq file that proves what it says."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ....market.classes.market_class import MarketClass
from ....market.fairness.rule_properties import PAPERS_RULES, holds
from ....market.formats.json_files import versioned
from ....market.formats.sources import FilePath
from ....market.model.played import PlayedMarket, as_played
from ....market.model.rules import Rules, definitions_of, steps_and_conditions
from ....market.model.steps import with_dummies
from ....market.model.values import in_full
from ....market.statements.proved import Proved, ProvedOfMarket
from ....market.statements.wording import claim_of, this_market
from ....market.support.deadline import Deadline, LimitReached, in_force
from ....market.support.resident_memory import MemoryLimit
from ...checking import Check, check
from ..formulas import Export
from .allocations.theorem import Theorem, is_of_items
from .claims import Claims, Part
from .covers import cover_part
from .effort import Refused, refuse_long_text
from .omissions import Omission, omissions_in_words, said_of_a_market
from .plain_claims import BETTER, PlainClaims, question_definition
from .prices import weight_prices
from .terms import WHY_RATIONAL, comment, in_lines, integers, legend, listed, rational, source


def export_coq(certificate: Mapping[str, object] | FilePath, *, timeout: float | None = None) -> Export | Check:
    """Write what a certificate proves as a Coq file, which is the `text` of the result.

    The result's `proves` is what the theorem says, and `leaves_out` names the rest of the claim. The certificate is
    checked first. If it is not found valid, that verdict is returned instead.

    >>> from pathlib import Path
    >>> from ef1.search import search_items
    >>> from ef1.verify import export_coq
    >>> proof = export_coq(search_items(2, require=["EFX"]).certificate())
    >>> _ = Path("Smallest.v").write_text(proof.text, "utf-8")
    >>> proof.verdict, proof.leaves_out
    ('exported', ())
    """
    deadline, document = Deadline(timeout, memory=MemoryLimit()), versioned(certificate)
    if not (verdict := check(document, timeout=timeout)):
        return verdict
    assert verdict.proves
    return coq_file(document, verdict.proves, deadline)


def coq_file(document: Mapping[str, object], proved: Proved, deadline: Deadline) -> Export:
    """For a certificate that has been found to prove this."""
    try:
        with in_force(deadline, 0):
            return _the_best_file(document, proved)
    except LimitReached as limit:
        return Export("unknown", claim_of(proved), limit=str(limit))


def _the_best_file(document: Mapping[str, object], proved: Proved) -> Export:
    """A file about allocations can say more. One in the paper's terms reaches larger markets, and further rules."""
    if document["kind"] == "cover":
        return _of_a_cover(document, proved)
    if not isinstance(proved, ProvedOfMarket) or definitions_of(proved.rules) or proved.rules.lookahead:
        return _of_allocations(document, proved)
    if is_of_items(proved) or proved.best_factor:
        with suppress(Refused):
            return _of_allocations(document, proved)
        return _of_a_market(document, proved)
    try:
        return _of_a_market(document, proved)
    except Refused:
        with suppress(Refused):
            return _of_allocations(document, proved)
        raise


def _of_allocations(document: Mapping[str, object], proved: Proved) -> Export:
    theorem = Theorem.about(proved)
    kept = theorem.add(document, proved)
    words = claim_of(kept) + omissions_in_words(theorem.left_out)
    notes = proved.market.notes if isinstance(proved, ProvedOfMarket) else ()
    text = theorem.draft.text([f"This file proves: {words}"])
    return _exported(f"It proves: {words}", text, kept, theorem.left_out, notes)


def _exported(words: str, text: str, kept: Proved, left_out: list[Omission], notes: tuple[str, ...] = ()) -> Export:
    scope, leaves_out = f"A Coq file, for coqc to check. {words}", tuple(map(str, left_out))
    return Export("exported", scope, text, notes=notes, proves=kept, leaves_out=leaves_out)


def _of_a_market(document: Any, proved: ProvedOfMarket) -> Export:  # as checked
    rules, market = proved.rules, proved.market
    claims = Claims if holds(rules, PAPERS_RULES) else PlainClaims
    parts = list(claims(played := as_played(market, rules), document).parts())
    if below := document.get("below"):
        parts += claims(as_played(market, Rules.from_json(below["rules"])), below, "_below").parts()
    questions = [question_definition(played)] if claims is PlainClaims else []
    if better := document.get("better"):
        questions.append(question_definition(stricter := as_played(market, Rules.from_json(better["rules"])), BETTER))
        parts += PlainClaims(stricter, better, BETTER).parts()
    kept, left_out = said_of_a_market(proved)
    if kept.among:
        questions += [source("Members"), _the_class(kept.among)]
        parts.append(_membership(kept.among, played))
    words = _said(this_market(market, rules, with_dummies=True), rules, parts) + omissions_in_words(left_out)
    if claims is PlainClaims:
        text = _file(words, [source("RuleDefinitions"), *_market(played), *questions], [], [], parts)
    else:
        text = _file(words, [*_market(played), *questions], ["Totals", "States"], [*_prices(played)], parts)
    return _exported(f"It says {words}", text, kept, left_out, market.notes)


def _the_class(markets: MarketClass) -> str:
    signs = {"any": "At_least_0", "chores": "At_most_0", "mixed": "Any_sign"}
    values = f"Listed {listed(map(rational, markets.values))}%Q" if markets.values else signs[markets.reals]
    return (
        "Definition the_class := {{| real := fun s => match s with Left => {} | Right => {} end;\n".format(
            *markets.size
        )
        + f"  value_set_of := {values}; symmetric := {str(markets.symmetric).lower()}; "
        + f"identical := {str(markets.identical).lower()} |}}."
    )


def _membership(markets: MarketClass, played: PlayedMarket) -> Part:
    profiles = "menu" if played.kind == "menu" else f"(map market (seq 0 {len(played.profiles)}))"
    statement = f"forallb (in_class the_class) {profiles} = true"
    return Part(f"It is one of the {markets}.", statement, (), [], f"fun H : {statement} => H")


def _of_a_cover(document: Any, proved: Proved) -> Export:  # as checked
    rules, size = proved.rules, document["class"]["size"]
    parts = [cover_part(document, rules)]
    words = _said("static {}x{} markets".format(*size), rules, parts)
    text = _file(words, [comment("DEFINITIONS. The rules.", WHY_RATIONAL), _rules(size, rules)], [], [], parts)
    return _exported(f"It says {words}", text, proved, [])


def _said(subject: str, rules: Rules, parts: list[Part]) -> str:
    return f"of {subject} {steps_and_conditions(rules)}: {' '.join(part.words for part in parts)}"


def _file(words: str, question: list[str], theories: list[str], evidence: list[str], parts: list[Part]) -> str:
    proofs = source(*dict.fromkeys(("Steps", *theories, *(name for part in parts for name in part.theories))))
    opening = ["(* PROOF. The evidence. Nothing is believed of it. *)\n", 'Set Warnings "-abstract-large-number".']
    evidence = [*opening, *evidence, *(definition for part in parts for definition in part.evidence)]
    first = comment(f"This file says {words}")
    refuse_long_text(
        text := "\n".join([first, source("Definitions"), *question, "", proofs, *evidence, *_theorem(parts)])
    )
    return text


def _rules(size: Sequence[int], rules: Rules) -> str:
    return (
        f"\nDefinition EF (k : nat) := {{| lefts := {size[0]}; rights := {size[1]}; mode := {rules.mode.title()}; "
        f"max_weight := {str(rules.max_weight).lower()}; up_to := k |}}."
    )


def _market(played: PlayedMarket) -> Iterator[str]:
    profiles = (profile.times(played.scale) for profile in with_dummies(played.given, played.rules).profiles)
    tables = [f"({integers(profile.left)},\n    {integers(profile.right)})" for profile in profiles]
    yield comment(
        "DEFINITIONS. The market and its rules.",
        *legend(played.names),
        *(note.capitalize() for note in played.given.notes),
    )
    yield _rules(played.size, played.rules)
    yield f"Definition denominator := {in_full(played.scale)}%positive."
    if played.kind == "static":
        yield f"Definition values : tables :=\n   {tables[0]}."
    else:
        yield f"Definition values : list tables :=\n  {in_lines(tables)}."
    on_step = (
        f"(t : nat) : profile := over denominator {'values' if played.kind == 'static' else '(nth t values ([], []))'}"
    )
    if played.kind == "menu":
        yield "Definition menu : list profile := map (over denominator) values."
    elif played.history:
        yield f"Definition values_on {on_step}.\nDefinition market (t : nat) := values_on ({len(played.history)} + t)."
    else:
        yield f"Definition market {on_step}."


def _prices(played: PlayedMarket) -> Iterator[str]:
    yield f"Definition all_prices := {in_lines(weight_prices(played, at) for at in range(len(played.profiles)))}."
    if played.kind == "static":
        yield "Definition values_at (t : nat) := values.\nDefinition prices_at (t : nat) := hd no_prices all_prices."
    elif played.kind == "steps":
        yield "Definition values_at t := nth t values ([], []).\nDefinition prices_at t := nth t all_prices no_prices."


def _theorem(parts: list[Part]) -> Iterator[str]:
    yield "\n" + comment(f"THEOREM. {' '.join(part.words for part in parts)}")
    yield "\nTheorem verdict :\n  " + " /\\\n  ".join(f"({part.statement})" for part in parts) + "."
    yield "Proof."
    for number, part in enumerate(parts, 1):
        if number < len(parts):
            yield "  split."
        yield f"  {{ refine (({part.lemma}) _). vm_compute. reflexivity. }}"
    yield "Qed.\n\nPrint Assumptions verdict.\n"
