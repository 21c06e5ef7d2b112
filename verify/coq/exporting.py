"""From a certificate to a Coq file that proves what it says."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...market.formats.input_files import FilePath, versioned
from ...market.formats.stored import stored_market
from ...market.model.bare_market import describe
from ...market.model.played import PlayedMarket, as_played
from ...market.model.rules import WIDER, Rules
from ...market.model.values import in_full
from ...market.support.deadline import Deadline, LimitReached
from ...market.support.errors import InputError
from ...market.support.timing import in_force
from ..checker import Check, check
from ..formula_export import Export
from .claims import Claims, Part
from .effort import refuse_long_text
from .prices import weight_prices
from .sources import source
from .terms import comment, in_lines, integers, legend


def export_coq(certificate: Mapping[str, object] | FilePath, *, timeout: float | None = None) -> Export | Check:
    """A Coq file that stands alone, as `text`, for a certificate about one market under the paper's rules.

    The certificate is checked first. If it is not found valid, that verdict is returned instead.
    """
    deadline, document = Deadline(timeout), versioned(certificate)
    if "market" not in document and document.get("kind") not in ("run", "census"):
        raise InputError("this is about a class of markets, and only what is said of one market can be exported to Coq")
    if not (verdict := check(document, timeout=timeout)):
        return verdict
    if (rules := Rules.from_json(document["rules"])).is_wider:
        names = ", ".join(name for name in rules.to_json() if name in WIDER)
        raise InputError(f"the Coq definitions are those of the paper, which do not have the rule {names}")
    try:
        with in_force(deadline, 0):
            return _exported(document, rules)
    except LimitReached as limit:
        return Export("unknown", verdict.claim or "", limit=str(limit))


def _exported(document: Any, rules: Rules) -> Export:  # as checked
    market = stored_market(document["market"])
    parts = list(Claims(played := as_played(market, rules), document).parts())
    if below := document.get("below"):
        parts += Claims(as_played(market, Rules.from_json(below["rules"])), below, "_below").parts()
    theories = dict.fromkeys(("Steps", "States", *(name for part in parts for name in part.theories)))
    blocks = [
        source("Definitions"),
        *_market(played),
        "",
        source(*theories),
        *_evidence(played, parts),
        *_theorem(parts),
    ]
    refuse_long_text(text := "\n".join(blocks))
    subject = f"this {describe(market)}{', padded with dummies,' * (played.size != market.size)} over {rules.mode}"
    subject += " with maximum-weight steps" * rules.max_weight
    scope = f"A Coq file, for coqc to check, which states of {subject}: {' '.join(part.words for part in parts)}"
    return Export("exported", scope, text, notes=market.notes)


def _market(played: PlayedMarket) -> Iterator[str]:
    (n, m), rules = played.size, played.rules
    tables = [f"({integers(profile.left)},\n    {integers(profile.right)})" for profile in played.profiles]
    yield comment(
        "DEFINITIONS. The market and its rules.",
        *legend(played.names),
        *(note.capitalize() for note in played.given.notes),
    )
    yield (
        f"\nDefinition EF (k : nat) := {{| lefts := {n}; rights := {m}; mode := {rules.mode.title()}; "
        f"max_weight := {str(rules.max_weight).lower()}; up_to := k |}}."
    )
    yield f"Definition denominator := {in_full(played.scale)}%positive."
    if played.kind == "static":
        yield f"Definition values : tables :=\n   {tables[0]}."
        yield "Definition market (t : nat) : profile := over denominator values."
        return
    yield f"Definition values : list tables :=\n  {in_lines(tables)}."
    if played.kind == "menu":
        yield "Definition menu : list profile := map (over denominator) values."
    else:
        yield "Definition market (t : nat) : profile := over denominator (nth t values ([], []))."


def _evidence(played: PlayedMarket, parts: list[Part]) -> Iterator[str]:
    yield "(* PROOF. The evidence. Nothing is believed of it. *)\n"
    yield 'Set Warnings "-abstract-large-number".'
    yield f"Definition all_prices := {in_lines(weight_prices(played, at) for at in range(len(played.profiles)))}."
    if played.kind == "static":
        yield "Definition values_at (t : nat) := values.\nDefinition prices_at (t : nat) := hd no_prices all_prices."
    elif played.kind == "steps":
        yield "Definition values_at t := nth t values ([], []).\nDefinition prices_at t := nth t all_prices no_prices."
    yield from (definition for part in parts for definition in part.evidence)


def _theorem(parts: list[Part]) -> Iterator[str]:
    yield "\n" + comment(f"THEOREM. {' '.join(part.words for part in parts)}")
    yield "\nTheorem verdict :\n  " + " /\\\n  ".join(f"({part.statement})" for part in parts) + "."
    yield "Proof."
    for number, part in enumerate(parts, 1):
        yield from ["  split."] * (number < len(parts))
        yield f"  {{ refine (({part.lemma}) _). vm_compute. reflexivity. }}"
    yield "Qed.\n\nPrint Assumptions verdict.\n"
