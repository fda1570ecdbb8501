"""The CNF that certificates refute, for groups, profiles, moves and the rules.

If a hash fails, stored certificates break. Add a version of the CNF; do not update the hashes.
"""

import hashlib
import json

import pytest

from hrlq_sat import Instance, Objective
from hrlq_sat.certificates.formula import certified_clauses
from hrlq_sat.model.goal import Goal
from hrlq_sat.model.measures import ENVY, RANK, UNPLACED, at_choice, moves, outside_top

PLACES = [f"h{j}" for j in range(13)]
LISTS = {f"r{i}": [PLACES[(i + s * (i % 5 + 1)) % 13] for s in range(i % 13)] for i in range(70)}
# At the top of the list, further down, at a hospital that has left, and nowhere.
PREVIOUS = {
    r: [*listed[:3], "gone", None][i % 4 - 2] for i, (r, listed) in enumerate(LISTS.items())
}


def market(backwards):
    """Built by arithmetic alone. Its groups nest and overlap, with quotas for both counters."""
    order = (lambda items: list(items)[::-1]) if backwards else list
    residents = {
        r: [listed[0], order(listed[1:3]), *listed[3:]] if len(listed) > 2 else listed
        for r, listed in order(LISTS.items())
    }
    hospitals = {
        h: {"lower": j % 4, "upper": 4 + j, "may_close": j % 3 == 0}
        | {"preferences": sorted((r for r in LISTS if h in LISTS[r]), key=lambda r: r[::-1])}
        for j, h in order(enumerate(PLACES))
    }
    quotas = {"west": (0, 4, 0, 9), "all": (0, 13, 33, 60), "mid": (3, 11, 2, 32)}
    groups = {
        name: {"hospitals": order(PLACES[first:last]), "lower": lower, "upper": upper}
        for name, (first, last, lower, upper) in order(quotas.items())
    }
    data = {"format": 2, "residents": residents, "hospitals": hospitals, "groups": groups}
    return Instance.from_dict(data)


GREEDY = {ENVY: 5, **{outside_top(n): 50 - 3 * n for n in range(1, 11)}}
GENEROUS = {ENVY: 5, UNPLACED: 9, **{at_choice(n): 11 - n for n in range(11, 2, -1)}}
QUERIES = {
    "envy pairs": (Goal(Objective.ENVY_PAIRS), 7, "f7038170573fdf91"),
    "envy residents": (Goal(Objective.ENVY_RESIDENTS, RANK, {ENVY: 3}), 200, "e51f705f67747375"),
    "blocking pairs": (Goal(Objective.BLOCKING_PAIRS, caps={UNPLACED: 12}), 40, "275b824debbfb879"),
    "blocking residents": (Goal(Objective.BLOCKING_RESIDENTS), None, "203d856ca4cdff64"),
    "greedy": (Goal(minimise=UNPLACED, caps=GREEDY), 8, "8018b35375405696"),
    "generous": (Goal(minimise=at_choice(2), caps=GENEROUS), 20, "4d4c0a0fb9fc2f9a"),
    "fewest moves": (Goal(minimise=moves(PREVIOUS), caps={ENVY: 2}), 35, "1187510ae39627a9"),
    "capped moves": (Goal(caps={moves(PREVIOUS): 30, UNPLACED: 10}), 4, "67328106576a9afc"),
}


def digest(goal, k, backwards=False):
    clauses = list(certified_clauses(market(backwards), goal, k))
    return hashlib.sha256(json.dumps(clauses).encode()).hexdigest()[:16]


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("name", QUERIES)
def test_version_1_never_changes_and_depends_on_no_order(name, backwards):
    goal, k, frozen = QUERIES[name]
    assert digest(goal, k, backwards) == frozen


def market_with_rules(backwards):
    order = (lambda items: list(items)[::-1]) if backwards else list
    data = market(backwards).to_dict()
    data["together"] = order(order(f"r{i + 9 * j}" for j in range(2 + i % 2)) for i in range(6))
    pairs = [(r, h) for r, listed in LISTS.items() for h in listed]
    data["exclusive"] = order(order(pairs[i : 9 * i : 1 + i % 40][:6]) for i in range(5, 99, 4))
    data["types"] = {f"t{n}": order(list(LISTS)[::n]) for n in order([2, 3, 10])}
    for j, h in enumerate(PLACES):
        quotas = {"t2": {"lower": j % 3, "upper": 5}, "t3": {"lower": 2}, "t10": {"upper": 1}}
        data["hospitals"][h]["types"] = dict(order(list(quotas.items())[j % 4 :]))
    return Instance.from_dict(data)


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(
    ("objective", "frozen"),
    [
        (Objective.ENVY_PAIRS, "0dd5e58f5082cfef"),
        (Objective.BLOCKING_RESIDENTS, "223339f348202780"),
    ],
)
def test_nor_do_the_clauses_of_the_rules(objective, frozen, backwards):
    clauses = list(certified_clauses(market_with_rules(backwards), Goal(objective), 7))
    assert hashlib.sha256(json.dumps(clauses).encode()).hexdigest()[:16] == frozen
