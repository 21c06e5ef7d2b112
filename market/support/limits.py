"""Limits on input, far above real use. docs/reference/files.md lists them."""

from .errors import InputError

FILE_BYTES = 512 * 2**20
NESTING = 32
AGENTS = 5_000  # on one side
RATINGS = 50_000_000  # in one market, over all its profiles
DIGITS = 1_000  # in a numerator or a denominator
TOO_LARGE = 10**DIGITS
EXPONENT = 500
COMMON_DENOMINATOR_DIGITS = 3_000
STEPS = 1_000_000
UP_TO = 1_000
CLASS_AGENTS = 12  # on one side of a class of markets, unless it is only sampled


def check_size(n: int, m: int, profiles: int = 1) -> None:
    if max(n, m) > AGENTS:
        raise InputError(f"a side has {max(n, m):,} agents; the limit is {AGENTS:,}")
    if 2 * n * m * profiles > RATINGS:
        raise InputError(f"the market has {2 * n * m * profiles:,} ratings; the limit is {RATINGS:,}")
