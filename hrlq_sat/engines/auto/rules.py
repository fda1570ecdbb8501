"""Teams, quotas by type and exclusive sets, from names to the kernels' arrays."""

from collections.abc import Iterable, Sized
from itertools import chain

from hrlq_sat.certificates.price.overlaps import overlaps_of
from hrlq_sat.certificates.price.rows import Column, rule_rows
from hrlq_sat.certificates.price.whole import disjoint_shares, parties_by_level
from hrlq_sat.engines.auto.arrays import Indices, Rules, collected, int32s, offsets
from hrlq_sat.model.instance import Instance
from hrlq_sat.support.clock import check_time

_MOST_SEATS_KEPT_WHOLE = 64
"""Keeping a hospital whole takes a step for each seat and pair. Larger ones' rules are priced."""

NO_RULES = Rules(0, 0, 0, 0, *(int32s(0) for _ in Rules._fields[4:]))


def _starts(lists: Iterable[Sized]) -> Indices:
    return offsets([*map(len, lists)])


def _seats(instance: Instance, name: str) -> int:
    return min(instance.hospitals[name].upper, len(instance.hospital_levels[name]) + 1)


def kept_whole(instance: Instance) -> list[str]:
    """The hospitals whose choice of a set heeds their types, or else the teams."""
    return [
        name
        for name, hospital in instance.hospitals.items()
        if _seats(instance, name) <= _MOST_SEATS_KEPT_WHOLE
        and (
            hospital.types or not instance.team_of.keys().isdisjoint(instance.hospital_levels[name])
        )
    ]


def rule_arrays(instance: Instance, resident: Indices, hospital: Indices) -> Rules:
    """`resident` and `hospital` number the two ends of each pair, in the instance's order."""
    residents, hospitals = list(instance.residents), list(instance.hospitals)
    ends = zip(resident.tolist(), hospital.tolist(), strict=True)
    pairs = [(residents[r], hospitals[h]) for r, h in ends]
    columns: list[Column] = [*pairs, *((None, name) for name in hospitals)]
    column = {key: index for index, key in enumerate(columns)}
    whole = set(kept_whole(instance))
    priced = list(rule_rows(instance, whole))
    rows = priced + list(rule_rows(instance, whole, enforced=True))
    check_time()
    excuses = [[column[other] for other in instance.excuses(*pair)] for pair in pairs]
    check_time()
    shares = [disjoint_shares(instance, name) if name in whole else [] for name in hospitals]
    by_cutoff: list[list[tuple[int, list[int]]]] = []
    for name, own in zip(hospitals, shares, strict=True):
        start = len(by_cutoff)
        by_cutoff += [[] for _ in range(len(instance.hospitals[name].preferences) + 2)]
        for index, share in enumerate(own):
            for level, tied in parties_by_level(instance, name, share).items():
                by_cutoff[start + 1 + level] += [
                    (index, [column[r, name] for r in p]) for p in tied
                ]
    parties = list(chain.from_iterable(by_cutoff))
    number = {name: r for r, name in enumerate(residents)}
    width = 1 + max((_seats(instance, name) for name in whole), default=0)
    overlaps = overlaps_of(instance)
    return Rules(
        rows=len(priced),
        overlaps=len(overlaps),
        whole_hospitals=len(whole),
        width=width,
        first_term=_starts(row.terms for row in rows),
        column=collected(column[key] for row in rows for key in row.terms),
        coefficient=collected(chain.from_iterable(row.terms.values() for row in rows)),
        limit=collected(row.limit for row in rows),
        binds_team=collected(row.binds_team for row in rows),
        first_excuse=_starts(excuses),
        excuse=collected(chain.from_iterable(excuses)),
        wanted_set=collected(overlap.wanted_set for overlap in overlaps),
        held_set=collected(overlap.held_set for overlap in overlaps),
        first_overlap_term=_starts(overlap.terms for overlap in overlaps),
        wanted_pair=collected(column[pair] for overlap in overlaps for pair, _ in overlap.terms),
        held_pair=collected(column[pair] for overlap in overlaps for _, pair in overlap.terms),
        leader=collected(number[instance.team_of.get(r, (r,))[0]] for r in residents),
        first_share=_starts(shares),
        share_lower=collected(share.lower for own in shares for share in own),
        share_upper=collected(min(share.upper, width - 1) for own in shares for share in own),
        party_end=_starts(by_cutoff)[1:].copy(),
        party_share=collected(index for index, _ in parties),
        first_party_pair=_starts(members for _, members in parties),
        party_pair=collected(chain.from_iterable(members for _, members in parties)),
    )
