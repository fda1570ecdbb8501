"""Teams, quotas by type and exclusive sets as linear rows, each of which can have a price."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from hrlq_sat.certificates.price.whole import disjoint_shares, type_shares
from hrlq_sat.model.instance import Instance

Column = tuple[str | None, str]
"""A pair, which is 1 if it is matched, or None and a hospital, which is 1 if that has closed."""


class Row(NamedTuple):
    """In a feasible matching, the coefficients times their columns sum to at most `limit`."""

    terms: Mapping[Column, int]
    limit: int
    binds_team: bool = False


def rule_rows(instance: Instance, whole: Collection[str], enforced: bool = False) -> Iterator[Row]:
    """The rows that have a price, in the order of the evidence, or else those that are enforced.

    A hospital in `whole` enforces its disjoint quotas by type or, if it has no types, the teams.
    """
    for pairs in () if enforced else instance.exclusive:
        yield Row(dict.fromkeys(pairs, 1), 1)
    for team in instance.together:
        for name in sorted(set.intersection(*(set(instance.resident_levels[r]) for r in team))):
            if (name in whole and not instance.hospitals[name].types) == enforced:
                for one, other in zip(team, (*team[1:], team[0]), strict=True):
                    yield Row({(one, name): 1, (other, name): -1}, 0, binds_team=True)
    for name, hospital in sorted(instance.hospitals.items()):
        disjoint = disjoint_shares(instance, name) if name in whole else []
        for share in type_shares(instance, name):
            if (share in disjoint) == enforced:
                columns: list[Column] = [(resident, name) for resident in sorted(share.residents)]
                if share.upper < len(columns):
                    yield Row(dict.fromkeys(columns, 1), share.upper)
                if share.lower:
                    terms = dict.fromkeys(columns, -1)
                    if hospital.may_close:
                        terms[None, name] = -share.lower
                    yield Row(terms, -share.lower)
