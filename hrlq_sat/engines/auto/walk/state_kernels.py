"""An assignment that may break any requirement, and what moving one team changes in it."""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import Floats, Indices, Ints, Market

# Entries of `State.counters`.
VALUE, BEST_VALUE, WORK, RANDOM, STOP, MOVES, LAST_FEASIBLE, SUSPECTS, COUNTERS = range(9)
MOST_SUSPECTS = 32
_WORK_OF_A_MOVE = 24


class Requirements(NamedTuple):
    """Every quota, rule and cap but that on envy, as rows. Teams need none: they move as one.

    The columns are those of the rules, and then for each resident whether it is unplaced.
    """

    rows: int
    limit: Ints
    first_term: Indices
    column: Indices
    coefficient: Indices
    # The same terms by column.
    first_entry: Indices
    entry_row: Indices
    entry_coefficient: Indices
    # By column.
    owner: Indices
    """Its resident, or -1 where it says that a hospital has closed."""
    is_possible: Indices
    cost: Indices
    teammate: Indices
    """The same place for the next member of the team, round and round."""
    first_content: Indices
    """The resident is content with this place at this pair of its list, and at all later ones."""
    counts_envy: bool


class Breaches(NamedTuple):
    """Rows or complaints. Those that are broken are listed, in any order."""

    weight: Floats
    least_weight: Floats
    broken: Indices
    position: Indices
    size: Ints


class State(NamedTuple):
    place: Indices
    """By resident, a column."""
    best_place: Indices
    excess: Ints
    """By row, its sum less its limit."""
    rows: Breaches
    complaints: Breaches
    """Of pairs, or of residents where those are counted."""
    grounds: Indices
    """By complaint, its pairs that count."""
    defences: Indices
    """By pair, the reasons why it does not count: not reached, content, and each excuse."""
    # By hospital.
    load: Indices
    worst: Indices
    """One more than the level of its worst resident."""
    reach_end: Indices
    at_level: Indices
    """By cutoff, the residents at its level."""
    # The chain in hand.
    suspects: Indices
    """The rows that it has broken."""
    relieved_in: Ints
    """By row, the last chain that lowered its sum."""
    counters: Ints


def random_below(s: State, limit: int) -> int:
    """Lehmer's generator: the same numbers on every machine."""
    s.counters[RANDOM] = s.counters[RANDOM] * 48271 % 2147483647
    return int(s.counters[RANDOM] * limit >> 31)


def note_broken(b: Breaches, item: int) -> None:
    b.broken[b.size[0]], b.position[item] = item, b.size[0]
    b.size[0] += 1


def note_mended(b: Breaches, item: int) -> None:
    b.size[0] -= 1
    last = b.broken[b.size[0]]
    b.broken[b.position[item]], b.position[last] = last, b.position[item]


def defend(m: Market, s: State, pair: int, change: int) -> float:
    """Add a defence to a pair, or remove one. Like the rest, it returns the rise in penalties."""
    s.defences[pair] += change
    if s.defences[pair] != (change > 0):
        return 0.0
    complaint = m.resident[pair] if m.per_resident else pair
    s.grounds[complaint] -= change
    if s.grounds[complaint] != (change < 0):
        return 0.0
    if change > 0:
        note_mended(s.complaints, complaint)
    else:
        note_broken(s.complaints, complaint)
    return float(-change * s.complaints.weight[complaint])


def switch_column(q: Requirements, s: State, column: int, change: int) -> float:
    rise = 0.0
    for k in range(q.first_entry[column], q.first_entry[column + 1]):
        row = q.entry_row[k]
        before = s.excess[row]
        after = s.excess[row] = before + change * q.entry_coefficient[k]
        if after < before:
            s.relieved_in[row] = s.counters[MOVES]
        if before > 0 or after > 0:
            rise += s.rows.weight[row] * (max(after, 0) - max(before, 0))
            if before <= 0:
                note_broken(s.rows, row)
            elif after <= 0:
                note_mended(s.rows, row)
            if after > before:
                s.suspects[s.counters[SUSPECTS] % MOST_SUSPECTS] = row
                s.counters[SUSPECTS] += 1
    return rise


def update_reach(m: Market, s: State, h: int) -> float:
    base, rise = m.first_cutoff[h], 0.0
    while s.worst[h] and not s.at_level[base + s.worst[h]]:
        s.worst[h] -= 1
    cutoff = s.worst[h]
    if m.seats_block[h] and s.load[h] < m.upper[h] and (s.load[h] or not m.may_close[h]):
        cutoff = m.levels[h] + 1
    old, new = s.reach_end[h], m.list_end[base + max(cutoff - 1, 0)]
    for k in range(min(old, new), max(old, new)):
        rise += defend(m, s, m.listed[k], 1 if new < old else -1)
    s.reach_end[h] = new
    s.counters[WORK] += abs(new - old)
    return rise


def switch_place(m: Market, q: Requirements, s: State, column: int, change: int) -> float:
    """Take a place, or leave it."""
    pairs, rise = m.first_pair[m.residents], switch_column(q, s, column, change)
    s.counters[VALUE] += change * q.cost[column]
    if column >= pairs:
        return rise
    h, cutoff = m.hospital[column], m.hospital_level[column] + 1
    s.load[h] += change
    if s.load[h] == (change > 0):
        rise += switch_column(q, s, pairs + h, -change)
    if q.counts_envy:
        s.at_level[m.first_cutoff[h] + cutoff] += change
        s.worst[h] = max(s.worst[h], cutoff)
        rise += update_reach(m, s, h)
        for k in range(m.rules.first_excuse[column], m.rules.first_excuse[column + 1]):
            rise += defend(m, s, m.rules.excuse[k], change)
    return rise


def move_team(m: Market, q: Requirements, s: State, first: int) -> float:
    """Move a column's resident there, with its team. Returns the rise in cost and penalties."""
    new, rise = first, 0.0
    while True:
        old, s.place[q.owner[new]] = s.place[q.owner[new]], new
        rise += switch_place(m, q, s, old, -1) + switch_place(m, q, s, new, 1)
        before, after = q.first_content[old], q.first_content[new]
        for pair in range(min(before, after), max(before, after) if q.counts_envy else 0):
            rise += defend(m, s, pair, 1 if after < before else -1)
        s.counters[WORK] += _WORK_OF_A_MOVE
        new, rise = q.teammate[new], rise + q.cost[new] - q.cost[old]
        if new == first:
            return float(rise)
