"""`ef1 solve` with one method of the default engine alone. Arguments: the method, and then those of the command."""

import sys

from ef1.cli.entry import main
from ef1.verify.engines import portfolio

method, shares_of = sys.argv.pop(1), portfolio.shares_of
portfolio.shares_of = lambda question: {method: 1} if method in shares_of(question) else sys.exit()
portfolio.answer_of = lambda answers: answers[0] or sys.exit()
sys.exit(main(["solve", *sys.argv[1:]]))
