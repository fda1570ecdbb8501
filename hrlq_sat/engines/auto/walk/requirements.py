"""Write a market's quotas, rules and caps as the rows of the local search."""

import numpy as np
from numpy.typing import ArrayLike

from hrlq_sat.engines.auto.arrays import (
    ENVY,
    FIRST_GROUP,
    NO_CAP,
    NOTHING,
    Indices,
    Ints,
    Market,
    indices,
    offsets,
)
from hrlq_sat.engines.auto.walk.state_kernels import Requirements

_Block = tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]
"""Some rows' limits, and then for each of their terms the row, the column and the coefficient."""


def _costs(m: Market, measure: int) -> Ints:
    of_grade = m.grade_cost[measure :: m.measures]
    closing = np.zeros(m.hospitals, np.int64)
    return np.concatenate((of_grade[m.grade], closing, of_grade[m.unplaced_grade]))


def _blocks(m: Market) -> list[_Block]:
    pairs, hospitals, rules = np.arange(len(m.resident)), np.arange(m.hospitals), m.rules
    lower, upper = m.lower[hospitals], m.upper[hospitals]
    waived = np.concatenate((np.ones_like(pairs), lower * m.may_close))
    blocks: list[_Block] = [
        (upper, m.hospital, pairs, 1),
        (-lower, np.append(m.hospital, hospitals), np.arange(len(waived)), -waived),
    ]
    row = np.repeat(np.arange(len(rules.limit)), np.diff(rules.first_term))
    blocks.append((rules.limit, row, rules.column, rules.coefficient * (1 - rules.binds_team[row])))
    for g, node in enumerate(range(m.hospitals + FIRST_GROUP, len(m.lower))):
        inside = pairs[np.isin(m.hospital, m.member[m.first_member[g] : m.first_member[g + 1]])]
        blocks += [([m.upper[node]], 0, inside, 1), ([-m.lower[node]], 0, inside, -1)]
    unplaced = len(pairs) + m.hospitals + np.flatnonzero(m.required)
    blocks.append(([0], 0, unplaced, 1))
    for measure in np.flatnonzero(m.caps != NO_CAP).tolist():
        if measure != ENVY:
            costs = _costs(m, measure)
            blocks.append(([m.caps[measure]], 0, np.arange(len(costs)), costs))
    return blocks


def _teammates(m: Market, owner: Indices) -> Indices:
    place = np.concatenate((m.hospital, np.arange(m.hospitals), np.full(m.residents, m.hospitals)))
    team: Ints = np.where(owner < 0, -1, np.append(m.rules.leader, 0)[owner]).astype(np.int64)
    key = team * (m.hospitals + 1) + place.astype(np.int64)
    order = np.argsort(key, kind="stable")
    ordered, following = key[order], np.arange(1, len(key) + 1)
    is_last = following == np.searchsorted(ordered, ordered, side="right")
    teammate = np.empty(len(key), np.int32)
    teammate[order] = order[np.where(is_last, np.searchsorted(ordered, ordered), following)]
    return teammate


def requirements_of(m: Market) -> Requirements:
    limits: Ints = np.zeros(0, np.int64)
    terms: list[Ints] = []
    for limit, *parts in _blocks(m):
        terms.append(np.array(np.broadcast_arrays(*parts), np.int64))
        terms[-1][0] += len(limits)
        limits = np.append(limits, limit)
    all_terms = np.hstack(terms)
    row, column, coefficient = all_terms[:, all_terms[2] != 0]
    by_row, by_column = (np.argsort(key, kind="stable") for key in (row, column))
    closing = np.zeros(m.hospitals, np.int32)
    owner = indices(np.concatenate((m.resident, closing - 1, np.arange(m.residents))))
    level_start = np.maximum.accumulate(np.arange(len(m.opens)) * (m.opens != NOTHING))
    return Requirements(
        rows=len(limits),
        limit=limits,
        first_term=offsets(np.bincount(row, minlength=len(limits))),
        column=indices(column[by_row]),
        coefficient=indices(coefficient[by_row]),
        first_entry=offsets(np.bincount(column, minlength=len(owner))),
        entry_row=indices(row[by_column]),
        entry_coefficient=indices(coefficient[by_column]),
        owner=owner,
        is_possible=indices(np.concatenate((m.allowed, closing, 1 - m.required))),
        cost=indices(_costs(m, m.minimise)),
        teammate=_teammates(m, owner),
        first_content=indices(np.concatenate((level_start, closing, m.first_pair[1:]))),
        counts_envy=bool(m.minimise == ENVY or m.caps[ENVY] != NO_CAP),
    )
