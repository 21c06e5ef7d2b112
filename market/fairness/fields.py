"""Many amounts side by side in one long integer, so that one operation treats them all.

Each has a field: a guard bit, and then the amount plus a bias. Subtracting two such integers leaves a field's guard
bit standing unless the difference is negative.
"""

from .forms import Packed

DEPTH_BITS = 25  # fields have room for more steps than fit in memory


class Fields:
    """So many amounts, each of which a step changes by at most `top`."""

    def __init__(self, count: int, top: int) -> None:
        self.top, self.width = top, top.bit_length() + DEPTH_BITS + 2
        self.bits, self.ones = count * self.width, self._ones(count)
        self.guards, self.bias = self.ones << self.width - 1, self.ones << self.width - 2

    def _ones(self, fields: int) -> int:
        return ((1 << fields * self.width) - 1) // ((1 << self.width) - 1)

    def above(self, amounts: int, floor: int) -> int:
        """In each field, how far `amounts` is above `floor`, or 0."""
        difference = (amounts | self.guards) - floor
        signs = difference & self.guards
        return difference & (signs - (signs >> self.width - 1))

    def tension(self, state: Packed) -> int:
        """A convex measure of envy: states with less of it tend to last longer."""
        envy, near = state[0], self.bias - self.top * self.ones
        return (3 * self.above(envy, self.bias) + self.above(envy, near)) % ((1 << self.width) - 1)

    def amounts(self, level: int) -> list[int]:
        """The fields, less the bias."""
        bits, bias = format(level, f"0{self.bits}b"), 1 << self.width - 2
        return [int(bits[at : at + self.width], 2) - bias for at in range(0, self.bits, self.width)][::-1]
