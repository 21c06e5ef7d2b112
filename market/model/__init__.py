"""What a question is. In reading order:

`values`, `names` and `profile` make up a `market`. A `schedule` and the `rules` are in the users' names. `steps` says
what a step is, and `allowed` which ones the rules allow, with the help of `matchings`. `played` puts a market and its
rules together. `properties` has the paper's assumptions, and `arguments` what the public functions check.
"""
