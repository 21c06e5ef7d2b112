"""The certificate of a proof by inequalities."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from itertools import chain
from typing import cast

from ....market.classes.market_class import MarketClass
from ....market.model.rules import Rules
from ....market.model.schedule import named, schedule_json
from ....market.support.deadline import Deadline
from ....market.support.result import Document
from ....verify.checker.classes.inequalities import ByInequalities, ProofOfACase, add_schedules_and_swaps
from ....verify.checker.classes.linear_forms import Form
from ....verify.checker.classes.linear_formula import LinearFormula, Way
from ....verify.checker.formulas.cnf import TRUE, Cnf
from ....verify.checker.formulas.drat import ProofScript
from ....verify.engines.sat.cadical import Cadical
from ....verify.engines.sat.trimming import trimmed
from ....verify.solving.evidence import certificate
from ....verify.solving.verdicts import Writer
from .growing_formula import GrowingFormula
from .lemmas import clause_of


def writer_for(grown: GrowingFormula, cases: Sequence[ProofOfACase] | None) -> Writer:
    """The `cases` have been checked. Without them, the proof is found again from the formula's lemmas."""
    formula = grown.formula
    moves = {step: number for number, step in enumerate(dict.fromkeys(chain(*grown.schedules)))}
    steps = schedule_json(named(formula.agents, list(moves)))
    schedules = [[moves[step] for step in schedule] for schedule in grown.schedules]
    cases = cases or [ProofOfACase((), list(grown.lemmas.found.values()), ())]
    listed = ByInequalities(formula.horizon, steps, schedules, [list(swap.order) for swap in grown.ordered], cases)
    return partial(_certificate, formula.markets, formula.rules, listed, formula.variables, formula.gates)


def _certificate(
    markets: MarketClass,
    rules: Rules,
    listed: ByInequalities,
    variables: Mapping[Form, int],
    gates: Mapping[Way, int],
    deadline: Deadline,
) -> Document:
    """The formula is built again as the checker will, which may number its variables in another order."""
    add_schedules_and_swaps(formula := LinearFormula(markets, rules, listed.horizon, Cnf()), listed)
    numbers = {TRUE: TRUE} | {old: formula.variables[form] for form, old in variables.items()}
    numbers |= {old: formula.gates[way] for way, old in gates.items()}
    numbers |= {-old: -new for old, new in numbers.items()}
    cases = [_renumbered(case, numbers) for case in listed.cases]
    if not cases[0].proof:
        cases = [_refuted(formula, cases[0].lemmas, deadline)]
    parts = deepcopy({"steps": listed.steps, "schedules": listed.schedules, "swaps": listed.swaps})
    parts |= (
        {"cases": list(map(case_json, cases))} if cases[1:] else {"lemmas": cases[0].lemmas, "proof": cases[0].proof}
    )
    return certificate("inequalities", rules, class_=markets.to_json(), horizon=listed.horizon, **cast(Document, parts))


def case_json(case: ProofOfACase) -> Document:
    lemmas = [list(map(list, lemma)) for lemma in case.lemmas]
    return cast(Document, {"given": list(case.given), "lemmas": lemmas, "proof": list(case.proof)})


def _renumbered(case: ProofOfACase, numbers: Mapping[int, int]) -> ProofOfACase:
    words = {str(old): str(new) for old, new in numbers.items() if old != new}
    lines: Iterable[str] = case.proof
    if words:
        lines = (" ".join([words.get(word, word) for word in line.split()]) for line in lines)
    lemmas = [[[numbers[literal], weight] for literal, weight in lemma] for lemma in case.lemmas]
    return ProofOfACase([numbers[literal] for literal in case.given], lemmas, list(lines))


def _refuted(formula: LinearFormula, lemmas: Sequence[Sequence[Sequence[int]]], deadline: Deadline) -> ProofOfACase:
    script, first = ProofScript(formula.cnf, deadline), len(formula.cnf.clauses)
    formula.cnf.clauses += (list(clause_of(lemma)) for lemma in lemmas)
    with Cadical(formula.cnf, deadline, with_proof=True) as solver:
        if solver.solve() is not None:
            raise AssertionError("the lemmas do not refute the formula")
        proof = solver.proof()
    used, proof = trimmed(formula.cnf, proof, deadline)
    case = ProofOfACase((), [lemma for number, lemma in enumerate(lemmas, first) if number in used], proof)
    case.check_lemmas(formula)
    case.check_proof(script, deadline)
    return case
