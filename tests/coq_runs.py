"""Many exports in one run of Coq, which takes longer to read the library than to check most of them."""

import re
from functools import reduce

from ef1.verify import check
from ef1.verify.exports.coq.allocations.theorem import Theorem
from ef1.verify.exports.coq.exporting import _of_a_market
from ef1.verify.exports.coq.terms import source

CLOSED = "Closed under the global context\n"
PAPER = ("Definitions", "Steps", "Totals", "States", "Schedules", "Refutations", "Strategies", "Drifts", "Bounds")
RULES = ("Definitions", "RuleDefinitions", "Steps", "RuleTests", "Sums", "RuleLassos")


def together(texts, library=PAPER):
    texts = (reduce(lambda text, part: text.replace(source(part), ""), library, text) for text in texts)
    return source(*library) + "".join(f"Module Case{n}.\n{text}\nEnd Case{n}.\n" for n, text in enumerate(texts))


def as_one_tactic(text):
    """The file up to its proof, and that proof."""
    parts = re.findall(r"\{ (refine .*?)\. vm_compute\. reflexivity\. \}", text, re.DOTALL)
    proofs = [f"({part}; vm_compute; reflexivity)" for part in parts]
    return text[: text.rindex("Proof.")], reduce(lambda rest, first: f"(split; [{first} | {rest}])", reversed(proofs))


def only_the_true_are_proved(texts, changes):
    """`Fail` succeeds only if the proof does not. Each change is a text's name, a pattern and its replacement."""
    true = ["{}{}. Qed.\n".format(*as_one_tactic(text)) for text in texts.values()]
    return true + ["{}Fail {}. Abort.\n".format(*as_one_tactic(re.sub(a, b, texts[name]))) for name, a, b in changes]


def in_the_papers_terms(certificate):
    """The export of one market as a two-sided one, which items get only if they must."""
    return _of_a_market(certificate, check(certificate).proves)


def in_few_files(certificates):
    """Files about allocations, one for each size. Coq takes longer over the theories than over most certificates."""
    theorems = {}
    for certificate in certificates:
        new = Theorem.about(proved := check(certificate).proves)
        theorems.setdefault(repr(new.draft.model), new).add(certificate, proved)
    return [each.draft.text([""]) for each in theorems.values()]
