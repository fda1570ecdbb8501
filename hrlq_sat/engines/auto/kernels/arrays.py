"""An instance and a goal as integer arrays.

A hospital's *cutoff* is 0 when it is empty, and k + 1 when its worst resident is at level k. For
the blocking objectives, `levels + 1` says that it has a free seat. So a pair at hospital level k
may be matched when k < cutoff, and counts against the objective, if wanted, when k + 1 < cutoff.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

ENVY, UNPLACED, RANK = 0, 1, 2
NO_CAP = -1
INFINITY = 1 << 61


class Market(NamedTuple):
    residents: int
    hospitals: int
    # Pairs are numbered by resident, best first.
    first_pair: Indices
    resident: Indices
    hospital: Indices
    resident_level: Indices
    hospital_level: Indices
    allowed: Indices
    # By resident.
    required: Indices
    unplaced_level: Indices
    # By hospital. Its list is `listed[list_end[first_cutoff[h]] : ...]`, and `list_end` has one
    # entry for each of its cutoffs: where the pairs that the cutoff admits end.
    listed: Indices
    first_cutoff: Indices
    list_end: Indices
    levels: Indices
    lower: Indices
    upper: Indices
    may_close: Indices
    # The goal.
    per_resident: int
    free_seats_block: int
    minimise: int
    caps: Ints


class Window(NamedTuple):
    """The cutoffs that each hospital may still take, both ends included."""

    low: Indices
    high: Indices


def may_be_empty(m: Market, h: int) -> bool:
    """Whether cutoff 0 is open to the hospital."""
    if m.may_close[h] or m.upper[h] == 0:
        return True
    return bool(m.lower[h] == 0 and not m.free_seats_block)


def least_load(m: Market, h: int, cutoff: int) -> int:
    if cutoff == 0:
        return 0
    if m.free_seats_block and cutoff <= m.levels[h]:
        return int(m.upper[h])
    return int(m.lower[h])
