"""An instance and a goal as integer arrays, which is how the kernels see them.

A hospital's *cutoff* is 0 when it is empty, and k + 1 when its worst resident is at level k. Where
free seats block, `levels + 1` says that it has one. So a pair at hospital level k may be matched
when k < cutoff, and counts against the objective, if wanted, when k + 1 < cutoff.

The *nodes* are the hospitals, NOWHERE, STRANDED and the groups, in that order. Places that cost the
same in every measure share a *grade*, so a step costs no more with ten measures than with one.

In a compiled kernel an array is a bare pointer: no `len`, slices, negative indices or allocation.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int32]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

ENVY, UNPLACED, FIRST_OTHER_MEASURE = range(3)
"""The numbers of the measures."""
NOWHERE, STRANDED, FIRST_GROUP = range(3)
"""Nodes after the hospitals: the unplaced, required residents whom no cutoff admits, groups."""
NOTHING, NEW_LEVEL, NEW_RESIDENT = range(3)
"""What a pair opens, coming after the one before it."""
NO_CAP = -1
INFINITY = 1 << 61


class Rules(NamedTuple):
    """Teams, quotas by type and exclusive sets. Without any, the arrays are empty."""

    rows: int
    """Those that have a price. The rows that whole hospitals enforce come after them."""
    overlaps: int
    whole_hospitals: int
    width: int
    """One more than the most seats of a hospital that is kept whole."""
    # By row. The *columns* are the pairs, and then for each hospital whether it has closed.
    first_term: Indices
    column: Indices
    coefficient: Indices
    limit: Indices
    binds_team: Indices
    """Whether it is one of those that keep a team together."""
    # By pair, those that excuse it.
    first_excuse: Indices
    excuse: Indices
    # By overlap. Its two exclusive sets are rows, and its price comes after those of the rows.
    wanted_set: Indices
    held_set: Indices
    first_overlap_term: Indices
    wanted_pair: Indices
    held_pair: Indices
    leader: Indices
    """By resident, the first of its team."""
    # The shares and parties of `whole_kernels`. Only a hospital that is kept whole has any.
    first_share: Indices
    share_lower: Indices
    share_upper: Indices
    party_end: Indices
    """By cutoff, where the parties that it admits end."""
    party_share: Indices
    first_party_pair: Indices
    party_pair: Indices


class Exposures(NamedTuple):
    """The pairs that can have a vacancy toll, in the order of their residents.

    Each is *wanted* by a resident who also lists a worse hospital in one of the same groups. A free
    seat at the first blocks someone who *holds* the second, even if that group is full.
    """

    size: int
    wanted: Indices
    first_term: Indices
    # By term.
    held: Indices
    first_guard: Indices
    guard: Indices
    """The groups around the wanted hospital and not the held one. They must all have room."""


class Market(NamedTuple):
    residents: int
    hospitals: int
    residents_tie: bool
    any_seats_block: bool
    any_guarded: bool
    has_rules: bool
    rules: Rules
    exposures: Exposures
    first_vacancy: int
    """Where a window's entries for the free seats begin."""
    # Pairs are numbered by resident, best first.
    first_pair: Indices
    resident: Indices
    hospital: Indices
    resident_level: Indices
    hospital_level: Indices
    opens: Indices
    allowed: Indices
    grade: Indices
    # By resident.
    required: Indices
    unplaced_level: Indices
    unplaced_grade: Indices
    # By hospital. Its list is `listed[list_end[first_cutoff[h]] : ...]`, and `list_end` has one
    # entry for each of its cutoffs: where the pairs that the cutoff admits end.
    listed: Indices
    first_cutoff: Indices
    list_end: Indices
    levels: Indices
    may_close: Indices
    may_be_empty: Indices
    """Whether cutoff 0 is open to it."""
    seats_block: Indices
    guarded: Indices
    """Whether its free seats block except where a full group guards them."""
    least_at_cutoff: Indices
    """Its least load at any cutoff from 1 to `levels`: full, where free seats block."""
    # By node.
    lower: Indices
    upper: Indices
    parent: Indices
    """The least nested group around it, or -1."""
    first_child: Indices
    child: Indices
    nodes: int
    """The groups that overlap others come after these, and the flow does not see them."""
    # By group.
    groups: int
    first_member: Indices
    member: Indices
    # The goal. Values and caps leave out what every matching has, such as a rank of 1 for each.
    per_resident: int
    measures: int
    minimise: int
    caps: Ints
    grades: int
    grade_cost: Ints
    """`[grade * measures + measure]`."""


class Window(NamedTuple):
    """The cutoffs that each hospital may still take, both ends included.

    With rules the residents follow, each with the positions on its list that it may still take.
    The one past the end is to be unplaced. Where some hospital is guarded, the hospitals follow
    again and then the groups, each with 0 for being full or closed, and 1 for having a free seat.
    """

    low: Indices
    high: Indices


class Outline(NamedTuple):
    """What the flow needs to know of a matching, to find it or a better one."""

    cutoffs: Indices
    loads: Indices
    """By node."""


class Suggestion(NamedTuple):
    outline: Outline
    weights: Floats
    """What the prices make of breaking each cap by one. It may cover only the first measures."""
    chosen: Floats
    """By pair, how likely it is to be matched. Only a search under rules needs it."""


def indices(values: ArrayLike) -> Indices:
    return np.ascontiguousarray(values, dtype=np.int32)


def collected(values: Iterable[int]) -> Indices:
    return np.fromiter(values, dtype=np.int32)


def offsets(sizes: ArrayLike) -> Indices:
    """Where each of some lists starts when they lie end to end, and where the last one ends."""
    return indices(np.concatenate(([0], np.cumsum(sizes))))


def int32s(size: int) -> Indices:
    return np.zeros(size, np.int32)


def int64s(size: int) -> Ints:
    return np.zeros(size, np.int64)
