"""The hunt: a search among markets with a prescribed symmetry. It can find a counterexample, and proves nothing.

For static values, the symmetry is a rotation of each side, perhaps with an exchange of the sides, or with sides that
want opposite things. From six agents a side, the hunt also tries a few types of agent, each in several copies. Small
whole numbers stand for all real values. It is far slower with very large values, and with rounds of more than 7 agents
a side, which the kernel cannot take.
"""
