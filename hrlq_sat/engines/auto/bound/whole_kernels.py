"""The cheapest set of a hospital that is kept whole: it heeds its types, or else the teams.

The list is split into *shares*, each with its own quotas, and the residents into *parties* that
come or stay away together. A share's *table* has the least cost of each number of residents. With
teams there is one share. With types every party is one resident, so the tables are convex, and
moving one seat at a time finds the best number for each share.

A set may have a cutoff with nobody at that level, so a cost is at most the checker's.
"""

from typing import NamedTuple

from hrlq_sat.engines.auto.arrays import INFINITY, Indices, Ints, Market

VACANT = 1 << 54
"""The cost, in a table, of a seat that no resident fills."""
_DEAREST = 1 << 46
"""A party counts as no dearer than this, so that no real set looks as if it had a vacant seat."""


class Tables(NamedTuple):
    """A stack of tables, each made from an earlier one by offering a party. The first is empty."""

    cost: Ints
    """`[table * width + residents]`."""
    source: Indices
    party: Indices
    height: Indices
    """By cutoff, the stack's height before the parties that it is the first to admit."""
    # By share of the hospital in hand.
    latest: Indices
    before_tie: Indices
    seated: Indices


def is_whole(m: Market, h: int) -> bool:
    return bool(m.has_rules and m.rules.first_share[h] < m.rules.first_share[h + 1])


def party_costs(m: Market, costs: Ints, tolls: Ints, party: int, level: int) -> tuple[int, int]:
    """Its cost, or VACANT if it is not allowed, and the tolls of its members at the level."""
    cost = toll = 0
    for k in range(m.rules.first_party_pair[party], m.rules.first_party_pair[party + 1]):
        pair = m.rules.party_pair[k]
        if not m.allowed[pair]:
            return VACANT, 0
        cost, toll = cost + costs[pair], toll + tolls[pair] * (m.hospital_level[pair] == level)
    return min(cost, _DEAREST), min(toll, _DEAREST)


def offer_party(m: Market, t: Tables, h: int, height: int, party: int, cost: int) -> int:
    """Stack a new table for the party's share, if it improves the latest. Returns the height."""
    rules, share = m.rules, m.rules.party_share[party]
    size = rules.first_party_pair[party + 1] - rules.first_party_pair[party]
    most = rules.share_upper[rules.first_share[h] + share]
    old, new, gain = t.latest[share] * rules.width, height * rules.width, 0
    for n in range(size, most + 1):
        gain = max(gain, t.cost[old + n] - t.cost[old + n - size] - cost)
    if gain == 0:
        return height
    for n in range(size):
        t.cost[new + n] = t.cost[old + n]
    for n in range(size, most + 1):
        t.cost[new + n] = min(t.cost[old + n], t.cost[old + n - size] + cost)
    t.source[height], t.party[height], t.latest[share] = t.latest[share], party, height
    return height + 1


def offer_level(
    m: Market, t: Tables, costs: Ints, tolls: Ints, h: int, cutoff: int, height: int, pay: bool
) -> int:
    """Offer the parties that the cutoff is the first to admit. `pay` adds their tolls there."""
    slot = m.first_cutoff[h] + cutoff
    for party in range(m.rules.party_end[slot - 1], m.rules.party_end[slot]):
        cost, toll = party_costs(m, costs, tolls, party, cutoff - 1)
        if cost < VACANT:
            height = offer_party(m, t, h, height, party, cost + toll * pay)
    return height


def best_count(m: Market, t: Tables, h: int, least: int, most: int) -> int:
    """Of the only share."""
    first, table, best = m.rules.first_share[h], t.latest[0] * m.rules.width, INFINITY
    for n in range(
        max(least, m.rules.share_lower[first]), min(most, m.rules.share_upper[first]) + 1
    ):
        if t.cost[table + n] < best:
            best, t.seated[0] = t.cost[table + n], n
    return int(best)


def best_counts(m: Market, t: Tables, h: int, least: int, most: int) -> int:
    """The least cost of `least` to `most` residents, starting from the counts as they are."""
    rules, first = m.rules, m.rules.first_share[h]
    shares = rules.first_share[h + 1] - first
    if shares == 1:
        return best_count(m, t, h, least, most)
    while True:
        seated = total = growing = shrinking = 0
        added, saved = INFINITY, -INFINITY
        for share in range(shares):
            n = t.seated[share]
            at = t.latest[share] * rules.width + n
            seated, total = seated + n, min(total + t.cost[at], INFINITY)
            if n < rules.share_upper[first + share] and t.cost[at + 1] - t.cost[at] < added:
                added, growing = t.cost[at + 1] - t.cost[at], share
            if n > rules.share_lower[first + share] and t.cost[at] - t.cost[at - 1] > saved:
                saved, shrinking = t.cost[at] - t.cost[at - 1], share
        if added < INFINITY and (seated < least or (seated < most and added < 0)):
            t.seated[growing] += 1
        elif saved > -INFINITY and (seated > most or (seated > least and saved > 0)):
            t.seated[shrinking] -= 1
        elif added < saved:
            t.seated[growing] += 1
            t.seated[shrinking] -= 1
        else:
            return int(total) if least <= seated <= most else INFINITY


def least_cost(m: Market, t: Tables, h: int, cutoff: int) -> int:
    """From the latest tables."""
    least, most = max(m.least_at_cutoff[h], 1), m.upper[h]
    if cutoff > m.levels[h]:
        least, most = max(m.lower[h], m.may_close[h]), m.upper[h] - 1
    cost = best_counts(m, t, h, least, most) if least <= most else INFINITY
    return cost if cost < VACANT // 2 else INFINITY


def begin_tables(m: Market, t: Tables, h: int) -> bool:
    """Whether each share's quotas leave it any number."""
    first, is_possible = m.rules.first_share[h], True
    for share in range(m.rules.first_share[h + 1] - first):
        t.latest[share], t.seated[share] = 0, m.rules.share_lower[first + share]
        is_possible &= t.seated[share] <= m.rules.share_upper[first + share]
    return bool(is_possible)


def tie_cost(m: Market, t: Tables, costs: Ints, tolls: Ints, h: int, cutoff: int) -> int:
    """At a level with several parties, only those that are chosen pay their tolls."""
    shares = m.rules.first_share[h + 1] - m.rules.first_share[h]
    for share in range(shares):
        t.before_tie[share] = t.latest[share]
    offer_level(m, t, costs, tolls, h, cutoff, t.height[cutoff], True)
    cost = least_cost(m, t, h, cutoff)
    for share in range(shares):
        t.latest[share] = t.before_tie[share]
    return cost


def whole_costs(
    m: Market, t: Tables, costs: Ints, tolls: Ints, h: int, low: int, high: int, found: Ints
) -> None:
    """Put in `found` the least cost at each cutoff of the window, but 0."""
    rules, base, height, above = m.rules, m.first_cutoff[h], 1, 0
    for cutoff in range(max(low, 1), high + 1):
        found[base + cutoff] = INFINITY
    if not begin_tables(m, t, h):
        return
    known, known_height = INFINITY, 0
    for cutoff in range(1, min(high, m.levels[h]) + 1):
        party, end = rules.party_end[base + cutoff - 1], rules.party_end[base + cutoff]
        t.height[cutoff], least, toll = height, INFINITY, 0
        if end == party + 1:
            cost, toll = party_costs(m, costs, tolls, party, cutoff - 1)
            if cost < VACANT:
                height = offer_party(m, t, h, height, party, cost)
                if cutoff >= low and height > known_height:
                    known, known_height = least_cost(m, t, h, cutoff), height
                least = known
        elif end > party:
            if cutoff >= low:
                least = tie_cost(m, t, costs, tolls, h, cutoff)
            if cutoff < high:
                height = offer_level(m, t, costs, tolls, h, cutoff, height, False)
        if cutoff >= low and least < INFINITY:
            found[base + cutoff] = least + toll + above
        for k in range(m.list_end[base + cutoff - 1], m.list_end[base + cutoff]):
            above += tolls[m.listed[k]]
    if high > m.levels[h]:
        t.height[high], least = height, least_cost(m, t, h, high)
        found[base + high] = least + above if least < INFINITY else INFINITY


def mark_whole(
    m: Market, t: Tables, costs: Ints, tolls: Ints, h: int, cutoff: int, chosen: Indices
) -> None:
    """After `whole_costs`, mark the set behind the cost of a cutoff that has one."""
    rules, slot = m.rules, m.first_cutoff[h] + cutoff
    shares = rules.first_share[h + 1] - rules.first_share[h]
    for share in range(shares):
        while t.latest[share] >= t.height[cutoff]:
            t.latest[share] = t.source[t.latest[share]]
    is_tie = rules.party_end[slot] > rules.party_end[slot - 1] + 1
    offer_level(m, t, costs, tolls, h, cutoff, t.height[cutoff], is_tie)
    least_cost(m, t, h, cutoff)
    for share in range(shares):
        table, n = t.latest[share], t.seated[share]
        while table > 0 and n > 0:
            party, source = t.party[table], t.source[table]
            if t.cost[table * rules.width + n] < t.cost[source * rules.width + n]:
                for k in range(rules.first_party_pair[party], rules.first_party_pair[party + 1]):
                    chosen[rules.party_pair[k]], n = 1, n - 1
            table = source
