"""One agent's view of a schedule in CNF."""

from math import gcd

from ...model.market import profile_index
from ...model.played import PlayedMarket

Matches = list[list[list[int]]]  # `[t][i][k]` is true when left agent i meets right agent k on step t + 1


class CnfAgent:
    """Its values are counted in their greatest common divisor, and `top` is the largest."""

    def __init__(self, played: PlayedMarket, match: Matches, side: int, i: int) -> None:
        self.played, self.match, self.side, self.i = played, match, side, i
        self.values = {int(value) for profile in played.profiles for value in profile.sides[side][i]}
        self.unit = gcd(*self.values) or 1
        self.top = max(self.values) // self.unit
        self.others = [j for j in range(played.size[side]) if j != i and self.top]

    def options(self, t: int, j: int) -> list[tuple[int, int]]:
        """The literal of each match that j could get on a step, with its value to this agent."""
        values = self.played.profiles[profile_index(self.played, t)].sides[self.side][self.i]
        literals = self.match[t][j] if self.side == 0 else [row[j] for row in self.match[t]]
        return [(literal, int(value) // self.unit) for literal, value in zip(literals, values)]
