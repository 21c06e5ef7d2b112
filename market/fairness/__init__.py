"""What fair means. In reading order:

`cumulative` has the paper's definitions by name, and `notions/` each notion of fairness. `comparisons` numbers what a
notion compares, `ledgers` keep that up to date, `faults` finds the first broken rule, and `auditing` tells of it.
`rule_properties` says which shortcuts some rules allow.
"""
