"""Limits on input, far above real use. docs/files.md lists them."""

FILE_BYTES = 512 * 2**20
NESTING = 32
AGENTS = 5_000  # on one side
RATINGS = 50_000_000  # in one market, over all its profiles
DIGITS = 1_000  # in a numerator or a denominator
EXPONENT = 500
COMMON_DENOMINATOR_DIGITS = 3_000
STEPS = 1_000_000
UP_TO = 100
CLASS_AGENTS = 12  # on one side of a class of markets
