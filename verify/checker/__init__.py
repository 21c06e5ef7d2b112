"""The checker. It verifies a certificate without any engine or solver. It imports only `market`, and numba's wrapper.

A certificate only says where to look. Everything that its claim rests on is worked out again here, in exact arithmetic.

The files use a few words of their own. The *allowance* is the most envy that is fair: under EFk, the worth of the K
best matches of the envied bundle. A *relief* is what removing one match would take from an envy. A *comparison* is one
envy that must stay within its allowance, and a *ledger* holds them all, step by step. A *menu* is the list of value
profiles from which an adversary picks. The market *as played* has its dummies, and values scaled to whole numbers.

Each file begins with what it proves, and why that is sound. Begin with `claims`, which says which parts each kind of
certificate has. README.md, in this folder, lists the files to read for each kind.
"""
