"""Proves that no fair schedule has T steps, by a formula that has no model.

`schedule_formula` builds the formula from the question, with the help of `cnf` and the two files of clauses. `drat`
checks the certificate's proof that it has no model.
"""
