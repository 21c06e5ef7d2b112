"""The maximin share and Pareto optimality, which judge a whole allocation and are no running sums.

An allocation fails one of them because of a *witness*: a better split, or a schedule that dominates it. `splits` and
`dominance` look for those. `witnesses` hands them to `whole_ledgers`, which keeps the state that decides what is fair.
"""
