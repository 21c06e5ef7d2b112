"""From a certificate to a Coq file that proves what it says."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....market.fairness.rule_properties import PAPERS_RULES, holds
from ....market.formats.json_files import versioned
from ....market.formats.sources import FilePath
from ....market.formats.stored import stored_market
from ....market.model.played import PlayedMarket, as_played
from ....market.model.rules import Rules, steps_and_conditions
from ....market.model.steps import with_dummies
from ....market.model.values import in_full
from ....market.statements.wording import this_market
from ....market.support.deadline import Deadline, LimitReached, in_force
from ....market.support.errors import InputError
from ....market.support.resident_memory import MemoryLimit
from ...checking import Check, check
from ..formulas import Export
from .claims import Claims, Part
from .covers import cover_part
from .effort import refuse_long_text
from .plain_claims import BETTER, PlainClaims, question_definition
from .prices import weight_prices
from .terms import comment, in_lines, integers, legend, source


def export_coq(certificate: Mapping[str, object] | FilePath, *, timeout: float | None = None) -> Export | Check:
    """A Coq file that stands alone, as `text`, for a certificate about one market, or for a small cover.

    The certificate is checked first. If it is not found valid, that verdict is returned instead.
    """
    deadline, document = Deadline(timeout, memory=MemoryLimit()), versioned(certificate)
    if not (verdict := check(document, timeout=timeout)):
        return verdict
    rules = Rules.from_json(document["rules"])
    if verdict.proves and verdict.proves._has_definitions:
        raise InputError(
            "the Coq export knows only the built-in notions and classes; `ef1 check` verifies this certificate"
        )
    if rules.lookahead or document["kind"] == "positions":
        raise InputError("this kind of certificate cannot be exported to Coq; `ef1 check` verifies it")
    try:
        with in_force(deadline, 0):
            return (_of_a_market if "market" in document else _of_a_class)(document, rules)
    except LimitReached as limit:
        return Export("unknown", verdict.claim or "", limit=str(limit))


def _of_a_market(document: Any, rules: Rules) -> Export:  # as checked
    market, claims = (
        stored_market(document["market"], rules.signed),
        Claims if holds(rules, PAPERS_RULES) else PlainClaims,
    )
    parts = list(claims(played := as_played(market, rules), document).parts())
    if below := document.get("below"):
        parts += claims(as_played(market, Rules.from_json(below["rules"])), below, "_below").parts()
    questions = [question_definition(played)] if claims is PlainClaims else []
    if better := document.get("better"):
        questions.append(question_definition(stricter := as_played(market, Rules.from_json(better["rules"])), BETTER))
        parts += PlainClaims(stricter, better, BETTER).parts()
    subject = this_market(market, rules, with_dummies=True)
    if claims is PlainClaims:
        text = _file([source("RuleDefinitions"), *_market(played), *questions], [], [], parts)
    else:
        text = _file([*_market(played)], ["Totals", "States"], [*_prices(played)], parts)
    return Export("exported", _scope(subject, rules, parts), text, notes=market.notes)


def _of_a_class(document: Any, rules: Rules) -> Export:  # as checked
    parts, size = [cover_part(document, rules)], document["class"]["size"]
    text = _file([comment("DEFINITIONS. The rules."), _rules(size, rules)], [], [], parts)
    return Export("exported", _scope("static {}x{} markets".format(*size), rules, parts), text)


def _scope(subject: str, rules: Rules, parts: list[Part]) -> str:
    steps = steps_and_conditions(rules)
    return f"A Coq file, for coqc to check. It says of {subject} {steps}: {' '.join(part.words for part in parts)}"


def _file(question: list[str], theories: list[str], evidence: list[str], parts: list[Part]) -> str:
    proofs = source(*dict.fromkeys(("Steps", *theories, *(name for part in parts for name in part.theories))))
    opening = ["(* PROOF. The evidence. Nothing is believed of it. *)\n", 'Set Warnings "-abstract-large-number".']
    evidence = [*opening, *evidence, *(definition for part in parts for definition in part.evidence)]
    refuse_long_text(text := "\n".join([source("Definitions"), *question, "", proofs, *evidence, *_theorem(parts)]))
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
