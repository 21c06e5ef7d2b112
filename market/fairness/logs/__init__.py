"""How unfair a whole schedule is, and to whom: `--all` and `--against`.

`measures` says what is measured. `by_comparisons` works it out for any notion, and `by_arrays` far faster for EFk.
`baseline` compares it with an earlier result.
"""
