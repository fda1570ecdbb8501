"""Every limit on size. A national match is 50,000 residents and a million pairs."""

from hrlq_sat.support.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_NESTING = 200
"""Brackets within brackets, in JSON."""
MAX_UNPACKED_BYTES = 2**30
"""All the parts of a workbook, unzipped."""
MAX_CELLS = 50_000_000
"""The rectangles from A1 to the last filled cell, over all the sheets of a workbook."""
MAX_QUOTA = 10**12
"""Low enough for a million quotas to add up within 64 bits."""
MAX_REDUCTION_PAIRS = 10_000_000
"""Acceptable pairs in an instance that a reduction or the generator builds."""
MAX_ENCODING_CLAUSES = 50_000_000
"""Clauses in one CNF, counters included."""
MAX_SUM_VALUES = 2_000
"""The values that one side of a comparison in a conjecture can take."""
MAX_SYNTHESIS_OUTCOMES = 20_000_000
"""Assignments, over all orders of the lists, around the market that `find_mechanism` is given."""
MAX_FAMILY_MEMBERS = 1_000_000
"""Problems that a reduction of your own starts from."""
MAX_ADVISED_SEATS = 100
"""The most by which `advise` may change the quotas."""
MEMORY_SHARE = 0.8
"""Of the free memory, for one encoding by its estimate."""
ASSUMED_MEMORY_BYTES = 16 * 2**30
"""Where the system does not say how much is free."""


def check_size(what: str, size: int, limit: int, unit: str, remedy: str) -> None:
    """Refuse `what` before it is built, if it would be larger than `limit`."""
    if size > limit:
        shown = f"{size:,}" if size < 10**18 else "over 10^18"
        raise InputError(f"{what} has {shown} {unit}, above the limit of {limit:,}; {remedy}")
