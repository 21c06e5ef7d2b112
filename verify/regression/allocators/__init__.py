"""`ef1 test --agents`: test an allocator, which is a plain function from a table of values to bundles.

`checking.py` reads the question, and `planning.py` decides which tables are tried. It hands `tasks.py` to `hosts.py`,
where the user's function is called. Nothing is reported before `confirming.py` has seen it in a new interpreter.

An allocator gets all that it may know as arguments, so no memory is put back between its calls. The worker counts its
calls in a few bytes of shared memory, from which the parent tells on which table it has hung or died.
"""
