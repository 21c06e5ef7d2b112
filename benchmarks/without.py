"""A command without one special form. Arguments: the name of the form, and then those of the command."""

import sys
from unittest.mock import patch

from ef1.cli.entry import main
from ef1.market.fairness.rule_properties import Property

NEVER = {"new": lambda _, needs: Property.PLAIN_EFK not in needs}
WAYS = {
    "nothing": ("ef1.cli.entry.gc", {}),
    "EfkArithmetic": ("ef1.verify.engines.smt.formula.holds", NEVER),
    "efk_clauses": ("ef1.verify.checker.formulas.schedule_formula.holds", NEVER),
    "ArrayLedger": ("ef1.market.fairness.faults.holds", NEVER),
    "EfkEstimates": ("ef1.verify.engines.explicit.estimates.holds", NEVER),
    "efk_words": ("ef1.verify.engines.kernel.workspace.holds", NEVER),
    "SameProcess": (
        "ef1.verify.regression.isolating_runs.under_test.AlgorithmUnderTest.choose_host",
        {"new": lambda self: self.leave_the_shortcut("that is being measured")},
    ),
}

target, options = WAYS[sys.argv[1]]
with patch(target, **options):
    sys.exit(main(sys.argv[2:]))
