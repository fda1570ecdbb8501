"""Local search by ejection chains, with a weight on each requirement that rises while it is broken.

A chain moves one team, and then one more for each row that is left broken. It is kept as soon as
it is cheap enough by the rule of simulated annealing, and undone if it never is.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import ENVY, INFINITY, NO_CAP, Floats, Indices, Market
from hrlq_sat.engines.auto.tuning import WalkTuning
from hrlq_sat.engines.auto.walk.state_kernels import (
    BEST_VALUE,
    LAST_FEASIBLE,
    MOST_SUSPECTS,
    MOVES,
    STOP,
    SUSPECTS,
    VALUE,
    WORK,
    Breaches,
    Requirements,
    State,
    move_team,
    random_below,
    update_reach,
)

_FINE = 1 << 20
_WORK_OF_A_CHAIN = 10


class Walker(NamedTuple):
    market: Market
    requirements: Requirements
    state: State
    tuning: WalkTuning
    appeal: Floats
    """By column, how likely it is to be tried."""
    left: Indices
    """The places that the chain in hand has left, in order."""
    unit: Floats
    """One number: a complaint's least weight."""


def chance(s: State, share: float) -> bool:
    return random_below(s, _FINE) < share * _FINE


def other_place(k: Walker, r: int, must_refill: bool) -> int:
    """One at random by its appeal, or -1. To *refill* is to use room that this chain has made."""
    m, q, s = k.market, k.requirements, k.state
    unplaced, found, total = m.first_pair[m.residents] + m.hospitals + r, -1, 0.0
    draw = (random_below(s, _FINE) + 1) / _FINE
    for pair in range(m.first_pair[r], m.first_pair[r + 1] + 1):
        column = pair if pair < m.first_pair[r + 1] else unplaced
        appeal = k.appeal[column] * (column != s.place[r])
        if must_refill and appeal > 0:
            appeal *= refills(q, s, column)
        if appeal > 0:
            # One draw serves the whole list: what is left of it is uniform again.
            total += appeal
            if draw * total <= appeal:
                found, draw = column, draw * total / appeal
            else:
                draw = (draw * total - appeal) / (total - appeal)
    s.counters[WORK] += (1 + must_refill) * (m.first_pair[r + 1] - m.first_pair[r])
    return found


def refills(q: Requirements, s: State, column: int) -> bool:
    for entry in range(q.first_entry[column], q.first_entry[column + 1]):
        if (
            q.entry_coefficient[entry] > 0
            and s.relieved_in[q.entry_row[entry]] == s.counters[MOVES]
        ):
            return True
    return False


def has_moved(k: Walker, r: int, length: int) -> bool:
    m, q = k.market, k.requirements
    for step in range(length):  # noqa: SIM110
        if m.rules.leader[q.owner[k.left[step]]] == m.rules.leader[r]:
            return True
    return False


def remedy(k: Walker, row: int, length: int) -> int:
    """A place to take that lowers the row's sum, for a team that the chain has not moved; or -1."""
    q, s = k.requirements, k.state
    first, end, found = q.first_term[row], q.first_term[row + 1], -1
    term, tries = first + random_below(s, end - first), 1 + random_below(s, k.tuning.refill_tries)
    for _ in range(end - first):
        term = term + 1 if term + 1 < end else first
        column, is_ejection = q.column[term], q.coefficient[term] > 0
        s.counters[WORK] += 1
        if q.owner[column] < 0 or (s.place[q.owner[column]] == column) != is_ejection:
            continue
        if not (is_ejection or q.is_possible[column]) or has_moved(k, q.owner[column], length):
            continue
        if is_ejection:
            found, place = column, other_place(k, q.owner[column], True)
        else:
            found = place = column
        if place >= 0 and chance(s, k.tuning.refill_odds * k.appeal[place]):
            return place
        tries -= 1
        if not tries:
            break
    is_held = found >= 0 and s.place[q.owner[found]] == found
    return other_place(k, q.owner[found], False) if is_held else found


def envy_limit(m: Market, s: State) -> int:
    if m.minimise == ENVY:
        return int(s.counters[BEST_VALUE] - 1)
    return INFINITY if m.caps[ENVY] == NO_CAP else int(m.caps[ENVY])


def first_step(k: Walker) -> int:
    """It mends a row, or satisfies a complaint or removes its cause, or else is at random."""
    m, q, s = k.market, k.requirements, k.state
    rows, complaints = s.rows.size[0], s.complaints.size[0]
    complaints *= complaints > envy_limit(m, s)
    if not rows + complaints or not chance(s, k.tuning.repair_share):
        return other_place(k, random_below(s, m.residents), False)
    item = random_below(s, rows + complaints)
    if item < rows:
        return remedy(k, s.rows.broken[item], 0)
    pair = s.complaints.broken[item - rows]
    if m.per_resident:
        pair = m.first_pair[pair]
        while s.defences[pair]:
            pair += 1
    if q.is_possible[pair] and random_below(s, 2):
        return int(pair)
    h = m.hospital[pair]
    slot = m.first_cutoff[h] + s.worst[h]
    for entry in range(m.list_end[slot - 1] if s.worst[h] else m.list_end[slot], m.list_end[slot]):
        if s.place[m.resident[m.listed[entry]]] == m.listed[entry]:
            return other_place(k, m.resident[m.listed[entry]], False)
    return -1


def next_step(k: Walker, length: int) -> int:
    """Mend the shortest row that the chain has left broken: it leaves the least choice."""
    q, s, row, shortest = k.requirements, k.state, -1, INFINITY
    for suspect in range(min(s.counters[SUSPECTS], MOST_SUSPECTS)):
        other = s.suspects[suspect]
        if s.excess[other] > 0 and q.first_term[other + 1] - q.first_term[other] <= shortest:
            row, shortest = other, q.first_term[other + 1] - q.first_term[other]
    return remedy(k, row, length) if row >= 0 else -1


def try_chain(k: Walker) -> bool:
    m, q, s, t = k.market, k.requirements, k.state, k.tuning
    s.counters[SUSPECTS], limit = 0, t.uphill * random_below(s, _FINE) / _FINE
    while random_below(s, 2):
        limit += t.uphill
    length, rise, column = 0, 0.0, first_step(k)
    while column >= 0:
        k.left[length], length = s.place[q.owner[column]], length + 1
        rise += move_team(m, q, s, column)
        if rise <= limit:
            return True
        column = (
            next_step(k, length)
            if length < t.longest_chain and rise < t.most_chain_cost * k.unit[0]
            else -1
        )
    for step in range(length - 1, -1, -1):
        move_team(m, q, s, k.left[step])
    return False


def reweigh(b: Breaches, size: int, rise: float, decay: float) -> None:
    for item in range(size):
        b.weight[item] -= decay * (b.weight[item] - b.least_weight[item])
    for item in range(b.size[0]):
        b.weight[b.broken[item]] += rise


def reweigh_all(k: Walker, period: int) -> None:
    """Complaints share a rise by how far there are too many."""
    m, s, t = k.market, k.state, k.tuning
    urgency = 1 + (s.counters[MOVES] - s.counters[LAST_FEASIBLE]) / (period * t.spells_per_urgency)
    rise, complaints = t.rise * k.unit[0] * min(urgency, t.most_urgency), s.complaints.size[0]
    reweigh(s.rows, k.requirements.rows, rise, t.decay)
    rise *= max(0, complaints - envy_limit(m, s)) / max(1, complaints)
    size = m.residents if m.per_resident else m.first_pair[m.residents]
    reweigh(s.complaints, size, rise, t.decay)


def record_if_best(m: Market, s: State) -> None:
    value = s.complaints.size[0] if m.minimise == ENVY else s.counters[VALUE]
    if s.rows.size[0] or s.complaints.size[0] > envy_limit(m, s):
        return
    s.counters[LAST_FEASIBLE] = s.counters[MOVES]
    if value < s.counters[BEST_VALUE]:
        s.counters[BEST_VALUE] = value
        for r in range(m.residents):
            s.best_place[r] = s.place[r]


def take_places(k: Walker, places: Indices) -> None:
    """Each team goes to the column of its first member."""
    m, q, s = k.market, k.requirements, k.state
    s.counters[LAST_FEASIBLE] = s.counters[MOVES]
    for h in range(m.hospitals if q.counts_envy else 0):
        update_reach(m, s, h)
    for r in range(m.residents):
        if m.rules.leader[r] == r and places[r] != s.place[r]:
            move_team(m, q, s, places[r])
    record_if_best(m, s)


def walk(k: Walker, work: int, goal: int) -> None:
    """Search for `work` units, or until the best value is `goal` or less."""
    m, s = k.market, k.state
    end = s.counters[WORK] + work
    s.counters[WORK] += 0 if m.residents else work
    period = 1 + int(k.tuning.chains_per_resident * m.residents)
    while s.counters[WORK] < end and s.counters[BEST_VALUE] > goal and not s.counters[STOP]:
        s.counters[MOVES] += 1
        s.counters[WORK] += _WORK_OF_A_CHAIN
        if s.counters[MOVES] % period == 0:
            reweigh_all(k, period)
        if try_chain(k):
            record_if_best(m, s)


ENTRY_POINTS = (take_places, walk)
