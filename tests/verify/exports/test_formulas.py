"""Exports go to tools that we did not write."""

import json

import cvc5
import dratify
import pytest
from hypothesis import given, settings
from pysat.formula import CNF
from pysat.solvers import Glucose4

from ef1.market import Market, audit
from ef1.verify import export

import brute
from support import FIGURE_3, FIGURE_4, markets, rules


def cvc5_answer(text):
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "export")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    return output.strip()


@pytest.mark.slow
@settings(max_examples=40)
@given(markets(), rules)
def test_cvc5_and_dratify_agree_with_brute_force(market, options):
    feasible = brute.longest(market, 3, **options) == 3
    assert cvc5_answer(export(market, 3, format="smtlib", **options).text) == ("sat" if feasible else "unsat")
    dimacs = export(market, 3, proof=True, **options)
    assert (dimacs.proof is None) == feasible
    assert feasible or dratify.check_proof(dratify.parse_dimacs(dimacs.text), dimacs.proof).ok


@pytest.mark.parametrize(("market", "horizon"), [(FIGURE_3, 2), (FIGURE_4, 3), (FIGURE_4, 6)])
def test_the_paper_s_refutations(market, horizon):
    dimacs = export(market, horizon, max_weight=True, proof=True)
    assert dratify.check_proof(dratify.parse_dimacs(dimacs.text), dimacs.proof).ok
    assert not dratify.check_proof(dratify.parse_dimacs(export(market, horizon, up_to=9).text), "0\n").ok
    assert cvc5_answer(export(market, horizon, max_weight=True, format="smtlib").text) == "unsat"


def test_the_variable_map_decodes_a_model_and_names_stay_comments():
    market = Market({"a\n1 0": {"x": 1, "y": 0}, ")\r(assert false)": {"x": 1, "y": 0}}, symmetric=True)
    text = export(market, 4).text
    with Glucose4(bootstrap_with=CNF(from_string=text)) as solver:
        assert solver.solve()
        model = set(solver.get_model())
    schedule = [[] for _ in range(4)]
    for words in (line.split(" ", 6) for line in text.splitlines() if line.startswith("c var")):
        if int(words[2]) in model:
            schedule[int(words[4]) - 1].append(json.loads(words[6]))
    assert audit(market, schedule).verdict == "fair"
    assert cvc5_answer(export(market, 4, format="smtlib").text) == "sat"
